#include "design/groups.h"

#include "model/pairs.h"
#include "support/memory.h"

/* A group is at most so many footprints long. Longer ones have more cells for each solve; shorter ones prepare more
 * grids. */
#define LONGEST_IN_FOOTPRINTS 1.5

struct sounding {
    size_t source;
    double middle[3], footprint;
    double key; /* to sort by */
};

/* The size of what a sounding sees: its own extent, and the way to the nearest structure and back. */
static double footprint_of(const struct giem_design *design, size_t source, const double middle[3])
{
    const struct giem_earth *earth = design->earth;
    struct giem_box box = giem_source_box(&design->sources->source[source]);
    for (size_t n = 0; n < giem_row_count(design->sites, source); n++)
        giem_box_include(&box, design->sites->point[giem_site_of(design->sites, source, n)]);
    double nearest =
        giem_has_relief(&earth->ground) ? fabs(giem_ground_at(&earth->ground, middle) - middle[2]) : HUGE_VAL;
    for (size_t b = 0; b < earth->bodies; b++)
        nearest = fmin(nearest, giem_box_distance(&earth->body[b].bounds, middle));
    return giem_distance(box.low, box.high) + 2 * nearest;
}

static int by_key(const void *left, const void *right)
{
    const struct sounding *a = left, *b = right;
    if (a->key != b->key) return a->key < b->key ? -1 : 1;
    return (a->source > b->source) - (a->source < b->source);
}

static void add_group(struct giem_groups *groups, struct sounding *sounding, size_t count)
{
    const size_t first = groups->first[groups->count];
    for (size_t n = 0; n < count; n++) sounding[n].key = 0;
    qsort(sounding, count, sizeof *sounding, by_key);
    for (size_t n = 0; n < count; n++) groups->source[first + n] = sounding[n].source;
    groups->first[++groups->count] = first + count;
}

/* Cuts across the longer side, until each part is short enough. */
static void split(struct giem_groups *groups, struct sounding *sounding, size_t count)
{
    struct giem_box box = giem_empty_box();
    double footprint = HUGE_VAL;
    for (size_t n = 0; n < count; n++) {
        giem_box_include(&box, sounding[n].middle);
        footprint = fmin(footprint, sounding[n].footprint);
    }
    const size_t axis = box.high[1] - box.low[1] > box.high[0] - box.low[0];
    const double parts =
        fmin(ceil((box.high[axis] - box.low[axis]) / (LONGEST_IN_FOOTPRINTS * footprint)), (double)count);
    if (!(parts > 1)) {
        add_group(groups, sounding, count);
        return;
    }
    for (size_t n = 0; n < count; n++) sounding[n].key = sounding[n].middle[axis];
    qsort(sounding, count, sizeof *sounding, by_key);
    const double cut = box.low[axis] + (box.high[axis] - box.low[axis]) * floor(parts / 2) / parts;
    size_t before = 1;
    while (before + 1 < count && sounding[before].key < cut) before++;
    split(groups, sounding, before);
    split(groups, sounding + before, count - before);
}

struct giem_groups giem_group_soundings(const struct giem_design *design)
{
    const size_t count = design->sources->count;
    const bool may_split = giem_is_paired(design->sites) && giem_grid_is_ours(design);
    struct giem_groups groups = {0, GIEM_NEW(size_t, count + 1), GIEM_NEW(size_t, count)};
    struct sounding *sounding = GIEM_NEW(struct sounding, count);
    for (size_t s = 0; s < count; s++) {
        sounding[s].source = s;
        giem_source_middle(&design->sources->source[s], sounding[s].middle);
        sounding[s].footprint = may_split ? footprint_of(design, s, sounding[s].middle) : HUGE_VAL;
    }
    split(&groups, sounding, count);
    free(sounding);
    return groups;
}

void giem_groups_free(struct giem_groups *groups)
{
    free(groups->first);
    free(groups->source);
}
