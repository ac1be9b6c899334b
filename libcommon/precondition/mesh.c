#include "precondition/mesh.h"

#include "support/memory.h"

/* The box around the mesh, with one more than the element's number at each place. */
struct lookup {
    uint32_t low[3], size[3];
    uint32_t *number;
};

static struct lookup lookup_around(const struct giem_cell *cells, size_t count)
{
    struct lookup lookup = {.low = {UINT32_MAX, UINT32_MAX, UINT32_MAX}};
    for (size_t axis = 0; axis < 3; axis++) {
        size_t high = 0;
        for (size_t n = 0; n < count; n++) {
            lookup.low[axis] = (uint32_t)giem_min(lookup.low[axis], cells[n].index[axis]);
            high = giem_max(high, cells[n].index[axis]);
        }
        lookup.size[axis] = (uint32_t)(high + 3 - lookup.low[axis]);
    }
    lookup.number = GIEM_NEW(uint32_t, (size_t)lookup.size[0] * lookup.size[1] * lookup.size[2]);
    return lookup;
}

/* NULL outside the box. */
static uint32_t *place(const struct lookup *lookup, const uint32_t index[3])
{
    size_t offset[3];
    for (size_t axis = 0; axis < 3; axis++) {
        offset[axis] = (size_t)index[axis] - lookup->low[axis];
        if (index[axis] < lookup->low[axis] || offset[axis] >= lookup->size[axis]) return NULL;
    }
    return &lookup->number[(offset[1] * lookup->size[0] + offset[0]) * lookup->size[2] + offset[2]];
}

static uint32_t *place_across(const struct lookup *lookup, const uint32_t index[3], size_t side)
{
    uint32_t other[3] = {index[0], index[1], index[2]};
    if (side % 2) other[side / 2]++;
    else other[side / 2]--;
    return place(lookup, other);
}

enum giem_boundary giem_boundary_at(const struct giem_grid *grid, const uint32_t index[3], size_t side)
{
    const size_t axis = side / 2;
    const bool outermost = index[axis] == (side % 2 ? grid->cells[axis] : 1);
    const double surface = grid->host.count ? grid->host.top[0] : 0;
    if (axis == 2) return outermost && side % 2 == 0 && grid->edge[2][0] == surface ? GIEM_OPEN_AIR : GIEM_MORE_EARTH;
    if (grid->uniform[axis]) return GIEM_SAME_CELL;
    return outermost && giem_reaches_wall(grid, axis, side % 2) ? GIEM_WALL : GIEM_MORE_EARTH;
}

/* Marks each active cell with one more than its number, and the shell with GIEM_NOTHING. */
static void mark(const struct lookup *lookup, const struct giem_grid *grid, const struct giem_cell *cells, size_t count)
{
    for (size_t n = 0; n < count; n++) {
        const uint32_t index[3] = {cells[n].index[0] + 1, cells[n].index[1] + 1, cells[n].index[2] + 1};
        *place(lookup, index) = (uint32_t)n + 1;
        for (size_t side = 0; side < GIEM_SIDES; side++) {
            uint32_t *beyond = place_across(lookup, index, side);
            if (*beyond == 0 && giem_boundary_at(grid, index, side) == GIEM_MORE_EARTH) *beyond = GIEM_NOTHING;
        }
    }
}

struct giem_patch_mesh giem_mesh_around(const struct giem_anomaly *anomaly, const struct giem_cell *cells, size_t count)
{
    struct giem_patch_mesh mesh = {.anomaly = anomaly, .cells = cells};
    const struct lookup lookup = lookup_around(cells, count);
    mark(&lookup, &anomaly->grid, cells, count);
    uint32_t *number = lookup.number;
    for (uint32_t j = 0; j < lookup.size[1]; j++)
        for (uint32_t i = 0; i < lookup.size[0]; i++)
            for (uint32_t k = 0; k < lookup.size[2]; k++, number++) {
                if (*number == 0) continue;
                mesh.element = giem_grow(mesh.element, mesh.count, sizeof *mesh.element);
                mesh.element[mesh.count++] =
                    (struct giem_element){.index = {lookup.low[0] + i, lookup.low[1] + j, lookup.low[2] + k},
                                          .cell = *number == GIEM_NOTHING ? GIEM_NOTHING : *number - 1};
                *number = (uint32_t)mesh.count;
            }
    for (size_t n = 0; n < mesh.count; n++)
        for (size_t side = 0; side < GIEM_SIDES; side++) {
            const uint32_t *beyond = place_across(&lookup, mesh.element[n].index, side);
            mesh.element[n].neighbour[side] = beyond && *beyond ? *beyond - 1 : GIEM_NOTHING;
        }
    free(lookup.number);
    return mesh;
}

void giem_mesh_free(struct giem_patch_mesh *mesh) { free(mesh->element); }

struct giem_medium giem_medium_of(const struct giem_patch_mesh *mesh, size_t element)
{
    const struct giem_anomaly *anomaly = mesh->anomaly;
    const struct giem_grid *grid = &anomaly->grid;
    const struct giem_element *own = &mesh->element[element];
    struct giem_medium medium;
    size_t nearest[3]; /* the grid's cell */
    for (size_t axis = 0; axis < 3; axis++) {
        nearest[axis] = giem_min(giem_max(own->index[axis], 1), grid->cells[axis]) - 1;
        medium.width[axis] = giem_width(grid, axis, nearest[axis]);
    }
    const giem_complex *background = &anomaly->background[3 * nearest[2]];
    giem_complex beyond[3];
    if (own->index[2] != nearest[2] + 1) { /* just above the grid, or just beneath it */
                                           /* In cells, from the centre: a little past the face. */
        const double past_face = 0.6, offset = own->index[2] == 0 ? -past_face : past_face;
        const double depth = giem_centre(grid, 2, nearest[2]) + offset * medium.width[2];
        giem_conductivity(&anomaly->layers.material[giem_layer_at(&anomaly->layers, depth)], anomaly->period, beyond);
        background = beyond;
    }
    for (size_t axis = 0; axis < 3; axis++) {
        medium.outside[axis] = sqrt(giem_norm2(background[axis]));
        const struct giem_cell *cell = own->cell == GIEM_NOTHING ? NULL : &mesh->cells[own->cell];
        const giem_complex sigma = cell ? cell->sigma[axis] : background[axis], tilt = cell ? cell->tilt[axis] : 0;
        medium.lumping[axis] = cell ? giem_lumping(cell, axis) : 0;
        medium.on_face[axis][0] = sqrt(giem_norm2(sigma) / giem_norm2(1 - tilt));
        medium.on_face[axis][1] = sqrt(giem_norm2(sigma) / giem_norm2(1 + tilt));
        medium.inside[axis] = (medium.on_face[axis][0] + medium.on_face[axis][1]) / 2;
    }
    return medium;
}

double giem_mesh_elements(const struct giem_grid *grid, double cells)
{
    /* The shell of a cube, on the sides that have one. */
    double sides = 2;
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t side = 0; side < 2; side++) sides += !grid->uniform[axis] && !giem_reaches_wall(grid, axis, side);
    return cells + sides * cbrt(cells * cells);
}
