/* What the readers of elevations share. */
#ifndef GIEM_FORMATS_TERRAIN_READERS_H
#define GIEM_FORMATS_TERRAIN_READERS_H

#include "formats/terrain/terrain.h"

/* Along one axis: of a file, and of what is kept of it. */
enum { GIEM_MOST_TERRAIN_POINTS = 1 << 20, GIEM_MOST_KEPT_POINTS = 1000 };

/* m: no ground lies further from the sea's level. */
#define GIEM_HIGHEST_ELEVATION 1e5

/* As the file has it: north and then east, which may be degrees. A hole's depth is nan. */
struct giem_terrain {
    struct giem_ground lattice;
    bool in_degrees; /* then longitudes lie within half a circle of the origin's */
    bool scattered;  /* then the holes are only what lies outside the points */
};

struct giem_terrain giem_read_terrain_table(const struct giem_terrain_request *request);
struct giem_terrain giem_read_esri_grid(struct giem_terrain_request *request);
struct giem_terrain giem_read_netcdf_terrain(struct giem_terrain_request *request);
struct giem_terrain giem_read_geotiff(struct giem_terrain_request *request);

/* For a file that states its projection, before its points are picked. The arguments are giem_system_open's. */
void giem_take_system(struct giem_terrain_request *request, const char *definition, const char *datum);
/* Of a point of the case. */
void giem_place_in_file(const struct giem_terrain_request *request, bool in_degrees, const double point[2],
                        double at[2]);
/* A new lattice in the case's metres, from one in degrees or in a system of its own. */
struct giem_ground giem_terrain_in_case(const struct giem_terrain *terrain, const struct giem_terrain_request *request);

/* The points of one axis that are worth reading, by ascending position. */
struct giem_picks {
    size_t count;
    size_t *index;
    double *position;
};

/* The positions may be in any order. Refuses degrees where the case has no origin. */
struct giem_picks giem_pick_points(const struct giem_terrain_request *request, size_t axis, const double *position,
                                   size_t count, bool in_degrees);
/* For each of the file's points along the axis, its place among the picks; SIZE_MAX for one that is passed over. */
size_t *giem_places_of_picks(const struct giem_picks *picks, size_t count);
void giem_require_origin(const struct giem_terrain_request *request);
/* Whether a latitude (axis 0) or a longitude is near enough to be projected. */
bool giem_is_near_origin(const struct giem_terrain_request *request, size_t axis, double degrees);
/* With every depth a hole. Takes over the picks' positions. */
struct giem_terrain giem_terrain_on(const struct giem_picks picks[2], bool in_degrees);

/* For a file that does not say: whether coordinates in this range, north and east, with this step, are degrees. */
bool giem_looks_like_degrees(const struct giem_terrain_request *request, const struct giem_box *range, double step);

/* Its depth; nan for the usual marks of a missing value. Refuses what can be no elevation. */
double giem_depth_of_elevation(double elevation, struct giem_place place);

/* Sets the lattice's depths that lie among the points, linearly on their Delaunay triangles. Points are [point][3]. */
void giem_triangulate(struct giem_ground *lattice, const double *points, size_t count, struct giem_place place);

#endif
