#include "precondition/dissection.h"

#include <string.h>

#include "support/memory.h"

struct dissection {
    const struct giem_element *element;
    uint32_t *face;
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
        d->faces[element->index[axis]] += element->neighbour[2 * axis + 1] != GIEM_NOTHING;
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
        const size_t n = member[i], across = d->element[n].neighbour[2 * plane.axis + 1];
        if (d->element[n].index[plane.axis] == plane.after && across != GIEM_NOTHING)
            d->face[GIEM_SIDES * n + 2 * plane.axis + 1] = d->face[GIEM_SIDES * across + 2 * plane.axis] = d->next++;
    }
}

size_t giem_order_faces(const struct giem_patch_mesh *mesh, uint32_t *face)
{
    const size_t *cells = mesh->anomaly->grid.cells, extent = cells[0] + cells[1] + cells[2] + 2;
    struct dissection d = {mesh->element, face, GIEM_NEW(size_t, extent), GIEM_NEW(size_t, extent), 0};
    uint32_t *member = GIEM_NEW(uint32_t, mesh->count);
    for (size_t n = 0; n < mesh->count; n++) {
        const struct giem_element *element = &mesh->element[n];
        member[n] = (uint32_t)n;
        /* An active cell's faces to the air or to a wall belong to it alone, and come first. */
        for (size_t side = 0; side < GIEM_SIDES; side++) {
            const bool alone = element->cell != GIEM_NOTHING && element->neighbour[side] == GIEM_NOTHING;
            face[GIEM_SIDES * n + side] = alone ? d.next++ : GIEM_NOTHING;
        }
    }
    dissect(&d, member, mesh->count);
    free(d.cells);
    free(d.faces);
    free(member);
    return d.next;
}
