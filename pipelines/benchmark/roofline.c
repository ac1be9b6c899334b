/* Prints this machine's single-precision multiply-add peak in Gflop/s and its read bandwidth in GB/s, on all threads.
 */
#include "support/memory.h"
#include "support/team.h"

enum { CHAINS = 12, LANES = 16, ROUNDS = 20000000, FLOATS = 1 << 28, PIECE = 1 << 16, TRIALS = 5 };

typedef float vector __attribute__((vector_size(LANES * sizeof(float))));

GIEM_VECTORISED static float multiply_add(float factor)
{
    vector chain[CHAINS];
    for (size_t c = 0; c < CHAINS; c++) chain[c] = (vector){0} + (float)c * factor;
    for (size_t round = 0; round < ROUNDS; round++) {
#pragma GCC unroll 12
        for (size_t c = 0; c < CHAINS; c++) chain[c] = chain[c] * factor + factor;
    }
    float sum = 0;
    for (size_t i = 0; i < CHAINS * LANES; i++) sum += chain[i / LANES][i % LANES];
    return sum;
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
    double arithmetic = HUGE_VAL, reading = HUGE_VAL;
#pragma omp parallel for
    for (size_t i = 0; i < FLOATS; i++) values[i] = 0.5F;
    for (size_t trial = 0; trial < TRIALS; trial++) {
        const double start = giem_clock();
#pragma omp parallel reduction(+ : sum)
        sum += multiply_add(values[trial]);
        const double middle = giem_clock();
#pragma omp parallel for reduction(+ : sum)
        for (size_t first = 0; first < FLOATS; first += PIECE) sum += sum_of(values + first);
        arithmetic = fmin(arithmetic, middle - start);
        reading = fmin(reading, giem_clock() - middle);
    }
    printf("%.1f %.1f\n", 2e-9 * CHAINS * LANES * ROUNDS * (double)giem_threads() / arithmetic,
           1e-9 * FLOATS * sizeof *values / reading);
    free(values);
    return !(sum > 0);
}
