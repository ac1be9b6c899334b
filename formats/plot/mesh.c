#include "formats/plot/mesh.h"

#include "formats/netcdf/mesh_files.h"
#include "formats/netcdf/survey_files.h"
#include "formats/plot/plots.h"
#include "support/memory.h"

/* The view has this margin around the sites, and reaches this deep; both as parts of the survey's width. */
#define MARGIN 0.12
#define DEPTH 0.5
/* The colours leave out this share of the cells at each end, and span at most this factor. */
#define EXTREMES 0.003
#define WIDEST_RANGE 1e5

/* Of the picture's width: plans further right than this share the first one's label. */
#define FIRST_COLUMN 0.2

enum { PLANS = 4 };

struct scene {
    const struct giem_mesh_picture *picture;
    struct giem_figure *figure;
    struct giem_box view;
    double surface;
};

static size_t cell_at(const struct giem_cube *mesh, size_t axis, double position)
{
    return giem_count_below(mesh->edge[axis] + 1, mesh->cells[axis] - 1, position);
}

static struct scene scene_of(struct giem_figure *figure, const struct giem_mesh_picture *picture)
{
    const struct giem_cube *mesh = picture->values;
    struct scene scene = {picture, figure, giem_empty_box(), 0};
    struct giem_box *view = &scene.view;
    for (size_t n = 0; n < picture->sites->count; n++) giem_box_include(view, picture->sites->point[n]);
    const size_t middle = cell_at(mesh, 0, view->low[0]);
    const double width = fmax(fmax(view->high[0] - view->low[0], view->high[1] - view->low[1]),
                              8 * (mesh->edge[0][middle + 1] - mesh->edge[0][middle]));
    for (size_t axis = 0; axis < 2; axis++) {
        const double margin = fmax(MARGIN * width, (width / 2 - (view->high[axis] - view->low[axis])) / 2);
        view->low[axis] -= margin;
        view->high[axis] += margin;
    }
    scene.surface = fmax(view->high[2], mesh->edge[2][0]);
    view->high[2] = fmin(fmax(scene.surface + DEPTH * width, picture->at[2]), mesh->edge[2][mesh->cells[2]]);
    view->low[2] = mesh->edge[2][0];
    return scene;
}

static struct giem_span colour_range(const struct scene *scene)
{
    const struct giem_cube *mesh = scene->picture->values;
    const double *low = scene->view.low, *high = scene->view.high;
    double *shown = GIEM_NEW(double, mesh->cells[0] * mesh->cells[1] * mesh->cells[2]);
    size_t count = 0;
    for (size_t j = cell_at(mesh, 1, low[1]); j <= cell_at(mesh, 1, high[1]); j++)
        for (size_t i = cell_at(mesh, 0, low[0]); i <= cell_at(mesh, 0, high[0]); i++)
            for (size_t k = 0; k <= cell_at(mesh, 2, high[2]); k++)
                if (*giem_cube_at(mesh, i, j, k) > 0) shown[count++] = *giem_cube_at(mesh, i, j, k);
    giem_sort_unique(shown, count, -1);
    const size_t left_out = (size_t)(EXTREMES * (double)count);
    struct giem_span span = count ? (struct giem_span){shown[left_out], shown[count - 1 - left_out]} : GIEM_NO_SPAN;
    span.low = fmax(span.low, span.high / WIDEST_RANGE);
    free(shown);
    return span;
}

static void write_cells(const struct scene *scene, size_t cut, const size_t axes[2])
{
    const struct giem_cube *mesh = scene->picture->values;
    const double *low = scene->view.low, *high = scene->view.high;
    size_t index[3] = {cut, cut, cut};

    fputs("$cells << END\nNaN NaN NaN NaN NaN\n", scene->figure->script);
    for (size_t a = cell_at(mesh, axes[0], low[axes[0]]); a <= cell_at(mesh, axes[0], high[axes[0]]); a++)
        for (size_t b = cell_at(mesh, axes[1], low[axes[1]]); b <= cell_at(mesh, axes[1], high[axes[1]]); b++) {
            index[axes[0]] = a;
            index[axes[1]] = b;
            const double value = *giem_cube_at(mesh, index[0], index[1], index[2]);
            if (!(value > 0)) continue;
            for (size_t i = 0; i < 2; i++) {
                const double *edge = &mesh->edge[axes[i]][index[axes[i]]];
                fprintf(scene->figure->script, "%.9g %.9g ", fmax(edge[0], low[axes[i]]) / 1000,
                        fmin(edge[1], high[axes[i]]) / 1000);
            }
            fprintf(scene->figure->script, "%.6g\n", value);
        }
    fputs("END\n", scene->figure->script);
}

/* The frame is the left, right, bottom and top of the panel, as parts of the picture. */
static void draw_slice(const struct scene *scene, size_t normal, size_t cut, const double frame[4])
{
    static const char *const labels[] = {"north, x (km)", "east, y (km)", "depth, z (km)"};
    const struct giem_cube *mesh = scene->picture->values;
    const size_t axes[2] = {normal == 1 ? 0 : 1, normal == 2 ? 0 : 2};
    const double *low = scene->view.low, *high = scene->view.high;
    FILE *script = scene->figure->script;
    write_cells(scene, cut, axes);
    fprintf(script,
            "set lmargin at screen %g\nset rmargin at screen %g\nset bmargin at screen %g\nset tmargin at screen %g\n",
            frame[0], frame[1], frame[2], frame[3]);
    fprintf(script, "set xlabel '%s'\nset ylabel '%s' offset 1.5, 0\nset xrange [%.9g:%.9g]\nset yrange [%.9g:%.9g]\n",
            labels[axes[0]], normal == 2 && frame[0] > FIRST_COLUMN ? "" : labels[axes[1]], low[axes[0]] / 1000,
            high[axes[0]] / 1000, (normal == 2 ? low : high)[axes[1]] / 1000,
            (normal == 2 ? high : low)[axes[1]] / 1000);
    const double span = (high[axes[0]] - low[axes[0]]) / 1000, step = pow(10, floor(log10(span / 2)));
    fprintf(script, "set xtics %g\n", span / step > 12 ? 5 * step : (span / step > 5 ? 2 * step : step));
    fprintf(script, "set title '%s, %c from %.4g to %.4g km'\n", normal == 2 ? "plan" : "section", "xyz"[normal],
            round(mesh->edge[normal][cut]) / 1000 + 0.0, round(mesh->edge[normal][cut + 1]) / 1000 + 0.0);
    fprintf(script,
            "plot $cells using 1:3:1:2:3:4:5 with boxxyerror fs solid lw 1 palette, $sites using %zu:%zu with points "
            "pt 7 ps 0.35 lc '#d62728'\nunset colorbox\n",
            axes[0] + 1, axes[1] + 1);
}

void giem_plot_on_mesh(struct giem_figure *figure, const struct giem_mesh_picture *picture)
{
    /* The plans' depths, as parts of the view's. */
    static const double depths[PLANS] = {0.04, 0.15, 0.33, 0.7};
    const struct giem_cube *mesh = picture->values;
    const struct scene scene = scene_of(figure, picture);
    const bool is_model = picture->quantity == GIEM_OF_RESISTIVITY, one_plan = !isnan(picture->at[2]);
    giem_figure_begin(figure, one_plan ? 900 : 1400, 800, 2, PLANS,
                      is_model ? "The model, and the sites in red" : "Summed sensitivity, and the sites in red");
    giem_figure_axis(figure, "cb",
                     is_model ? "resistivity (" GIEM_OHM_METRE ")" : "sensitivity for each cubic kilometre",
                     colour_range(&scene), true, 2);
    fprintf(
        figure->script,
        "unset key\nunset grid\nset size ratio -1\nset colorbox user origin %g, 0.12 size 0.016, 0.74\n$sites << END\n",
        one_plan ? 0.86 : 0.91);
    for (size_t n = 0; n < picture->sites->count; n++)
        fprintf(figure->script, "%.9g %.9g %.9g\n", picture->sites->point[n][0] / 1000,
                picture->sites->point[n][1] / 1000, picture->sites->point[n][2] / 1000);
    fputs("END\n", figure->script);
    if (one_plan) draw_slice(&scene, 2, cell_at(mesh, 2, picture->at[2]), (const double[4]){0.1, 0.83, 0.1, 0.89});
    for (size_t i = 0; i < PLANS && !one_plan; i++) {
        const double left = 0.05 + 0.22 * (double)i,
                     depth = scene.surface + depths[i] * (scene.view.high[2] - scene.surface);
        draw_slice(&scene, 2, cell_at(mesh, 2, depth), (const double[4]){left, left + 0.17, 0.56, 0.88});
    }
    for (size_t normal = 0; normal < 2 && !one_plan; normal++) {
        const double left = 0.05 + 0.44 * (double)normal,
                     middle = (scene.view.low[normal] + scene.view.high[normal]) / 2;
        draw_slice(&scene, normal, cell_at(mesh, normal, isnan(picture->at[normal]) ? middle : picture->at[normal]),
                   (const double[4]){left, left + 0.39, 0.09, 0.41});
    }
    giem_figure_end(figure);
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
    struct giem_cube mesh = giem_read_mesh(&file, is_model ? "resistivity" : "sensitivity");
    struct giem_sites sites = giem_read_sites(&file);
    if (!is_model) divide_by_volume(&mesh);
    giem_plot_on_mesh(&request->figure,
                      &(struct giem_mesh_picture){&mesh,
                                                  &sites,
                                                  is_model ? GIEM_OF_RESISTIVITY : GIEM_OF_SENSITIVITY,
                                                  {request->at[0], request->at[1], request->at[2]}});
    giem_sites_free(&sites);
    giem_cube_free(&mesh);
    giem_file_close(&file);
}
