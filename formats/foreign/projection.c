#include "formats/foreign/projection.h"

#include <string.h>

#include "formats/foreign/models.h"
#include "support/memory.h"

/* m: a mesh's padding may reach further than a projection does. Its columns are looked up no further away than this. */
#define FARTHEST_LOOK 2e6
/* Of a cell's width: a column that moves further than this is worth a warning. */
#define SMALL_MOVE 0.1

enum { LONGEST_DEFINITION = 1 << 16 };

struct giem_system *giem_stated_system(const char *definition, struct giem_place place, const char *advice)
{
    struct giem_system *system = giem_system_open(definition, NULL);
    if (!system)
        giem_refuse(place, "states a projection that PROJ does not know, '%.*s'; %s",
                    (int)giem_min(strcspn(definition, "\n"), GIEM_LONGEST_NAME), definition, advice);
    return system;
}

/* NULL where there is none. */
static char *long_text(const struct giem_cf_file *file, int variable, const char *name)
{
    nc_type type = NC_NAT;
    size_t length = 0;
    char *string = NULL, *text = NULL;
    if (nc_inq_att(file->id, variable, name, &type, &length) || length == 0 || length > LONGEST_DEFINITION) return NULL;
    if (type == NC_CHAR) {
        text = GIEM_NEW(char, length + 1);
        nc_get_att_text(file->id, variable, name, text);
    } else if (type == NC_STRING && length == 1 && !nc_get_att_string(file->id, variable, name, &string)) {
        text = giem_format("%s", string ? string : "");
        nc_free_string(1, &string);
    }
    return text;
}

static void write_parameters(FILE *stream, const struct giem_cf_file *file, int mapping, bool polar)
{
    static const char *const names[][2] = {{"latitude_of_projection_origin", "lat_0"},
                                           {"longitude_of_projection_origin", "lon_0"},
                                           {"longitude_of_central_meridian", "lon_0"},
                                           {"straight_vertical_longitude_from_pole", "lon_0"},
                                           {"scale_factor_at_central_meridian", "k_0"},
                                           {"scale_factor_at_projection_origin", "k_0"},
                                           {"false_easting", "x_0"},
                                           {"false_northing", "y_0"},
                                           {"semi_major_axis", "a"},
                                           {"inverse_flattening", "rf"},
                                           {"semi_minor_axis", "b"},
                                           {"earth_radius", "R"}};
    for (size_t i = 0; i < GIEM_COUNT(names); i++) {
        const double value = giem_cf_number(file, mapping, names[i][0], 0);
        if (value != 0) fprintf(stream, " +%s=%.15g", names[i][1], value);
    }
    double parallel[2];
    size_t count = 0;
    if (nc_inq_attlen(file->id, mapping, "standard_parallel", &count) || count > 2 ||
        nc_get_att_double(file->id, mapping, "standard_parallel", parallel))
        return;
    for (size_t i = 0; i < count; i++)
        fprintf(stream, " +lat_%s=%.15g", polar ? "ts" : (const char *const[]){"1", "2"}[i], parallel[i]);
}

/* From CF's own attributes. A projection that is not listed comes back by its name, which PROJ then does not know. */
static char *definition_of_parameters(const struct giem_cf_file *file, int mapping)
{
    static const char *const projections[][2] = {{"transverse_mercator", "tmerc"},
                                                 {"polar_stereographic", "stere"},
                                                 {"stereographic", "stere"},
                                                 {"mercator", "merc"},
                                                 {"lambert_conformal_conic", "lcc"},
                                                 {"albers_conical_equal_area", "aea"},
                                                 {"lambert_azimuthal_equal_area", "laea"}};
    char name[GIEM_CF_TEXT], *definition = NULL;
    size_t size = 0, i = 0;
    if (giem_is_among(giem_cf_text(file, mapping, "grid_mapping_name", name), "||latitude_longitude|")) return NULL;
    while (i < GIEM_COUNT(projections) && strcmp(name, projections[i][0]) != 0) i++;
    if (i == GIEM_COUNT(projections)) return giem_format("+proj=%s", name);
    FILE *stream = open_memstream(&definition, &size);
    if (!stream) giem_fail("out of memory");
    fprintf(stream, "+proj=%s", projections[i][1]);
    write_parameters(stream, file, mapping, giem_is_among(projections[i][1], "|stere|merc|"));
    fclose(stream);
    return definition;
}

char *giem_cf_projection(const struct giem_cf_file *file, int variable)
{
    static const char *const attributes[] = {"crs_wkt",   "spatial_ref", "esri_pe_string", "proj4", "proj4text",
                                             "epsg_code", "crs"};
    char name[GIEM_CF_TEXT];
    int mapping = NC_GLOBAL;
    giem_cf_text(file, variable, "grid_mapping", name);
    name[strcspn(name, ": ")] = '\0';
    if (nc_inq_varid(file->id, name, &mapping) && nc_inq_varid(file->id, "spatial_ref", &mapping) &&
        nc_inq_varid(file->id, "crs", &mapping))
        mapping = NC_GLOBAL;
    const int holders[] = {mapping, variable, NC_GLOBAL};
    for (size_t h = 0; h < GIEM_COUNT(holders); h++)
        for (size_t a = 0; a < GIEM_COUNT(attributes); a++) {
            char *text = long_text(file, holders[h], attributes[a]);
            if (text && *text) return text;
            free(text);
        }
    return definition_of_parameters(file, mapping);
}

struct move {
    const struct giem_cube *old;
    const struct giem_system *system;
    const struct giem_frame *frame;
    bool in_degrees;
    double middle[2], new_middle[2];
};

static void move_forward(const struct move *move, const double old[2], double position[2])
{
    double place[2] = {old[0], old[1]};
    if (move->system) giem_from_system(move->system, old, place);
    giem_project(move->frame, place, position);
}

static void move_back(const struct move *move, const double position[2], double old[2])
{
    double near[2];
    for (size_t axis = 0; axis < 2; axis++)
        near[axis] =
            fmin(fmax(position[axis], move->new_middle[axis] - FARTHEST_LOOK), move->new_middle[axis] + FARTHEST_LOOK);
    giem_unproject(move->frame, near, old);
    if (move->system) giem_to_system(move->system, (const double[2]){old[0], old[1]}, old);
    if (move->in_degrees) old[1] = move->middle[1] + remainder(old[1] - move->middle[1], 360);
}

/* Where a small step along an old axis leads, for each unit of it. */
static void find_direction(const struct move *move, size_t axis, double direction[2])
{
    const double step = move->in_degrees ? 1e-3 : 100;
    double old[2] = {move->middle[0], move->middle[1]};
    old[axis] += step;
    move_forward(move, old, direction);
    for (size_t i = 0; i < 2; i++) direction[i] = (direction[i] - move->new_middle[i]) / step;
}

/* An old axis gives its cells to the new axis that it runs nearest to. */
static bool lay_edges(const struct move *move, size_t old_axis, size_t axis, double *edge)
{
    const size_t cells = move->old->cells[old_axis];
    double direction[2];
    find_direction(move, old_axis, direction);
    const double scale = copysign(hypot(direction[0], direction[1]), direction[axis]);
    for (size_t i = 0; i <= cells; i++) {
        double old[2] = {move->middle[0], move->middle[1]}, position[2];
        old[old_axis] = move->old->edge[old_axis][scale > 0 ? i : cells - i];
        double along = scale * (old[old_axis] - move->middle[old_axis]);
        if (move->in_degrees) {
            move_forward(move, old, position);
            along = ((position[0] - move->new_middle[0]) * direction[0] +
                     (position[1] - move->new_middle[1]) * direction[1]) /
                    scale;
        }
        edge[i] = move->new_middle[axis] + along;
        if (!isfinite(edge[i]) || (i && edge[i] <= edge[i - 1])) return false;
    }
    return true;
}

/* Returns the farthest that a column's centre lies from that of the old one, as a part of its width. */
static double fill_columns(const struct move *move, const struct giem_cube *cube)
{
    const struct giem_cube *old = move->old;
    double farthest = 0;
    for (size_t j = 0; j < cube->cells[1]; j++)
        for (size_t i = 0; i < cube->cells[0]; i++) {
            double at[2];
            size_t index[2];
            move_back(move, (const double[2]){giem_cube_centre(cube, 0, i), giem_cube_centre(cube, 1, j)}, at);
            for (size_t axis = 0; axis < 2; axis++) {
                const size_t own = index[axis] = giem_cube_cell_at(old, axis, at[axis]);
                farthest = fmax(farthest, fabs(at[axis] - giem_cube_centre(old, axis, own)) /
                                              (old->edge[axis][own + 1] - old->edge[axis][own]));
            }
            memcpy(giem_cube_at(cube, i, j, 0), giem_cube_at(old, index[0], index[1], 0),
                   old->cells[2] * sizeof(double));
        }
    return farthest;
}

struct giem_cube giem_move_cube(struct giem_cube *old, const struct giem_system *system, const struct giem_frame *frame,
                                struct giem_place place)
{
    struct move move = {old, system, frame, !system || giem_facts_of(system).geographic, {0, 0}, {0, 0}};
    for (size_t axis = 0; axis < 2; axis++) {
        const double *edge = old->edge[axis];
        const size_t cells = old->cells[axis];
        move.middle[axis] = move.in_degrees ? (edge[0] + edge[cells]) / 2 : edge[cells / 2];
    }
    if (!frame)
        giem_refuse(place,
                    "is in latitude and longitude, so the case needs the place of x = y = 0, such as origin: [%.4f, "
                    "%.4f]; or a crs",
                    move.middle[0], remainder(move.middle[1], 360));
    if (!move.in_degrees && giem_agrees_with(frame, system, move.middle)) return *old;
    double north[2];
    move_forward(&move, move.middle, move.new_middle);
    find_direction(&move, 0, north);
    const size_t along_x = fabs(north[1]) > fabs(north[0]);
    const struct giem_cube cube = giem_cube_of_size(
        (const double[3]){(double)old->cells[along_x], (double)old->cells[1 - along_x], (double)old->cells[2]}, place);
    memcpy(cube.edge[2], old->edge[2], (old->cells[2] + 1) * sizeof(double));
    if (!lay_edges(&move, along_x, 0, cube.edge[0]) || !lay_edges(&move, 1 - along_x, 1, cube.edge[1]))
        giem_refuse(place, "reaches too far from the case's origin or crs for a flat earth; its middle is at (%g, %g)",
                    move.middle[0], move.middle[1]);
    const bool shifts = fill_columns(&move, &cube) > SMALL_MOVE;
    if (!move.in_degrees)
        giem_warn(place, "lies in %s, and is moved into the case's coordinates%s", giem_facts_of(system).name,
                  shifts ? ". Each new column takes the old one under its centre, which moves contacts by up to half a "
                           "cell; to keep the cells, leave origin and crs out of the case"
                         : "");
    giem_cube_free(old);
    return cube;
}
