/* Makes the kernels of both precisions. The including file defines KERNEL, KERNEL_NAME, SUPPORTED, TARGET,
 * VECTOR_BYTES, PANEL and TILE. */
#define INLINE TARGET static inline __attribute__((always_inline))
#ifdef __clang__
/* Clang also tries before inlining has made the counts constant. */
#pragma clang diagnostic ignored "-Wpass-failed"
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 16")
#endif

/* How far ahead the tensor is fetched: about what the product gets through while the memory answers. */
enum { FETCH_AHEAD_BYTES = 3072, CACHE_LINE_BYTES = 64 };

#define VECTOR NAME(vector)

#define REAL double
#define NAME(name) name##_double
typedef REAL VECTOR __attribute__((vector_size(VECTOR_BYTES), may_alias));
#include "operator/kernel_body.h"

#include "modal/panel_body.h"
#include "modal/sweep_body.h"
#undef REAL
#undef NAME

#define REAL float
#define NAME(name) name##_single
typedef REAL VECTOR __attribute__((vector_size(VECTOR_BYTES), may_alias));
#include "operator/kernel_body.h" // NOLINT(readability-duplicate-include)

#include "modal/panel_body.h" // NOLINT(readability-duplicate-include)
#include "modal/sweep_body.h" // NOLINT(readability-duplicate-include)

static bool usable(void) { return SUPPORTED; }

static void prepare(void)
{
    prepare_double();
    prepare_single();
}

const struct giem_kernel KERNEL = {KERNEL_NAME,
                                   usable,
                                   prepare,
                                   VECTOR_BYTES,
                                   PANEL,
                                   {product_double, product_single},
                                   {sweep_modes_double, sweep_modes_single},
                                   {panel_double, panel_single},
                                   {transpose_double, transpose_single}};
