/* The integral equation on the staggered grid. With V the edges' voltages, g their conductances, gb those of the host,
 * and G the host's Green's function (radiator.h):
 *
 *     W (V - G (g - gb) V) = W G I.
 *
 * It has exactly the solution of the finite-volume equation with the source I, whatever the host. Only the grid's own
 * layers hold unknowns, since the air equals its host. The weight W makes the square of a residual the heat that it
 * would give in the host.
 *
 * The unknowns x are W times the horizontal voltages, and for each vertical edge W times the sum of its voltage and of
 * the imbalance of g V over gb. In a conductor Kirchhoff's law then decides the vertical voltage, so rounding x makes
 * no charge; in a resistor the voltage is kept. Vectors are [source][y][x][axis][z], for at most a pair of sources. A
 * field is E in V/m, as [source][cell][axis]. */
#ifndef GIEM_STAGGERED_EQUATION_H
#define GIEM_STAGGERED_EQUATION_H

#include "model/anomaly.h"
#include "staggered/radiator.h"

struct giem_edge_equation {
    const struct giem_anomaly *anomaly;
    struct giem_yee yee;
    size_t row_length, length; /* of one source */
    giem_complex *conductance; /* [y][x][axis][z], from the row before this rank's first */
    double *host[3];           /* [z]: gb is this times giem_column_shape */
    double *layer_weight[3];   /* [z]: W is this times giem_column_weight */
    double *over_layer_weight[3];
    double *weight[2][2];      /* [x, y][for edges across it, along it]: giem_column_weight is the product of two */
    double *over_weight[2][2]; /* both are 0 in a wall */
    bool polarisable;          /* some conductances are complex */
    struct giem_radiator *radiator;
    char *halo; /* one row of a pair going out, and one coming in */
};

/* Collective, as are all below. Borrows both; without spectra it only has the conductances. */
struct giem_edge_equation *giem_edge_equation_plan(const struct giem_anomaly *anomaly,
                                                   const struct giem_staggered_spectra *spectra);
/* Takes up the conductivities that the anomaly has now. */
void giem_edge_equation_update(struct giem_edge_equation *equation);
void giem_edge_equation_free(struct giem_edge_equation *equation);

static inline double giem_column_weight(const struct giem_edge_equation *equation, size_t axis, size_t i, size_t j)
{
    return equation->weight[0][axis == 0][i] * equation->weight[1][axis == 1][j];
}

static inline double giem_over_column_weight(const struct giem_edge_equation *equation, size_t axis, size_t i, size_t j)
{
    return equation->over_weight[0][axis == 0][i] * equation->over_weight[1][axis == 1][j];
}

/* Of one of this rank's rows. */
static inline const giem_complex *giem_conductances_in(const struct giem_edge_equation *equation, size_t own_row)
{
    return equation->conductance + (own_row + 1) * equation->row_length;
}

/* Each edge takes a quarter of each of its four cells. This is one such quarter's conductance. */
giem_complex giem_quarter_of(const struct giem_edge_equation *equation, const struct giem_cell *cell, size_t axis);

/* The left side of the equation. */
void giem_edge_equation_apply(const struct giem_edge_equation *equation, const void *x, void *y, size_t sources,
                              bool single);

/* Replaces currents on all edges (giem_edge_values) by the voltages that they give in the host, together with the
 * excess currents of the pair of unknowns x, unless that is NULL. */
void giem_radiate_all(const struct giem_edge_equation *equation, const giem_complex *x, giem_lanes *values);

/* From the voltages on all edges to a pair of vectors: W times those of the grid's layers. */
void giem_weigh_voltages(const struct giem_edge_equation *equation, const giem_lanes *values, giem_complex *vectors);

/* Between a pair of fields and their unknowns. */
void giem_unknowns_of(const struct giem_edge_equation *equation, const giem_complex *field, giem_complex *x);
void giem_field_of(const struct giem_edge_equation *equation, const giem_complex *x, giem_complex *field);

/* From residuals, which are W V, to the unknowns of those same voltages: the solve without a preconditioner. */
void giem_unknowns_of_residual(const struct giem_edge_equation *equation, const void *residual, void *x, size_t sources,
                               bool single);

#endif
