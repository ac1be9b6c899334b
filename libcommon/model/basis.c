#include "model/basis.h"

#include <strings.h>

static const struct giem_function functions[GIEM_MOST_FUNCTIONS] = {
    {0, {0, 0, 0}}, {1, {0, 0, 0}}, {2, {0, 0, 0}}, {0, {1, 0, 0}}, {1, {0, 1, 0}}, {2, {0, 0, 1}},
};

const struct giem_basis giem_constant_basis = {"constant", 3, functions};
const struct giem_basis giem_linear_basis = {"linear", 6, functions};
const struct giem_basis giem_edge_basis = {"edge", 3, functions};

const struct giem_basis *giem_basis_named(const char *name)
{
    static const struct giem_basis *const known[] = {&giem_constant_basis, &giem_linear_basis, &giem_edge_basis};
    for (size_t i = 0; i < GIEM_COUNT(known); i++)
        if (strcasecmp(name, known[i]->name) == 0) return known[i];
    return NULL;
}

const double *giem_overlap(size_t a, size_t b)
{
    static const double cubic[GIEM_DEGREES][GIEM_DEGREES][4] = {
        {{1, -1, 0, 0}, {0, -GIEM_ROOT3, GIEM_ROOT3, 0}},
        {{0, GIEM_ROOT3, -GIEM_ROOT3, 0}, {1, -3, 0, 2}},
    };
    return cubic[a][b];
}
