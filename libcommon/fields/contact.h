/* Sites in or beside active cells, where the integral for E is singular at the cells' edges. There E is interpolated
 * between places inside cells of like conductivity. Every share here is a smooth function of the conductivities. */
#ifndef GIEM_FIELDS_CONTACT_H
#define GIEM_FIELDS_CONTACT_H

#include "model/anomaly.h"

/* One active cell that a point touches. */
struct giem_contact {
    size_t point, cell[3];
    double share;            /* of the point's E. The integral at the point itself gives what its contacts leave. */
    double inside;           /* 1 in the body, and 0 merely on or near its face */
    double on_conductor;     /* 1 on the ground, where the cell beneath conducts far better than the host */
    giem_complex sigma[3];   /* the cell's */
    double kinship[3][3][3]; /* 1 for each cell around it that conducts as it does, as [x][y][z] */
};

/* In the order of their points. */
struct giem_contacts {
    size_t count;
    struct giem_contact *contact;
};

/* Collective. Points are [point][axis]. */
struct giem_contacts giem_find_contacts(const struct giem_anomaly *anomaly, const double *points, size_t count);

/* Whether the point is on the side of its cell, with other rock beyond. */
bool giem_is_on_contact(const struct giem_grid *grid, const struct giem_contact *contact, const double point[3]);

enum { GIEM_MOST_IN_STENCIL = 9 };

struct giem_stencil {
    size_t count;
    size_t cell[GIEM_MOST_IN_STENCIL][3];
    double point[GIEM_MOST_IN_STENCIL][3], weight[GIEM_MOST_IN_STENCIL];
};

#define GIEM_AT_CENTRES 0.5

/* Interpolates to the point across the two axes other than `along`. In each cell it takes the nearest place that is
 * `margin` of the cell's width from its edges. */
struct giem_stencil giem_stencil_across(const struct giem_grid *grid, const struct giem_contact *contact,
                                        const double point[3], size_t along, double margin);

/* On the FFT's even cells the integral for E is taken at their centres. On cells of any width it is taken at the site
 * itself, unless that is near an edge: an imported cell is often so wide that E changes by a factor of two across it.
 */
struct giem_stencil giem_stencil_for_integral(const struct giem_grid *grid, const struct giem_contact *contact,
                                              const double point[3]);

#endif
