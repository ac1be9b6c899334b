#include "precondition/circuit.h"

#include "precondition/outlet.h"
#include "support/memory.h"

/* Current leaks through a resistor in the parts of the field that the basis lacks, so the integral equation never sees
 * its whole contrast. The circuit must not either. Less leaks vertically through a cell that is flatter than FLAT. */
#define MOST_RESISTIVE 4.0
#define FLAT 5.0

/* Some currents of the basis are not the circuit's, because they jump across a face. The equation takes up to three
 * quarters of such a current as free of charge, and the rest as all charge. This is a middle value of that share. */
#define FREE_OF_CHARGE 0.5

/* Where all of a current is charge, the field is sigma_b rho e0. */
float giem_local_share(double outside, double resistivity)
{
    const double share = outside * resistivity;
    return (float)(share < 1 ? share / (1 - FREE_OF_CHARGE * (1 - share)) : share);
}

double giem_least_conductivity(double host) { return host / MOST_RESISTIVE; }

static struct giem_medium limited_medium(const struct giem_mesh *mesh, size_t n)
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
static double add_outlet(struct giem_circuit *circuit, size_t face, struct giem_outlet outlet)
{
    circuit->outlet = giem_grow(circuit->outlet, circuit->outlets, sizeof *circuit->outlet);
    circuit->outlet[circuit->outlets++] = (struct giem_outer_branch){face, outlet.induced};
    return outlet.resistance;
}

/* Links element n to its faces along one axis, and adds to their resistances. */
static void connect(struct giem_circuit *circuit, double *resistance, const struct giem_mesh *mesh,
                    const struct giem_medium *medium, size_t n, size_t axis)
{
    const struct giem_element *element = &mesh->element[n];
    for (size_t side = 2 * axis; side < 2 * axis + 2; side++) {
        const bool is_low = side % 2 == 0, open = element->neighbour[side] == GIEM_NOTHING;
        const enum giem_boundary boundary =
            open ? giem_boundary_at(&mesh->anomaly->grid, element->index, side) : GIEM_MORE_EARTH;
        size_t number = 3 * n + axis;
        if (is_low && !open) number = 3 * (size_t)element->neighbour[side] + axis;
        if (is_low && open && boundary != GIEM_SAME_CELL) number = circuit->faces++;
        struct giem_branch *face = &circuit->face[number];
        resistance[number] +=
            medium->width[axis] * circuit->resistivity[n][axis][side % 2] / (2 * giem_face_area(medium, axis));
        if (open && boundary != GIEM_SAME_CELL) {
            if (boundary == GIEM_OPEN_AIR) resistance[number] = HUGE_VAL;
            if (boundary == GIEM_MORE_EARTH)
                resistance[number] += add_outlet(circuit, number, giem_outlet_of(mesh, n, medium, side));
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

static void add_junction(struct giem_circuit *circuit, double *resistance, const struct giem_mesh *mesh, size_t n)
{
    const struct giem_medium medium = limited_medium(mesh, n);
    struct giem_junction *junction = &circuit->junction[n];
    junction->cell = mesh->element[n].cell;
    for (size_t axis = 0; axis < 3; axis++) {
        const uint32_t index = junction->index[axis] = mesh->element[n].index[axis];
        junction->cut[axis] = medium.cut[axis];
        circuit->width[axis][index] = medium.width[axis];
        circuit->over_width[axis][index] = 1 / medium.width[axis];
        for (size_t side = 0; side < 2; side++) {
            circuit->resistivity[n][axis][side] = 1 / medium.on_face[axis][side];
            circuit->local[n][axis][side] = giem_local_share(medium.outside[axis], circuit->resistivity[n][axis][side]);
        }
        connect(circuit, resistance, mesh, &medium, n, axis);
    }
}

struct giem_circuit giem_circuit_of(const struct giem_mesh *mesh)
{
    const size_t count = mesh->count, *cells = mesh->anomaly->grid.cells;
    size_t room = 3 * count;
    for (size_t n = 0; n < count; n++)
        for (size_t axis = 0; axis < 3; axis++) room += mesh->element[n].neighbour[2 * axis] == GIEM_NOTHING;
    struct giem_circuit circuit = {.junctions = count,
                                   .faces = 3 * count,
                                   .period = mesh->anomaly->period,
                                   .junction = GIEM_NEW(struct giem_junction, count),
                                   .face = GIEM_NEW(struct giem_branch, room),
                                   .resistivity = giem_allocate(count, sizeof *circuit.resistivity),
                                   .local = giem_allocate(count, sizeof *circuit.local)};
    for (size_t axis = 0; axis < 3; axis++) {
        circuit.width[axis] = GIEM_NEW(double, cells[axis] + 2);
        circuit.over_width[axis] = GIEM_NEW(double, cells[axis] + 2);
    }
    double *resistance = GIEM_NEW(double, room);
    for (size_t n = 0; n < count; n++) add_junction(&circuit, resistance, mesh, n);
    for (size_t f = 0; f < circuit.faces; f++) circuit.face[f].conductance = (float)(1 / resistance[f]);
    free(resistance);
    return circuit;
}

void giem_circuit_free(struct giem_circuit *circuit)
{
    for (size_t axis = 0; axis < 3; axis++) {
        free(circuit->width[axis]);
        free(circuit->over_width[axis]);
    }
    void *const arrays[] = {circuit->junction, circuit->face, circuit->resistivity, circuit->local, circuit->outlet};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

double giem_circuit_bytes(double junctions, double faces)
{
    return junctions * (sizeof(struct giem_junction) + sizeof(double[3][2]) + sizeof(float[3][2])) +
           faces * sizeof(struct giem_branch);
}
