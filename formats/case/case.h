/* A case: all that the user says of one job. See giem-case(5). */
#ifndef GIEM_FORMATS_CASE_CASE_H
#define GIEM_FORMATS_CASE_CASE_H

#include "design/design.h"
#include "formats/foreign/modem_covariance.h"
#include "formats/netcdf/data_file.h"
#include "formats/text/text.h"
#include "inverse/objective.h"
#include "model/survey.h"
#include "solve/settings.h"
#include "transient/band.h"

enum { GIEM_MOST_LAYERS = 2000, GIEM_MOST_BODIES = 20000, GIEM_MOST_VERTICES = 10000, GIEM_MOST_SOURCES = 20000 };

#define GIEM_MOST_CELLS 4e9

/* How a model's file became the earth's cube. */
struct giem_import {
    size_t layers;  /* with those of air, which the cube has dropped; 0 where the case has no model */
    double *edge;   /* of those layers, in the file's own z */
    double surface; /* the file's z of the cube's z = 0 */
    bool continues, gives_layers;
    bool gives_grid; /* giem-invert wrote it, and the case takes the grid that it records */
};

/* The keys data and inversion. */
struct giem_inversion_wish {
    struct giem_inversion_settings settings;
    struct giem_floors floors; /* nan where none is given */
    double smoothing[3];
    char *covariance; /* its file, or NULL */
    size_t covariance_line;
    bool layered_start;
    struct giem_data data; /* giem_case_read leaves them out */
    size_t interpolated;
    bool every_period;     /* as struct giem_measured has it */
    double *elevation;     /* likewise */
    char *template;        /* the one ModEM file whose rows are the data, or NULL */
    bool starts_from_data; /* the case has neither a background nor a model */
};

struct giem_case {
    const char *path;
    struct giem_earth earth;
    struct giem_import import;
    struct giem_grid_wish wish;
    struct giem_sources sources;
    struct giem_sites sites;
    size_t periods;
    double *period;
    struct giem_instrument instrument; /* of a transient; its periods are then those of the band */
    struct giem_time_band band;
    struct giem_settings settings;
    bool tolerance_given, accuracy_given;
    struct giem_inversion_wish inversion;
    size_t grid_line;
    bool is_deck;
    bool gives_ground; /* by the key topography or sea */
};

/* Reads a case or a GIEM2G deck, and the files that it names. Borrows the path. */
struct giem_case giem_case_read(const char *path);
/* Likewise, with those of its data that can be compared with responses, at the periods that an inversion takes. */
struct giem_case giem_case_to_compare(const char *path);
/* For giem-sens, and for giem-invert. The path may also be that of the data alone: a file or a folder. */
struct giem_case giem_case_to_derive(const char *path);
struct giem_case giem_case_to_invert(const char *path);
/* For giem-data. The data alone always give every period. */
struct giem_case giem_case_to_show(const char *path, bool every_period);
/* Borrows all from the case. */
struct giem_measured giem_case_measured(const struct giem_case *job);
void giem_case_free(struct giem_case *job);

/* The mesh of the parameters, with the case's conductivities: the model's own, or the given grid, or a designed one. */
struct giem_parameter_mesh giem_case_mesh(const struct giem_case *job);
/* Borrows both. */
struct giem_sensing giem_case_sensing(const struct giem_case *job, const struct giem_parameter_mesh *mesh);
/* The grid of an inversion on that mesh; it owns nothing. Refuses one that cannot be, and warns of its ends. */
struct giem_grid_wish giem_case_inversion_grid(const struct giem_case *job, const struct giem_parameter_mesh *mesh);
/* That grid as its model's files record it. */
char *giem_record_of_grid(const struct giem_grid_wish *wish);
/* m: how far the mesh ends short of where the walls of a staggered grid should be. */
double giem_case_margin(const struct giem_case *job, const struct giem_parameter_mesh *mesh);
/* As the case gives it, by its file or its smoothing. */
struct giem_modem_covariance giem_case_modem_covariance(const struct giem_case *job, const size_t cells[3]);
/* That, with the air and the sea fixed. */
struct giem_covariance giem_case_covariance(const struct giem_case *job, const struct giem_parameter_mesh *mesh);

/* What a tool takes of each rank's memory beside the solves. */
struct giem_needs {
    double reserved; /* bytes */
    bool keeps_solutions;
};

/* Collective. Refuses solves that cannot fit, with the number of ranks that would. A dry run first prints what they
 * take.
 */
struct giem_demand giem_require_room(const struct giem_case *job, const struct giem_sensing *setup,
                                     struct giem_needs needs, bool dry_run);
void giem_print_demand(const char *what, const struct giem_demand *demand, double reserved);

static inline bool giem_case_is_mt(const struct giem_case *job)
{
    return job->sources.source[0].type == GIEM_PLANE_WAVE;
}

static inline bool giem_case_is_transient(const struct giem_case *job) { return job->instrument.gates > 0; }

/* Replaces the band, and the periods with it. */
void giem_case_take_band(struct giem_case *job, const struct giem_time_band *band);

/* Whether it is MT, or has one or two grounded sources and all its sites on dry ground, as CSAMT has. */
bool giem_case_has_impedance(const struct giem_case *job);

static inline bool giem_case_is_staggered(const struct giem_case *job)
{
    return job->wish.given.method == GIEM_STAGGERED;
}

/* A transient has one design for all its periods. */
static inline struct giem_design giem_case_design(const struct giem_case *job, double period)
{
    struct giem_design design = {&job->earth, &job->wish, &job->sources,        &job->sites, period,
                                 0,           0,          &job->sites.recording};
    if (!giem_case_is_transient(job)) return design;
    design.period = giem_band_shortest(&job->band);
    design.recording = &job->instrument.recording;
    design.longest = giem_band_longest(&job->band);
    return design;
}

/* The most cells that a grid is refined to. Unless the case asks for an accuracy, a transient's frequencies share them.
 */
double giem_case_budget(const struct giem_case *job);

/* The grid of one period, at a level if it has levels; refuses one past the limits or short of the bodies. */
struct giem_grid giem_case_grid(const struct giem_case *job, double period, size_t level);

/* Refuses sources in the bodies' cells. */
void giem_case_check_sources(const struct giem_case *job, const struct giem_grid *grid, double period);

/* Warns where the grid is too coarse for the period. */
void giem_case_check_grid(const struct giem_case *job, const struct giem_grid *grid, double period);

/* Warns where a staggered grid ends with an imported mesh, and its walls or its bottom are near enough to matter. */
void giem_case_check_ends(const struct giem_case *job, const struct giem_grid *grid);

/* Warns of a site in a cell that is part one rock and part another. */
void giem_case_check_cut_cells(const struct giem_case *job, const struct giem_grid *grid);

/* Warns of sites that all coincide, or lie far outside the model. */
void giem_case_check_whereabouts(const struct giem_case *job);
/* Warns of what the physics does not cover, and of a site on a source; refuses that where every pair is needed. */
void giem_case_check_survey(const struct giem_case *job, bool needs_all);

#endif
