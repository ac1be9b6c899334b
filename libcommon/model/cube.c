#include "model/cube.h"

#include "support/memory.h"

void giem_cube_free(struct giem_cube *cube)
{
    for (size_t axis = 0; axis < 3; axis++) free(cube->edge[axis]);
    free(cube->conductivity);
}

double giem_cube_drop_air(struct giem_cube *cube)
{
    const size_t columns = cube->cells[0] * cube->cells[1], nz = cube->cells[2];
    size_t air = nz - 1;
    for (size_t column = 0; column < columns; column++)
        for (size_t k = 0; k < nz; k++)
            if (cube->conductivity[column * nz + k] > GIEM_AIR) air = giem_min(air, k);
    cube->cells[2] = nz - air;
    for (size_t k = air; k <= nz; k++) cube->edge[2][k - air] = cube->edge[2][k];
    for (size_t column = 0; column < columns; column++)
        for (size_t k = air; k < nz; k++)
            cube->conductivity[column * (nz - air) + k - air] = cube->conductivity[column * nz + k];
    return cube->edge[2][0];
}

void giem_cube_lower(struct giem_cube *cube, double metres)
{
    for (size_t k = 0; k <= cube->cells[2]; k++) cube->edge[2][k] += metres;
}

static bool is_outermost(const struct giem_cube *cube, size_t i, size_t j)
{
    return i == 0 || j == 0 || i + 1 == cube->cells[0] || j + 1 == cube->cells[1];
}

static bool is_alike(double a, double b) { return fabs(a - b) <= GIEM_CUBE_NOISE * b; }

/* The middle of the longest run of like values. */
static double commonest(double *values, size_t count)
{
    size_t best = 0, longest = 0;
    giem_sort_unique(values, count, -1);
    for (size_t first = 0, end = 0; first < count; first++) {
        while (end < count && is_alike(values[end], values[first])) end++;
        if (end - first <= longest) continue;
        longest = end - first;
        best = (first + end) / 2;
    }
    return values[best];
}

struct giem_layers giem_cube_layers(const struct giem_cube *cube)
{
    const size_t nx = cube->cells[0], ny = cube->cells[1], nz = cube->cells[2];
    struct giem_layers layers = {0, GIEM_NEW(double, nz), GIEM_NEW(struct giem_material, nz)};
    double *ring = GIEM_NEW(double, 2 * (nx + ny));
    for (size_t k = 0; k < nz; k++) {
        size_t count = 0;
        for (size_t j = 0; j < ny; j++)
            for (size_t i = 0; i < nx; i++)
                if (is_outermost(cube, i, j)) ring[count++] = *giem_cube_at(cube, i, j, k);
        const double sigma = commonest(ring, count);
        if (layers.count && fabs(sigma / layers.material[layers.count - 1].conductivity[0] - 1) < GIEM_PRINTED_ROUNDING)
            continue;
        layers.top[layers.count] = cube->edge[2][k];
        layers.material[layers.count++] = giem_isotropic(sigma);
    }
    free(ring);
    return layers;
}

/* The largest ratio, either way, to any of the layers in the cube's layer k. */
static double ratio_to_background(const struct giem_cube *cube, const struct giem_layers *layers, size_t k,
                                  double sigma)
{
    const double top = cube->edge[2][k], rounding = GIEM_ROUNDING * (cube->edge[2][k + 1] - top);
    double ratio = 1;
    for (size_t layer = giem_layer_at(layers, top + rounding);
         layer <= giem_layer_at(layers, cube->edge[2][k + 1] - rounding); layer++) {
        const double background = layers->material[layer].conductivity[0];
        ratio = fmax(ratio, fmax(sigma / background, background / sigma));
    }
    return ratio;
}

static bool is_in_anomaly(const struct giem_cube *cube, const size_t index[3])
{
    for (size_t axis = 0; axis < 3; axis++) {
        const double edge = cube->edge[axis][index[axis]];
        if (edge < cube->anomaly.low[axis] || edge >= cube->anomaly.high[axis]) return false;
    }
    return true;
}

/* Cells that differ only a little are kept where the grid will hold them anyway. */
static double blank_background(struct giem_cube *cube, const struct giem_layers *layers)
{
    double neglected = 0;
    for (size_t j = 0; j < cube->cells[1]; j++)
        for (size_t i = 0; i < cube->cells[0]; i++)
            for (size_t k = 0; k < cube->cells[2]; k++) {
                double *sigma = giem_cube_at(cube, i, j, k);
                const double excess = ratio_to_background(cube, layers, k, *sigma) - 1;
                if (excess > GIEM_PRINTED_ROUNDING && is_in_anomaly(cube, (const size_t[3]){i, j, k})) continue;
                neglected = fmax(neglected, excess);
                *sigma = 0;
            }
    return neglected;
}

static void continue_outward(struct giem_cube *cube)
{
    for (size_t axis = 0; axis < 3; axis++) {
        if (axis < 2 && cube->anomaly.low[axis] == cube->edge[axis][0]) cube->anomaly.low[axis] = -HUGE_VAL;
        if (cube->anomaly.high[axis] == cube->edge[axis][cube->cells[axis]]) cube->anomaly.high[axis] = HUGE_VAL;
    }
}

struct giem_cube_findings giem_cube_subtract(struct giem_cube *cube, const struct giem_layers *layers, bool continues)
{
    const size_t nx = cube->cells[0], nz = cube->cells[2];
    struct giem_cube_findings findings = {.edge_ratio = 1};
    cube->anomaly = giem_empty_box();
    for (size_t j = 0; j < cube->cells[1]; j++)
        for (size_t i = 0; i < nx; i++)
            for (size_t k = 0; k < nz; k++) {
                const double ratio = ratio_to_background(cube, layers, k, *giem_cube_at(cube, i, j, k));
                if (is_alike(ratio, 1) && !cube->whole) continue;
                for (size_t end = 0; end < 2; end++)
                    giem_box_include(&cube->anomaly, (const double[3]){cube->edge[0][i + end], cube->edge[1][j + end],
                                                                       cube->edge[2][k + end]});
                findings.reaches_bottom = findings.reaches_bottom || k + 1 == nz;
                if (!is_outermost(cube, i, j) || ratio <= findings.edge_ratio) continue;
                findings.edge_ratio = ratio;
                findings.edge_depth = cube->edge[2][k];
            }
    if (continues) continue_outward(cube);
    findings.neglected = blank_background(cube, layers);
    return findings;
}

/* Whether any two cells across an inner edge differ by more than a fraction. */
static bool changes_across(const struct giem_cube *cube, size_t axis, size_t edge, double fraction)
{
    const size_t first = (axis + 1) % 3, second = (axis + 2) % 3;
    for (size_t b = 0; b < cube->cells[second]; b++)
        for (size_t a = 0; a < cube->cells[first]; a++) {
            size_t index[3] = {edge, edge, edge};
            index[first] = a;
            index[second] = b;
            const double beyond = *giem_cube_at(cube, index[0], index[1], index[2]);
            index[axis]--;
            const double before = *giem_cube_at(cube, index[0], index[1], index[2]);
            if (fabs(beyond - before) > fraction * before) return true;
        }
    return false;
}

bool giem_cube_has_contact(const struct giem_cube *cube, size_t axis, size_t edge)
{
    return edge == 0 || edge == cube->cells[axis] || changes_across(cube, axis, edge, GIEM_CUBE_NOISE);
}

struct giem_box giem_cube_faces(const struct giem_cube *cube)
{
    struct giem_box box = giem_empty_box();
    for (size_t axis = 0; axis < 3; axis++) {
        giem_box_include_finite(&box, axis, cube->anomaly.low[axis]);
        giem_box_include_finite(&box, axis, cube->anomaly.high[axis]);
        if (isfinite(cube->anomaly.high[axis] - cube->anomaly.low[axis])) continue;
        for (size_t i = 1; i < cube->cells[axis]; i++)
            if (cube->whole || changes_across(cube, axis, i, GIEM_PRINTED_ROUNDING))
                giem_box_include_finite(&box, axis, cube->edge[axis][i]);
    }
    return box;
}

double giem_cube_sample(const struct giem_cube *cube, const double point[3])
{
    size_t index[3];
    for (size_t axis = 0; axis < 3; axis++) {
        index[axis] = giem_count_below(cube->edge[axis], cube->cells[axis] + 1, point[axis]);
        if (index[axis] == 0 && cube->anomaly.low[axis] == -HUGE_VAL) index[axis]++;
        if (index[axis] > cube->cells[axis] && cube->anomaly.high[axis] == HUGE_VAL) index[axis]--;
        if (index[axis] == 0 || index[axis] > cube->cells[axis]) return 0;
    }
    return *giem_cube_at(cube, index[0] - 1, index[1] - 1, index[2] - 1);
}
