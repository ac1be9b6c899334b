/* The cells of a mesh, with the sites and the ground on them. */
#include "formats/plot/mesh.h"
#include "formats/plot/plots.h"
#include "formats/plot/slice.h"
#include "support/memory.h"

/* A start is often uniform, and its colours then span this factor. */
#define LEAST_RANGE 10.0

/* The nearer section shows so many layers beneath the lowest site. */
enum { TOP_LAYERS = 10, WIDTH = 1500, HEIGHT = 1150 };

struct scene {
    const struct giem_figure *figure;
    const struct giem_stored_model *model;
    struct giem_box whole, near;
    size_t along; /* the survey's longer axis, which the sections follow */
};

/* The smooth ground, or else the top of a column's first cell that is not air. */
static double ground_of(const struct giem_stored_model *model, size_t i, size_t j)
{
    const struct giem_cube *mesh = &model->resistivity;
    size_t k = 0;
    if (model->ground) return model->ground[j * mesh->cells[0] + i];
    while (k < mesh->cells[2] && isnan(*giem_cube_at(mesh, i, j, k))) k++;
    return mesh->edge[2][k];
}

static struct giem_box cell_box(const struct giem_cube *mesh, const size_t index[3])
{
    struct giem_box box;
    for (size_t axis = 0; axis < 3; axis++) {
        box.low[axis] = mesh->edge[axis][index[axis]];
        box.high[axis] = mesh->edge[axis][index[axis] + 1];
    }
    return box;
}

#define AS_OUTLINES ", '' using 1:3:1:2:3:4 with boxxyerror fs empty lw 0.5 lc '#303030'"

static void draw_plan(const struct scene *scene, struct giem_panel part, struct giem_box view, const char *title)
{
    const struct giem_stored_model *model = scene->model;
    const struct giem_cube *mesh = &model->resistivity;
    const struct giem_slice slice = {view, 2, &model->sites.frame, NULL};
    struct giem_span elevations = GIEM_NO_SPAN;
    fputs("$plan << END\n", scene->figure->script);
    for (size_t j = 0; j < mesh->cells[1]; j++)
        for (size_t i = 0; i < mesh->cells[0]; i++) {
            const double elevation = 0 - ground_of(model, i, j) - model->surface;
            giem_slice_write_box(scene->figure, &slice, cell_box(mesh, (const size_t[3]){i, j, 0}), elevation);
            giem_span_include(&elevations, elevation);
        }
    fputs("END\n", scene->figure->script);
    const struct giem_panel panel = giem_slice_begin(scene->figure, giem_panel_inside(part), &slice, title);
    const struct giem_axis colours = giem_colour_axis("elevation (m)", false, elevations, (struct giem_span){0, 0});
    if (giem_has_length(elevations)) giem_colour_bar(scene->figure, panel, &colours);
    fprintf(scene->figure->script, "plot $plan %s" AS_OUTLINES,
            giem_has_length(elevations) ? GIEM_AS_BOXES : "using 1:3:1:2:3:4 with boxxyerror fs solid lc '#f4f0e6'");
    giem_slice_add_survey(scene->figure, &slice, NAN, &model->sites, &(struct giem_sources){0});
    fputc('\n', scene->figure->script);
}

/* Returns the range of its resistivities. */
static struct giem_span write_section(const struct scene *scene, const struct giem_slice *slice, size_t cut)
{
    const struct giem_cube *mesh = &scene->model->resistivity;
    const size_t along = scene->along;
    struct giem_span values = GIEM_NO_SPAN;
    size_t index[3] = {cut, cut, 0};
    fputs("$section << END\nNaN NaN NaN NaN NaN\n", scene->figure->script);
    for (index[along] = 0; index[along] < mesh->cells[along]; index[along]++)
        for (index[2] = 0; index[2] < mesh->cells[2]; index[2]++) {
            const double value = *giem_cube_at(mesh, index[0], index[1], index[2]);
            if (!isnan(value)) giem_slice_write_box(scene->figure, slice, cell_box(mesh, index), value);
            giem_span_include(&values, value);
        }
    fputs("END\n$ground << END\n", scene->figure->script);
    for (index[along] = 0; index[along] < mesh->cells[along]; index[along]++)
        fprintf(scene->figure->script, "%.9g %.9g\n", giem_cube_centre(mesh, along, index[along]) / GIEM_KM,
                ground_of(scene->model, index[0], index[1]) / GIEM_KM);
    fputs("END\n", scene->figure->script);
    return values;
}

static void draw_section(const struct scene *scene, struct giem_panel part, struct giem_box view, const char *what)
{
    const struct giem_cube *mesh = &scene->model->resistivity;
    const size_t normal = 1 - scene->along;
    const struct giem_slice slice = {view, normal, NULL, NULL};
    const double position = (scene->near.low[normal] + scene->near.high[normal]) / 2;
    const struct giem_span values = write_section(scene, &slice, giem_cube_cell_at(mesh, normal, position));
    struct giem_axis colours =
        giem_colour_axis("resistivity (" GIEM_OHM_METRE ")", true, values, scene->figure->look.values);
    colours.least = LEAST_RANGE;
    char *title = giem_format("%s at %c = %.7g km", what, "xy"[normal], round(position) / GIEM_KM + 0.0);
    giem_colour_bar(scene->figure, giem_slice_begin(scene->figure, giem_panel_inside(part), &slice, title), &colours);
    fputs("plot $section " GIEM_AS_BOXES AS_OUTLINES, scene->figure->script);
    if (scene->model->ground) fputs(", $ground with lines lw 2 lc '#d62728'", scene->figure->script);
    giem_slice_add_survey(scene->figure, &slice, position, &scene->model->sites, &(struct giem_sources){0});
    fputc('\n', scene->figure->script);
    free(title);
}

static struct scene scene_of(const struct giem_figure *figure, const struct giem_stored_model *model)
{
    enum { CELLS_BEYOND_SITES = 4 };
    const struct giem_cube *mesh = &model->resistivity;
    struct scene scene = {figure, model, giem_empty_box(), giem_empty_box(), 0};
    struct giem_box survey = giem_empty_box();
    for (size_t n = 0; n < model->sites.count; n++) giem_box_include(&survey, model->sites.point[n]);
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t first = giem_cube_cell_at(mesh, axis, survey.low[axis]),
                     last = giem_cube_cell_at(mesh, axis, survey.high[axis]);
        const size_t beyond = axis < 2 ? CELLS_BEYOND_SITES : TOP_LAYERS;
        scene.whole.low[axis] = mesh->edge[axis][0];
        scene.whole.high[axis] = mesh->edge[axis][mesh->cells[axis]];
        scene.near.low[axis] = mesh->edge[axis][first - giem_min(first, beyond)];
        scene.near.high[axis] = mesh->edge[axis][giem_min(last + 1 + beyond, mesh->cells[axis])];
    }
    scene.along = survey.high[1] - survey.low[1] >= survey.high[0] - survey.low[0];
    giem_apply_view(&figure->look, &scene.near);
    return scene;
}

static struct giem_panel quarter_of(const struct giem_figure *figure, size_t row, size_t column)
{
    struct giem_panel part = giem_panel_column(giem_panel_row(giem_figure_area(figure, 0), row, 2), column, 2);
    part.right -= GIEM_ROOM_FOR_BAR;
    return part;
}

void giem_plot_cells(struct giem_plot_request *request)
{
    struct giem_file file = giem_file_open(request->path[0], "inverted");
    struct giem_stored_model model = giem_read_inverted(&file);
    struct giem_figure *figure = &request->figure;
    const struct giem_cube *mesh = &model.resistivity;
    const struct scene scene = scene_of(figure, &model);
    char *title = giem_format("The mesh: %zu x %zu x %zu cells, with a first layer of %.4g m; triangles are sites%s",
                              mesh->cells[0], mesh->cells[1], mesh->cells[2], mesh->edge[2][1] - mesh->edge[2][0],
                              model.ground ? ", and the red line is the ground" : "");
    giem_figure_begin(figure, WIDTH, HEIGHT, title);
    fputs("unset grid\n", figure->script);
    giem_write_survey_marks(figure, &model.sites, &(struct giem_sources){0});
    draw_plan(&scene, quarter_of(figure, 0, 0), scene.near, "under the sites");
    draw_plan(&scene, quarter_of(figure, 0, 1), scene.whole, "the whole mesh");
    draw_section(&scene, quarter_of(figure, 1, 0), scene.near, "the top");
    draw_section(&scene, quarter_of(figure, 1, 1), scene.whole, "all");
    giem_figure_end(figure);
    free(title);
    giem_stored_model_free(&model);
    giem_file_close(&file);
}
