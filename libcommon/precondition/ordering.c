#include "precondition/ordering.h"

#include <string.h>

#include "support/memory.h"

enum { LARGEST_LEAF = 40 };

/* So many of the first planes are not crossed by diagonal links either. */
enum { NORMALS_WITH_DIAGONALS = 5 };

/* None points up, so a stack's top has its least level. */
static const int32_t normals[][3] = {{1, 0, 0}, {0, 1, 0},  {0, 0, 1}, {1, 1, 0},   {1, -1, 0}, {1, 0, 1}, {-1, 0, 1},
                                     {0, 1, 1}, {0, -1, 1}, {1, 1, 1}, {-1, -1, 1}, {1, -1, 1}, {-1, 1, 1}};

struct member {
    int32_t index[3], extra_height;
    uint32_t stack;
    bool continues_leaf;
};

struct plane {
    const int32_t *normal;
    int32_t level;
    double cost;
};

/* For each level, the members whose top lies at it and those whose bottom does. Level 0 is `middle` along them. */
struct histograms {
    uint32_t *tops, *bottoms;
    size_t middle;
    size_t normals; /* that may be tried */
};

static inline int32_t top_level(const struct member *member, const int32_t normal[3])
{
    return normal[0] * member->index[0] + normal[1] * member->index[1] + normal[2] * member->index[2];
}

/* Few members in the plane, against sides of like size. Leaves the histograms empty. */
static void consider(const struct member *member, size_t count, const int32_t normal[3], struct histograms histograms,
                     struct plane *best)
{
    uint32_t *tops = histograms.tops + histograms.middle, *bottoms = histograms.bottoms + histograms.middle;
    int32_t low = INT32_MAX, high = INT32_MIN;
    for (size_t n = 0; n < count; n++) {
        const int32_t top = top_level(&member[n], normal), bottom = top + normal[2] * member[n].extra_height;
        tops[top]++;
        bottoms[bottom]++;
        low = top < low ? top : low;
        high = bottom > high ? bottom : high;
    }
    size_t before = 0, after = count;
    for (int32_t level = low; level <= high; level++) {
        after -= tops[level];
        const double within = (double)(count - before - after) + 0.5, sides = (double)before * (double)after;
        if (sides > 0 && within < best->cost * sides) *best = (struct plane){normal, level, within / sides};
        before += bottoms[level];
        tops[level] = bottoms[level] = 0;
    }
}

/* Moves to the front the members that lie wholly before the plane, or wholly after it. Returns how many they are. */
static size_t take_side(struct member *member, size_t count, const struct plane *plane, bool before)
{
    size_t taken = 0;
    for (size_t n = 0; n < count; n++) {
        const int32_t top = top_level(&member[n], plane->normal);
        if (before ? top + plane->normal[2] * member[n].extra_height >= plane->level : top <= plane->level) continue;
        const struct member moved = member[n];
        member[n] = member[taken];
        member[taken++] = moved;
    }
    return taken;
}

static void dissect(struct member *member, size_t count, struct histograms histograms)
{
    if (count <= LARGEST_LEAF) {
        for (size_t n = 1; n < count; n++) member[n].continues_leaf = true;
        return;
    }
    struct plane plane = {.cost = HUGE_VAL};
    for (size_t n = 0; n < histograms.normals; n++) consider(member, count, normals[n], histograms, &plane);
    if (!plane.normal) return;
    const size_t before = take_side(member, count, &plane, true);
    const size_t after = take_side(member + before, count - before, &plane, false);
    dissect(member, before, histograms);
    dissect(member + before, after, histograms);
}

struct giem_turn *giem_order_stacks(const struct giem_node_stack *stack, size_t count, bool diagonals)
{
    struct member *member = GIEM_NEW(struct member, count);
    size_t farthest = 0;
    for (size_t n = 0; n < count; n++) {
        const uint32_t *index = stack[n].index;
        member[n] = (struct member){{(int32_t)index[0], (int32_t)index[1], (int32_t)index[2]},
                                    (int32_t)stack[n].height - 1,
                                    (uint32_t)n,
                                    false};
        farthest = giem_max(farthest, (size_t)index[0] + index[1] + index[2] + stack[n].height);
    }
    const struct histograms histograms = {GIEM_NEW(uint32_t, 2 * farthest), GIEM_NEW(uint32_t, 2 * farthest), farthest,
                                          diagonals ? NORMALS_WITH_DIAGONALS : GIEM_COUNT(normals)};
    dissect(member, count, histograms);
    struct giem_turn *turn = GIEM_NEW(struct giem_turn, count);
    for (size_t n = 0; n < count; n++)
        turn[member[n].stack] = (struct giem_turn){(uint32_t)n, member[n].continues_leaf};
    free(member);
    free(histograms.tops);
    free(histograms.bottoms);
    return turn;
}
