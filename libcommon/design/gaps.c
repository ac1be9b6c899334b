#include "design/gaps.h"

#include <string.h>

#include "support/memory.h"

/* From one cell to the next. */
#define GROWTH_IN_GAP 4.0

static bool is_empty(const struct giem_earth *earth, size_t axis, double low, double high)
{
    const double rounding = GIEM_ROUNDING * (high - low);
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++)
        if (body->bounds.low[axis] < high - rounding && body->bounds.high[axis] > low + rounding) return false;
    return true;
}

/* What is still to fill, and the last cell at each of its ends. The narrower one grows next. */
struct gap {
    double end[2], width[2];
};

/* Writes the edges within the gap, if they are no more than `most`. Returns their number. */
static size_t grow_into(struct gap gap, size_t most, double *edge)
{
    size_t count[2] = {0, 0};
    double *from_high = edge + most;
    while (gap.end[1] - gap.end[0] > GROWTH_IN_GAP * fmin(gap.width[0], gap.width[1])) {
        if (count[0] + count[1] == most) return most + 1;
        const size_t side = gap.width[1] < gap.width[0];
        gap.width[side] = fmin(GROWTH_IN_GAP * gap.width[side], (gap.end[1] - gap.end[0]) / 2);
        gap.end[side] += side ? -gap.width[side] : gap.width[side];
        if (side) *--from_high = gap.end[side];
        else edge[count[0]] = gap.end[side];
        count[side]++;
    }
    memmove(edge + count[0], from_high, count[1] * sizeof *edge);
    return count[0] + count[1];
}

void giem_widen_gaps(struct giem_grid *grid, const struct giem_design *design, size_t axis)
{
    const struct giem_earth *earth = design->earth;
    if (grid->method != GIEM_BY_MODES || giem_has_ground(&earth->ground) || giem_earth_has_cube(earth) ||
        giem_may_need_host(design) || giem_any_source_needs_cells(design))
        return;
    const size_t cells = grid->cells[axis];
    const double *old = grid->edge[axis];
    double *edge = GIEM_NEW(double, cells + 1);
    size_t count = 0;
    for (size_t first = 0, end = 0; first < cells; first = end) {
        while (end < cells && is_empty(earth, axis, old[end], old[end + 1])) end++;
        edge[count++] = old[first];
        if (end == first) {
            end++;
            continue;
        }
        const size_t inner = end - first - 1;
        size_t grown = inner + 1;
        if (first > 0 && end < cells)
            grown =
                grow_into((struct gap){{old[first], old[end]}, {old[first] - old[first - 1], old[end + 1] - old[end]}},
                          inner, edge + count);
        if (grown > inner) memcpy(edge + count, old + first + 1, inner * sizeof *edge);
        count += giem_min(grown, inner);
    }
    edge[count] = old[cells];
    free(grid->edge[axis]);
    grid->edge[axis] = edge;
    grid->cells[axis] = count;
}
