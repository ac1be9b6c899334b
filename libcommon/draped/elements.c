#include "draped/elements.h"

#include "support/memory.h"

/* In a cut cell, an upright edge that crosses a thin resistor has a voltage that says nothing of the rock beside it.
 * So the coupling fades where that edge conducts so many times less than the level one. */
#define COUPLED_WITHIN 4.0

struct giem_elements giem_elements_of(const struct giem_anomaly *anomaly)
{
    struct giem_elements e = {.grid = &anomaly->grid,
                              .ground = &anomaly->ground,
                              .depth = giem_all_node_depths(&anomaly->grid, &anomaly->ground),
                              .cell = anomaly->cell,
                              .cut = GIEM_NEW(const struct giem_cut *, anomaly->count)};
    for (size_t n = 0; n < anomaly->cuts.count; n++) e.cut[anomaly->cuts.cut[n].cell] = &anomaly->cuts.cut[n];
    return e;
}

void giem_elements_free(struct giem_elements *e)
{
    free(e->depth);
    free(e->cut);
}

giem_lanes *giem_new_field(const struct giem_grid *grid)
{
    return giem_allocate(giem_slot_count(grid), sizeof(giem_lanes));
}

void giem_clear_field(const struct giem_grid *grid, giem_lanes *field)
{
    giem_clear((giem_complex *)field, GIEM_PAIR * giem_slot_count(grid));
}

bool giem_is_polarisable(const struct giem_elements *e)
{
    const size_t cells = e->layered ? e->grid->cells[2] : giem_cell_count(e->grid);
    for (size_t n = 0; n < cells; n++)
        for (size_t axis = 0; axis < 3; axis++)
            if (cimag(e->cell[n].sigma[axis]) != 0) return true;
    return false;
}

struct giem_offsets giem_offsets_in(const struct giem_grid *grid)
{
    struct giem_offsets offsets;
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++) {
            const size_t corner = giem_start_of_edge(axis, edge);
            offsets.of[axis][edge] = giem_slot_of(grid, axis, corner & 1, corner >> 1 & 1, corner >> 2);
        }
    return offsets;
}

/* A cell's widths, the lengths of its upright edges, and the slopes of its level ones. */
struct shape {
    double width[2], height[GIEM_EDGES_ALONG], slope[2][GIEM_EDGES_ALONG];
};

static struct shape shape_of(const struct giem_elements *e, const size_t index[3])
{
    struct shape shape = {.width = {giem_width(e->grid, 0, index[0]), giem_width(e->grid, 1, index[1])}};
    double depth[GIEM_CORNERS];
    for (size_t corner = 0; corner < GIEM_CORNERS; corner++)
        depth[corner] =
            giem_depths_at(e, index[0] + (corner & 1), index[1] + (corner >> 1 & 1))[index[2] + (corner >> 2)];
    for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++) {
        shape.height[edge] = depth[edge + 4] - depth[edge];
        for (size_t axis = 0; axis < 2; axis++) {
            const size_t start = giem_start_of_edge(axis, edge);
            shape.slope[axis][edge] = (depth[start + axis + 1] - depth[start]) / shape.width[axis];
        }
    }
    return shape;
}

static double part_of(giem_complex sigma, enum giem_part_of_sigma part)
{
    sigma = giem_staggered_conductivity(sigma);
    if (part == GIEM_SIZE_OF_SIGMA) return sqrt(giem_norm2(sigma));
    return part == GIEM_REAL_PART ? creal(sigma) : cimag(sigma);
}

/* At a corner Ez = Vz / height, and Ex = Vx / width - slope Ez. */
struct giem_conductances giem_conductances_of(const struct giem_elements *e, const size_t index[3],
                                              enum giem_part_of_sigma part)
{
    const struct shape shape = shape_of(e, index);
    const size_t number = giem_element_number(e, index);
    const struct giem_cut *cut = e->cut ? e->cut[number] : NULL;
    struct giem_conductances g;
    double own[3][GIEM_EDGES_ALONG] = {{0}};
    for (size_t corner = 0; corner < GIEM_CORNERS; corner++) {
        const size_t upright = giem_edge_at_corner(2, corner);
        const double height = shape.height[upright], volume = shape.width[0] * shape.width[1] * height / GIEM_CORNERS;
        const giem_complex vertical = cut ? cut->sigma[2][upright] : e->cell[number].sigma[2];
        double down = part_of(vertical, part);
        for (size_t axis = 0; axis < 2; axis++) {
            const size_t edge = giem_edge_at_corner(axis, corner);
            const giem_complex level = cut ? cut->sigma[axis][edge] : e->cell[number].sigma[axis];
            const double coupled = cut ? fmin(1, COUPLED_WITHIN * creal(vertical) / creal(level)) : 1;
            const double sigma = part_of(level, part), slope = coupled * shape.slope[axis][edge];
            own[axis][edge] += volume * sigma / (shape.width[axis] * shape.width[axis]);
            g.cross[axis][corner] = (float)(-volume * sigma * slope / (shape.width[axis] * height));
            down += sigma * slope * slope;
        }
        own[2][upright] += volume * down / (height * height);
    }
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++) g.own[axis][edge] = (float)own[axis][edge];
    return g;
}

/* At a corner Bx and By are their faces' fluxes over their areas, and Bz is its flux over the cell's plan, plus the
 * slopes of that face times Bx and By. */
struct giem_reluctances giem_reluctances_of(const struct giem_elements *e, const size_t index[3], bool excess)
{
    const struct shape shape = shape_of(e, index);
    const double plan = shape.width[0] * shape.width[1], *height = shape.height;
    const double over_area[2][2] = {
        {2 / (shape.width[1] * (height[0] + height[2])), 2 / (shape.width[1] * (height[1] + height[3]))},
        {2 / (shape.width[0] * (height[0] + height[1])), 2 / (shape.width[0] * (height[2] + height[3]))}};
    double own[3][2] = {{0}}, cross[3][2][2] = {{{0}}};
    for (size_t corner = 0; corner < GIEM_CORNERS; corner++) {
        const size_t side[3] = {corner & 1, corner >> 1 & 1, corner >> 2};
        const double volume = plan * height[corner % 4] / GIEM_CORNERS;
        double in_bz[3] = {0, 0, 1 / plan};
        for (size_t axis = 0; axis < 2; axis++) {
            const double *slope = &shape.slope[axis][2 * side[2]], in_own = over_area[axis][side[axis]];
            in_bz[axis] = in_own * (slope[0] + slope[1]) / 2;
            own[axis][side[axis]] += volume * in_own * in_own;
        }
        for (size_t axis = 0; axis < 3; axis++) own[axis][side[axis]] += volume * in_bz[axis] * in_bz[axis];
        cross[0][side[1]][side[2]] += volume * in_bz[1] * in_bz[2];
        cross[1][side[0]][side[2]] += volume * in_bz[0] * in_bz[2];
        cross[2][side[0]][side[1]] += volume * in_bz[0] * in_bz[1];
    }
    const double side[3] = {shape.width[0], shape.width[1], giem_thickness(e->grid, index[2])};
    struct giem_reluctances r;
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t a = 0; a < 2; a++) {
            const double unmoved = side[axis] * side[axis] / (2 * plan * side[2]);
            r.own[axis][a] = (float)(own[axis][a] - (excess ? unmoved : 0));
            for (size_t b = 0; b < 2; b++) r.cross[axis][a][b] = (float)cross[axis][a][b];
        }
    return r;
}

/* Each face takes the stretch of the column in which its level edges are solved for. */
struct giem_reluctances giem_excess_of_stretch(const struct giem_elements *e, const size_t index[3])
{
    const struct shape shape = shape_of(e, index);
    const double thickness = giem_thickness(e->grid, index[2]), *height = shape.height;
    struct giem_reluctances r = {.own = {{0}}};
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t side = 0; side < 2; side++)
            r.own[axis][side] =
                (float)(shape.width[axis] / (2 * shape.width[1 - axis]) * (1 / height[side << axis] - 1 / thickness));
    const double least = fmin(height[0], fmin(height[1], height[2]));
    r.own[2][0] = r.own[2][1] = (float)((least - thickness) / (2 * shape.width[0] * shape.width[1]));
    return r;
}
