#include "fields/currents.h"

#include "support/memory.h"

struct giem_currents giem_lay_out_currents(const struct giem_scattering *scattering, const struct giem_filter *filter)
{
    const struct giem_anomaly *anomaly = scattering->anomaly;
    const struct giem_basis *basis = anomaly->grid.basis;
    const size_t nx = anomaly->grid.cells[0], nz = anomaly->grid.cells[2],
                 size = anomaly->rows.count * scattering->sources * nx;
    const struct giem_currents currents = {anomaly, filter, scattering->sources, size,
                                           GIEM_NEW(double, basis->count *nz * 2 * size)};
#pragma omp parallel for
    for (size_t n = 0; n < anomaly->count; n++) {
        const struct giem_cell *cell = &anomaly->cell[n];
        for (size_t s = 0; s < scattering->sources; s++)
            for (size_t f = 0; f < basis->count; f++) {
                const size_t k = cell->index[2];
                const giem_complex current = giem_excess_current(scattering, s, n, f);
                double *value = currents.value + (f * nz + k) * 2 * size +
                                ((cell->index[1] - anomaly->rows.first) * scattering->sources + s) * nx +
                                cell->index[0];
                value[0] = creal(current);
                value[size] = cimag(current);
            }
    }
    return currents;
}
