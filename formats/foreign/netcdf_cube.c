/* A plain netCDF cube of conductivity or resistivity, as xarray writes it. */
#include <string.h>
#include <strings.h>

#include "formats/foreign/cf.h"
#include "formats/foreign/models.h"
#include "formats/netcdf/access.h"
#include "support/memory.h"

struct quantity {
    int variable;
    bool resistivity;
    double factor;
};

static struct quantity find_quantity(const struct giem_cf_file *source)
{
    static const char *const siemens = "|S/m|S m-1|S m^-1|S.m-1|Sm-1|siemens/m|siemens per metre|siemens per meter|",
                             *const millisiemens = "|mS/m|mS m-1|";
    static const char *const ohms =
        "|ohm m|ohm-m|ohm.m|ohm*m|ohmm|ohm_m|ohm metre|ohm meter|ohm-meter|\xce\xa9 m|\xce\xa9m|\xce\xa9\xc2\xb7m|";
    struct quantity found = {.variable = -1};
    int variables = 0;
    giem_cf_check(source, nc_inq_nvars(source->id, &variables));
    for (int v = 0; v < variables; v++) {
        char name[GIEM_CF_TEXT], units[GIEM_CF_TEXT];
        int rank = 0;
        giem_cf_check(source, nc_inq_var(source->id, v, name, NULL, &rank, NULL, NULL));
        giem_cf_text(source, v, "units", units);
        const bool by_name[2] = {giem_is_among(name, "|conductivity|sigma|"), giem_is_among(name, "|resistivity|rho|")};
        const bool by_units[2] = {giem_is_among(units, siemens) || giem_is_among(units, millisiemens),
                                  giem_is_among(units, ohms)};
        if (rank != 3 || !(by_name[0] || by_name[1] || by_units[0] || by_units[1]) || strcasestr(name, "log")) continue;
        if (*units && !(by_units[0] && !by_name[1]) && !(by_units[1] && !by_name[0]))
            giem_refuse(source->place, "'%s' has the units '%s'; conductivity is in S/m, resistivity in ohm m", name,
                        units);
        if (found.variable >= 0)
            giem_refuse(source->place,
                        "has more than one cube of conductivity or resistivity, '%s' among them; keep one", name);
        found = (struct quantity){v, by_name[1] || by_units[1], giem_is_among(units, millisiemens) ? 1e-3 : 1};
    }
    if (found.variable < 0) giem_refuse(source->place, "has no 3-D variable named conductivity or resistivity");
    return found;
}

struct coordinate {
    size_t axis, count;
    int variable;
    double factor; /* to metres along our axis */
    bool reversed;
    char name[GIEM_CF_TEXT];
};

static struct coordinate find_coordinate(const struct giem_cf_file *source, int dimension)
{
    struct coordinate c = {.factor = 1};
    char text[GIEM_CF_TEXT];
    int rank = 0, own = -1;
    giem_cf_check(source, nc_inq_dim(source->id, dimension, c.name, &c.count));
    if (nc_inq_varid(source->id, c.name, &c.variable) || nc_inq_varndims(source->id, c.variable, &rank) || rank != 1 ||
        nc_inq_vardimid(source->id, c.variable, &own) || own != dimension)
        giem_refuse(source->place, "the dimension '%s' has no coordinates", c.name);
    if (giem_is_among(c.name, "|z|depth|elevation|upward|")) c.axis = 2;
    else if (giem_is_among(c.name, "|y|easting|east|")) c.axis = 1;
    else if (!giem_is_among(c.name, "|x|northing|north|"))
        giem_refuse(source->place, "the dimension '%s' is none of x (north), y (east) and z (down), in metres", c.name);
    for (size_t i = 0; c.axis < 2 && i < 2; i++) {
        giem_cf_text(source, c.variable, i ? "standard_name" : "long_name", text);
        if (strcasestr(text, "east") || strcmp(text, "projection_x_coordinate") == 0) c.axis = 1;
        else if (strcasestr(text, "north") || strcmp(text, "projection_y_coordinate") == 0) c.axis = 0;
    }
    if (giem_is_among(giem_cf_text(source, c.variable, "units", text), "|km|kilometres|kilometers|")) c.factor = 1000;
    else if (!giem_is_among(text, "||m|metre|metres|meter|meters|"))
        giem_refuse(source->place, "'%s' has the units '%s'; lengths are in m or km", c.name, text);
    if (c.axis == 2 && (giem_is_among(c.name, "|elevation|upward|") ||
                        giem_is_among(giem_cf_text(source, c.variable, "positive", text), "|up|")))
        c.factor = -c.factor;
    return c;
}

static bool edges_from_bounds(const struct giem_cf_file *source, const struct coordinate *c, double *edge)
{
    char name[GIEM_CF_TEXT];
    struct giem_shape_of shape = {0};
    const struct giem_file file = {.id = source->id};
    if (giem_inquire(&file, giem_cf_text(source, c->variable, "bounds", name), &shape) || shape.rank != 2 ||
        shape.length[0] != c->count || shape.length[1] != 2)
        return false;
    double *bounds = GIEM_NEW(double, 2 * c->count);
    giem_cf_check(source, nc_get_var_double(source->id, shape.id, bounds));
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
static void infer_edges(const struct giem_cf_file *source, const struct coordinate *c, const double *centre,
                        double *edge)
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

static void read_edges(const struct giem_cf_file *source, struct coordinate *c, double *edge)
{
    double *stored = GIEM_NEW(double, 2 * c->count), *centre = stored + c->count;
    giem_cf_check(source, nc_get_var_double(source->id, c->variable, stored));
    c->reversed = c->factor * stored[0] > c->factor * stored[c->count - 1];
    for (size_t i = 0; i < c->count; i++) centre[i] = c->factor * stored[c->reversed ? c->count - 1 - i : i];
    if (c->axis == 2 && c->factor > 0 && centre[c->count - 1] <= 0)
        giem_refuse(source->place,
                    "'%s' is negative throughout, but z is depth; mark it with the attribute positive = \"up\"",
                    c->name);
    if (!edges_from_bounds(source, c, edge)) infer_edges(source, c, centre, edge);
    free(stored);
}

static void read_values(const struct giem_cf_file *source, struct quantity quantity,
                        const struct coordinate coordinate[3], const struct giem_cube *cube)
{
    const size_t count = cube->cells[0] * cube->cells[1] * cube->cells[2];
    double *values = giem_cf_values(source, quantity.variable, count);
    for (size_t n = 0; n < count; n++) {
        size_t index[3] = {0}, rest = n;
        for (size_t d = 3; d-- > 0; rest /= coordinate[d].count)
            index[coordinate[d].axis] = coordinate[d].reversed ? coordinate[d].count - 1 - rest % coordinate[d].count
                                                               : rest % coordinate[d].count;
        if (isnan(values[n]) || (values[n] == 0 && !quantity.resistivity)) continue;
        *giem_cube_at(cube, index[0], index[1], index[2]) =
            giem_checked_conductivity(quantity.factor * values[n], quantity.resistivity, source->place);
    }
    free(values);
}

struct giem_cube giem_read_netcdf_cube(const char *path, struct giem_place from)
{
    const struct giem_cf_file source = giem_cf_open(path, from);
    const struct quantity quantity = find_quantity(&source);
    int dimensions[3];
    struct coordinate coordinate[3];
    double counts[3] = {0};
    giem_cf_check(&source, nc_inq_vardimid(source.id, quantity.variable, dimensions));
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
