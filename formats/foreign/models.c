#include "formats/foreign/models.h"

#include <string.h>

#include "design/design.h"
#include "formats/foreign/projection.h"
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

void giem_check_origin(const double origin[2], struct giem_place place)
{
    if (!(fabs(origin[0]) <= 89 && fabs(origin[1]) <= 360))
        giem_refuse(place, "origin is [latitude, longitude] in degrees, and not at a pole");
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

struct giem_cube giem_cube_in_frame(struct giem_cube cube, struct giem_model_notes *notes, struct giem_place place)
{
    if (!notes->crs && !giem_is_on_earth(&notes->frame)) return cube;
    struct giem_system *system = notes->crs ? giem_stated_system(notes->crs, place, "take that attribute out")
                                            : giem_system_about(notes->frame.origin);
    if (giem_facts_of(system).geographic)
        giem_refuse(place, "its coordinates are in metres, but its projection %s is not", giem_facts_of(system).name);
    if (notes->case_frame) {
        cube = giem_move_cube(&cube, system, notes->case_frame, place);
    } else if (notes->crs) {
        char *crs =
            strlen(notes->crs) > GIEM_LONGEST_CRS ? giem_short_definition(system) : giem_format("%s", notes->crs);
        if (strlen(crs) > GIEM_LONGEST_CRS || giem_fault_of_crs(crs))
            giem_refuse(place,
                        "lies in %s, which giem cannot work in; give the case an origin or a crs to move it into",
                        giem_facts_of(system).name);
        snprintf(notes->frame.crs, sizeof notes->frame.crs, "%s", crs);
        free(crs);
    }
    giem_system_free(system);
    free(notes->crs);
    notes->crs = NULL;
    return cube;
}
