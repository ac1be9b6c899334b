#include "sensitivity/period.h"

#include <string.h>

#include "scheme/scheme.h"
#include "sensitivity/cells.h"
#include "support/hash.h"
#include "support/memory.h"

/* The preconditioner is made anew once a parameter has moved this far from the model that it was made for. */
#define STALE 1.5
/* Derivatives need more digits than responses do. A solve aims for this, and fails only short of the case's tolerance.
 */
#define AIM 1e-12
/* A quick solve also ends at this residual, relative to the right side. */
#define QUICK_FLOOR 3e-7
/* The first quick solve has no near model to start from, and brings the residual down to this. */
#define FIRST_REDUCTION 1e-4
/* It is then repeated with this reduction, until the sites' fields change by less than this fraction. */
#define SETTLING_REDUCTION 0.03
#define SETTLED 2e-3
/* How much of a step the sites may still lack after a quick solve; and the factor by which its tolerance then moves. */
#define TOLERATED_LAG 0.08
#define TIGHTENING 3.0
/* A gradient may be further off than the misfit. */
#define TOLERATED_GRADIENT_ERROR 0.1
#define LOOSEST_ADJOINT 0.03
enum { SOLVES_BETWEEN_TESTS = 8, MOST_TIGHTENINGS = 4 };

/* Arrays of solutions are [source][cell][function], filled up with zeros to whole blocks. */
struct giem_period {
    struct giem_cells cells;
    const struct giem_scheme *scheme;
    struct giem_green green;
    void *plan;
    size_t sources, width, blocks, unknowns, parameters;
    size_t site_fields; /* of one source */
    double tolerance;
    double *factored; /* each cell's parameter when the preconditioner was made; NULL before that */
    giem_complex *field;
    giem_complex *adjoint; /* as the solver left it */
    bool quick;
    size_t solves, gradients;
    uint64_t model;   /* the hash of the last parameters */
    double reduction; /* of the residual in a quick solve */
    double adjoint_reduction;
    giem_complex *last; /* the sites' fields at the last model */
};

static void require_solved(enum giem_gmres_status status, const struct giem_block_solution *block, double period,
                           double least_tolerance)
{
    if (status != GIEM_CONVERGED && !(giem_last_residual(block) <= least_tolerance))
        giem_fail("no convergence at the period %g s: the residual is %.2e after %zu iterations; raise solver's "
                  "max_iterations or tolerance",
                  period, giem_last_residual(block), block->history.iterations);
    giem_detail("%g s: %zu iterations", period, block->history.iterations);
    free(block->history.residual);
}

struct giem_period *giem_period_plan(const struct giem_sensing *setup, double period)
{
    struct giem_period *p = GIEM_NEW(struct giem_period, 1);
    const struct giem_anomaly *anomaly = &p->cells.anomaly;
    p->cells = giem_cells_of(setup, period);
    p->scheme = giem_scheme_for(&anomaly->grid);
    p->green = giem_green_of(anomaly);
    p->quick = setup->fidelity != GIEM_EXACT;
    p->tolerance = setup->settings.tolerance;
    p->reduction = FIRST_REDUCTION;
    p->adjoint_reduction = LOOSEST_ADJOINT;
    p->sources = setup->sources->count;
    p->blocks = (p->sources + GIEM_SOURCE_BLOCK - 1) / GIEM_SOURCE_BLOCK;
    p->width = (p->sources + p->blocks - 1) / p->blocks;
    p->unknowns = giem_unknowns(anomaly);
    p->parameters = giem_parameter_count(setup->mesh);
    p->site_fields = setup->sites->count * GIEM_FIELDS;
    struct giem_period_setup own = {.anomaly = anomaly,
                                    .green = &p->green,
                                    .sources = setup->sources,
                                    .width = p->width,
                                    .settings = setup->settings,
                                    .memory = setup->memory,
                                    .silent = true,
                                    .sites = setup->sites,
                                    .fidelity = setup->fidelity};
    if (p->quick && !giem_has_relief(&anomaly->ground)) own.settings.single = GIEM_YES;
    p->plan = p->scheme->plan(&own);
    const size_t padded = p->blocks * p->width;
    p->field = GIEM_NEW(giem_complex, padded * p->unknowns);
    p->adjoint = GIEM_NEW(giem_complex, padded * p->unknowns);
    p->last = GIEM_NEW(giem_complex, padded * p->site_fields);
    giem_detail("%g s: %zu x %zu x %zu cells, operator %s", period, anomaly->grid.cells[0], anomaly->grid.cells[1],
                anomaly->grid.cells[2], giem_method_names[anomaly->grid.method]);
    return p;
}

void giem_period_free(struct giem_period *p)
{
    if (!p) return;
    p->scheme->release(p->plan);
    giem_green_free(&p->green);
    giem_cells_free(&p->cells);
    void *const arrays[] = {p->factored, p->field, p->adjoint, p->last, p};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

/* Returns whether any conductivity has changed. */
static bool set_model(struct giem_period *p, const double *parameters)
{
    const uint32_t *parameter = p->cells.parameter;
    bool stale = !p->factored;
    const uint64_t model = giem_hash(0, parameters, p->parameters * sizeof *parameters);
    if (p->factored && model == p->model) return false;
    p->model = model;
    giem_cells_set(&p->cells, parameters);
    for (size_t n = 0; n < p->cells.anomaly.count && !stale; n++)
        stale = parameter[n] != GIEM_NO_PARAMETER && fabs(parameters[parameter[n]] - p->factored[n]) > STALE;
    p->scheme->set_model(p->plan, stale);
    if (!stale) return true;
    if (!p->factored) p->factored = GIEM_NEW(double, p->cells.anomaly.count);
    for (size_t n = 0; n < p->cells.anomaly.count; n++)
        if (parameter[n] != GIEM_NO_PARAMETER) p->factored[n] = parameters[parameter[n]];
    return true;
}

static void solve_drive(const struct giem_period *p, struct giem_drive *drive, giem_complex *field, bool guessed)
{
    const double reduction = drive->current ? p->adjoint_reduction : p->reduction;
    struct giem_block_solution block = {.count = p->width,
                                        .field = field,
                                        .tolerance = p->quick ? QUICK_FLOOR : fmin(AIM, p->tolerance),
                                        .reduction = p->quick ? reduction : 0,
                                        .guessed = guessed};
    require_solved(p->scheme->solve(p->plan, drive, &block), &block, p->cells.anomaly.period,
                   p->quick ? HUGE_VAL : p->tolerance);
}

static struct giem_range sources_of(const struct giem_period *p, size_t block)
{
    return (struct giem_range){block * p->width, giem_min(p->width, p->sources - block * p->width)};
}

/* Writes one block's fields at the sites among those of all sources. */
static void observe(const struct giem_period *p, size_t block, const struct giem_drive *drive,
                    const giem_complex *field, giem_complex *fields)
{
    const struct giem_range sources = sources_of(p, block);
    giem_complex *own = GIEM_NEW(giem_complex, p->width * p->site_fields);
    p->scheme->observe(p->plan, drive, field, own);
    memcpy(fields + sources.first * p->site_fields, own, sources.count * p->site_fields * sizeof *own);
    free(own);
}

static void solve_sources(struct giem_period *p, giem_complex *fields)
{
    for (size_t b = 0; b < p->blocks; b++) {
        giem_complex *field = p->field + b * p->width * p->unknowns;
        struct giem_drive drive = p->scheme->form_sources(p->plan, sources_of(p, b));
        solve_drive(p, &drive, field, p->solves > 0);
        observe(p, b, &drive, field, fields);
        giem_drive_free(&drive);
    }
}

/* The root of the summed squares of the relative changes of each E and each H. */
static double change_between(const struct giem_period *p, const giem_complex *from, const giem_complex *to)
{
    double sum = 0;
    for (size_t first = 0; first < p->sources * p->site_fields; first += 3) {
        double change = 0, size = 0;
        for (size_t i = first; i < first + 3; i++) {
            change += giem_norm2(to[i] - from[i]);
            size += giem_norm2(to[i]);
        }
        if (size > 0) sum += change / size;
    }
    return sqrt(sum);
}

/* What a repeated solve changed, and what it may change. */
struct lag {
    double found, allowed;
};

/* Tightens a reduction that left too much undone. Only the first repeat shows that one was needlessly tight. */
static double adapted(double reduction, double loosest, struct lag lag, bool is_first)
{
    if (is_first && TIGHTENING * lag.found < lag.allowed) return fmin(2 * reduction, loosest);
    if (lag.found <= lag.allowed) return reduction;
    const double factor = lag.found > TIGHTENING * lag.allowed ? TIGHTENING * TIGHTENING : TIGHTENING;
    return fmax(reduction / factor, FIRST_REDUCTION);
}

/* Beside a good conductor the sites settle long after the residual has begun to fall. A second solve shows how much the
 * first left undone, and so which tolerance this model needs. */
static void test_tolerance(struct giem_period *p, giem_complex *fields)
{
    for (size_t n = 0; n < MOST_TIGHTENINGS; n++) {
        giem_complex *first = giem_duplicate(fields, p->sources * p->site_fields, sizeof *fields);
        solve_sources(p, fields);
        const struct lag lag = {change_between(p, first, fields), TOLERATED_LAG * change_between(p, p->last, fields)};
        free(first);
        p->reduction = adapted(p->reduction, p->tolerance, lag, n == 0);
        if (lag.found <= lag.allowed) break;
    }
    giem_detail("%g s: each solve brings the residual down to %.2g", p->cells.anomaly.period, p->reduction);
}

/* All later solves are measured against the first, so that one goes on until the sites have settled. */
static void settle(struct giem_period *p, giem_complex *fields)
{
    const double allowed = SETTLED * sqrt((double)(p->sources * p->site_fields) / 3);
    for (size_t n = 0; n < MOST_TIGHTENINGS; n++) {
        memcpy(p->last, fields, p->sources * p->site_fields * sizeof *fields);
        p->reduction = SETTLING_REDUCTION;
        solve_sources(p, fields);
        if (change_between(p, p->last, fields) < allowed) break;
    }
    p->reduction = p->tolerance;
}

void giem_period_fields(struct giem_period *p, const double *parameters, giem_complex *fields)
{
    const bool moved = set_model(p, parameters);
    solve_sources(p, fields);
    if (!moved && p->solves) return;
    p->solves++;
    if (p->quick && p->solves == 1) settle(p, fields);
    if (p->quick && p->solves % SOLVES_BETWEEN_TESTS == 2) test_tolerance(p, fields);
    memcpy(p->last, fields, p->sources * p->site_fields * sizeof *fields);
}

void giem_period_tighten(struct giem_period *p, double tolerance)
{
    const double factor = tolerance / p->tolerance;
    p->reduction = fmax(factor * p->reduction, FIRST_REDUCTION);
    p->adjoint_reduction = fmax(factor * p->adjoint_reduction, FIRST_REDUCTION);
    p->tolerance = tolerance;
}

void giem_period_change(struct giem_period *p, const double *change, giem_complex *fields)
{
    const size_t size = p->width * p->unknowns, cells = p->cells.anomaly.count;
    double *by_cell = GIEM_NEW(double, cells);
    for (size_t n = 0; n < cells; n++)
        if (p->cells.parameter[n] != GIEM_NO_PARAMETER) by_cell[n] = change[p->cells.parameter[n]];
    for (size_t b = 0; b < p->blocks; b++) {
        giem_complex *field = GIEM_NEW(giem_complex, size);
        struct giem_drive drive = p->scheme->form_change(p->plan, sources_of(p, b), p->field + b * size, by_cell);
        solve_drive(p, &drive, field, false);
        observe(p, b, &drive, field, fields);
        giem_drive_free(&drive);
        free(field);
    }
    free(by_cell);
}

/* The weights fill whole blocks. A quick solve starts from the last adjoint field. */
static double *new_gradient(struct giem_period *p, const giem_complex *weights)
{
    double *gradient = GIEM_NEW(double, p->parameters);
    giem_complex *by_cell = GIEM_NEW(giem_complex, p->cells.anomaly.count);
    for (size_t b = 0; b < p->blocks; b++) {
        const struct giem_range sources = sources_of(p, b);
        struct giem_drive drive = p->scheme->form_adjoint(p->plan, weights + sources.first * p->site_fields);
        solve_drive(p, &drive, p->adjoint + sources.first * p->unknowns, p->quick && p->gradients > 0);
        for (size_t s = sources.first; s < sources.first + sources.count; s++) {
            const struct giem_pairing pairing = {s, p->field + s * p->unknowns, &drive, s - sources.first,
                                                 p->adjoint + s * p->unknowns};
            p->scheme->gradient(p->plan, &pairing, by_cell);
            for (size_t n = 0; n < p->cells.anomaly.count; n++)
                if (giem_counts_in_gradient(&p->cells, n)) gradient[p->cells.parameter[n]] += creal(by_cell[n]);
        }
        giem_drive_free(&drive);
    }
    free(by_cell);
    return gradient;
}

/* The adjoint's tolerance is also found by solving again. Replaces the gradient by the better one. */
static void test_adjoint_tolerance(struct giem_period *p, const giem_complex *weights, double **gradient)
{
    for (size_t n = 0; n < MOST_TIGHTENINGS; n++) {
        double *better = new_gradient(p, weights), squared_lag = 0, squared_size = 0;
        for (size_t m = 0; m < p->parameters; m++) {
            squared_lag += pow(better[m] - (*gradient)[m], 2);
            squared_size += pow(better[m], 2);
        }
        free(*gradient);
        *gradient = better;
        const struct lag lag = {sqrt(squared_lag), TOLERATED_GRADIENT_ERROR * sqrt(squared_size)};
        p->adjoint_reduction = adapted(p->adjoint_reduction, LOOSEST_ADJOINT, lag, n == 0);
        if (lag.found <= lag.allowed) break;
    }
    giem_detail("%g s: each adjoint solve brings the residual down to %.2g", p->cells.anomaly.period,
                p->adjoint_reduction);
}

double *giem_period_gradient(struct giem_period *p, const giem_complex *weights)
{
    giem_complex *padded = GIEM_NEW(giem_complex, p->blocks * p->width * p->site_fields);
    memcpy(padded, weights, p->sources * p->site_fields * sizeof *padded);
    double *gradient = new_gradient(p, padded);
    p->gradients++;
    if (p->quick && p->gradients % SOLVES_BETWEEN_TESTS == 1) test_adjoint_tolerance(p, padded, &gradient);
    free(padded);
    return gradient;
}

void giem_period_rows(struct giem_period *p, const size_t *field, size_t count, giem_complex *rows)
{
    giem_complex *weights = GIEM_NEW(giem_complex, p->width * p->site_fields),
                 *adjoint = GIEM_NEW(giem_complex, p->width * p->unknowns),
                 *by_cell = GIEM_NEW(giem_complex, p->cells.anomaly.count);
    giem_clear(rows, count * p->sources * p->parameters);
    for (size_t first = 0; first < count; first += p->width) {
        const size_t block = giem_min(p->width, count - first);
        giem_clear(weights, p->width * p->site_fields);
        for (size_t i = 0; i < block; i++) weights[i * p->site_fields + field[first + i]] = 1;
        struct giem_drive drive = p->scheme->form_adjoint(p->plan, weights);
        solve_drive(p, &drive, adjoint, false);
        for (size_t i = 0; i < block; i++)
            for (size_t s = 0; s < p->sources; s++) {
                giem_complex *row = rows + ((first + i) * p->sources + s) * p->parameters;
                const struct giem_pairing pairing = {s, p->field + s * p->unknowns, &drive, i,
                                                     adjoint + i * p->unknowns};
                p->scheme->gradient(p->plan, &pairing, by_cell);
                for (size_t n = 0; n < p->cells.anomaly.count; n++)
                    if (p->cells.parameter[n] != GIEM_NO_PARAMETER) row[p->cells.parameter[n]] += by_cell[n];
            }
        giem_drive_free(&drive);
    }
    free(weights);
    free(adjoint);
    free(by_cell);
}

void giem_fields_as_run(const struct giem_sensing *setup, double period, giem_complex *fields)
{
    const struct giem_design design = {setup->earth, setup->wish, setup->sources,
                                       setup->sites, period,      GIEM_USUAL_LEVEL};
    struct giem_anomaly anomaly = giem_anomaly_of(setup->earth, giem_design_grid(&design).grid, period);
    const struct giem_scheme *scheme = giem_scheme_for(&anomaly.grid);
    struct giem_green green = giem_green_of(&anomaly);
    const size_t sources = setup->sources->count, site_fields = setup->sites->count * GIEM_FIELDS;
    const size_t width = giem_min(sources, GIEM_SOURCE_BLOCK);
    void *plan = scheme->plan(&(struct giem_period_setup){.anomaly = &anomaly,
                                                          .green = &green,
                                                          .sources = setup->sources,
                                                          .width = width,
                                                          .settings = setup->settings,
                                                          .memory = setup->memory,
                                                          .silent = true});
    scheme->set_model(plan, true);
    giem_complex *field = GIEM_NEW(giem_complex, width * giem_unknowns(&anomaly));
    for (size_t b = 0; b * GIEM_SOURCE_BLOCK < sources; b++) {
        const struct giem_range range = giem_source_block(b, sources);
        struct giem_block_solution block = {
            .sources = setup->sources->source + range.first, .count = range.count, .field = field};
        struct giem_drive drive = scheme->form_sources(plan, range);
        require_solved(scheme->solve(plan, &drive, &block), &block, period, 0);
        giem_drive_free(&drive);
        struct giem_site_fields at_sites = scheme->fields(
            &(struct giem_sighting){setup->earth, &anomaly, block.sources, block.count, field, setup->sites, false});
        memcpy(fields + range.first * site_fields, at_sites.total, range.count * site_fields * sizeof *fields);
        giem_site_fields_free(&at_sites);
    }
    free(field);
    scheme->release(plan);
    giem_green_free(&green);
    giem_anomaly_free(&anomaly);
}
