#include "precondition/patches.h"

#include "support/memory.h"

enum { FEWEST_CELLS = 2000 };
/* With fewer patches, or smaller blocks, the coarse level costs more than it saves. */
enum { FEWEST_WITH_BLOCKS = 8, LEAST_BLOCK_SIDE = 3 };

/* In columns from a patch's rim: how far in its claim keeps rising. */
#define WIDEST_RISE 16.0

size_t giem_census_within(const struct giem_census *census, struct giem_range x, struct giem_range y)
{
    size_t cells = 0;
    for (size_t j = y.first; j < y.first + y.count; j++)
        for (size_t i = x.first; i < x.first + x.count; i++) cells += census->count[j * census->columns[0] + i];
    return cells;
}

static size_t cells_in(const struct giem_census *census, struct giem_patch patch, size_t axis, struct giem_range span)
{
    patch.span[axis] = span;
    return giem_census_within(census, patch.span[0], patch.span[1]);
}

/* As a part of all cells. Without it, a cut through empty columns would win however uneven its halves. */
#define COST_OF_ANY_CUT 0.01

struct cut {
    size_t axis, at;
    double cost;
};

/* The best cut leaves halves of like size and passes through few cells. */
static void consider_axis(const struct giem_census *census, struct giem_patch core, size_t axis, struct cut *best)
{
    const struct giem_range span = core.span[axis];
    size_t below = 0, previous = 0;
    for (size_t at = span.first; at < span.first + span.count; at++) {
        const size_t slice = cells_in(census, core, axis, (struct giem_range){at, 1});
        const double balance = (double)below * (double)(core.cells - below);
        const double cost =
            ((double)giem_min(previous, slice) + COST_OF_ANY_CUT * (double)core.cells) / balance / sqrt(balance);
        if (balance > 0 && cost < best->cost) *best = (struct cut){axis, at, cost};
        below += slice;
        previous = slice;
    }
}

static void split(const struct giem_census *census, struct giem_patch core, size_t parts,
                  giem_patch_overlap *overlap_of, struct giem_patches *patches)
{
    struct cut cut = {.cost = HUGE_VAL};
    core.cells = giem_census_within(census, core.span[0], core.span[1]);
    if (parts > 1 || core.cells > GIEM_MOST_PATCH_CELLS)
        for (size_t axis = 0; axis < 2; axis++) consider_axis(census, core, axis, &cut);
    if (isfinite(cut.cost)) {
        struct giem_patch high = core;
        core.span[cut.axis].count = cut.at - core.span[cut.axis].first;
        high.span[cut.axis] = (struct giem_range){cut.at, high.span[cut.axis].count - core.span[cut.axis].count};
        split(census, core, (parts + 1) / 2, overlap_of, patches);
        split(census, high, (parts + 1) / 2, overlap_of, patches);
    } else if (core.cells > 0) {
        for (size_t axis = 0; axis < 2; axis++) {
            struct giem_range *span = &core.span[axis];
            const size_t overlap = overlap_of(core.cells), first = span->first - giem_min(span->first, overlap);
            *span = (struct giem_range){first,
                                        giem_min(span->first + span->count + overlap, census->columns[axis]) - first};
        }
        core.cells = giem_census_within(census, core.span[0], core.span[1]);
        patches->patch = giem_grow(patches->patch, patches->count, sizeof core);
        patches->patch[patches->count++] = core;
    }
}

/* It rises from the patch's rim, where its inverse knows least of what lies beyond. */
float giem_claim_of(const struct giem_patch *patch, const size_t columns[2], const uint32_t column[2])
{
    double claim = 1;
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t first = patch->span[axis].first, end = first + patch->span[axis].count;
        double inside = WIDEST_RISE;
        if (first > 0) inside = fmin(inside, (double)(column[axis] - first) + 0.5);
        if (end < columns[axis]) inside = fmin(inside, (double)(end - column[axis]) - 0.5);
        claim *= inside;
    }
    return (float)claim;
}

static int largest_first(const void *left, const void *right)
{
    const struct giem_patch *a = left, *b = right;
    return (a->cells < b->cells) - (a->cells > b->cells);
}

static size_t given_parts;

void giem_use_patches(size_t count) { given_parts = count; }

/* How many patches the workers call for, or a benchmark does. */
static size_t parts_for(size_t cells, size_t workers)
{
    if (given_parts) return given_parts;
    size_t parts = 1;
    while (parts < workers && cells >= 2 * parts * FEWEST_CELLS * (parts > 1 ? 4 : 1)) parts *= 2;
    return parts;
}

/* All blocks together are then about as many as the cells of two patches. */
size_t giem_block_side(double patches)
{
    return patches < FEWEST_WITH_BLOCKS ? 0 : giem_max(LEAST_BLOCK_SIDE, (size_t)sqrt(patches / 2));
}

static void widen_to_blocks(const struct giem_census *census, size_t side, struct giem_patch *patch)
{
    for (size_t axis = 0; axis < 2; axis++) {
        struct giem_range *span = &patch->span[axis];
        const size_t first = span->first / side * side, end = (span->first + span->count + side - 1) / side * side;
        *span = (struct giem_range){first, giem_min(end, census->columns[axis]) - first};
    }
    patch->cells = giem_census_within(census, patch->span[0], patch->span[1]);
}

struct giem_patches giem_patches_cut(const struct giem_census *census, size_t workers, giem_patch_overlap *overlap_of)
{
    struct giem_patches patches = {0};
    const struct giem_patch all = {.span = {{0, census->columns[0]}, {0, census->columns[1]}}};
    split(census, all, parts_for(giem_census_within(census, all.span[0], all.span[1]), workers), overlap_of, &patches);
    if (patches.count) qsort(patches.patch, patches.count, sizeof *patches.patch, largest_first);
    return patches;
}

void giem_patches_fit_blocks(const struct giem_census *census, struct giem_patches *patches)
{
    patches->block_side = giem_block_side((double)patches->count);
    if (patches->block_side == 0) return;
    for (size_t p = 0; p < patches->count; p++) widen_to_blocks(census, patches->block_side, &patches->patch[p]);
    qsort(patches->patch, patches->count, sizeof *patches->patch, largest_first);
}

struct giem_patch_forecast giem_patches_foreseen(size_t layers, double active, size_t workers,
                                                 giem_patch_overlap *overlap_of)
{
    double count = (double)parts_for((size_t)active, workers), cuts[2] = {1, 1};
    while (active / count > GIEM_MOST_PATCH_CELLS) count *= 2;
    for (size_t axis = 0; cuts[0] * cuts[1] < count; axis = 1 - axis) cuts[axis] *= 2;
    /* Each cut adds an overlap on both of its sides. */
    const double across = sqrt(active / (double)layers), overlap = (double)overlap_of((size_t)(active / count));
    double cells = active / count;
    for (size_t axis = 0; axis < 2; axis++) cells *= fmin(cuts[axis], 1 + 2 * overlap * (cuts[axis] - 1) / across);
    return (struct giem_patch_forecast){count, cells};
}
