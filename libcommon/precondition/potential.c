#include "precondition/potential.h"

#include "precondition/cholesky.h"
#include "precondition/dissection.h"
#include "precondition/induction.h"
#include "support/memory.h"

enum { SIDES = 6, CENTRE = SIDES, NODES = SIDES + 1, PAIR = GIEM_SWEEP_REALS / 2 };

/* In a cell's widths: how far beyond the shell the potential is taken to vanish. */
#define FAR_FIELD 8.0

/* The potentials have more gradients than the integral operator sees as such. In a resistor the true contrast
 * would blow those up, and triple the iterations. */
#define MOST_RESISTIVE 3.0

struct active {
    uint32_t face[SIDES];
    uint32_t index[3];
    double inside[3]; /* sigma_a */
};

struct giem_potential {
    const struct giem_anomaly *anomaly;
    double *outside; /* |sigma_b| as [z][axis] */
    size_t count, faces;
    struct active *cell;
    struct giem_cholesky *cholesky;
    giem_complex (*charge)[PAIR];
    struct giem_induction *induction;
    giem_complex *screened; /* [cell][function][source] */
};

/* The elements are the active cells and then the shell, indexed from 1 so that the shell may lie outside the grid. */
struct mesh {
    struct giem_element *element;
    size_t count;
    uint32_t low[3], size[3];
    uint32_t *lookup; /* one more than the element at each place */
};

static uint32_t *place(const struct mesh *mesh, const uint32_t index[3])
{
    for (size_t axis = 0; axis < 3; axis++)
        if (index[axis] < mesh->low[axis] || index[axis] - mesh->low[axis] >= mesh->size[axis]) return NULL;
    return &mesh->lookup[((size_t)(index[1] - mesh->low[1]) * mesh->size[0] + index[0] - mesh->low[0]) * mesh->size[2] +
                         index[2] - mesh->low[2]];
}

static void add_element(struct mesh *mesh, struct giem_element element)
{
    uint32_t *slot = place(mesh, element.index);
    if (*slot) return;
    mesh->element = giem_grow(mesh->element, mesh->count, sizeof element);
    mesh->element[mesh->count++] = element;
    *slot = (uint32_t)mesh->count;
}

static struct giem_element across(const struct giem_element *element, size_t side)
{
    struct giem_element other = *element;
    other.index[side / 2] = side % 2 ? other.index[side / 2] + 1 : other.index[side / 2] - 1;
    return other;
}

static struct mesh build_mesh(const struct giem_cell *cells, size_t count)
{
    struct mesh mesh = {.low = {UINT32_MAX, UINT32_MAX, UINT32_MAX}};
    for (size_t axis = 0; axis < 3; axis++) {
        size_t high = 0;
        for (size_t n = 0; n < count; n++) {
            mesh.low[axis] = (uint32_t)giem_min(mesh.low[axis], cells[n].index[axis]);
            high = giem_max(high, cells[n].index[axis]);
        }
        mesh.size[axis] = (uint32_t)(high + 3 - mesh.low[axis]);
    }
    mesh.lookup = GIEM_NEW(uint32_t, (size_t)mesh.size[0] * mesh.size[1] * mesh.size[2]);
    for (size_t n = 0; n < count; n++)
        add_element(&mesh, (struct giem_element){
                               .index = {cells[n].index[0] + 1, cells[n].index[1] + 1, cells[n].index[2] + 1}});
    for (size_t n = 0; n < count * SIDES; n++) add_element(&mesh, across(&mesh.element[n / SIDES], n % SIDES));
    for (size_t n = 0; n < mesh.count * SIDES; n++) {
        const struct giem_element other = across(&mesh.element[n / SIDES], n % SIDES);
        const uint32_t *slot = place(&mesh, other.index);
        mesh.element[n / SIDES].neighbour[n % SIDES] = slot && *slot ? *slot - 1 : GIEM_NO_FACE;
    }
    free(mesh.lookup);
    return mesh;
}

/* A cell's sides and conductivities. */
struct medium {
    double width[3], mean[3], slope[3];
};

static struct medium active_medium(const struct giem_potential *p, const struct active *cell)
{
    const struct giem_grid *grid = &p->anomaly->grid;
    struct medium medium = {.width = {giem_width(grid, 0, cell->index[0]), giem_width(grid, 1, cell->index[1]),
                                      giem_thickness(grid, cell->index[2])}};
    for (size_t axis = 0; axis < 3; axis++) {
        medium.mean[axis] = cell->inside[axis];
        medium.slope[axis] =
            grid->basis->count > 3 ? cell->inside[axis] : p->outside[3 * (size_t)cell->index[2] + axis];
    }
    return medium;
}

/* Above a grid that reaches the surface the shell is air, and all but insulates. */
static struct medium shell_medium(const struct giem_anomaly *anomaly, const uint32_t index[3])
{
    const struct giem_grid *grid = &anomaly->grid;
    struct medium medium;
    size_t nearest[3]; /* the grid's cell */
    for (size_t axis = 0; axis < 3; axis++) {
        nearest[axis] = giem_min(giem_max(index[axis], 1), grid->cells[axis]) - 1;
        medium.width[axis] = giem_width(grid, axis, nearest[axis]);
    }
    const double depth =
        giem_centre(grid, 2, nearest[2]) + ((double)index[2] - 1 - (double)nearest[2]) * 0.6 * medium.width[2];
    giem_complex sigma[3];
    giem_conductivity(&anomaly->layers.material[giem_layer_at(&anomaly->layers, depth)], anomaly->period, sigma);
    for (size_t axis = 0; axis < 3; axis++)
        medium.mean[axis] = medium.slope[axis] = cabs(sigma[axis]) * (depth < 0 ? 1e-3 : 1);
    return medium;
}

static double volume(const struct medium *medium) { return medium->width[0] * medium->width[1] * medium->width[2]; }

static void eliminate(double matrix[NODES][NODES], size_t node)
{
    for (size_t i = 0; i < NODES; i++)
        for (size_t j = 0; j < NODES; j++)
            if (i != node && j != node) matrix[i][j] -= matrix[i][node] * matrix[node][j] / matrix[node][node];
    for (size_t i = 0; i < NODES; i++) matrix[i][node] = matrix[node][i] = 0;
}

static size_t element_entries(const struct medium *medium, const uint32_t face[SIDES], struct giem_entry *entry)
{
    double matrix[NODES][NODES] = {{0}};
    const double far = FAR_FIELD * fmax(medium->width[0], medium->width[1]);
    for (size_t axis = 0; axis < 3; axis++) {
        static const double mean[3] = {-1, 1, 0}, slope[3] = {GIEM_ROOT3, GIEM_ROOT3, -2 * GIEM_ROOT3};
        const size_t node[3] = {2 * axis, 2 * axis + 1, CENTRE};
        const double area = volume(medium) / medium->width[axis];
        for (size_t i = 0; i < 3; i++) {
            for (size_t j = 0; j < 3; j++)
                matrix[node[i]][node[j]] +=
                    area / medium->width[axis] *
                    (medium->mean[axis] * mean[i] * mean[j] + medium->slope[axis] * slope[i] * slope[j]);
            if (i < 2 && face[node[i]] == GIEM_NO_FACE) matrix[node[i]][node[i]] += medium->mean[axis] * area / far;
        }
    }
    size_t count = 0;
    for (size_t node = 0; node < NODES; node++)
        if (node == CENTRE || face[node] == GIEM_NO_FACE) eliminate(matrix, node);
    for (size_t i = 0; i < SIDES; i++)
        for (size_t j = 0; j < SIDES; j++)
            if (face[i] != GIEM_NO_FACE && face[j] <= face[i])
                entry[count++] = (struct giem_entry){face[i], face[j], matrix[i][j]};
    return count;
}

struct giem_potential *giem_potential_factor(const struct giem_anomaly *anomaly, const struct giem_cell *cells,
                                             size_t count, bool single)
{
    const size_t nz = anomaly->grid.cells[2];
    struct mesh mesh = build_mesh(cells, count);
    struct giem_potential *p = GIEM_NEW(struct giem_potential, 1);
    *p = (struct giem_potential){.anomaly = anomaly,
                                 .outside = GIEM_NEW(double, 3 * nz),
                                 .count = count,
                                 .faces = giem_dissect(mesh.element, mesh.count),
                                 .cell = GIEM_NEW(struct active, count)};
    for (size_t i = 0; i < 3 * nz; i++) p->outside[i] = cabs(anomaly->background[i]);
    for (size_t n = 0; n < count; n++) {
        for (size_t axis = 0; axis < 3; axis++) p->cell[n].index[axis] = cells[n].index[axis];
        for (size_t side = 0; side < SIDES; side++) p->cell[n].face[side] = mesh.element[n].face[side];
        for (size_t axis = 0; axis < 3; axis++)
            p->cell[n].inside[axis] =
                fmax(cabs(cells[n].sigma[axis]), p->outside[3 * (size_t)cells[n].index[2] + axis] / MOST_RESISTIVE);
    }
    uint32_t(*neighbour)[SIDES] = giem_allocate(count, sizeof *neighbour);
    for (size_t n = 0; n < count * SIDES; n++)
        neighbour[n / SIDES][n % SIDES] = mesh.element[n / SIDES].neighbour[n % SIDES] < count
                                              ? mesh.element[n / SIDES].neighbour[n % SIDES]
                                              : GIEM_NO_CELL;
    p->induction = giem_induction_plan(anomaly, cells, count, neighbour);
    if (p->induction) p->screened = GIEM_NEW(giem_complex, count * anomaly->grid.basis->count * PAIR);
    struct giem_entry *entries = GIEM_NEW(struct giem_entry, mesh.count * SIDES * (SIDES + 1) / 2);
    size_t filled = 0;
    for (size_t n = 0; n < mesh.count; n++) {
        const struct medium medium =
            n < count ? active_medium(p, &p->cell[n]) : shell_medium(anomaly, mesh.element[n].index);
        filled += element_entries(&medium, mesh.element[n].face, entries + filled);
    }
    free(mesh.element);
    p->cholesky = giem_cholesky_factor(p->faces, entries, filled, single);
    p->charge = giem_allocate_aligned(p->faces, sizeof *p->charge);
    free(entries);
    return p;
}

void giem_potential_free(struct giem_potential *p)
{
    giem_cholesky_free(p->cholesky);
    free(p->outside);
    free(p->cell);
    free(p->charge);
    giem_induction_free(p->induction);
    free(p->screened);
    free(p);
}

size_t giem_potential_bytes(const struct giem_potential *p)
{
    return p->cholesky ? giem_cholesky_bytes(p->cholesky) : 0;
}

/* What one cell's field contributes. For a basis with slopes, functions 3 to 5 are those along x, y and z. */
struct weights {
    bool slopes;
    double over_width[3];
    double current[3]; /* V (sigma_a - sigma_b) / h */
    double share[3];   /* of the centre's stiffness */
    double compliance; /* of the centre */
};

static inline struct weights weights_of(const struct giem_potential *p, const struct active *cell)
{
    const struct medium medium = active_medium(p, cell);
    struct weights w = {.slopes = p->anomaly->grid.basis->count > 3};
    double stiffness = 0;
    for (size_t axis = 0; axis < 3; axis++) {
        w.over_width[axis] = 1 / medium.width[axis];
        w.current[axis] =
            volume(&medium) * w.over_width[axis] * (cell->inside[axis] - p->outside[3 * (size_t)cell->index[2] + axis]);
        w.share[axis] = 3 * volume(&medium) * medium.slope[axis] * w.over_width[axis] * w.over_width[axis];
        stiffness += w.share[axis];
    }
    w.compliance = 1 / stiffness;
    for (size_t axis = 0; axis < 3; axis++) w.share[axis] *= w.compliance;
    return w;
}

static inline giem_complex slope_charge(const struct weights *w, const giem_complex *e, size_t axis)
{
    return w->slopes ? GIEM_ROOT3 * w->current[axis] * e[(3 + axis) * PAIR] : 0;
}

static inline giem_complex slope_charges(const struct weights *w, const giem_complex *e)
{
    return slope_charge(w, e, 0) + slope_charge(w, e, 1) + slope_charge(w, e, 2);
}

/* Without offsets, the cells follow each other. */
GIEM_VECTORISED static void project(const struct giem_potential *p, giem_complex *values, const size_t *offset,
                                    size_t stride)
{
    for (size_t face = 0; face < p->faces; face++) p->charge[face][0] = p->charge[face][1] = 0;
    for (size_t n = 0; n < p->count; n++) {
        const uint32_t *face = p->cell[n].face;
        const struct weights w = weights_of(p, &p->cell[n]);
        for (size_t s = 0; s < PAIR; s++) {
            const giem_complex *e = values + (offset ? offset[n] : n) * stride + s, all = slope_charges(&w, e);
            for (size_t axis = 0; axis < 3; axis++) {
                const giem_complex odd = w.current[axis] * e[axis * PAIR],
                                   even = slope_charge(&w, e, axis) - w.share[axis] * all;
                p->charge[face[2 * axis]][s] += even - odd;
                p->charge[face[2 * axis + 1]][s] += even + odd;
            }
        }
    }
    giem_cholesky_solve(p->cholesky, (double *)p->charge);
    for (size_t n = 0; n < p->count; n++) {
        const uint32_t *face = p->cell[n].face;
        const struct weights w = weights_of(p, &p->cell[n]);
        for (size_t s = 0; s < PAIR; s++) {
            giem_complex *e = values + (offset ? offset[n] : n) * stride + s, sum[3],
                         twice_centre = -w.compliance * slope_charges(&w, e);
            for (size_t axis = 0; axis < 3; axis++) {
                const giem_complex low = p->charge[face[2 * axis]][s], high = p->charge[face[2 * axis + 1]][s];
                e[axis * PAIR] -= w.over_width[axis] * (high - low);
                sum[axis] = high + low;
                twice_centre += w.share[axis] * sum[axis];
            }
            for (size_t axis = 0; w.slopes && axis < 3; axis++)
                e[(3 + axis) * PAIR] -= GIEM_ROOT3 * w.over_width[axis] * (sum[axis] - twice_centre);
        }
    }
}

void giem_potential_apply(const struct giem_potential *p, giem_complex *values, const size_t *offset, size_t stride)
{
    const size_t size = p->anomaly->grid.basis->count * PAIR;
    if (!p->cholesky) return;
    if (p->induction) {
        for (size_t i = 0; i < p->count * size; i++) p->screened[i] = values[offset[i / size] * stride + i % size];
        project(p, p->screened, NULL, size);
        giem_induction_screen(p->induction, p->screened);
        for (size_t i = 0; i < p->count * size; i++) values[offset[i / size] * stride + i % size] -= p->screened[i];
    }
    project(p, values, offset, stride);
}
