#include "filter/gaussian.h"

#include <pthread.h>

/* t over the square of a cell's width. For wider Gaussians the closed form cancels. */
#define WIDEST_IN_CLOSED_FORM 30.0

/* exp(-50) is far under the rounding of any sum here. */
#define NEGLIGIBLE_EXPONENT 50.0
/* In sqrt(t). Between two cells the Gaussian is followed to 1e-18 of its peak, since its derivatives cancel. */
#define REACH_BETWEEN_CELLS 13.0

/* Gauss-Legendre rules: for a Gaussian narrower than a cell, for a wider one, and from a cell to a point. */
enum { NARROW_NODES = 40, WIDE_NODES = 10, POINT_NODES = 5 };

struct rule {
    size_t count;
    double node[NARROW_NODES], weight[NARROW_NODES];
};

static struct rule narrow_rule = {.count = NARROW_NODES}, wide_rule = {.count = WIDE_NODES},
                   point_rule = {.count = POINT_NODES};

static void make_rules(void)
{
    giem_gauss_legendre(NARROW_NODES, narrow_rule.node, narrow_rule.weight);
    giem_gauss_legendre(WIDE_NODES, wide_rule.node, wide_rule.weight);
    giem_gauss_legendre(POINT_NODES, point_rule.node, point_rule.weight);
}

static void prepare_rules(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_rules);
}

/* g, g' or g'', for the order 0, 1 or 2. */
static double gaussian(double x, double t, size_t order)
{
    const double exponent = x * x / (4 * t);
    if (exponent > NEGLIGIBLE_EXPONENT) return 0;
    const double g = exp(-exponent) / sqrt(4 * GIEM_PI * t);
    if (order == 0) return g;
    return order == 1 ? -g * x / (2 * t) : g * (exponent - 0.5) / t;
}

static double cubic(const double p[4], double u) { return p[0] + u * (p[1] + u * (p[2] + u * p[3])); }

/* The integral of p(u) g^(order)(u + offset) over 0..1. */
static double smear(const double polynomial[4], size_t order, double offset, double t)
{
    double p[4] = {polynomial[0], polynomial[1], polynomial[2], polynomial[3]}, sum = 0;
    /* A narrow Gaussian's derivatives cancel: move them onto the polynomial. */
    while (order > 0 && t < 1) {
        order--;
        sum += cubic(p, 1) * gaussian(1 + offset, t, order) - p[0] * gaussian(offset, t, order);
        for (size_t k = 0; k < 4; k++) p[k] = k < 3 ? -(double)(k + 1) * p[k + 1] : 0;
    }
    const double reach = REACH_BETWEEN_CELLS * sqrt(t), low = fmax(offset, -reach), high = fmin(offset + 1, reach);
    const struct rule *rule = t < 1 ? &narrow_rule : &wide_rule;
    if (low < high)
        for (size_t n = 0; n < rule->count; n++) {
            const double x = low + (high - low) * rule->node[n];
            sum += (high - low) * rule->weight[n] * cubic(p, x - offset) * gaussian(x, t, order);
        }
    return sum;
}

/* With u = x - x', the double integral is a single one of g against the overlap of the two polynomials. That overlap
 * is one cubic for u > 0, and another for u < 0. */
double giem_gaussian_between_cells(size_t a, size_t b, size_t order, double offset, double t)
{
    prepare_rules();
    const double behind = smear(giem_overlap(b, a), order, -offset, t);
    return smear(giem_overlap(a, b), order, offset, t) + (order % 2 ? -behind : behind);
}

struct giem_range giem_gaussian_support(const struct giem_grid *grid, size_t axis, struct giem_range cells, double low,
                                        double high, double t)
{
    const double reach = GIEM_GAUSSIAN_REACH * sqrt(t), *edge = grid->edge[axis] + cells.first;
    const size_t first = giem_count_below(edge + 1, cells.count, low - reach);
    const size_t end = giem_count_below(edge, cells.count, high + reach);
    return (struct giem_range){cells.first + first, end - first};
}

/* g's antiderivative, g and g' at a cell's edge. */
struct edge {
    double integral, value, slope;
};

static struct edge at_edge(double x, double t)
{
    const double value = gaussian(x, t, 0);
    return (struct edge){value > 0 ? erf(x / (2 * sqrt(t))) / 2 : copysign(0.5, x), value, -value * x / (2 * t)};
}

/* From metres to lengths in cells of width h. */
static struct edge in_cells(struct edge edge, double h)
{
    return (struct edge){edge.integral, edge.value * h, edge.slope * h * h};
}

/* Both take x, the position less the cell's near edge, and t in cells. */
static void closed_form(double x, double t, struct edge near, struct edge far, double moment[GIEM_MOMENTS])
{
    moment[0] = near.integral - far.integral;
    moment[1] = near.value - far.value;
    moment[2] = near.slope - far.slope;
    moment[3] = GIEM_ROOT3 * ((2 * x - 1) * moment[0] + 4 * t * moment[1]);
    moment[4] = GIEM_ROOT3 * (2 * moment[0] - near.value - far.value);
    moment[5] = GIEM_ROOT3 * (2 * moment[1] - near.slope - far.slope);
}

static void quadrature(double x, double t, double moment[GIEM_MOMENTS])
{
    for (size_t k = 0; k < GIEM_MOMENTS; k++) moment[k] = 0;
    for (size_t n = 0; n < point_rule.count; n++) {
        const double u = (x - point_rule.node[n]) / (2 * t),
                     g = point_rule.weight[n] * gaussian(x - point_rule.node[n], t, 0);
        const double derivative[GIEM_ORDERS] = {g, -g * u, g * (u * u - 0.5 / t)};
        for (size_t degree = 0; degree < GIEM_DEGREES; degree++)
            for (size_t order = 0; order < GIEM_ORDERS; order++)
                moment[degree * GIEM_ORDERS + order] += giem_legendre(degree, point_rule.node[n]) * derivative[order];
    }
}

void giem_gaussian_from_cells(const struct giem_grid *grid, size_t axis, struct giem_range cells, double position,
                              double t, double *table, size_t stride)
{
    const double *edge = grid->edge[axis] + cells.first;
    struct edge near = {0};
    bool near_is_known = false;
    prepare_rules();
    for (size_t i = 0; i < cells.count; i++) {
        const double h = edge[i + 1] - edge[i], scale[GIEM_ORDERS] = {1, 1 / h, 1 / (h * h)};
        const double x = (position - edge[i]) / h, width = t / (h * h);
        double moment[GIEM_MOMENTS];
        if (width < WIDEST_IN_CLOSED_FORM) {
            if (!near_is_known) near = at_edge(position - edge[i], t);
            const struct edge far = at_edge(position - edge[i + 1], t);
            closed_form(x, width, in_cells(near, h), in_cells(far, h), moment);
            near = far;
        } else {
            quadrature(x, width, moment);
        }
        near_is_known = width < WIDEST_IN_CLOSED_FORM;
        for (size_t k = 0; k < GIEM_MOMENTS; k++) table[k * stride + i] = moment[k] * scale[k % GIEM_ORDERS];
    }
}
