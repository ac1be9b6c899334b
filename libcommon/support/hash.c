#include "support/hash.h"

#include <string.h>
#include <xxhash.h>

uint64_t giem_hash(uint64_t hash, const void *data, size_t bytes) { return XXH3_64bits_withSeed(data, bytes, hash); }

uint64_t giem_hash_text(uint64_t hash, const char *text) { return giem_hash(hash, text, strlen(text)); }
