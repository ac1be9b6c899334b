/* The parts of giem-invert. All is collective. */
#ifndef GIEM_TOOLS_INVERT_INVERT_H
#define GIEM_TOOLS_INVERT_INVERT_H

#include "formats/case/case.h"
#include "inverse/inversion.h"
#include "support/memory.h"

struct giem_inversion_folder {
    const char *path;
    const struct giem_case *job;
    const struct giem_inverse_problem *problem;
    bool plots;
};

static inline char *giem_path_in(const struct giem_inversion_folder *folder, const char *name)
{
    return giem_format("%s/%s", folder->path, name);
}

/* Of all that the unknowns and their misfit depend on. */
uint64_t giem_hash_of_inversion(const struct giem_inverse_problem *problem);

/* Goes on from the folder's state, if it has one. Refuses the state of another inversion. */
struct giem_course giem_resume(const struct giem_inversion_folder *folder, bool afresh);

/* Locks the folder, and refuses one whose files would replace an input. */
void giem_claim_folder(const struct giem_inversion_folder *folder);

/* As struct giem_inversion_hook takes it, with the folder for its context. */
void giem_save_iteration(void *context, const struct giem_course *course, const struct giem_inverse *inverse,
                         bool is_best);

/* What is found out about the best model at the end. */
struct giem_appraisal {
    double *sensitivity; /* of each cell */
    double finer_rms;    /* nan where that is not known */
};

void giem_save_result(const struct giem_inversion_folder *folder, const struct giem_course *course,
                      const struct giem_inverse *best, struct giem_appraisal appraisal);

/* Only inverted.nc and inverted.ws. */
void giem_save_model(const struct giem_inversion_folder *folder, const struct giem_inverse *best,
                     struct giem_appraisal appraisal);

/* For one rank. The first writes mesh.nc, and the second inverted.nc and inverted.ws. */
void giem_write_starting_model(const struct giem_inversion_folder *folder);
void giem_write_best_model(const struct giem_inversion_folder *folder, const struct giem_inverse *inverse,
                           struct giem_appraisal appraisal);

/* As giem-run gives it: of all the data, and without distortion. */
double giem_plain_rms(const struct giem_inverse *inverse);

/* Writes the start as mesh.nc, and draws it. */
void giem_show_mesh(const struct giem_inversion_folder *folder);

/* For one rank, from the folder's files. */
void giem_draw_mesh(const struct giem_inversion_folder *folder, const char *name);
void giem_draw_result(const struct giem_inversion_folder *folder, const struct giem_course *course,
                      const struct giem_measured *fitted);

/* Writes modem/, and tells its RMS. */
void giem_hand_over(const struct giem_inversion_folder *folder, const struct giem_inverse *best);

/* Moves the inverse to those unknowns. The caller frees the estimate. */
double *giem_estimate_sensitivity(struct giem_inverse *inverse, const double *x);

/* Solves the inverse's last model on finer cells, and tells what that changes. Returns the rms there. */
double giem_try_finer_cells(const struct giem_inversion_folder *folder, const struct giem_inverse *inverse);
void giem_print_finer_demand(const struct giem_inverse_problem *problem);

#endif
