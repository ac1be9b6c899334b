#include "precondition/ordering.h"

#include <string.h>

#include "support/memory.h"

enum { LARGEST_UNCUT = 6 };

static const int32_t normals[][3] = {{1, 0, 0}, {0, 1, 0},  {0, 0, 1}, {1, 1, 0},  {1, -1, 0}, {1, 0, 1}, {1, 0, -1},
                                     {0, 1, 1}, {0, 1, -1}, {1, 1, 1}, {1, 1, -1}, {1, -1, 1}, {-1, 1, 1}};

struct member {
    int32_t index[3];
    uint32_t element;
};

struct plane {
    const int32_t *normal;
    int32_t level;
    double cost;
};

static inline int32_t level_of(const struct member *member, const int32_t normal[3])
{
    return normal[0] * member->index[0] + normal[1] * member->index[1] + normal[2] * member->index[2];
}

/* Few elements in the plane, against sides of like size. */
static void consider(const struct member *member, size_t count, const int32_t normal[3], uint32_t *histogram,
                     struct plane *best)
{
    int32_t low = INT32_MAX, high = INT32_MIN;
    for (size_t n = 0; n < count; n++) {
        const int32_t level = level_of(&member[n], normal);
        low = level < low ? level : low;
        high = level > high ? level : high;
    }
    memset(histogram, 0, (size_t)(high - low + 1) * sizeof *histogram);
    for (size_t n = 0; n < count; n++) histogram[level_of(&member[n], normal) - low]++;
    size_t below = histogram[0];
    for (int32_t level = low + 1; level < high; level++) {
        const size_t within = histogram[level - low], above = count - below - within;
        const double cost = ((double)within + 0.5) / ((double)below * (double)above);
        if (cost < best->cost) *best = (struct plane){normal, level, cost};
        below += within;
    }
}

/* Moves to the front the members on one side of the plane, and returns how many they are. */
static size_t take_side(struct member *member, size_t count, const struct plane *plane, int32_t sign)
{
    size_t taken = 0;
    for (size_t n = 0; n < count; n++) {
        if (sign * (level_of(&member[n], plane->normal) - plane->level) <= 0) continue;
        const struct member moved = member[n];
        member[n] = member[taken];
        member[taken++] = moved;
    }
    return taken;
}

static void dissect(struct member *member, size_t count, uint32_t *histogram)
{
    if (count <= LARGEST_UNCUT) return;
    struct plane plane = {.cost = HUGE_VAL};
    for (size_t n = 0; n < GIEM_COUNT(normals); n++) consider(member, count, normals[n], histogram, &plane);
    if (!plane.normal) return;
    const size_t below = take_side(member, count, &plane, -1);
    const size_t above = take_side(member + below, count - below, &plane, 1);
    dissect(member, below, histogram);
    dissect(member + below, above, histogram);
}

uint32_t *giem_order_elements(const struct giem_mesh *mesh)
{
    const size_t *cells = mesh->anomaly->grid.cells, levels = cells[0] + cells[1] + cells[2] + GIEM_SIDES;
    struct member *member = GIEM_NEW(struct member, mesh->count);
    uint32_t *histogram = GIEM_NEW(uint32_t, levels), *place = GIEM_NEW(uint32_t, mesh->count);
    for (size_t n = 0; n < mesh->count; n++) {
        const uint32_t *index = mesh->element[n].index;
        member[n] = (struct member){{(int32_t)index[0], (int32_t)index[1], (int32_t)index[2]}, (uint32_t)n};
    }
    dissect(member, mesh->count, histogram);
    for (size_t n = 0; n < mesh->count; n++) place[member[n].element] = (uint32_t)n;
    free(member);
    free(histogram);
    return place;
}
