#include "formats/foreign/convention.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "formats/text/text.h"
#include "support/hash.h"

/* Only its letters count, in lower case and without "per" or a plural's s. */
static void reduce(const char *text, char *letters, size_t room)
{
    size_t length = 0;
    for (; *text && length + 1 < room; text++) {
        const bool ends_word = !isalpha((unsigned char)text[1]);
        if (strncasecmp(text, "per", 3) == 0 && !isalpha((unsigned char)text[3])) text += 2;
        else if (isalpha((unsigned char)*text) && !(tolower((unsigned char)*text) == 's' && ends_word))
            letters[length++] = (char)tolower((unsigned char)*text);
    }
    letters[length] = '\0';
}

bool giem_units_named(const char *text, enum giem_units *units)
{
    static const char *const names[] = {
        [GIEM_OHM] = "|va|vmam|voltampere|voltmeteramperemeter|voltmetreamperemetre|",
        [GIEM_FIELD_UNITS] = "|mvkmnt|uvmnt|mvkmgamma|millivoltkilometernanotesla|millivoltkilometrenanotesla|"
                             "microvoltmeternanotesla|",
        [GIEM_VOLT_PER_TESLA] = "|vmt|voltmetertesla|voltmetretesla|"};
    static const char *const in_modem[] = {"[V/m]/[A/m]", "[mV/km]/[nT]", "[V/m]/[T]"};
    char letters[64];
    reduce(text, letters, sizeof letters);
    for (enum giem_units own = GIEM_OHM; own <= GIEM_VOLT_PER_TESLA; own++) {
        if (!giem_is_among(letters, names[own]) && !strcasestr(text, in_modem[own]) &&
            (own != GIEM_OHM || strncmp(letters, "ohm", 3) != 0))
            continue;
        *units = own;
        return true;
    }
    return false;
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
