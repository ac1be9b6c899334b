/* The dense product in plain C: the definition that the fast kernels are tested against. */
#include "operator/kernel.h"

enum { COLUMNS = GIEM_MIRRORS * GIEM_PAIR };

static giem_complex load(const void *array, size_t index, bool single)
{
    return single ? ((const float complex *)array)[index] : ((const giem_complex *)array)[index];
}

static void add_entry(const struct giem_block *block, size_t nz, size_t n, size_t m, giem_complex entry,
                      const giem_complex *x, giem_complex *y)
{
    const size_t test = (block->test * nz + n) * COLUMNS, source = (block->source * nz + m) * COLUMNS;
    for (size_t c = 0; c < COLUMNS; c++) {
        y[test + c] += entry * x[source + c];
        if (block->test != block->source) y[source + c] += entry * x[test + c];
    }
}

/* The block's entries start at `next`. Returns where they end. */
static size_t multiply_block(const struct giem_dense *dense, const struct giem_block *block, size_t next, bool single,
                             const giem_complex *x, giem_complex *y)
{
    const size_t nz = dense->blocks->nz;
    for (size_t n = 0; n < nz; n++) {
        const struct giem_range columns =
            giem_band_columns(dense->tensor.band, block->symmetric, nz, (struct giem_range){n, 1});
        for (size_t m = columns.first; m < columns.first + columns.count; m++) {
            const giem_complex entry = load(dense->tensor.entries, next++, single);
            add_entry(block, nz, n, m, entry, x, y);
            if (block->symmetric) add_entry(block, nz, m, n, entry, x, y);
        }
        if (block->symmetric) add_entry(block, nz, n, n, load(dense->tensor.entries, next++, single), x, y);
    }
    return next;
}

/* Each function's phase makes the tensor of the first quadrant apply to this mirror wavenumber. */
static void take_mirror(const struct giem_dense *dense, size_t mirror, bool single, giem_complex *x)
{
    const struct giem_blocks *blocks = dense->blocks;
    for (size_t f = 0; f < blocks->basis->count; f++) {
        const giem_complex phase = giem_mirror_phase(&blocks->basis->function[f], mirror);
        for (size_t row = f * blocks->nz; row < (f + 1) * blocks->nz; row++)
            for (size_t s = 0; s < GIEM_PAIR; s++)
                x[row * COLUMNS + mirror * GIEM_PAIR + s] =
                    phase * load(dense->mirror[mirror], row * GIEM_PAIR + s, single);
    }
}

static void give_mirror(const struct giem_dense *dense, size_t mirror, bool single, const giem_complex *y)
{
    const struct giem_blocks *blocks = dense->blocks;
    for (size_t f = 0; f < blocks->basis->count; f++) {
        const giem_complex phase = conj(giem_mirror_phase(&blocks->basis->function[f], mirror));
        for (size_t row = f * blocks->nz; row < (f + 1) * blocks->nz; row++)
            for (size_t s = 0; s < GIEM_PAIR; s++) {
                const giem_complex value = phase * y[row * COLUMNS + mirror * GIEM_PAIR + s];
                if (single) ((float complex *)dense->mirror[mirror])[row * GIEM_PAIR + s] = (float complex)value;
                else ((giem_complex *)dense->mirror[mirror])[row * GIEM_PAIR + s] = value;
            }
    }
}

static void product(const struct giem_dense *dense, bool single)
{
    const struct giem_blocks *blocks = dense->blocks;
    const size_t size = blocks->basis->count * blocks->nz * COLUMNS;
    giem_complex *x = dense->scratch, *y = x + size;
    for (size_t mirror = 0; mirror < GIEM_MIRRORS; mirror++) take_mirror(dense, mirror, single, x);
    for (size_t i = 0; i < size; i++) y[i] = 0;
    size_t next = 0;
    for (size_t b = 0; b < blocks->count; b++) next = multiply_block(dense, &blocks->block[b], next, single, x, y);
    for (size_t mirror = 0; mirror < GIEM_MIRRORS; mirror++) give_mirror(dense, mirror, single, y);
}

static void product_double(const struct giem_dense *dense) { product(dense, false); }

static void product_single(const struct giem_dense *dense) { product(dense, true); }

enum { VECTOR_BYTES = 16 };

static double real_at(const void *array, size_t i, bool single)
{
    return single ? ((const float *)array)[i] : ((const double *)array)[i];
}

static void set_real(void *array, size_t i, double value, bool single)
{
    if (single) ((float *)array)[i] = (float)value;
    else ((double *)array)[i] = value;
}

static void panel(const struct giem_panel_product *p, bool single)
{
    const size_t lanes = VECTOR_BYTES / (single ? sizeof(float) : sizeof(double));
    for (size_t row = 0; row < p->rows; row++)
        for (size_t j = 0; j < p->vectors * lanes; j++) {
            const size_t to = row * p->c_row + j / lanes * p->c_vector + j % lanes;
            double sum = p->add ? real_at(p->c, to, single) : 0;
            for (size_t k = 0; k < p->inner; k++)
                sum +=
                    real_at(p->a, row * p->a_row + k * p->a_inner, single) * real_at(p->b, k * p->b_inner + j, single);
            set_real(p->c, to, sum, single);
        }
}

static void panel_double(const struct giem_panel_product *p) { panel(p, false); }

static void panel_single(const struct giem_panel_product *p) { panel(p, true); }

static void transpose(const struct giem_transposal *job, bool single)
{
    const size_t lanes = VECTOR_BYTES / (single ? sizeof(float) : sizeof(double));
    for (size_t row = 0; row < job->rows; row++)
        for (size_t lane = 0; lane < lanes; lane++)
            set_real(job->to, lane * job->to_lane + row, real_at(job->from, row * lanes + lane, single), single);
}

static void transpose_double(const struct giem_transposal *job) { transpose(job, false); }

static void transpose_single(const struct giem_transposal *job) { transpose(job, true); }

static bool usable(void) { return true; }

const struct giem_kernel giem_plain_kernel = {"plain",
                                              usable,
                                              NULL,
                                              VECTOR_BYTES,
                                              1,
                                              {product_double, product_single},
                                              {giem_plain_sweep_double, giem_plain_sweep_single},
                                              {panel_double, panel_single},
                                              {transpose_double, transpose_single}};
