#include "formats/foreign/convention.h"

#include <string.h>

#include "support/hash.h"

bool giem_units_named(const char *text, enum giem_units *units)
{
    if (strcasestr(text, "[mV/km]/[nT]")) *units = GIEM_FIELD_UNITS;
    else if (strcasestr(text, "[V/m]/[T]")) *units = GIEM_VOLT_PER_TESLA;
    else if (strcasestr(text, "ohm") || strcasestr(text, "[V/m]/[A/m]")) *units = GIEM_OHM;
    else return false;
    return true;
}

double giem_per_ohm(enum giem_units units)
{
    return units == GIEM_OHM ? 1 : (units == GIEM_FIELD_UNITS ? 1e-3 : 1) / GIEM_MU0;
}

/* Each part has the standard deviation. */
static giem_complex disturbed(giem_complex value, double deviation, uint64_t *state, bool conjugate)
{
    const double radius = sqrt(-2 * log(giem_random(state))), angle = 2 * GIEM_PI * giem_random(state);
    if (deviation > 0) value += deviation * radius * cexp(GIEM_I * angle);
    return conjugate ? conj(value) : value;
}

struct giem_datum giem_express(const struct giem_transfer *transfer, const struct giem_convention *convention,
                               size_t number)
{
    struct giem_datum datum = {.transfer = giem_transfer_rotated(*transfer, convention->rotation)};
    giem_complex(*z)[2] = datum.transfer.impedance;
    /* A scalar impedance may lack one of the two. */
    const double mean = sqrt(cabs(z[0][1] * z[1][0])), size = isnan(mean) ? fmax(cabs(z[0][1]), cabs(z[1][0])) : mean;
    uint64_t state = GIEM_HASH(convention->seed, number);
    datum.relative_error = fmax(convention->error_floor, convention->noise);
    datum.impedance_error = datum.relative_error * size;
    datum.tipper_error = fmax(convention->tipper_floor, convention->noise);
    for (size_t i = 0; i < 2; i++) {
        for (size_t j = 0; j < 2; j++)
            z[i][j] = disturbed(z[i][j], convention->noise * size, &state, convention->minus);
        datum.transfer.tipper[i] = disturbed(datum.transfer.tipper[i], convention->noise, &state, convention->minus);
    }
    return datum;
}
