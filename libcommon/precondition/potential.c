#include "precondition/potential.h"

#include <string.h>

#include "precondition/dissection.h"
#include "precondition/induction.h"
#include "support/memory.h"

enum { CENTRE = GIEM_SIDES, NODES = GIEM_SIDES + 1, MOST_ENTRIES = GIEM_SIDES * (GIEM_SIDES + 1) / 2 };

enum { LEAST_OVERLAP = 8 };

/* In a cell's widths: how near the potential is taken to vanish at a wall. */
#define AT_WALL 1e-6

/* The potentials have more gradients than the integral operator sees as such. In a resistor the true contrast
 * would blow those up, and triple the iterations. */
#define MOST_RESISTIVE_IF_CONSTANT 3.0

struct active {
    uint32_t face[GIEM_SIDES];
    double over_width[3];
    double current[3]; /* V (sigma_a - sigma_b) / h */
};

/* What gives a block's slopes from the potentials on its faces. */
struct block {
    double pull[3];     /* of each axis's faces on the centre; they add up to 1 */
    double to_slope[2]; /* from high + low - 2 centre */
};

struct potential {
    size_t count, faces;
    bool single;
    struct active *cell;
    struct block *block; /* NULL where the elements are cells */
    struct giem_cholesky *cholesky;
    giem_lanes *charge; /* [face]; the solve turns it into the potential */
    struct giem_induction *induction;
    giem_lanes *screened; /* [cell][axis] */
};

static struct giem_medium limited_medium(const struct giem_patch_mesh *mesh, size_t n)
{
    struct giem_medium medium = giem_medium_of(mesh, n);
    for (size_t axis = 0; axis < 3; axis++)
        medium.inside[axis] = fmax(medium.inside[axis], medium.outside[axis] / MOST_RESISTIVE_IF_CONSTANT);
    return medium;
}

/* S/m. Across `side` cells, most of a slope is a difference between their constant currents. Only the part 1 / side^2
 * of its square lies within the cells, and so meets the host's resistivity. */
static double conductivity_of_slope(const struct giem_medium *medium, size_t axis, size_t side)
{
    const double within = axis < 2 ? 1 / (double)(side * side) : 1;
    return 1 / (within / medium->outside[axis] + (1 - within) / medium->inside[axis]);
}

/* S: from a face that has no neighbour to where the potential vanishes. */
static double conductance_beyond(enum giem_boundary boundary, const struct giem_medium *medium, size_t axis)
{
    if (boundary == GIEM_OPEN_AIR) return 0;
    const double distance = boundary == GIEM_MORE_EARTH ? GIEM_FAR_FIELD * fmax(medium->width[0], medium->width[1])
                                                        : AT_WALL * medium->width[axis];
    return medium->inside[axis] * giem_face_area(medium, axis) / distance;
}

/* One step of Gaussian elimination, which leaves the Schur complement. */
static void eliminate(double matrix[NODES][NODES], size_t node)
{
    for (size_t i = 0; i < NODES; i++)
        for (size_t j = 0; j < NODES; j++)
            if (i != node && j != node) matrix[i][j] -= matrix[i][node] * matrix[node][j] / matrix[node][node];
    for (size_t i = 0; i < NODES; i++) matrix[i][node] = matrix[node][i] = 0;
}

/* One element's part of K. Returns how many entries it has. */
static size_t element_entries(const struct giem_patch_mesh *mesh, size_t n, const uint32_t face[GIEM_SIDES],
                              size_t block_side, struct giem_entry *entry)
{
    static const double mean[3] = {-1, 1, 0}, slope[3] = {GIEM_ROOT3, GIEM_ROOT3, -2 * GIEM_ROOT3};
    const struct giem_element *element = &mesh->element[n];
    const struct giem_medium medium = limited_medium(mesh, n);
    double matrix[NODES][NODES] = {{0}};
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t node[3] = {2 * axis, 2 * axis + 1, CENTRE};
        const double shape = giem_face_area(&medium, axis) / medium.width[axis],
                     of_slope = conductivity_of_slope(&medium, axis, block_side);
        for (size_t i = 0; i < 3; i++)
            for (size_t j = 0; j < 3; j++)
                matrix[node[i]][node[j]] +=
                    shape * (medium.inside[axis] * mean[i] * mean[j] + of_slope * slope[i] * slope[j]);
    }
    for (size_t side = 0; side < GIEM_SIDES; side++)
        if (element->neighbour[side] == GIEM_NOTHING)
            matrix[side][side] +=
                conductance_beyond(giem_boundary_at(&mesh->anomaly->grid, element->index, side), &medium, side / 2);
    for (size_t node = 0; node < NODES; node++)
        if (node == CENTRE || face[node] == GIEM_NOTHING) eliminate(matrix, node);
    size_t count = 0;
    for (size_t i = 0; i < GIEM_SIDES; i++)
        for (size_t j = 0; j < GIEM_SIDES; j++)
            if (face[i] != GIEM_NOTHING && face[j] <= face[i])
                entry[count++] = (struct giem_entry){face[i], face[j], matrix[i][j]};
    return count;
}

static struct active active_of(const struct giem_patch_mesh *mesh, size_t n, const uint32_t face[GIEM_SIDES])
{
    const struct giem_medium medium = limited_medium(mesh, n);
    struct active cell;
    memcpy(cell.face, face, sizeof cell.face);
    for (size_t axis = 0; axis < 3; axis++) {
        cell.over_width[axis] = 1 / medium.width[axis];
        cell.current[axis] = giem_face_area(&medium, axis) * (medium.inside[axis] - medium.outside[axis]);
    }
    return cell;
}

static struct block block_of(const struct giem_patch_mesh *mesh, size_t n, size_t side)
{
    const struct giem_medium medium = limited_medium(mesh, n);
    struct block block;
    double sum = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        const double over_width = conductivity_of_slope(&medium, axis, side) / medium.width[axis];
        block.pull[axis] = over_width * giem_face_area(&medium, axis);
        sum += block.pull[axis];
        if (axis < 2) block.to_slope[axis] = -GIEM_ROOT3 * over_width / medium.inside[axis];
    }
    for (size_t axis = 0; axis < 3; axis++) block.pull[axis] /= sum;
    return block;
}

static void release(void *inverse)
{
    struct potential *p = inverse;
    giem_cholesky_free(p->cholesky);
    giem_induction_free(p->induction);
    void *const arrays[] = {p->cell, p->block, p->charge, p->screened, p};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

static void *factor_elements(const struct giem_anomaly *anomaly, const struct giem_cell *cells, size_t count,
                             size_t side, bool single)
{
    struct giem_patch_mesh mesh = giem_mesh_around(anomaly, cells, count);
    uint32_t *face = GIEM_NEW(uint32_t, GIEM_SIDES * mesh.count);
    struct potential *p = GIEM_NEW(struct potential, 1);
    *p = (struct potential){.count = count,
                            .single = single,
                            .faces = giem_order_faces(&mesh, face),
                            .cell = GIEM_NEW(struct active, count),
                            .block = side > 1 ? GIEM_NEW(struct block, count) : NULL,
                            .induction = giem_induction_plan(&mesh, count)};
    struct giem_entry *entries = GIEM_NEW(struct giem_entry, MOST_ENTRIES * mesh.count);
    size_t filled = 0;
    for (size_t n = 0; n < mesh.count; n++) {
        const uint32_t *own = face + GIEM_SIDES * n, cell = mesh.element[n].cell;
        if (cell != GIEM_NOTHING) p->cell[cell] = active_of(&mesh, n, own);
        if (cell != GIEM_NOTHING && p->block) p->block[cell] = block_of(&mesh, n, side);
        filled += element_entries(&mesh, n, own, side, entries + filled);
    }
    giem_mesh_free(&mesh);
    free(face);
    p->cholesky = giem_cholesky_factor(p->faces, entries, filled, single);
    free(entries);
    if (!p->cholesky) {
        release(p);
        return NULL;
    }
    p->charge = giem_allocate_aligned(p->faces, sizeof(giem_lanes));
    if (p->induction) p->screened = giem_allocate_aligned(3 * count, sizeof(giem_lanes));
    return p;
}

static void *factor(const struct giem_anomaly *anomaly, const struct giem_cell *cells, size_t count, bool single)
{
    return factor_elements(anomaly, cells, count, 1, single);
}

void *giem_factor_faces_of_blocks(const struct giem_anomaly *anomaly, const struct giem_cell *blocks, size_t count,
                                  size_t side)
{
    return factor_elements(anomaly, blocks, count, side, false);
}

/* The slopes' currents, over the block's conductivity. The centre's potential makes them free of divergence. */
static void write_slopes(const struct potential *p, struct giem_patch_values values)
{
    for (size_t n = 0; n < p->count; n++) {
        giem_lanes both[3], twice_centre = {0},
                            *slope = (giem_lanes *)values.data + values.offset[n] * values.stride + 3;
        for (size_t axis = 0; axis < 3; axis++) {
            both[axis] = p->charge[p->cell[n].face[2 * axis]] + p->charge[p->cell[n].face[2 * axis + 1]];
            twice_centre += p->block[n].pull[axis] * both[axis];
        }
        for (size_t axis = 0; axis < 2; axis++) slope[axis] = p->block[n].to_slope[axis] * (both[axis] - twice_centre);
    }
}

/* Takes the field of the charges from the incident field, less what is screened where that is given. */
GIEM_INLINE void project(const struct potential *p, struct giem_patch_values incident, const giem_lanes *screened,
                         struct giem_patch_values total, const bool single_in, const bool single_out)
{
    memset(p->charge, 0, p->faces * sizeof *p->charge);
    for (size_t n = 0; n < p->count; n++)
        for (size_t axis = 0; axis < 3; axis++) {
            giem_lanes e = giem_load_lanes(incident.data, incident.offset[n] * incident.stride + axis, single_in);
            if (screened) e -= screened[3 * n + axis];
            p->charge[p->cell[n].face[2 * axis]] -= p->cell[n].current[axis] * e;
            p->charge[p->cell[n].face[2 * axis + 1]] += p->cell[n].current[axis] * e;
        }
    giem_cholesky_solve(p->cholesky, p->charge);
    for (size_t n = 0; n < p->count; n++)
        for (size_t axis = 0; axis < 3; axis++) {
            const struct active *cell = &p->cell[n];
            giem_lanes e = giem_load_lanes(incident.data, incident.offset[n] * incident.stride + axis, single_in);
            if (screened) e -= screened[3 * n + axis];
            e -= cell->over_width[axis] * (p->charge[cell->face[2 * axis + 1]] - p->charge[cell->face[2 * axis]]);
            giem_store_lanes(total.data, (total.offset ? total.offset[n] : n) * total.stride + axis, e, single_out);
        }
}

GIEM_VECTORISED static void apply(const void *inverse, struct giem_patch_values values)
{
    const struct potential *p = inverse;
    const unsigned saved = giem_flush_subnormals();
    if (p->induction) {
        project(p, values, NULL, (struct giem_patch_values){p->screened, NULL, 3}, p->single, false);
        giem_induction_screen(p->induction, p->screened);
    }
    project(p, values, p->screened, values, p->single, p->single);
    if (p->block) write_slopes(p, values);
    giem_restore_subnormals(saved);
}

static double bytes_beside_factor(double cells, double faces, bool screens)
{
    const double screening = screens ? giem_induction_bytes(cells) + 3 * cells * sizeof(giem_lanes) : 0;
    return cells * sizeof(struct active) + faces * sizeof(giem_lanes) + screening;
}

static double bytes(const void *inverse)
{
    const struct potential *p = inverse;
    return (double)giem_cholesky_bytes(p->cholesky) +
           bytes_beside_factor((double)p->count, (double)p->faces, p->induction);
}

static struct giem_inverse_cost cost(const struct giem_grid *grid, double cells, bool single)
{
    const double elements = giem_mesh_elements(grid, cells);
    /* Entries of the factor for each element: fits to compact bodies, and to sections. */
    const double fill = grid->uniform[0] || grid->uniform[1] ? 8 * log2(elements) : 9 * cbrt(elements);
    const struct giem_cholesky_cost matrix = giem_cholesky_cost(MOST_ENTRIES * elements, fill * elements, single);
    const double beside = bytes_beside_factor(cells, 3 * elements, true);
    return (struct giem_inverse_cost){matrix.held + beside, matrix.factoring + beside};
}

/* A wider overlap saves iterations, until the patches double in size. */
static size_t overlap(size_t cells) { return giem_max(LEAST_OVERLAP, (size_t)(cbrt((double)cells) / 4)); }

const struct giem_inverse_type giem_face_inverse = {factor, apply, bytes, release, cost, overlap};
