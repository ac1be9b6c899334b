/* Cuts the columns of active cells into overlapping rectangles, small enough that each factors in bounded memory. */
#ifndef GIEM_PRECONDITION_PATCHES_H
#define GIEM_PRECONDITION_PATCHES_H

#include "precondition/inverse.h"
#include "support/team.h"

/* Bounds a factor's fill at about 10 kB for each cell, so that memory grows linearly past this size. */
enum { GIEM_MOST_PATCH_CELLS = 270000 };

/* The number of active cells in each column, as [y][x]. */
struct giem_census {
    size_t columns[2];
    uint64_t *count;
};

struct giem_patch {
    struct giem_range span[2];
    size_t cells;
};

struct giem_patches {
    size_t count;
    struct giem_patch *patch; /* largest first */
    size_t block_side;        /* in columns, of the coarse level, whose blocks no patch cuts; 0 where there is none */
};

size_t giem_census_within(const struct giem_census *census, struct giem_range x, struct giem_range y);
struct giem_patches giem_patches_cut(const struct giem_census *census, size_t workers, giem_patch_overlap *overlap_of);
/* Widens the patches for a coarse level, if they are so many that it pays. */
void giem_patches_fit_blocks(const struct giem_census *census, struct giem_patches *patches);

/* Patches share a column's residual in proportion to this. */
float giem_claim_of(const struct giem_patch *patch, const size_t columns[2], const uint32_t column[2]);

/* The side of the blocks that so many patches get, or 0. */
size_t giem_block_side(double patches);

/* The patches that a compact body of so many cells would have, and the cells in each, overlaps included. */
struct giem_patch_forecast {
    double count, cells;
};

struct giem_patch_forecast giem_patches_foreseen(size_t layers, double active, size_t workers,
                                                 giem_patch_overlap *overlap_of);

/* For benchmarks: from now on the cells are cut into at least so many, which is a power of 2. */
void giem_use_patches(size_t count);

#endif
