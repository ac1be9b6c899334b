/* The sweep on vectors. operator/kernel_pair_body.h includes it once for each precision of each instruction set, and
 * defines REAL, NAME(x), VECTOR, INLINE and UNROLL. sweep_plain.c has the same steps in plain C. */
#include "modal/sweep.h"

#define LANES (VECTOR_BYTES / sizeof(REAL))
#define NUMBER struct NAME(number)
#define PARTS struct NAME(parts)
#define WAVES struct NAME(waves)

/* A complex number in each lane. */
NUMBER { VECTOR re, im; };

PARTS { NUMBER te, tm[GIEM_TM_PARTS]; };

WAVES { NUMBER te, tm; };

INLINE NUMBER NAME(times)(NUMBER a, NUMBER b) { return (NUMBER){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re}; }

INLINE NUMBER NAME(add_product)(NUMBER sum, NUMBER a, NUMBER b)
{
    return (NUMBER){sum.re + a.re * b.re - a.im * b.im, sum.im + a.re * b.im + a.im * b.re};
}

INLINE NUMBER NAME(mix)(VECTOR of_a, NUMBER a, VECTOR of_b, NUMBER b)
{
    return (NUMBER){of_a * a.re + of_b * b.re, of_a * a.im + of_b * b.im};
}

/* Writes factors[z][GIEM_FACTOR_REALS] for the modes from `first` on. The lanes' stencils overlap, so all lanes take
 * every sample that any of them needs, most with a weight of zero. */
INLINE void NAME(interpolate)(const struct giem_layer_sweep *sweep, size_t first, VECTOR *weight, VECTOR *factors)
{
    const uint32_t *start = sweep->first_sample + first;
    const size_t samples = start[LANES - 1] - start[0] + GIEM_LAMBDA_STENCIL;
    const REAL *stencil = (const REAL *)sweep->pair + GIEM_WEIGHTS * sweep->modes + first;
    memset(weight, 0, samples * sizeof *weight);
    for (size_t i = 0; i < GIEM_LAMBDA_STENCIL; i++)
        for (size_t lane = 0; lane < LANES; lane++)
            ((REAL *)weight)[(start[lane] - start[0] + i) * LANES + lane] = stencil[i * sweep->modes + lane];
    for (size_t k = 0; k < sweep->nz; k++)
        for (size_t group = 0; group < GIEM_FACTOR_REALS; group += GIEM_FACTOR_GROUP) {
            const REAL *table =
                (const REAL *)sweep->table + (k * sweep->lambdas + start[0]) * GIEM_FACTOR_REALS + group;
            VECTOR sum[GIEM_FACTOR_GROUP];
            UNROLL for (size_t f = 0; f < GIEM_FACTOR_GROUP; f++) sum[f] = table[f] * weight[0];
            for (size_t m = 1; m < samples; m++)
                UNROLL for (size_t f = 0; f < GIEM_FACTOR_GROUP; f++) sum[f] +=
                    table[m * GIEM_FACTOR_REALS + f] * weight[m];
            UNROLL for (size_t f = 0; f < GIEM_FACTOR_GROUP; f++) factors[k * GIEM_FACTOR_REALS + group + f] = sum[f];
        }
}

/* One source's currents in the lanes. Strides are in vectors. */
struct NAME(column) {
    VECTOR cosine, sine;
    VECTOR *value;
    size_t current_stride, layer_stride, imaginary;
};

INLINE NUMBER NAME(load)(const struct NAME(column) * column, enum giem_current current, size_t k)
{
    const VECTOR *value = column->value + current * column->current_stride + k * column->layer_stride;
    return (NUMBER){value[0], value[column->imaginary]};
}

INLINE void NAME(store)(const struct NAME(column) * column, enum giem_current current, size_t k, NUMBER number)
{
    VECTOR *value = column->value + current * column->current_stride + k * column->layer_stride;
    value[0] = number.re;
    value[column->imaginary] = number.im;
}

INLINE PARTS NAME(parts_at)(const struct NAME(column) * column, size_t k)
{
    const NUMBER x = NAME(load)(column, GIEM_JX, k), y = NAME(load)(column, GIEM_JY, k);
    return (PARTS){NAME(mix)(column->cosine, y, -column->sine, x),
                   {NAME(mix)(column->cosine, x, column->sine, y), NAME(load)(column, GIEM_JZ, k),
                    NAME(load)(column, GIEM_JZ_SLOPE, k)}};
}

INLINE WAVES NAME(cross_layer)(const NUMBER *factor, const PARTS *current, const bool downward, WAVES wave)
{
    NUMBER te = NAME(times)(factor[downward ? GIEM_TE_UPPER : GIEM_TE_LOWER], current->te);
    const NUMBER *sends = factor + (downward ? GIEM_TM_UPPER : GIEM_TM_LOWER);
    NUMBER tm = NAME(times)(sends[0], current->tm[0]);
    UNROLL for (size_t p = 1; p < GIEM_TM_PARTS; p++) tm = NAME(add_product)(tm, sends[p], current->tm[p]);
    return (WAVES){NAME(add_product)(te, factor[GIEM_TE_THETA], wave.te),
                   NAME(add_product)(tm, factor[GIEM_TM_THETA], wave.tm)};
}

INLINE void NAME(sweep_column)(const struct NAME(column) * column, size_t nz, const VECTOR *factors,
                               WAVES *from_beneath)
{
    WAVES rising = {{{0}, {0}}, {{0}, {0}}}, falling = rising;
    for (size_t k = nz; k-- > 0;) {
        const PARTS current = NAME(parts_at)(column, k);
        from_beneath[k] = rising;
        rising = NAME(cross_layer)((const NUMBER *)(factors + k * GIEM_FACTOR_REALS), &current, false, rising);
    }
    for (size_t k = 0; k < nz; k++) {
        const NUMBER *factor = (const NUMBER *)(factors + k * GIEM_FACTOR_REALS);
        const PARTS current = NAME(parts_at)(column, k);
        PARTS product;
        product.te = NAME(times)(factor[GIEM_TE_SELF], current.te);
        product.te = NAME(add_product)(product.te, factor[GIEM_TE_LOWER], falling.te);
        product.te = NAME(add_product)(product.te, factor[GIEM_TE_UPPER], from_beneath[k].te);
        UNROLL for (size_t p = 0; p < GIEM_TM_PARTS; p++)
        {
            NUMBER sum = NAME(times)(factor[GIEM_TM_UPPER + p], from_beneath[k].tm);
            UNROLL for (size_t q = 0; q < GIEM_TM_PARTS; q++) sum =
                NAME(add_product)(sum, factor[giem_tm_self(p, q)], current.tm[q]);
            product.tm[p] = NAME(add_product)(sum, factor[GIEM_TM_LOWER + p], falling.tm);
        }
        falling = NAME(cross_layer)(factor, &current, true, falling);
        NAME(store)(column, GIEM_JX, k, NAME(mix)(column->cosine, product.tm[0], -column->sine, product.te));
        NAME(store)(column, GIEM_JY, k, NAME(mix)(column->sine, product.tm[0], column->cosine, product.te));
        NAME(store)(column, GIEM_JZ, k, product.tm[1]);
        NAME(store)(column, GIEM_JZ_SLOPE, k, product.tm[2]);
    }
}

TARGET static void NAME(sweep_modes)(const struct giem_layer_sweep *sweep)
{
    const size_t nz = sweep->nz, tiles = sweep->modes / LANES;
    VECTOR *factors = sweep->scratch, *waves = factors + nz * GIEM_FACTOR_REALS, *weight = waves + nz * 2 * GIEM_MODES;
    const VECTOR *pair = sweep->pair;
    for (size_t tile = 0; tile < tiles; tile++) {
        NAME(interpolate)(sweep, tile * LANES, weight, factors);
        for (size_t source = 0; source < sweep->sources; source++) {
            const struct NAME(column) column = {.cosine = pair[GIEM_COSINE * tiles + tile],
                                                .sine = pair[GIEM_SINE * tiles + tile],
                                                .value = (VECTOR *)sweep->current + source * 2 * tiles + tile,
                                                .current_stride = nz * sweep->sources * 2 * tiles,
                                                .layer_stride = sweep->sources * 2 * tiles,
                                                .imaginary = tiles};
            NAME(sweep_column)(&column, nz, factors, (WAVES *)waves);
        }
    }
}

#undef LANES
#undef NUMBER
#undef PARTS
#undef WAVES
