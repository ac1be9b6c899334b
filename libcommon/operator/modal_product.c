#include "operator/modal_product.h"

#include <string.h>

#include "operator/modal_plan.h"
#include "support/memory.h"

/* Under this many cells, the true residuals cost more than single precision saves. */
enum { FEWEST_CELLS_IN_SINGLE = 10000 };

/* One product's vectors. */
struct job {
    const struct giem_modal_plan *m;
    struct giem_weights weight;
    const void *x;
    void *y;
    size_t sources;
    size_t reals, strip; /* of one current in every layer: as they are, and filled up to whole vectors */
};

static char *at(const struct job *job, char *array, size_t reals) { return array + reals * job->m->real_bytes; }

static void multiply(const struct job *job, struct giem_panel_product panel)
{
    const double start = giem_clock();
    job->m->kernel->panel[job->m->single](&panel);
    job->m->work[giem_thread()].dense_seconds += giem_clock() - start;
}

/* Where the shapes of one part start, for a cell and a place. */
static size_t shape_at(const struct giem_modal_axis *axis, size_t part, size_t cell, size_t place)
{
    return (part * axis->cells + cell) * axis->places + place;
}

/* A row of cells is laid out as [mean, slope of Jx][x][strip], which goes to the u, and then [x][the other strips],
 * which go to the w. This is where each function of the cell at x = i starts, in complex numbers. */
GIEM_INLINE void place_functions(const struct job *job, size_t i, size_t start[GIEM_MOST_FUNCTIONS])
{
    const size_t nx = job->m->anomaly->grid.cells[0], strip = job->strip / 2;
    const size_t others = (2 * nx + i * (GIEM_STRIPS - 1) - 1) * strip;
    const size_t places[GIEM_MOST_FUNCTIONS] = {
        i * strip,        others + GIEM_JY * strip,       others + GIEM_JZ * strip,
        (nx + i) * strip, others + GIEM_JY_SLOPE * strip, others + GIEM_JZ_SLOPE * strip};
    memcpy(start, places, sizeof places);
}

/* Forward, it writes weight x into the row, and the local part of the product into y. Backward, it takes the row from
 * y. */
GIEM_INLINE void move_cells(const struct job job, size_t row, char *values, const bool backward, const size_t functions,
                            const bool single)
{
    const struct giem_anomaly *anomaly = job.m->anomaly;
    for (size_t s = 0; s < job.sources; s += GIEM_PAIR) {
        const struct giem_places at = giem_places_of(s, job.sources, giem_unknowns(anomaly)),
                                 in_row = giem_places_of(s, job.sources, 1);
        for (size_t n = anomaly->row_start[row]; n < anomaly->row_start[row + 1]; n++) {
            const size_t k = anomaly->cell[n].index[2];
            size_t start[GIEM_MOST_FUNCTIONS];
            place_functions(&job, anomaly->cell[n].index[0], start);
            giem_lanes own[GIEM_MOST_FUNCTIONS], weighted[GIEM_MOST_FUNCTIONS];
            for (size_t f = 0; f < functions; f++)
                weighted[f] = own[f] = giem_load_pair(backward ? job.y : job.x, at, n * functions + f, single);
            if (!backward) giem_weigh(job.weight, functions, n, weighted);
            for (size_t f = 0; f < functions; f++) {
                const size_t place = start[f] + k * job.sources;
                if (backward) {
                    own[f] -= giem_load_pair(values, in_row, place, single);
                } else {
                    giem_store_pair(values, in_row, place, weighted[f], single);
                    own[f] += giem_lanes_times(job.m->unseen[3 * k + f % 3] - 1, weighted[f]);
                }
                giem_store_pair(job.y, at, n * functions + f, own[f], single);
            }
        }
    }
}

GIEM_VECTORISED static void gather_row(const struct job *job, size_t row, char *values)
{
    memset(values, 0, GIEM_MOST_FUNCTIONS * job->m->anomaly->grid.cells[0] * job->strip * job->m->real_bytes);
    GIEM_SPECIALISE(move_cells, job->m->anomaly->grid.basis->count, job->m->single, *job, row, values, false);
}

GIEM_VECTORISED static void scatter_row(const struct job *job, size_t row, char *values)
{
    GIEM_SPECIALISE(move_cells, job->m->anomaly->grid.basis->count, job->m->single, *job, row, values, true);
}

/* Strips that meet one part of the modes along an axis. A slope joins the current of its mean. */
struct set {
    size_t first_strip, strips, part, current;
    bool is_slope;
};

/* Between the folded cells of a row and its strips at some places of one family, which start at `in_modes`. */
static void transform_family(const struct job *job, char *values, size_t n, struct giem_range places, char *in_modes,
                             bool backward)
{
    static const struct set sets[] = {{0, 1, GIEM_U_MEAN, GIEM_JX, false},
                                      {1, 1, GIEM_U_SLOPE, GIEM_JX, true},
                                      {2, GIEM_STRIPS - 1, GIEM_W_MEAN, GIEM_JX + 1, false}};
    const struct giem_modal_axis *axis = &job->m->axis[0];
    const size_t lanes = job->m->lanes, strips = GIEM_STRIPS * job->strip;
    for (const struct set *set = sets; set < sets + GIEM_COUNT(sets); set++) {
        const struct giem_range cells = axis->families.family[n].cells[set->part];
        const size_t reals = set->strips * job->strip, shape = shape_at(axis, set->part, cells.first, places.first);
        char *of_cells = at(job, values, set->first_strip * axis->cells * job->strip + cells.first * reals);
        char *of_modes = at(job, in_modes, set->current * job->strip);
        if (backward)
            multiply(job, (struct giem_panel_product){.rows = cells.count,
                                                      .vectors = reals / lanes,
                                                      .inner = places.count,
                                                      .a = at(job, axis->backward, shape),
                                                      .b = of_modes,
                                                      .c = of_cells,
                                                      .a_row = axis->places,
                                                      .a_inner = 1,
                                                      .b_inner = strips,
                                                      .c_row = reals,
                                                      .c_vector = lanes,
                                                      .add = places.first > axis->first_place[n]});
        else
            multiply(job, (struct giem_panel_product){.rows = places.count,
                                                      .vectors = reals / lanes,
                                                      .inner = cells.count,
                                                      .a = at(job, axis->forward, shape),
                                                      .b = of_cells,
                                                      .c = of_modes,
                                                      .a_row = 1,
                                                      .a_inner = axis->places,
                                                      .b_inner = reals,
                                                      .c_row = strips,
                                                      .c_vector = lanes,
                                                      .add = set->is_slope});
    }
}

static void fold_row(const struct job *job, char *values, bool backward)
{
    const size_t nx = job->m->axis[0].cells;
    if (job->m->axis[0].families.count == 1) return;
    for (size_t set = 0; set < 3; set++) {
        const size_t reals = (set < 2 ? 1 : GIEM_STRIPS - 1) * job->strip;
        char *cells = at(job, values, set * nx * job->strip);
        giem_fold(&(struct giem_folding){nx, reals, cells, cells, reals, reals, job->m->single}, backward);
    }
}

/* Between one row of cells and its strips at every kx, either way. */
static void transform_row(const struct job *job, size_t row, char *values, bool backward)
{
    const struct giem_modal_plan *m = job->m;
    const struct giem_modal_axis *axis = &m->axis[0];
    if (!backward) fold_row(job, values, false);
    for (size_t rank = 0; rank < giem_ranks(); rank++) {
        const struct giem_range kx = giem_share(axis->places, rank, giem_ranks());
        for (size_t n = 0; n < axis->families.count; n++) {
            const size_t first = giem_max(kx.first, axis->first_place[n]);
            const size_t end = giem_min(kx.first + kx.count, axis->first_place[n] + axis->families.family[n].count);
            if (end <= first) continue;
            const size_t item = kx.first * m->anomaly->rows.count + row * kx.count + first - kx.first;
            transform_family(job, values, n, (struct giem_range){first, end - first},
                             at(job, m->by_row, item * GIEM_STRIPS * job->strip), backward);
        }
    }
    if (backward) fold_row(job, values, true);
}

static const struct set sets_along_y[] = {{GIEM_JX, GIEM_JY, GIEM_W_MEAN, GIEM_JX, false},
                                          {GIEM_JY, 1, GIEM_U_MEAN, GIEM_JY, false},
                                          {GIEM_JY_SLOPE, 1, GIEM_U_SLOPE, GIEM_JY, true}};

/* Between the strips of one kx in every row and the work's cells, folded where the axis has a mirror. */
static void move_column(const struct job *job, size_t column, char *cells, bool backward)
{
    const struct giem_modal_plan *m = job->m;
    const size_t ny = m->axis[1].cells, reals = GIEM_STRIPS * job->strip, row_stride = m->columns.count * reals;
    char *rows = at(job, m->by_column, column * reals);
    const struct giem_folding move = backward
                                         ? (struct giem_folding){ny, reals, cells, rows, reals, row_stride, m->single}
                                         : (struct giem_folding){ny, reals, rows, cells, row_stride, reals, m->single};
    if (m->axis[1].families.count > 1) giem_fold(&move, backward);
    else
        for (size_t j = 0; j < ny; j++)
            memcpy((char *)move.to + j * move.to_cell * m->real_bytes,
                   (const char *)move.from + j * move.from_cell * m->real_bytes, reals * m->real_bytes);
}

/* From the work's cells to its tiles, for some vectors of ky of one family. */
static void transform_to_tiles(const struct job *job, const struct giem_family *family, size_t place, size_t vectors,
                               const struct giem_modal_work *work)
{
    const struct giem_modal_axis *axis = &job->m->axis[1];
    const size_t lanes = job->m->lanes, strips = GIEM_STRIPS * job->strip;
    for (const struct set *set = sets_along_y; set < sets_along_y + GIEM_COUNT(sets_along_y); set++)
        for (size_t i = 0; i < set->strips; i++) {
            const struct giem_range cells = family->cells[set->part];
            multiply(job, (struct giem_panel_product){
                              .rows = job->reals,
                              .vectors = vectors,
                              .inner = cells.count,
                              .a = at(job, work->cells, cells.first * strips + (set->first_strip + i) * job->strip),
                              .b = at(job, axis->forward, shape_at(axis, set->part, cells.first, place)),
                              .c = at(job, work->tiles, (set->current + i) * job->reals * lanes),
                              .a_row = 1,
                              .a_inner = strips,
                              .b_inner = axis->places,
                              .c_row = lanes,
                              .c_vector = GIEM_CURRENTS * job->reals * lanes,
                              .add = set->is_slope});
        }
}

/* Applies the layers to one tile, and lays the result among the work's modes. */
static void sweep_tile(const struct job *job, size_t column, size_t place, char *tile, struct giem_modal_work *work)
{
    const struct giem_modal_plan *m = job->m;
    const size_t pair = column * m->axis[1].places + place, currents = GIEM_CURRENTS * job->strip;
    m->kernel->sweep[m->single](&(struct giem_layer_sweep){.nz = m->anomaly->grid.cells[2],
                                                           .sources = job->sources,
                                                           .modes = m->lanes,
                                                           .lambdas = m->lambdas,
                                                           .table = m->table,
                                                           .first_sample = m->first_sample + pair,
                                                           .pair = at(job, m->pairs, pair * GIEM_PAIR_REALS),
                                                           .current = tile,
                                                           .scratch = work->scratch});

    for (size_t current = 0; current < GIEM_CURRENTS; current++)
        m->kernel->transpose[m->single](
            &(struct giem_transposal){job->reals, currents, at(job, tile, current * job->reals * m->lanes),
                                      at(job, work->modes, place * currents + current * job->strip)});
}

static void transform_from_modes(const struct job *job, size_t n, const struct giem_modal_work *work)
{
    const struct giem_modal_axis *axis = &job->m->axis[1];
    const struct giem_family *family = &axis->families.family[n];
    const size_t lanes = job->m->lanes, strips = GIEM_STRIPS * job->strip, currents = GIEM_CURRENTS * job->strip;
    for (const struct set *set = sets_along_y; set < sets_along_y + GIEM_COUNT(sets_along_y); set++) {
        const struct giem_range cells = family->cells[set->part];
        multiply(job, (struct giem_panel_product){
                          .rows = cells.count,
                          .vectors = set->strips * job->strip / lanes,
                          .inner = family->count,
                          .a = at(job, axis->backward, shape_at(axis, set->part, cells.first, axis->first_place[n])),
                          .b = at(job, work->modes, axis->first_place[n] * currents + set->current * job->strip),
                          .c = at(job, work->cells, cells.first * strips + set->first_strip * job->strip),
                          .a_row = axis->places,
                          .a_inner = 1,
                          .b_inner = currents,
                          .c_row = strips,
                          .c_vector = lanes});
    }
}

/* The two families meet different halves of each strip's cells, so one's result may replace what it was made from. */
static void multiply_column(const struct job *job, size_t column, struct giem_modal_work *work)
{
    const struct giem_modal_axis *axis = &job->m->axis[1];
    const size_t lanes = job->m->lanes;
    move_column(job, column, work->cells, false);
    for (size_t n = 0; n < axis->families.count; n++) {
        const size_t vectors = giem_whole_vectors(axis->families.family[n].count, lanes) / lanes;
        for (size_t v = 0; v < vectors; v += GIEM_TILES) {
            const size_t place = axis->first_place[n] + v * lanes, tiles = giem_min(GIEM_TILES, vectors - v);
            transform_to_tiles(job, &axis->families.family[n], place, tiles, work);
            for (size_t t = 0; t < tiles; t++)
                sweep_tile(job, column, place + t * lanes, at(job, work->tiles, t * GIEM_CURRENTS * job->reals * lanes),
                           work);
        }
        transform_from_modes(job, n, work);
    }
    move_column(job, column, work->cells, true);
}

enum step { ROWS_FORWARD, COLUMNS, ROWS_BACKWARD };

static void take_step(const struct job *job, enum step step)
{
    const size_t count = step == COLUMNS ? job->m->columns.count : job->m->anomaly->rows.count;
#pragma omp parallel
    {
        /* A mode that lives in the small cells is vanishingly small in the large ones. */
        const unsigned saved = giem_flush_subnormals();
        struct giem_modal_work *work = &job->m->work[giem_thread()];
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i < count; i++) {
            if (step == ROWS_FORWARD) gather_row(job, i, work->cells);
            if (step == COLUMNS) multiply_column(job, i, work);
            else transform_row(job, i, work->cells, step == ROWS_BACKWARD);
            if (step == ROWS_BACKWARD) scatter_row(job, i, work->cells);
        }
        giem_restore_subnormals(saved);
    }
}

/* y = x - weight x - T weight x, in three steps: each row to the modes along x; each kx to the modes along y, through
 * the layers and back; and each row back to its cells. */
static void apply(void *planned, struct giem_weights weight, const void *x, void *y, size_t sources)
{
    struct giem_modal_plan *m = planned;
    const double start = giem_clock();
    const size_t reals = 2 * sources * m->anomaly->grid.cells[2];
    const struct job job = {m, weight, x, y, sources, reals, giem_whole_vectors(reals, m->lanes)};
    const size_t item_bytes = GIEM_STRIPS * job.strip * m->real_bytes;
    take_step(&job, ROWS_FORWARD);
    if (giem_ranks() > 1) giem_team_exchange(m->by_row, m->row_counts, m->by_column, m->column_counts, item_bytes);
    take_step(&job, COLUMNS);
    if (giem_ranks() > 1) giem_team_exchange(m->by_column, m->column_counts, m->by_row, m->row_counts, item_bytes);
    take_step(&job, ROWS_BACKWARD);
    m->time.products++;
    m->time.total += giem_clock() - start;
}

static struct giem_operator_time time_of(const void *planned)
{
    const struct giem_modal_plan *m = planned;
    struct giem_operator_time time = m->time;

    for (size_t thread = 0; thread < m->threads; thread++)
        time.dense += m->work[thread].dense_seconds / (double)m->threads;
    return time;
}

static double spectra_bytes(const struct giem_grid *grid)
{
    return (double)(giem_modal_sampling(grid).count * grid->cells[2] * GIEM_FACTORS * sizeof(giem_complex)) +
           giem_lateral_cost(grid, 0).disk + giem_lateral_cost(grid, 1).disk;
}

static struct giem_operator_cost product_cost(const struct giem_operator_load *load, bool single)
{
    const struct giem_grid *grid = load->grid;
    const size_t *cells = grid->cells;
    const size_t modes[2] = {giem_lateral_count(grid, 0), giem_lateral_count(grid, 1)};
    /* Two ways, two parts of a complex number, and two operations in a multiply-add; a mirror halves it. */
    double flops = 0;
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t terms = axis == 0 ? GIEM_MOST_FUNCTIONS * cells[0] : GIEM_STRIPS * modes[1];
        flops +=
            (giem_is_mirrored(grid, axis) ? 4.0 : 8.0) * (double)(cells[2] * cells[1]) * (double)(modes[0] * terms);
    }
    return (struct giem_operator_cost){.spectra_bytes = spectra_bytes(grid),
                                       .work_bytes = giem_modal_plan_bytes(load, single),
                                       .flops = flops,
                                       .single_pays = cells[0] * cells[1] * cells[2] >= FEWEST_CELLS_IN_SINGLE};
}

static struct giem_cost hint_cost(const struct giem_operator_load *load)
{
    const struct giem_cost x = giem_lateral_cost(load->grid, 0), y = giem_lateral_cost(load->grid, 1);
    return (struct giem_cost){x.memory + y.memory, x.disk + y.disk, x.flops + y.flops};
}

static struct giem_cost tensor_cost(const struct giem_operator_load *load)
{
    const double bytes = spectra_bytes(load->grid);
    return (struct giem_cost){bytes, bytes, bytes / sizeof(double)};
}

/* Inside a parallel region LAPACK runs on one thread, so the modes do not depend on the number of threads. */
static struct giem_horizontal horizontal(const struct giem_grid *grid)
{
    struct giem_horizontal integrals = {.lateral = {{0}}};
#pragma omp parallel for
    for (size_t axis = 0; axis < 2; axis++) integrals.lateral[axis] = giem_lateral_modes(grid, axis);
    return integrals;
}

static struct giem_spectra assemble(const struct giem_grid *grid, const struct giem_horizontal *integrals,
                                    const struct giem_vint *vint)
{
    (void)grid;
    return (struct giem_spectra){.modal = giem_modal_spectra_of(integrals->lateral, vint)};
}

const struct giem_operator_type giem_modal_operator = {
    /* An imported model's greatest contrast is mostly that of a few cells. Where single precision stalls, the solver
     * goes on in double. */
    .most_contrast_in_single = 1e7,
    /* The modes spread the rounding of wide cells over the narrow ones. */
    .spread_of_rounding = 10,
    /* The products are so cheap that the overlap of two patches would not pay. */
    .fewest_workers = 1,
    .sampling = giem_modal_sampling,
    .horizontal = horizontal,
    .assemble = assemble,
    .plan = giem_modal_plan,
    .apply = apply,
    .time = time_of,
    .release = giem_modal_release,
    .hint_cost = hint_cost,
    .tensor_cost = tensor_cost,
    .product_cost = product_cost,
};
