/* The parts of giem-run. giem-model shares those that refine a grid. */
#ifndef GIEM_TOOLS_RUN_RUN_H
#define GIEM_TOOLS_RUN_RUN_H

#include "formats/folder/plan.h"
#include "formats/netcdf/time_files.h"

#define GIEM_KEEP_CHOICES "all|solutions|results"

enum giem_keep { GIEM_KEEP_ALL, GIEM_KEEP_SOLUTIONS, GIEM_KEEP_RESULTS };

struct giem_run {
    size_t ranks, threads, jobs;
    size_t only;          /* one period's number, from 1; or 0 for all */
    const char *launcher; /* NULL for mpirun on this machine */
    double memory;        /* bytes for each rank */
    bool memory_given;
    enum giem_keep keep;
    double checkpoint; /* s */
    bool plots;
    bool keeps_grids; /* even where they have levels; and a transient keeps its frequencies */
    bool spreads;     /* the solves of each round share the threads and the memory, as many at once as fit */
};

/* Fills in what the user has left open. */
void giem_fill_defaults(struct giem_run *run, const struct giem_plan *plan);
/* The run for the solves that are still to do. */
struct giem_run giem_share_machine(const struct giem_run *run, const struct giem_plan *plan);

/* Refuses a run that cannot fit, with the number of ranks that would. With a stream, first prints what each stage
 * takes. */
void giem_forecast(const struct giem_plan *plan, const struct giem_run *run, FILE *stream);

/* Brings the folder in line with the plan. Returns whether its results still hold. */
bool giem_prepare_folder(const struct giem_plan *plan, enum giem_keep keep);

char *giem_makefile_path(void);
/* Of a file about the fit to the data. In the folder of an inversion, which has its own, it begins with "run-". */
char *giem_fit_path(const char *folder, const char *name);

/* Of a period's solve on another grid. */
struct giem_outlook {
    bool fits;     /* in memory */
    double active; /* cells */
};

struct giem_outlook giem_outlook_on(const struct giem_plan *plan, const struct giem_run *run, size_t period,
                                    const struct giem_grid *grid);

/* Whether the folder has the period's fields, on the plan's grid. */
bool giem_is_solved(const struct giem_plan *plan, size_t period);
/* Whether it has all that the refining goes by. */
bool giem_is_all_solved(const struct giem_plan *plan);
/* Renames the period's fields, so that the next ones get an estimate from them. */
void giem_keep_as_coarser(const struct giem_plan *plan, size_t period);
/* Moves each solved period that is short of the accuracy to its next level, or gives a transient more frequencies.
 * Returns whether there is more to solve. */
bool giem_refine(struct giem_plan *plan, const struct giem_run *run);

/* The largest estimate, and where it is. */
struct giem_worst {
    double error; /* infinite where no estimate has been made */
    size_t source, site, gate;
};

/* Of a period: of the impedance, or over all the sources. */
struct giem_worst giem_worst_error(const struct giem_plan *plan, size_t period);
/* Of a transient. It passes over the gates that have no estimate. */
struct giem_worst giem_worst_in_time(const struct giem_plan *plan, enum giem_time_error which);

/* Tells the grids that the refining ended on and their errors, and warns where those are too large. */
void giem_report_accuracy(const struct giem_plan *plan);

/* Prepares the folder, which must be locked, and runs Make in it, once for each level if the grid has levels. */
void giem_execute(struct giem_plan *plan, const struct giem_run *run);

bool giem_can_plot(void);

void giem_print_summary(const struct giem_plan *plan);
/* For a case with data: prints the RMS, and writes the residuals. */
void giem_report_fit(const struct giem_plan *plan);

/* The plan of the same case on the second grid, and the comparison of the two runs. */
struct giem_plan giem_second_plan(const struct giem_plan *plan, const char *folder);
void giem_report_convergence(const struct giem_plan *plan, const struct giem_plan *second);
/* The error on a grid, over the change to its second grid. */
double giem_error_over_change(const struct giem_grid *grid);

/* Refuses a name that no body has. */
void giem_require_body(const struct giem_case *job, const char *name);
/* For a plan that is solved. The second may be NULL. */
void giem_run_without(const struct giem_plan *plan, const struct giem_plan *second, const struct giem_run *run,
                      const char *name);

/* Solved plans with a body and without it. */
struct giem_twin_plans {
    const struct giem_plan *with, *without;
};
/* The second twins are those on the second grid; without one, their plan with the body is NULL. */
void giem_report_difference(struct giem_twin_plans own, struct giem_twin_plans second, const char *name, bool plots);

/* Those two reports, for a transient. */
void giem_report_convergence_in_time(const struct giem_plan *plan, const struct giem_plan *second);
void giem_report_difference_in_time(struct giem_twin_plans own, struct giem_twin_plans second, const char *name);

#endif
