/* Sources and sites. Metres; x north, y east, z down. */
#ifndef GIEM_MODEL_SURVEY_H
#define GIEM_MODEL_SURVEY_H

#include "model/frame.h"
#include "model/ground.h"

enum giem_source_type { GIEM_PLANE_WAVE, GIEM_ELECTRIC_DIPOLE, GIEM_MAGNETIC_DIPOLE, GIEM_WIRE };

struct giem_source {
    char *name;
    enum giem_source_type type;
    /* A plane wave's E at the surface (V/m) or a dipole's moment (A m, A m^2); a wire's current (A) is the first. */
    double strength[3];
    size_t points; /* none for a plane wave, one for a dipole, the vertices of a wire */
    double (*point)[3];
    double *ground;           /* its depth at each point; NULL where the case has no topography */
    size_t line;              /* in the case, or 0 */
    double in_cells;          /* the share of it that is a current in the cells of one model: see fields/embedded.h */
    bool is_of_second_format; /* so is its solution: see fields/fit.h */
};

struct giem_sources {
    size_t count;
    struct giem_source *source;
};

/* Sites that form a regular lattice, x fastest, then y. */
struct giem_lattice {
    size_t first, count[3];
};

/* The sites at which each source is measured; see pairs.h. All zero where every source is measured at every site. */
struct giem_pairs {
    size_t sources;
    size_t *first; /* for each source and one more: where its pairs begin */
    size_t *site;  /* for each pair; they rise within a source */
};

enum giem_vector { GIEM_ELECTRIC, GIEM_MAGNETIC, GIEM_MAGNETIC_RATE, GIEM_VECTORS };

/* What the receivers record, and so what an estimated error refers to. The vectors are E and H; in time they are E, B
 * and dB/dt. All zero stands for every component, with no noise. Only doubles, so that it can be hashed as it lies. */
struct giem_recording {
    double ignored[GIEM_VECTORS][3];  /* 1 for a component that is not measured */
    double noise_floor[GIEM_VECTORS]; /* for a source of unit moment */
};

struct giem_sites {
    size_t count;
    char **name;
    double (*point)[3];
    double *ground; /* as a source's */
    struct giem_frame frame;
    struct giem_lattice lattice;
    size_t base; /* one more than the site whose horizontal H the tippers take; 0 for each site's own */
    struct giem_pairs pairs;
    struct giem_recording recording;
};

/* mt-x and mt-y */
struct giem_sources giem_plane_waves(void);
enum { GIEM_DIPOLES_AT_SITE = 6 };

/* For each site, unit electric and then magnetic dipoles along x, y and z. By reciprocity their fields give the site's
 * E and H of any source. */
struct giem_sources giem_dipoles_at(const struct giem_sites *sites);
/* One site on each source's first point. */
struct giem_sites giem_sites_at(const struct giem_sources *sources);
/* Whether those dipoles are fewer than the sources, and all of the survey is in or on the ground or the sea. */
bool giem_swapping_pays(const struct giem_sources *sources, const struct giem_sites *sites,
                        const struct giem_ground *ground);
void giem_sources_free(struct giem_sources *sources);

static inline bool giem_site_is_in_air(const struct giem_sites *sites, size_t site, const struct giem_ground *ground)
{
    return sites->point[site][2] < giem_top_over(ground, sites->ground ? sites->ground[site] : 0);
}

bool giem_records_all(const struct giem_recording *recording);

/* Whether any of the vector's components is measured. */
static inline bool giem_records(const struct giem_recording *recording, enum giem_vector vector)
{
    return recording->ignored[vector][0] + recording->ignored[vector][1] + recording->ignored[vector][2] < 3;
}

/* The axis on which a typical value is largest, among those that are measured if there are any. */
size_t giem_strongest_recorded(const struct giem_recording *recording, enum giem_vector vector,
                               const double typical[3]);

/* Takes over the name. */
void giem_sites_add(struct giem_sites *sites, char *name, const double point[3]);
void giem_sites_free(struct giem_sites *sites);

double giem_distance(const double a[3], const double b[3]);

bool giem_segment_meets(const double from[3], const double to[3], const struct giem_box *box);

/* Infinite for a plane wave. */
double giem_source_distance(const struct giem_source *source, const double point[3]);
bool giem_is_on_source(const struct giem_source *source, const double point[3]);
bool giem_source_meets(const struct giem_source *source, const struct giem_box *box);
struct giem_box giem_source_box(const struct giem_source *source);
/* Of that box. */
void giem_source_middle(const struct giem_source *source, double middle[3]);
/* In A m for a grounded source, and in A m^2 for a loop or a magnetic dipole. */
double giem_source_moment(const struct giem_source *source);

/* Whether it drives a current into the earth, as an electric dipole and an open wire do. */
bool giem_is_grounded(const struct giem_source *source);
bool giem_is_level(const struct giem_source *source);

/* A magnetic dipole and a level loop leave no charge, so their exact field in the host suits the cells wherever they
 * are. */
static inline bool giem_may_need_cells(const struct giem_source *source)
{
    return giem_is_grounded(source) || !giem_is_level(source);
}

/* Whether a wire rises or falls through the air, where its charges' fields cancel beyond what can be computed. */
bool giem_slopes_in_air(const struct giem_source *source, double surface);

#endif
