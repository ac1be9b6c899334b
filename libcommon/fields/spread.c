#include "fields/spread.h"

#include <string.h>

#include "support/linear.h"
#include "support/memory.h"

/* Twelve nodes this many sqrt(t) apart interpolate a Gaussian's second derivative to 1e-7. */
#define NODE_SPACING 0.35
/* How much faster an operation is inside a matrix product. */
#define PRODUCT_SPEED 20.0

enum { STENCIL = 12 };

typedef double quad __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double)), may_alias));

void giem_targets_index(struct giem_targets *targets)
{
    for (size_t axis = 0; axis < 2; axis++) {
        double *distinct = giem_duplicate(targets->position[axis], targets->count, sizeof *distinct);
        targets->distinct[axis] = distinct;
        targets->distinct_count[axis] = giem_sort_unique(distinct, targets->count, 0);
        targets->distinct_index[axis] = GIEM_NEW(size_t, targets->count);
        for (size_t n = 0; n < targets->count; n++)
            targets->distinct_index[axis][n] =
                giem_count_below(distinct, targets->distinct_count[axis], targets->position[axis][n]) - 1;
    }
}

void giem_targets_free(struct giem_targets *targets)
{
    for (size_t axis = 0; axis < 2; axis++) {
        free(targets->distinct[axis]);
        free(targets->distinct_index[axis]);
    }
}

static struct giem_range reached(const struct giem_targets *targets, size_t axis, double t)
{
    const double *distinct = targets->distinct[axis];
    return giem_gaussian_support(targets->grid, axis, targets->cells[axis], distinct[0],
                                 distinct[targets->distinct_count[axis] - 1], t);
}

struct giem_range giem_targets_rows(const struct giem_targets *targets, double t) { return reached(targets, 1, t); }

static const double *plane_of(const struct giem_targets *targets, const struct giem_planes *planes, size_t plane,
                              size_t q)
{
    return planes->value +
           (plane * planes->gaussians + q) * 2 * planes->rows.count * targets->sources * targets->cells[0].count;
}

/* field += sign * sum over the near cells of X(i) Y(j) plane(j, i), for each term. */
GIEM_VECTORISED static void spread_to_point(const struct giem_targets *targets, const struct giem_planes *planes,
                                            size_t q, const struct giem_range near[2], double *const table[2],
                                            giem_complex *fields)
{
    const size_t nx = targets->cells[0].count, row = targets->sources * nx, part = planes->rows.count * row;
    for (const struct giem_spread_term *term = targets->term; term < targets->term + targets->terms; term++) {
        const double *x = table[0] + term->moment[0] * near[0].count, *y = table[1] + term->moment[1] * near[1].count;
        /* Most Gaussians end well inside the site's cell, and have no derivative on its edges. */
        if ((near[0].count == 1 && x[0] == 0) || (near[1].count == 1 && y[0] == 0)) continue;
        const double *corner =
            plane_of(targets, planes, term->plane, q) + (near[1].first - planes->rows.first) * row + near[0].first;
        for (size_t s = 0; s < targets->sources; s++) {
            double re = 0, im = 0;
            for (size_t j = 0; j < near[1].count; j++) {
                const double *value = corner + j * row + s * nx;
                double along_re = 0, along_im = 0;
                for (size_t i = 0; i < near[0].count; i++) {
                    along_re += x[i] * value[i];
                    along_im += x[i] * value[part + i];
                }
                re += y[j] * along_re;
                im += y[j] * along_im;
            }
            fields[s * GIEM_FIELDS + term->field] += term->sign * (re + GIEM_I * im);
        }
    }
}

/* The cells that Gaussian q reaches from point n. */
static struct giem_range cells_near(const struct giem_targets *targets, const struct giem_planes *planes, size_t axis,
                                    size_t n, size_t q)
{
    const double position = targets->position[axis][n];
    return giem_gaussian_support(targets->grid, axis, axis ? planes->rows : targets->cells[0], position, position,
                                 planes->t[q]);
}

static void spread_pointwise(const struct giem_targets *targets, const struct giem_planes *planes, giem_complex *fields)
{
    double *const table[2] = {GIEM_NEW(double, GIEM_MOMENTS * targets->cells[0].count),
                              GIEM_NEW(double, GIEM_MOMENTS * planes->rows.count)};
    for (size_t q = 0; q < planes->gaussians; q++)
        for (size_t n = 0; n < targets->count; n++) {
            const struct giem_range near[2] = {cells_near(targets, planes, 0, n, q),
                                               cells_near(targets, planes, 1, n, q)};
            if (near[0].count == 0 || near[1].count == 0) continue;
            for (size_t axis = 0; axis < 2; axis++)
                giem_gaussian_from_cells(targets->grid, axis, near[axis], targets->position[axis][n], planes->t[q],
                                         table[axis], near[axis].count);
            spread_to_point(targets, planes, q, near, table, fields + n * targets->sources * GIEM_FIELDS);
        }
    free(table[0]);
    free(table[1]);
}

/* The lattice along one axis: the distinct positions, or even nodes over those that the Gaussians reach. */
struct nodes {
    size_t count, stencil;
    double first, spacing;
};

/* The batch's widest Gaussian sets how far the nodes reach, and its narrowest how close they lie. */
static struct nodes choose_nodes(const struct giem_targets *targets, const struct giem_planes *planes, size_t axis)
{
    const struct giem_range cells = targets->cells[axis];
    const size_t distinct = targets->distinct_count[axis];
    const double reach = GIEM_GAUSSIAN_REACH * sqrt(planes->t[0]),
                 spacing = NODE_SPACING * sqrt(planes->t[planes->gaussians - 1]);
    const double low = fmax(targets->distinct[axis][0], giem_edge(targets->grid, axis, cells.first) - reach);
    const double high =
        fmin(targets->distinct[axis][distinct - 1], giem_edge(targets->grid, axis, cells.first + cells.count) + reach);
    const double count = fmax(high - low, 0) / spacing + STENCIL + 1;
    if (count >= (double)distinct) return (struct nodes){.count = distinct, .stencil = 1};
    return (struct nodes){(size_t)count, STENCIL, low - (STENCIL - 1) * spacing / 2, spacing};
}

/* The first node of a point's stencil, and its weights; false for a point beyond reach. */
static bool stencil_of(const struct giem_targets *targets, const struct nodes *nodes, size_t axis, size_t n,
                       size_t *first, double weight[STENCIL])
{
    *first = targets->distinct_index[axis][n];
    weight[0] = 1;
    if (nodes->stencil == 1) return true;
    const double position = (targets->position[axis][n] - nodes->first) / nodes->spacing,
                 start = floor(position + 1 - STENCIL / 2.0);
    if (start < 0 || start + STENCIL > (double)nodes->count) return false;
    *first = (size_t)start;
    giem_lagrange(STENCIL, position - start, weight);
    return true;
}

/* The lattice is [field][re, im][y node][source][x node]. */
GIEM_VECTORISED static void interpolate(const struct giem_targets *targets, const struct nodes nodes[2],
                                        const double *lattice, giem_complex *fields)
{
    const size_t row = targets->sources * nodes[0].count, part = nodes[1].count * row;
    for (size_t n = 0; n < targets->count; n++) {
        size_t first[2];
        double weight[2][STENCIL];
        if (!stencil_of(targets, &nodes[0], 0, n, &first[0], weight[0]) ||
            !stencil_of(targets, &nodes[1], 1, n, &first[1], weight[1]))
            continue;
        for (size_t s = 0; s < targets->sources; s++)
            for (size_t real = 0; real < (size_t)2 * GIEM_FIELDS; real++) {
                const double *value = lattice + real * part + first[1] * row + s * nodes[0].count + first[0];
                double sum = 0;
                if (nodes[0].stencil == 1) {
                    for (size_t j = 0; j < nodes[1].stencil; j++) sum += weight[1][j] * value[j * row];
                } else {
                    quad along[STENCIL / 4] = {{0}}, all = {0};
                    for (size_t j = 0; j < nodes[1].stencil; j++)
                        for (size_t i = 0; i < STENCIL / 4; i++)
                            along[i] += weight[1][j] * ((const quad *)(value + j * row))[i];
                    for (size_t i = 0; i < STENCIL / 4; i++) all += along[i] * ((const quad *)weight[0])[i];
                    sum = all[0] + all[1] + all[2] + all[3];
                }
                ((double *)&fields[(n * targets->sources + s) * GIEM_FIELDS])[real] += sum;
            }
    }
}

/* lattice += Y plane X', for each Gaussian and term. */
static void spread_by_lattice(const struct giem_targets *targets, const struct giem_planes *planes,
                              const struct nodes nodes[2], giem_complex *fields)
{
    const struct giem_range cells[2] = {reached(targets, 0, planes->t[0]), planes->rows};
    const size_t row = targets->sources * nodes[0].count, half = cells[1].count * row, part = nodes[1].count * row;
    const size_t size[2] = {nodes[0].count * cells[0].count, nodes[1].count * cells[1].count};
    double *const table[2] = {GIEM_NEW(double, GIEM_MOMENTS *size[0]), GIEM_NEW(double, GIEM_MOMENTS *size[1])};
    double *along_x = GIEM_NEW(double, 2 * half), *lattice = GIEM_NEW(double, part * 2 * GIEM_FIELDS);
    for (size_t q = 0; q < planes->gaussians; q++) {
        for (size_t axis = 0; axis < 2; axis++)
            for (size_t node = 0; node < nodes[axis].count; node++) {
                const double position = nodes[axis].stencil == 1
                                            ? targets->distinct[axis][node]
                                            : nodes[axis].first + (double)node * nodes[axis].spacing;
                giem_gaussian_from_cells(targets->grid, axis, cells[axis], position, planes->t[q],
                                         table[axis] + node * cells[axis].count, size[axis]);
            }
        for (const struct giem_spread_term *term = targets->term; term < targets->term + targets->terms; term++) {
            giem_multiply((struct giem_product){.rows = 2 * cells[1].count * targets->sources,
                                                .columns = nodes[0].count,
                                                .inner = cells[0].count,
                                                .a_stride = targets->cells[0].count,
                                                .b_transposed = true},
                          plane_of(targets, planes, term->plane, q) + cells[0].first,
                          table[0] + term->moment[0] * size[0], along_x);
            if (term->sign < 0)
                for (size_t i = 0; i < 2 * half; i++) along_x[i] = -along_x[i];
            for (size_t real = 0; real < 2; real++)
                giem_multiply(
                    (struct giem_product){.rows = nodes[1].count, .columns = row, .inner = cells[1].count, .add = true},
                    table[1] + term->moment[1] * size[1], along_x + real * half,
                    lattice + (2 * term->field + real) * part);
        }
    }
    interpolate(targets, nodes, lattice, fields);
    free(table[0]);
    free(table[1]);
    free(along_x);
    free(lattice);
}

static bool is_cheaper_pointwise(const struct giem_targets *targets, const struct giem_planes *planes)
{
    const struct nodes nodes[2] = {choose_nodes(targets, planes, 0), choose_nodes(targets, planes, 1)};
    const double cells[2] = {(double)reached(targets, 0, planes->t[0]).count, (double)planes->rows.count};
    /* The operations of each way: points times the cells that each one reaches, or the two matrix products. */
    double pointwise = (double)targets->count;
    for (size_t axis = 0; axis < 2; axis++) {
        const double middle = targets->distinct[axis][targets->distinct_count[axis] / 2];
        const double width = giem_width(targets->grid, axis, giem_cell_at(targets->grid, axis, middle));
        pointwise *= fmin(cells[axis], 2 + 2 * GIEM_GAUSSIAN_REACH * sqrt(planes->t[planes->gaussians / 2]) / width);
    }
    const double by_lattice = cells[1] * (double)nodes[0].count * (cells[0] + (double)nodes[1].count) / PRODUCT_SPEED;
    return pointwise < by_lattice;
}

struct giem_read_cells giem_cells_read(const struct giem_targets *targets, const struct giem_planes *planes)
{
    const size_t nx = targets->cells[0].count, all = planes->rows.count * nx;
    if (!is_cheaper_pointwise(targets, planes)) return (struct giem_read_cells){all, NULL};
    struct giem_read_cells read = {0, GIEM_NEW(size_t, all)};
    bool *is_read = GIEM_NEW(bool, all);
    for (size_t n = 0; n < targets->count; n++) {
        const struct giem_range x = cells_near(targets, planes, 0, n, 0), y = cells_near(targets, planes, 1, n, 0);
        for (size_t j = y.first; j < y.first + y.count; j++)
            for (size_t i = x.first; i < x.first + x.count; i++) is_read[(j - planes->rows.first) * nx + i] = true;
    }
    for (size_t cell = 0; cell < all; cell++)
        if (is_read[cell]) read.cell[read.count++] = cell;
    free(is_read);
    return read;
}

void giem_spread(const struct giem_targets *targets, const struct giem_planes *planes, giem_complex *fields)
{
    if (reached(targets, 0, planes->t[0]).count == 0) return;
    const struct nodes nodes[2] = {choose_nodes(targets, planes, 0), choose_nodes(targets, planes, 1)};
    if (is_cheaper_pointwise(targets, planes)) spread_pointwise(targets, planes, fields);
    else spread_by_lattice(targets, planes, nodes, fields);
}
