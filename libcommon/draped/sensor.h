/* Receivers and sources on a draped grid. Each is a weighted sum of the edges' voltages. A receiver reads that sum, and
 * a source drives the weights as currents. So the two are each other's transpose, and reciprocity holds exactly.
 *
 * Across a plane of nodes, E and H along the plane are continuous, and so are J and B through it. These six readings
 * are interpolated, and then turned into the components of level sensors. */
#ifndef GIEM_DRAPED_SENSOR_H
#define GIEM_DRAPED_SENSOR_H

#include "draped/spot.h"
#include "layered/coupling.h"

struct giem_edge_term {
    size_t slot;
    giem_complex weight;
};

struct giem_edge_terms {
    size_t count;
    struct giem_edge_term *term;
};

struct giem_sensor {
    struct giem_edge_terms on_edges;
    /* Its currents run in closed loops, but for those that leave these nodes. A node has its upright edge's slot. */
    bool closed;
    struct giem_edge_terms electrodes;
};

void giem_sensor_free(struct giem_sensor *sensor);

/* One of the six readings, numbered as the fields are. On a level grid they are the fields themselves. */
struct giem_sensor giem_sensor_of_reading(const struct giem_elements *elements, double period,
                                          const struct giem_spot *spot, size_t reading);

/* The fields are these matrices times the readings, as [E or H][field][reading]. */
struct giem_turning {
    giem_complex of[2][3][3];
};

struct giem_turning giem_turning_at(const struct giem_elements *elements, const struct giem_spot *spot);

/* In place. */
void giem_turn_readings(const struct giem_turning *turning, giem_complex fields[GIEM_FIELDS]);

/* A source as the grid sees it. */
struct giem_laid_source {
    enum giem_source_type type;
    double strength[3];   /* as struct giem_source has it */
    double on_reading[3]; /* a dipole's strength on the three readings of its kind, or a wire's current */
    struct giem_path path;
};

struct giem_laid_source giem_lay_source(const struct giem_elements *elements, const struct giem_source *source);
/* The source with its points where these elements have them. The caller frees those. */
struct giem_source giem_source_on_grid(const struct giem_elements *elements, const struct giem_laid_source *laid);
struct giem_sensor giem_sensor_of_source(const struct giem_elements *elements, double period,
                                         const struct giem_laid_source *source);

giem_lanes giem_read_sensor(const struct giem_sensor *sensor, const giem_lanes *voltage);

/* The lanes of one of a pair of sources. A source that is alone takes both. */
static inline giem_lanes giem_unit_of(size_t source, size_t sources)
{
    return source ? (giem_lanes){0, 0, 1, 0} : (giem_lanes){1, 0, sources == 1, 0};
}

/* Adds an open sensor to a field of currents, or a closed one to a field of currents and imbalances. In the air the
 * rounding of a closed loop's imbalance would drown its E, so loops must come after that sum. */
void giem_drive_sensor(const struct giem_grid *grid, const struct giem_sensor *sensor, giem_lanes strength,
                       giem_lanes *current);

/* Adds one or two sensors to a field of currents, and turns it into one of currents and imbalances. */
void giem_drive_sensors(const struct giem_grid *grid, const struct giem_sensor *sensors, size_t count,
                        giem_lanes *current);

#endif
