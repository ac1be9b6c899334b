#include "fields/estimate.h"

/* Each level cuts an oblique face differently, so the error falls less evenly. */
#define SAFETY_IF_OBLIQUE 1.5
/* One change alone may be small by chance. */
#define SAFETY_OF_FIRST_CHANGE 2.5
/* Of the largest at any site: a field this small, where the normal one is too, is zero by symmetry. */
#define VANISHING 1e-6

static double size_of(const giem_complex *values, const giem_complex *less, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += giem_norm2(values[i] - (less ? less[i] : 0));
    return sqrt(sum);
}

void giem_change_of_fields(struct giem_two_levels fields, size_t sites, double *change)
{
    for (size_t n = 0; n < sites; n++) change[n] = 0;
    for (size_t first = GIEM_EX; first < GIEM_FIELDS; first += 3) {
        double largest = 0;
        for (size_t n = 0; n < sites; n++)
            largest = fmax(largest, size_of(fields.fine + n * GIEM_FIELDS + first, NULL, 3));
        for (size_t n = 0; n < sites; n++) {
            const size_t at = n * GIEM_FIELDS + first;
            const double size = size_of(fields.fine + at, NULL, 3);
            if (size <= VANISHING * largest && size_of(fields.normal + at, NULL, 3) <= VANISHING * size) continue;
            /* fmax passes over the nan of a field that cannot be computed. */
            change[n] = fmax(change[n], size_of(fields.fine + at, fields.coarse + at, 3) / size);
        }
    }
}

void giem_change_of_impedance(const struct giem_two_levels fields[2], size_t sites, double *change)
{
    for (size_t n = 0; n < sites; n++) {
        const size_t at = n * GIEM_FIELDS;
        const giem_complex *const fine[2] = {fields[0].fine + at, fields[1].fine + at};
        const giem_complex *const coarse[2] = {fields[0].coarse + at, fields[1].coarse + at};
        const struct giem_transfer now = giem_transfer_of(fine, fine), then = giem_transfer_of(coarse, coarse);
        const giem_complex *z = (const giem_complex *)now.impedance;
        change[n] = fmax(0, size_of(z, (const giem_complex *)then.impedance, 4) / size_of(z, NULL, 4));
    }
}

void giem_estimate_errors(const double *change, const double *before, size_t sites, bool oblique, double *error)
{
    const double first_order = GIEM_LEVEL_RATIO, second_order = first_order * first_order;
    if (!before) {
        for (size_t n = 0; n < sites; n++) error[n] = SAFETY_OF_FIRST_CHANGE * change[n] / (first_order - 1);
        return;
    }
    double sum = 0, sum_before = 0;
    for (size_t n = 0; n < sites; n++) {
        sum += change[n];
        sum_before += before[n];
    }
    /* If each level divides the error by the gain, the error that is left is change / (gain - 1) (Richardson 1911). */
    const double gain = oblique ? first_order : fmin(fmax(sum_before / sum, first_order), second_order);
    const double safety = oblique ? SAFETY_IF_OBLIQUE : GIEM_SAFETY;
    /* A change that fell faster than the second order allows did so by chance. */
    for (size_t n = 0; n < sites; n++) error[n] = safety * fmax(change[n], before[n] / second_order) / (gain - 1);
}
