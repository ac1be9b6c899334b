/* The integral equation on the staggered grid as a scheme. Its sources are the two plane waves, so every block is a
 * pair.
 *
 * A drive's current is that of staggered/radiator.h, on all edges, and its boundary is that of staggered/walls.h. With
 * a the voltages that the weights give as currents, a weighted sum of the sites' fields changes by the sum of a (dg) V
 * over the edges. The walls' own columns add a term of the same form. */
#include <string.h>

#include "layered/level.h"
#include "scheme/scheme.h"
#include "staggered/ground.h"
#include "staggered/sites.h"
#include "staggered/solver.h"
#include "support/memory.h"

/* One more product with G changes a site's E by several times its error. Past this change, giem warns. */
#define TOLERATED_CHANGE 0.03

struct plan {
    struct giem_period_setup setup;
    struct giem_edge_solver solver;
    struct giem_walls walls;
    giem_lanes *on_walls; /* the plane waves */
};

static struct giem_factors factor(const struct giem_anomaly *anomaly, struct giem_settings settings)
{
    if (settings.precondition == GIEM_NO) return (struct giem_factors){0};
    giem_keep_freed_memory();
    struct giem_edge_equation *equation = giem_edge_equation_plan(anomaly, NULL);
    giem_edge_equation_update(equation);
    const struct giem_factors factors = giem_factor_patches(equation, settings.single != GIEM_NO);
    giem_edge_equation_free(equation);
    return factors;
}

static char *objection(const struct giem_anomaly *anomaly, const struct giem_sources *sources,
                       const struct giem_sites *sites)
{
    if (sources->count != GIEM_PAIR || sources->source[0].type != GIEM_PLANE_WAVE)
        return giem_format(
            "the staggered grid takes only plane waves; make the model and the sources from the same case");
    for (size_t n = 0; n < sites->count; n++)
        if (!giem_is_within_walls(&anomaly->grid, sites->point[n]))
            return giem_format(
                "site %s lies outside the staggered grid; make the model and the survey from the same case",
                sites->name[n]);
    return NULL;
}

static void *plan(const struct giem_period_setup *setup)
{
    giem_keep_freed_memory();
    struct plan *p = GIEM_NEW(struct plan, 1);
    *p = (struct plan){.setup = *setup,
                       .solver = {.equation = giem_edge_equation_plan(setup->anomaly, &setup->green->staggered),
                                  .settings = setup->settings,
                                  .memory = setup->memory,
                                  .silent = setup->silent}};
    giem_edge_equation_update(p->solver.equation);
    giem_edge_solver_prepare(&p->solver, setup->factors);
    p->walls = giem_walls_of(p->solver.equation);
    p->on_walls = giem_plane_waves_on_walls(&p->walls, setup->sources->source);
    return p;
}

static void release(void *self)
{
    struct plan *p = self;
    giem_edge_solver_free(&p->solver);
    giem_edge_equation_free(p->solver.equation);
    giem_walls_free(&p->walls);
    free(p->on_walls);
    free(p);
}

static struct giem_drive form_sources(void *self, struct giem_range sources)
{
    const struct plan *p = self;
    const size_t values = (p->walls.columns + 1) * p->walls.planes;
    return (struct giem_drive){.sources = sources, .boundary = giem_duplicate(p->on_walls, values, sizeof(giem_lanes))};
}

/* The voltages on all edges: of the drive in the host, and of the solution's excess currents unless that is NULL. */
static giem_lanes *voltages_of(const struct giem_walls *walls, const struct giem_drive *drive,
                               const giem_complex *field)
{
    const struct giem_edge_equation *equation = walls->equation;
    const struct giem_yee *yee = &equation->yee;
    giem_lanes *values = giem_edge_values(yee);
    giem_complex *x = field ? GIEM_NEW(giem_complex, GIEM_PAIR * equation->length) : NULL;
    if (drive->current)
        memcpy(values, drive->current, yee->rows.count * yee->cells[0] * 3 * yee->cells[2] * sizeof *values);
    if (drive->boundary && !drive->is_adjoint)
        giem_add_wall_currents(walls, (const giem_lanes *)drive->boundary, values);
    if (field) giem_unknowns_of(equation, field, x);
    giem_radiate_all(equation, x, values);
    free(x);
    return values;
}

/* An adjoint's boundary holds the weights on the walls, and then becomes their adjoint field. */
static enum giem_gmres_status solve(void *self, struct giem_drive *drive, struct giem_block_solution *block)
{
    struct plan *p = self;
    giem_lanes *voltages = voltages_of(&p->walls, drive, NULL);
    giem_complex *right = GIEM_NEW(giem_complex, GIEM_PAIR * p->solver.equation->length);
    giem_weigh_voltages(p->solver.equation, voltages, right);
    free(voltages);
    const enum giem_gmres_status status = giem_edge_solve(&p->solver, right, block);
    free(right);
    if (!drive->is_adjoint) return status;
    voltages = voltages_of(&p->walls, drive, block->field);
    giem_solve_wall_adjoint(&p->walls, voltages, (giem_lanes *)drive->boundary);
    free(voltages);
    return status;
}

static struct giem_yee_place edge_of(const struct giem_yee *yee, const struct giem_cell *cell, size_t axis)
{
    return (struct giem_yee_place){axis, {cell->index[0], cell->index[1], yee->air + cell->index[2]}};
}

/* H is the curl of the integral over the solution's currents, which is smooth even in thin layers. E is the solution's
 * own, and in the air the integral's. Unless it is NULL, `by_integral` gets the integral's E everywhere. */
static void read_sites(const struct giem_walls *walls, const struct giem_drive *drive, const giem_complex *field,
                       const struct giem_sites *sites, giem_complex *at_sites, giem_complex *by_integral)
{
    const struct giem_yee *yee = &walls->equation->yee;
    const struct giem_anomaly *anomaly = walls->equation->anomaly;
    const struct giem_edge_field edges = {walls, voltages_of(walls, drive, field), (giem_lanes *)drive->boundary};
    giem_read_at_sites(&edges, sites, true, at_sites);
    if (by_integral) giem_read_at_sites(&edges, sites, false, by_integral);
#pragma omp parallel for
    for (size_t n = 0; n < anomaly->count; n += yee->nz)
        for (size_t axis = 0; axis < 3; axis++) {
            struct giem_yee_place edge = edge_of(yee, &anomaly->cell[n], axis);
            giem_lanes *voltage = giem_edge_value(yee, edges.inner, edge);
            if (!voltage) continue;
            for (size_t k = 0; k < yee->nz; k++, edge.index[2]++)
                voltage[k] =
                    yee->width[axis][edge.index[axis]] *
                    giem_load_pair(field, (struct giem_places){0, 3 * anomaly->count}, 3 * (n + k) + axis, false);
        }
    giem_read_at_sites(&edges, sites, false, at_sites);
    free(edges.inner);
}

/* The solver looks after the ground. Far beneath it the field may be weaker than what the tolerance leaves. */
static void warn_of_weak_fields(const struct giem_sighting *sighting, const giem_complex *total,
                                const giem_complex *by_integral)
{
    const struct giem_sites *sites = sighting->sites;
    size_t count = 0, first = 0;
    for (size_t n = sites->count; n-- > 0;) {
        double change = 0, size = 0;
        for (size_t s = 0; s < GIEM_PAIR; s++)
            for (size_t f = GIEM_EX; f <= GIEM_EY; f++) {
                const size_t at = (s * sites->count + n) * GIEM_FIELDS + f;
                change += giem_norm2(by_integral[at] - total[at]);
                size += giem_norm2(total[at]);
            }
        if (change <= TOLERATED_CHANGE * TOLERATED_CHANGE * size) continue;
        count++;
        first = n;
    }
    if (count)
        giem_warn(
            GIEM_NOWHERE,
            "at %s the field is so weak at %zu site(s), first %s, that the solver's tolerance may leave it off by "
            "several per cent or more; lower solver's tolerance, or leave that site out at this %s",
            giem_period_text(sighting->anomaly->period).text, count, sites->name[first], giem_period_word());
}

/* The solver has not looked at these. */
static void warn_of_voids(const struct giem_edge_equation *equation, const struct giem_sites *sites)
{
    const struct giem_grid *grid = &equation->anomaly->grid;
    double last = 0;
    for (size_t n = 0; n < sites->count; n++) {
        const size_t i = giem_cell_at(grid, 0, sites->point[n][0]), j = giem_cell_at(grid, 1, sites->point[n][1]);
        if (giem_overlap_of(equation->yee.rows, (struct giem_range){j, 1}).count && giem_is_on_void(equation, i, j))
            last = (double)n + 1;
    }
    last = giem_team_max(last);
    if (last > 0)
        giem_warn(
            GIEM_NOWHERE,
            "site %s, and perhaps others, stands on cells that resist over a thousand times more than their layer. At "
            "%s its E may be off by a per cent or more, unless the case has 'solver: {tolerance: 1e-8}'",
            sites->name[(size_t)last - 1], giem_period_text(equation->anomaly->period).text);
}

static struct giem_site_fields fields(const struct giem_sighting *sighting)
{
    const struct giem_anomaly *anomaly = sighting->anomaly;
    const size_t site_fields = sighting->sites->count * GIEM_FIELDS;
    giem_keep_freed_memory();
    struct giem_green green = giem_green_of(anomaly);
    struct giem_edge_equation *equation = giem_edge_equation_plan(anomaly, &green.staggered);
    giem_edge_equation_update(equation);
    struct giem_walls walls = giem_walls_of(equation);
    struct giem_drive drive = {.boundary = (giem_complex *)giem_plane_waves_on_walls(&walls, sighting->sources)};
    const struct giem_site_fields at_sites = {GIEM_NEW(giem_complex, GIEM_PAIR * site_fields),
                                              GIEM_NEW(giem_complex, GIEM_PAIR * site_fields)};
    giem_complex *by_integral = GIEM_NEW(giem_complex, GIEM_PAIR * site_fields);
    read_sites(&walls, &drive, sighting->field, sighting->sites, at_sites.total, by_integral);
    warn_of_weak_fields(sighting, at_sites.total, by_integral);
    warn_of_voids(equation, sighting->sites);
    for (size_t s = 0; s < GIEM_PAIR; s++)
        giem_level_fields(anomaly, &sighting->sources[s], sighting->sites, at_sites.normal + s * site_fields);
    free(by_integral);
    giem_drive_free(&drive);
    giem_walls_free(&walls);
    giem_edge_equation_free(equation);
    giem_green_free(&green);
    return at_sites;
}

static void observe(void *self, const struct giem_drive *drive, const giem_complex *field, giem_complex *at_sites)
{
    const struct plan *p = self;
    read_sites(&p->walls, drive, field, p->setup.sites, at_sites, NULL);
}

static struct giem_drive form_adjoint(void *self, const giem_complex *weights)
{
    const struct plan *p = self;
    const struct giem_edge_field edges = {&p->walls, giem_edge_values(&p->solver.equation->yee),
                                          giem_wall_values(&p->walls)};
    giem_spread_from_sites(&edges, p->setup.sites, weights);
    return (struct giem_drive){
        .current = (giem_complex *)edges.inner, .boundary = (giem_complex *)edges.outer, .is_adjoint = true};
}

enum { EDGES_ALONG_AXIS = 4 };

/* One of a cell's four edges along an axis. Returns the cell that stands for it, or the count of cells in a wall. */
static size_t edge_around(const struct giem_yee *yee, const struct giem_cell *cell, size_t axis, size_t corner,
                          struct giem_yee_place *edge)
{
    *edge = edge_of(yee, cell, axis);
    edge->index[(axis + 1) % 3] += corner % 2;
    edge->index[(axis + 2) % 3] += corner / 2;
    const size_t *index = edge->index, *cells = yee->cells;
    if (index[0] == cells[0] || index[1] == cells[1] || index[2] == cells[2]) return cells[0] * cells[1] * yee->nz;
    return (index[1] * cells[0] + index[0]) * yee->nz + index[2] - yee->air;
}

static struct giem_drive form_change(void *self, struct giem_range sources, const giem_complex *field,
                                     const double *change)
{
    const struct plan *p = self;
    const struct giem_edge_equation *equation = p->solver.equation;
    const struct giem_anomaly *anomaly = equation->anomaly;
    giem_lanes *currents = giem_edge_values(&equation->yee);
    (void)sources;
    for (size_t n = 0; n < anomaly->count; n++)
        for (size_t axis = 0; axis < 3; axis++) {
            const struct giem_cell *cell = &anomaly->cell[n];
            const giem_complex factor =
                change[n] * giem_quarter_of(equation, cell, axis) * giem_width(&anomaly->grid, axis, cell->index[axis]);
            if (factor == 0) continue;
            for (size_t corner = 0; corner < EDGES_ALONG_AXIS; corner++) {
                struct giem_yee_place edge;
                const size_t own = edge_around(&equation->yee, cell, axis, corner, &edge);
                if (own == anomaly->count) continue;
                const giem_lanes e =
                    giem_load_pair(field, (struct giem_places){0, equation->length}, 3 * own + axis, false);
                giem_add_edge_current(&equation->yee, currents, edge, giem_lanes_times(factor, e));
            }
        }
    return (struct giem_drive){.current = (giem_complex *)currents,
                               .boundary = (giem_complex *)giem_wall_change(&p->walls, p->on_walls, change)};
}

/* The adjoint's E times the solution's on each edge, as [y][x][z][axis]. It has a rim of zeros on the far walls and the
 * bottom, and after this rank's rows the next. */
static giem_complex *edge_products(const struct giem_yee *yee, const struct giem_pairing *pairing)
{
    const size_t nx = yee->cells[0], nz = yee->nz, in_row = 3 * (nx + 1) * (nz + 1);
    giem_complex *product = GIEM_NEW(giem_complex, (yee->rows.count + 1) * in_row);
#pragma omp parallel for
    for (size_t j = 0; j < yee->rows.count; j++)
        for (size_t i = 0; i < nx; i++)
            for (size_t n = 0, first = 3 * (j * nx + i) * nz; n < 3 * nz; n++)
                product[j * in_row + 3 * i * (nz + 1) + n] = pairing->adjoint[first + n] * pairing->field[first + n];
    giem_pass_row_back(yee, product, product + yee->rows.count * in_row, in_row * sizeof *product);
    return product;
}

static void gradient(void *self, const struct giem_pairing *pairing, giem_complex *by_cell)
{
    const struct plan *p = self;
    const struct giem_yee *yee = &p->solver.equation->yee;
    const struct giem_anomaly *anomaly = p->solver.equation->anomaly;
    const size_t step[3] = {3 * (yee->nz + 1), 3 * (yee->cells[0] + 1) * (yee->nz + 1), 3};
    giem_complex *product = edge_products(yee, pairing);
#pragma omp parallel for
    for (size_t n = 0; n < anomaly->count; n++) {
        const struct giem_cell *cell = &anomaly->cell[n];
        const giem_complex *own = product + cell->index[0] * step[0] + (cell->index[1] - yee->rows.first) * step[1] +
                                  cell->index[2] * step[2];
        giem_complex sum = 0;
        for (size_t axis = 0; axis < 3; axis++, own++) {
            const size_t a = step[(axis + 1) % 3], b = step[(axis + 2) % 3];
            sum += giem_staggered_conductivity(cell->sigma[axis]) * (own[0] + own[a] + own[b] + own[a + b]);
        }
        by_cell[n] = sum * giem_cell_volume(&anomaly->grid, cell->index) / EDGES_ALONG_AXIS;
    }
    free(product);
    giem_add_wall_gradient(&p->walls, p->on_walls, pairing->source, (const giem_lanes *)pairing->drive->boundary,
                           pairing->place, by_cell);
}

static struct giem_stage_costs costs(const struct giem_workload *work, size_t sites)
{
    /* An SVD takes about so many matrices and so many products of them; a pivot, so many operations. */
    enum { SVD_MATRICES = 8, SVD_PRODUCTS = 11, PIVOT_FLOPS = 80, SITE_BYTES_ON_DISK = 800 };
    const struct giem_grid *grid = work->grid;
    const double nx = (double)grid->cells[0], ny = (double)grid->cells[1];
    const double layers = (double)(grid->cells[2] + grid->air_layers), places = nx * ny * layers;
    const double matrices = (nx * nx + ny * ny) * sizeof(double), pivots = places * sizeof(struct giem_pivots);
    const double column = layers * (sizeof(double) + 2 * sizeof(giem_complex)), ranks = (double)work->ranks;
    /* The conductances, the unknowns, and the voltages on all edges. */
    const double on_edges = places * 3 * (sizeof(giem_complex) + 2 * sizeof(giem_lanes));
    const double at_sites = (double)sites * 3 * GIEM_FIELDS * sizeof(giem_lanes);
    return (struct giem_stage_costs){
        .hint = {SVD_MATRICES * matrices, 2 * matrices, 2 * SVD_PRODUCTS * (nx * nx * nx + ny * ny * ny)},
        .vint = {column, column, layers},
        .tensor = {pivots + ranks * 2 * matrices, pivots + 2 * matrices, PIVOT_FLOPS * places},
        .fields = {pivots + on_edges + ranks * (giem_radiator_bytes(grid, work->ranks, work->threads) + at_sites),
                   (double)sites * SITE_BYTES_ON_DISK, GIEM_PAIR * giem_radiator_flops(grid)},
        .network =
            giem_edge_preconditioner_cost(grid, work->ranks, work->threads, work->settings.single != GIEM_NO).factors};
}

const struct giem_scheme giem_staggered_scheme = {
    .factor = factor,
    .plan = plan,
    .release = release,
    .form_sources = form_sources,
    .solve = solve,
    .fields = fields,
    .objection = objection,
    .spreads_derivatives = true,
    .observe = observe,
    .form_adjoint = form_adjoint,
    .form_change = form_change,
    .gradient = gradient,
    .budget = giem_edge_budget,
    .costs = costs,
};
