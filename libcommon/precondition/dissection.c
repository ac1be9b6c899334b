#include "precondition/dissection.h"

#include <string.h>

#include "support/memory.h"

struct dissection {
    struct giem_element *element;
    size_t *cells, *faces; /* histograms along one axis */
    uint32_t next;
};

struct plane {
    size_t axis;
    uint32_t after; /* the last index on the low side */
    double cost;
};

/* Few faces, against sides of like size. */
static void consider_axis(const struct dissection *d, const uint32_t *member, size_t count, size_t axis,
                          struct plane *best)
{
    uint32_t low = UINT32_MAX, high = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t index = d->element[member[i]].index[axis];
        low = index < low ? index : low;
        high = index > high ? index : high;
    }
    memset(d->cells + low, 0, (high - low + 1) * sizeof *d->cells);
    memset(d->faces + low, 0, (high - low + 1) * sizeof *d->faces);
    for (size_t i = 0; i < count; i++) {
        const struct giem_element *element = &d->element[member[i]];
        d->cells[element->index[axis]]++;
        d->faces[element->index[axis]] += element->neighbour[2 * axis + 1] != GIEM_NO_FACE;
    }
    size_t below = 0;
    for (uint32_t after = low; after < high; after++) {
        below += d->cells[after];
        const double cost = ((double)d->faces[after] + 0.5) / ((double)below * (double)(count - below));
        if (cost < best->cost) *best = (struct plane){axis, after, cost};
    }
}

static void dissect(struct dissection *d, uint32_t *member, size_t count)
{
    if (count < 2) return;
    struct plane plane = {.cost = HUGE_VAL};
    for (size_t axis = 0; axis < 3; axis++) consider_axis(d, member, count, axis, &plane);
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t n = member[i];
        if (d->element[n].index[plane.axis] > plane.after) continue;
        member[i] = member[below];
        member[below++] = n;
    }
    dissect(d, member, below);
    dissect(d, member + below, count - below);
    for (size_t i = 0; i < below; i++) {
        struct giem_element *element = &d->element[member[i]];
        const uint32_t across = element->neighbour[2 * plane.axis + 1];
        if (element->index[plane.axis] == plane.after && across != GIEM_NO_FACE)
            element->face[2 * plane.axis + 1] = d->element[across].face[2 * plane.axis] = d->next++;
    }
}

size_t giem_dissect(struct giem_element *elements, size_t count)
{
    uint32_t *member = GIEM_NEW(uint32_t, count);
    size_t extent = 1;
    for (size_t n = 0; n < count; n++) {
        member[n] = (uint32_t)n;
        for (size_t side = 0; side < 6; side++) {
            elements[n].face[side] = GIEM_NO_FACE;
            extent = giem_max(extent, (size_t)elements[n].index[side / 2] + 1);
        }
    }
    struct dissection d = {elements, GIEM_NEW(size_t, extent), GIEM_NEW(size_t, extent), 0};
    dissect(&d, member, count);
    free(d.cells);
    free(d.faces);
    free(member);
    return d.next;
}
