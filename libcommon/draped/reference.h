/* The layered earth that corrects a controlled source's field.
 *
 * Near a source the grid's error is large, but it is nearly the same as in the flat layers of the source's own column.
 * There the exact field is known. So the sites gain
 *
 *     the exact field in those layers - the grid's field in those layers,
 *
 * with each site and source at its own place on the grid. The second term is one product with a Green's function. */
#ifndef GIEM_DRAPED_REFERENCE_H
#define GIEM_DRAPED_REFERENCE_H

#include "draped/sensor.h"
#include "staggered/spectra.h"

struct giem_reference {
    struct giem_elements elements;
    struct giem_layers layers;
    double period;
};

/* Of the column that holds a spot. Borrows the grid. */
struct giem_reference giem_reference_at(const struct giem_elements *elements, const struct giem_spot *spot,
                                        double period);
void giem_reference_free(struct giem_reference *reference);

/* For a team of one. Replaces currents and imbalances by the voltages that they give on the grid in these layers. */
void giem_radiate_in_reference(const struct giem_reference *reference, const struct giem_axis_modes modes[2],
                               giem_lanes *field);

/* Writes fields[spot][GIEM_FIELDS]. E is nan where it cannot be computed. */
void giem_exact_in_reference(const struct giem_reference *reference, const struct giem_laid_source *laid,
                             const struct giem_spot *spots, size_t count, giem_complex *fields);

/* One site's readings in the reference. */
struct giem_in_reference {
    const giem_complex *exact, *on_grid;
};

void giem_correct_fields(struct giem_in_reference readings, const struct giem_turning *turning,
                         giem_complex fields[GIEM_FIELDS]);

#endif
