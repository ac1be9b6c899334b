#include "draped/spot.h"

#include "support/memory.h"

/* Of its cell's width: a piece of wire is halved while its middle is further than this from where it should be. */
#define MOST_SAG_OF_WIRE 0.03

enum { DEEPEST_CUT = 8 };

double giem_plane_depth_at(const struct giem_elements *e, const struct giem_spot *spot, size_t plane)
{
    const double x = giem_part_of_cell(e->grid, spot, 0), y = giem_part_of_cell(e->grid, spot, 1);
    double row[2];
    for (size_t side = 0; side < 2; side++) {
        const double low = giem_depths_at(e, spot->cell[0], spot->cell[1] + side)[plane];
        row[side] = low + x * (giem_depths_at(e, spot->cell[0] + 1, spot->cell[1] + side)[plane] - low);
    }
    return row[0] + y * (row[1] - row[0]);
}

void giem_point_of_spot(const struct giem_elements *e, const struct giem_spot *spot, double point[3])
{
    const double top = giem_plane_depth_at(e, spot, spot->cell[2]),
                 bottom = giem_plane_depth_at(e, spot, spot->cell[2] + 1);
    point[0] = spot->point[0];
    point[1] = spot->point[1];
    point[2] = top + fmin(giem_part_of_cell(e->grid, spot, 2), 1 - GIEM_PRINTED_ROUNDING) * (bottom - top);
}

static bool is_in_sea(const struct giem_ground *ground, double z, double beneath)
{
    return giem_is_under_sea_level(ground, z) && beneath > ground->sea_level && z <= beneath;
}

/* Under the ground the shift fades within a cell's width, so that a point on a deep interface stays on it. */
static double depth_on_grid(const struct giem_elements *e, const struct giem_spot *spot, double z, double beneath)
{
    const double true_top = giem_top_over(e->ground, beneath),
                 top = giem_plane_depth_at(e, spot, giem_air_layers_of(e->grid));
    const double ground = beneath > true_top ? giem_ground_at(e->ground, spot->point) : top;
    if (z < true_top) return top + (z - true_top);
    if (z < beneath) return top + (z - true_top) / (beneath - true_top) * (ground - top);
    const double fade = fmax(1 - (z - beneath) / giem_column_side(e->grid, spot->cell[0], spot->cell[1]), 0);
    return fmax(z + fade * (ground - beneath), ground);
}

struct giem_spot giem_spot_of(const struct giem_elements *e, const double point[3], double beneath)
{
    const struct giem_grid *grid = e->grid;
    struct giem_spot spot = {{point[0], point[1], 0},
                             {giem_cell_at(grid, 0, point[0]), giem_cell_at(grid, 1, point[1])}};
    const double depth = depth_on_grid(e, &spot, point[2], beneath);
    const size_t air = giem_air_layers_of(grid);
    const bool in_air = point[2] < giem_top_over(e->ground, beneath),
               belongs_above = point[2] == beneath && is_in_sea(e->ground, point[2], beneath);
    size_t k = in_air ? 0 : air;
    double top = giem_plane_depth_at(e, &spot, k), bottom = giem_plane_depth_at(e, &spot, k + 1);
    while (k + 1 < (in_air ? air : grid->cells[2]) &&
           depth >= bottom + (belongs_above ? 1 : -1) * GIEM_PRINTED_ROUNDING * (bottom - top)) {
        top = bottom;
        bottom = giem_plane_depth_at(e, &spot, ++k + 1);
    }
    const double part = (depth - top) / (bottom - top);
    spot.cell[2] = k;
    spot.point[2] = grid->edge[2][k] + part * giem_thickness(grid, k);
    if (part < GIEM_PRINTED_ROUNDING) spot.point[2] = grid->edge[2][k];
    if (part > 1 - GIEM_PRINTED_ROUNDING) spot.point[2] = grid->edge[2][k + 1];
    return spot;
}

struct giem_spot giem_spot_of_site(const struct giem_elements *e, const struct giem_sites *sites, size_t site)
{
    return giem_spot_of(e, sites->point[site], sites->ground ? sites->ground[site] : 0);
}

/* A point of a wire, with how far the true ground lies under the grid's. */
struct knee {
    double point[3], shift;
    struct giem_spot spot;
};

static void append(struct giem_path *path, struct giem_spot spot)
{
    path->spot = giem_grow(path->spot, path->count, sizeof spot);
    path->spot[path->count++] = spot;
}

/* Adds the spots after the first. */
static void follow(const struct giem_elements *e, struct giem_path *path, const struct knee *from,
                   const struct knee *to, size_t cuts)
{
    struct knee middle = {.shift = (from->shift + to->shift) / 2};
    for (size_t axis = 0; axis < 3; axis++) middle.point[axis] = (from->point[axis] + to->point[axis]) / 2;
    middle.spot = giem_spot_of(e, middle.point, giem_ground_at(e->ground, middle.point) + middle.shift);
    const double sag = fabs(middle.spot.point[2] - (from->spot.point[2] + to->spot.point[2]) / 2);
    const double side = giem_column_side(e->grid, middle.spot.cell[0], middle.spot.cell[1]);
    const double allowed = MOST_SAG_OF_WIRE * side + fabs(from->shift) + fabs(to->shift);
    if (cuts == DEEPEST_CUT || sag <= allowed) {
        append(path, to->spot);
        return;
    }
    follow(e, path, from, &middle, cuts + 1);
    follow(e, path, &middle, to, cuts + 1);
}

static struct knee knee_of(const struct giem_elements *e, const struct giem_source *source, size_t p)
{
    const double *point = source->point[p], beneath = source->ground ? source->ground[p] : 0;
    return (struct knee){
        {point[0], point[1], point[2]}, beneath - giem_ground_at(e->ground, point), giem_spot_of(e, point, beneath)};
}

struct giem_path giem_path_of(const struct giem_elements *e, const struct giem_source *source)
{
    struct giem_path path = {0};
    struct knee from = knee_of(e, source, 0);
    append(&path, from.spot);
    for (size_t p = 1; p < source->points; p++) {
        const struct knee to = knee_of(e, source, p);
        follow(e, &path, &from, &to, 0);
        from = to;
    }
    return path;
}
