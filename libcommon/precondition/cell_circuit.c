#include "precondition/cell_circuit.h"

#include "precondition/outlet.h"
#include "support/memory.h"

/* Current leaks through a resistor in the parts of the field that the basis lacks, so the integral equation never sees
 * its whole contrast. The circuit must not either. Less leaks vertically through a cell that is flatter than FLAT. */
#define MOST_RESISTIVE 4.0
#define FLAT 5.0

/* Some currents of the basis jump across a face, and so are not the circuit's. The jump is a charge, but the equation
 * sees only between a quarter of it and all of it. This is the share that the circuit takes to be unseen. */
#define FREE_OF_CHARGE 0.5

/* Where all of a current is charge, the field is sigma_b rho e0. */
float giem_local_share(double outside, double resistivity)
{
    const double share = outside * resistivity;
    return (float)(share < 1 ? share / (1 - FREE_OF_CHARGE * (1 - share)) : share);
}

double giem_least_conductivity(double host) { return host / MOST_RESISTIVE; }

static struct giem_medium limited_medium(const struct giem_patch_mesh *mesh, size_t n)
{
    struct giem_medium medium = giem_medium_of(mesh, n);
    const double flatness = fmin(1, FLAT * medium.width[2] / fmin(medium.width[0], medium.width[1]));

    const double leak[3] = {1, 1, flatness * flatness};
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t side = 0; side < 2; side++)
            medium.on_face[axis][side] =
                fmax(medium.on_face[axis][side], leak[axis] * giem_least_conductivity(medium.outside[axis]));
    return medium;
}

/* Returns its resistance. */
static double add_outlet(struct giem_cell_circuit *cells, size_t face, struct giem_outlet outlet)
{
    cells->outlet = giem_grow(cells->outlet, cells->outlets, sizeof *cells->outlet);
    cells->outlet[cells->outlets++] = (struct giem_outer_branch){face, outlet.induced};
    return outlet.resistance;
}

/* Links element n to its faces along one axis, and adds to their resistances. */
static void connect(struct giem_cell_circuit *cells, double *resistance, const struct giem_patch_mesh *mesh,
                    const struct giem_medium *medium, size_t n, size_t axis)
{
    const struct giem_element *element = &mesh->element[n];
    struct giem_circuit *circuit = &cells->circuit;
    for (size_t side = 2 * axis; side < 2 * axis + 2; side++) {
        const bool is_low = side % 2 == 0, open = element->neighbour[side] == GIEM_NOTHING;
        const enum giem_boundary boundary =
            open ? giem_boundary_at(&mesh->anomaly->grid, element->index, side) : GIEM_MORE_EARTH;
        size_t number = 3 * n + axis;
        if (is_low && !open) number = 3 * (size_t)element->neighbour[side] + axis;
        if (is_low && open && boundary != GIEM_SAME_CELL) number = circuit->faces++;
        struct giem_branch *face = &circuit->face[number];
        resistance[number] +=
            medium->width[axis] * cells->resistivity[n][axis][side % 2] / (2 * giem_face_area(medium, axis));
        if (open && boundary != GIEM_SAME_CELL) {
            if (boundary == GIEM_OPEN_AIR) resistance[number] = HUGE_VAL;
            if (boundary == GIEM_MORE_EARTH)
                resistance[number] += add_outlet(cells, number, giem_outlet_of(mesh, n, medium, side));
            face->low = face->high = (uint32_t)circuit->junctions;
        }
        if (is_low) {
            face->high = (uint32_t)n;
            circuit->junction[n].low_face[axis] = (uint32_t)number;
        } else {
            face->low = (uint32_t)n;
        }
    }
}

/* The circuit is lumped, and a cell may not be. These make the cell's own matrix give back the circuit's currents
 * exactly. Any difference would be a charge, which the equation multiplies by the contrast. */
static void set_slopes(struct giem_junction_cell *junction, const struct giem_medium *medium, size_t axis)
{
    const double low = medium->on_face[axis][0], high = medium->on_face[axis][1];
    const double unlumped = (low + high) / 2 * (giem_share_of_slope(medium->lumping[axis]) - giem_share_of_slope(1));
    junction->slope_on_face[axis] = 1 / GIEM_ROOT3 + GIEM_ROOT3 * unlumped * (1 / high + 1 / low) / 2;
    junction->slope_on_both[axis] = GIEM_ROOT3 * unlumped * (1 / high - 1 / low) / 2;
}

static void add_junction(struct giem_cell_circuit *cells, double *resistance, const struct giem_patch_mesh *mesh,
                         size_t n)
{
    const struct giem_medium medium = limited_medium(mesh, n);
    struct giem_junction_cell *junction = &cells->element[n];
    junction->cell = mesh->element[n].cell;
    for (size_t axis = 0; axis < 3; axis++) {
        const uint32_t index = cells->circuit.index[n][axis] = mesh->element[n].index[axis];
        set_slopes(junction, &medium, axis);
        cells->width[axis][index] = medium.width[axis];
        cells->over_width[axis][index] = 1 / medium.width[axis];
        for (size_t side = 0; side < 2; side++) {
            cells->resistivity[n][axis][side] = 1 / medium.on_face[axis][side];
            cells->local[n][axis][side] = giem_local_share(medium.outside[axis], cells->resistivity[n][axis][side]);
        }
        connect(cells, resistance, mesh, &medium, n, axis);
    }
    cells->circuit.skin_depths[n] =
        medium.width[2] / giem_skin_depth(1 / cells->resistivity[n][0][0], mesh->anomaly->period);
}

struct giem_cell_circuit giem_circuit_of(const struct giem_patch_mesh *mesh)
{
    const size_t count = mesh->count;
    size_t room = 3 * count;
    for (size_t n = 0; n < count; n++)
        for (size_t axis = 0; axis < 3; axis++) room += mesh->element[n].neighbour[2 * axis] == GIEM_NOTHING;
    struct giem_cell_circuit cells = {.circuit = giem_circuit_new(count, room),
                                      .element = GIEM_NEW(struct giem_junction_cell, count),
                                      .resistivity = giem_allocate(count, sizeof *cells.resistivity),
                                      .local = giem_allocate(count, sizeof *cells.local)};
    cells.circuit.skin_depths = GIEM_NEW(double, count);
    for (size_t axis = 0; axis < 3; axis++) {
        cells.width[axis] = GIEM_NEW(double, mesh->anomaly->grid.cells[axis] + 2);
        cells.over_width[axis] = GIEM_NEW(double, mesh->anomaly->grid.cells[axis] + 2);
    }
    double *resistance = GIEM_NEW(double, room);
    for (size_t n = 0; n < count; n++) add_junction(&cells, resistance, mesh, n);
    for (size_t f = 0; f < cells.circuit.faces; f++) cells.circuit.face[f].conductance = (float)(1 / resistance[f]);
    free(resistance);
    return cells;
}

void giem_cell_circuit_free(struct giem_cell_circuit *cells)
{
    for (size_t axis = 0; axis < 3; axis++) {
        free(cells->width[axis]);
        free(cells->over_width[axis]);
    }
    void *const arrays[] = {cells->element, cells->resistivity, cells->local, cells->outlet};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

double giem_cell_circuit_bytes(double junctions)
{
    return junctions *
           (sizeof(struct giem_junction_cell) + sizeof(double) + sizeof(double[3][2]) + sizeof(float[3][2]));
}
