#include "fields/extrapolation.h"

#include "support/memory.h"

/* In cells. A thinner body is averaged by another rule on the levels before (model/faces.h), and its error is uneven.
 */
#define THICK_ENOUGH 12.0
/* However well the results agree, this part of the step is taken to be in doubt. */
#define DOUBT_OF_STEP 0.25

static double thickness_in_widest_cells(const struct giem_body *body, const struct giem_grid *grid)
{
    double widest[3] = {0, 0, 0};
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t i = 0; i < grid->cells[axis]; i++) {
            const double centre = giem_centre(grid, axis, i);
            if (centre > body->bounds.low[axis] && centre < body->bounds.high[axis])
                widest[axis] = fmax(widest[axis], giem_width(grid, axis, i));
        }
    return widest[0] * widest[1] * widest[2] > 0 ? giem_body_thickness_in(body, widest) : 0;
}

bool giem_order_is_known(const struct giem_earth *shapes, const struct giem_anomaly *anomaly)
{
    if (giem_has_relief(&anomaly->ground) || !giem_earth_has_oblique_body(shapes)) return false;
    for (size_t b = 0; b < shapes->bodies; b++)
        if (!giem_body_follows_axes(&shapes->body[b]) &&
            thickness_in_widest_cells(&shapes->body[b], &anomaly->grid) < THICK_ENOUGH)
            return false;
    return true;
}

struct giem_extrapolation giem_extrapolate(const giem_complex *fine, giem_complex *const change[GIEM_KEPT_CHANGES],
                                           size_t count)
{
    struct giem_extrapolation extrapolation = {0};
    for (size_t level = 0; level < GIEM_KEPT_CHANGES; level++)
        extrapolation.from_level[level] = GIEM_NEW(giem_complex, count);
    for (size_t i = 0; i < count; i++) {
        giem_complex on_grid = fine[i];
        for (size_t level = 0; level < GIEM_KEPT_CHANGES; level++) {
            extrapolation.from_level[level][i] = on_grid + change[level][i] / (GIEM_LEVEL_RATIO - 1);
            on_grid -= change[level][i];
        }
    }
    return extrapolation;
}

void giem_extrapolation_free(struct giem_extrapolation *extrapolation)
{
    for (size_t level = 0; level < GIEM_KEPT_CHANGES; level++) free(extrapolation->from_level[level]);
}

double giem_error_of_extrapolation(double last, double before, double step)
{
    if (isnan(last + before + step)) return NAN;
    return fmax(GIEM_SAFETY_IF_OBLIQUE * fmax(last, before / GIEM_LEVEL_RATIO), DOUBT_OF_STEP * step);
}
