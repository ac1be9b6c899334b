/* Magnetotelluric transfer functions, from the fields of two polarisations. */
#ifndef GIEM_FIELDS_TRANSFER_H
#define GIEM_FIELDS_TRANSFER_H

#include "layered/coupling.h"

struct giem_transfer {
    giem_complex impedance[2][2]; /* ohm: E = Z H */
    giem_complex tipper[2];       /* Hz = T H */
};

/* Each argument is the fields of two sources, such as mt-x and mt-y. The tipper takes its horizontal H at the base. */
struct giem_transfer giem_transfer_of(const giem_complex *const site[2], const giem_complex *const base[2]);

/* From one source, which gives only Zxy = Ex / Hy and Zyx = Ey / Hx. All else is nan. */
struct giem_transfer giem_scalar_transfer(const giem_complex site[GIEM_FIELDS]);
/* The sine of the angle between the horizontal H of two sources. Near 0 they cannot tell the tensor's columns apart. */
double giem_independence(const giem_complex *const site[2]);

/* In axes whose x lies so many degrees east of north. */
struct giem_transfer giem_transfer_rotated(struct giem_transfer transfer, double degrees);

/* inverse(Re Z) Im Z */
void giem_phase_tensor(const struct giem_transfer *transfer, double tensor[2][2]);

static inline double giem_apparent_resistivity(giem_complex impedance, double period)
{
    return giem_norm2(impedance) / (giem_omega(period) * GIEM_MU0);
}

static inline double giem_phase(giem_complex value) { return carg(value) / GIEM_DEGREE; }

#endif
