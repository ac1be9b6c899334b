/* The search space of GMRES in its "simpler" form (Walker and Zhou 1994; Jiranek, Rozloznik and Gutknecht 2008):
 *
 *     A M D = C R,
 *
 * with M the preconditioner, D the directions, C orthonormal and R triangular. The directions are the residuals of the
 * steps before. They are not stored: each is the last residual plus what later steps took from it, so a short recipe
 * of numbers gives it back. */
#ifndef GIEM_KRYLOV_SPACE_H
#define GIEM_KRYLOV_SPACE_H

#include "krylov/vectors.h"

/* A space takes this many sets of residuals, and then starts afresh. */
enum { GIEM_MOST_RESIDUAL_SETS = 4 };

struct giem_space {
    size_t sources, capacity;
    struct giem_vectors images;    /* C; its count is that in use. In single precision they are packed */
    struct giem_vectors residuals; /* the last `sources` of them are being reduced; the others serve the recipes */
    size_t last_added;
    giem_complex *triangle;   /* R as [column][capacity] */
    giem_complex *recipe;     /* [column][capacity + every residual]: its direction, from C and the residuals */
    giem_complex *projection; /* [source][capacity]: what was taken from the residual since the last correction */
    double *step_norm;        /* [column]: of M times its direction */
};

struct giem_space giem_space_new(size_t sources, size_t steps, size_t length, bool single);
void giem_space_free(struct giem_space *space);
void giem_space_clear(struct giem_space *space);
bool giem_space_is_full(const struct giem_space *space);

/* Collective. Takes up new residuals, each times its factor, and removes what the space can explain of them. */
void giem_space_start(struct giem_space *space, const double *factor, struct giem_vectors residuals);
struct giem_vectors giem_space_residuals(const struct giem_space *space);

/* What a source gives to the next step. */
enum giem_lead { GIEM_NO_LEAD, GIEM_FROM_RESIDUAL, GIEM_FROM_IMAGE };

/* Collective. Writes orthonormal directions, and returns how many. `norm` is that of each residual. */
size_t giem_space_directions(struct giem_space *space, const enum giem_lead *lead, const double *norm,
                             struct giem_vectors directions);

/* Where the images of those directions must be written. */
struct giem_vectors giem_space_next_images(const struct giem_space *space, size_t count);

/* Collective. Takes in the images, less those that add nothing, and reduces the residuals: by the new images, or by
 * all. */
void giem_space_extend(struct giem_space *space, size_t count, const double *step_norm, bool by_all);

/* For each source, how far its residual may be from the true one. Each step adds the operator's relative rounding of
 * it, and the packing's of its image. */
void giem_space_noise(const struct giem_space *space, double rounding, double *noise);

/* Writes D y, where M D y is what the unknowns have gained since the last call. */
void giem_space_take_correction(struct giem_space *space, struct giem_vectors correction);
/* In its place, for a caller that has kept M D: writes M D y. */
void giem_space_combine_steps(struct giem_space *space, struct giem_vectors steps, struct giem_vectors gain);

#endif
