/* The readers of a case's sections. */
#ifndef GIEM_FORMATS_CASE_SECTIONS_H
#define GIEM_FORMATS_CASE_SECTIONS_H

#include "formats/case/case.h"
#include "formats/case/tree.h"
#include "formats/survey/listing.h"

#define GIEM_LEAST_CONDUCTIVITY 1e-14
#define GIEM_MOST_CONDUCTIVITY 1e10
/* m: the least that a cell, a layer or a body may measure. */
#define GIEM_SMALLEST 1e-4

/* What a case is read for. From the third on it takes the data's periods, and needs their values. */
enum giem_purpose { GIEM_TO_MODEL, GIEM_TO_COMPARE, GIEM_TO_DERIVE, GIEM_TO_INVERT, GIEM_TO_SHOW, GIEM_TO_SHOW_ALL };

/* One that moves with a source. They are the last sites, in the order of their sources. */
struct giem_receiver {
    size_t source;
    const char *name; /* the tree owns it */
    double point[3];
    struct giem_altitude altitude;
};

struct giem_reading {
    struct giem_tree tree;
    struct giem_case *job;
    double surface;  /* z of the surface in an imported model's coordinates */
    bool has_ground; /* so z may be negative in the rock */
    bool has_origin;
    struct giem_place frame_place; /* where the origin or the crs is given */
    enum giem_purpose purpose;
    bool basis_given;
    bool names_staggered;           /* the case itself does */
    char *record;                   /* of the grid, from a model that giem-invert wrote; or NULL */
    struct giem_altitude *altitude; /* of each site */
    struct giem_choice_of_data choice;
    struct giem_altitude *source_altitude;
    size_t receivers;
    struct giem_receiver *receiver;
};

static inline bool giem_needs_data(const struct giem_reading *reading) { return reading->purpose >= GIEM_TO_DERIVE; }

void giem_read_background(struct giem_reading *reading, const struct giem_node *node);
void giem_read_bodies(struct giem_reading *reading, const struct giem_node *node);
/* The keys operator, basis, degree and refine. */
void giem_read_scheme(struct giem_grid_wish *wish, const struct giem_node *grid);
void giem_read_wish(struct giem_reading *reading, const struct giem_node *node);
/* A model is read before the grid. It is set into the earth after that, because the grid may take it cell for cell. */
void giem_read_import(struct giem_reading *reading, const struct giem_node *node);
void giem_embed_import(struct giem_reading *reading, const struct giem_node *node);
/* Forgets the given cells, without freeing them. */
void giem_open_cells(struct giem_grid_wish *wish);
/* Gives the case the grid of an inversion: to make one, or to run the model that one made. */
void giem_take_inversion_grid(struct giem_reading *reading, const struct giem_node *root);
void giem_read_source_list(struct giem_reading *reading, const struct giem_node *node);

/* One place of a source that moves. */
struct giem_position {
    const char *name; /* from a table, or NULL; the tree owns it */
    double point[3];
    double heading, turn; /* degrees: of the way ahead, and by which the source is turned */
    struct giem_altitude altitude;
};

/* From the key line or table of a source. Returns their number. */
size_t giem_read_positions(struct giem_reading *reading, const struct giem_node *source,
                           struct giem_position **positions);

/* The key offsets, and the receivers. It drops the sources and sites that are in no pair, so all must be placed. */
void giem_read_pairs(struct giem_reading *reading, const struct giem_node *root);
/* The keys measure and noise_floor. */
void giem_read_recording_keys(struct giem_case *job, const struct giem_node *root);
/* The keys times, gates, waveform, filters and system; after the sources. */
void giem_read_instrument_keys(struct giem_reading *reading, const struct giem_node *root);
/* {from, to, count} or {from, to, per_decade}. Returns the number of values. */
size_t giem_read_range(const struct giem_node *node, size_t most, double **values);

/* The keys origin and crs. */
void giem_read_frame(struct giem_reading *reading, const struct giem_node *root);
/* Sites, periods, origin and tipper base, which may all come from one file. */
void giem_read_survey(struct giem_reading *reading, const struct giem_node *root);

/* A file, a folder or a pattern. */
void giem_read_files(struct giem_reading *reading, struct giem_listing *listing, const struct giem_node *node);

void giem_read_inversion(struct giem_reading *reading, const struct giem_node *node);
/* nan where the map does not have the key. */
double giem_read_floor(const struct giem_node *map, const char *key);
/* The keys exclude and floors, after the key inversion. */
void giem_read_choice(struct giem_reading *reading, const struct giem_node *root);
/* Warns of a rule that has met no data. */
void giem_check_choice(const struct giem_choice_of_data *choice, const struct giem_listing *listing);
/* Lists the sites, and the periods unless the listing has some. */
void giem_read_data(struct giem_reading *reading, struct giem_listing *listing, const struct giem_node *node);
/* The layers of a case that gives none, and the checks of the data's sites against the mesh. */
void giem_settle_data(struct giem_reading *reading, const struct giem_node *node);

/* The key z, or minus the key height, or 0. */
double giem_read_depth(const struct giem_node *map);
/* The keys of a rock, in a map of one. */
struct giem_material giem_read_material(const struct giem_node *map);

/* The sea comes before the model, which may hold it. The topography comes after the survey, and places that on itself.
 */
void giem_read_sea(struct giem_reading *reading, const struct giem_node *node);
void giem_read_ground(struct giem_reading *reading, const struct giem_node *root);
void giem_place_survey(struct giem_reading *reading);

/* Decides whether the grid is draped, and refuses what the staggered grid cannot do. */
void giem_settle_operator(const struct giem_reading *reading);
/* Refuses sites outside a staggered grid that is not draped. */
void giem_require_staggered_grid(const struct giem_case *job, const struct giem_grid *grid);

bool giem_is_deck(const struct giem_node *root);
void giem_read_deck(struct giem_reading *reading, const struct giem_node *root);

/* Shared by the case and the deck. */
void giem_read_interfaces(struct giem_layers *layers, size_t count, const struct giem_node *thickness,
                          struct giem_place otherwise);
/* Edges in z may be negative; the caller judges that. */
void giem_read_edges(struct giem_grid *grid, size_t axis, const struct giem_node *list);

#endif
