#include "draped/currents.h"

#include "support/memory.h"

struct giem_conduction giem_conduction_of(const struct giem_elements *elements, enum giem_part_of_sigma part)
{
    const size_t nx = elements->grid->cells[0], ny = elements->grid->cells[1], nz = elements->grid->cells[2];
    struct giem_conductances *of_cell = giem_allocate_aligned(nx * ny * nz, sizeof *of_cell);
#pragma omp parallel for
    for (size_t j = 0; j < ny; j++)
        for (size_t i = 0; i < nx; i++)
            for (size_t k = 0; k < nz; k++)
                of_cell[(j * nx + i) * nz + k] = giem_conductances_of(elements, (const size_t[3]){i, j, k}, part);
    return (struct giem_conduction){elements->grid, 0, of_cell};
}

struct giem_bending giem_bending_of(const struct giem_elements *elements, bool only_stretch)
{
    const struct giem_grid *grid = elements->grid;
    const size_t nx = grid->cells[0], ny = grid->cells[1];
    const size_t moved = giem_count_below(grid->edge[2], grid->cells[2], nextafter(grid->drape.flat, -HUGE_VAL));
    const size_t layers = giem_has_relief(elements->ground) ? moved : 0;
    struct giem_reluctances *of_cell = giem_allocate_aligned(nx * ny * layers, sizeof *of_cell);
#pragma omp parallel for
    for (size_t j = 0; j < ny; j++)
        for (size_t i = 0; i < nx; i++)
            for (size_t k = 0; k < layers; k++)
                of_cell[(j * nx + i) * layers + k] =
                    only_stretch ? giem_excess_of_stretch(elements, (const size_t[3]){i, j, k})
                                 : giem_reluctances_of(elements, (const size_t[3]){i, j, k}, true);
    return (struct giem_bending){grid, layers, of_cell};
}

#define UNROLLED _Pragma("GCC unroll 8")

GIEM_INLINE giem_lanes times_i(giem_lanes v) { return (giem_lanes){-v[1], v[0], -v[3], v[2]}; }

/* Both arrays start at the cell's low corner. */
GIEM_INLINE void conduct(const struct giem_conductances *g, const struct giem_offsets *at, const giem_lanes *voltage,
                         giem_lanes *current, const bool imaginary)
{
    giem_lanes upright[GIEM_EDGES_ALONG], down[GIEM_EDGES_ALONG];
    UNROLLED for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++)
    {
        upright[edge] = voltage[at->of[2][edge]];
        down[edge] = (double)g->own[2][edge] * upright[edge];
    }
    UNROLLED for (size_t axis = 0; axis < 2; axis++) UNROLLED for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++)
    {
        const giem_lanes level = voltage[at->of[axis][edge]];
        giem_lanes sum = (double)g->own[axis][edge] * level;
        UNROLLED for (size_t end = 0; end < 2; end++)
        {
            const size_t corner = giem_start_of_edge(axis, edge) + (end << axis);
            sum += (double)g->cross[axis][corner] * upright[corner % 4];
            down[corner % 4] += (double)g->cross[axis][corner] * level;
        }
        current[at->of[axis][edge]] += imaginary ? times_i(sum) : sum;
    }
    UNROLLED for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++) current[at->of[2][edge]] +=
        imaginary ? times_i(down[edge]) : down[edge];
}

GIEM_VECTORISED static void conduct_row(const struct giem_conduction c, size_t j, bool imaginary,
                                        const giem_lanes *voltage, giem_lanes *current)
{
    const struct giem_offsets at = giem_offsets_in(c.grid);
    const size_t nx = c.grid->cells[0], nz = c.grid->cells[2];
    for (size_t i = 0; i < nx; i++) {
        const struct giem_conductances *g = c.of_cell + (j * nx + i) * nz;
        const size_t first = giem_slot_of(c.grid, 0, i, j, 0);
        for (size_t k = c.first; k < nz; k++) {
            if (imaginary) conduct(g + k, &at, voltage + first + k, current + first + k, true);
            else conduct(g + k, &at, voltage + first + k, current + first + k, false);
        }
    }
}

/* Two rows of cells share a row of edges. So the even rows go first, and then the odd ones. */
void giem_add_conduction(const struct giem_conduction *conduction, bool imaginary, const giem_lanes *voltage,
                         giem_lanes *current)
{
    for (size_t odd = 0; odd < 2; odd++) {
#pragma omp parallel for
        for (size_t j = odd; j < conduction->grid->cells[1]; j += 2)
            conduct_row(*conduction, j, imaginary, voltage, current);
    }
}

GIEM_INLINE void bend(const struct giem_reluctances *r, const struct giem_offsets *at, double over_omega_mu,
                      const giem_lanes *voltage, giem_lanes *current)
{
    giem_lanes curl[3][2], loop[3][2];
    UNROLLED for (size_t axis = 0; axis < 3; axis++) UNROLLED for (size_t side = 0; side < 2; side++)
    {
        const struct giem_loop l = giem_loop_of(axis, side);
        curl[axis][side] = (voltage[at->of[l.axis[0]][l.edge[0]]] - voltage[at->of[l.axis[2]][l.edge[2]]]) +
                           (voltage[at->of[l.axis[1]][l.edge[1]]] - voltage[at->of[l.axis[3]][l.edge[3]]]);
        loop[axis][side] = (double)r->own[axis][side] * curl[axis][side];
    }
    UNROLLED for (size_t axis = 0; axis < 3; axis++)
    {
        const size_t first = axis == 0, second = axis == 2 ? 1 : 2;
        UNROLLED for (size_t a = 0; a < 2; a++) UNROLLED for (size_t b = 0; b < 2; b++)
        {
            loop[first][a] += (double)r->cross[axis][a][b] * curl[second][b];
            loop[second][b] += (double)r->cross[axis][a][b] * curl[first][a];
        }
    }
    /* An edge along x or y is a side of one level face and of one upright face. */
    UNROLLED for (size_t across = 0; across < 2; across++) UNROLLED for (size_t low = 0; low < 2; low++)
    {
        const double sign_across = across ? -1 : 1, sign_low = low ? -1 : 1;
        const giem_lanes along_x = sign_across * loop[2][low] - sign_low * loop[1][across],
                         along_y = sign_low * loop[0][across] - sign_across * loop[2][low];
        current[at->of[0][across + 2 * low]] -= over_omega_mu * times_i(along_x);
        current[at->of[1][across + 2 * low]] -= over_omega_mu * times_i(along_y);
    }
}

GIEM_VECTORISED static void bend_row(const struct giem_bending b, size_t j, double over_omega_mu,
                                     const giem_lanes *voltage, giem_lanes *current)
{
    const struct giem_offsets at = giem_offsets_in(b.grid);
    const size_t nx = b.grid->cells[0];
    for (size_t i = 0; i < nx; i++) {
        const size_t first = giem_slot_of(b.grid, 0, i, j, 0);
        for (size_t k = 0; k < b.layers; k++)
            bend(b.of_cell + (j * nx + i) * b.layers + k, &at, over_omega_mu, voltage + first + k, current + first + k);
    }
}

void giem_add_bending(const struct giem_bending *bending, double period, const giem_lanes *voltage, giem_lanes *current)
{
    for (size_t odd = 0; odd < 2; odd++) {
#pragma omp parallel for
        for (size_t j = odd; j < bending->grid->cells[1]; j += 2)
            bend_row(*bending, j, 1 / (giem_omega(period) * GIEM_MU0), voltage, current);
    }
}

GIEM_VECTORISED static void balance_row(const struct giem_grid *grid, size_t j, giem_lanes *current)
{
    for (size_t i = 1; i < grid->cells[0]; i++) {
        const giem_lanes *x = current + giem_slot_of(grid, 0, i, j, 0), *y = current + giem_slot_of(grid, 1, i, j, 0),
                         *into_x = current + giem_slot_of(grid, 0, i - 1, j, 0),
                         *into_y = current + giem_slot_of(grid, 1, i, j - 1, 0);
        giem_lanes *upright = current + giem_slot_of(grid, 2, i, j, 0), out = {0};
        for (size_t k = 0; k < grid->cells[2]; k++) upright[k] += out += (x[k] - into_x[k]) + (y[k] - into_y[k]);
    }
}

void giem_find_imbalances(const struct giem_grid *grid, giem_lanes *current)
{
#pragma omp parallel for
    for (size_t j = 1; j < grid->cells[1]; j++) balance_row(grid, j, current);
}
