#include "staggered/preconditioner.h"

#include <omp.h>
#include <string.h>

#include "support/memory.h"

/* Smaller patches take hardly more iterations, and their factors are smaller for each cell, but they overlap more. */
#define MOST_PATCH_CELLS 100e3

/* A patch's rows that lie on this rank, and where their columns start among those sent. */
struct part {
    struct giem_range rows;
    size_t first;
};

/* Columns travel ordered by the rank that owns the patch, then by patch, then by y and x. */
struct giem_edge_preconditioner {
    const struct giem_edge_equation *equation;
    bool single;
    struct giem_patches patches;
    struct part *part; /* [patch] */
    float *share;      /* for each column that is sent, the part of its residual that goes with it */
    size_t *send_counts, *receive_counts, sent_count, received_count;
    char *sent, *received;
    size_t owned;
    struct giem_edge_patch *own;
    size_t **row_start; /* [own][row]: among the columns received */
    void ***rows;       /* the same, in `received` */
};

static size_t overlap(size_t cells)
{
    /* The outermost column takes no residual. */
    enum { COLUMNS = 3 };
    (void)cells;
    return COLUMNS;
}

static struct giem_patches patches_of(const struct giem_grid *grid)
{
    const size_t columns = grid->cells[0] * grid->cells[1];
    const struct giem_census census = {{grid->cells[0], grid->cells[1]}, GIEM_NEW(uint64_t, columns)};
    for (size_t n = 0; n < columns; n++) census.count[n] = grid->cells[2];
    const struct giem_patches patches =
        giem_patches_cut(&census, (size_t)ceil((double)giem_cell_count(grid) / MOST_PATCH_CELLS), overlap);
    free(census.count);
    return patches;
}

static float claim_of(const struct giem_patch *patch, const size_t cells[2], size_t i, size_t j)
{
    const uint32_t column[2] = {(uint32_t)i, (uint32_t)j};
    struct giem_patch inner = *patch;
    for (size_t axis = 0; axis < 2; axis++) {
        const struct giem_range span = patch->span[axis];
        const size_t first = span.first + (span.first > 0), end = span.first + span.count,
                     inner_end = end - (end < cells[axis]);
        if (column[axis] < first || column[axis] >= inner_end) return 0;
        inner.span[axis] = (struct giem_range){first, inner_end - first};
    }
    return giem_claim_of(&inner, cells, column);
}

static void share_columns(const struct giem_edge_preconditioner *s)
{
    const struct giem_yee *yee = &s->equation->yee;
    float *claims = GIEM_NEW(float, yee->rows.count * yee->cells[0]);
    for (size_t summed = 0; summed < 2; summed++)
        for (size_t p = 0; p < s->patches.count; p++) {
            const struct giem_range x = s->patches.patch[p].span[0], y = s->part[p].rows;
            float *share = s->share + s->part[p].first;
            for (size_t j = y.first; j < y.first + y.count; j++)
                for (size_t i = x.first; i < x.first + x.count; i++, share++) {
                    float *all = &claims[(j - yee->rows.first) * yee->cells[0] + i];
                    if (summed) *share /= *all;
                    else *all += *share = claim_of(&s->patches.patch[p], yee->cells, i, j);
                }
        }
    free(claims);
}

static void list_columns(struct giem_edge_preconditioner *s)
{
    const struct giem_yee *yee = &s->equation->yee;
    for (size_t rank = 0; rank < giem_ranks(); rank++) {
        for (size_t p = rank; p < s->patches.count; p += giem_ranks()) {
            const struct giem_range *span = s->patches.patch[p].span;
            s->part[p] = (struct part){giem_overlap_of(span[1], yee->rows), s->sent_count};
            s->send_counts[rank] += s->part[p].rows.count * span[0].count;
            s->sent_count += s->part[p].rows.count * span[0].count;
        }
        for (size_t o = 0; o < s->owned; o++) {
            const struct giem_range *span = s->own[o].span;
            const struct giem_range rows = giem_overlap_of(span[1], giem_share(yee->cells[1], rank, giem_ranks()));
            for (size_t j = 0; j < rows.count; j++)
                s->row_start[o][rows.first - span[1].first + j] = s->received_count + j * span[0].count;
            s->receive_counts[rank] += rows.count * span[0].count;
            s->received_count += rows.count * span[0].count;
        }
    }
    s->share = GIEM_NEW(float, s->sent_count);
    share_columns(s);
}

static void send_conductances(const struct giem_edge_preconditioner *s)
{
    const struct giem_edge_equation *e = s->equation;
    const size_t column = 3 * e->yee.nz, bytes = column * sizeof(giem_complex);
    giem_complex *sent = (giem_complex *)s->sent, *received = (giem_complex *)s->received;
    for (size_t p = 0; p < s->patches.count; p++) {
        const struct giem_range x = s->patches.patch[p].span[0], y = s->part[p].rows;
        for (size_t j = 0; j < y.count; j++)
            memcpy(sent + (s->part[p].first + j * x.count) * column,
                   giem_conductances_in(e, y.first + j - e->yee.rows.first) + x.first * column, x.count * bytes);
    }
    if (giem_ranks() > 1) giem_team_exchange(sent, s->send_counts, received, s->receive_counts, bytes);
    for (size_t o = 0; o < s->owned; o++) {
        struct giem_edge_patch *own = &s->own[o];
        own->conductance = giem_allocate_aligned(own->span[0].count * own->span[1].count, bytes);
        for (size_t j = 0; j < own->span[1].count; j++)
            memcpy(own->conductance + j * own->span[0].count * column, received + s->row_start[o][j] * column,
                   own->span[0].count * bytes);
    }
}

/* All but the patches' networks. */
static struct giem_edge_preconditioner *lay_out(const struct giem_edge_equation *equation, bool single)
{
    const struct giem_patches patches = patches_of(&equation->anomaly->grid);
    const size_t owned = (patches.count + giem_ranks() - 1 - giem_rank()) / giem_ranks();
    const size_t bytes = 3 * equation->yee.nz * giem_lanes_bytes(single);
    struct giem_edge_preconditioner *s = GIEM_NEW(struct giem_edge_preconditioner, 1);
    *s = (struct giem_edge_preconditioner){.equation = equation,
                                           .single = single,
                                           .patches = patches,
                                           .part = GIEM_NEW(struct part, patches.count),
                                           .send_counts = GIEM_NEW(size_t, giem_ranks()),
                                           .receive_counts = GIEM_NEW(size_t, giem_ranks()),
                                           .owned = owned,
                                           .own = GIEM_NEW(struct giem_edge_patch, owned),
                                           .row_start = GIEM_NEW(size_t *, owned),
                                           .rows = GIEM_NEW(void **, owned)};
    for (size_t o = 0; o < owned; o++) {
        const struct giem_range *span = patches.patch[giem_rank() + o * giem_ranks()].span;
        s->own[o] = (struct giem_edge_patch){.equation = equation, .span = {span[0], span[1]}};
        s->row_start[o] = GIEM_NEW(size_t, span[1].count);
        s->rows[o] = GIEM_NEW(void *, span[1].count);
    }
    list_columns(s);
    s->sent = giem_allocate_aligned(s->sent_count, bytes);
    s->received = giem_ranks() > 1 ? giem_allocate_aligned(s->received_count, bytes) : s->sent;
    for (size_t o = 0; o < owned; o++)
        for (size_t j = 0; j < s->own[o].span[1].count; j++) s->rows[o][j] = s->received + s->row_start[o][j] * bytes;
    send_conductances(s);
    return s;
}

/* Returns whether all could be factored. */
static bool make_networks(const struct giem_edge_preconditioner *s, const struct giem_network_factor *given)
{
    uint64_t failures = 0;
    /* CHOLMOD starts four threads of its own unless it is nested, and on one core they take ten times as long. */
    omp_set_max_active_levels(omp_get_active_level() + (giem_threads() > 1));
#pragma omp parallel for schedule(dynamic) reduction(+ : failures)
    for (size_t o = 0; o < s->owned; o++) {
        giem_edge_patch_factor(&s->own[o], s->single, given ? &given[giem_rank() + o * giem_ranks()] : NULL);
        failures += !s->own[o].network.factor.cholesky;
    }
    giem_team_sum_integers(&failures, 1);
    return failures == 0;
}

struct giem_factors giem_factor_patches(const struct giem_edge_equation *equation, bool single)
{
    struct giem_edge_preconditioner *s = lay_out(equation, single);
    const size_t patches = make_networks(s, NULL) ? s->patches.count : 0;
    const struct giem_factors factors = {patches, single, GIEM_NEW(struct giem_network_factor, patches)};
    if (patches)
        for (size_t o = 0; o < s->owned; o++) {
            factors.factor[giem_rank() + o * giem_ranks()] = s->own[o].network.factor;
            s->own[o].network.factor = (struct giem_network_factor){0};
        }
    giem_edge_preconditioner_free(s);
    return factors;
}

void giem_factors_free(struct giem_factors *factors)
{
    for (size_t p = 0; p < factors->patches; p++) giem_factor_free(&factors->factor[p]);
    free(factors->factor);
    *factors = (struct giem_factors){0};
}

/* Collective. GIEM_PATCHES may have cut the grid in another way. */
static bool suit(const struct giem_edge_preconditioner *s, const struct giem_factors *factors)
{
    return factors && factors->patches == s->patches.count && factors->single == s->single;
}

struct giem_edge_preconditioner *giem_edge_preconditioner_plan(const struct giem_edge_equation *equation, bool single,
                                                               const struct giem_factors *factors)
{
    struct giem_edge_preconditioner *s = lay_out(equation, single);
    if (!make_networks(s, suit(s, factors) ? factors->factor : NULL)) {
        giem_edge_preconditioner_free(s);
        return NULL;
    }
    for (size_t o = 0; o < s->owned; o++)
        s->own[o].columns = giem_columns_plan(
            &equation->yee,
            &(struct giem_column_problem){
                {s->own[o].span[0], s->own[o].span[1]}, s->own[o].conductance, equation->anomaly->period, NULL});
    return s;
}

void giem_edge_preconditioner_free(struct giem_edge_preconditioner *s)
{
    if (!s) return;
    for (size_t o = 0; o < s->owned; o++) {
        giem_edge_patch_free(&s->own[o]);
        free(s->row_start[o]);
        free(s->rows[o]);
    }
    if (s->received != s->sent) free(s->received);
    void *const arrays[] = {s->patches.patch, s->part, s->share, s->send_counts, s->receive_counts,
                            s->sent,          s->own,  s->rows,  s->row_start,   s};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

size_t giem_edge_patch_count(const struct giem_edge_preconditioner *s) { return s->patches.count; }

/* One application's vectors. */
struct job {
    const void *residual;
    void *x;
    size_t sources;
};

/* One of this rank's rows in one patch: from residuals to the patch's share of their voltages, or from its result to
 * the unknowns. */
GIEM_INLINE void move_in(const struct giem_edge_preconditioner s, struct job job, size_t p, size_t j, const bool back,
                         const bool single)
{
    const struct giem_edge_equation *e = s.equation;
    const struct giem_range x = s.patches.patch[p].span[0];
    const size_t nz = e->yee.nz, first = s.part[p].first + (j - s.part[p].rows.first) * x.count;
    const struct giem_places places = {(j - e->yee.rows.first) * e->row_length, job.sources > 1 ? e->length : 0};
    for (size_t i = 0; i < x.count; i++)
        for (size_t axis = 0; axis < 3; axis++) {
            const size_t own = (3 * (x.first + i) + axis) * nz, sent = (3 * (first + i) + axis) * nz;
            const double weight = giem_column_weight(e, axis, x.first + i, j);
            const double *layer = back ? e->layer_weight[axis] : e->over_layer_weight[axis];
            const double share = s.share[first + i] * giem_over_column_weight(e, axis, x.first + i, j);
            for (size_t k = 0; k < nz; k++) {
                if (back)
                    giem_store_pair(job.x, places, own + k,
                                    giem_load_pair(job.x, places, own + k, single) +
                                        (weight * layer[k]) * giem_load_lanes(s.sent, sent + k, single),
                                    single);
                else
                    giem_store_lanes(s.sent, sent + k,
                                     (share * layer[k]) * giem_load_pair(job.residual, places, own + k, single),
                                     single);
            }
        }
}

GIEM_VECTORISED static void move_row(const struct giem_edge_preconditioner *s, struct job job, size_t row, bool back)
{
    const struct giem_edge_equation *e = s->equation;
    const size_t j = e->yee.rows.first + row, bytes = giem_complex_bytes(s->single);
    const unsigned saved = giem_flush_subnormals();
    if (back)
        for (size_t source = 0; source < job.sources; source++)
            memset((char *)job.x + (source * e->length + row * e->row_length) * bytes, 0, e->row_length * bytes);
    for (size_t p = 0; p < s->patches.count; p++) {
        if (j < s->part[p].rows.first || j >= s->part[p].rows.first + s->part[p].rows.count) continue;
        if (back && s->single) move_in(*s, job, p, j, true, true);
        else if (back) move_in(*s, job, p, j, true, false);
        else if (s->single) move_in(*s, job, p, j, false, true);
        else move_in(*s, job, p, j, false, false);
    }
    giem_restore_subnormals(saved);
}

void giem_edge_precondition(const struct giem_edge_preconditioner *s, const void *residual, void *x, size_t sources)
{
    const struct giem_yee *yee = &s->equation->yee;
    const size_t bytes = 3 * yee->nz * giem_lanes_bytes(s->single);
    const struct job job = {residual, x, sources};
#pragma omp parallel for
    for (size_t row = 0; row < yee->rows.count; row++) move_row(s, job, row, false);
    if (giem_ranks() > 1) giem_team_exchange(s->sent, s->send_counts, s->received, s->receive_counts, bytes);
#pragma omp parallel for schedule(dynamic)
    for (size_t o = 0; o < s->owned; o++) giem_edge_patch_apply(&s->own[o], s->rows[o]);
    if (giem_ranks() > 1) giem_team_exchange(s->received, s->receive_counts, s->sent, s->send_counts, bytes);
#pragma omp parallel for
    for (size_t row = 0; row < yee->rows.count; row++) move_row(s, job, row, true);
}

struct giem_edge_preconditioner_cost giem_edge_preconditioner_cost(const struct giem_grid *grid, size_t ranks,
                                                                   size_t threads, bool single)
{
    const struct giem_patches patches = patches_of(grid);
    const double cells = (double)patches.patch[0].cells, lanes = (double)giem_lanes_bytes(single);
    const double owned = ceil((double)patches.count / (double)ranks), at_once = fmin(owned, (double)threads);
    const struct giem_cholesky_cost network = giem_network_cost(grid, cells, single);
    const double beside = cells * 3 * (sizeof(giem_complex) + (ranks > 1 ? 2 : 1) * lanes);
    free(patches.patch);
    return (struct giem_edge_preconditioner_cost){.held = owned * (network.held + beside + giem_columns_bytes(cells)),
                                                  .factoring = owned * (network.held + beside) +
                                                               at_once * (network.factoring - network.held),
                                                  .factors = (double)patches.count * network.held};
}
