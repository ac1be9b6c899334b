/* How responses are expressed on their way out, and the errors and noise that go with them. */
#ifndef GIEM_FORMATS_FOREIGN_CONVENTION_H
#define GIEM_FORMATS_FOREIGN_CONVENTION_H

#include "sensitivity/data.h"

enum giem_units { GIEM_OHM, GIEM_FIELD_UNITS, GIEM_VOLT_PER_TESLA };

struct giem_convention {
    enum giem_units units;
    bool ppm;        /* fields are in millionths of the primary one */
    bool minus;      /* the time factor is exp(-i omega t) */
    double rotation; /* degrees of x east of north */
    /* Of the impedance, as fractions of sqrt|Zxy Zyx|; of the tipper, absolute. */
    double error_floor, tipper_floor, noise;
    uint64_t seed;
    const struct giem_data *errors; /* where not NULL, ModEM rows take the errors of these data, or none */
};

#define GIEM_IMPEDANCE_UNITS "Ohm, [V/m]/[A/m], [mV/km]/[nT] and [V/m]/[T]"

/* Also where they are spelt out. False for any others. */
bool giem_units_named(const char *text, enum giem_units *units);

/* How many of the units make an ohm. */
double giem_per_ohm(enum giem_units units);

struct giem_datum {
    struct giem_transfer transfer; /* rotated, noisy and in the time sign, but still in ohm */
    double impedance_error, tipper_error;
    double relative_error; /* of the impedance */
};

/* The noise depends only on the seed and on the number of the site and period. */
struct giem_datum giem_express(const struct giem_transfer *transfer, const struct giem_convention *convention,
                               size_t number);

#endif
