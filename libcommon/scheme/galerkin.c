/* The paper's Galerkin equation as a scheme, by the FFT or by modes.
 *
 * With D = sigma_a - sigma_b, the solution obeys e - G D e = e0. A change of the model adds the current q = (dD) e, and
 * e changes by the field of q in the model. V G is symmetric, with V the cells' volumes. So a weighted sum of the
 * sites' fields changes by the sum of V a q over the cells, with a the adjoint field. */
#include <string.h>

#include "fields/embedded.h"
#include "fields/excitation.h"
#include "fields/weights.h"
#include "model/uncut.h"
#include "scheme/scheme.h"
#include "solve/solver.h"
#include "support/memory.h"

struct plan {
    struct giem_period_setup setup;
    struct giem_solver *solver;
    size_t unknowns;
    /* For derivatives. */
    struct giem_observer observer;
    size_t site_fields;                /* of one source */
    struct giem_weight_slopes *slopes; /* for each block of sources, once it has been observed */
};

static size_t block_count(const struct plan *p)
{
    return (p->setup.sources->count + p->setup.width - 1) / p->setup.width;
}

static char *objection(const struct giem_anomaly *anomaly, const struct giem_sources *sources,
                       const struct giem_sites *sites)
{
    (void)sites;
    for (size_t s = 0; s < sources->count; s++)
        if (giem_lacks_cells(anomaly, &sources->source[s]))
            return giem_format("source %s lies inside or touches a body of this model, whose cells were not made for "
                               "it; make the model and the sources from one case, and leave its grid to giem",
                               sources->source[s].name);
    return NULL;
}

static void prepare_derivatives(struct plan *p)
{
    const struct giem_period_setup *setup = &p->setup;
    p->site_fields = setup->sites->count * GIEM_FIELDS;
    p->observer = giem_observer_of(
        &(struct giem_watch){setup->anomaly, setup->shapes, setup->sites, setup->sources, setup->width});
    p->slopes = GIEM_NEW(struct giem_weight_slopes, block_count(p));
}

static void *plan(const struct giem_period_setup *setup)
{
    struct plan *p = GIEM_NEW(struct plan, 1);
    *p = (struct plan){.setup = *setup, .unknowns = giem_unknowns(setup->anomaly)};
    if (setup->sites) prepare_derivatives(p);
    p->solver = giem_solver_start(&(struct giem_problem){.anomaly = setup->anomaly,
                                                         .spectra = &setup->green->spectra,
                                                         .settings = setup->settings,
                                                         .sources = setup->width,
                                                         .memory = setup->memory,
                                                         .silent = setup->silent});
    return p;
}

static void release(void *self)
{
    struct plan *p = self;
    giem_solver_finish(p->solver);
    giem_observer_free(&p->observer);
    for (size_t b = 0; p->slopes && b < block_count(p); b++) giem_weight_slopes_free(&p->slopes[b]);
    free(p->slopes);
    free(p);
}

/* Without derivatives each source is solved once, and the solver forms its right side. */
static struct giem_drive form_sources(void *self, struct giem_range sources)
{
    const struct plan *p = self;
    struct giem_drive drive = {.sources = sources};
    if (!p->setup.sites) return drive;
    const struct giem_source *first = p->setup.sources->source + sources.first;
    giem_complex *currents = giem_currents_in_cells(p->setup.anomaly, first, sources.count);
    drive.incident = GIEM_NEW(giem_complex, p->setup.width * p->unknowns);
    giem_excite(p->setup.anomaly, first, sources.count, drive.incident);
    if (!currents) return drive;
    drive.current = GIEM_NEW(giem_complex, p->setup.width * p->unknowns);
    memcpy(drive.current, currents, sources.count * p->unknowns * sizeof *currents);
    free(currents);
    return drive;
}

/* current / (sigma_a + sigma_b), in place. */
static void divide_by_conductivity(const struct giem_anomaly *anomaly, giem_complex *values)
{
    const size_t functions = anomaly->grid.basis->count;
    const bool has_slopes = giem_has_slopes(anomaly->grid.basis);
    for (size_t n = 0; n < anomaly->count; n++)
        for (size_t axis = 0; axis < 3; axis++) {
            giem_complex *value = values + n * functions + axis;
            if (value[0] == 0 && (!has_slopes || value[3] == 0)) continue;
            const giem_complex host = anomaly->background[3 * (size_t)anomaly->cell[n].index[2] + axis];
            const struct giem_moments sigma = giem_conductivity_matrix(&anomaly->cell[n], axis);
            const giem_complex mean = sigma.mean + host, slope = sigma.slope + host;
            const giem_complex pair[2] = {value[0], has_slopes ? value[3] : 0};
            const giem_complex over_determinant = 1 / (mean * slope - sigma.cross * sigma.cross);
            value[0] = (slope * pair[0] - sigma.cross * pair[1]) * over_determinant;
            if (has_slopes) value[3] = (mean * pair[1] - sigma.cross * pair[0]) * over_determinant;
        }
}

/* In a conductor, the field G j of a current in the host is far larger than the true one, and would set too loose a
 * tolerance. So the solver gets w = e + k, with k = j / (sigma_a + sigma_b), whose incident field is k + G 2 sigma_b k.
 */
static enum giem_gmres_status solve_with_current(const struct plan *p, const struct giem_drive *drive,
                                                 struct giem_block_solution *block)
{
    const struct giem_anomaly *anomaly = p->setup.anomaly;
    const size_t functions = anomaly->grid.basis->count, size = block->count * p->unknowns;
    giem_complex *shift = giem_duplicate(drive->current, size, sizeof *shift), *incident = GIEM_NEW(giem_complex, size);
    for (size_t s = 0; s < block->count; s++) {
        giem_complex *k = shift + s * p->unknowns;
        divide_by_conductivity(anomaly, k);
        for (size_t n = 0; n < anomaly->count; n++)
            for (size_t f = 0; f < functions; f++)
                incident[s * p->unknowns + n * functions + f] =
                    2 * anomaly->background[3 * (size_t)anomaly->cell[n].index[2] + f % 3] * k[n * functions + f];
    }
    giem_solver_radiate(p->solver, incident, block->count);
    for (size_t i = 0; i < size; i++) {
        incident[i] = drive->incident[i] + (shift[i] + incident[i]);
        block->field[i] += shift[i];
    }
    const enum giem_gmres_status status = giem_solver_solve(p->solver, incident, block);
    for (size_t i = 0; i < size; i++) block->field[i] -= shift[i];
    free(shift);
    free(incident);
    return status;
}

static enum giem_gmres_status solve(void *self, struct giem_drive *drive, struct giem_block_solution *block)
{
    const struct plan *p = self;
    return drive->current ? solve_with_current(p, drive, block) : giem_solver_solve(p->solver, drive->incident, block);
}

static struct giem_site_fields fields(const struct giem_sighting *sighting)
{
    return giem_fields_at(
        &(struct giem_watch){sighting->anomaly, sighting->shapes, sighting->sites, sighting->all, sighting->count},
        sighting->sources, sighting->field);
}

static void observe(void *self, const struct giem_drive *drive, const giem_complex *field, giem_complex *at_sites)
{
    const struct plan *p = self;
    const struct giem_range sources = drive->sources;
    struct giem_read_values values = giem_take_readings(
        &p->observer,
        &(struct giem_solved){field, drive->current, p->setup.sources->source + sources.first, sources.count});
    if (drive->at_sites) memcpy(at_sites, drive->at_sites, p->setup.width * p->site_fields * sizeof *at_sites);
    giem_add_terms(&p->observer, &p->observer.terms, &values, p->setup.sites->count, at_sites);
    if (sources.count) {
        struct giem_weight_slopes *slopes = &p->slopes[sources.first / p->setup.width];
        giem_weight_slopes_free(slopes);
        *slopes = giem_slopes_of_weights(&p->observer, &values);
    }
    giem_read_values_free(&values);
}

static struct giem_drive form_adjoint(void *self, const giem_complex *weights)
{
    const struct plan *p = self;
    const size_t size = p->setup.width * p->unknowns;
    struct giem_drive drive = {.incident = GIEM_NEW(giem_complex, size),
                               .at_sites = giem_duplicate(weights, p->setup.width * p->site_fields, sizeof *weights),
                               .is_adjoint = true};
    if (giem_reads_coefficients(&p->observer)) drive.current = GIEM_NEW(giem_complex, size);
    giem_observe_transposed(&p->observer, weights, (struct giem_adjoint_source){drive.incident, drive.current});
    return drive;
}

static struct giem_drive form_change(void *self, struct giem_range sources, const giem_complex *field,
                                     const double *change)
{
    const struct plan *p = self;
    const struct giem_anomaly *anomaly = p->setup.anomaly;
    const size_t size = p->setup.width * p->unknowns, functions = anomaly->grid.basis->count;
    const struct giem_drive drive = {.incident = GIEM_NEW(giem_complex, size),
                                     .current = GIEM_NEW(giem_complex, size),
                                     .at_sites = GIEM_NEW(giem_complex, p->setup.width * p->site_fields)};
    const struct giem_weight_slopes *slopes = &p->slopes[sources.first / p->setup.width];
    for (size_t n = 0; n < slopes->count; n++) {
        const struct giem_weight_slope *slope = &slopes->slope[n];
        for (size_t s = 0; s < sources.count; s++)
            for (size_t f = 0; f < GIEM_FIELDS; f++)
                drive.at_sites[s * p->site_fields + slope->site * GIEM_FIELDS + f] +=
                    change[slope->cell] * slope->field[s * GIEM_FIELDS + f];
    }
    for (size_t s = 0; s < sources.count; s++)
        for (size_t n = 0; n < anomaly->count; n++) {
            const size_t first = s * p->unknowns + n * functions;
            giem_current_slope(anomaly, &anomaly->cell[n], field + first, drive.current + first);
            for (size_t f = 0; f < functions; f++) drive.current[first + f] *= change[n];
        }
    return drive;
}

/* V a . dJ/dm, and what the observer's own weights add. */
static void gradient(void *self, const struct giem_pairing *pairing, giem_complex *by_cell)
{
    const struct plan *p = self;
    const struct giem_anomaly *anomaly = p->setup.anomaly;
    const size_t functions = anomaly->grid.basis->count;
    for (size_t n = 0; n < anomaly->count; n++) {
        giem_complex slope[GIEM_MOST_FUNCTIONS], sum = 0;
        giem_current_slope(anomaly, &anomaly->cell[n], pairing->field + n * functions, slope);
        for (size_t f = 0; f < functions; f++) sum += pairing->adjoint[n * functions + f] * slope[f];
        by_cell[n] = giem_cell_volume(&anomaly->grid, anomaly->cell[n].index) * sum;
    }
    const struct giem_weight_slopes *slopes = &p->slopes[pairing->source / p->setup.width];
    const giem_complex *weights = pairing->drive->at_sites + pairing->place * p->site_fields;
    for (size_t n = 0; n < slopes->count; n++) {
        const struct giem_weight_slope *slope = &slopes->slope[n];
        for (size_t f = 0; f < GIEM_FIELDS; f++)
            by_cell[slope->cell] += weights[slope->site * GIEM_FIELDS + f] *
                                    slope->field[pairing->source % p->setup.width * GIEM_FIELDS + f];
    }
}

static struct giem_stage_costs costs(const struct giem_workload *work, size_t sites)
{
    const struct giem_grid *grid = work->grid;
    const struct giem_operator_type *type = giem_operator_for(grid);
    const size_t block = giem_min(work->sources, GIEM_SOURCE_BLOCK);
    const struct giem_operator_load load = {grid, block, work->ranks, work->threads};
    struct giem_stage_costs cost = {.hint = type->hint_cost(&load),
                                    .vint = giem_vint_cost(grid, type->sampling(grid)),
                                    .tensor = type->tensor_cost(&load),
                                    .fields = giem_fields_cost(&(struct giem_fields_load){
                                        grid, sites, work->sources, block, work->ranks, work->threads})};
    cost.tensor.memory = (double)work->ranks * (cost.tensor.memory + cost.hint.disk + cost.vint.disk);
    return cost;
}

const struct giem_scheme giem_galerkin_scheme = {
    .plan = plan,
    .release = release,
    .form_sources = form_sources,
    .solve = solve,
    .fields = fields,
    .place_sources = giem_find_shares_in_cells,
    .objection = objection,
    .warn_of_sites = giem_warn_of_sites,
    .observe = observe,
    .form_adjoint = form_adjoint,
    .form_change = form_change,
    .gradient = gradient,
    .budget = giem_budget_for,
    .costs = costs,
};
