/* A plan and two sections through the model, with the sites. */
#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/inputs.h"
#include "formats/netcdf/survey_files.h"
#include "formats/plot/plots.h"
#include "support/memory.h"

struct scene {
    const struct giem_anomaly *anomaly;
    const struct giem_sites *sites;
    const struct giem_figure *figure;
    struct giem_box view;
    size_t cut[3];
};

/* The slice that holds most active cells; of several, the middle one. */
static size_t richest_slice(const struct giem_anomaly *anomaly, size_t axis)
{
    const struct giem_range core = giem_core(&anomaly->grid, axis);
    const size_t count = core.first + core.count;
    size_t *cells = GIEM_NEW(size_t, anomaly->grid.cells[axis]), first = core.first;
    for (size_t n = 0; n < anomaly->count; n++) cells[anomaly->cell[n].index[axis]]++;
    for (size_t i = core.first; i < count; i++) first = cells[i] > cells[first] ? i : first;
    size_t last = first;
    while (last + 1 < count && cells[last + 1] == cells[first]) last++;
    free(cells);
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
static struct giem_box view_of(const struct giem_grid *grid, const struct giem_sites *sites)
{
    const struct giem_box box = detailed_box(grid);
    struct giem_box view = box;
    for (size_t n = 0; n < sites->count; n++)
        if (giem_box_distance(&box, sites->point[n]) < 1.5 * giem_distance(box.low, box.high))
            giem_box_include(&view, sites->point[n]);
    view.low[2] = fmin(view.low[2], 0);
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
        box.low[2] = layers->top[l];
        if (normal < 2 || l == giem_layer_at(layers, giem_centre(&anomaly->grid, 2, scene->cut[2])))
            write_box(scene, axes, box, layers->material[l].conductivity[0]);
    }
    for (const struct giem_cell *cell = anomaly->cell; cell < anomaly->cell + anomaly->count; cell++)
        if (cell->index[normal] == scene->cut[normal])
            write_box(scene, axes, giem_cell_box(&anomaly->grid, cell->index[0], cell->index[1], cell->index[2]),
                      creal(cell->sigma[0]));
    fputs("END\n", scene->figure->script);
}

static void draw_slice(const struct scene *scene, size_t normal)
{
    static const char *const labels[] = {"north, x (km)", "east, y (km)", "depth, z (km)"};
    static const char *const places[] = {"0.57, 0.87, 0.59, 0.88", "0.57, 0.87, 0.12, 0.41", "0.07, 0.48, 0.12, 0.88"};
    const size_t axes[2] = {normal == 1 ? 0 : 1, normal == 2 ? 0 : 2};
    const double *low = scene->view.low, *high = scene->view.high;
    FILE *script = scene->figure->script;
    write_slice(scene, normal, axes);
    fprintf(script,
            "array edge[4] = [%s]\nset lmargin at screen edge[1]\nset rmargin at screen edge[2]\nset bmargin at screen "
            "edge[3]\nset tmargin at screen edge[4]\n",
            places[normal]);
    fprintf(script, "set size %s\nset xlabel '%s'\nset ylabel '%s'\n", normal == 2 ? "ratio -1" : "noratio",
            labels[axes[0]], labels[axes[1]]);
    fprintf(script, "set xrange [%.9g:%.9g]\nset yrange [%.9g:%.9g]\n", low[axes[0]] / 1000, high[axes[0]] / 1000,
            (normal == 2 ? low : high)[axes[1]] / 1000, (normal == 2 ? high : low)[axes[1]] / 1000);
    fprintf(script, "set title '%s at %c = %g m'\n", normal == 2 ? "plan" : "section", "xyz"[normal],
            giem_centre(&scene->anomaly->grid, normal, scene->cut[normal]));
    fprintf(script, "plot $slice%zu using 1:3:1:2:3:4:5 with boxxyerror fs solid lw 1 palette", normal);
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
    struct scene scene = {&anomaly, &sites, &request->figure, view_of(&anomaly.grid, &sites), {0}};
    struct giem_span span = GIEM_NO_SPAN;
    for (size_t axis = 0; axis < 3; axis++)
        scene.cut[axis] = isnan(request->at[axis]) ? richest_slice(&anomaly, axis)
                                                   : giem_cell_at(&anomaly.grid, axis, request->at[axis]);
    for (size_t n = 0; n < anomaly.count; n++) giem_span_include(&span, 1 / creal(anomaly.cell[n].sigma[0]));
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
