#include "precondition/schwarz.h"

#include <omp.h>

#include "precondition/cell_inverse.h"
#include "precondition/coarse.h"
#include "precondition/patches.h"
#include "precondition/potential.h"
#include "support/memory.h"

struct own_patch {
    size_t count;
    size_t *offset; /* of each cell among those received */
    void *inverse;  /* NULL where its factoring failed */
};

/* Cells travel ordered by the rank that owns the patch, then by patch; each carries lanes as [pair][function]. */
struct giem_schwarz {
    const struct giem_anomaly *anomaly;
    const struct giem_equation *equation;
    const struct giem_inverse_type *type;
    bool single;
    size_t patches, owned, stride;
    struct own_patch *own;
    struct giem_coarse *coarse; /* may be NULL */
    size_t *send_counts, *receive_counts;
    size_t sent_count, received_count;
    size_t *sent_cell;
    float *share;            /* for each cell that is sent, the part of its residual that goes with it */
    bool *is_first;          /* for each cell that is sent, whether it is that cell's first copy */
    size_t *run_start, runs; /* where the cells of each patch start among those sent */
    char *sent, *received;
};

static const struct giem_inverse_type *inverse_for(const struct giem_grid *grid)
{
    return grid->basis == &giem_constant_basis ? &giem_face_inverse : &giem_network_inverse;
}

static size_t counted_workers(const struct giem_grid *grid, size_t workers)
{
    return giem_max(workers, giem_operator_for(grid)->fewest_workers);
}

static size_t stride_of(const struct giem_grid *grid, size_t sources)
{
    return (sources + 1) / GIEM_PAIR * grid->basis->count;
}

static struct giem_census take_census(const struct giem_anomaly *anomaly)
{
    const size_t nx = anomaly->grid.cells[0], ny = anomaly->grid.cells[1];
    const struct giem_census census = {{nx, ny}, GIEM_NEW(uint64_t, nx * ny)};
    for (size_t n = 0; n < anomaly->count; n++)
        census.count[anomaly->cell[n].index[1] * nx + anomaly->cell[n].index[0]]++;
    giem_team_sum_integers(census.count, nx * ny);
    return census;
}

static struct giem_range rows_on(const struct giem_patch *patch, struct giem_range rows)
{
    const size_t first = giem_max(patch->span[1].first, rows.first),
                 end = giem_min(patch->span[1].first + patch->span[1].count, rows.first + rows.count);
    return end > first ? (struct giem_range){first, end - first} : (struct giem_range){rows.first, 0};
}

static void list_sent(struct giem_schwarz *s, const struct giem_patches *patches)
{
    const struct giem_anomaly *anomaly = s->anomaly;
    float *claims = GIEM_NEW(float, anomaly->count);
    s->run_start = GIEM_NEW(size_t, patches->count + 1);
    for (size_t rank = 0; rank < giem_ranks(); rank++)
        for (size_t p = rank; p < patches->count; p += giem_ranks()) {
            const struct giem_range x = patches->patch[p].span[0], y = rows_on(&patches->patch[p], anomaly->rows);
            const size_t *row_start = anomaly->row_start + (y.first - anomaly->rows.first);
            for (size_t n = row_start[0]; n < row_start[y.count]; n++) {
                if (anomaly->cell[n].index[0] < x.first || anomaly->cell[n].index[0] >= x.first + x.count) continue;
                s->sent_cell = giem_grow(s->sent_cell, s->sent_count, sizeof *s->sent_cell);
                s->is_first = giem_grow(s->is_first, s->sent_count, sizeof *s->is_first);
                s->share = giem_grow(s->share, s->sent_count, sizeof *s->share);
                s->is_first[s->sent_count] = claims[n] == 0;
                s->share[s->sent_count] =
                    giem_claim_of(&patches->patch[p], anomaly->grid.cells, anomaly->cell[n].index);
                claims[n] += s->share[s->sent_count];
                s->sent_cell[s->sent_count++] = n;
                s->send_counts[rank]++;
            }
            if (s->sent_count > s->run_start[s->runs]) s->run_start[++s->runs] = s->sent_count;
        }
    for (size_t i = 0; i < s->sent_count; i++) s->share[i] /= claims[s->sent_cell[i]];
    free(claims);
}

static void list_received(struct giem_schwarz *s, const struct giem_patches *patches, const struct giem_census *census)
{
    s->owned = (patches->count + giem_ranks() - 1 - giem_rank()) / giem_ranks();
    s->own = GIEM_NEW(struct own_patch, s->owned);
    for (size_t rank = 0; rank < giem_ranks(); rank++)
        for (size_t o = 0; o < s->owned; o++) {
            const struct giem_patch *patch = &patches->patch[giem_rank() + o * giem_ranks()];
            const size_t count = giem_census_within(census, patch->span[0],
                                                    rows_on(patch, giem_share(census->columns[1], rank, giem_ranks())));
            if (rank == 0) s->own[o].offset = GIEM_NEW(size_t, patch->cells);
            for (size_t n = 0; n < count; n++) s->own[o].offset[s->own[o].count++] = s->received_count++;
            s->receive_counts[rank] += count;
        }
}

static void factor_patches(struct giem_schwarz *s, bool single)
{
    struct giem_cell *sent = GIEM_NEW(struct giem_cell, s->sent_count), *received = sent;
    for (size_t i = 0; i < s->sent_count; i++) sent[i] = s->anomaly->cell[s->sent_cell[i]];
    if (giem_ranks() > 1) {
        received = GIEM_NEW(struct giem_cell, s->received_count);
        giem_team_exchange(sent, s->send_counts, received, s->receive_counts, sizeof *sent);
        free(sent);
    }
    /* CHOLMOD starts four threads of its own unless it is nested, and on one core they take ten times as long. */
    omp_set_max_active_levels(giem_threads() > 1);
#pragma omp parallel
    {
#pragma omp single nowait
        if (s->coarse) giem_coarse_factor_whole(s->coarse);
#pragma omp for schedule(dynamic)
        for (size_t o = 0; o < s->owned; o++) {
            struct own_patch *own = &s->own[o];
            struct giem_cell *cells = GIEM_NEW(struct giem_cell, own->count);
            for (size_t n = 0; n < own->count; n++) cells[n] = received[own->offset[n]];
            own->inverse = s->type->factor(s->anomaly, cells, own->count, single);
            if (s->coarse) giem_coarse_factor_patch(s->coarse, o, cells, own->count);
            free(cells);
        }
    }
    free(received);
}

struct giem_schwarz *giem_schwarz_plan(const struct giem_anomaly *anomaly, const struct giem_equation *equation,
                                       size_t sources, bool single)
{
    const struct giem_census census = take_census(anomaly);
    struct giem_patches patches = giem_patches_cut(
        &census, counted_workers(&anomaly->grid, giem_ranks() * (size_t)giem_team_max((double)giem_threads())),
        inverse_for(&anomaly->grid)->overlap);
    giem_patches_fit_blocks(&census, &patches);
    struct giem_schwarz *s = GIEM_NEW(struct giem_schwarz, 1);
    *s = (struct giem_schwarz){.anomaly = anomaly,
                               .equation = equation,
                               .type = inverse_for(&anomaly->grid),
                               .single = single,
                               .patches = patches.count,
                               .stride = stride_of(&anomaly->grid, sources),
                               .send_counts = GIEM_NEW(size_t, giem_ranks()),
                               .receive_counts = GIEM_NEW(size_t, giem_ranks())};
    list_sent(s, &patches);
    list_received(s, &patches, &census);
    s->coarse = giem_coarse_plan(anomaly, s->type, &patches, s->owned, sources);
    free(patches.patch);
    free(census.count);
    factor_patches(s, single);
    s->sent = giem_allocate(s->sent_count * s->stride, giem_lanes_bytes(single));
    s->received = giem_ranks() > 1 ? giem_allocate(s->received_count * s->stride, giem_lanes_bytes(single)) : s->sent;
    return s;
}

void giem_schwarz_free(struct giem_schwarz *s)
{
    if (!s) return;
    for (size_t o = 0; o < s->owned; o++) {
        if (s->own[o].inverse) s->type->release(s->own[o].inverse);
        free(s->own[o].offset);
    }
    giem_coarse_free(s->coarse);
    if (s->received != s->sent) free(s->received);
    void *const arrays[] = {
        s->sent, s->own, s->send_counts, s->receive_counts, s->sent_cell, s->share, s->is_first, s->run_start, s};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

/* One application's vectors. */
struct job {
    const void *residual;
    void *x;
    size_t sources;
};

/* Turns residuals into incident fields, and shares each among the patches that hold its cell. */
GIEM_INLINE void pack_in(const struct giem_schwarz s, struct job job, struct giem_range sent, const size_t functions,
                         const bool single)
{
    const double *source_scale = s.equation->source_scale;
    for (size_t j = 0; j < job.sources; j += GIEM_PAIR) {
        const struct giem_places at = giem_places_of(j, job.sources, giem_unknowns(s.anomaly));
        for (size_t i = sent.first; i < sent.first + sent.count; i++) {
            const size_t first = s.sent_cell[i] * functions, lanes = i * s.stride + j / GIEM_PAIR * functions;
            for (size_t axis = 0; axis < 3; axis++) {
                const double scale = s.share[i] / source_scale[first + axis];
                for (size_t f = axis; f < functions; f += 3)
                    giem_store_lanes(s.sent, lanes + f, scale * giem_load_pair(job.residual, at, first + f, single),
                                     single);
            }
        }
    }
}

/* Turns the patches' fields into unknowns, and adds them up. */
GIEM_INLINE void unpack_in(const struct giem_schwarz s, struct job job, struct giem_range sent, const size_t functions,
                           const bool single)
{
    const struct giem_weights scale = s.equation->unknown_scale;
    for (size_t j = 0; j < job.sources; j += GIEM_PAIR) {
        const struct giem_places at = giem_places_of(j, job.sources, giem_unknowns(s.anomaly));
        for (size_t i = sent.first; i < sent.first + sent.count; i++) {
            const size_t n = s.sent_cell[i], lanes = i * s.stride + j / GIEM_PAIR * functions;
            giem_lanes field[GIEM_MOST_FUNCTIONS];
            for (size_t f = 0; f < functions; f++) field[f] = giem_load_lanes(s.sent, lanes + f, single);
            giem_weigh(scale, functions, n, field);
            for (size_t f = 0; f < functions; f++) {
                if (!s.is_first[i]) field[f] += giem_load_pair(job.x, at, n * functions + f, single);
                giem_store_pair(job.x, at, n * functions + f, field[f], single);
            }
        }
    }
}

/* Each thread takes its share of the cells. */
GIEM_VECTORISED static void move_cells(const struct giem_schwarz *s, struct job job, struct giem_range all, bool back)
{
    const size_t functions = s->anomaly->grid.basis->count;
    struct giem_range sent = giem_share(all.count, (size_t)omp_get_thread_num(), (size_t)omp_get_num_threads());
    sent.first += all.first;
    const unsigned saved = giem_flush_subnormals();
    if (back) GIEM_SPECIALISE(unpack_in, functions, s->single, *s, job, sent);
    else GIEM_SPECIALISE(pack_in, functions, s->single, *s, job, sent);
    giem_restore_subnormals(saved);
}

static struct giem_patch_values values_of(const struct giem_schwarz *s, size_t o, size_t source)
{
    const size_t lanes = source / GIEM_PAIR * s->anomaly->grid.basis->count;
    return (struct giem_patch_values){s->received + lanes * giem_lanes_bytes(s->single), s->own[o].offset, s->stride};
}

/* The coarse level's solve for the whole model runs beside the patches. */
static void solve_patches(const struct giem_schwarz *s, size_t sources)
{
    if (s->coarse) {
#pragma omp parallel for schedule(dynamic)
        for (size_t o = 0; o < s->owned; o++) giem_coarse_restrict(s->coarse, o, values_of(s, o, 0), s->single);
        giem_coarse_collect(s->coarse);
    }
#pragma omp parallel
    {
#pragma omp single nowait
        if (s->coarse) giem_coarse_solve_whole(s->coarse);
#pragma omp for schedule(dynamic)
        for (size_t o = 0; o < s->owned; o++) {
            if (!s->own[o].inverse) continue;
            for (size_t j = 0; j < sources; j += GIEM_PAIR) s->type->apply(s->own[o].inverse, values_of(s, o, j));
        }
    }
    if (!s->coarse) return;
#pragma omp parallel for schedule(dynamic)
    for (size_t o = 0; o < s->owned; o++) giem_coarse_correct(s->coarse, o, values_of(s, o, 0), s->single);
}

void giem_schwarz_apply(struct giem_schwarz *s, const void *residual, void *x, size_t sources)
{
    const size_t bytes = s->stride * giem_lanes_bytes(s->single);
    const struct job job = {residual, x, sources};
#pragma omp parallel
    move_cells(s, job, (struct giem_range){0, s->sent_count}, false);
    if (giem_ranks() > 1) giem_team_exchange(s->sent, s->send_counts, s->received, s->receive_counts, bytes);
    solve_patches(s, sources);
    if (giem_ranks() > 1) giem_team_exchange(s->received, s->receive_counts, s->sent, s->send_counts, bytes);
    /* Within one patch no cell comes twice. */
    for (size_t run = 0; run < s->runs; run++) {
#pragma omp parallel
        move_cells(s, job, (struct giem_range){s->run_start[run], s->run_start[run + 1] - s->run_start[run]}, true);
    }
}

/* Of a cell in a patch: its values, where it comes from, where it lies, and its share. */
static double travel_bytes(size_t stride, bool single)
{
    return (double)(stride * giem_lanes_bytes(single) + 2 * sizeof(size_t) + sizeof(float));
}

struct giem_schwarz_size giem_schwarz_size(const struct giem_schwarz *s)
{
    const size_t travelling = s->sent_count + (s->received == s->sent ? 0 : s->received_count);
    struct giem_schwarz_size size = {.patches = s->patches,
                                     .bytes = (double)travelling * travel_bytes(s->stride, s->single)};
    if (s->coarse) size.bytes += giem_coarse_bytes(s->coarse);
    uint64_t failures = 0;
    for (size_t o = 0; o < s->owned; o++) {
        if (s->own[o].inverse) size.bytes += s->type->bytes(s->own[o].inverse);
        else failures++;
    }
    giem_team_sum_integers(&failures, 1);
    size.failures = failures;
    return size;
}

struct giem_schwarz_cost giem_schwarz_cost(const struct giem_operator_load *load, double active, bool single)
{
    if (active < 1) return (struct giem_schwarz_cost){0, 0};
    const struct giem_patch_forecast patches =
        giem_patches_foreseen(load->grid->cells[2], active, counted_workers(load->grid, load->ranks * load->threads),
                              inverse_for(load->grid)->overlap);
    const struct giem_inverse_cost each = inverse_for(load->grid)->cost(load->grid, patches.cells, single);
    const double owned = ceil(patches.count / (double)load->ranks), at_once = fmin(owned, (double)load->threads);
    const double travelling = owned * patches.cells * (load->ranks > 1 ? 2 : 1);
    const double coarse = giem_coarse_cost(inverse_for(load->grid), load->grid, patches, active, owned);
    return (struct giem_schwarz_cost){.held = owned * each.held + coarse +
                                              travelling * travel_bytes(stride_of(load->grid, load->sources), single),
                                      .factoring = (owned - at_once) * each.held + coarse + at_once * each.factoring +
                                                   giem_anomaly_bytes(travelling + at_once * patches.cells)};
}
