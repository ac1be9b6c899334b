/* One pair's transient, from its fields in frequency, and the estimate of its error.
 *
 * The layered background is cheap, so it takes many frequencies. Only the anomalous part comes from solves. */
#ifndef GIEM_TRANSIENT_SOUNDING_H
#define GIEM_TRANSIENT_SOUNDING_H

#include "layered/coupling.h"
#include "transient/decays.h"

/* What all pairs of a run share. */
struct giem_timing {
    const struct giem_instrument *instrument;
    struct giem_gate_weights *weights;
    size_t layered, solved;               /* frequencies */
    double *layered_omega, *solved_omega; /* they rise, and the first stands for direct current */
    size_t changes;                       /* between the last levels of the grid, up to GIEM_KEPT_CHANGES */
    bool oblique;                         /* as estimate.h has it */
    double tolerance;                     /* of the solver */
};

/* Borrows the instrument. The caller adds what concerns the solves. */
struct giem_timing giem_timing_of(const struct giem_instrument *instrument);
void giem_timing_free(struct giem_timing *timing);

/* E, B and dB/dt in one gate. */
struct giem_gate_values {
    double of[GIEM_VECTORS][3];
};

/* One pair's fields. */
struct giem_spectra_of_pair {
    const struct giem_source *source;
    const double *point;
    giem_complex primary[GIEM_FIELDS];    /* as giem_add_counted_primary gives it */
    giem_complex (*layered)[GIEM_FIELDS]; /* [frequency] */
    giem_complex (*solved)[GIEM_FIELDS];  /* [the anomalous field, and then its changes][frequency] */
};

/* Each array is for the gates, but the last. Errors are relative, and nan where nothing is measured. */
struct giem_transient {
    struct giem_gate_values *total, *normal;
    double *error_of_grid; /* also nan where the grid has no estimate */
    double *error_of_fit;
    double *error_by_frequency; /* for each solved one: the largest that may be owed to the gaps beside it */
};

void giem_find_transient(const struct giem_timing *timing, const struct giem_spectra_of_pair *pair,
                         const struct giem_transient *transient);

/* Ohm m: that of the half-space which gives this dB/dt at late times, after a loop or a dipole is switched off. */
double giem_late_time_resistivity(double moment, double delay, double rate_of_b);

#endif
