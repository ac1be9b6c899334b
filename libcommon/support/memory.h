/* Allocation that cannot return NULL. Everything here is released with free. */
#ifndef GIEM_SUPPORT_MEMORY_H
#define GIEM_SUPPORT_MEMORY_H

#include <stdlib.h>

#include "support/report.h"

/* Zeroed. Large blocks take huge pages, and no memory until they are touched. */
void *giem_allocate(size_t count, size_t size) __attribute__((malloc, returns_nonnull));

/* Aligned for vector instructions, and not zeroed. */
void *giem_allocate_aligned(size_t count, size_t size) __attribute__((malloc, returns_nonnull));

void *giem_duplicate(const void *data, size_t count, size_t size) __attribute__((returns_nonnull));

/* Makes room for element `count` of an array that starts as NULL and grows by one at a time. */
void *giem_grow(void *array, size_t count, size_t size) __attribute__((returns_nonnull));

char *giem_format(const char *format, ...) GIEM_PRINTF(1, 2) __attribute__((returns_nonnull));

/* The bytes that this machine, its control group and the process's limit leave to use. */
double giem_memory_available(void);

/* For a run that frees and allocates large arrays again and again: the process keeps them, so that the system need not
 * clear their pages each time. */
void giem_keep_freed_memory(void);

double giem_peak_memory(void);

#define GIEM_NEW(type, count) ((type *)giem_allocate((count), sizeof(type)))
#define GIEM_MIB 1048576.0
#define GIEM_GIB 1073741824.0

#endif
