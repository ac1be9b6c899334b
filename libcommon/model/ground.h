/* The ground's surface, and the sea and the air above it. Depths are z, so a mountain's are negative. */
#ifndef GIEM_MODEL_GROUND_H
#define GIEM_MODEL_GROUND_H

#include "model/grid.h"

/* The depth is bilinear between the points of a lattice, and its edge values continue outward. */
struct giem_ground {
    size_t count[2];     /* of points along x and y; none where the ground is the plane z = 0, under air */
    double *position[2]; /* m, ascending */
    double *depth;       /* [y][x] */
    bool stepped;        /* instead each depth holds up to the next point, as in the columns of an imported model */
    bool has_sea;
    double sea_level; /* as a depth */
    struct giem_material sea;
    double air; /* S/m: between mountains the air must conduct a little, to be a background */
    /* Set by giem_ground_measure. */
    double top, bottom;
    struct giem_box relief; /* around the part that is not level; along an axis where none is, low is above high */
    bool level_rim[2][2];   /* [axis][low, high]: the lattice's edge on that side lies wholly at the bottom */
};

enum giem_surroundings { GIEM_IN_AIR, GIEM_IN_SEA, GIEM_IN_ROCK };

static inline bool giem_has_ground(const struct giem_ground *ground) { return ground->count[0] > 0; }
static inline bool giem_has_relief(const struct giem_ground *ground) { return ground->bottom > ground->top; }

/* Where the air ends, over a ground at this depth. */
static inline double giem_top_over(const struct giem_ground *ground, double beneath)
{
    return ground->has_sea ? fmin(beneath, ground->sea_level) : beneath;
}

/* Where the rock or the sea begins, at the highest. */
static inline double giem_surface(const struct giem_ground *ground) { return giem_top_over(ground, ground->top); }

static inline bool giem_is_under_sea_level(const struct giem_ground *ground, double depth)
{
    return ground->has_sea && depth >= ground->sea_level;
}

/* With positions and depths of 0. */
struct giem_ground giem_ground_of_size(size_t along_x, size_t along_y);
/* Call it once the depths are set. */
void giem_ground_measure(struct giem_ground *ground);
void giem_ground_free(struct giem_ground *ground);

double giem_ground_at(const struct giem_ground *ground, const double point[2]);
/* The sea or the air, whichever lies above the ground at this depth. */
struct giem_material giem_fluid_at(const struct giem_ground *ground, double depth);
/* The layers that there would be if the ground were level at this depth, with the sea if it covers that. */
struct giem_layers giem_level_layers(const struct giem_layers *layers, const struct giem_ground *ground, double depth);

/* E is zero or infinite at a kink, and those of a bilinear ground come only from how it was sampled. So each is
 * rounded, by the mean over a window of about the lattice's spacing. This is its width along x or y, in m. */
double giem_rounding_at(const struct giem_ground *ground, size_t axis, double position);
/* The depth at one corner of a grid's columns: the mean over that window, or over about a cell if that is wider. */
double giem_ground_at_corner(const struct giem_ground *ground, const struct giem_grid *grid, size_t i, size_t j);
/* The ground as the cells have it, on the lattice of their corners. */
struct giem_ground giem_ground_on_grid(const struct giem_ground *ground, const struct giem_grid *grid);

/* The ground's depths over one column of cells, as [y side][x side]. */
struct giem_roof {
    double depth[2][2];
};

/* The ground must be one from giem_ground_on_grid. */
struct giem_roof giem_roof_of(const struct giem_ground *ground, size_t i, size_t j);

/* The part of each of a cell's faces that is rock, as [axis][low, high]. */
struct giem_shares {
    double of[3][2];
};

struct giem_shares giem_rock_shares(const struct giem_roof *roof, double top, double bottom);

/* On a stepped ground: whether a cell's low (0) or high (1) side along x or y is a step, with rock on one side only. */
bool giem_is_step(const struct giem_ground *ground, const struct giem_grid *grid, const size_t cell[3], size_t axis,
                  size_t side);

/* A point of the survey, on a ground that is only near to the one that it was placed by. */
struct giem_stand {
    enum giem_surroundings medium;
    bool on_ground;
    double point[3];
    bool sea_leads; /* the cells there hold the E of the sea, and not that of the rock: see fields/fit.h */
};

/* `beneath` is the true ground's depth there. A point on the ground stays on it, and any other stays on its side. */
struct giem_stand giem_stand_on(const struct giem_ground *ground, const double point[3], double beneath);

#endif
