/* Prints this machine's single-precision multiply-add peak in Gflop/s, its read bandwidth in GB/s, and OpenBLAS's rate
 * on large matrices in Gflop/s, on all threads. */
#include "operator/kernel.h"
#include "support/linear.h"
#include "support/memory.h"
#include "support/team.h"

enum { CHAINS = 12, ROUNDS = 20000000, FLOATS = 1 << 28, PIECE = 1 << 16, TRIALS = 5 };

/* Each instruction set needs vectors of its own width, or the chains would not fit its registers. */
#define DEFINE_MULTIPLY_ADD(name, lanes)                                                                               \
    GIEM_VECTORISED static float name(float factor)                                                                    \
    {                                                                                                                  \
        typedef float vector __attribute__((vector_size((lanes) * sizeof(float))));                                    \
        vector chain[CHAINS];                                                                                          \
        for (size_t c = 0; c < CHAINS; c++) chain[c] = (vector){0} + (float)c * factor;                                \
        for (size_t round = 0; round < ROUNDS; round++) {                                                              \
            _Pragma("GCC unroll 12") for (size_t c = 0; c < CHAINS; c++) chain[c] = chain[c] * factor + factor;        \
        }                                                                                                              \
        float sum = 0;                                                                                                 \
        for (size_t i = 0; i < (size_t)CHAINS * (lanes); i++) sum += chain[i / (lanes)][i % (lanes)];                  \
        return sum;                                                                                                    \
    }

DEFINE_MULTIPLY_ADD(on_4_lanes, 4)
DEFINE_MULTIPLY_ADD(on_8_lanes, 8)
DEFINE_MULTIPLY_ADD(on_16_lanes, 16)

static float multiply_add(size_t lanes, float factor)
{
    if (lanes == 16) return on_16_lanes(factor);
    return lanes == 8 ? on_8_lanes(factor) : on_4_lanes(factor);
}

/* Gflop/s */
static double rate_of_blas(const float *values)
{
    enum { SIDE = 2000 };
    double seconds = HUGE_VAL;
    float *product = GIEM_NEW(float, giem_threads() * SIDE * SIDE);
    for (size_t trial = 0; trial < TRIALS; trial++) {
        const double start = giem_clock();
#pragma omp parallel
        giem_multiply_single((struct giem_product){.rows = SIDE, .columns = SIDE, .inner = SIDE}, values, values,
                             product + giem_thread() * SIDE * SIDE);
        seconds = fmin(seconds, giem_clock() - start);
    }
    free(product);
    return 2e-9 * SIDE * SIDE * SIDE * (double)giem_threads() / seconds;
}

GIEM_VECTORISED static float sum_of(const float *values)
{
    float sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(64)
    for (size_t i = 0; i < PIECE; i++) sum += values[i];
    return sum;
}

int main(void)
{
    float *values = giem_allocate_aligned(FLOATS, sizeof *values), sum = 0;
    const size_t lanes = giem_choose_kernel()->vector_bytes / sizeof(float);
    double arithmetic = HUGE_VAL, reading = HUGE_VAL;
#pragma omp parallel for
    for (size_t i = 0; i < FLOATS; i++) values[i] = 0.5F;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        const double start = giem_clock();
#pragma omp parallel reduction(+ : sum)
        sum += multiply_add(lanes, values[trial]);
        const double middle = giem_clock();
#pragma omp parallel for reduction(+ : sum)
        for (size_t first = 0; first < FLOATS; first += PIECE) sum += sum_of(values + first);
        arithmetic = fmin(arithmetic, middle - start);
        reading = fmin(reading, giem_clock() - middle);
    }
    printf("%.1f %.1f %.1f\n", 2e-9 * CHAINS * (double)lanes * ROUNDS * (double)giem_threads() / arithmetic,
           1e-9 * FLOATS * sizeof *values / reading, rate_of_blas(values));
    free(values);
    return !(sum > 0);
}
