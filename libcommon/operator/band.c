#include "operator/band.h"

#include <string.h>

#include "filter/hint.h"

/* For the forecast: an entry is small enough where lambda times the distance is over the first figure. But the kernel
 * ends at the grid's width L, and that edge leaves the second figure times V / L^3 at all wavenumbers. */
#define FORESEEN_DECAY 14.0
#define FORESEEN_LEAKAGE 0.08
enum { FORESEEN_WAVENUMBERS = 16 };

static bool counts(giem_complex entry) { return !(fabs(creal(entry)) + fabs(cimag(entry)) < GIEM_SMALL_ENTRY); }

size_t giem_band_width(const struct giem_blocks *blocks, const giem_complex *entries)
{
    const size_t nz = blocks->nz;
    size_t width = 0;
    for (const struct giem_block *block = blocks->block; block < blocks->block + blocks->count; block++)
        for (size_t n = 0; n < nz; n++) {
            const giem_complex *row = entries + block->offset + giem_row_offset(block->symmetric, nz, n);
            for (size_t m = 0; m + width < n; m++)
                if (counts(row[m])) width = n - m;
            if (block->symmetric) continue;
            for (size_t m = nz - 1; m > n + width; m--)
                if (counts(row[m])) width = m - n;
        }
    return width;
}

size_t giem_band_pack(const struct giem_blocks *blocks, struct giem_band band, const giem_complex *entries,
                      giem_complex *packed)
{
    const size_t nz = blocks->nz, odd = nz % band.panel;
    size_t count = 0;
    for (const struct giem_block *block = blocks->block; block < blocks->block + blocks->count; block++)
        for (struct giem_range rows = {0, odd}; rows.first < nz;
             rows = (struct giem_range){rows.first + rows.count, band.panel}) {
            const struct giem_range columns = giem_band_columns(band.width, block->symmetric, nz, rows);
            for (size_t r = 0; r < rows.count; r++) {
                const size_t start = block->offset + giem_row_offset(block->symmetric, nz, rows.first + r);
                const size_t length = columns.count + (block->symmetric ? r + 1 : 0);
                memmove(packed + count, entries + start + columns.first, length * sizeof *packed);
                count += length;
            }
        }
    return count;
}

/* The most layers that follow one within this distance. */
static size_t layers_within(const struct giem_grid *grid, double distance)
{
    const double *edge = grid->edge[2];
    size_t most = 0;
    for (size_t k = 0; k < grid->cells[2]; k++)
        while (k + most + 1 < grid->cells[2] && edge[k + most + 1] - edge[k + 1] < distance) most++;
    return most;
}

double giem_band_share(const struct giem_grid *grid, size_t kx)
{
    const double nz = (double)grid->cells[2];
    const double along_x = GIEM_PI / grid->step[0] * (double)kx / (double)(giem_wavenumbers(grid, 0) - 1);
    double share = 0;
    for (size_t n = 0; n < FORESEEN_WAVENUMBERS; n++) {
        const double along_y = GIEM_PI / grid->step[1] * ((double)n + 0.5) / FORESEEN_WAVENUMBERS;
        const double band = (double)layers_within(grid, FORESEEN_DECAY / hypot(along_x, along_y));
        const double left_out = (nz - 1 - band) / nz;
        share += 1 - left_out * left_out;
    }
    share /= FORESEEN_WAVENUMBERS;
    const struct giem_box box = giem_grid_box(grid);
    const double volume = grid->step[0] * grid->step[1] * (box.high[2] - box.low[2]) / nz;
    const double width = fmin(box.high[0] - box.low[0], box.high[1] - box.low[1]);
    return share + (1 - share) * fmin(1, FORESEEN_LEAKAGE * volume / pow(width, 3) / GIEM_SMALL_ENTRY);
}
