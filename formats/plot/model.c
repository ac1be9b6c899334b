/* A plan and two sections through the model, with the sites and the sources. */
#include "formats/foreign/modem_model.h"
#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/inputs.h"
#include "formats/netcdf/survey_files.h"
#include "formats/plot/mesh.h"
#include "formats/plot/plots.h"
#include "formats/plot/slice.h"
#include "model/true_shape.h"
#include "model/uncut.h"
#include "sensitivity/setup.h"
#include "support/memory.h"

/* Rock in a cut cell is known this well. */
#define SAME_ROCK 1e-3

/* The view holds the sites and sources within so many of the model's diagonals, and this part more on each side. */
#define NEAR_MODEL 1.5
#define MARGIN_OF_MODEL 0.08

enum { WIDTH = 1300, HEIGHT = 680 };

/* The ground is drawn in so many steps, and a cell that slopes in so many strips. */
enum { PLAN_STEPS = 240, SECTION_STEPS = 600, STRIPS = 6 };

struct scene {
    const struct giem_anomaly *anomaly;
    const struct giem_sites *sites;
    const struct giem_sources *sources;
    const struct giem_figure *figure;
    struct giem_box view;
    double at[3]; /* where it is cut */
};

/* The conductivity along x of a cell's rock; 0 where it has none, or only the background's. */
static double body_in(const struct giem_anomaly *anomaly, const struct giem_cell *cell)
{
    giem_complex sigma[3];
    if (!giem_rock_in(anomaly, cell, sigma)) return 0;
    if (anomaly->grid.method == GIEM_DRAPED) return creal(sigma[0]);
    const giem_complex background = anomaly->background[3 * (size_t)cell->index[2]];
    return giem_has_ground(&anomaly->ground) && cabs(sigma[0] / background - 1) < SAME_ROCK ? 0 : creal(sigma[0]);
}

/* How much there is to see in each slice: the bodies' cells, or else how far the ground rises in it. */
static double *interest_of_slices(const struct giem_anomaly *anomaly, size_t axis)
{
    const struct giem_ground *ground = &anomaly->ground;
    double *interest = GIEM_NEW(double, anomaly->grid.cells[axis]), bodies = 0;
    for (const struct giem_cell *cell = anomaly->cell; cell < anomaly->cell + anomaly->count; cell++) {
        if (body_in(anomaly, cell) == 0) continue;
        interest[cell->index[axis]]++;
        bodies++;
    }
    if (bodies > 0 || !giem_has_relief(ground)) return interest;
    if (axis == 2) {
        interest[giem_cell_at(&anomaly->grid, 2, (ground->top + ground->bottom) / 2)] = 1;
        return interest;
    }
    for (size_t j = 0; j < anomaly->grid.cells[1]; j++)
        for (size_t i = 0; i < anomaly->grid.cells[0]; i++)
            interest[axis ? j : i] =
                fmax(interest[axis ? j : i], ground->bottom - ground->depth[j * ground->count[0] + i]);
    return interest;
}

/* Of several that are alike, the middle one. */
static size_t richest_slice(const struct giem_anomaly *anomaly, size_t axis)
{
    const struct giem_range core = giem_core(&anomaly->grid, axis);
    const size_t count = core.first + core.count;
    double *interest = interest_of_slices(anomaly, axis);
    size_t first = core.first;
    for (size_t i = core.first; i < count; i++)
        if (interest[i] > interest[first]) first = i;
    size_t last = first;
    while (last + 1 < count && interest[last + 1] == interest[first]) last++;
    free(interest);
    return (first + last) / 2;
}

/* An imported mesh has padding of its own, which would dwarf the rest: outer cells that are far wider than most. */
static struct giem_box detailed_box(const struct giem_grid *grid)
{
    const double far_wider = 5;
    struct giem_box box = giem_core_box(grid);
    for (size_t axis = 0; axis < 2; axis++) {
        const struct giem_range core = giem_core(grid, axis);
        if (grid->uniform[axis]) continue;
        double *width = GIEM_NEW(double, core.count);
        for (size_t i = 0; i < core.count; i++) width[i] = giem_width(grid, axis, core.first + i);
        giem_sort_unique(width, core.count, -1);
        const double most = far_wider * width[core.count / 2];
        for (size_t i = core.first; giem_width(grid, axis, i) > most; i++) box.low[axis] = giem_edge(grid, axis, i + 1);
        for (size_t i = core.first + core.count - 1; giem_width(grid, axis, i) > most; i--)
            box.high[axis] = giem_edge(grid, axis, i);
        free(width);
    }
    return box;
}

static void include_if_near(struct giem_box *view, const struct giem_box *model, const double point[3])
{
    if (giem_box_distance(model, point) < NEAR_MODEL * giem_distance(model->low, model->high))
        giem_box_include(view, point);
}

/* The grid without its padding but with a margin, and the survey that is not far from it. */
static struct giem_box view_of(const struct scene *scene)
{
    const struct giem_box box = detailed_box(&scene->anomaly->grid);
    struct giem_box view = box;
    for (size_t n = 0; n < scene->sites->count; n++) include_if_near(&view, &box, scene->sites->point[n]);
    for (size_t s = 0; s < scene->sources->count; s++)
        for (size_t p = 0; p < scene->sources->source[s].points; p++)
            include_if_near(&view, &box, scene->sources->source[s].point[p]);
    view.low[2] = fmin(view.low[2], giem_surface(&scene->anomaly->ground));
    for (size_t axis = 0; axis < 3; axis++) {
        const double margin = MARGIN_OF_MODEL * (view.high[axis] - view.low[axis]);
        view.low[axis] -= axis < 2 ? margin : margin / 2;
        view.high[axis] += margin;
    }
    giem_apply_view(&scene->figure->look, &view);
    return view;
}

/* A cell that slopes is drawn in strips. */
static void write_cell(const struct scene *scene, const struct giem_slice *slice, const struct giem_cell *cell)
{
    const struct giem_anomaly *anomaly = scene->anomaly;
    const struct giem_box whole = giem_cell_box(&anomaly->grid, cell->index[0], cell->index[1], cell->index[2]);
    const size_t along = giem_slice_across(slice->normal);
    const size_t strips = anomaly->grid.method == GIEM_DRAPED && slice->normal < 2 ? STRIPS : 1;
    const double low = fmax(whole.low[along], scene->view.low[along]);
    const double width = (fmin(whole.high[along], scene->view.high[along]) - low) / (double)strips;
    for (size_t n = 0; n < strips; n++) {
        struct giem_box box = whole;
        double point[2] = {scene->at[0], scene->at[1]};
        box.low[along] = low + (double)n * width;
        box.high[along] = box.low[along] + width;
        point[along] = box.low[along] + width / 2;
        box.low[2] = giem_true_depth(anomaly, point, whole.low[2]);
        box.high[2] = giem_true_depth(anomaly, point, whole.high[2]);
        giem_slice_write_box(scene->figure, slice, box, 1 / body_in(anomaly, cell));
    }
}

static bool is_in_slice(const struct scene *scene, size_t normal, const struct giem_cell *cell)
{
    const struct giem_grid *grid = &scene->anomaly->grid;
    const double point[3] = {giem_centre(grid, 0, cell->index[0]), giem_centre(grid, 1, cell->index[1]), scene->at[2]};
    const double position = normal < 2 ? scene->at[normal] : giem_level_at(scene->anomaly, point);
    /* Outside the grid there is only the background. */
    const bool meets_grid = (normal < 2 && grid->uniform[normal]) ||
                            (position >= grid->edge[normal][0] && position <= grid->edge[normal][grid->cells[normal]]);
    return meets_grid && cell->index[normal] == giem_cell_at(grid, normal, position);
}

/* The layers first, and the active cells over them. */
static void write_rock(const struct scene *scene, const struct giem_slice *slice)
{
    const struct giem_anomaly *anomaly = scene->anomaly;
    const struct giem_layers *layers = &anomaly->layers;
    const size_t normal = slice->normal;
    fprintf(scene->figure->script, "$slice%zu << END\nNaN NaN NaN NaN NaN\n", normal);
    for (size_t l = 0; l < layers->count; l++) {
        struct giem_box box = scene->view;
        box.low[2] = l ? layers->top[l] : anomaly->ground.top;
        if (normal < 2 || l == giem_layer_at(layers, scene->at[2]))
            giem_slice_write_box(scene->figure, slice, box, 1 / layers->material[l].conductivity[0]);
    }
    for (const struct giem_cell *cell = anomaly->cell; cell < anomaly->cell + anomaly->count; cell++)
        if (is_in_slice(scene, normal, cell) && body_in(anomaly, cell) > 0) write_cell(scene, slice, cell);
    fputs("END\n", scene->figure->script);
}

/* Along a section: the position, the top of the view, the sea's surface or else the ground, and the ground, in km. */
static void write_ground_section(const struct scene *scene, size_t normal, size_t along)
{
    const struct giem_ground *ground = &scene->anomaly->ground;
    double point[2];
    point[normal] = scene->at[normal];
    fprintf(scene->figure->script, "$ground%zu << END\n", normal);
    for (size_t i = 0; i <= SECTION_STEPS; i++) {
        point[along] =
            scene->view.low[along] + (scene->view.high[along] - scene->view.low[along]) * (double)i / SECTION_STEPS;
        const double depth = giem_ground_at(ground, point),
                     wet = ground->has_sea ? fmin(depth, ground->sea_level) : depth;
        fprintf(scene->figure->script, "%.9g %.9g %.9g %.9g\n", point[along] / GIEM_KM, scene->view.low[2] / GIEM_KM,
                wet / GIEM_KM, depth / GIEM_KM);
    }
    fputs("END\n", scene->figure->script);
}

/* In the plan: strips that run east, over all that is not rock. */
static void write_ground_plan(const struct scene *scene)
{
    const double *low = scene->view.low, *high = scene->view.high, depth = scene->at[2];
    const double step[2] = {(high[0] - low[0]) / PLAN_STEPS, (high[1] - low[1]) / PLAN_STEPS};
    fputs("$ground2 << END\nNaN NaN NaN NaN\n", scene->figure->script);
    for (size_t i = 0; i < PLAN_STEPS; i++)
        for (size_t j = 0, first = 0; j <= PLAN_STEPS; j++) {
            const double point[2] = {low[0] + ((double)i + 0.5) * step[0], low[1] + ((double)j + 0.5) * step[1]};
            if (j < PLAN_STEPS && depth < giem_ground_at(&scene->anomaly->ground, point)) continue;
            if (j > first)
                fprintf(scene->figure->script, "%.9g %.9g %.9g %.9g\n", (low[1] + (double)first * step[1]) / GIEM_KM,
                        (point[1] - step[1] / 2) / GIEM_KM, (point[0] - step[0] / 2) / GIEM_KM,
                        (point[0] + step[0] / 2) / GIEM_KM);
            first = j + 1;
        }
    fputs("END\n", scene->figure->script);
}

/* Adds the sea and the air to a plot command, over the rock. */
static void cover_rock(const struct scene *scene, size_t normal)
{
    const struct giem_ground *ground = &scene->anomaly->ground;
    FILE *script = scene->figure->script;
    char sea[64] = "rgb 'white'";
    if (ground->has_sea) snprintf(sea, sizeof sea, "palette cb %.7g", 1 / ground->sea.conductivity[0]);
    if (normal < 2)
        fprintf(script,
                ", $ground%zu using 1:2:4 with filledcurves fs solid noborder fc %s, '' using 1:2:3 with filledcurves "
                "fs solid noborder fc rgb 'white', '' using 1:4 with lines lw 1.5 lc 'black'",
                normal, sea);
    else
        fprintf(script, ", $ground2 using 1:3:1:2:3:4 with boxxyerror fs solid lw 1 lc %s",
                giem_is_under_sea_level(ground, scene->at[2]) ? sea : "rgb 'white'");
}

/* The plan lies to the left of the two sections. */
static struct giem_panel room_for(const struct giem_figure *figure, size_t normal)
{
    const struct giem_panel area = giem_figure_area(figure, GIEM_ROOM_FOR_BAR);
    if (normal == 2) return giem_panel_inside(giem_panel_column(area, 0, 2));
    return giem_panel_inside(giem_panel_row(giem_panel_column(area, 1, 2), normal, 2));
}

static struct giem_axis colours_of(const struct scene *scene)
{
    const struct giem_anomaly *anomaly = scene->anomaly;
    struct giem_span span = GIEM_NO_SPAN;
    for (const struct giem_cell *cell = anomaly->cell; cell < anomaly->cell + anomaly->count; cell++)
        if (body_in(anomaly, cell) > 0) giem_span_include(&span, 1 / body_in(anomaly, cell));
    if (anomaly->ground.has_sea) giem_span_include(&span, 1 / anomaly->ground.sea.conductivity[0]);
    for (size_t l = 0; l <= giem_layer_at(&anomaly->layers, fmax(scene->view.high[2], scene->at[2])); l++)
        giem_span_include(&span, 1 / anomaly->layers.material[l].conductivity[0]);
    return giem_colour_axis("resistivity along x (" GIEM_OHM_METRE ")", true, span, scene->figure->look.values);
}

static void draw_slice(const struct scene *scene, size_t normal)
{
    const struct giem_figure *figure = scene->figure;
    const struct giem_slice slice = {scene->view, normal, &scene->sites->frame, NULL};
    const bool has_ground = giem_has_ground(&scene->anomaly->ground);
    write_rock(scene, &slice);
    if (has_ground && normal < 2) write_ground_section(scene, normal, giem_slice_across(normal));
    if (has_ground && normal == 2) write_ground_plan(scene);
    /* To the millimetre, which also rids a zero of its rounding and its sign. */
    const double position = round(1e3 * scene->at[normal]) / 1e3 + 0.0;
    char *title = giem_format("%s at %c = %.9g m", normal == 2 ? "plan" : "section", "xyz"[normal], position);
    giem_slice_begin(figure, room_for(figure, normal), &slice, title);
    free(title);
    if (normal == 2) {
        const struct giem_axis colours = colours_of(scene);
        giem_colour_bar(figure, giem_panel_inside(giem_figure_area(figure, GIEM_ROOM_FOR_BAR)), &colours);
    }
    fprintf(figure->script, "plot $slice%zu " GIEM_AS_BOXES, normal);
    if (has_ground) cover_rock(scene, normal);
    /* Where nothing varies along the axis, every site is as good as on the section. */
    const bool uniform =
        giem_core(&scene->anomaly->grid, normal).count == 1 && scene->anomaly->grid.method != GIEM_BY_FFT;
    giem_slice_add_survey(figure, &slice, uniform ? NAN : scene->at[normal], scene->sites, scene->sources);
    fputc('\n', figure->script);
}

/* A round number in the middle part of a cell, so that a title need not give many digits. */
static double round_place(double centre, double width)
{
    const double unit = pow(10, floor(log10(width / 2)));
    return unit * round(centre / unit);
}

/* The plan is level, so on a draped grid it passes through the bodies' mean depth in their richest layer. */
static double place_of_slice(const struct giem_anomaly *anomaly, size_t axis)
{
    const size_t richest = richest_slice(anomaly, axis);
    const double width = giem_width(&anomaly->grid, axis, richest);
    if (axis < 2 || anomaly->grid.method != GIEM_DRAPED)
        return round_place(giem_centre(&anomaly->grid, axis, richest), width);
    double sum = 0, count = 0;
    for (const struct giem_cell *cell = anomaly->cell; cell < anomaly->cell + anomaly->count; cell++) {
        if (cell->index[2] != richest || body_in(anomaly, cell) == 0) continue;
        const struct giem_box box = giem_true_box(anomaly, cell);
        sum += (box.low[2] + box.high[2]) / 2;
        count++;
    }
    const double depth = count > 0 ? sum / count : (anomaly->ground.top + anomaly->ground.bottom) / 2;
    return round_place(depth, width);
}

static void draw_slices(struct giem_plot_request *request, struct scene *scene)
{
    const struct giem_sources *sources = scene->sources;
    for (size_t axis = 0; axis < 3; axis++)
        scene->at[axis] = isnan(request->at[axis]) ? place_of_slice(scene->anomaly, axis) : request->at[axis];
    char *title = giem_format("The model%s%s",
                              scene->sites->count ? "; triangles are sites, in a section only those near it" : "",
                              sources->count && sources->source[0].points ? "; sources are red" : "");
    giem_figure_begin(&request->figure, WIDTH, HEIGHT, title);
    fputs("unset grid\n", request->figure.script);
    giem_write_survey_marks(&request->figure, scene->sites, sources);
    for (size_t normal = 3; normal-- > 0;) draw_slice(scene, normal);
    giem_figure_end(&request->figure);
    free(title);
}

/* Through the cells that an export to ModEM has. */
static void draw_along_line(struct giem_plot_request *request, const struct scene *scene)
{
    struct giem_line line = giem_line_of(request->line, scene->sites);
    struct giem_box reach = scene->view;
    bool simplified = false;
    for (size_t n = 0; n < line.points; n++)
        giem_box_include(&reach, (const double[3]){line.point[n][0], line.point[n][1], 0});
    struct giem_cube cube = giem_cube_of_anomaly(scene->anomaly, giem_distance(reach.low, reach.high), &simplified);
    for (size_t m = 0; m < giem_parameter_count(&cube); m++)
        cube.conductivity[m] = cube.conductivity[m] > 0 ? 1 / cube.conductivity[m] : NAN;
    request->figure.look.view[2] = (struct giem_span){scene->view.low[2], scene->view.high[2]};
    giem_plot_on_line(&request->figure, &(struct giem_mesh_picture){.values = &cube, .sites = scene->sites}, &line);
    giem_cube_free(&cube);
    giem_line_free(&line);
}

void giem_plot_model(struct giem_plot_request *request)
{
    struct giem_inputs inputs = giem_inputs_open(request->path, request->paths, "model survey sources");
    const struct giem_file *survey = giem_input_if_any(&inputs, "survey"),
                           *sources_file = giem_input_if_any(&inputs, "sources");
    struct giem_anomaly anomaly = giem_read_described_anomaly(giem_input(&inputs, "model"), inputs.lineage.period);
    struct giem_sites sites = survey ? giem_read_sites(survey) : (struct giem_sites){0};
    struct giem_sources sources = sources_file ? giem_read_sources(sources_file) : (struct giem_sources){0};
    struct scene scene = {.anomaly = &anomaly, .sites = &sites, .sources = &sources, .figure = &request->figure};
    scene.view = view_of(&scene);
    if (request->line) draw_along_line(request, &scene);
    else draw_slices(request, &scene);
    giem_sources_free(&sources);
    giem_sites_free(&sites);
    giem_anomaly_free(&anomaly);
    giem_inputs_close(&inputs);
}
