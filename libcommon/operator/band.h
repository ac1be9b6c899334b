/* At a high wavenumber the field dies away within a few layers, and the entries between layers further apart are too
 * small for the search to need them. A band keeps the entries whose layers are at most `width` apart.
 *
 * A kernel takes the rows of a block in panels, the odd rows first. All rows of a panel have the same first column, and
 * in a full block also the same last one. So the band is stored as a staircase: block after block, and row after row.
 * With a width of Nz that is the packing of blocks.h. */
#ifndef GIEM_OPERATOR_BAND_H
#define GIEM_OPERATOR_BAND_H

#include "operator/blocks.h"
#include "support/team.h"

/* The largest entries are near 1, and a search gains about four digits before a true residual corrects it. On COMMEMI
 * 3D-3 the iterations first rise at thirty times this. */
#define GIEM_SMALL_ENTRY 3e-6
/* Of a product with the bands, relative to its argument. The entries fall away fast, so only a few of them add up. */
#define GIEM_BAND_ERROR (4 * GIEM_SMALL_ENTRY)

struct giem_band {
    size_t width, panel; /* in layers */
};

/* The tensor at one wavenumber. */
struct giem_spectrum {
    const void *entries; /* [entry][re, im], for the panels of the kernel that takes them */
    size_t band;         /* its width */
};

/* The columns that some rows keep. In a symmetric block they are those before the rows' own corner. */
static inline struct giem_range giem_band_columns(size_t width, bool symmetric, size_t nz, struct giem_range rows)
{
    const size_t first = rows.first - giem_min(rows.first, width);
    const size_t end = symmetric ? rows.first : giem_min(nz, rows.first + rows.count + width);
    return (struct giem_range){first, end - first};
}

/* The least width that leaves out only small entries. */
size_t giem_band_width(const struct giem_blocks *blocks, const giem_complex *entries);

/* Returns how many entries it wrote. It may write over what it reads. */
size_t giem_band_pack(const struct giem_blocks *blocks, struct giem_band band, const giem_complex *entries,
                      giem_complex *packed);

/* A forecast, for one kx: the share of the entries that its bands keep. */
double giem_band_share(const struct giem_grid *grid, size_t kx);

#endif
