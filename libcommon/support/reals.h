/* A list of numbers that grows at its end. Its owner frees `at`. */
#ifndef GIEM_SUPPORT_REALS_H
#define GIEM_SUPPORT_REALS_H

#include "support/memory.h"

struct giem_reals {
    size_t count;
    double *at;
};

static inline void giem_append_real(struct giem_reals *reals, double value)
{
    reals->at = giem_grow(reals->at, reals->count, sizeof value);
    reals->at[reals->count++] = value;
}

#endif
