/* A case: all that the user says of one job. See giem-case(5). */
#ifndef GIEM_FORMATS_CASE_CASE_H
#define GIEM_FORMATS_CASE_CASE_H

#include "design/design.h"
#include "formats/text/text.h"
#include "model/survey.h"
#include "solve/settings.h"

enum { GIEM_MOST_LAYERS = 2000, GIEM_MOST_BODIES = 20000, GIEM_MOST_VERTICES = 10000, GIEM_MOST_SOURCES = 20000 };

#define GIEM_MOST_CELLS 4e9

struct giem_case {
    const char *path;
    struct giem_earth earth;
    struct giem_grid_wish wish;
    struct giem_sources sources;
    struct giem_sites sites;
    size_t periods;
    double *period;
    struct giem_settings settings;
    size_t grid_line;
    bool is_deck;
};

/* Reads a case or a GIEM2G deck, and the files that it names. Borrows the path. */
struct giem_case giem_case_read(const char *path);
void giem_case_free(struct giem_case *job);

static inline bool giem_case_is_mt(const struct giem_case *job)
{
    return job->sources.source[0].type == GIEM_PLANE_WAVE;
}

static inline struct giem_design giem_case_design(const struct giem_case *job, double period)
{
    return (struct giem_design){&job->earth, &job->wish, &job->sources, &job->sites, period, 0};
}

/* The grid of one period, at a level if it has levels; refuses one past the limits or short of the bodies. */
struct giem_grid giem_case_grid(const struct giem_case *job, double period, size_t level);

/* Refuses sources in the bodies' cells. */
void giem_case_check_sources(const struct giem_case *job, const struct giem_grid *grid, double period);

/* Warns where the grid is too coarse for the period. */
void giem_case_check_grid(const struct giem_case *job, const struct giem_grid *grid, double period);

/* Warns of a site in a cell that is part one rock and part another. */
void giem_case_check_cut_cells(const struct giem_case *job, const struct giem_grid *grid);

/* Warns of sites that all coincide, or lie far outside the model. */
void giem_case_check_whereabouts(const struct giem_case *job);
/* Refuses sites on sources, and warns of what the physics does not cover. */
void giem_case_check_survey(const struct giem_case *job);

#endif
