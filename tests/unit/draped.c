/* The draped grid's cells: uniform fields, and the conductance of thin sheets. */
#include "draped/currents.h"
#include "draped/sensor.h"
#include "model/draped_raster.h"
#include "tests/unit/unit.h"

enum { ACROSS = 8, AIR = 2, LAYERS = 12 };

/* Rough hills over uneven cells. */
static struct giem_earth random_earth(struct giem_grid *grid, struct giem_material rock)
{
    struct giem_earth earth = {.layers = {1, GIEM_NEW(double, 1), giem_duplicate(&rock, 1, sizeof rock)},
                               .ground = giem_ground_of_size(ACROSS + 1, ACROSS + 1)};
    *grid = (struct giem_grid){.cells = {ACROSS, ACROSS, LAYERS},
                               .basis = &giem_edge_basis,
                               .method = GIEM_DRAPED,
                               .padding = {[2] = {AIR, 0}},
                               .drape = {.flat = 400}};
    for (size_t axis = 0; axis < 3; axis++) {
        double *edge = grid->edge[axis] = GIEM_NEW(double, grid->cells[axis] + 1);
        for (size_t i = 0; i <= grid->cells[axis]; i++)
            edge[i] = axis < 2 ? 100 * ((double)i + uniform(-0.2, 0.2)) : 50 * ((double)i - AIR);
    }
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t i = 0; i <= ACROSS; i++) earth.ground.position[axis][i] = grid->edge[axis][i];
    for (size_t n = 0; n < (size_t)(ACROSS + 1) * (ACROSS + 1); n++) earth.ground.depth[n] = uniform(-40, 0);
    giem_ground_measure(&earth.ground);
    return earth;
}

static void lay_plane(struct giem_ground *ground)
{
    const double slope[2] = {uniform(-0.2, 0.2), uniform(-0.2, 0.2)};
    for (size_t j = 0; j <= ACROSS; j++)
        for (size_t i = 0; i <= ACROSS; i++) {
            const double x = ground->position[0][i] = 200 * (double)i - 400,
                         y = ground->position[1][j] = 200 * (double)j - 400;
            ground->depth[j * (ACROSS + 1) + i] = slope[0] * (x - 400) + slope[1] * (y - 400) - 50;
        }
    giem_ground_measure(ground);
}

struct rows {
    struct giem_raster raster;
    struct giem_cuts *cuts;
};

static void read_row(const void *context, size_t row, giem_complex *sigma, const struct giem_tilts *tilts)
{
    const struct rows *rows = context;
    giem_draped_row(&rows->raster, row, sigma, rows->cuts);
    (void)tilts;
}

static struct giem_anomaly anomaly_of(const struct giem_earth *earth, const struct giem_grid *grid)
{
    struct giem_cuts cuts = {0};
    const struct rows rows = {{earth, grid, 1, false}, &cuts};
    struct giem_anomaly anomaly = giem_anomaly_gather(giem_grid_copy(grid), giem_layers_copy(&earth->layers), 1,
                                                      (struct giem_cell_source){.read = read_row, .context = &rows});
    anomaly.ground = giem_ground_on_grid(&earth->ground, grid);
    anomaly.cuts = cuts;
    return anomaly;
}

/* The voltages of E = e + b x r / 2, whose curl is b. */
static giem_lanes *linear_field(const struct giem_elements *elements, const double e[3], const double b[3])
{
    const struct giem_grid *grid = elements->grid;
    giem_lanes *voltage = giem_new_field(grid);
    for (size_t j = 0; j <= ACROSS; j++)
        for (size_t i = 0; i <= ACROSS; i++)
            for (size_t k = 0; k <= LAYERS; k++)
                for (size_t axis = 0; axis < 3; axis++) {
                    const size_t next[3] = {i + (axis == 0), j + (axis == 1), k + (axis == 2)};
                    if (next[axis] > grid->cells[axis]) continue;
                    const double from[3] = {grid->edge[0][i], grid->edge[1][j], giem_depths_at(elements, i, j)[k]},
                                 to[3] = {grid->edge[0][next[0]], grid->edge[1][next[1]],
                                          giem_depths_at(elements, next[0], next[1])[next[2]]};
                    double sum = 0;
                    for (size_t a = 0; a < 3; a++) {
                        const size_t p = (a + 1) % 3, q = (a + 2) % 3;
                        sum += e[a] * (to[a] - from[a]) + b[a] * (from[p] * to[q] - from[q] * to[p]) / 2;
                    }
                    voltage[giem_slot_of(grid, axis, i, j, k)][0] = sum;
                }
    return voltage;
}

static double outflow_at(const struct giem_grid *grid, const giem_lanes *current, size_t i, size_t j, size_t k)
{
    double sum = 0;
    for (size_t axis = 0; axis < 3; axis++)
        sum += current[giem_slot_of(grid, axis, i, j, k)][0] -
               current[giem_slot_of(grid, axis, i - (axis == 0), j - (axis == 1), k - (axis == 2))][0];
    return sum;
}

/* Under a plane ground, level sensors read such fields exactly. */
static void check_sensors(const struct giem_elements *elements, giem_lanes *const voltage[2], const double field[3])
{
    const double point[3] = {uniform(300, 500), uniform(300, 500), uniform(100, 300)};
    const struct giem_spot spot = giem_spot_of(elements, point, giem_ground_at(elements->ground, point));
    const struct giem_turning turning = giem_turning_at(elements, &spot);
    giem_complex read[GIEM_FIELDS];
    for (size_t f = 0; f < GIEM_FIELDS; f++) {
        struct giem_sensor sensor = giem_sensor_of_reading(elements, 1, &spot, f);
        read[f] = giem_lane_of(giem_read_sensor(&sensor, voltage[f >= GIEM_HX]), 0) * (f >= GIEM_HX ? giem_zeta(1) : 1);
        giem_sensor_free(&sensor);
    }
    giem_turn_readings(&turning, read);
    for (size_t f = 0; f < GIEM_FIELDS; f++) CHECK_BELOW(cabs(read[f] - field[f % 3]), 1e-4);
}

static void check_uniform_fields(const struct giem_elements *elements, bool plane)
{
    const struct giem_grid *grid = elements->grid;
    const double zero[3] = {0, 0, 0}, field[3] = {uniform(1, 2), uniform(-2, -1), uniform(1, 2)};
    giem_lanes *const voltage[2] = {linear_field(elements, field, zero), linear_field(elements, zero, field)};
    giem_lanes *current = giem_new_field(grid);
    const struct giem_conduction conduction = giem_conduction_of(elements, GIEM_REAL_PART);
    giem_add_conduction(&conduction, false, voltage[0], current);
    const double usual = fabs(current[giem_slot_of(grid, 2, 1, 1, AIR + 1)][0]);
    for (size_t j = 1; j < ACROSS; j++)
        for (size_t i = 1; i < ACROSS; i++)
            for (size_t k = AIR + 1; k < LAYERS; k++)
                CHECK_BELOW(fabs(outflow_at(grid, current, i, j, k)) / usual, 1e-5);
    free(current);
    free(conduction.of_cell);
    if (plane) check_sensors(elements, voltage, field);
    free(voltage[0]);
    free(voltage[1]);
}

/* The current of a wire, whichever way it winds through the cells, leaves charges only at its electrodes. */
static void check_wire(const struct giem_elements *elements)
{
    const struct giem_grid *grid = elements->grid;
    double point[3][3], ground[3];
    for (size_t p = 0; p < 3; p++) {
        for (size_t axis = 0; axis < 3; axis++) point[p][axis] = axis < 2 ? uniform(150, 650) : uniform(0, 300);
        ground[p] = giem_ground_at(elements->ground, point[p]);
    }
    const struct giem_laid_source laid = giem_lay_source(
        elements,
        &(struct giem_source){.type = GIEM_WIRE, .strength = {1}, .points = 3, .point = point, .ground = ground});
    struct giem_sensor sensor = giem_sensor_of_source(elements, 1, &laid);
    giem_lanes *const current[2] = {giem_new_field(grid), giem_new_field(grid)};
    giem_drive_sensors(grid, &sensor, 1, current[0]);
    sensor.closed = false;
    giem_drive_sensors(grid, &sensor, 1, current[1]);
    CHECK_BELOW(
        relative_difference((giem_complex *)current[0], (giem_complex *)current[1], GIEM_PAIR * giem_slot_count(grid)),
        1e-12);
    giem_sensor_free(&sensor);
    free(laid.path.spot);
    free(current[0]);
    free(current[1]);
}

void test_draped_cells(void)
{
    for (size_t trial = 0; trial < 10; trial++) {
        struct giem_grid grid;
        struct giem_earth earth = random_earth(&grid, (struct giem_material){.conductivity = {0.1, 0.1, 0.04}});
        const bool plane = trial % 2;
        if (plane) lay_plane(&earth.ground);
        struct giem_anomaly anomaly = anomaly_of(&earth, &grid);
        struct giem_elements elements = giem_elements_of(&anomaly);
        check_uniform_fields(&elements, plane);
        check_wire(&elements);
        giem_elements_free(&elements);
        giem_anomaly_free(&anomaly);
        giem_earth_free(&earth);
        giem_grid_free(&grid);
    }
}

/* Of one column of upright edges in series, and of one cross-section of edges along x in parallel: per square metre,
 * and per metre across. */
static void measure_sheet(const struct giem_elements *e, double *resistance, double *conductance)
{
    const size_t i = ACROSS / 2;
    *resistance = *conductance = 0;
    for (size_t k = AIR; k < LAYERS; k++) {
        const size_t cell = giem_element_number(e, (const size_t[3]){i, i, k});
        const double *depth = giem_depths_at(e, i, i);
        *resistance +=
            (depth[k + 1] - depth[k]) / creal(e->cut[cell] ? e->cut[cell]->sigma[2][0] : e->cell[cell].sigma[2]);
        const struct giem_conductances g = giem_conductances_of(e, (const size_t[3]){i, i, k}, GIEM_REAL_PART);
        for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++)
            *conductance += (double)g.own[0][edge] * giem_width(e->grid, 0, i) / giem_width(e->grid, 1, i);
    }
}

void test_draped_sheets(void)
{
    for (size_t trial = 0; trial < 20; trial++) {
        const bool resists = trial % 2;
        const double dip = uniform(0, 25), thickness = uniform(1, 10), sigma = resists ? 1e-7 : 1e5;
        struct giem_grid grid;
        struct giem_earth earth = random_earth(&grid, giem_isotropic(0.1));
        earth.bodies = 1;
        earth.body = GIEM_NEW(struct giem_body, 1);
        *earth.body = (struct giem_body){.shape = GIEM_SLAB,
                                         .material = giem_isotropic(sigma),
                                         .centre = {400, 400, uniform(150, 300)},
                                         .half = {2000, 2000, thickness / 2}};
        giem_body_orient(earth.body, uniform(0, 360), dip);
        struct giem_anomaly anomaly = anomaly_of(&earth, &grid);
        struct giem_elements elements = giem_elements_of(&anomaly);
        double resistance = 0, conductance = 0;
        measure_sheet(&elements, &resistance, &conductance);
        const double upright = thickness / cos(dip * GIEM_DEGREE);
        if (resists) CHECK_BELOW(fabs(resistance * sigma / upright - 1), 1e-3);
        else CHECK_BELOW(fabs(conductance / sigma / upright - 1), 0.1);
        giem_elements_free(&elements);
        giem_anomaly_free(&anomaly);
        giem_earth_free(&earth);
        giem_grid_free(&grid);
    }
}
