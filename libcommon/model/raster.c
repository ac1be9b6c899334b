#include "model/raster.h"

#include <string.h>

#include "model/draped_raster.h"
#include "model/faces.h"
#include "support/memory.h"

/* Along each axis of a cell. An oblique face gets at least the second number, and two pieces across its body; the
 * third number is kept free for square faces. A prism counts as that part of the cell thick. */
enum { MOST_PIECES = 48, OBLIQUE_PIECES = 12, SPARE_PIECES = 8 };
#define PRISM_OF_CELL 0.125

struct cuts {
    size_t count;
    double at[MOST_PIECES + 1];
    bool overflowed;
};

static void cut_at(struct cuts *cuts, const struct giem_box *box, size_t axis, double position)
{
    const double rounding = GIEM_ROUNDING * (box->high[axis] - box->low[axis]);
    if (position < box->low[axis] + rounding || position > box->high[axis] - rounding) return;
    for (size_t i = 0; i < cuts->count; i++)
        if (fabs(cuts->at[i] - position) < rounding) return;
    if (cuts->count > MOST_PIECES) cuts->overflowed = true;
    else cuts->at[cuts->count++] = position;
}

/* At every square face, and evenly where faces are oblique or too many. */
static struct cuts cuts_along(const struct giem_contents *cell, size_t axis)
{
    const struct giem_box *box = &cell->box;
    const struct giem_cube *cube = cell->cube;
    const double low = box->low[axis], side = box->high[axis] - low;
    struct cuts cuts = {.count = 2, .at = {low, box->high[axis]}};
    size_t even = 1;
    bool filled = false;
    for (size_t next = cell->first; next && !filled; next = cell->links[next - 1].next) {
        const struct giem_body *body = cell->links[next - 1].body;
        filled = cell->links[next - 1].fills;
        cut_at(&cuts, box, axis, body->bounds.low[axis]);
        cut_at(&cuts, box, axis, body->bounds.high[axis]);
        if (filled || !giem_body_is_oblique(body, axis)) continue;
        const double thinnest =
            body->shape == GIEM_PRISM ? PRISM_OF_CELL * side : fmin(body->half[0], fmin(body->half[1], body->half[2]));
        even =
            giem_max(even, giem_max(OBLIQUE_PIECES, giem_clamp_index(2 * side / thinnest, MOST_PIECES - SPARE_PIECES)));
    }
    if (cube->conductivity && !filled)
        for (size_t i = giem_count_below(cube->edge[axis], cube->cells[axis] + 1, low);
             i <= cube->cells[axis] && cube->edge[axis][i] < box->high[axis]; i++)
            cut_at(&cuts, box, axis, cube->edge[axis][i]);
    for (size_t i = 1; i < even; i++) cut_at(&cuts, box, axis, low + side * (double)i / (double)even);
    if (cuts.overflowed)
        for (size_t i = 0; i <= MOST_PIECES; i++) cuts.at[i] = low + side * (double)i / MOST_PIECES;
    giem_sort_unique(cuts.at, cuts.count, 0);
    return cuts;
}

static void sample_centre(const struct giem_contents *cell, giem_complex sigma[3])
{
    double centre[3];
    for (size_t axis = 0; axis < 3; axis++) centre[axis] = (cell->box.low[axis] + cell->box.high[axis]) / 2;
    giem_sample(cell, centre, sigma);
}

/* Adds one piece's conductance, sigma times area over length, to the cross-section that it lies in on each axis. */
static void add_piece(const struct giem_contents *cell, const struct cuts cuts[3], const size_t index[3],
                      giem_complex section[3][MOST_PIECES])
{
    double point[3], part[3];
    giem_complex sigma[3];
    for (size_t axis = 0; axis < 3; axis++) {
        const double *at = &cuts[axis].at[index[axis]];
        point[axis] = (at[0] + at[1]) / 2;
        part[axis] = (at[1] - at[0]) / (cell->box.high[axis] - cell->box.low[axis]);
    }
    giem_sample(cell, point, sigma);
    for (size_t axis = 0; axis < 3; axis++)
        section[axis][index[axis]] += sigma[axis] * (part[(axis + 1) % 3] * part[(axis + 2) % 3] / part[axis]);
}

/* Where a body fills only part of a cell, the cell is cut into pieces. For a current along one axis, the pieces of a
 * cross-section conduct in parallel, and the cross-sections in series. That is exact for layers in any of the three
 * directions, and an upper bound otherwise (Cardwell and Parsons 1945). */
static void average(const struct giem_contents *cell, giem_complex sigma[3])
{
    const struct cuts cuts[3] = {cuts_along(cell, 0), cuts_along(cell, 1), cuts_along(cell, 2)};
    const size_t pieces[3] = {cuts[0].count - 1, cuts[1].count - 1, cuts[2].count - 1};
    if (pieces[0] * pieces[1] * pieces[2] == 1) {
        sample_centre(cell, sigma);
        return;
    }
    giem_complex section[3][MOST_PIECES] = {{0}};
    for (size_t k = 0; k < pieces[2]; k++)
        for (size_t j = 0; j < pieces[1]; j++)
            for (size_t i = 0; i < pieces[0]; i++) add_piece(cell, cuts, (const size_t[3]){i, j, k}, section);
    for (size_t axis = 0; axis < 3; axis++) {
        giem_complex resistance = 0;
        for (size_t i = 0; i < pieces[axis]; i++) resistance += 1 / section[axis][i];
        sigma[axis] = 1 / resistance;
    }
}

struct row {
    size_t index, count;
    struct giem_link *links;
    size_t *first, *last; /* for each cell */
};

/* Appends the body to the list of each cell that it meets. Later bodies come first, and one that fills a cell ends its
 * list. */
static void paint(const struct giem_raster *raster, const struct giem_body *body, struct row *row)
{
    const struct giem_grid *grid = raster->grid;
    if (body->bounds.high[1] <= giem_edge(grid, 1, row->index) ||
        body->bounds.low[1] >= giem_edge(grid, 1, row->index + 1))
        return;
    const size_t last_i = giem_cell_at(grid, 0, body->bounds.high[0]),
                 first_k = giem_cell_at(grid, 2, body->bounds.low[2]),
                 last_k = giem_cell_at(grid, 2, body->bounds.high[2]);
    struct giem_link link = {.body = body};
    giem_conductivity(&body->material, raster->period, link.sigma);
    for (size_t i = giem_cell_at(grid, 0, body->bounds.low[0]); i <= last_i; i++)
        for (size_t k = first_k; k <= last_k; k++) {
            const size_t n = i * grid->cells[2] + k;
            if (row->last[n] && row->links[row->last[n] - 1].fills) continue;
            const struct giem_box box = giem_cell_box(grid, i, row->index, k);
            const enum giem_cover cover = giem_body_covers(body, &box);
            if (cover == GIEM_MISSES) continue;
            link.fills = cover == GIEM_FILLS;
            if (!link.fills) link.thickness = giem_thickness_in_cell(body, &box);
            row->links = giem_grow(row->links, row->count, sizeof link);
            row->links[row->count++] = link;
            if (row->last[n]) row->links[row->last[n] - 1].next = row->count;
            else row->first[n] = row->count;
            row->last[n] = row->count;
        }
}

bool giem_raster_has_tilts(const struct giem_raster *raster)
{
    return raster->grid->method == GIEM_BY_MODES && raster->grid->basis == &giem_linear_basis && !raster->rough &&
           (giem_earth_has_oblique_body(raster->earth) || giem_has_relief(&raster->earth->ground));
}

/* On each face the rock and what covers it conduct side by side. */
static void cut_at_ground(const struct giem_shares *rock, const giem_complex fluid[3], struct giem_cell *cell)
{
    for (size_t axis = 0; axis < 3; axis++) {
        const double *share = rock->of[axis];
        if (share[0] == 1 && share[1] == 1) continue;
        giem_complex face[2];
        for (size_t side = 0; side < 2; side++)
            face[side] = share[side] * giem_face_conductivity(cell, axis, side) + (1 - share[side]) * fluid[axis];
        giem_set_faces(cell, axis, face[0], face[1]);
        cell->lumped[axis] = share[0] != share[1];
    }
}

static struct giem_roof roof_over(const struct giem_raster *raster, size_t i, size_t j)
{
    const struct giem_ground *ground = &raster->earth->ground;
    const struct giem_grid *grid = raster->grid;
    if (raster->rough || ground->stepped) {
        const double depth =
            giem_ground_at(ground, (const double[2]){giem_centre(grid, 0, i), giem_centre(grid, 1, j)});
        return (struct giem_roof){{{depth, depth}, {depth, depth}}};
    }
    struct giem_roof roof;
    for (size_t east = 0; east < 2; east++)
        for (size_t north = 0; north < 2; north++)
            roof.depth[east][north] = giem_ground_at_corner(ground, grid, i + north, j + east);
    return roof;
}

/* No current crosses a step, but in a wide and thin cell it turns aside only just before it. With the resistivity
 * spread through the cell, that would make the current ring in the cells behind. */
static void lump_at_steps(const struct giem_raster *raster, const size_t index[3], struct giem_cell *cell)
{
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t side = 0; side < 2; side++)
            if (giem_is_step(&raster->earth->ground, raster->grid, index, axis, side)) cell->lumped[axis] = true;
}

/* Until now the rock has filled the cell. */
static void cover_rock(const struct giem_raster *raster, const struct giem_roof *roof, const size_t index[3],
                       struct giem_cell *cell)
{
    const struct giem_ground *ground = &raster->earth->ground;
    const double *z = &raster->grid->edge[2][index[2]], depth = (z[0] + z[1]) / 2;
    const struct giem_material material = giem_fluid_at(ground, depth);
    const struct giem_shares rock = giem_rock_shares(roof, z[0], z[1]);
    giem_complex fluid[3];
    giem_conductivity(&material, raster->period, fluid);
    cut_at_ground(&rock, fluid, cell);
    /* The other side of a step is the host. */
    if ((rock.of[2][1] > 0) != giem_is_under_sea_level(ground, depth)) lump_at_steps(raster, index, cell);
}

static struct giem_cell rock_of(const struct giem_raster *raster, const struct giem_contents *contents, bool by_faces)
{
    const bool whole = contents->first ? contents->links[contents->first - 1].fills : !contents->cube->conductivity;
    struct giem_cell cell = {.index = {0}};
    if (whole || raster->rough) sample_centre(contents, cell.sigma);
    else if (by_faces && giem_suits_faces(contents)) giem_average_by_faces(contents, cell.sigma, cell.tilt);
    else average(contents, cell.sigma);
    return cell;
}

void giem_raster_row(const struct giem_raster *raster, size_t row, giem_complex *sigma, const struct giem_tilts *tilts)
{
    const struct giem_grid *grid = raster->grid;
    if (grid->method == GIEM_DRAPED) {
        giem_draped_row(raster, row, sigma, NULL);
        return;
    }
    const struct giem_cube *cube = &raster->earth->cube;
    const size_t nz = grid->cells[2], cells = grid->cells[0] * nz;
    const bool by_faces = giem_raster_has_tilts(raster), has_ground = giem_has_ground(&raster->earth->ground);
    giem_complex *background = giem_background(grid, &raster->earth->layers, raster->period);
    struct row painted = {row, 0, giem_grow(NULL, 0, sizeof(struct giem_link)), GIEM_NEW(size_t, cells),
                          GIEM_NEW(size_t, cells)};
    for (size_t b = raster->earth->bodies; b-- > 0;) paint(raster, &raster->earth->body[b], &painted);
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < grid->cells[0]; i++) {
        const struct giem_roof roof = has_ground ? roof_over(raster, i, row) : (struct giem_roof){{{0}}};
        for (size_t k = 0; k < nz; k++) {
            const size_t n = i * nz + k;
            const struct giem_contents contents = {cube, giem_cell_box(grid, i, row, k), painted.links,
                                                   painted.first[n], &background[3 * k]};
            struct giem_cell cell = rock_of(raster, &contents, by_faces);
            if (has_ground) cover_rock(raster, &roof, (const size_t[3]){i, row, k}, &cell);
            memcpy(&sigma[3 * n], cell.sigma, sizeof cell.sigma);
            if (!tilts) continue;
            memcpy(&tilts->tilt[3 * n], cell.tilt, sizeof cell.tilt);
            memcpy(&tilts->lumped[3 * n], cell.lumped, sizeof cell.lumped);
        }
    }
    free(background);
    free(painted.links);
    free(painted.first);
    free(painted.last);
}
