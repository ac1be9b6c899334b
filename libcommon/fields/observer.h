/* E and H at the sites as a linear map of a solution, and the transpose of that map. giem-fields, the sensitivities and
 * the inversion all observe through it. terms.h has its rules. */
#ifndef GIEM_FIELDS_OBSERVER_H
#define GIEM_FIELDS_OBSERVER_H

#include "fields/scattered.h"
#include "fields/terms.h"

struct giem_observer {
    struct giem_observed observed;
    struct giem_terms terms;
    size_t width; /* it takes so many solutions at once */
    double filter_step;
};

/* All of it is borrowed. */
struct giem_watch {
    const struct giem_anomaly *anomaly;
    const struct giem_earth *shapes; /* as struct giem_observed has them */
    const struct giem_sites *sites;
    const struct giem_sources *sources; /* all those of the case */
    size_t width;
};

/* Collective. */
struct giem_observer giem_observer_of(const struct giem_watch *watch);
void giem_observer_free(struct giem_observer *observer);

/* A block of solutions. Both arrays are [solution][cell][function]. */
struct giem_solved {
    const giem_complex *field;
    const giem_complex *imposed;      /* a current beside the cells' own, or NULL */
    const struct giem_source *source; /* of the first solutions; the others have no incident field */
    size_t sources;
};

/* This rank's part of each reading, as [point][solution][GIEM_FIELDS]. The coefficients are borrowed. */
struct giem_read_values {
    const giem_complex *coefficients;
    giem_complex *of[GIEM_READING_KINDS];
};

/* Collective. */
struct giem_read_values giem_take_readings(const struct giem_observer *observer, const struct giem_solved *solved);
void giem_read_values_free(struct giem_read_values *values);

/* Collective: this rank's part of some terms' fits alone. */
giem_complex *giem_read_fits(const struct giem_observer *observer, const struct giem_terms *terms,
                             const giem_complex *coefficients);

/* Adds this rank's part of some terms to fields[solution][site][GIEM_FIELDS], of so many sites. */
void giem_add_terms(const struct giem_observer *observer, const struct giem_terms *terms,
                    const struct giem_read_values *values, size_t sites, giem_complex *fields);

/* What weights on the sites' fields amount to, for each unit of volume. Both are [solution][cell][function]. */
struct giem_adjoint_source {
    giem_complex *field;   /* on the excess current: by reciprocity, the field in the host of dipoles at the sites */
    giem_complex *current; /* on E itself; may be NULL where giem_reads_coefficients is false */
};

static inline bool giem_reads_coefficients(const struct giem_observer *observer)
{
    return observer->terms.of[GIEM_OF_COEFFICIENT].terms + observer->terms.of[GIEM_OF_FIT].terms > 0;
}

/* For a team of one. Both start as 0. */
void giem_observe_transposed(const struct giem_observer *observer, const giem_complex *weights,
                             struct giem_adjoint_source source);

#endif
