#include "operator/kernel.h"

#include <pthread.h>
#include <string.h>

#include "support/memory.h"

const struct giem_kernel *const giem_kernels[] = {
#ifdef __x86_64__
    &giem_avx512_kernel, &giem_avx2_kernel,
#endif
    &giem_vector_kernel, &giem_plain_kernel, NULL};

static void prepare_kernels(void)
{
    for (const struct giem_kernel *const *kernel = giem_kernels; *kernel; kernel++)
        if ((*kernel)->prepare && (*kernel)->usable()) (*kernel)->prepare();
}

static const struct giem_kernel *named;

bool giem_use_kernel(const char *name)
{
    for (const struct giem_kernel *const *kernel = giem_kernels; *kernel; kernel++)
        if ((*kernel)->usable() && strcmp(name, (*kernel)->name) == 0) {
            named = *kernel;
            return true;
        }
    return false;
}

const struct giem_kernel *giem_choose_kernel(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare_kernels);
    if (named) return named;
    for (const struct giem_kernel *const *kernel = giem_kernels; *kernel; kernel++)
        if ((*kernel)->usable()) return *kernel;
    return &giem_plain_kernel;
}

void *giem_dense_scratch(const struct giem_blocks *blocks)
{
    return giem_allocate_aligned(3 * blocks->basis->count * blocks->nz * GIEM_ROW_REALS, sizeof(double));
}
