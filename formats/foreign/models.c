#include "formats/foreign/models.h"

#include <string.h>

#include "design/design.h"
#include "support/memory.h"

struct giem_cube giem_cube_of_size(const double counts[3], struct giem_place place)
{
    struct giem_cube cube = {.conductivity = NULL};
    for (size_t axis = 0; axis < 3; axis++) {
        cube.cells[axis] = giem_whole_number(counts[axis], axis < 2 ? GIEM_MOST_CELLS_ACROSS : GIEM_MOST_CELLS_DOWN,
                                             "a count of cells", place);
        cube.edge[axis] = GIEM_NEW(double, cube.cells[axis] + 1);
    }
    cube.conductivity =
        GIEM_NEW(double, giem_whole_number(counts[0] * counts[1] * counts[2], (size_t)GIEM_MOST_IMPORTED_CELLS,
                                           "the number of cells", place));
    return cube;
}

void giem_read_widths(struct giem_cube *cube, size_t axis, struct giem_numbers *numbers)
{
    for (size_t i = 0; i < cube->cells[axis]; i++) {
        const double width = giem_need_number(numbers, "a cell's width");
        if (width <= 0)
            giem_refuse(numbers->text->place,
                        "a cell's width must be positive, not %g; do the counts match the widths?", width);
        cube->edge[axis][i + 1] = cube->edge[axis][i] + width;
    }
}

void giem_place_cube(struct giem_cube *cube, const double corner[3], struct giem_place place)
{
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t i = 0; i <= cube->cells[axis]; i++) {
            double *edge = &cube->edge[axis][i];
            *edge += corner[axis];
            if (!(fabs(*edge) <= 1e8) || (i && !(edge[0] - edge[-1] >= 1e-4)))
                giem_refuse(place, "the cells must be at least 1e-4 m wide and lie within the limit of 1e8 m");
        }
}

double giem_checked_conductivity(double value, bool resistivity, struct giem_place place)
{
    if (!(value > 0))
        giem_refuse(place, "a %s must be positive, not %g; is the file logarithmic?",
                    resistivity ? "resistivity" : "conductivity", value);
    const double sigma = resistivity ? 1 / value : value;
    if (sigma > 1e10) giem_refuse(place, "a conductivity of %g S/m is past the limit of 1e10", sigma);
    return fmax(sigma, 1e-14);
}

struct giem_cube giem_project_cube(struct giem_cube *geographic, const struct giem_frame *frame,
                                   struct giem_place place)
{
    const size_t *cells = geographic->cells;
    double middle[2];
    for (size_t axis = 0; axis < 2; axis++)
        middle[axis] = (geographic->edge[axis][0] + geographic->edge[axis][cells[axis]]) / 2;
    if (!frame)
        giem_refuse(place,
                    "is in latitude and longitude, so the case needs the place of x = y = 0, such as origin: [%.4f, "
                    "%.4f]; or a crs",
                    middle[0], remainder(middle[1], 360));
    const struct giem_cube cube =
        giem_cube_of_size((const double[3]){(double)cells[0], (double)cells[1], (double)cells[2]}, place);
    memcpy(cube.edge[2], geographic->edge[2], (cells[2] + 1) * sizeof(double));
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t i = 0; i <= cells[axis]; i++) {
            double on_edge[2] = {middle[0], middle[1]}, position[2];
            on_edge[axis] = geographic->edge[axis][i];
            giem_project(frame, on_edge, position);
            cube.edge[axis][i] = position[axis];
            if (!isfinite(position[axis]) || (i && position[axis] <= cube.edge[axis][i - 1]))
                giem_refuse(place,
                            "reaches too far from the case's origin or crs for a flat earth; its middle is at (%g, %g)",
                            middle[0], middle[1]);
        }
    for (size_t j = 0; j < cells[1]; j++)
        for (size_t i = 0; i < cells[0]; i++) {
            double at[2];
            giem_unproject(frame,
                           (const double[2]){(cube.edge[0][i] + cube.edge[0][i + 1]) / 2,
                                             (cube.edge[1][j] + cube.edge[1][j + 1]) / 2},
                           at);
            const size_t north = giem_count_below(geographic->edge[0] + 1, cells[0] - 1, at[0]);
            const size_t east =
                giem_count_below(geographic->edge[1] + 1, cells[1] - 1, middle[1] + remainder(at[1] - middle[1], 360));
            memcpy(giem_cube_at(&cube, i, j, 0), giem_cube_at(geographic, north, east, 0), cells[2] * sizeof(double));
        }
    giem_cube_free(geographic);
    return cube;
}
