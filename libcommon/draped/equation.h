/* The integral equation on the draped grid. It is that of staggered/equation.h, with the Green's function G of the grid
 * before it was moved, and with the move as one more excess current:
 *
 *     W (V - G (g - gb) V - G curl^T (nu - nu_b) curl V / (i omega mu)) = W G I.
 *
 * The air is moved too, so its edges are unknowns. The unknowns x are W V, as [source][y][x][axis][z].
 *
 * All of it is for a team of one, and for a pair of sources in double precision. */
#ifndef GIEM_DRAPED_EQUATION_H
#define GIEM_DRAPED_EQUATION_H

#include "draped/currents.h"
#include "staggered/radiator.h"

/* What many solves share. */
struct giem_draped_equation {
    const struct giem_elements *elements;
    const struct giem_staggered_spectra *spectra;
    double period;
    struct giem_yee yee;
    size_t length;                          /* of one source's unknowns */
    struct giem_conduction real, imaginary; /* the second has no cells unless some rock is polarisable */
    struct giem_bending bending;
    double *host;         /* [axis][z]: gb is this times giem_column_shape */
    double *weight[3][2]; /* [axis][for edges across it, along it][index]: W is the product of three; 0 in a wall */
};

/* Borrows all three. */
struct giem_draped_equation *giem_draped_equation_plan(const struct giem_anomaly *anomaly,
                                                       const struct giem_elements *elements,
                                                       const struct giem_staggered_spectra *spectra);
void giem_draped_equation_free(struct giem_draped_equation *equation);

/* What one solve needs for itself: two fields, which any of the functions below may overwrite. */
struct giem_draped_work {
    const struct giem_draped_equation *equation;
    struct giem_radiator *radiator;
    giem_lanes *voltage, *current;
};

struct giem_draped_work giem_draped_work_for(const struct giem_draped_equation *equation);
void giem_draped_work_free(struct giem_draped_work *work);

/* From the unknowns to the work's voltages, and back. */
void giem_unknowns_to_work(const struct giem_draped_work *work, const giem_complex *x, size_t sources);
void giem_unknowns_from_work(const struct giem_draped_work *work, giem_complex *x, size_t sources);

/* Sets the work's currents to -gb times its voltages. */
void giem_take_host_currents(const struct giem_draped_work *work);

/* Replaces a field of currents and imbalances by the voltages that they give in the host. */
void giem_radiate_field(struct giem_radiator *radiator, const struct giem_grid *grid, giem_lanes *field);

/* The left side of the equation. */
void giem_draped_apply(const struct giem_draped_work *work, const giem_complex *x, giem_complex *y, size_t sources);

/* Between a field of voltages and a pair of solutions. Those are [source][cell][axis], and hold each edge's voltage
 * over its length before the move. */
void giem_voltages_of_solution(const struct giem_grid *grid, const giem_complex *solution, size_t sources,
                               giem_lanes *voltage);
void giem_solution_of_voltages(const struct giem_grid *grid, const giem_lanes *voltage, giem_complex *solution,
                               size_t sources);

#endif
