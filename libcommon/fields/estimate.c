#include "fields/estimate.h"

/* One change alone may be small by chance. */
#define SAFETY_OF_FIRST_CHANGE 2.5

static double size_of(const giem_complex *values, const giem_complex *less, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++) sum += giem_norm2(values[i] - (less ? less[i] : 0));
    return sqrt(sum);
}

double giem_measured_length(const giem_complex vector[3], const double ignored[3])
{
    double sum = 0;
    for (size_t axis = 0; axis < 3; axis++)
        if (ignored[axis] == 0) sum += giem_norm2(vector[axis]);
    return sqrt(sum);
}

static double counted_length(const giem_complex vector[3], const double ignored[3])
{
    return fmax(giem_measured_length(vector, ignored), GIEM_LEAST_COUNTED_SHARE * size_of(vector, NULL, 3));
}

double giem_reference_length(const struct giem_yardstick *yardstick, enum giem_vector vector,
                             const giem_complex total[3], const giem_complex part[3])
{
    const double *ignored = yardstick->recording->ignored[vector];
    if (!giem_records(yardstick->recording, vector)) return NAN;
    const giem_complex rest[3] = {total[0] - part[0], total[1] - part[1], total[2] - part[2]};
    const double length =
        fmin(counted_length(rest, ignored), yardstick->part_is_primary ? counted_length(total, ignored) : NAN);
    return length < yardstick->moment * yardstick->recording->noise_floor[vector] ? NAN : length;
}

double giem_relative_change(const struct giem_yardstick *yardstick, enum giem_vector vector, const giem_complex fine[3],
                            const giem_complex coarse[3])
{
    const giem_complex step[3] = {fine[0] - coarse[0], fine[1] - coarse[1], fine[2] - coarse[2]};
    const double change = giem_measured_length(step, yardstick->recording->ignored[vector]);
    const double length = giem_reference_length(yardstick, vector, fine, yardstick->part + 3 * (size_t)vector);
    return change == 0 && !isnan(length) ? 0 : change / length;
}

void giem_change_of_fields(struct giem_two_levels fields, const struct giem_yardstick *yardstick, size_t sites,
                           double *change)
{
    for (size_t n = 0; n < sites; n++) change[n] = NAN;
    for (enum giem_vector vector = GIEM_ELECTRIC; vector <= GIEM_MAGNETIC; vector++) {
        const size_t first = 3 * (size_t)vector;
        double largest = 0;
        for (size_t n = 0; n < sites; n++)
            largest = fmax(largest, size_of(fields.fine + n * GIEM_FIELDS + first, NULL, 3));
        for (size_t n = 0; n < sites; n++) {
            const size_t at = n * GIEM_FIELDS + first;
            struct giem_yardstick own = *yardstick;
            own.part += n * GIEM_FIELDS;
            const double size = size_of(fields.fine + at, NULL, 3),
                         relative = giem_relative_change(&own, vector, fields.fine + at, fields.coarse + at);
            const bool vanishes =
                size <= GIEM_VANISHING * largest && size_of(fields.normal + at, NULL, 3) <= GIEM_VANISHING * size;
            /* fmax passes over the nan of a field that is not measured, or cannot be computed. */
            change[n] = fmax(change[n], vanishes && !isnan(relative) ? 0 : relative);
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
        if (isnan(change[n] + before[n])) continue;
        sum += change[n];
        sum_before += before[n];
    }
    /* If each level divides the error by the gain, the error that is left is change / (gain - 1) (Richardson 1911). */
    const double most_gain = oblique ? first_order : second_order;
    const double gain = fmin(fmax(sum_before / sum, first_order), most_gain);
    const double safety = oblique ? GIEM_SAFETY_IF_OBLIQUE : GIEM_SAFETY;
    /* A change that fell faster than the order allows did so by chance. */
    for (size_t n = 0; n < sites; n++)
        error[n] = isnan(change[n]) ? NAN : safety * fmax(change[n], before[n] / most_gain) / (gain - 1);
}
