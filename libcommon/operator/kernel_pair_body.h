/* Makes a kernel of both precisions. The including file defines KERNEL, KERNEL_NAME, SUPPORTED and what
 * kernel_body.h needs of an instruction set. */
#define REAL double
#define NAME(name) name##_double
#include "operator/kernel_body.h"

#define REAL float
#define NAME(name) name##_single
#include "operator/kernel_body.h"

static bool usable(void) { return SUPPORTED; }

__attribute__((constructor)) static void prepare(void)
{
#ifdef __x86_64__
    __builtin_cpu_init();
#endif
    if (!usable()) return;
    prepare_double();
    prepare_single();
}

const struct giem_kernel KERNEL = {KERNEL_NAME, usable, {product_double, product_single}};
