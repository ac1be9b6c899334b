/* The error of the fields on a grid, from how they changed since the level before it.
 *
 * If each level divides the error by q, the error is the change over q - 1. As in Roache's grid convergence index, q is
 * taken from the last two changes but kept between first and second order, and a factor of safety is added. */
#ifndef GIEM_FIELDS_ESTIMATE_H
#define GIEM_FIELDS_ESTIMATE_H

#include "fields/transfer.h"
#include "model/survey.h"

/* The factor of safety of Roache's grid convergence index (Roache 1994, 1998). */
#define GIEM_SAFETY 1.25
/* Each level cuts an oblique face differently, so the error falls less evenly. */
#define GIEM_SAFETY_IF_OBLIQUE 1.5

/* Of its whole vector: the least that a measured component counts for. No sensor is aligned better. */
#define GIEM_LEAST_COUNTED_SHARE 1e-3

/* A field that is this part of those around it is zero by symmetry. */
#define GIEM_VANISHING 1e-6

/* An extrapolation, and a transient, go by so many of the last changes. */
enum { GIEM_KEPT_CHANGES = 3 };

/* One source's [site][GIEM_FIELDS] on the two grids, and without the bodies. */
struct giem_two_levels {
    const giem_complex *fine, *coarse, *normal;
};

/* What a change is relative to. */
struct giem_yardstick {
    const struct giem_recording *recording;
    double moment; /* of the source, for the noise floor */
    /* As the fields. They count less this part: for a primary field, only where that leaves less of them. */
    const giem_complex *part;
    bool part_is_primary;
};

/* The length of a vector's measured components. */
double giem_measured_length(const giem_complex vector[3], const double ignored[3]);

/* What the error of one vector is relative to; nan where that is under the noise floor. */
double giem_reference_length(const struct giem_yardstick *yardstick, enum giem_vector vector,
                             const giem_complex total[3], const giem_complex part[3]);

/* Of E or of H at the yardstick's first site. */
double giem_relative_change(const struct giem_yardstick *yardstick, enum giem_vector vector, const giem_complex fine[3],
                            const giem_complex coarse[3]);

/* For each site: the larger of the relative changes of E and of H; nan where neither is measured. */
void giem_change_of_fields(struct giem_two_levels fields, const struct giem_yardstick *yardstick, size_t sites,
                           double *change);

/* For each site: the relative change of the impedance tensor, from the two plane waves. */
void giem_change_of_impedance(const struct giem_two_levels fields[2], size_t sites, double *change);

/* `before` has the changes between the two levels before, or is NULL. Oblique faces allow only the first order. A
 * change of nan gives an error of nan. */
void giem_estimate_errors(const double *change, const double *before, size_t sites, bool oblique, double *error);

#endif
