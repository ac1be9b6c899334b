#include "operator/equation.h"

#include "support/memory.h"

/* In widths of the narrowest cell. On an inversion mesh the default tolerance then leaves the sites within a few parts
 * in 10,000, as ModEM's does. */
#define MOST_COUNTED 100.0

double *giem_counted_widths(const struct giem_grid *grid, size_t axis)
{
    double *width = GIEM_NEW(double, grid->cells[axis]);
    const double most = MOST_COUNTED * giem_narrowest(grid, axis);
    for (size_t i = 0; i < grid->cells[axis]; i++) width[i] = fmin(giem_width(grid, axis, i), most);
    return width;
}

double giem_equation_bytes(double unknowns) { return unknowns * (2 * sizeof(giem_complex) + sizeof(double)); }

struct giem_equation giem_equation_of(const struct giem_anomaly *anomaly)
{
    const struct giem_basis *basis = anomaly->grid.basis;
    const size_t unknowns = giem_unknowns(anomaly);
    struct giem_equation equation = {GIEM_NEW(giem_complex, unknowns), GIEM_NEW(giem_complex, unknowns),
                                     GIEM_NEW(double, unknowns)};
    double *const width[2] = {giem_counted_widths(&anomaly->grid, 0), giem_counted_widths(&anomaly->grid, 1)};
#pragma omp parallel for
    for (size_t i = 0; i < unknowns; i++) {
        const struct giem_cell *cell = &anomaly->cell[i / basis->count];
        const size_t axis = basis->function[i % basis->count].component, layer = cell->index[2];
        const giem_complex inside = cell->sigma[axis], outside = anomaly->background[3 * layer + axis];
        equation.gamma[i] = (inside - outside) / (inside + conj(outside));
        const double volume =
            width[0][cell->index[0]] * width[1][cell->index[1]] * giem_thickness(&anomaly->grid, layer);
        equation.source_scale[i] = sqrt(creal(outside) * volume);
        equation.unknown_scale[i] = equation.source_scale[i] * (inside + conj(outside)) / (2 * creal(outside));
    }
    free(width[0]);
    free(width[1]);
    return equation;
}

void giem_equation_free(struct giem_equation *equation)
{
    free(equation->gamma);
    free(equation->unknown_scale);
    free(equation->source_scale);
}
