/* Two sources' complex numbers side by side in one vector. They are worked on in double precision, and may be stored
 * in single. Callers pass `single` as a constant, so that each precision gets its own loop. */
#ifndef GIEM_SUPPORT_LANES_H
#define GIEM_SUPPORT_LANES_H

#include "support/numbers.h"

#define GIEM_INLINE static inline __attribute__((always_inline))

enum { GIEM_PAIR = 2, GIEM_LANES = 2 * GIEM_PAIR };

typedef double giem_lanes __attribute__((vector_size(GIEM_LANES * sizeof(double)), aligned(sizeof(double)), may_alias));
typedef float giem_single_lanes
    __attribute__((vector_size(GIEM_LANES * sizeof(float)), aligned(sizeof(float)), may_alias));

static inline size_t giem_lanes_bytes(bool single) { return GIEM_PAIR * giem_complex_bytes(single); }

GIEM_INLINE giem_lanes giem_widened(giem_single_lanes v) { return (giem_lanes){v[0], v[1], v[2], v[3]}; }

GIEM_INLINE giem_lanes giem_load_lanes(const void *array, size_t i, bool single)
{
    if (single) return giem_widened(((const giem_single_lanes *)array)[i]);
    return ((const giem_lanes *)array)[i];
}

GIEM_INLINE void giem_store_lanes(void *array, size_t i, giem_lanes value, bool single)
{
    if (single) ((giem_single_lanes *)array)[i] = __builtin_convertvector(value, giem_single_lanes);
    else ((giem_lanes *)array)[i] = value;
}

/* Where two sources lie in an array of complex numbers. A last, odd source takes both lanes, and has no gap. */
struct giem_places {
    size_t first, gap;
};

/* For the pair that starts with `source`, where the sources are `stride` apart. */
static inline struct giem_places giem_places_of(size_t source, size_t sources, size_t stride)
{
    return (struct giem_places){source * stride, source + 1 < sources ? stride : 0};
}

/* One complex float has the size of a double, and is moved as one. */
typedef double giem_moved __attribute__((aligned(sizeof(float)), may_alias));
typedef double giem_two_doubles __attribute__((vector_size(2 * sizeof(double)), aligned(sizeof(double)), may_alias));

GIEM_INLINE giem_lanes giem_load_pair(const void *array, struct giem_places at, size_t i, bool single)
{
    if (single) {
        const giem_moved *number = (const giem_moved *)array + at.first + i;
        return giem_widened((giem_single_lanes)(giem_two_doubles){number[0], number[at.gap]});
    }
    const giem_two_doubles *number = (const giem_two_doubles *)array + at.first + i;
    return (giem_lanes){number[0][0], number[0][1], number[at.gap][0], number[at.gap][1]};
}

GIEM_INLINE void giem_store_pair(void *array, struct giem_places at, size_t i, giem_lanes value, bool single)
{
    if (single) {
        const giem_two_doubles both = (giem_two_doubles) __builtin_convertvector(value, giem_single_lanes);
        giem_moved *number = (giem_moved *)array + at.first + i;
        number[at.gap] = both[1];
        number[0] = both[0];
    } else {
        giem_two_doubles *number = (giem_two_doubles *)array + at.first + i;
        number[at.gap] = (giem_two_doubles){value[2], value[3]};
        number[0] = (giem_two_doubles){value[0], value[1]};
    }
}

/* The first source's number, or the second's. */
GIEM_INLINE giem_complex giem_lane_of(giem_lanes v, size_t source)
{
    return v[2 * source] + GIEM_I * v[2 * source + 1];
}

GIEM_INLINE giem_lanes giem_lanes_times(giem_complex factor, giem_lanes v)
{
    const giem_lanes swapped = {v[1], v[0], v[3], v[2]}, sign = {-1, 1, -1, 1};
    return creal(factor) * v + cimag(factor) * (sign * swapped);
}

#endif
