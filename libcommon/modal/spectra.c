#include "modal/spectra.h"

#include "support/memory.h"

/* A part of the current: its profile among the vertical integrals, and what its horizontal derivative becomes. */
struct part {
    size_t profile;
    double scale; /* 0 where the basis lacks the part */
};

static struct part part_of(const struct giem_profiles *profiles, enum giem_port port, size_t degree, double scale)
{
    for (size_t p = 0; p < profiles->count; p++)
        if (profiles->profile[p].port == port && profiles->profile[p].degree == degree) return (struct part){p, scale};
    return (struct part){0, 0};
}

static void fill_factors(const struct giem_vint *vint, size_t m, size_t k, giem_complex factor[GIEM_FACTORS])
{
    const size_t nz = vint->nz, count = vint->profiles.count;
    const double lambda = giem_lambda(&vint->sampling, m);
    const giem_complex *upper = vint->upper + m * count * nz + k, *lower = vint->lower + m * count * nz + k;
    const giem_complex *self = vint->self + m * count * count * nz + k, *theta = vint->theta + m * GIEM_MODES * nz + k;
    /* The derivative of u is k w, and that of w is -k u. */
    const struct part te = part_of(&vint->profiles, GIEM_TE_ELECTRIC, 0, lambda);
    const struct part tm[GIEM_TM_PARTS] = {part_of(&vint->profiles, GIEM_TM_ELECTRIC, 0, -lambda),
                                           part_of(&vint->profiles, GIEM_TM_VERTICAL, 0, 1),
                                           part_of(&vint->profiles, GIEM_TM_VERTICAL, 1, 1)};
    factor[GIEM_TE_THETA] = theta[GIEM_TE * nz];
    factor[GIEM_TE_UPPER] = te.scale * upper[te.profile * nz];
    factor[GIEM_TE_LOWER] = te.scale * lower[te.profile * nz];
    factor[GIEM_TE_SELF] = te.scale * te.scale * self[(te.profile * count + te.profile) * nz];
    factor[GIEM_TM_THETA] = theta[GIEM_TM * nz];
    for (size_t p = 0; p < GIEM_TM_PARTS; p++) {
        factor[GIEM_TM_UPPER + p] = tm[p].scale * upper[tm[p].profile * nz];
        factor[GIEM_TM_LOWER + p] = tm[p].scale * lower[tm[p].profile * nz];
        for (size_t q = 0; q <= p; q++)
            factor[giem_tm_self(p, q)] = tm[p].scale * tm[q].scale * self[(tm[p].profile * count + tm[q].profile) * nz];
    }
}

struct giem_modal_spectra giem_modal_spectra_of(const struct giem_lateral lateral[2], const struct giem_vint *vint)
{
    const struct giem_modal_spectra spectra = {
        .lateral = {giem_lateral_copy(&lateral[0]), giem_lateral_copy(&lateral[1])},
        .sampling = vint->sampling,
        .nz = vint->nz,
        .factor = GIEM_NEW(giem_complex, vint->sampling.count * vint->nz * GIEM_FACTORS)};
    for (size_t m = 0; m < vint->sampling.count; m++)
        for (size_t k = 0; k < vint->nz; k++)
            fill_factors(vint, m, k, spectra.factor + (m * vint->nz + k) * GIEM_FACTORS);
    return spectra;
}

void giem_modal_spectra_free(struct giem_modal_spectra *spectra)
{
    giem_lateral_free(&spectra->lateral[0]);
    giem_lateral_free(&spectra->lateral[1]);
    free(spectra->factor);
}
