#include "design/affordable.h"

#include "design/reach.h"

/* The floor under what the ground and the sources on it wish for. */
#define HIGHEST_FLOOR_OF_SURVEY 0.02
#define FLOOR_DOWN_OF_ACROSS 0.3
#define FLOOR_STEP 1.3

double giem_spaced_cells(const struct giem_grid *grid, const struct giem_spacing spacing[3], double coarsening)
{
    double cells = 1;
    for (size_t axis = 0; axis < 3; axis++)
        cells *= (double)(grid->cells[axis] ? grid->cells[axis] : giem_spaced_edges(&spacing[axis], coarsening, NULL));
    return cells;
}

double giem_raise_floor(const struct giem_grid *grid, const struct giem_design *design, struct giem_spacing spacing[3],
                        double coarsening, double budget)
{
    double finest = HUGE_VAL;
    for (size_t axis = 0; axis < 2; axis++)
        for (const struct giem_need *need = spacing[axis].need; need < spacing[axis].need + spacing[axis].needs; need++)
            if (need->yields) finest = fmin(finest, need->width);
    const struct giem_box survey = giem_survey_box(design);
    const double widest = HIGHEST_FLOOR_OF_SURVEY * giem_distance(survey.low, survey.high);
    double floor = finest;
    while (floor < widest && giem_spaced_cells(grid, spacing, coarsening) > budget) {
        floor *= FLOOR_STEP;
        spacing[0].floor = spacing[1].floor = floor;
        spacing[2].floor = FLOOR_DOWN_OF_ACROSS * floor;
    }
    return isfinite(finest) ? floor / finest : 1;
}
