/* The shapes of bodies. */
#ifndef GIEM_MODEL_BODY_H
#define GIEM_MODEL_BODY_H

#include "model/grid.h"

enum giem_shape { GIEM_BOX, GIEM_ELLIPSOID, GIEM_SLAB, GIEM_PRISM };
enum giem_cover { GIEM_MISSES, GIEM_CUTS, GIEM_FILLS };

struct giem_body {
    enum giem_shape shape;
    struct giem_material material;
    struct giem_box bounds; /* beneath the surface */
    /* An ellipsoid or a slab: half its size along each of its own axes. */
    double centre[3], half[3], axes[3][3];
    /* A prism: its outline, without the first vertex repeated. */
    size_t vertices;
    double (*vertex)[2];
    /* A box or a prism may lie between two depths under the ground. Its bounds then hold all that it reaches. */
    bool follows_ground;
    double under_ground[2];
    char *name;  /* or NULL */
    size_t line; /* in the case */
};

/* The first axis is level at the strike; the second dips to its right; degrees. Sets the bounds too. */
void giem_body_orient(struct giem_body *body, double strike, double dip);

/* Sets a prism's horizontal bounds. */
void giem_body_enclose(struct giem_body *body);

bool giem_body_holds(const struct giem_body *body, const double point[3]);

/* May say GIEM_CUTS of a cell that it only comes near. */
enum giem_cover giem_body_covers(const struct giem_body *body, const struct giem_box *cell);

/* Of a cell's side: its faces and edges are sampled this far inside it. */
#define GIEM_JUST_INSIDE 1e-6

enum { GIEM_MOST_CROSSINGS = 64 }; /* on one line through a cell */

/* Positions between low and high along a line. Those past the room are dropped. */
struct giem_crossings {
    double low, high, *at;
    size_t count, room;
};

static inline void giem_add_crossing(struct giem_crossings *crossings, double position)
{
    if (position > crossings->low && position < crossings->high && crossings->count < crossings->room)
        crossings->at[crossings->count++] = position;
}

/* Adds each t at which point + t direction may enter or leave the body. */
void giem_body_crossings(const struct giem_body *body, const double point[3], const double direction[3],
                         struct giem_crossings *crossings);

/* The body's least thickness, measured in cells of these widths. */
double giem_body_thickness_in(const struct giem_body *body, const double width[3]);

/* m: about how far a point, inside or outside, is from the body's surface. The ground's surface does not count. */
double giem_body_clearance(const struct giem_body *body, const double point[3]);

/* Whether the body has faces that are not square to this axis or parallel to it. */
bool giem_body_is_oblique(const struct giem_body *body, size_t axis);

/* Whether it has no end on any side. */
bool giem_body_is_layer(const struct giem_body *body);
/* Whether every face is square to an axis. A prism's faces may be so and still lie inside its bounds. */
bool giem_body_follows_axes(const struct giem_body *body);

#endif
