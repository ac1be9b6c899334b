#include "formats/foreign/gis.h"

#include "formats/foreign/csv.h"
#include "support/memory.h"

/* Cells up to so many times as wide as those under the sites are fine ones. */
#define FINE 1.1

/* Cells of uneven widths get so many pixels for the narrowest, and no image has more than the second along a side. */
enum { PIXELS_IN_CELL = 4, MOST_PIXELS = 4096 };

static double width_of(const double *edge, size_t i) { return edge[i + 1] - edge[i]; }

struct giem_window giem_window_of(const struct giem_stored_model *model, double padding)
{
    const struct giem_cube *mesh = &model->resistivity;
    struct giem_box survey = giem_empty_box();
    struct giem_window window;
    for (size_t n = 0; n < model->sites.count; n++) giem_box_include(&survey, model->sites.point[n]);
    for (size_t axis = 0; axis < 2; axis++) {
        const double *edge = mesh->edge[axis];
        size_t first = giem_cube_cell_at(mesh, axis, survey.low[axis]),
               last = giem_cube_cell_at(mesh, axis, survey.high[axis]);
        const double fine[2] = {FINE * width_of(edge, first), FINE * width_of(edge, last)};
        while (first > 0 && width_of(edge, first - 1) <= fine[0]) first--;
        while (last + 1 < mesh->cells[axis] && width_of(edge, last + 1) <= fine[1]) last++;
        if (padding > 0) {
            first = giem_cube_cell_at(mesh, axis, edge[first] - padding);
            last = giem_cube_cell_at(mesh, axis, edge[last + 1] + padding);
        }
        window.cells[axis] = (struct giem_range){first, last + 1 - first};
    }
    return window;
}

static void write_column(FILE *stream, const struct giem_stored_model *model, size_t i, size_t j)
{
    const struct giem_cube *mesh = &model->resistivity;
    const double centre[2] = {giem_cube_centre(mesh, 0, i), giem_cube_centre(mesh, 1, j)};
    for (size_t k = 0; k < mesh->cells[2]; k++) {
        const double *value = giem_cube_at(mesh, i, j, k), z = giem_cube_centre(mesh, 2, k);
        if (isnan(*value)) continue;
        fprintf(stream, "%.12g,%.12g,%.12g,%.12g,%.12g,%.12g", centre[0], centre[1], z, width_of(mesh->edge[0], i),
                width_of(mesh->edge[1], j), width_of(mesh->edge[2], k));
        giem_write_place(stream, &model->sites.frame, centre);
        fprintf(stream, ",%.12g,%.9g,", 0 - z - model->surface, *value);
        if (model->sensitivity) fprintf(stream, "%.6g", model->sensitivity[value - mesh->conductivity]);
        fputc('\n', stream);
    }
}

void giem_write_model_csv(FILE *stream, const struct giem_stored_model *model, struct giem_window window)
{
    const struct giem_range *cells = window.cells;
    fputs("x,y,z,dx,dy,dz,latitude,longitude,elevation,resistivity,sensitivity\n", stream);
    for (size_t j = cells[1].first; j < cells[1].first + cells[1].count; j++)
        for (size_t i = cells[0].first; i < cells[0].first + cells[0].count; i++) write_column(stream, model, i, j);
}

/* Each even cell is one pixel. */
static double pixel_for(const double *edge, struct giem_range cells)
{
    const double *own = edge + cells.first;
    double least = HUGE_VAL, most = 0;
    for (size_t i = 0; i < cells.count; i++) {
        least = fmin(least, width_of(own, i));
        most = fmax(most, width_of(own, i));
    }
    return most - least < GIEM_PRINTED_ROUNDING * least ? least : least / PIXELS_IN_CELL;
}

static struct giem_box box_of(const struct giem_cube *mesh, struct giem_window window)
{
    struct giem_box box = {0};
    for (size_t axis = 0; axis < 2; axis++) {
        box.low[axis] = mesh->edge[axis][window.cells[axis].first];
        box.high[axis] = mesh->edge[axis][window.cells[axis].first + window.cells[axis].count];
    }
    return box;
}

/* Returns the window's box in the new frame. */
static struct giem_box leave_crs(struct giem_pixels *pixels, struct giem_box box)
{
    const struct giem_frame *own = &pixels->model->sites.frame;
    struct giem_box moved = giem_empty_box();
    *pixels->frame.crs = '\0';
    giem_unproject(own, (const double[2]){(box.low[0] + box.high[0]) / 2, (box.low[1] + box.high[1]) / 2},
                   pixels->frame.origin);
    giem_system_free(pixels->system);
    pixels->system = giem_system_of(&pixels->frame);
    for (size_t corner = 0; corner < 4; corner++) {
        double place[2], point[3] = {0, 0, 0};
        giem_unproject(own,
                       (const double[2]){corner % 2 ? box.high[0] : box.low[0], corner / 2 ? box.high[1] : box.low[1]},
                       place);
        giem_to_system(pixels->system, place, point);
        giem_box_include(&moved, point);
    }
    giem_note("this format cannot name the crs, so the model is sampled in a transverse Mercator about its middle");
    return moved;
}

static void find_columns(const struct giem_pixels *pixels, struct giem_box window)
{
    const struct giem_cube *mesh = &pixels->model->resistivity;
    const struct giem_frame *own = &pixels->model->sites.frame;
    const bool moved = !giem_same_frame(own, &pixels->frame);
    for (size_t row = 0; row < pixels->count[0]; row++)
        for (size_t column = 0; column < pixels->count[1]; column++) {
            double at[3] = {pixels->corner[0] - ((double)row + 0.5) * pixels->size[0],
                            pixels->corner[1] + ((double)column + 0.5) * pixels->size[1], 0},
                   place[2];
            if (moved) {
                giem_from_system(pixels->system, at, place);
                giem_project(own, place, at);
            }
            pixels->column[row * pixels->count[1] + column] =
                giem_box_distance(&window, at) == 0
                    ? giem_cube_cell_at(mesh, 1, at[1]) * mesh->cells[0] + giem_cube_cell_at(mesh, 0, at[0])
                    : SIZE_MAX;
        }
}

struct giem_pixels giem_pixels_of(const struct giem_stored_model *model, struct giem_window window, bool needs_code)
{
    struct giem_pixels pixels = {.model = model, .frame = model->sites.frame};
    const struct giem_box own = box_of(&model->resistivity, window);
    if (giem_is_on_earth(&pixels.frame)) pixels.system = giem_system_of(&pixels.frame);
    else giem_warn(GIEM_NOWHERE, "the model has neither an origin nor a crs, so a GIS cannot place it on the earth");
    const bool moves = pixels.system && *pixels.frame.crs &&
                       (giem_facts_of(pixels.system).metres != 1 || (needs_code && giem_epsg_code(pixels.system) == 0));
    const struct giem_box box = moves ? leave_crs(&pixels, own) : own;
    for (size_t axis = 0; axis < 2; axis++) {
        const double extent = box.high[axis] - box.low[axis];
        const double wanted =
            pixel_for(model->resistivity.edge[axis], window.cells[axis]) / (moves ? PIXELS_IN_CELL : 1);
        pixels.count[axis] = giem_max(giem_clamp_index(round(extent / wanted), MOST_PIXELS), 1);
        pixels.size[axis] = extent / (double)pixels.count[axis];
    }
    pixels.corner[0] = box.high[0];
    pixels.corner[1] = box.low[1];
    pixels.column = GIEM_NEW(size_t, pixels.count[0] * pixels.count[1]);
    find_columns(&pixels, own);
    return pixels;
}

void giem_pixels_free(struct giem_pixels *pixels)
{
    giem_system_free(pixels->system);
    free(pixels->column);
}

void giem_fill_layer(const struct giem_pixels *pixels, const double *values, size_t layer, float *image)
{
    const size_t layers = pixels->model->resistivity.cells[2];
    for (size_t n = 0; n < pixels->count[0] * pixels->count[1]; n++)
        image[n] = pixels->column[n] == SIZE_MAX ? NAN : (float)values[pixels->column[n] * layers + layer];
}
