/* A plan and two sections through the model, with the sites. */
#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/inputs.h"
#include "formats/netcdf/survey_files.h"
#include "formats/plot/plots.h"
#include "model/uncut.h"
#include "support/memory.h"

/* Rock in a cut cell is known this well. */
#define SAME_ROCK 1e-3

/* The ground is drawn in so many steps. */
enum { PLAN_STEPS = 240, SECTION_STEPS = 600 };

struct scene {
    const struct giem_anomaly *anomaly;
    const struct giem_sites *sites;
    const struct giem_figure *figure;
    struct giem_box view;
    size_t cut[3];
};

/* The conductivity along x of a cell's rock; 0 where it has none, or only the background's. */
static double body_in(const struct giem_anomaly *anomaly, const struct giem_cell *cell)
{
    giem_complex sigma[3];
    if (!giem_rock_in(anomaly, cell, sigma)) return 0;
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
    if (axis == 2) interest[giem_cell_at(&anomaly->grid, 2, (ground->top + ground->bottom) / 2)] = 1;
    for (size_t j = 0; j < anomaly->grid.cells[1] && axis < 2; j++)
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

/* The grid without its padding but with a margin, and the sites that are not far from it. */
static struct giem_box view_of(const struct giem_anomaly *anomaly, const struct giem_sites *sites)
{
    const struct giem_box box = detailed_box(&anomaly->grid);
    struct giem_box view = box;
    for (size_t n = 0; n < sites->count; n++)
        if (giem_box_distance(&box, sites->point[n]) < 1.5 * giem_distance(box.low, box.high))
            giem_box_include(&view, sites->point[n]);
    view.low[2] = fmin(view.low[2], giem_surface(&anomaly->ground));
    for (size_t axis = 0; axis < 3; axis++) {
        const double margin = 0.08 * (view.high[axis] - view.low[axis]);
        view.low[axis] -= axis < 2 ? margin : margin / 2;
        view.high[axis] += margin;
    }
    return view;
}

static void write_box(const struct scene *scene, const size_t axes[2], struct giem_box box, double sigma)
{
    for (size_t axis = 0; axis < 3; axis++) {
        box.low[axis] = fmax(box.low[axis], scene->view.low[axis]);
        box.high[axis] = fmin(box.high[axis], scene->view.high[axis]);
    }
    if (box.low[axes[0]] >= box.high[axes[0]] || box.low[axes[1]] >= box.high[axes[1]]) return;
    fprintf(scene->figure->script, "%.9g %.9g %.9g %.9g %.7g\n", box.low[axes[0]] / 1000, box.high[axes[0]] / 1000,
            box.low[axes[1]] / 1000, box.high[axes[1]] / 1000, 1 / sigma);
}

/* The layers first, and the active cells over them. */
static void write_slice(const struct scene *scene, size_t normal, const size_t axes[2])
{
    const struct giem_anomaly *anomaly = scene->anomaly;
    const struct giem_layers *layers = &anomaly->layers;
    fprintf(scene->figure->script, "$slice%zu << END\n", normal);
    for (size_t l = 0; l < layers->count && layers->top[l] < scene->view.high[2]; l++) {
        struct giem_box box = scene->view;
        box.low[2] = l ? layers->top[l] : anomaly->ground.top;
        if (normal < 2 || l == giem_layer_at(layers, giem_centre(&anomaly->grid, 2, scene->cut[2])))
            write_box(scene, axes, box, layers->material[l].conductivity[0]);
    }
    for (const struct giem_cell *cell = anomaly->cell; cell < anomaly->cell + anomaly->count; cell++)
        if (cell->index[normal] == scene->cut[normal] && body_in(anomaly, cell) > 0)
            write_box(scene, axes, giem_cell_box(&anomaly->grid, cell->index[0], cell->index[1], cell->index[2]),
                      body_in(anomaly, cell));
    fputs("END\n", scene->figure->script);
}

/* Along a section: the position, the top of the view, the sea's surface or else the ground, and the ground, in km. */
static void write_ground_section(const struct scene *scene, size_t normal, size_t along)
{
    const struct giem_grid *grid = &scene->anomaly->grid;
    const struct giem_ground *ground = &scene->anomaly->ground;
    double point[2];
    point[normal] = giem_centre(grid, normal, scene->cut[normal]);
    fprintf(scene->figure->script, "$ground%zu << END\n", normal);
    for (size_t i = 0; i <= SECTION_STEPS; i++) {
        point[along] =
            scene->view.low[along] + (scene->view.high[along] - scene->view.low[along]) * (double)i / SECTION_STEPS;
        const double depth = giem_ground_at(ground, point),
                     wet = ground->has_sea ? fmin(depth, ground->sea_level) : depth;
        fprintf(scene->figure->script, "%.9g %.9g %.9g %.9g\n", point[along] / 1000, scene->view.low[2] / 1000,
                wet / 1000, depth / 1000);
    }
    fputs("END\n", scene->figure->script);
}

/* In the plan: strips that run east, over all that is not rock. */
static void write_ground_plan(const struct scene *scene)
{
    const double *low = scene->view.low, *high = scene->view.high,
                 depth = giem_centre(&scene->anomaly->grid, 2, scene->cut[2]);
    const double step[2] = {(high[0] - low[0]) / PLAN_STEPS, (high[1] - low[1]) / PLAN_STEPS};
    fputs("$ground2 << END\nNaN NaN NaN NaN\n", scene->figure->script);
    for (size_t i = 0; i < PLAN_STEPS; i++)
        for (size_t j = 0, first = 0; j <= PLAN_STEPS; j++) {
            const double point[2] = {low[0] + ((double)i + 0.5) * step[0], low[1] + ((double)j + 0.5) * step[1]};
            if (j < PLAN_STEPS && depth < giem_ground_at(&scene->anomaly->ground, point)) continue;
            if (j > first)
                fprintf(scene->figure->script, "%.9g %.9g %.9g %.9g\n", (low[1] + (double)first * step[1]) / 1000,
                        (point[1] - step[1] / 2) / 1000, (point[0] - step[0] / 2) / 1000,
                        (point[0] + step[0] / 2) / 1000);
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
                giem_is_under_sea_level(ground, giem_centre(&scene->anomaly->grid, 2, scene->cut[2])) ? sea
                                                                                                      : "rgb 'white'");
}

static void draw_slice(const struct scene *scene, size_t normal)
{
    static const char *const labels[] = {"north, x (km)", "east, y (km)", "depth, z (km)"};
    static const char *const places[] = {"0.57, 0.87, 0.59, 0.88", "0.57, 0.87, 0.12, 0.41", "0.07, 0.48, 0.12, 0.88"};
    const size_t axes[2] = {normal == 1 ? 0 : 1, normal == 2 ? 0 : 2};
    const double *low = scene->view.low, *high = scene->view.high;
    FILE *script = scene->figure->script;
    const bool has_ground = giem_has_ground(&scene->anomaly->ground);
    write_slice(scene, normal, axes);
    if (has_ground && normal < 2) write_ground_section(scene, normal, axes[0]);
    if (has_ground && normal == 2) write_ground_plan(scene);
    fprintf(script,
            "array edge[4] = [%s]\nset lmargin at screen edge[1]\nset rmargin at screen edge[2]\nset bmargin at screen "
            "edge[3]\nset tmargin at screen edge[4]\n",
            places[normal]);
    fprintf(script, "set size %s\nset xlabel '%s'\nset ylabel '%s'\n", normal == 2 ? "ratio -1" : "noratio",
            labels[axes[0]], labels[axes[1]]);
    fprintf(script, "set xrange [%.9g:%.9g]\nset yrange [%.9g:%.9g]\n", low[axes[0]] / 1000, high[axes[0]] / 1000,
            (normal == 2 ? low : high)[axes[1]] / 1000, (normal == 2 ? high : low)[axes[1]] / 1000);
    fprintf(script, "set title '%s at %c = %g m'\n", normal == 2 ? "plan" : "section", "xyz"[normal],
            round(1e3 * giem_centre(&scene->anomaly->grid, normal, scene->cut[normal])) / 1e3 + 0.0);
    fprintf(script, "plot $slice%zu using 1:3:1:2:3:4:5 with boxxyerror fs solid lw 1 palette", normal);
    if (has_ground) cover_rock(scene, normal);
    if (scene->sites->count)
        fprintf(script, ", $sites using %zu:%zu with points pt 11 ps %g lc '#d62728'", axes[0] + 1, axes[1] + 1,
                scene->sites->count > 400 ? 0.3 : 0.9);
    fputs("\nunset colorbox\n", script);
}

void giem_plot_model(struct giem_plot_request *request)
{
    struct giem_inputs inputs = giem_inputs_open(request->path, request->paths, "model survey");
    const struct giem_file *survey = giem_input_if_any(&inputs, "survey");
    struct giem_anomaly anomaly = giem_read_described_anomaly(giem_input(&inputs, "model"), inputs.lineage.period);
    struct giem_sites sites = survey ? giem_read_sites(survey) : (struct giem_sites){0};
    struct scene scene = {&anomaly, &sites, &request->figure, view_of(&anomaly, &sites), {0}};
    struct giem_span span = GIEM_NO_SPAN;
    for (size_t axis = 0; axis < 3; axis++)
        scene.cut[axis] = isnan(request->at[axis]) ? richest_slice(&anomaly, axis)
                                                   : giem_cell_at(&anomaly.grid, axis, request->at[axis]);
    for (const struct giem_cell *cell = anomaly.cell; cell < anomaly.cell + anomaly.count; cell++)
        if (body_in(&anomaly, cell) > 0) giem_span_include(&span, 1 / body_in(&anomaly, cell));
    if (anomaly.ground.has_sea) giem_span_include(&span, 1 / anomaly.ground.sea.conductivity[0]);
    for (size_t l = 0; l <= giem_layer_at(&anomaly.layers, scene.view.high[2]); l++)
        giem_span_include(&span, 1 / anomaly.layers.material[l].conductivity[0]);
    giem_figure_begin(&request->figure, 1250, 640, 1, 3, sites.count ? "The model, and the sites in red" : "The model");
    giem_figure_axis(&request->figure, "cb", "resistivity along x (" GIEM_OHM_METRE ")", span, true, 2);
    fputs("unset key\nunset grid\nset colorbox user origin 0.89, 0.12 size 0.018, 0.76\n$sites << END\n",
          request->figure.script);
    for (size_t n = 0; n < sites.count; n++)
        fprintf(request->figure.script, "%.9g %.9g %.9g\n", sites.point[n][0] / 1000, sites.point[n][1] / 1000,
                sites.point[n][2] / 1000);
    fputs("END\n", request->figure.script);
    for (size_t normal = 3; normal-- > 0;) draw_slice(&scene, normal);
    giem_figure_end(&request->figure);
    giem_sites_free(&sites);
    giem_anomaly_free(&anomaly);
    giem_inputs_close(&inputs);
}
