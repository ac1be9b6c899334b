/* Data as real numbers, and how each follows from the fields at the sites. */
#ifndef GIEM_SENSITIVITY_DATA_H
#define GIEM_SENSITIVITY_DATA_H

#include "fields/transfer.h"

/* The first of each kind. Complex values have a real and then an imaginary part, and tensors go by rows. */
enum giem_measure {
    GIEM_IMPEDANCE = 0, /* ohm */
    GIEM_TIPPER = GIEM_IMPEDANCE + 8,
    GIEM_RHO_AND_PHASE = GIEM_TIPPER + 4, /* rho_xy, phase_xy, rho_yx, phase_yx: ohm-m and degrees */
    GIEM_TENSOR_OF_PHASE = GIEM_RHO_AND_PHASE + 4,
    GIEM_FIELD = GIEM_TENSOR_OF_PHASE + 4, /* E and H of one source */
    GIEM_MEASURES = GIEM_FIELD + 2 * GIEM_FIELDS
};

/* As the columns of giem's tables are named. */
extern const char *const giem_measure_names[GIEM_MEASURES];

static inline bool giem_is_tipper(size_t measure) { return measure >= GIEM_TIPPER && measure < GIEM_RHO_AND_PHASE; }

static inline bool giem_is_phase(size_t measure)
{
    return measure == GIEM_RHO_AND_PHASE + 1 || measure == GIEM_RHO_AND_PHASE + 3;
}

static inline bool giem_is_resistivity(size_t measure)
{
    return measure == GIEM_RHO_AND_PHASE || measure == GIEM_RHO_AND_PHASE + 2;
}

struct giem_observation {
    size_t period, site;
    size_t measure;
    size_t source;   /* of a field */
    double rotation; /* degrees of x east of north */
    double value, error;
};

/* Ordered by period, and then by site. */
struct giem_data {
    size_t count;
    struct giem_observation *datum;
};

/* The part of the list that is at one period. */
struct giem_data giem_data_of_period(const struct giem_data *data, size_t period);

/* The least errors: of the impedance as a fraction of sqrt|Zxy Zyx|, and of the tipper as it is. */
struct giem_floors {
    double impedance, tipper;
};

/* Puts the usual floors in place of nan. */
static inline struct giem_floors giem_floors_or_usual(struct giem_floors floors)
{
    const struct giem_floors usual = {0.05, 0.03};
    return (struct giem_floors){isnan(floors.impedance) ? usual.impedance : floors.impedance,
                                isnan(floors.tipper) ? usual.tipper : floors.tipper};
}

/* The least error of each of the data, from their values. Those of resistivity, phase and phase tensor follow from the
 * impedance's fraction, and a field's is that fraction of the whole vector. */
double *giem_least_errors(const struct giem_data *data, struct giem_floors floors);

/* The measure of a transfer function. It changes by the real part of the sum of the slopes times the changes of the
 * elements. */
double giem_measure_transfer(const struct giem_observation *datum, const struct giem_transfer *transfer, double period,
                             struct giem_transfer *slope);

/* The fields of all periods are [period][source][site][GIEM_FIELDS]. */
struct giem_layout {
    size_t periods, sources, sites;
    size_t base; /* as struct giem_sites has it */
};

static inline size_t giem_field_index(const struct giem_layout *layout, size_t period, size_t source, size_t site)
{
    return ((period * layout->sources + source) * layout->sites + site) * GIEM_FIELDS;
}

static inline size_t giem_field_count(const struct giem_layout *layout)
{
    return giem_field_index(layout, layout->periods, 0, 0);
}

/* From the first two sources. */
struct giem_transfer giem_transfer_at(const struct giem_layout *layout, const giem_complex *fields, size_t period,
                                      size_t site);
/* All of them, as [period][site]. */
struct giem_transfer *giem_transfers_of(const struct giem_layout *layout, const giem_complex *fields);

/* A datum changes by the real part of the sum of these weights times the changes of those fields. */
struct giem_linear_datum {
    size_t count;
    size_t index[2 * (GIEM_FIELDS + 2)];
    giem_complex weight[2 * (GIEM_FIELDS + 2)];
};

struct giem_linear_datum giem_through_transfer(const struct giem_layout *layout, const giem_complex *fields,
                                               const struct giem_observation *datum, const struct giem_transfer *slope);

/* Any measure. `period` is in seconds. */
double giem_measure_fields(const struct giem_layout *layout, const giem_complex *fields,
                           const struct giem_observation *datum, double period, struct giem_linear_datum *linear);

#endif
