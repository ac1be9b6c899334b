/* The integral equation on the staggered grid: its answer is the same in any host, and reciprocal. */
#include "scheme/scheme.h"
#include "staggered/sites.h"
#include "staggered/solver.h"
#include "tests/unit/unit.h"

static void fill_row(const void *context, size_t row, giem_complex *sigma, const struct giem_tilts *tilts)
{
    const struct giem_grid *grid = context;
    uint64_t seed = 1 + row;
    (void)tilts;
    for (size_t i = 0; i < 3 * grid->cells[0] * grid->cells[2]; i++)
        sigma[i] = pow(10, -3 * giem_random(&seed)) * (1 + 0.2 * GIEM_I * giem_random(&seed));
}

static struct giem_grid random_grid(void)
{
    enum { AIR_LAYERS = 3 };
    struct giem_grid grid = {.basis = &giem_edge_basis, .method = GIEM_STAGGERED, .air_layers = AIR_LAYERS};
    for (size_t axis = 0; axis < 3; axis++) {
        grid.cells[axis] = pick(3, 9);
        grid.edge[axis] = GIEM_NEW(double, grid.cells[axis] + 1);
        for (size_t i = 0; i < grid.cells[axis]; i++) grid.edge[axis][i + 1] = grid.edge[axis][i] + uniform(20, 600);
    }
    grid.air_top = giem_duplicate((const double[AIR_LAYERS]){-9000, -800, -50}, AIR_LAYERS, sizeof(double));
    return grid;
}

static struct giem_layers random_host(const struct giem_grid *grid)
{
    const size_t nz = grid->cells[2];
    const struct giem_layers host = {nz, giem_duplicate(grid->edge[2], nz, sizeof(double)),
                                     GIEM_NEW(struct giem_material, nz)};
    for (size_t k = 0; k < nz; k++) host.material[k] = giem_isotropic(pow(10, uniform(-3, 0)));
    return host;
}

static enum giem_gmres_request never_stop(void *context)
{
    (void)context;
    return GIEM_GO_ON;
}

/* The voltages on the grid's own edges, as [source][cell][axis], of a pair of such currents. The host is random. */
static giem_complex *voltages_in_any_host(const struct giem_grid *cells, double period, const giem_complex *currents)
{
    struct giem_grid grid = giem_grid_copy(cells);
    grid.host = random_host(cells);
    struct giem_anomaly anomaly = giem_anomaly_gather(grid, random_host(cells), period,
                                                      (struct giem_cell_source){.read = fill_row, .context = cells});
    struct giem_green green = giem_green_of(&anomaly);
    struct giem_edge_solver solver = {.equation = giem_edge_equation_plan(&anomaly, &green.staggered),
                                      .settings = {.tolerance = 1e-11, .most_iterations = 500},
                                      .memory = GIEM_GIB,
                                      .silent = true};
    const struct giem_yee *yee = &solver.equation->yee;
    const size_t length = solver.equation->length;
    giem_edge_equation_update(solver.equation);
    giem_edge_solver_prepare(&solver, NULL);
    giem_lanes *values = giem_edge_values(yee);
    for (size_t n = 0; n < length; n++) {
        const uint32_t *index = anomaly.cell[n / 3].index;
        giem_add_edge_current(yee, values, (struct giem_yee_place){n % 3, {index[0], index[1], yee->air + index[2]}},
                              giem_load_pair(currents, (struct giem_places){0, length}, n, false));
    }
    giem_radiate_all(solver.equation, NULL, values);
    giem_complex *right = GIEM_NEW(giem_complex, GIEM_PAIR * length);
    giem_weigh_voltages(solver.equation, values, right);
    struct giem_block_solution block = {.count = GIEM_PAIR,
                                        .field = GIEM_NEW(giem_complex, GIEM_PAIR * length),
                                        .tolerance = 1e-11,
                                        .poll = never_stop};
    CHECK(giem_edge_solve(&solver, right, &block) == GIEM_CONVERGED);
    for (size_t n = 0; n < GIEM_PAIR * length; n++)
        block.field[n] *= giem_width(cells, n % 3, anomaly.cell[n % length / 3].index[n % 3]);
    free(block.history.residual);
    free(right);
    free(values);
    giem_edge_solver_free(&solver);
    giem_edge_equation_free(solver.equation);
    giem_green_free(&green);
    giem_anomaly_free(&anomaly);
    return block.field;
}

void test_staggered(void)
{
    for (size_t trial = 0; trial < 12; trial++) {
        struct giem_grid grid = random_grid();
        const size_t length = 3 * giem_cell_count(&grid);
        const double period = pow(10, uniform(-2, 3));
        giem_complex *currents = random_vector(GIEM_PAIR * length);
        giem_complex *one = voltages_in_any_host(&grid, period, currents);
        giem_complex *other = voltages_in_any_host(&grid, period, currents);
        CHECK_BELOW(relative_difference(one, other, GIEM_PAIR * length), 1e-7);
        giem_complex there = 0, back = 0;
        for (size_t n = 0; n < length; n++) {
            there += currents[n] * one[length + n];
            back += currents[length + n] * one[n];
        }
        CHECK_BELOW(cabs(there / back - 1), 1e-7);
        free(currents);
        free(one);
        free(other);
        giem_grid_free(&grid);
    }
}
