#include "model/draped_raster.h"

#include "model/mixture.h"
#include "support/memory.h"

/* In cells: a body or a layer under this counts as thin. */
#define THICK 1.5

/* One row of cells. */
struct row {
    const struct giem_raster *raster;
    size_t index;
    double *ground, *depth; /* [low or high y][x], and likewise with [z] */
    giem_complex (*of_layer)[3], (*of_body)[3], of_sea[3];
    size_t bodies;
    struct giem_body *body; /* those that reach the row, the latest first, as struct giem_ingredient has them */
};

static void find_depths(struct row *row)
{
    const struct giem_grid *grid = row->raster->grid;
    const struct giem_ground *ground = &row->raster->earth->ground;
    const size_t nodes = grid->cells[0] + 1, planes = grid->cells[2] + 1;
    row->ground = GIEM_NEW(double, 2 * nodes);
    row->depth = GIEM_NEW(double, 2 * nodes * planes);
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < nodes; i++) {
            const size_t n = side * nodes + i;
            if (giem_has_ground(ground)) row->ground[n] = giem_ground_at_corner(ground, grid, i, row->index + side);
            giem_node_depths(grid, ground, row->ground[n], row->depth + n * planes);
        }
}

static void list_materials(struct row *row)
{
    const struct giem_raster *raster = row->raster;
    const struct giem_earth *earth = raster->earth;
    row->of_layer = giem_allocate(earth->layers.count, sizeof *row->of_layer);
    for (size_t l = 0; l < earth->layers.count; l++)
        giem_conductivity(&earth->layers.material[l], raster->period, row->of_layer[l]);
    giem_conductivity(&earth->ground.sea, raster->period, row->of_sea);
    row->body = GIEM_NEW(struct giem_body, earth->bodies);
    row->of_body = giem_allocate(earth->bodies, sizeof *row->of_body);
    for (size_t b = earth->bodies; b-- > 0;) {
        struct giem_body body = earth->body[b];
        if (body.bounds.high[1] <= giem_edge(raster->grid, 1, row->index) ||
            body.bounds.low[1] >= giem_edge(raster->grid, 1, row->index + 1))
            continue;
        /* Beside a coast the top plane lies a little above the ground. */
        if (body.follows_ground) {
            body.bounds.low[2] = body.under_ground[0] > 0 ? body.under_ground[0] : -body.under_ground[1];
            body.bounds.high[2] = body.under_ground[1];
        }
        giem_conductivity(&body.material, raster->period, row->of_body[row->bodies]);
        row->body[row->bodies++] = body;
    }
}

static struct giem_mixture shape_of(const struct row *row, size_t i, size_t k)
{
    const struct giem_grid *grid = row->raster->grid;
    struct giem_mixture cell = {.earth = row->raster->earth,
                                .of_layer = (const giem_complex(*)[3])row->of_layer,
                                .of_sea = row->of_sea,
                                .x = {grid->edge[0][i], grid->edge[0][i + 1]},
                                .y = {grid->edge[1][row->index], grid->edge[1][row->index + 1]}};
    for (size_t corner = 0; corner < GIEM_CORNERS; corner++) {
        const size_t column = (corner >> 1 & 1) * (grid->cells[0] + 1) + i + (corner & 1);
        cell.depth[corner] = row->depth[column * (grid->cells[2] + 1) + k + (corner >> 2)];
        cell.ground[corner % 4] = row->ground[column];
    }
    return cell;
}

/* Around the cell, less its rounding. Its z may count from the ground. */
static struct giem_box box_around(const struct giem_mixture *cell, bool from_ground)
{
    struct giem_box box = giem_empty_box();
    for (size_t corner = 0; corner < GIEM_CORNERS; corner++) {
        const double z = cell->depth[corner] - (from_ground ? cell->ground[corner % 4] : 0);
        giem_box_include(&box, (const double[3]){cell->x[corner & 1], cell->y[corner >> 1 & 1], z});
    }
    const double rounding = GIEM_PRINTED_ROUNDING * (box.high[2] - box.low[2]);
    box.low[2] += rounding;
    box.high[2] -= rounding;
    return box;
}

static bool is_within_imported_cell(const struct giem_cube *cube, const struct giem_box *box)
{
    for (size_t axis = 0; axis < 3; axis++) {
        const double rounding = GIEM_ROUNDING * (box->high[axis] - box->low[axis]);
        if (giem_count_below(cube->edge[axis], cube->cells[axis] + 1, box->low[axis] + rounding) !=
            giem_count_below(cube->edge[axis], cube->cells[axis] + 1, box->high[axis] - rounding))
            return false;
    }
    return true;
}

/* Lists the bodies in the cell, and returns whether it may hold more than one material. */
static bool find_ingredients(const struct row *row, struct giem_mixture *cell, struct giem_ingredient *list)
{
    const struct giem_earth *earth = cell->earth;
    const struct giem_box boxes[2] = {box_around(cell, false), box_around(cell, true)};
    cell->ingredient = list;
    cell->thinnest_layer = THICK * (boxes[0].high[2] - boxes[0].low[2]);
    const bool wet = boxes[1].low[2] < 0 && giem_is_under_sea_level(&earth->ground, boxes[0].high[2]);
    if (wet && boxes[1].high[2] < 0 && giem_is_under_sea_level(&earth->ground, boxes[0].low[2])) return false;
    for (size_t b = 0; b < row->bodies; b++) {
        const struct giem_body *body = &row->body[b];
        const struct giem_box *box = &boxes[body->follows_ground];
        const enum giem_cover cover = giem_body_covers(body, box);
        if (cover == GIEM_MISSES) continue;
        const double width[3] = {box->high[0] - box->low[0], box->high[1] - box->low[1], box->high[2] - box->low[2]};
        const bool fills = cover == GIEM_FILLS, thin = !fills && giem_body_thickness_in(body, width) < THICK;
        list[cell->count++] = (struct giem_ingredient){body, row->of_body[b], fills, thin};
        if (fills) return wet || cell->count > 1;
    }
    if (wet || cell->count > 0) return true;
    if (giem_layer_at(&earth->layers, boxes[0].low[2]) != giem_layer_at(&earth->layers, boxes[0].high[2])) return true;
    return earth->cube.conductivity && !is_within_imported_cell(&earth->cube, &boxes[0]);
}

/* Returns whether the edges along some axis differ. */
static bool fill_cell(const struct row *row, struct giem_mixture cell, struct giem_ingredient *list,
                      giem_complex sigma[3], struct giem_cut *cut)
{
    const bool mixed = find_ingredients(row, &cell, list) && !row->raster->rough;
    if (cell.earth->cube.by_columns && cell.count == 0) {
        giem_average_down_middle(&cell, sigma);
        return false;
    }
    giem_sample_centre_of(&cell, sigma);
    if (!mixed) return false;
    giem_average_on_edges(&cell, cut->sigma);
    bool differs = false;
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++)
            differs = differs || cabs(cut->sigma[axis][edge] - sigma[axis]) > GIEM_ROUNDING * cabs(sigma[axis]);
    if (!differs) return false;
    for (size_t axis = 0; axis < 3; axis++) {
        sigma[axis] = 0;
        for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++) sigma[axis] += cut->sigma[axis][edge] / GIEM_EDGES_ALONG;
    }
    return true;
}

void giem_draped_row(const struct giem_raster *raster, size_t index, giem_complex *sigma, struct giem_cuts *cuts)
{
    const size_t nx = raster->grid->cells[0], nz = raster->grid->cells[2], air = giem_air_layers_of(raster->grid);
    struct row row = {.raster = raster, .index = index};
    find_depths(&row);
    list_materials(&row);
    struct giem_cut *cut = GIEM_NEW(struct giem_cut, nx * nz);
    bool *is_cut = GIEM_NEW(bool, nx *nz);
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < nx; i++) {
        struct giem_ingredient *list = GIEM_NEW(struct giem_ingredient, row.bodies);
        for (size_t n = 3 * i * nz; n < 3 * (i * nz + air); n++) sigma[n] = GIEM_STAGGERED_AIR;
        for (size_t k = air, n = i * nz + air; k < nz; k++, n++)
            is_cut[n] = fill_cell(&row, shape_of(&row, i, k), list, &sigma[3 * n], &cut[n]);
        free(list);
    }
    for (size_t n = 0; n < nx * nz; n++) {
        if (!cuts || !is_cut[n]) continue;
        cut[n].cell = index * nx * nz + n;
        cuts->cut = giem_grow(cuts->cut, cuts->count, sizeof *cuts->cut);
        cuts->cut[cuts->count++] = cut[n];
    }
    void *const arrays[] = {row.ground, row.depth, row.of_layer, row.of_body, row.body, cut, is_cut};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}
