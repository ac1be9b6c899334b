/* The solutions that are searched for together, and the record of that search. */
#ifndef GIEM_SOLVE_BLOCK_H
#define GIEM_SOLVE_BLOCK_H

#include "krylov/gmres.h"
#include "model/survey.h"
#include "solve/settings.h"

/* The relative residual after each product. */
struct giem_history {
    size_t iterations;
    double *residual; /* [iteration][GIEM_SOURCE_BLOCK] */
};

void giem_history_add(struct giem_history *history, const double *residual, size_t sources);

/* A solve from a good guess, or for a few digits, seldom takes more steps than this. */
enum { GIEM_STEPS_OF_SHORT_SOLVE = 12 };

struct giem_block_solution {
    const struct giem_source *sources;
    size_t count;
    giem_complex *field; /* the coefficients of E, as [source][cell][function] */
    double tolerance;    /* for derivatives, in place of the settings' own; else 0 */
    bool guessed;        /* the field holds a first guess */
    bool is_short;       /* it is such a solve, so saving one step is worth some memory */
    struct giem_history history;
    /* Asked after each product; a save then finds the field up to date. */
    enum giem_gmres_request (*poll)(void *context);
    void (*save)(void *context, const struct giem_block_solution *block);
    void *context;
};

/* The largest of the block's last residuals. Before the first product it is 1, as for a field of 0. */
double giem_last_residual(const struct giem_block_solution *block);

/* Adds a product's residuals to the history and shows them, unless the period is 0. Returns the poll's answer. */
enum giem_gmres_request giem_block_record(struct giem_block_solution *block, const double *residual, bool exact,
                                          double period);

#endif
