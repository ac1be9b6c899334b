/* How far the responses of some fields are from the data, and how that changes with the fields. */
#ifndef GIEM_INVERSE_MISFIT_H
#define GIEM_INVERSE_MISFIT_H

#include "sensitivity/data.h"

struct giem_misfit {
    const struct giem_data *data;
    struct giem_layout layout;
    const double *seconds; /* of each period */
    bool robust;
    double far;                 /* in errors: past this, a robust misfit weighs a residual less and less */
    double (*distortion)[2][2]; /* for each site: a factor of the impedance from the left, less the unit matrix */
    /* Of the last fields. */
    struct giem_transfer *transfer; /* [period][site], distorted */
    double *predicted, *residual;   /* for each datum; the residual is in errors */
    double rms;
    size_t outliers; /* which a robust misfit leaves out of the rms */
    double cutoff;   /* the residual above which a datum is one */
};

/* Without distortion. Borrows the data and the periods. */
struct giem_misfit giem_misfit_for(const struct giem_data *data, struct giem_layout layout, const double *seconds,
                                   bool robust);
void giem_misfit_free(struct giem_misfit *misfit);

/* The misfit is the mean over the data of the squared residual; or of a robust function, which is Huber's up to `far`
 * and a logarithm beyond. The transfer functions are [period][site]. Unless it is NULL, `by_distortion` gets its
 * derivative by each site's four elements. */
double giem_misfit_of(struct giem_misfit *misfit, const struct giem_transfer *transfer, double (*by_distortion)[2][2]);

/* Likewise, from the fields of all periods. */
double giem_misfit_of_fields(struct giem_misfit *misfit, const giem_complex *fields, double (*by_distortion)[2][2]);

/* The misfit's derivative by one period's fields, as giem_period_gradient takes it. It reads only that period's fields.
 */
giem_complex *giem_misfit_weights(const struct giem_misfit *misfit, const giem_complex *fields, size_t period);

#endif
