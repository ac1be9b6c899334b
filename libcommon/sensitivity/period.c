#include "sensitivity/period.h"

#include <string.h>

#include "scheme/scheme.h"
#include "support/memory.h"

/* A difference of responses loses digits. An exact solve aims for this, and fails only short of the case's tolerance.
 */
#define EXACT_TOLERANCE 1e-12

/* Arrays of solutions are [source][cell][function], filled up with zeros to whole blocks. */
struct giem_period {
    struct giem_period_problem problem;
    struct giem_anomaly anomaly; /* the cells', at this period */
    const struct giem_scheme *scheme;
    struct giem_green green;
    void *plan;
    struct giem_sources placed; /* the setup's, with their shares in these cells */
    struct giem_failure failure;
    size_t sources, width, blocks, unknowns;
    size_t site_fields; /* of one source */
    struct giem_solutions own, *solutions;
};

static struct giem_range sources_of(const struct giem_period *p, size_t block)
{
    return (struct giem_range){block * p->width, giem_min(p->width, p->sources - block * p->width)};
}

static double exact_tolerance(const struct giem_period *p)
{
    return fmin(EXACT_TOLERANCE, p->problem.setup->settings.tolerance);
}

/* The block has its field and its tolerance, and says whether that is guessed. */
static void solve_drive(struct giem_period *p, struct giem_drive *drive, struct giem_block_solution block)
{
    const struct giem_sensing *setup = p->problem.setup;
    if (p->failure.cause) return;
    block.sources = p->placed.source + drive->sources.first;
    block.count = setup->mesh ? p->width : drive->sources.count;
    const enum giem_gmres_status status = p->scheme->solve(p->plan, drive, &block);
    const bool aimed_past =
        block.tolerance == EXACT_TOLERANCE && giem_last_residual(&block) <= setup->settings.tolerance;
    if (status != GIEM_CONVERGED && !aimed_past)
        p->failure = (struct giem_failure){GIEM_NO_CONVERGENCE, p->anomaly.period, giem_last_residual(&block),
                                           block.history.iterations};
    giem_detail("%g s: %zu iterations%s", p->anomaly.period, block.history.iterations,
                drive->is_adjoint ? " for the adjoint" : "");
    free(block.history.residual);
}

/* Writes one block's fields at the sites among those of all sources. */
static void observe(const struct giem_period *p, struct giem_range sources, const struct giem_drive *drive,
                    const giem_complex *field, giem_complex *fields)
{
    const struct giem_sensing *setup = p->problem.setup;
    struct giem_site_fields own = {0};
    if (setup->mesh) {
        own.total = GIEM_NEW(giem_complex, p->width * p->site_fields);
        p->scheme->observe(p->plan, drive, field, own.total);
    } else {
        own = p->scheme->fields(&(struct giem_sighting){p->problem.cells->shapes, &p->anomaly,
                                                        p->placed.source + sources.first, sources.count, field,
                                                        setup->sites, false, &p->placed});
    }
    memcpy(fields + sources.first * p->site_fields, own.total, sources.count * p->site_fields * sizeof *fields);
    giem_site_fields_free(&own);
}

/* The Galerkin equation's grid follows the model, so the last solutions may be those of other cells. */
static void take_solutions(struct giem_period *p)
{
    struct giem_solutions *solutions = p->solutions = p->problem.last ? p->problem.last : &p->own;
    if (giem_team_max(solutions->unknowns != p->unknowns) == 0) return;
    free(solutions->field);
    solutions->field = NULL;
    solutions->unknowns = p->unknowns;
}

/* A share that changed with the parameters would have a derivative of its own. So a source on the mesh is wholly in the
 * cells, whatever they conduct now. Returns whether the cells can take the survey. */
static bool place_survey(struct giem_period *p)
{
    const struct giem_sensing *setup = p->problem.setup;
    const size_t count = setup->sources->count;
    p->placed = (struct giem_sources){count, giem_duplicate(setup->sources->source, count, sizeof(struct giem_source))};
    if (p->scheme->place_sources) p->scheme->place_sources(&p->anomaly, &p->placed);
    for (size_t s = 0; s < count; s++)
        if (setup->mesh && p->anomaly.grid.all_active && giem_stands_on_mesh(&p->placed.source[s], setup->mesh))
            p->placed.source[s].in_cells = 1;
    char *objection = p->scheme->objection(&p->anomaly, &p->placed, setup->sites);
    if (!objection) return true;
    giem_warn(GIEM_NOWHERE, "%s", objection);
    free(objection);
    p->failure = (struct giem_failure){.cause = GIEM_OUTSIDE_CELLS, .period = p->anomaly.period};
    return false;
}

struct giem_period *giem_period_solve(const struct giem_period_problem *problem, giem_complex *fields)
{
    const struct giem_sensing *setup = problem->setup;
    struct giem_period *p = GIEM_NEW(struct giem_period, 1);
    p->problem = *problem;
    p->anomaly = problem->cells->anomaly;
    p->anomaly.period = problem->seconds;
    p->scheme = giem_scheme_for(&p->anomaly.grid);
    if (!place_survey(p)) return p;
    p->green = giem_green_of(&p->anomaly);
    p->sources = setup->sources->count;
    p->blocks = (p->sources + GIEM_SOURCE_BLOCK - 1) / GIEM_SOURCE_BLOCK;
    p->width = (p->sources + p->blocks - 1) / p->blocks;
    p->unknowns = giem_unknowns(&p->anomaly);
    p->site_fields = setup->sites->count * GIEM_FIELDS;
    p->plan = p->scheme->plan(&(struct giem_period_setup){.anomaly = &p->anomaly,
                                                          .green = &p->green,
                                                          .sources = &p->placed,
                                                          .width = p->width,
                                                          .settings = setup->settings,
                                                          .memory = problem->memory,
                                                          .silent = true,
                                                          .factors = problem->factors,
                                                          .watched = setup->sites,
                                                          .sites = setup->mesh ? setup->sites : NULL,
                                                          .shapes = problem->cells->shapes});
    take_solutions(p);
    const bool guessed = p->solutions->field;
    if (!guessed) p->solutions->field = GIEM_NEW(giem_complex, p->blocks * p->width * p->unknowns);
    for (size_t b = 0; b < p->blocks; b++) {
        giem_complex *field = p->solutions->field + b * p->width * p->unknowns;
        struct giem_drive drive = p->scheme->form_sources(p->plan, sources_of(p, b));
        solve_drive(p, &drive,
                    (struct giem_block_solution){.field = field,
                                                 .tolerance = setup->exact ? exact_tolerance(p) : 0,
                                                 .guessed = guessed,
                                                 .is_short = guessed});
        observe(p, sources_of(p, b), &drive, field, fields);
        giem_drive_free(&drive);
    }
    return p;
}

void giem_period_free(struct giem_period *p)
{
    if (p->plan) p->scheme->release(p->plan);
    free(p->placed.source);
    giem_green_free(&p->green);
    free(p->own.field);
    free(p);
}

struct giem_failure giem_period_failure(const struct giem_period *p) { return p->failure; }

void giem_period_change(struct giem_period *p, const double *change, giem_complex *fields)
{
    const struct giem_cells *cells = p->problem.cells;
    const size_t size = p->width * p->unknowns;
    double *by_cell = GIEM_NEW(double, p->anomaly.count);
    for (const struct giem_dependence *d = cells->dependence; d < cells->dependence + cells->dependences; d++)
        by_cell[d->cell] += d->share * change[d->parameter];
    for (size_t b = 0; b < p->blocks; b++) {
        giem_complex *field = GIEM_NEW(giem_complex, size);
        struct giem_drive drive =
            p->scheme->form_change(p->plan, sources_of(p, b), p->solutions->field + b * size, by_cell);
        solve_drive(p, &drive, (struct giem_block_solution){.field = field, .tolerance = exact_tolerance(p)});
        observe(p, sources_of(p, b), &drive, field, fields);
        giem_drive_free(&drive);
        free(field);
    }
    free(by_cell);
}

/* Adds the derivative by each parameter, for one source and one solution of a block of adjoints. */
static void add_derivatives(const struct giem_period *p, struct giem_pairing pairing, giem_complex *by_parameter)
{
    const struct giem_cells *cells = p->problem.cells;
    giem_complex *by_cell = giem_allocate_aligned(p->anomaly.count, sizeof *by_cell);
    pairing.field = p->solutions->field + pairing.source * p->unknowns;
    pairing.adjoint += pairing.place * p->unknowns;
    p->scheme->gradient(p->plan, &pairing, by_cell);
    for (const struct giem_dependence *d = cells->dependence; d < cells->dependence + cells->dependences; d++)
        by_parameter[d->parameter] += d->share * by_cell[d->cell];
    free(by_cell);
}

double *giem_period_gradient(struct giem_period *p, const giem_complex *weights, bool rough)
{
    const struct giem_sensing *setup = p->problem.setup;
    const size_t parameters = giem_parameter_count(setup->mesh), size = p->width * p->unknowns;
    const double tolerance = rough ? GIEM_ROUGH_OF_TOLERANCE * setup->settings.tolerance : exact_tolerance(p);
    giem_complex *sum = GIEM_NEW(giem_complex, parameters);
    for (size_t b = 0; b < p->blocks; b++) {
        const struct giem_range sources = sources_of(p, b);
        giem_complex *adjoint = GIEM_NEW(giem_complex, size), *own = GIEM_NEW(giem_complex, p->width * p->site_fields);
        memcpy(own, weights + sources.first * p->site_fields, sources.count * p->site_fields * sizeof *own);
        struct giem_drive drive = p->scheme->form_adjoint(p->plan, own);
        solve_drive(p, &drive,
                    (struct giem_block_solution){.field = adjoint, .tolerance = tolerance, .is_short = rough});
        for (size_t s = 0; s < sources.count; s++)
            add_derivatives(
                p, (struct giem_pairing){.source = sources.first + s, .drive = &drive, .place = s, .adjoint = adjoint},
                sum);
        giem_drive_free(&drive);
        free(own);
        free(adjoint);
    }
    double *gradient = GIEM_NEW(double, parameters);
    for (size_t m = 0; m < parameters; m++) gradient[m] = creal(sum[m]);
    free(sum);
    return gradient;
}

void giem_period_rows(struct giem_period *p, const size_t *field, size_t count, giem_complex *rows)
{
    const size_t parameters = giem_parameter_count(p->problem.setup->mesh);
    giem_clear(rows, count * p->sources * parameters);
    for (size_t first = 0; first < count; first += p->width) {
        const size_t block = giem_min(p->width, count - first);
        giem_complex *weights = GIEM_NEW(giem_complex, p->width * p->site_fields),
                     *adjoint = GIEM_NEW(giem_complex, p->width * p->unknowns);
        for (size_t i = 0; i < block; i++) weights[i * p->site_fields + field[first + i]] = 1;
        struct giem_drive drive = p->scheme->form_adjoint(p->plan, weights);
        solve_drive(p, &drive, (struct giem_block_solution){.field = adjoint, .tolerance = exact_tolerance(p)});
        for (size_t i = 0; i < block; i++)
            for (size_t s = 0; s < p->sources; s++)
                add_derivatives(p, (struct giem_pairing){.source = s, .drive = &drive, .place = i, .adjoint = adjoint},
                                rows + ((first + i) * p->sources + s) * parameters);
        giem_drive_free(&drive);
        free(weights);
        free(adjoint);
    }
}
