/* Bodies on cells, and places on the globe. */
#include "model/raster.h"
#include "model/survey.h"
#include "tests/unit/unit.h"

/* At a faint contrast every average is the volume's, so the excess conductivity measures the body. */
static double volume_of(struct giem_body body)
{
    double top = 0, z[] = {0, 70, 150, 260, 330, 420, 500, 600}, volume = 0;
    struct giem_material rock = giem_isotropic(1);
    double x[] = {-300, -220, -150, -90, -40, 0, 60, 130, 210, 300}, y[] = {-300, -200, -120, -50, 30, 110, 200, 300};
    const struct giem_grid grid = {.cells = {9, 7, 7}, .edge = {x, y, z}, .basis = &giem_linear_basis};
    body.material = giem_isotropic(1.0001);
    const struct giem_earth earth = {.layers = {1, &top, &rock}, .bodies = 1, .body = &body};
    giem_complex sigma[9 * 7][3];
    for (size_t row = 0; row < 7; row++) {
        giem_raster_row(&(struct giem_raster){&earth, &grid, 0, false}, row, sigma[0], NULL);
        for (size_t n = 0; n < GIEM_COUNT(sigma); n++)
            volume += creal(sigma[n][n % 3] - 1) / 1e-4 *
                      giem_cell_volume(&grid, (const uint32_t[3]){(uint32_t)n / 7, (uint32_t)row, (uint32_t)n % 7});
    }
    return volume;
}

static void check_sheet(void)
{
    double top = 0, z[] = {0, 100};
    struct giem_material rock = giem_isotropic(0.01);
    const struct giem_grid grid = {.cells = {1, 1, 1}, .edge = {z, z, z}, .basis = &giem_linear_basis};
    struct giem_body sheet = {.material = giem_isotropic(10), .bounds = {{0, 0, 41}, {100, 100, 42}}};
    giem_complex sigma[3];
    giem_raster_row(&(struct giem_raster){&(struct giem_earth){.layers = {1, &top, &rock}, .bodies = 1, .body = &sheet},
                                          &grid, 0, false},
                    0, sigma, NULL);
    CHECK_BELOW(cabs(100 * sigma[0] - (10 + 0.99)), 1e-12);
    CHECK_BELOW(cabs(100 / sigma[2] - (0.1 + 9900)), 1e-9);
}

void test_averaging(void)
{
    for (size_t trial = 0; trial < 12; trial++) {
        struct giem_body body = {.shape = (enum giem_shape)(trial % 4), .centre = {0, 0, 300}};
        double product = 8, triangle[3][2] = {{-250, -200}, {230, -200}, {0, 270}};
        for (size_t axis = 0; axis < 3; axis++) {
            body.half[axis] = uniform(30, 160);
            body.bounds.low[axis] = body.centre[axis] - body.half[axis];
            body.bounds.high[axis] = body.centre[axis] + body.half[axis];
            product *= body.half[axis];
        }
        if (body.shape == GIEM_ELLIPSOID || body.shape == GIEM_SLAB)
            giem_body_orient(&body, uniform(0, 360), uniform(10, 80));
        if (body.shape == GIEM_ELLIPSOID) product *= GIEM_PI / 6;
        if (body.shape == GIEM_PRISM) {
            body.vertices = 3;
            body.vertex = triangle;
            giem_body_enclose(&body);
            product = 480 * 470 * body.half[2];
        }
        CHECK_BELOW(fabs(volume_of(body) / product - 1), body.shape == GIEM_BOX ? 1e-4 : 1e-2);
    }
    check_sheet();
}

void test_projection(void)
{
    /* WGS 84: the meridian from the equator to 45 degrees, and a degree of the equator seen from beside it. */
    double position[2], back[2];
    giem_project(&(struct giem_frame){.origin = {0, 10}}, (const double[2]){45, 10}, position);
    CHECK_BELOW(fabs(position[0] - 4984944.378), 0.01);
    giem_project(&(struct giem_frame){.origin = {0, 0}}, (const double[2]){0, 0.01}, position);
    CHECK_BELOW(fabs(position[1] - 1113.1949), 0.001);
    for (size_t trial = 0; trial < 50; trial++) {
        const double origin[2] = {uniform(-75, 75), uniform(-180, 180)},
                     place[2] = {origin[0] + uniform(-4, 4), origin[1] + uniform(-6, 6)};
        giem_project(&(struct giem_frame){.origin = {origin[0], origin[1]}}, place, position);
        giem_unproject(&(struct giem_frame){.origin = {origin[0], origin[1]}}, position, back);
        CHECK_BELOW(fabs(back[0] - place[0]) + fabs(remainder(back[1] - place[1], 360)), 1e-8);
    }
}
