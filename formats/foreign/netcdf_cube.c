/* A plain netCDF cube of conductivity or resistivity, as xarray writes it. */
#include <errno.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "formats/foreign/models.h"
#include "formats/netcdf/access.h"
#include "formats/text/output.h"
#include "support/memory.h"

enum { LONGEST = NC_MAX_NAME + 1 };

struct source {
    int id;
    struct giem_place place;
};

static void check(const struct source *source, int status)
{
    if (status) giem_refuse(source->place, "cannot be read as netCDF: %s", nc_strerror(status));
}

/* Empty where there is none. */
static const char *attribute(const struct source *source, int variable, const char *name, char text[LONGEST])
{
    nc_type type = NC_NAT;
    size_t length = 0;
    char *string = NULL;
    memset(text, 0, LONGEST);
    if (nc_inq_att(source->id, variable, name, &type, &length)) return text;
    if (type == NC_CHAR && length < LONGEST) nc_get_att_text(source->id, variable, name, text);
    if (type == NC_STRING && length == 1 && !nc_get_att_string(source->id, variable, name, &string)) {
        snprintf(text, LONGEST, "%s", string ? string : "");
        nc_free_string(1, &string);
    }
    return text;
}

static double number_attribute(const struct source *source, int variable, const char *name, double otherwise)
{
    size_t length = 0;
    double value = 0;
    return nc_inq_attlen(source->id, variable, name, &length) || length != 1 ||
                   nc_get_att_double(source->id, variable, name, &value)
               ? otherwise
               : value;
}

static bool is_among(const char *word, const char *list)
{
    char *padded = giem_format("|%s|", word);
    const bool found = strcasestr(list, padded);
    free(padded);
    return found;
}

struct quantity {
    int variable;
    bool resistivity;
    double factor;
};

static struct quantity find_quantity(const struct source *source)
{
    static const char *const siemens = "|S/m|S m-1|S m^-1|S.m-1|Sm-1|siemens/m|siemens per metre|siemens per meter|",
                             *const millisiemens = "|mS/m|mS m-1|";
    static const char *const ohms =
        "|ohm m|ohm-m|ohm.m|ohm*m|ohmm|ohm_m|ohm metre|ohm meter|ohm-meter|\xce\xa9 m|\xce\xa9m|\xce\xa9\xc2\xb7m|";
    struct quantity found = {.variable = -1};
    int variables = 0;
    check(source, nc_inq_nvars(source->id, &variables));
    for (int v = 0; v < variables; v++) {
        char name[LONGEST], units[LONGEST];
        int rank = 0;
        check(source, nc_inq_var(source->id, v, name, NULL, &rank, NULL, NULL));
        attribute(source, v, "units", units);
        const bool by_name[2] = {is_among(name, "|conductivity|sigma|"), is_among(name, "|resistivity|rho|")};
        const bool by_units[2] = {is_among(units, siemens) || is_among(units, millisiemens), is_among(units, ohms)};
        if (rank != 3 || !(by_name[0] || by_name[1] || by_units[0] || by_units[1]) || strcasestr(name, "log")) continue;
        if (*units && !(by_units[0] && !by_name[1]) && !(by_units[1] && !by_name[0]))
            giem_refuse(source->place, "'%s' has the units '%s'; conductivity is in S/m, resistivity in ohm m", name,
                        units);
        if (found.variable >= 0)
            giem_refuse(source->place,
                        "has more than one cube of conductivity or resistivity, '%s' among them; keep one", name);
        found = (struct quantity){v, by_name[1] || by_units[1], is_among(units, millisiemens) ? 1e-3 : 1};
    }
    if (found.variable < 0) giem_refuse(source->place, "has no 3-D variable named conductivity or resistivity");
    return found;
}

struct coordinate {
    size_t axis, count;
    int variable;
    double factor; /* to metres along our axis */
    bool reversed;
    char name[LONGEST];
};

static struct coordinate find_coordinate(const struct source *source, int dimension)
{
    struct coordinate c = {.factor = 1};
    char text[LONGEST];
    int rank = 0, own = -1;
    check(source, nc_inq_dim(source->id, dimension, c.name, &c.count));
    if (nc_inq_varid(source->id, c.name, &c.variable) || nc_inq_varndims(source->id, c.variable, &rank) || rank != 1 ||
        nc_inq_vardimid(source->id, c.variable, &own) || own != dimension)
        giem_refuse(source->place, "the dimension '%s' has no coordinates", c.name);
    if (is_among(c.name, "|z|depth|elevation|upward|")) c.axis = 2;
    else if (is_among(c.name, "|y|easting|east|")) c.axis = 1;
    else if (!is_among(c.name, "|x|northing|north|"))
        giem_refuse(source->place, "the dimension '%s' is none of x (north), y (east) and z (down), in metres", c.name);
    for (size_t i = 0; c.axis < 2 && i < 2; i++) {
        attribute(source, c.variable, i ? "standard_name" : "long_name", text);
        if (strcasestr(text, "east") || strcmp(text, "projection_x_coordinate") == 0) c.axis = 1;
        else if (strcasestr(text, "north") || strcmp(text, "projection_y_coordinate") == 0) c.axis = 0;
    }
    if (is_among(attribute(source, c.variable, "units", text), "|km|kilometres|kilometers|")) c.factor = 1000;
    else if (!is_among(text, "||m|metre|metres|meter|meters|"))
        giem_refuse(source->place, "'%s' has the units '%s'; lengths are in m or km", c.name, text);
    if (c.axis == 2 &&
        (is_among(c.name, "|elevation|upward|") || is_among(attribute(source, c.variable, "positive", text), "|up|")))
        c.factor = -c.factor;
    return c;
}

static bool edges_from_bounds(const struct source *source, const struct coordinate *c, double *edge)
{
    char name[LONGEST];
    struct giem_shape_of shape = {0};
    const struct giem_file file = {.id = source->id};
    if (giem_inquire(&file, attribute(source, c->variable, "bounds", name), &shape) || shape.rank != 2 ||
        shape.length[0] != c->count || shape.length[1] != 2)
        return false;
    double *bounds = GIEM_NEW(double, 2 * c->count);
    check(source, nc_get_var_double(source->id, shape.id, bounds));
    for (size_t i = 0; i < c->count; i++) {
        const double *pair = &bounds[2 * (c->reversed ? c->count - 1 - i : i)],
                     low = fmin(c->factor * pair[0], c->factor * pair[1]),
                     high = fmax(c->factor * pair[0], c->factor * pair[1]);
        if (!(high > low))
            giem_refuse(source->place, "a cell of '%s' has no width: it runs from %g to %g", name, pair[0], pair[1]);
        if (i && !(fabs(low - edge[i]) <= 1e-3 * (high - low)))
            giem_refuse(source->place, "the cells of '%s' leave a gap or overlap", name);
        edge[i] = low;
        edge[i + 1] = high;
    }
    free(bounds);
    return true;
}

/* Mirrors one edge through the centres to both sides; false where a cell would have no width. */
static bool edges_through(const double *centre, size_t count, size_t anchor, double position, double *edge)
{
    bool sound = true;
    edge[anchor] = position;
    for (size_t i = anchor; i < count; i++) edge[i + 1] = 2 * centre[i] - edge[i];
    for (size_t i = anchor; i-- > 0;) edge[i] = 2 * centre[i] - edge[i + 1];
    for (size_t i = 0; i < count; i++) sound = sound && edge[i + 1] > edge[i];
    return sound;
}

/* Even centres give their edges; uneven ones do so from the surface, or from the closest pair. */
static void infer_edges(const struct source *source, const struct coordinate *c, const double *centre, double *edge)
{
    size_t closest = 1;
    double widest = 0;
    for (size_t i = 1; i < c->count; i++) {
        if (centre[i] - centre[i - 1] < centre[closest] - centre[closest - 1]) closest = i;
        widest = fmax(widest, centre[i] - centre[i - 1]);
    }
    const bool even = c->count > 1 && widest < 1.0001 * (centre[closest] - centre[closest - 1]);
    const bool sound =
        (c->axis == 2 && !even && edges_through(centre, c->count, 0, 0, edge)) ||
        (c->count > 1 && edges_through(centre, c->count, closest, (centre[closest - 1] + centre[closest]) / 2, edge));
    if (!sound)
        giem_refuse(source->place, "the cells' edges do not follow from the centres in '%s'; add a bounds variable",
                    c->name);
    if (!even)
        giem_warn(source->place, "'%s' is uneven and has no bounds, so its edges were inferred: %g, %g ... %g m",
                  c->name, edge[0], edge[1], edge[c->count]);
}

static void read_edges(const struct source *source, struct coordinate *c, double *edge)
{
    double *stored = GIEM_NEW(double, 2 * c->count), *centre = stored + c->count;
    check(source, nc_get_var_double(source->id, c->variable, stored));
    c->reversed = c->factor * stored[0] > c->factor * stored[c->count - 1];
    for (size_t i = 0; i < c->count; i++) centre[i] = c->factor * stored[c->reversed ? c->count - 1 - i : i];
    if (c->axis == 2 && c->factor > 0 && centre[c->count - 1] <= 0)
        giem_refuse(source->place,
                    "'%s' is negative throughout, but z is depth; mark it with the attribute positive = \"up\"",
                    c->name);
    if (!edges_from_bounds(source, c, edge)) infer_edges(source, c, centre, edge);
    free(stored);
}

static void read_values(const struct source *source, struct quantity quantity, const struct coordinate coordinate[3],
                        const struct giem_cube *cube)
{
    const size_t count = cube->cells[0] * cube->cells[1] * cube->cells[2];
    const double fill = number_attribute(source, quantity.variable, "_FillValue", NC_FILL_DOUBLE),
                 missing = number_attribute(source, quantity.variable, "missing_value", fill);
    const double scale = number_attribute(source, quantity.variable, "scale_factor", 1),
                 offset = number_attribute(source, quantity.variable, "add_offset", 0);
    double *values = GIEM_NEW(double, count);
    check(source, nc_get_var_double(source->id, quantity.variable, values));
    for (size_t n = 0; n < count; n++) {
        size_t index[3] = {0}, rest = n;
        for (size_t d = 3; d-- > 0; rest /= coordinate[d].count)
            index[coordinate[d].axis] = coordinate[d].reversed ? coordinate[d].count - 1 - rest % coordinate[d].count
                                                               : rest % coordinate[d].count;
        if (isnan(values[n]) || values[n] == fill || values[n] == missing ||
            (values[n] == 0 && offset == 0 && !quantity.resistivity))
            continue;
        *giem_cube_at(cube, index[0], index[1], index[2]) = giem_checked_conductivity(
            quantity.factor * (scale * values[n] + offset), quantity.resistivity, source->place);
    }
    free(values);
}

struct giem_cube giem_read_netcdf_cube(const char *path, struct giem_place from)
{
    struct source source = {.place = GIEM_IN(path)};
    if (access(path, R_OK)) giem_refuse(from, "cannot read %s: %s", path, strerror(errno));
    giem_note_input(path);
    char *name = giem_netcdf_path(path);
    check(&source, nc_open(name, NC_NOWRITE, &source.id));
    free(name);
    const struct quantity quantity = find_quantity(&source);
    int dimensions[3];
    struct coordinate coordinate[3];
    double counts[3] = {0};
    check(&source, nc_inq_vardimid(source.id, quantity.variable, dimensions));
    for (size_t d = 0; d < 3; d++) {
        coordinate[d] = find_coordinate(&source, dimensions[d]);
        if (counts[coordinate[d].axis] > 0)
            giem_refuse(source.place, "two dimensions lie along the axis of '%s'", coordinate[d].name);
        counts[coordinate[d].axis] = (double)coordinate[d].count;
    }
    struct giem_cube cube = giem_cube_of_size(counts, source.place);
    for (size_t d = 0; d < 3; d++) read_edges(&source, &coordinate[d], cube.edge[coordinate[d].axis]);
    giem_place_cube(&cube, (const double[3]){0, 0, 0}, source.place);
    read_values(&source, quantity, coordinate, &cube);
    nc_close(source.id);
    return cube;
}
