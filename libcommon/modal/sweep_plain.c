#include "modal/sweep.h"

/* One pair of modes and one source. */
struct lane {
    const struct giem_layer_sweep *sweep;
    bool single;
    size_t mode, source;
};

static double real_at(const struct lane *lane, const void *array, size_t index)
{
    return lane->single ? ((const float *)array)[index] : ((const double *)array)[index];
}

static double of_pair(const struct lane *lane, size_t what)
{
    return real_at(lane, lane->sweep->pair, what * lane->sweep->modes + lane->mode);
}

/* A factor of layer k, interpolated to this pair's lambda. */
static giem_complex factor_at(const struct lane *lane, size_t k, size_t factor)
{
    const struct giem_layer_sweep *sweep = lane->sweep;
    giem_complex sum = 0;
    for (size_t i = 0; i < GIEM_LAMBDA_STENCIL; i++) {
        const size_t index =
            (k * sweep->lambdas + sweep->first_sample[lane->mode] + i) * GIEM_FACTOR_REALS + 2 * factor;
        sum += of_pair(lane, GIEM_WEIGHTS + i) *
               (real_at(lane, sweep->table, index) + GIEM_I * real_at(lane, sweep->table, index + 1));
    }
    return sum;
}

static size_t index_of(const struct lane *lane, enum giem_current current, size_t k)
{
    const struct giem_layer_sweep *sweep = lane->sweep;
    return ((current * sweep->nz + k) * sweep->sources + lane->source) * 2 * sweep->modes + lane->mode;
}

static giem_complex load(const struct lane *lane, enum giem_current current, size_t k)
{
    const size_t index = index_of(lane, current, k);
    return real_at(lane, lane->sweep->current, index) +
           GIEM_I * real_at(lane, lane->sweep->current, index + lane->sweep->modes);
}

static void store(const struct lane *lane, enum giem_current current, size_t k, giem_complex value)
{
    const double parts[2] = {creal(value), cimag(value)};
    for (size_t part = 0; part < 2; part++) {
        const size_t index = index_of(lane, current, k) + part * lane->sweep->modes;
        if (lane->single) ((float *)lane->sweep->current)[index] = (float)parts[part];
        else ((double *)lane->sweep->current)[index] = parts[part];
    }
}

struct parts {
    giem_complex te, tm[GIEM_TM_PARTS];
};

/* The horizontal current across (kx, ky) drives the TE mode. That along it, and the vertical one, drive the TM mode. */
static struct parts parts_at(const struct lane *lane, size_t k)
{
    const double cosine = of_pair(lane, GIEM_COSINE), sine = of_pair(lane, GIEM_SINE);
    const giem_complex x = load(lane, GIEM_JX, k), y = load(lane, GIEM_JY, k);
    return (struct parts){cosine * y - sine * x,
                          {cosine * x + sine * y, load(lane, GIEM_JZ, k), load(lane, GIEM_JZ_SLOPE, k)}};
}

/* Carries both waves across layer k, and adds what its currents send. */
static void cross_layer(const struct lane *lane, size_t k, const struct parts *current, bool downward,
                        giem_complex wave[GIEM_MODES])
{
    wave[GIEM_TE] = factor_at(lane, k, GIEM_TE_THETA) * wave[GIEM_TE] +
                    factor_at(lane, k, downward ? GIEM_TE_UPPER : GIEM_TE_LOWER) * current->te;
    wave[GIEM_TM] *= factor_at(lane, k, GIEM_TM_THETA);
    for (size_t p = 0; p < GIEM_TM_PARTS; p++)
        wave[GIEM_TM] += factor_at(lane, k, (downward ? GIEM_TM_UPPER : GIEM_TM_LOWER) + p) * current->tm[p];
}

/* The matrix of modal/spectra.h times the currents J, in two recurrences:
 *
 *     rising(k - 1)  = theta(k) rising(k)  + lower(k) J(k)
 *     falling(k + 1) = theta(k) falling(k) + upper(k) J(k)
 *     product(k)     = lower(k) falling(k) + upper(k) rising(k) + self(k) J(k) */
static void sweep_lane(const struct lane *lane)
{
    const size_t nz = lane->sweep->nz;
    const double cosine = of_pair(lane, GIEM_COSINE), sine = of_pair(lane, GIEM_SINE);
    giem_complex(*from_beneath)[GIEM_MODES] = lane->sweep->scratch;
    giem_complex rising[GIEM_MODES] = {0}, falling[GIEM_MODES] = {0};
    for (size_t k = nz; k-- > 0;) {
        const struct parts current = parts_at(lane, k);
        from_beneath[k][GIEM_TE] = rising[GIEM_TE];
        from_beneath[k][GIEM_TM] = rising[GIEM_TM];
        cross_layer(lane, k, &current, false, rising);
    }
    for (size_t k = 0; k < nz; k++) {
        const struct parts current = parts_at(lane, k);
        struct parts product = {.te = factor_at(lane, k, GIEM_TE_LOWER) * falling[GIEM_TE] +
                                      factor_at(lane, k, GIEM_TE_UPPER) * from_beneath[k][GIEM_TE] +
                                      factor_at(lane, k, GIEM_TE_SELF) * current.te};
        for (size_t p = 0; p < GIEM_TM_PARTS; p++) {
            product.tm[p] = factor_at(lane, k, GIEM_TM_LOWER + p) * falling[GIEM_TM] +
                            factor_at(lane, k, GIEM_TM_UPPER + p) * from_beneath[k][GIEM_TM];
            for (size_t q = 0; q < GIEM_TM_PARTS; q++)
                product.tm[p] += factor_at(lane, k, giem_tm_self(p, q)) * current.tm[q];
        }
        cross_layer(lane, k, &current, true, falling);
        store(lane, GIEM_JX, k, cosine * product.tm[0] - sine * product.te);
        store(lane, GIEM_JY, k, sine * product.tm[0] + cosine * product.te);
        store(lane, GIEM_JZ, k, product.tm[1]);
        store(lane, GIEM_JZ_SLOPE, k, product.tm[2]);
    }
}

static void sweep_all(const struct giem_layer_sweep *sweep, bool single)
{
    for (size_t mode = 0; mode < sweep->modes; mode++)
        for (size_t source = 0; source < sweep->sources; source++)
            sweep_lane(&(struct lane){sweep, single, mode, source});
}

void giem_plain_sweep_double(const struct giem_layer_sweep *sweep) { sweep_all(sweep, false); }

void giem_plain_sweep_single(const struct giem_layer_sweep *sweep) { sweep_all(sweep, true); }
