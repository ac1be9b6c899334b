/* How each field component couples to the two modes. The field f at r of a unit source f' at r' is
 *
 *     sum over modes of  O_f(r) O_f'(r') K,     K = zeta g / lambda^2 (TE),  g / lambda^2 (TM)
 *
 * times zeta for a magnetic dipole, less delta / sigma_v between two Ez. With D the flux, O is
 *
 *            Ex       Ey       Ez                  Hx            Hy            Hz                electrode
 *     TE     dy       -dx                          dx D / zeta   dy D / zeta   lambda^2 / zeta
 *     TM     dx D     dy D     lambda^2 / sigma_v  dy            -dx                             D
 *
 * The part of O that acts in depth is its port; the rest is at most one horizontal derivative. */
#ifndef GIEM_LAYERED_COUPLING_H
#define GIEM_LAYERED_COUPLING_H

#include "layered/mode.h"
#include "model/basis.h"

enum giem_field {
    GIEM_EX,
    GIEM_EY,
    GIEM_EZ,
    GIEM_HX,
    GIEM_HY,
    GIEM_HZ,
    GIEM_FIELDS,
    GIEM_ELECTRODE = GIEM_FIELDS,
    GIEM_EMITTERS
};

enum giem_port {
    GIEM_TE_ELECTRIC,
    GIEM_TE_MAGNETIC,
    GIEM_TE_VERTICAL,
    GIEM_TM_ELECTRIC,
    GIEM_TM_MAGNETIC,
    GIEM_TM_VERTICAL,
    GIEM_PORTS
};

struct giem_coupling {
    double sign; /* 0 where the field has no part in the mode */
    enum giem_port port;
    size_t order[2]; /* of the derivative along x and y */
};

extern const struct giem_coupling giem_couplings[GIEM_MODES][GIEM_EMITTERS];

/* The derivatives of a pair, all taken at the receiver; the port is the receiver's. */
struct giem_coupling giem_couple(enum giem_mode_name mode, size_t receiver, size_t source);

static inline enum giem_mode_name giem_port_mode(enum giem_port port)
{
    return port < GIEM_TM_ELECTRIC ? GIEM_TE : GIEM_TM;
}

static inline bool giem_port_is_flux(enum giem_port port)
{
    return port == GIEM_TE_MAGNETIC || port == GIEM_TM_ELECTRIC;
}

/* The port's factor in a slab, times the square root of K / g. */
giem_complex giem_port_factor(enum giem_port port, const struct giem_stack *stack, size_t slab, double lambda);

/* A profile is a port weighted by a polynomial over a cell's depth; a basis needs only a few. */
struct giem_profile {
    enum giem_port port;
    size_t degree;
};

enum { GIEM_MOST_PROFILES = 3 * GIEM_DEGREES };

struct giem_profiles {
    size_t count;
    struct giem_profile profile[GIEM_MOST_PROFILES];
    size_t of[GIEM_MOST_FUNCTIONS][GIEM_MODES]; /* for each function, where it has a part in the mode */
};

struct giem_profiles giem_profiles_of(const struct giem_basis *basis);

static inline struct giem_weighting giem_profile_weighting(struct giem_profile profile)
{
    return (struct giem_weighting){profile.degree, giem_port_is_flux(profile.port)};
}

#endif
