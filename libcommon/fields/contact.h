/* Sites in or beside active cells, where the integral for E is singular at the cells' edges.
 * There E is interpolated between points inside cells of like conductivity. */
#ifndef GIEM_FIELDS_CONTACT_H
#define GIEM_FIELDS_CONTACT_H

#include "model/anomaly.h"

struct giem_contact {
    bool touches;
    bool inside;         /* in the body, and not merely on or near its face */
    bool on_conductor;   /* on the ground, and the cell beneath conducts far better than its background */
    size_t cell[3];      /* the active cell that the site touches */
    double conductivity; /* the size of that cell's, along x */
    uint64_t similar;    /* a bit for each of the 27 cells around it that conduct as it does */
};

/* Collective. Points are [point][axis]. */
struct giem_contact *giem_find_contacts(const struct giem_anomaly *anomaly, const double *points, size_t count);

/* Whether the site is on the side of its cell, with other rock beyond. */
bool giem_is_on_contact(const struct giem_grid *grid, const struct giem_contact *contact, const double point[3]);

struct giem_stencil {
    size_t count;
    size_t cell[4][3];
    double point[4][3], weight[4];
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
