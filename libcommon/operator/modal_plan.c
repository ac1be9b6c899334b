#include "operator/modal_plan.h"

#include <string.h>

#include "support/memory.h"

/* The lengths of the arrays, in reals, for the most sources at once. */
struct sizes {
    size_t shape[2], table, pairs, by_row, by_column, cells, tiles, modes;
};

static struct sizes sizes_of(const struct giem_grid *grid, const size_t places[2], size_t lanes, size_t sources,
                             size_t rows, size_t ranks)
{
    const size_t *cells = grid->cells, strip = giem_whole_vectors(2 * sources * cells[2], lanes);
    const size_t columns = (places[0] + ranks - 1) / ranks;
    return (struct sizes){.shape = {GIEM_SHAPE_PARTS * cells[0] * places[0], GIEM_SHAPE_PARTS * cells[1] * places[1]},
                          .table = cells[2] * giem_modal_sampling(grid).count * GIEM_FACTOR_REALS,
                          .pairs = columns * GIEM_PAIR_REALS * places[1],
                          .by_row = rows * places[0] * GIEM_STRIPS * strip,
                          .by_column = ranks > 1 ? cells[1] * columns * GIEM_STRIPS * strip : 0,
                          .cells = giem_max(GIEM_MOST_FUNCTIONS * cells[0], GIEM_STRIPS * cells[1]) * strip,
                          .tiles = (size_t)GIEM_TILES * GIEM_CURRENTS * strip * lanes,
                          .modes = places[1] * GIEM_CURRENTS * strip};
}

double giem_modal_plan_bytes(const struct giem_operator_load *load, bool single)
{
    const struct giem_grid *grid = load->grid;
    const size_t real_bytes = giem_complex_bytes(single) / 2, lanes = giem_choose_kernel()->vector_bytes / real_bytes;
    const size_t places[2] = {giem_lateral_count(grid, 0), giem_lateral_count(grid, 1) + lanes};
    const struct sizes sizes =
        sizes_of(grid, places, lanes, load->sources, (grid->cells[1] + load->ranks - 1) / load->ranks, load->ranks);
    const size_t reals = 2 * (sizes.shape[0] + sizes.shape[1]) + sizes.table + sizes.pairs + sizes.by_row +
                         sizes.by_column + load->threads * (sizes.cells + sizes.tiles + sizes.modes);
    const size_t scratch = giem_sweep_scratch_bytes(grid->cells[2], giem_modal_sampling(grid).count);
    return (double)(reals * real_bytes + load->threads * scratch);
}

/* Takes over the values, and gives them in the operator's precision. */
static char *in_precision(const struct giem_modal_plan *m, double *values, size_t count)
{
    char *kept = giem_allocate_aligned(count, m->real_bytes);
    if (m->single) giem_round_to_single(values, count, kept);
    else memcpy(kept, values, count * sizeof *values);
    free(values);
    return kept;
}

/* The mode at a place. A family's last mode stands in where it is filled up. */
static size_t mode_at(const struct giem_modal_axis *axis, size_t place)
{
    const size_t n = axis->families.count > 1 && place >= axis->first_place[1];
    const struct giem_family *family = &axis->families.family[n];
    return family->mode[giem_min(place - axis->first_place[n], family->count - 1)];
}

/* The unknowns carry each cell's counted width, and the modes its true one; the shapes take up the difference. */
static struct giem_modal_axis plan_axis(const struct giem_modal_plan *m, const struct giem_lateral *lateral,
                                        size_t along)
{
    const struct giem_grid *grid = &m->anomaly->grid;
    struct giem_modal_axis axis = {.families = giem_families_of(lateral), .cells = lateral->cells};
    for (size_t n = 0; n < axis.families.count; n++) {
        axis.first_place[n] = axis.places;
        axis.places += giem_whole_vectors(axis.families.family[n].count, along == 1 ? m->lanes : 1);
    }
    const size_t size = GIEM_SHAPE_PARTS * axis.cells * axis.places;
    double *forward = GIEM_NEW(double, size), *backward = GIEM_NEW(double, size);
    double *counted = giem_counted_widths(grid, along);
    for (size_t part = 0; part < GIEM_SHAPE_PARTS; part++)
        for (size_t i = 0; i < axis.cells; i++) {
            const size_t row = part * axis.cells + i;
            const double weight = sqrt(counted[i] / giem_width(grid, along, i));
            for (size_t place = 0; place < axis.places; place++) {
                const double shape = lateral->shape[mode_at(&axis, place) * GIEM_SHAPE_PARTS * axis.cells + row];
                forward[row * axis.places + place] = shape / weight;
                backward[row * axis.places + place] = shape * weight;
            }
        }
    axis.forward = in_precision(m, forward, size);
    axis.backward = in_precision(m, backward, size);
    free(counted);
    return axis;
}

/* The factors as [z][lambda], so that the samples of one stencil lie together. */
static void plan_table(struct giem_modal_plan *m, const struct giem_modal_spectra *spectra, size_t size)
{
    double *table = GIEM_NEW(double, size);
    for (size_t k = 0; k < spectra->nz; k++)
        for (size_t sample = 0; sample < m->lambdas; sample++)
            memcpy(table + (k * m->lambdas + sample) * GIEM_FACTOR_REALS,
                   spectra->factor + (sample * spectra->nz + k) * GIEM_FACTORS, GIEM_FACTORS * sizeof(giem_complex));
    m->table = in_precision(m, table, size);
}

/* For each pair of modes: the direction of (kx, ky), and Lagrange's weights in ln(lambda). Pair n is lane n % lanes of
 * vector n / lanes. */
static void plan_pairs(struct giem_modal_plan *m, const struct giem_modal_spectra *spectra, size_t size)
{
    const struct giem_sampling *sampling = &spectra->sampling;
    const size_t places = m->axis[1].places, lanes = m->lanes, middle = GIEM_LAMBDA_STENCIL / 2 - 1;
    /* At lambda = 0 the TE and the TM mode are one, and the table's start stands for both. */
    const double least = giem_lambda(sampling, middle);
    double *pairs = GIEM_NEW(double, size);
    m->first_sample = GIEM_NEW(uint32_t, m->columns.count * places);
    for (size_t column = 0; column < m->columns.count; column++)
        for (size_t place = 0; place < places; place++) {
            const size_t n = column * places + place;
            const double kx = spectra->lateral[0].wavenumber[mode_at(&m->axis[0], m->columns.first + column)];
            const double ky = spectra->lateral[1].wavenumber[mode_at(&m->axis[1], place)];
            const double lambda = hypot(kx, ky), position = log(fmax(lambda, least)) / sampling->step - sampling->first;
            const size_t first = giem_clamp_index(position - (double)middle, sampling->count - GIEM_LAMBDA_STENCIL);
            double *pair = pairs + n / lanes * GIEM_PAIR_REALS * lanes + n % lanes, weight[GIEM_LAMBDA_STENCIL];
            giem_lagrange(GIEM_LAMBDA_STENCIL, position - (double)first, weight);
            m->first_sample[n] = (uint32_t)first;
            pair[GIEM_COSINE * lanes] = lambda > 0 ? kx / lambda : 1;
            pair[GIEM_SINE * lanes] = lambda > 0 ? ky / lambda : 0;
            for (size_t i = 0; i < GIEM_LAMBDA_STENCIL; i++) pair[(GIEM_WEIGHTS + i) * lanes] = weight[i];
        }
    m->pairs = in_precision(m, pairs, size);
}

static char *zeroed(const struct giem_modal_plan *m, size_t reals)
{
    return memset(giem_allocate_aligned(reals, m->real_bytes), 0, reals * m->real_bytes);
}

void *giem_modal_plan(const struct giem_anomaly *anomaly, const struct giem_spectra *spectra,
                      struct giem_operator_setup setup)
{
    const struct giem_grid *grid = &anomaly->grid;
    struct giem_modal_plan *m = GIEM_NEW(struct giem_modal_plan, 1);
    *m = (struct giem_modal_plan){.anomaly = anomaly,
                                  .kernel = giem_choose_kernel(),
                                  .single = setup.single,
                                  .real_bytes = giem_complex_bytes(setup.single) / 2,
                                  .lambdas = giem_modal_sampling(grid).count,
                                  .threads = giem_threads(),
                                  .columns = giem_own_share(spectra->modal.lateral[0].modes),
                                  .unseen = GIEM_NEW(giem_complex, 3 * grid->cells[2]),
                                  .row_counts = GIEM_NEW(size_t, giem_ranks()),
                                  .column_counts = GIEM_NEW(size_t, giem_ranks())};
    m->lanes = m->kernel->vector_bytes / m->real_bytes;
    for (size_t along = 0; along < 2; along++) m->axis[along] = plan_axis(m, &spectra->modal.lateral[along], along);
    const size_t places[2] = {m->axis[0].places, m->axis[1].places};
    const struct sizes sizes = sizes_of(grid, places, m->lanes, setup.sources, anomaly->rows.count, giem_ranks());
    plan_table(m, &spectra->modal, sizes.table);
    plan_pairs(m, &spectra->modal, sizes.pairs);
    for (size_t i = 0; i < 3 * grid->cells[2]; i++)
        m->unseen[i] = 2 * creal(anomaly->background[i]) / anomaly->background[i];
    m->by_row = giem_allocate_aligned(sizes.by_row, m->real_bytes);
    m->by_column = giem_ranks() > 1 ? giem_allocate_aligned(sizes.by_column, m->real_bytes) : m->by_row;
    for (size_t rank = 0; rank < giem_ranks(); rank++) {
        m->row_counts[rank] = anomaly->rows.count * giem_share(places[0], rank, giem_ranks()).count;
        m->column_counts[rank] = giem_share(grid->cells[1], rank, giem_ranks()).count * m->columns.count;
    }
    m->work = GIEM_NEW(struct giem_modal_work, m->threads);
    for (size_t thread = 0; thread < m->threads; thread++)
        m->work[thread] = (struct giem_modal_work){
            .cells = zeroed(m, sizes.cells),
            .tiles = zeroed(m, sizes.tiles),
            .modes = zeroed(m, sizes.modes),
            .scratch = giem_allocate_aligned(giem_sweep_scratch_bytes(grid->cells[2], m->lambdas), 1)};
    return m;
}

void giem_modal_release(void *plan)
{
    struct giem_modal_plan *m = plan;
    for (struct giem_modal_work *work = m->work; work < m->work + m->threads; work++) {
        void *const arrays[] = {work->cells, work->tiles, work->modes, work->scratch};
        for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    }
    for (struct giem_modal_axis *axis = m->axis; axis < m->axis + 2; axis++) {
        giem_families_free(&axis->families);
        free(axis->forward);
        free(axis->backward);
    }
    if (m->by_column != m->by_row) free(m->by_column);
    void *const arrays[] = {m->table,      m->pairs,         m->first_sample, m->unseen, m->by_row,
                            m->row_counts, m->column_counts, m->work,         m};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}
