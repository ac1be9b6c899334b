#include "design/meshed.h"

#include "design/padding.h"
#include "design/planes.h"
#include "design/spacing.h"
#include "design/staggered.h"
#include "support/memory.h"

/* Beyond the mesh, and in the air, each cell is so many times as wide as the one before it. */
#define GROWTH_BEYOND_MESH 1.6
/* Within the earth, a layer may be thicker than its neighbour by this part. */
#define GROWTH_IN_EARTH 0.3
/* A near bottom moves the impedance far more than a near wall does. */
#define BOTTOM_OF_MARGIN 4.0
/* Of the grid's width. */
#define HEIGHT_OF_AIR 10.0
/* Of the narrowest column: the first layer of air need be no thinner. */
#define FIRST_AIR 0.1

enum { LAYERS_OF_WATER = 8 };

/* Returns how many cells it has added. */
static size_t grow(struct giem_grid *grid, size_t axis, size_t side, double width, double distance)
{
    const double start = grid->edge[axis][side ? grid->cells[axis] : 0];
    size_t count = 0;
    for (double gone = 0; gone < distance; count++) {
        gone += width;
        width *= GROWTH_BEYOND_MESH;
        giem_add_edge(grid, axis, side, side ? start + gone : start - gone);
    }
    return count;
}

static void add_margin(struct giem_grid *grid, size_t axis, size_t side, double margin)
{
    const double width = giem_width(grid, axis, side ? grid->cells[axis] - 1 : 0);
    grid->padding[axis][side] = grow(grid, axis, side, GROWTH_BEYOND_MESH * width, margin);
}

static double thickness_at(const struct giem_cube *mesh, double depth)
{
    const size_t k = giem_count_below(mesh->edge[2] + 1, mesh->cells[2] - 1, depth);
    return mesh->edge[2][k + 1] - mesh->edge[2][k];
}

/* Sets the layers from a level down. They are the mesh's own from `flat` on, and above that they grow from `first`. */
static void set_layers(struct giem_grid *grid, const struct giem_cube *mesh, double top, double flat, double first)
{
    struct giem_spacing spacing = {.growth = GROWTH_IN_EARTH};
    const size_t own =
        giem_min(giem_count_below(mesh->edge[2], mesh->cells[2], nextafter(flat, -HUGE_VAL)), mesh->cells[2]);
    const double end = fmax(mesh->edge[2][own], flat);
    giem_add_mark(&spacing, top);
    if (end > top + GIEM_PRINTED_ROUNDING * first) giem_add_mark(&spacing, end);
    giem_add_need(&spacing, top, top, first);
    for (size_t k = 0; k < mesh->cells[2]; k++)
        giem_add_need(&spacing, mesh->edge[2][k], mesh->edge[2][k + 1], mesh->edge[2][k + 1] - mesh->edge[2][k]);
    grid->cells[2] = giem_spaced_edges(&spacing, 1, &grid->edge[2]);
    for (size_t k = own + 1; k <= mesh->cells[2]; k++) giem_add_edge(grid, 2, 1, mesh->edge[2][k]);
    giem_spacing_free(&spacing);
}

/* The first layer is as thin as the mesh's are at any site. The flat layers begin on one of the mesh's. */
static void set_draped_layers(struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_cube *mesh = &design->earth->cube;
    const struct giem_ground *ground = &design->earth->ground;
    struct giem_sample sample = giem_sample_of_survey(design);
    double first = HUGE_VAL;
    for (size_t n = 0; n < sample.points; n++)
        first = fmin(first, thickness_at(mesh, giem_ground_at(ground, sample.point[n])));
    struct giem_drape *drape = &grid->drape;
    *drape = giem_design_drape(design->earth, &sample, 0);
    set_layers(grid, mesh, drape->floor, drape->flat, first);
    drape->flat = grid->edge[2][giem_count_below(grid->edge[2], grid->cells[2], nextafter(drape->flat, -HUGE_VAL))];
    if (drape->least_water > 0)
        for (size_t k = LAYERS_OF_WATER; k-- > 0;)
            giem_add_edge(grid, 2, 0, drape->top + (drape->floor - drape->top) * (double)k / LAYERS_OF_WATER);
    free(sample.point);
}

/* The air, and the two columns on each axis that are so wide that they have the field of their own layers. */
static void finish_draped(struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_box box = giem_grid_box(grid);
    const double height = HEIGHT_OF_AIR * fmax(box.high[0] - box.low[0], box.high[1] - box.low[1]);
    const double narrowest = fmin(giem_narrowest(grid, 0), giem_narrowest(grid, 1));
    grow(grid, 2, 0, fmax(FIRST_AIR * narrowest, fmin(giem_thickness(grid, 0), narrowest)), height);
    giem_add_thin_layers(grid);
    grid->padding[2][0] = giem_cell_at(grid, 2, grid->drape.top);
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t side = 0; side < 2; side++)
            grid->padding[axis][side] += grow(grid, axis, side, GIEM_OUTERMOST_OF_AIR * height, height);
    grid->basis = &giem_edge_basis;
    grid->host = giem_mean_host(grid, design->earth);
}

void giem_design_on_mesh(struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_cube *mesh = &design->earth->cube;
    const double surface = giem_surface(&design->earth->ground);
    for (size_t axis = 0; axis < 2; axis++) {
        grid->cells[axis] = mesh->cells[axis];
        grid->edge[axis] = giem_duplicate(mesh->edge[axis], mesh->cells[axis] + 1, sizeof(double));
    }
    if (grid->method == GIEM_DRAPED) set_draped_layers(grid, design);
    else set_layers(grid, mesh, surface, surface, thickness_at(mesh, surface));
    giem_refine_as_wished(grid, design->wish);
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t side = 0; side < 2; side++) add_margin(grid, axis, side, design->wish->margin);
    add_margin(grid, 2, 1, BOTTOM_OF_MARGIN * design->wish->margin);
    if (grid->method == GIEM_DRAPED) finish_draped(grid, design);
    else giem_finish_staggered(grid, design);
}
