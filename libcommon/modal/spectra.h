/* The spectra of the operator by modes, in factored form.
 *
 * At one pair of lateral modes, with lambda = hypot(kx, ky), the current has a part across (kx, ky), which drives the
 * TE mode, and three parts that drive the TM mode: along (kx, ky), the vertical mean and the vertical slope. Between
 * layers n < m the operator is upper(n) * theta(n + 1) ... theta(m - 1) * lower(m), and within one layer it is self(n).
 * These factors are smooth in ln(lambda), so a short table serves every pair of modes.
 *
 * They give the total current, which is free of divergence at any degree of the modes, and not the field:
 * T + 2 Re(sigma_b) / sigma_b in place of T. */
#ifndef GIEM_MODAL_SPECTRA_H
#define GIEM_MODAL_SPECTRA_H

#include "layered/vint.h"
#include "modal/lateral.h"

enum { GIEM_TM_PARTS = 3 };

enum giem_factor {
    GIEM_TE_THETA,
    GIEM_TE_UPPER,
    GIEM_TE_LOWER,
    GIEM_TE_SELF,
    GIEM_TM_THETA,
    GIEM_TM_UPPER,                                 /* one for each part */
    GIEM_TM_LOWER = GIEM_TM_UPPER + GIEM_TM_PARTS, /* likewise */
    GIEM_TM_SELF = GIEM_TM_LOWER + GIEM_TM_PARTS,  /* one for each pair of parts: see giem_tm_self */
    GIEM_FACTORS = GIEM_TM_SELF + GIEM_TM_PARTS * (GIEM_TM_PARTS + 1) / 2
};

static inline size_t giem_tm_self(size_t p, size_t q)
{
    return GIEM_TM_SELF + (p > q ? p * (p + 1) / 2 + q : q * (q + 1) / 2 + p);
}

struct giem_modal_spectra {
    struct giem_lateral lateral[2];
    struct giem_sampling sampling;
    size_t nz;
    giem_complex *factor; /* [lambda][z][factor] */
};

/* Copies the lateral modes. */
struct giem_modal_spectra giem_modal_spectra_of(const struct giem_lateral lateral[2], const struct giem_vint *vint);
void giem_modal_spectra_free(struct giem_modal_spectra *spectra);

#endif
