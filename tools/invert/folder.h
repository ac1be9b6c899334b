/* The files that an inversion leaves in its folder. All is collective. */
#ifndef GIEM_TOOLS_INVERT_FOLDER_H
#define GIEM_TOOLS_INVERT_FOLDER_H

#include "formats/case/case.h"
#include "inverse/inversion.h"

struct giem_inversion_folder {
    const char *path;
    const struct giem_case *job;
    const struct giem_inverse_problem *problem;
    bool plots;
    double rms; /* of the model that it holds */
    size_t outliers;
};

/* Goes on from the folder's state, unless `afresh`. Refuses the state of another inversion. */
struct giem_course giem_take_up_folder(const struct giem_inversion_folder *folder, bool afresh);

/* As struct giem_inversion_hooks takes them, with the folder for their context. */
void giem_save_iteration(void *context, const struct giem_course *course, const struct giem_inverse *inverse);
void giem_save_result(void *context, const struct giem_course *course, const struct giem_inverse *best);

#endif
