#include "operator/equation.h"

#include "support/memory.h"

/* In widths of the narrowest cell. On an inversion mesh, a lower limit hardly changes the error at the sites. */
#define MOST_COUNTED 100.0

double *giem_counted_widths(const struct giem_grid *grid, size_t axis)
{
    double *width = GIEM_NEW(double, grid->cells[axis]);
    const double most = MOST_COUNTED * giem_narrowest(grid, axis);
    for (size_t i = 0; i < grid->cells[axis]; i++) width[i] = fmin(giem_width(grid, axis, i), most);
    return width;
}

double giem_equation_bytes(double unknowns) { return unknowns * (2 * sizeof(giem_complex) + sizeof(double)); }

static struct giem_weights allocate_weights(const struct giem_anomaly *anomaly)
{
    bool cut = false;
    for (const struct giem_cell *cell = anomaly->cell; cell < anomaly->cell + anomaly->count; cell++)
        cut = cut || giem_is_cut(cell);
    return (struct giem_weights){GIEM_NEW(giem_complex, giem_unknowns(anomaly)),
                                 cut ? GIEM_NEW(giem_complex, 3 * anomaly->count) : NULL};
}

static void set_weights(struct giem_weights weights, const struct giem_basis *basis, size_t n, size_t axis,
                        struct giem_moments matrix)
{
    weights.own[n * basis->count + axis] = matrix.mean;
    if (giem_has_slopes(basis)) weights.own[n * basis->count + 3 + axis] = matrix.slope;
    if (weights.cross) weights.cross[3 * n + axis] = matrix.cross;
}

static struct giem_moments scaled(giem_complex factor, struct giem_moments matrix)
{
    return (struct giem_moments){factor * matrix.mean, factor * matrix.cross, factor * matrix.slope};
}

static struct giem_moments inverted(struct giem_moments matrix)
{
    if (matrix.cross == 0) return (struct giem_moments){1 / matrix.mean, 0, 1 / matrix.slope};
    return scaled(1 / (matrix.mean * matrix.slope - matrix.cross * matrix.cross),
                  (struct giem_moments){matrix.slope, -matrix.cross, matrix.mean});
}

struct giem_equation giem_equation_of(const struct giem_anomaly *anomaly)
{
    const size_t functions = anomaly->grid.basis->count;
    const struct giem_equation equation = {allocate_weights(anomaly), allocate_weights(anomaly),
                                           GIEM_NEW(double, giem_unknowns(anomaly))};
    double *const width[2] = {giem_counted_widths(&anomaly->grid, 0), giem_counted_widths(&anomaly->grid, 1)};
#pragma omp parallel for
    for (size_t n = 0; n < anomaly->count; n++) {
        const struct giem_cell *cell = &anomaly->cell[n];
        const size_t layer = cell->index[2];
        const double volume =
            width[0][cell->index[0]] * width[1][cell->index[1]] * giem_thickness(&anomaly->grid, layer);
        for (size_t axis = 0; axis < 3; axis++) {
            const giem_complex outside = anomaly->background[3 * layer + axis];
            const double scale = sqrt(creal(outside) * volume);
            struct giem_moments sum = giem_conductivity_matrix(cell, axis);
            sum.mean += conj(outside);
            sum.slope += conj(outside);
            /* gamma = 1 - 2 Re(sigma_b) / (sigma_a + conj sigma_b) */
            struct giem_moments gamma = scaled(-2 * creal(outside), inverted(sum));
            gamma.mean += 1;
            gamma.slope += 1;
            set_weights(equation.gamma, anomaly->grid.basis, n, axis, gamma);
            set_weights(equation.unknown_scale, anomaly->grid.basis, n, axis,
                        scaled(scale / (2 * creal(outside)), sum));
            for (size_t f = axis; f < functions; f += 3) equation.source_scale[n * functions + f] = scale;
        }
    }
    free(width[0]);
    free(width[1]);
    return equation;
}

void giem_equation_convert(const struct giem_equation *equation, const struct giem_anomaly *anomaly,
                           giem_complex *values, bool to_field)
{
    const size_t functions = anomaly->grid.basis->count;
    const struct giem_weights scale = equation->unknown_scale;
#pragma omp parallel for
    for (size_t n = 0; n < anomaly->count; n++) {
        const giem_complex *own = scale.own + n * functions;
        giem_complex *value = values + n * functions;
        if (!scale.cross) {
            for (size_t f = 0; f < functions; f++) value[f] *= to_field ? 1 / own[f] : own[f];
            continue;
        }
        for (size_t axis = 0; axis < 3; axis++) {
            struct giem_moments matrix = {own[axis], scale.cross[3 * n + axis], own[3 + axis]};
            if (to_field) matrix = inverted(matrix);
            const giem_complex mean = value[axis], slope = value[3 + axis];
            value[axis] = matrix.mean * mean + matrix.cross * slope;
            value[3 + axis] = matrix.cross * mean + matrix.slope * slope;
        }
    }
}

void giem_equation_free(struct giem_equation *equation)
{
    void *const arrays[] = {equation->gamma.own, equation->gamma.cross, equation->unknown_scale.own,
                            equation->unknown_scale.cross, equation->source_scale};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}
