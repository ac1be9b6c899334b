/* Measured data, which are single numbers, gathered into each site's tensors again. */
#ifndef GIEM_FORMATS_NETCDF_DATA_TENSORS_H
#define GIEM_FORMATS_NETCDF_DATA_TENSORS_H

#include "formats/netcdf/data_file.h"

/* All of one site at one period, by measure, with nan where there is no datum. */
struct giem_gathered {
    size_t site, period;
    double observed[GIEM_FIELD], error[GIEM_FIELD], predicted[GIEM_FIELD], rotation[GIEM_FIELD];
};

/* From the datum `first` on. Returns the first datum of the next. */
size_t giem_gather(const struct giem_measured *measured, size_t first, struct giem_gathered *gathered);

/* An element of the impedance (0 to 3) from those values, or else from its resistivity and phase; nan for none. */
giem_complex giem_element_of(const double value[GIEM_FIELD], size_t element, double period);
/* As a part of the observed element's size. */
double giem_relative_error(const struct giem_gathered *gathered, size_t element);

/* Whether any site has a whole impedance, or a whole phase tensor. */
bool giem_has_phase_tensors(const struct giem_measured *measured);

#define GIEM_ALL_SITES SIZE_MAX

struct giem_subset {
    size_t site;
    double period[2];  /* s: the shortest and the longest */
    size_t first, end; /* the measures */
};

/* Of a prediction, without the outliers; nan where there are no data. */
double giem_rms_of(const struct giem_measured *measured, struct giem_subset subset);

enum giem_axes_of_data {
    GIEM_OWN_AXES,
    /* Then the impedance is good only for its phase tensor, and what cannot be turned is nan. */
    GIEM_AXES_OF_MAP
};

/* As [period][site]. A site that has nothing at a period takes its nearest within the factor `reach`. */
struct giem_transfer *giem_transfers_of_data(const struct giem_measured *measured, bool predicted,
                                             enum giem_axes_of_data axes, double reach);

/* The observed data in one pair of axes, with errors as if they were independent. What cannot be turned is left out. */
struct giem_data giem_data_in_axes(const struct giem_measured *measured, double degrees);

#endif
