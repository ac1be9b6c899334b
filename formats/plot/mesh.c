#include "formats/plot/mesh.h"

#include "formats/netcdf/mesh_files.h"
#include "formats/netcdf/survey_files.h"
#include "formats/plot/plots.h"
#include "formats/plot/slice.h"
#include "formats/plot/veil.h"
#include "support/memory.h"

/* The view has this margin around the sites, and reaches this deep; both as parts of the survey's width. */
#define MARGIN_OF_MESH 0.12
#define DEPTH 0.5
/* The colours leave out this share of the cells at each end, and those of a sensitivity span at most this factor. */
#define EXTREMES 0.003
#define WIDEST_RANGE 1e5

/* Of each veil. */
#define OPACITY 0.35

/* The view is at least so many cells wide. */
enum { FEWEST_CELLS = 8, PLANS = 4, WIDTH = 1500, WIDTH_OF_ONE = 950, HEIGHT = 820 };

struct scene {
    const struct giem_mesh_picture *picture;
    struct giem_figure *figure;
    struct giem_box view;
    double surface;
    double *veils;              /* for each cell, or NULL */
    const char *across, *title; /* of a section along a line; else NULL */
};

static struct scene scene_of(struct giem_figure *figure, const struct giem_mesh_picture *picture)
{
    const struct giem_cube *mesh = picture->values;
    struct scene scene = {picture, figure, giem_empty_box(), 0, picture->sensitivity ? giem_veils_of(picture) : NULL,
                          NULL,    NULL};
    struct giem_box *view = &scene.view;
    for (size_t n = 0; n < picture->sites->count; n++) giem_box_include(view, picture->sites->point[n]);
    const size_t middle = giem_cube_cell_at(mesh, 0, view->low[0]);
    const double width = fmax(fmax(view->high[0] - view->low[0], view->high[1] - view->low[1]),
                              FEWEST_CELLS * (mesh->edge[0][middle + 1] - mesh->edge[0][middle]));
    for (size_t axis = 0; axis < 2; axis++) {
        const double margin = fmax(MARGIN_OF_MESH * width, (width / 2 - (view->high[axis] - view->low[axis])) / 2);
        view->low[axis] -= margin;
        view->high[axis] += margin;
    }
    scene.surface = fmax(view->high[2], mesh->edge[2][0]);
    view->high[2] = fmin(fmax(scene.surface + DEPTH * width, picture->at[2]), mesh->edge[2][mesh->cells[2]]);
    view->low[2] = mesh->edge[2][0];
    giem_apply_view(&figure->look, view);
    scene.surface = fmax(scene.surface, view->low[2]);
    return scene;
}

/* Of the cells in view, between two layers. */
static struct giem_span colour_range(const struct scene *scene, size_t first, size_t last)
{
    const struct giem_cube *mesh = scene->picture->values;
    const double *low = scene->view.low, *high = scene->view.high;
    double *shown = GIEM_NEW(double, mesh->cells[0] * mesh->cells[1] * mesh->cells[2]);
    size_t count = 0;
    for (size_t j = giem_cube_cell_at(mesh, 1, low[1]); j <= giem_cube_cell_at(mesh, 1, high[1]); j++)
        for (size_t i = giem_cube_cell_at(mesh, 0, low[0]); i <= giem_cube_cell_at(mesh, 0, high[0]); i++)
            for (size_t k = first; k <= last; k++)
                if (*giem_cube_at(mesh, i, j, k) > 0) shown[count++] = *giem_cube_at(mesh, i, j, k);
    giem_sort_unique(shown, count, -1);
    const size_t left_out = (size_t)(EXTREMES * (double)count);
    struct giem_span span = count ? (struct giem_span){shown[left_out], shown[count - 1 - left_out]} : GIEM_NO_SPAN;
    if (scene->picture->quantity == GIEM_OF_SENSITIVITY) span.low = fmax(span.low, span.high / WIDEST_RANGE);
    free(shown);
    return span;
}

/* With `veils`, their number takes the place of the value. */
static void write_cells(const struct scene *scene, const struct giem_slice *slice, size_t cut, bool veils)
{
    const struct giem_cube *mesh = scene->picture->values;
    const size_t across = giem_slice_across(slice->normal), upright = giem_slice_upright(slice->normal);
    size_t index[3] = {cut, cut, cut};
    fprintf(scene->figure->script, "$%s << END\nNaN NaN NaN NaN NaN\n", veils ? "veils" : "cells");
    for (index[across] = 0; index[across] < mesh->cells[across]; index[across]++)
        for (index[upright] = 0; index[upright] < mesh->cells[upright]; index[upright]++) {
            const double *own = giem_cube_at(mesh, index[0], index[1], index[2]);
            struct giem_box box;
            for (size_t axis = 0; axis < 3; axis++) {
                box.low[axis] = mesh->edge[axis][index[axis]];
                box.high[axis] = mesh->edge[axis][index[axis] + 1];
            }
            const double value = veils && *own > 0 ? scene->veils[own - mesh->conductivity] : *own;
            if (value > 0) giem_slice_write_box(scene->figure, slice, box, value);
        }
    fputs("END\n", scene->figure->script);
}

/* The colours are given for the first slice, and are NULL for the others. */
static void draw_slice(const struct scene *scene, struct giem_panel part, size_t normal, double position,
                       const struct giem_axis *colours)
{
    const struct giem_cube *mesh = scene->picture->values;
    const struct giem_figure *figure = scene->figure;
    const struct giem_slice slice = {scene->view, normal, &scene->picture->sites->frame, scene->across};
    if (position < mesh->edge[normal][0] || position > mesh->edge[normal][mesh->cells[normal]])
        giem_refuse(GIEM_NOWHERE, "%c = %g m lies outside the mesh, which spans %.9g to %.9g m", "xyz"[normal],
                    position, mesh -> edge[normal][0], mesh -> edge[normal][mesh->cells[normal]]);
    const size_t cut = giem_cube_cell_at(mesh, normal, position);
    write_cells(scene, &slice, cut, false);
    if (scene->veils) write_cells(scene, &slice, cut, true);
    /* To the metre. Adding 0 turns -0 into 0. */
    char *title = giem_format("%c from %.7g to %.7g km", "xyz"[normal], round(mesh->edge[normal][cut]) / GIEM_KM + 0.0,
                              round(mesh->edge[normal][cut + 1]) / GIEM_KM + 0.0);
    giem_slice_begin(figure, giem_panel_inside(part), &slice, scene->title ? scene->title : title);
    free(title);
    if (colours) giem_colour_bar(figure, giem_panel_inside(giem_figure_area(figure, GIEM_ROOM_FOR_BAR)), colours);
    fputs("plot $cells " GIEM_AS_BOXES, figure->script);
    if (scene->veils)
        for (size_t veil = 0; veil < GIEM_VEILS; veil++)
            fprintf(
                figure->script,
                ", $veils using ($5 > %zu ? $1 : NaN):3:1:2:3:4 with boxxyerror fs transparent solid %g noborder fc "
                "'white'",
                veil, OPACITY);
    giem_slice_add_survey(figure, &slice, position, scene->picture->sites, &(struct giem_sources){0});
    fputc('\n', figure->script);
}

static double within_mesh(const struct giem_cube *mesh, size_t axis, double position)
{
    return fmin(fmax(position, mesh->edge[axis][0]), mesh->edge[axis][mesh->cells[axis]]);
}

static void draw_plans_and_sections(const struct scene *scene, struct giem_panel area, const struct giem_axis *colours)
{
    /* The plans' depths, as parts of the view's. */
    static const double depths[PLANS] = {0.04, 0.15, 0.33, 0.7};
    const struct giem_cube *mesh = scene->picture->values;
    for (size_t i = 0; i < PLANS; i++) {
        const double depth = scene->surface + depths[i] * (scene->view.high[2] - scene->surface);
        draw_slice(scene, giem_panel_column(giem_panel_row(area, 0, 2), i, PLANS), 2, within_mesh(mesh, 2, depth),
                   i ? NULL : colours);
    }
    for (size_t normal = 0; normal < 2; normal++) {
        const double given = scene->picture->at[normal],
                     middle = (scene->view.low[normal] + scene->view.high[normal]) / 2;
        draw_slice(scene, giem_panel_column(giem_panel_row(area, 1, 2), normal, 2), normal,
                   isnan(given) ? within_mesh(mesh, normal, middle) : given, NULL);
    }
}

static struct giem_axis colours_of(const struct scene *scene, size_t first, size_t last)
{
    const bool is_model = scene->picture->quantity == GIEM_OF_RESISTIVITY;
    return giem_colour_axis(is_model ? "resistivity (" GIEM_OHM_METRE ")" : "sensitivity for each cubic kilometre",
                            true, colour_range(scene, first, last), scene->figure->look.values);
}

static void begin_figure(const struct scene *scene, size_t width, size_t height)
{
    const bool is_model = scene->picture->quantity == GIEM_OF_RESISTIVITY;
    const char *title = is_model ? "The model; triangles are sites" : "Summed sensitivity; triangles are sites";
    if (scene->veils) title = "The model, faded where the data do not see it; triangles are sites";
    giem_figure_begin(scene->figure, width, height, title);
    fputs("unset grid\n", scene->figure->script);
    giem_write_survey_marks(scene->figure, scene->picture->sites, &(struct giem_sources){0});
}

void giem_plot_on_line(struct giem_figure *figure, const struct giem_mesh_picture *picture,
                       const struct giem_line *line)
{
    struct giem_section section = giem_section_along(picture, line);
    const struct giem_cube *mesh = &section.values;
    const struct giem_mesh_picture own = {.values = mesh, .sites = &section.sites, .quantity = picture->quantity};
    const double length = giem_length_of(line), *first = line->point[0], *last = line->point[line->points - 1];
    double surface = mesh->edge[2][0];
    for (size_t n = 0; n < section.sites.count; n++) surface = fmax(surface, section.sites.point[n][2]);
    char *title = giem_format("from x, y = %.1f, %.1f to %.1f, %.1f km", first[0] / GIEM_KM, first[1] / GIEM_KM,
                              last[0] / GIEM_KM, last[1] / GIEM_KM);
    struct scene scene = {.picture = &own,
                          .figure = figure,
                          .veils = section.veils,
                          .across = "distance along the line (km)",
                          .title = title};
    scene.view =
        (struct giem_box){{mesh->edge[0][0], 0, mesh->edge[2][0]},
                          {mesh->edge[0][1], length, fmin(surface + DEPTH * length, mesh->edge[2][mesh->cells[2]])}};
    giem_apply_view(&(struct giem_look){.view[2] = figure->look.view[2]}, &scene.view);
    const struct giem_axis colours = colours_of(&scene, giem_cube_cell_at(mesh, 2, scene.view.low[2]),
                                                giem_cube_cell_at(mesh, 2, scene.view.high[2]));
    begin_figure(&scene, WIDTH, HEIGHT);
    draw_slice(&scene, giem_figure_area(figure, GIEM_ROOM_FOR_BAR), 0, 0, &colours);
    giem_figure_end(figure);
    giem_section_free(&section);
    free(title);
}

static void plot_on_mesh(struct giem_figure *figure, const struct giem_mesh_picture *picture)
{
    const struct scene scene = scene_of(figure, picture);
    const bool one_plan = !isnan(picture->at[2]);
    const size_t first = giem_cube_cell_at(picture->values, 2, one_plan ? picture->at[2] : scene.view.low[2]),
                 last = giem_cube_cell_at(picture->values, 2, one_plan ? picture->at[2] : scene.view.high[2]);
    const struct giem_axis colours = colours_of(&scene, first, last);
    begin_figure(&scene, one_plan ? WIDTH_OF_ONE : WIDTH, HEIGHT);
    const struct giem_panel area = giem_figure_area(figure, GIEM_ROOM_FOR_BAR);
    if (one_plan) draw_slice(&scene, area, 2, picture->at[2], &colours);
    else draw_plans_and_sections(&scene, area, &colours);
    giem_figure_end(figure);
    free(scene.veils);
}

static void divide_by_volume(const struct giem_cube *mesh)
{
    const double cubic_kilometre = 1e9;
    double *const *edge = mesh->edge;
    for (size_t j = 0; j < mesh->cells[1]; j++)
        for (size_t i = 0; i < mesh->cells[0]; i++)
            for (size_t k = 0; k < mesh->cells[2]; k++)
                *giem_cube_at(mesh, i, j, k) *=
                    cubic_kilometre /
                    ((edge[0][i + 1] - edge[0][i]) * (edge[1][j + 1] - edge[1][j]) * (edge[2][k + 1] - edge[2][k]));
}

void giem_plot_slices(struct giem_plot_request *request)
{
    struct giem_file file = giem_file_open(request->path[0], "inverted sensitivity");
    const bool is_model = giem_file_is(&file, "inverted");
    if (!is_model && !giem_has_variable(&file, "sensitivity"))
        giem_refuse(GIEM_IN(file.path), "has no summed sensitivity to draw; make it with giem-sens --map");
    struct giem_stored_model model =
        is_model ? giem_read_inverted(&file)
                 : (struct giem_stored_model){.resistivity = giem_read_mesh(&file, "sensitivity"),
                                              .sites = giem_read_sites(&file)};
    if (!is_model) divide_by_volume(&model.resistivity);
    const struct giem_mesh_picture picture = {&model.resistivity,
                                              &model.sites,
                                              is_model ? GIEM_OF_RESISTIVITY : GIEM_OF_SENSITIVITY,
                                              {request->at[0], request->at[1], request->at[2]},
                                              model.sensitivity};
    if (request->line) {
        struct giem_line line = giem_line_of(request->line, &model.sites);
        giem_plot_on_line(&request->figure, &picture, &line);
        giem_line_free(&line);
    } else {
        plot_on_mesh(&request->figure, &picture);
    }
    giem_stored_model_free(&model);
    giem_file_close(&file);
}
