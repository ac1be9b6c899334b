#include "formats/foreign/modem_model.h"

#include <string.h>
#include <strings.h>

#include "formats/foreign/models.h"
#include "model/uncut.h"
#include "support/memory.h"

#define PADDING_GROWTH 1.4
/* ohm-m, as ModEM's users write it. */
#define AIR_RESISTIVITY 1e17

enum scale { LINEAR, LOGE, LOG10 };

/* Whether the line is "Nx Ny Nz [0] [scale]". */
static bool read_counts(char *line, struct giem_place place, double counts[3], enum scale *scale)
{
    char *word[5];
    const size_t words = giem_split(line, word, 5);
    double value = 0;
    for (size_t i = 0; i < 3; i++)
        if (words < 3 || !giem_parse_number(word[i], &counts[i])) return false;
    const size_t next = words > 3 && giem_parse_number(word[3], &value) ? 4 : 3;
    if (next == 4 && value != 0)
        giem_refuse(place, "the fourth number must be 0: models of resistivity indices are not read");
    if (words == next || strcasecmp(word[next], "LINEAR") == 0) *scale = LINEAR;
    else if (strcasecmp(word[next], "LOGE") == 0) *scale = LOGE;
    else if (strcasecmp(word[next], "LOG10") == 0) *scale = LOG10;
    else giem_refuse(place, "the scale '%.20s' is unknown or ambiguous; write LOGE, LOG10 or LINEAR", word[next]);
    return true;
}

static void read_corner(struct giem_cube *cube, struct giem_numbers *numbers)
{
    double corner[3] = {-cube->edge[0][cube->cells[0]] / 2, -cube->edge[1][cube->cells[1]] / 2, 0}, rotation = 0;
    if (giem_next_number(numbers, "the model's corner", &corner[0])) {
        corner[1] = giem_need_number(numbers, "the corner's y");
        corner[2] = giem_need_number(numbers, "the corner's z");
        giem_next_number(numbers, "the rotation", &rotation);
        giem_need_end(numbers, "the counts, a corner and a rotation call for");
    }
    if (rotation != 0)
        giem_warn(numbers->text->place,
                  "the rotation of %g degrees is not applied, as in ModEM: x and y are the model's own axes, for sites "
                  "and responses alike",
                  rotation);
    giem_place_cube(cube, corner, GIEM_IN(numbers->text->place.file));
}

#define AT_ORIGIN " at origin "
#define IN_CRS " in crs <"

char *giem_words_of_frame(const struct giem_frame *frame)
{
    if (*frame->crs) return giem_format(IN_CRS "%s>", frame->crs);
    if (!giem_is_on_earth(frame)) return giem_format("%s", "");
    return giem_format(AT_ORIGIN "%.15g %.15g", frame->origin[0], frame->origin[1]);
}

static void read_remark(const char *remark, struct giem_model_notes *notes, struct giem_place place)
{
    const char *record = strstr(remark, GIEM_RECORD_LEAD "{"), *origin = strstr(remark, AT_ORIGIN),
               *crs = strstr(remark, IN_CRS);
    if (!strstr(remark, " by giem")) return;
    if (record) {
        record += strlen(GIEM_RECORD_LEAD);
        notes->record = giem_format("%.*s", (int)giem_min(strcspn(record, "}") + 1, GIEM_LONGEST_NAME), record);
    }
    if (crs) {
        crs += strlen(IN_CRS);
        notes->crs = giem_format("%.*s", (int)giem_min(strcspn(crs, ">"), GIEM_LONGEST_CRS), crs);
    } else if (origin) {
        char *end = NULL;
        notes->frame.origin[0] = strtod(origin + strlen(AT_ORIGIN), &end);
        notes->frame.origin[1] = strtod(end, NULL);
        giem_check_origin(notes->frame.origin, place);
    }
}

struct giem_cube giem_read_modem_model(const char *path, struct giem_model_notes *notes, struct giem_place from)
{
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_MODEL, from);
    struct giem_numbers numbers = {.text = &text};
    double counts[3];
    enum scale scale = LINEAR;
    const char *remark = giem_next_line(&text);
    if (remark) read_remark(remark, notes, text.place);
    for (bool found = false; !found;) {
        char *line = giem_next_line(&text);
        if (!line || text.place.line > 20)
            giem_refuse((struct giem_place){path, 2},
                        "expected 'Nx Ny Nz 0 LOGE' after a comment line; is this a 3-D ModEM model?");
        found = read_counts(line, text.place, counts, &scale);
    }
    struct giem_cube cube = giem_cube_of_size(counts, text.place);
    for (size_t axis = 0; axis < 3; axis++) giem_read_widths(&cube, axis, &numbers);
    for (size_t k = 0; k < cube.cells[2]; k++)
        for (size_t j = 0; j < cube.cells[1]; j++)
            for (size_t i = cube.cells[0]; i-- > 0;) {
                const double value = giem_need_number(&numbers, "a resistivity");
                *giem_cube_at(&cube, i, j, k) = giem_checked_conductivity(
                    scale == LINEAR ? value : exp(scale == LOG10 ? value * log(10) : value), true, text.place);
            }
    read_corner(&cube, &numbers);
    giem_text_free(&text);
    return giem_cube_in_frame(cube, notes, GIEM_IN(path));
}

struct axis {
    size_t count;
    double *edge;
};

static void add_edge(struct axis *axis, double edge)
{
    axis->edge = giem_grow(axis->edge, axis->count, sizeof edge);
    axis->edge[axis->count++] = edge;
}

/* Two cells as wide as the first, then ever wider ones, until `end` is passed. */
static void pad(struct axis *axis, double start, double width, double end)
{
    for (size_t n = 0; n < 3 || (end - start) * width > 0; n++) {
        start += width * (n < 2 ? 1 : pow(PADDING_GROWTH, (double)n - 1));
        add_edge(axis, start);
    }
}

/* Each layer beneath the grid starts with thin cells again, since it may conduct far better than the one above. */
static void pad_down(struct axis *axis, const struct giem_layers *layers, double depth, double width, double end)
{
    for (size_t l = giem_layer_at(layers, depth) + 1; l < layers->count; l++) {
        while (depth + 1.5 * width < layers->top[l]) {
            depth += width;
            width *= PADDING_GROWTH;
            add_edge(axis, depth);
        }
        depth = layers->top[l];
        width = fmin(width, depth / 40);
    }
    pad(axis, depth, width, end);
}

/* The interfaces, the highest ground, and the sea above that in growing layers. */
static void add_levels(struct axis *axis, const struct giem_anomaly *anomaly)
{
    struct giem_layers levels = giem_level_layers(&anomaly->layers, &anomaly->ground, anomaly->ground.top);
    for (size_t l = 0; l < levels.count; l++) add_edge(axis, levels.top[l]);
    double step = giem_thickness(&anomaly->grid, 0);
    for (double depth = fmin(anomaly->ground.top, anomaly->grid.edge[2][0]); depth - 1.5 * step > levels.top[0];) {
        depth -= step;
        step *= PADDING_GROWTH;
        add_edge(axis, depth);
    }
    giem_layers_free(&levels);
}

/* m: edges that are nearer than this are one. */
#define THINNEST 1e-3

/* Cells that a 2-D model gets along its strike, before padding. */
enum { ALONG_STRIKE = 5 };

static struct axis padded_axis(const struct giem_anomaly *anomaly, size_t index, double reach)
{
    const struct giem_grid *grid = &anomaly->grid;
    const struct giem_layers *layers = &anomaly->layers;
    const size_t cells = giem_core(grid, index).count, parts = index < 2 && grid->uniform[index] ? ALONG_STRIKE : 1;
    double *edge = giem_core_edges(grid, index);
    const double low = edge[0], high = edge[cells];
    const double first = (edge[1] - low) / (double)parts, last = (high - edge[cells - 1]) / (double)parts;
    struct axis axis = {0};
    for (size_t i = 0; i <= cells; i++) add_edge(&axis, edge[i]);
    for (size_t part = 1; part < parts; part++) add_edge(&axis, low + (double)part * first);
    free(edge);
    if (index == 2) pad_down(&axis, layers, high, last, high + reach);
    else pad(&axis, high, last, high + reach);
    if (index < 2) pad(&axis, low, -first, low - reach);
    /* ModEM takes its responses in the top cell, so that one is thin. */
    double step = fmin(first, giem_narrowest(grid, 0) / 4) / 2, depth = anomaly->ground.top + step;
    while (index == 2 && depth + step / 2 < low) {
        add_edge(&axis, depth);
        step *= PADDING_GROWTH;
        depth += step;
    }
    if (index == 2) add_levels(&axis, anomaly);
    axis.count = giem_sort_unique(axis.edge, axis.count, THINNEST) - 1;
    return axis;
}

/* Level layers in place of a draped grid's: even ones through the relief, and beneath it those of its lowest column. */
static struct axis level_axis(const struct giem_anomaly *anomaly, double reach)
{
    enum { LAYERS_IN_RELIEF = 48 };
    const struct giem_ground *ground = &anomaly->ground;
    const struct giem_knots lowest = giem_knots_of(&anomaly->grid.drape, ground, ground->bottom);
    const struct giem_range core = giem_core(&anomaly->grid, 2);
    struct axis own = {0};
    for (size_t k = 0; k <= LAYERS_IN_RELIEF; k++)
        add_edge(&own, ground->top + (ground->bottom - ground->top) * (double)k / LAYERS_IN_RELIEF);
    for (size_t k = core.first; k <= core.first + core.count; k++)
        add_edge(&own, fmax(giem_depth_of_level(&lowest, anomaly->grid.edge[2][k]), ground->bottom));
    struct giem_anomaly level = *anomaly;
    level.grid.edge[2] = own.edge;
    level.grid.cells[2] = giem_sort_unique(own.edge, own.count, THINNEST) - 1;
    level.grid.padding[2][0] = level.grid.padding[2][1] = 0;
    const struct axis axis = padded_axis(&level, 2, reach);
    free(own.edge);
    return axis;
}

/* A staggered grid is already a mesh of ModEM's kind. */
static struct axis whole_axis(const struct giem_grid *grid, size_t index)
{
    return (struct axis){grid->cells[index], giem_duplicate(grid->edge[index], grid->cells[index] + 1, sizeof(double))};
}

static struct axis axis_of(const struct giem_anomaly *anomaly, size_t index, double reach)
{
    if (anomaly->grid.method == GIEM_STAGGERED) return whole_axis(&anomaly->grid, index);
    if (anomaly->grid.method == GIEM_DRAPED && index == 2) return level_axis(anomaly, reach);
    return padded_axis(anomaly, index, reach);
}

static double conductivity_at(const struct giem_anomaly *anomaly, const double point[3], bool *simplified)
{
    giem_complex sigma[3];
    if (!giem_conductivity_at(anomaly, point, sigma)) return 0;
    *simplified = *simplified ||
                  giem_is_anomalous(sigma, (const giem_complex[3]){creal(sigma[0]), creal(sigma[0]), creal(sigma[0])});
    return cbrt(cabs(sigma[0] * sigma[1] * sigma[2]));
}

void giem_write_modem_cube(FILE *stream, const struct giem_cube *cube, const char *remark)
{
    const size_t *cells = cube->cells;
    fprintf(stream, "# %s\n%zu %zu %zu 0 LOGE\n", remark, cells[0], cells[1], cells[2]);
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t i = 0; i < cells[axis]; i++)
            fprintf(stream, "%.12g%c", cube->edge[axis][i + 1] - cube->edge[axis][i], i + 1 < cells[axis] ? ' ' : '\n');
    for (size_t k = 0; k < cells[2]; k++) {
        fputc('\n', stream);
        for (size_t j = 0; j < cells[1]; j++)
            for (size_t i = cells[0]; i-- > 0;) {
                const double sigma = *giem_cube_at(cube, i, j, k);
                fprintf(stream, "%.9E%c", log(sigma > 0 ? 1 / sigma : AIR_RESISTIVITY), i ? ' ' : '\n');
            }
    }
    fprintf(stream, "\n%.12g %.12g %.12g\n0\n", cube->edge[0][0], cube->edge[1][0], cube->edge[2][0]);
}

struct giem_cube giem_cube_of_anomaly(const struct giem_anomaly *anomaly, double reach, bool *simplified)
{
    struct giem_cube cube = {0};
    for (size_t a = 0; a < 3; a++) {
        const struct axis axis = axis_of(anomaly, a, reach);
        cube.cells[a] = axis.count;
        cube.edge[a] = axis.edge;
    }
    cube.conductivity = GIEM_NEW(double, cube.cells[0] * cube.cells[1] * cube.cells[2]);
    for (size_t j = 0; j < cube.cells[1]; j++)
        for (size_t i = 0; i < cube.cells[0]; i++)
            for (size_t k = 0; k < cube.cells[2]; k++) {
                const double point[3] = {giem_cube_centre(&cube, 0, i), giem_cube_centre(&cube, 1, j),
                                         giem_cube_centre(&cube, 2, k)};
                *giem_cube_at(&cube, i, j, k) = conductivity_at(anomaly, point, simplified);
            }
    return cube;
}

void giem_write_modem_model(FILE *stream, const struct giem_anomaly *anomaly, double reach)
{
    bool simplified = false;
    struct giem_cube cube = giem_cube_of_anomaly(anomaly, reach, &simplified);
    giem_write_modem_cube(stream, &cube, "Written by giem");
    if (simplified)
        giem_warn(GIEM_NOWHERE, "anisotropic, complex or partly filled cells are written as the geometric mean of "
                                "their conductivities' sizes");
    giem_cube_free(&cube);
}
