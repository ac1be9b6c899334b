#include "draped/adjoint.h"

#include <string.h>

#include "support/memory.h"

struct giem_receivers giem_receivers_of(const struct giem_elements *elements, double period,
                                        const struct giem_sites *sites)
{
    const struct giem_receivers receivers = {elements->grid, sites->count,
                                             GIEM_NEW(struct giem_receiver, sites->count)};
#pragma omp parallel for
    for (size_t n = 0; n < sites->count; n++) {
        const struct giem_spot spot = giem_spot_of_site(elements, sites, n);
        receivers.at[n].turning = giem_turning_at(elements, &spot);
        for (size_t f = 0; f < GIEM_FIELDS; f++)
            receivers.at[n].sensor[f] = giem_sensor_of_reading(elements, period, &spot, f);
    }
    return receivers;
}

void giem_receivers_free(struct giem_receivers *receivers)
{
    for (size_t n = 0; n < receivers->count; n++)
        for (size_t f = 0; f < GIEM_FIELDS; f++) giem_sensor_free(&receivers->at[n].sensor[f]);
    free(receivers->at);
}

static struct giem_places places_of_site(const struct giem_receivers *receivers, size_t site)
{
    return (struct giem_places){site * GIEM_FIELDS, receivers->count * GIEM_FIELDS};
}

void giem_read_receivers(const struct giem_receivers *receivers, const giem_complex *solutions, giem_complex *fields)
{
    giem_lanes *voltage = giem_new_field(receivers->grid);
    giem_voltages_of_solution(receivers->grid, solutions, GIEM_PAIR, voltage);
    for (size_t n = 0; n < receivers->count; n++) {
        const struct giem_places places = places_of_site(receivers, n);
        for (size_t f = 0; f < GIEM_FIELDS; f++)
            giem_store_pair(fields, places, f, giem_read_sensor(&receivers->at[n].sensor[f], voltage), false);
        for (size_t s = 0; s < GIEM_PAIR; s++)
            giem_turn_readings(&receivers->at[n].turning, fields + places.first + s * places.gap);
    }
    free(voltage);
}

/* The three readings of E, or those of H. */
static void drive_readings(const struct giem_receivers *receivers, const giem_complex *weights, bool magnetic,
                           giem_lanes *current)
{
    const size_t first = magnetic ? GIEM_HX : GIEM_EX;
    for (size_t n = 0; n < receivers->count; n++)
        for (size_t reading = 0; reading < 3; reading++) {
            giem_lanes strength = {0};
            for (size_t axis = 0; axis < 3; axis++)
                strength +=
                    giem_lanes_times(receivers->at[n].turning.of[magnetic][axis][reading],
                                     giem_load_pair(weights, places_of_site(receivers, n), first + axis, false));
            giem_drive_sensor(receivers->grid, &receivers->at[n].sensor[first + reading], strength, current);
        }
}

giem_lanes *giem_drive_receivers(const struct giem_receivers *receivers, const giem_complex *weights)
{
    giem_lanes *current = giem_new_field(receivers->grid);
    drive_readings(receivers, weights, false, current);
    giem_find_imbalances(receivers->grid, current);
    drive_readings(receivers, weights, true, current);
    return current;
}

static giem_complex product_of(giem_lanes first, giem_lanes second)
{
    return giem_lane_of(first, 0) * giem_lane_of(second, 1);
}

/* The voltages start at the cell's low corner. Their first lanes are the solution's, and the others the adjoint's. */
static giem_complex pair_in_cell(const struct giem_conductances *g, const struct giem_offsets *at,
                                 const giem_lanes *voltage)
{
    giem_complex sum = 0;
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t edge = 0; edge < GIEM_EDGES_ALONG; edge++)
            sum += (double)g->own[axis][edge] * product_of(voltage[at->of[axis][edge]], voltage[at->of[axis][edge]]);
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t corner = 0; corner < GIEM_CORNERS; corner++) {
            if (g->cross[axis][corner] == 0) continue;
            const giem_lanes level = voltage[at->of[axis][giem_edge_at_corner(axis, corner)]],
                             upright = voltage[at->of[2][giem_edge_at_corner(2, corner)]];
            sum += (double)g->cross[axis][corner] * (product_of(level, upright) + product_of(upright, level));
        }
    return sum;
}

void giem_pair_solutions(const struct giem_conduction *conduction, const giem_complex *solution,
                         const giem_complex *adjoint, giem_complex *by_cell)
{
    const struct giem_grid *grid = conduction->grid;
    const struct giem_offsets offsets = giem_offsets_in(grid);
    const size_t nx = grid->cells[0], nz = grid->cells[2], length = 3 * giem_cell_count(grid);
    giem_complex *pair = giem_allocate_aligned(GIEM_PAIR * length, sizeof *pair);
    giem_lanes *voltage = giem_new_field(grid);
    memcpy(pair, solution, length * sizeof *pair);
    memcpy(pair + length, adjoint, length * sizeof *pair);
    giem_voltages_of_solution(grid, pair, GIEM_PAIR, voltage);
#pragma omp parallel for
    for (size_t j = 0; j < grid->cells[1]; j++)
        for (size_t i = 0; i < nx; i++)
            for (size_t k = 0, n = (j * nx + i) * nz; k < nz; k++, n++)
                by_cell[n] = pair_in_cell(&conduction->of_cell[n], &offsets, voltage + giem_slot_of(grid, 0, i, j, k));
    free(pair);
    free(voltage);
}
