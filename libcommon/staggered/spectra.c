#include "staggered/spectra.h"

#include "modal/mirror.h"
#include "support/memory.h"

/* Widths that differ by less than this part differ by the rounding of their edges. */
#define SAME_WIDTH 1e-9

static bool is_mirrored(const double *width, size_t cells)
{
    for (size_t i = 0; i < cells; i++)
        if (fabs(width[i] - width[cells - 1 - i]) > SAME_WIDTH * width[i]) return false;
    return true;
}

/* Of the difference from nodes to cells. With each value scaled by the root of its length, the modes are orthonormal.
 * Writes each one's parity, or leaves it where there is no mirror. */
static struct giem_svd decompose(const double *width, const double *dual, size_t cells, double *parity)
{
    const size_t nodes = cells - 1;
    double *difference = GIEM_NEW(double, cells *nodes);
    struct giem_mirrored_row *mirror = GIEM_NEW(struct giem_mirrored_row, cells);
    for (size_t i = 0; i < cells; i++) mirror[i] = (struct giem_mirrored_row){cells - 1 - i, 1};
    for (size_t n = 0; n < nodes; n++) {
        difference[n * nodes + n] = 1 / sqrt(width[n] * dual[n + 1]);
        difference[(n + 1) * nodes + n] = -1 / sqrt(width[n + 1] * dual[n + 1]);
    }
    const struct giem_svd svd = is_mirrored(width, cells) ? giem_svd_by_parity(difference, cells, nodes, mirror, parity)
                                                          : giem_svd(difference, cells, nodes, 0);
    free(difference);
    free(mirror);
    return svd;
}

static struct giem_axis_modes modes_of(const double *width, const double *dual, size_t cells)
{
    const size_t nodes = cells - 1;
    double *parity = GIEM_NEW(double, cells), length = 0;
    struct giem_svd svd = decompose(width, dual, cells, parity);
    struct giem_axis_modes modes = {.count = cells,
                                    .wavenumber = GIEM_NEW(double, cells),
                                    .along = GIEM_NEW(double, cells *cells),
                                    .across = GIEM_NEW(double, cells *cells)};
    /* The first mode is a field that does not change along the axis. */
    for (size_t i = 0; i < cells; i++) length += width[i];
    for (size_t i = 0; i < cells; i++) modes.along[i] = width[i] / sqrt(length);
    size_t m = 1;
    for (size_t odd = 0; odd < 2; odd++) {
        if (odd && m < cells) modes.even = m;
        for (size_t n = 0; n < nodes; n++) {
            if ((parity[n] < 0) != odd) continue;
            modes.wavenumber[m] = svd.values[n];
            for (size_t i = 0; i < cells; i++)
                modes.along[m * cells + i] = svd.left[i * svd.stride + n] * sqrt(width[i]);
            for (size_t i = 1; i < cells; i++)
                modes.across[m * cells + i] = svd.right[n * nodes + i - 1] / sqrt(dual[i]);
            m++;
        }
    }
    giem_svd_free(&svd);
    free(parity);
    return modes;
}

void giem_find_modes(const struct giem_grid *grid, struct giem_staggered_spectra *spectra)
{
    struct giem_yee yee = giem_yee_of(grid);
    for (size_t axis = 0; axis < 2; axis++)
        spectra->modes[axis] = modes_of(yee.width[axis], yee.dual[axis], yee.cells[axis]);
    giem_yee_free(&yee);
}

void giem_find_host_column(const struct giem_grid *grid, const struct giem_layers *host, double period,
                           struct giem_staggered_spectra *spectra)
{
    struct giem_yee yee = giem_yee_of(grid);
    const size_t layers = yee.cells[2];
    double *conductance = giem_host_by_layer(&yee, host);
    spectra->column = (struct giem_host_column){layers, giem_duplicate(yee.width[2], layers, sizeof(double)),
                                                GIEM_NEW(giem_complex, layers), GIEM_NEW(giem_complex, layers)};
    for (size_t k = 0; k < layers; k++) {
        spectra->column.of_plane[k] = -giem_zeta(period) * conductance[k];
        spectra->column.of_layer[k] = -giem_zeta(period) * conductance[2 * layers + k] * yee.width[2][k];
    }
    free(conductance);
    giem_yee_free(&yee);
}

/* Each pivot is a link plus the admittance of all that is above it, so no digits are lost in a difference. */
static void eliminate(const struct giem_host_column *column, double squared, struct giem_pivots *pivots)
{
    giem_complex te_above = 0, tm_above = 0;
    for (size_t k = 0; k < column->layers; k++) {
        const double thickness = column->thickness[k], te_link = 1 / thickness;
        pivots[k].vertical = 1 / (squared + column->of_layer[k]);
        const giem_complex tm_link = column->of_layer[k] * pivots[k].vertical * te_link;
        if (k == 0) { /* E is given on the top plane */
            te_above = te_link;
            tm_above = tm_link;
            continue;
        }
        const giem_complex te = te_above + column->of_plane[k] + squared * (column->thickness[k - 1] + thickness) / 2,
                           tm = tm_above + column->of_plane[k];
        pivots[k].te = 1 / (te + te_link);
        pivots[k].tm = 1 / (tm + tm_link);
        te_above = te * te_link * pivots[k].te;
        tm_above = tm * tm_link * pivots[k].tm;
    }
}

void giem_find_pivots(struct giem_staggered_spectra *spectra)
{
    const size_t ny = spectra->modes[1].count, layers = spectra->column.layers;
    spectra->kx = giem_own_share(spectra->modes[0].count);
    spectra->pivots = GIEM_NEW(struct giem_pivots, spectra->kx.count * ny * layers);
#pragma omp parallel for
    for (size_t m = 0; m < spectra->kx.count; m++)
        for (size_t n = 0; n < ny; n++) {
            const double kx = spectra->modes[0].wavenumber[spectra->kx.first + m], ky = spectra->modes[1].wavenumber[n];
            eliminate(&spectra->column, kx * kx + ky * ky, spectra->pivots + (m * ny + n) * layers);
        }
}

void giem_staggered_spectra_free(struct giem_staggered_spectra *spectra)
{
    for (size_t axis = 0; axis < 2; axis++) {
        free(spectra->modes[axis].wavenumber);
        free(spectra->modes[axis].along);
        free(spectra->modes[axis].across);
    }
    free(spectra->column.thickness);
    free(spectra->column.of_plane);
    free(spectra->column.of_layer);
    free(spectra->pivots);
}
