/* E at a point, as a weighted sum of the solution's coefficients around it.
 *
 * On a slope a cell is part rock and part air or sea, and neither its own E nor the integral is right at the ground.
 * But the current through a face, over the face's conductivity, is E in the better conductor of the two. So a
 * polynomial is fitted, by weighted least squares, to those values on the faces nearby that the point's own rock or sea
 * has a share of.
 *
 * The sum is linear in the solution. Its transpose is the current of a dipole at that point. */
#ifndef GIEM_FIELDS_FIT_H
#define GIEM_FIELDS_FIT_H

#include "model/anomaly.h"

/* In cells, to each side of the point's own. */
enum { GIEM_REACH_OF_FIT = 2 };

struct giem_fit_term {
    size_t unknown;   /* as [cell][function], on this rank */
    double weight[3]; /* for each component of E */
};

struct giem_fit {
    double share; /* how far it can be trusted: 0 where there are no active cells to fit to, and else mostly 1 */
    size_t terms;
    struct giem_fit_term *term;
};

/* A site takes E on each face. For a source that would be a current that jumps at the faces, whose field rings from
 * cell to cell. So a source takes the mean of E over the face's two cells, weighted as a current through that face is:
 * the voltage between their centres.
 *
 * On an imported model's stepped ground a site takes those voltages too, whatever the rocks. Its cells are wide and
 * thin, and each differs from the next, so E on a face holds only very near it.
 *
 * A solution of the second format was made with a source whose fit has a sharp limit between rocks, and needs that
 * same source. */
enum giem_fit_use { GIEM_ON_FACES, GIEM_BETWEEN_CENTRES, GIEM_AS_IN_SECOND_FORMAT };

/* Collective. For the linear basis; a point in the air gets none. */
struct giem_fit *giem_fit_points(const struct giem_anomaly *anomaly, const struct giem_stand *stands, size_t count,
                                 enum giem_fit_use use);
void giem_fits_free(struct giem_fit *fits, size_t count);

struct giem_fit_user {
    void (*take)(void *context, size_t stand, const struct giem_fit *fit);
    void *context;
};

/* Collective. Hands over the fit on faces for each stand. Fits are large, so it holds only some at a time. */
void giem_each_fit(const struct giem_anomaly *anomaly, const struct giem_stand *stands, size_t count,
                   struct giem_fit_user user);

/* The unit vector square to the ground and into it, over about one cell around the point. */
void giem_ground_normal(const struct giem_anomaly *anomaly, const double point[2], double normal[3]);

/* 1 where the sea conducts clearly better than the host in this layer of cells, so that cut cells hold its E and not
 * the rock's. It is 0 where the sea is the host. */
double giem_lead_of_sea(const struct giem_anomaly *anomaly, size_t layer);

#endif
