#include "support/memory.h"

#include <malloc.h>
#include <math.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum { VECTOR_ALIGNMENT = 64, PAGE = 4096, HUGE_FROM = 4 << 20, FIRST_HEAP = 256 << 20 };

static size_t bytes_of(size_t count, size_t size)
{
    if (size && count > (SIZE_MAX / 2) / size) giem_fail("out of memory: %zu items of %zu bytes", count, size);
    const size_t bytes = count * size;
    return bytes ? bytes : 1;
}

/* Faulting small pages in is five times slower, and costs a run more than its Fourier transforms. */
static void *checked(void *block, size_t bytes)
{
    if (!block)
        giem_fail("out of memory: %.0f MiB more were needed; use fewer cells or more machines",
                  (double)bytes / GIEM_MIB);
#ifdef MADV_HUGEPAGE
    const size_t lead = PAGE - (uintptr_t)block % PAGE;
    if (bytes >= HUGE_FROM) madvise((char *)block + lead, (bytes - lead) / PAGE * PAGE, MADV_HUGEPAGE);
#endif
    return block;
}

void *giem_allocate(size_t count, size_t size)
{
    const size_t bytes = bytes_of(count, size);
    return checked(calloc(bytes, 1), bytes);
}

void *giem_allocate_aligned(size_t count, size_t size)
{
    const size_t bytes = (bytes_of(count, size) / VECTOR_ALIGNMENT + 1) * VECTOR_ALIGNMENT;
    return checked(aligned_alloc(VECTOR_ALIGNMENT, bytes), bytes);
}

void *giem_duplicate(const void *data, size_t count, size_t size)
{
    void *copy = giem_allocate(count, size);
    if (count) memcpy(copy, data, count * size);
    return copy;
}

void *giem_grow(void *array, size_t count, size_t size)
{
    if (array && (count & (count - 1))) return array;
    const size_t bytes = bytes_of(count ? 2 * count : 1, size);
    return checked(realloc(array, bytes), bytes);
}

char *giem_format(const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    return checked(length < 0 ? NULL : text, 0);
}

void giem_keep_freed_memory(void)
{
#ifdef __GLIBC__
    mallopt(M_ARENA_MAX, 1);
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, -1);
    /* This part of the heap keeps its huge pages for the smaller arrays that follow. It is not touched yet. */
    void *volatile heap = malloc(FIRST_HEAP);
    if (heap) free(checked(heap, FIRST_HEAP));
#endif
}

/* The number after the label on a line of a system file; infinite where there is none. */
static double system_figure(const char *path, const char *label)
{
    double figure = HUGE_VAL;
    char line[256];
    FILE *file = fopen(path, "r");
    if (!file) return figure;
    while (fgets(line, sizeof line, file))
        if (strncmp(line, label, strlen(label)) == 0) {
            const double value = strtod(line + strlen(label), NULL);
            if (value > 0) figure = value;
        }
    fclose(file);
    return figure;
}

/* Batch systems set the limit on a group above the process's own. */
static double control_group_limit(void)
{
    double limit = system_figure("/sys/fs/cgroup/memory/memory.limit_in_bytes", "");
    char line[1024];
    FILE *file = fopen("/proc/self/cgroup", "r");
    if (!file) return limit;
    while (fgets(line, sizeof line, file))
        for (char *end = strncmp(line, "0::", 3) ? NULL : strchr(line, '\n'); end; end = strrchr(line, '/')) {
            *end = '\0';
            char *path = giem_format("/sys/fs/cgroup%s/memory.max", line + 3);
            limit = fmin(limit, system_figure(path, ""));
            free(path);
        }
    fclose(file);
    return limit;
}

double giem_memory_available(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = fmin(bytes, 1024 * system_figure("/proc/meminfo", "MemAvailable:"));
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur);
    return fmin(bytes, control_group_limit());
}

double giem_peak_memory(void)
{
    struct rusage usage;
    return getrusage(RUSAGE_SELF, &usage) ? 0 : 1024 * (double)usage.ru_maxrss;
}
