#include "layered/coupling.h"

const struct giem_coupling giem_couplings[GIEM_MODES][GIEM_EMITTERS] = {
    [GIEM_TE][GIEM_EX] = {1, GIEM_TE_ELECTRIC, {0, 1}},        [GIEM_TE][GIEM_EY] = {-1, GIEM_TE_ELECTRIC, {1, 0}},
    [GIEM_TE][GIEM_HX] = {1, GIEM_TE_MAGNETIC, {1, 0}},        [GIEM_TE][GIEM_HY] = {1, GIEM_TE_MAGNETIC, {0, 1}},
    [GIEM_TE][GIEM_HZ] = {1, GIEM_TE_VERTICAL, {0, 0}},        [GIEM_TM][GIEM_EX] = {1, GIEM_TM_ELECTRIC, {1, 0}},
    [GIEM_TM][GIEM_EY] = {1, GIEM_TM_ELECTRIC, {0, 1}},        [GIEM_TM][GIEM_EZ] = {1, GIEM_TM_VERTICAL, {0, 0}},
    [GIEM_TM][GIEM_HX] = {1, GIEM_TM_MAGNETIC, {0, 1}},        [GIEM_TM][GIEM_HY] = {-1, GIEM_TM_MAGNETIC, {1, 0}},
    [GIEM_TM][GIEM_ELECTRODE] = {1, GIEM_TM_ELECTRIC, {0, 0}},
};

struct giem_coupling giem_couple(enum giem_mode_name mode, size_t receiver, size_t source)
{
    struct giem_coupling pair = giem_couplings[mode][receiver];
    const struct giem_coupling *other = &giem_couplings[mode][source];
    pair.sign *= other->order[0] + other->order[1] ? -other->sign : other->sign;
    pair.order[0] += other->order[0];
    pair.order[1] += other->order[1];
    return pair;
}

giem_complex giem_port_factor(enum giem_port port, const struct giem_stack *stack, size_t slab, double lambda)
{
    const giem_complex root_zeta = sqrt(-cimag(stack->zeta) / 2) * (1 - GIEM_I);
    switch (port) {
    case GIEM_TE_ELECTRIC: return root_zeta / lambda;
    case GIEM_TE_MAGNETIC: return 1 / (root_zeta * lambda);
    case GIEM_TE_VERTICAL: return lambda / root_zeta;
    case GIEM_TM_VERTICAL: return lambda / stack->vertical[slab];
    default: return 1 / lambda;
    }
}

struct giem_profiles giem_profiles_of(const struct giem_basis *basis)
{
    struct giem_profiles profiles = {0};
    for (size_t f = 0; f < basis->count; f++)
        for (size_t mode = 0; mode < GIEM_MODES; mode++) {
            const struct giem_coupling *coupling = &giem_couplings[mode][basis->function[f].component];
            if (coupling->sign == 0) continue;
            const struct giem_profile wanted = {coupling->port, basis->function[f].degree[2]};
            size_t p = 0;
            while (p < profiles.count &&
                   (profiles.profile[p].port != wanted.port || profiles.profile[p].degree != wanted.degree))
                p++;
            if (p == profiles.count) profiles.profile[profiles.count++] = wanted;
            profiles.of[f][mode] = p;
        }
    return profiles;
}
