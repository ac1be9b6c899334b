#include "layered/primary.h"

static double dot(const double a[3], const double b[3]) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

static double cross(const double a[3], const double b[3], size_t axis)
{
    return a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3];
}

/* Adds H of a current in a straight wire, by the law of Biot and Savart. */
static void add_h_of_wire(const double from[3], const double to[3], double current, const double point[3], double h[3])
{
    const double a[3] = {from[0] - point[0], from[1] - point[1], from[2] - point[2]},
                 b[3] = {to[0] - point[0], to[1] - point[1], to[2] - point[2]};
    const double length_a = sqrt(dot(a, a)), length_b = sqrt(dot(b, b)), both = length_a * length_b;
    const double factor = current * (length_a + length_b) / (4 * GIEM_PI * both * (both + dot(a, b)));
    for (size_t axis = 0; axis < 3; axis++) h[axis] += factor * cross(a, b, axis);
}

/* The vector potential over mu. E is zeta times it. */
static void find_potential(const struct giem_source *source, const double point[3], double potential[3])
{
    const double *at = source->point[0], r[3] = {point[0] - at[0], point[1] - at[1], point[2] - at[2]};
    double before = sqrt(dot(r, r));
    for (size_t axis = 0; axis < 3; axis++)
        potential[axis] =
            source->points == 1 ? cross(source->strength, r, axis) / (4 * GIEM_PI * before * before * before) : 0;
    for (size_t p = 1; p < source->points; p++) {
        const double *from = source->point[p - 1], *to = source->point[p];
        const double after = giem_distance(to, point), length = giem_distance(from, to);
        const double integral = length > 0 ? 2 * atanh(length / (before + after)) / length : 0;
        for (size_t axis = 0; axis < 3; axis++)
            potential[axis] += source->strength[0] * (to[axis] - from[axis]) * integral / (4 * GIEM_PI);
        before = after;
    }
}

void giem_add_free_fields(const struct giem_source *source, double period, const double point[3],
                          giem_complex fields[GIEM_FIELDS])
{
    const double *at = source->point[0], r[3] = {point[0] - at[0], point[1] - at[1], point[2] - at[2]};
    double potential[3], h[3] = {0, 0, 0};
    find_potential(source, point, potential);
    for (size_t p = 1; p < source->points; p++)
        add_h_of_wire(source->point[p - 1], source->point[p], source->strength[0], point, h);
    for (size_t axis = 0; axis < 3; axis++) {
        if (source->points == 1)
            h[axis] = (3 * dot(source->strength, r) * r[axis] / dot(r, r) - source->strength[axis]) /
                      (4 * GIEM_PI * pow(dot(r, r), 1.5));
        fields[GIEM_EX + axis] += giem_zeta(period) * potential[axis];
        fields[GIEM_HX + axis] += h[axis];
    }
}

giem_complex giem_millionth_of(const giem_complex primary[3])
{
    giem_complex largest = 0;
    for (size_t axis = 0; axis < 3; axis++)
        if (cabs(primary[axis]) > cabs(largest)) largest = primary[axis];
    return largest == 0 ? NAN : 1e-6 * largest;
}

void giem_add_counted_primary(const struct giem_source *source, const struct giem_sites *sites, size_t site,
                              const struct giem_ground *ground, giem_complex fields[GIEM_FIELDS])
{
    /* E has the factor 1 / period. */
    if (giem_has_primary(source) && giem_site_is_in_air(sites, site, ground))
        giem_add_free_fields(source, HUGE_VAL, sites->point[site], fields);
}

/* For a dipole it is the edge's own H there, and for a loop it is found by Gauss's rule. */
double giem_free_potential_along(const struct giem_source *source, const double from[3], const double to[3])
{
    if (source->points == 1) {
        double h[3] = {0, 0, 0};
        add_h_of_wire(from, to, 1, source->point[0], h);
        return dot(source->strength, h);
    }
    const double step[3] = {to[0] - from[0], to[1] - from[1], to[2] - from[2]};
    double sum = 0;
    for (size_t n = 0; n < 2; n++) {
        const double part = (1 + (n ? 1 : -1) / GIEM_ROOT3) / 2;
        double potential[3];
        find_potential(source,
                       (const double[3]){from[0] + part * step[0], from[1] + part * step[1], from[2] + part * step[2]},
                       potential);
        sum += dot(potential, step) / 2;
    }
    return sum;
}
