/* How far the responses of some fields are from the data, and how that changes with the fields. */
#ifndef GIEM_INVERSE_MISFIT_H
#define GIEM_INVERSE_MISFIT_H

#include "sensitivity/data.h"

struct giem_misfit {
    const struct giem_data *data;
    struct giem_layout layout;
    const double *seconds; /* of each period */
    bool robust;
    double far; /* in errors: past this, a robust misfit weighs a residual less and less */
    /* For each period and site: a factor of the impedance from the left, and a term of the tipper. */
    struct giem_transfer *correction;
    double (*distortion)[2][2]; /* for each site: the impedance's last factor, less the unit matrix */
    /* Of the last fields. */
    struct giem_transfer *transfer; /* [period][site], corrected and distorted */
    double *predicted, *residual;   /* for each datum; the residual is in errors */
    double rms;
    double squared_pull; /* the mean of the squared derivative of each term by its residual */
    size_t outliers;     /* which a robust misfit leaves out of the rms */
    double cutoff;       /* the residual above which a datum is one */
};

/* Without correction or distortion. Borrows the data and the periods. */
struct giem_misfit giem_misfit_for(const struct giem_data *data, struct giem_layout layout, const double *seconds,
                                   bool robust);
void giem_misfit_free(struct giem_misfit *misfit);

/* From now on, the first fields give the responses of the second. */
void giem_misfit_correct(struct giem_misfit *misfit, const giem_complex *quick, const giem_complex *accurate);

struct giem_misfit_slopes {
    giem_complex *fields; /* weights, as giem_jacobian_transposed takes them */
    double (*distortion)[2][2];
};

/* The mean over the data of the squared residual; or of a robust function, which is Huber's up to `far` and a logarithm
 * beyond. */
double giem_misfit_of(struct giem_misfit *misfit, const giem_complex *fields, struct giem_misfit_slopes slopes);

#endif
