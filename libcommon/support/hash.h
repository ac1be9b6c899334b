/* 64-bit hashes, for telling contents apart; not for security. */
#ifndef GIEM_SUPPORT_HASH_H
#define GIEM_SUPPORT_HASH_H

#include <stddef.h>
#include <stdint.h>

/* Continues a hash; start from 0. */
uint64_t giem_hash(uint64_t hash, const void *data, size_t bytes);
uint64_t giem_hash_text(uint64_t hash, const char *text);

#define GIEM_HASH(hash, value) giem_hash((hash), &(value), sizeof(value))

#endif
