#include "operator/equation.h"

#include "support/memory.h"

struct giem_equation giem_equation_of(const struct giem_anomaly *anomaly)
{
    const struct giem_basis *basis = anomaly->grid.basis;
    const size_t unknowns = giem_unknowns(anomaly);
    struct giem_equation equation = {GIEM_NEW(giem_complex, unknowns), GIEM_NEW(giem_complex, unknowns),
                                     GIEM_NEW(double, unknowns)};
#pragma omp parallel for
    for (size_t i = 0; i < unknowns; i++) {
        const struct giem_cell *cell = &anomaly->cell[i / basis->count];
        const size_t axis = basis->function[i % basis->count].component, layer = cell->index[2];
        const giem_complex inside = cell->sigma[axis], outside = anomaly->background[3 * layer + axis];
        equation.gamma[i] = (inside - outside) / (inside + conj(outside));
        equation.source_scale[i] = sqrt(creal(outside) * giem_cell_volume(&anomaly->grid, cell->index));
        equation.unknown_scale[i] = equation.source_scale[i] * (inside + conj(outside)) / (2 * creal(outside));
    }
    return equation;
}

void giem_equation_free(struct giem_equation *equation)
{
    free(equation->gamma);
    free(equation->unknown_scale);
    free(equation->source_scale);
}
