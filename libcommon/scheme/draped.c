/* The integral equation on a draped grid as a scheme. It has the staggered grid's Green's function, and takes any
 * sources. Of the derivatives it has the gradient, for plane waves. */
#include "draped/adjoint.h"
#include "draped/fields.h"
#include "draped/solver.h"
#include "layered/level.h"
#include "scheme/scheme.h"
#include "support/memory.h"

struct plan {
    struct giem_draped_solver solver;
    struct giem_receivers receivers; /* for derivatives */
};

/* The grid's z are levels, and not depths. */
static bool is_within_core(const struct giem_anomaly *anomaly, const double point[3])
{
    const struct giem_grid *grid = &anomaly->grid;
    const struct giem_knots knots =
        giem_knots_of(&grid->drape, &anomaly->ground, giem_ground_at(&anomaly->ground, point));
    const double level = giem_level_of_depth(&knots, point[2]);
    bool within = level < giem_grid_box(grid).high[2] && level > grid->edge[2][2];
    for (size_t axis = 0; axis < 2; axis++)
        within = within && point[axis] > grid->edge[axis][1] && point[axis] < grid->edge[axis][grid->cells[axis] - 1];
    return within;
}

static char *objection(const struct giem_anomaly *anomaly, const struct giem_sources *sources,
                       const struct giem_sites *sites)
{
    for (size_t s = 0; s < sources->count; s++)
        for (size_t p = 0; p < sources->source[s].points; p++)
            if (!is_within_core(anomaly, sources->source[s].point[p]))
                return giem_format("source %s lies outside the grid; make the model and the sources from the same case",
                                   sources->source[s].name);
    for (size_t n = 0; n < sites->count; n++)
        if (!is_within_core(anomaly, sites->point[n]))
            return giem_format("site %s lies outside the grid; make the model and the survey from the same case",
                               sites->name[n]);
    return NULL;
}

/* The whole grid is its one patch. There is none where the solves need no network. */
static struct giem_factors factor(const struct giem_anomaly *anomaly, struct giem_settings settings)
{
    struct giem_draped_solver solver = {.anomaly = anomaly, .settings = settings, .sources = GIEM_PAIR, .silent = true};
    giem_draped_solver_prepare(&solver, NULL);
    const struct giem_factors factors = {solver.network ? 1 : 0, solver.budget.single,
                                         GIEM_NEW(struct giem_network_factor, 1)};
    if (solver.network) {
        factors.factor->cholesky = solver.network->cholesky;
        solver.network->cholesky = NULL;
    }
    giem_draped_solver_free(&solver);
    return factors;
}

static void *plan(const struct giem_period_setup *setup)
{
    giem_keep_freed_memory();
    struct plan *p = GIEM_NEW(struct plan, 1);
    p->solver = (struct giem_draped_solver){.anomaly = setup->anomaly,
                                            .spectra = &setup->green->staggered,
                                            .sites = setup->watched,
                                            .settings = setup->settings,
                                            .sources = setup->sources->count,
                                            .memory = setup->memory,
                                            .silent = setup->silent};
    const bool given = setup->factors && setup->factors->patches;
    giem_draped_solver_prepare(&p->solver, given ? giem_cholesky_borrow(setup->factors->factor->cholesky) : NULL);
    if (setup->sites) p->receivers = giem_receivers_of(&p->solver.elements, setup->anomaly->period, setup->sites);
    return p;
}

static void release(void *self)
{
    struct plan *p = self;
    giem_receivers_free(&p->receivers);
    giem_draped_solver_free(&p->solver);
    free(p);
}

/* Each pair forms its own currents. */
static struct giem_drive form_sources(void *self, struct giem_range sources)
{
    (void)self;
    return (struct giem_drive){.sources = sources};
}

static enum giem_gmres_status solve(void *self, struct giem_drive *drive, struct giem_block_solution *block)
{
    const struct plan *p = self;
    if (drive->is_adjoint) return giem_draped_solve_for(&p->solver, (const giem_lanes *)drive->current, block);
    return giem_draped_solve(&p->solver, block);
}

static void observe(void *self, const struct giem_drive *drive, const giem_complex *field, giem_complex *at_sites)
{
    (void)drive;
    giem_read_receivers(&((const struct plan *)self)->receivers, field, at_sites);
}

static struct giem_drive form_adjoint(void *self, const giem_complex *weights)
{
    giem_lanes *current = giem_drive_receivers(&((const struct plan *)self)->receivers, weights);
    return (struct giem_drive){.current = (giem_complex *)current, .is_adjoint = true};
}

static void gradient(void *self, const struct giem_pairing *pairing, giem_complex *by_cell)
{
    giem_pair_solutions(&((const struct plan *)self)->solver.equation->real, pairing->field, pairing->adjoint, by_cell);
}

static struct giem_site_fields fields(const struct giem_sighting *sighting)
{
    const size_t site_fields = sighting->sites->count * GIEM_FIELDS;
    const struct giem_draped_sighting own = {sighting->anomaly, sighting->sources, sighting->count, sighting->sites,
                                             sighting->field};
    const struct giem_site_fields at_sites = {GIEM_NEW(giem_complex, sighting->count * site_fields),
                                              GIEM_NEW(giem_complex, sighting->count * site_fields)};
    giem_keep_freed_memory();
    if (sighting->swapped) giem_swapped_draped_fields(&own, at_sites.total);
    else giem_draped_fields(&own, at_sites.total);
    for (size_t s = 0; s < sighting->count; s++)
        giem_level_fields(sighting->anomaly, &sighting->sources[s], sighting->sites, at_sites.normal + s * site_fields);
    return at_sites;
}

static struct giem_stage_costs costs(const struct giem_workload *work, size_t sites)
{
    struct giem_stage_costs own = giem_staggered_scheme.costs(work, sites);
    own.fields.memory *= (double)giem_max(work->ranks, giem_min(work->threads, work->sources / GIEM_PAIR));
    own.network = 0;
    return own;
}

const struct giem_scheme giem_draped_scheme = {
    .factor = factor,
    .plan = plan,
    .release = release,
    .form_sources = form_sources,
    .solve = solve,
    .fields = fields,
    .objection = objection,
    .takes_survey = true,
    .observe = observe,
    .form_adjoint = form_adjoint,
    .gradient = gradient,
    .budget = giem_draped_budget,
    .costs = costs,
};
