/* A plain netCDF cube of conductivity or resistivity, as xarray writes it. */
#include <string.h>
#include <strings.h>

#include "formats/foreign/models.h"
#include "formats/foreign/projection.h"
#include "formats/netcdf/access.h"
#include "formats/netcdf/inverted_file.h"
#include "support/memory.h"

struct quantity {
    int variable;
    bool resistivity;
    double factor;
    double base; /* of the logarithm; 0 for plain values */
};

/* Takes a logarithm's word off the front of a name or a unit, as in log10_rho and log10(S/m), and gives its base. */
static double strip_logarithm(char *text)
{
    static const struct {
        const char *word;
        double base;
    } words[] = {{"log_10", 10}, {"log10", 10}, {"lg", 10},           {"log_e", M_E},
                 {"loge", M_E},  {"ln", M_E},   {"natural log", M_E}, {"log", NAN}};
    for (size_t i = 0; i < GIEM_COUNT(words); i++) {
        if (strncasecmp(text, words[i].word, strlen(words[i].word)) != 0) continue;
        const char *rest = text + strlen(words[i].word);
        rest += strspn(rest, " _([");
        memmove(text, rest, strlen(rest) + 1);
        text[strcspn(text, ")]")] = '\0';
        return words[i].base;
    }
    return 0;
}

/* Any of the three may tell the base; a plain "log" does not, and gives nan. */
static double base_of(const struct giem_cf_file *source, int variable, char *name, char *units)
{
    char meaning[GIEM_CF_TEXT];
    giem_cf_text(source, variable, "long_name", meaning);
    char *logarithm = strcasestr(meaning, "log10");
    const double bases[3] = {strip_logarithm(name), strip_logarithm(units),
                             strip_logarithm(logarithm ? logarithm : meaning)};
    double base = 0;
    for (size_t i = 0; i < GIEM_COUNT(bases); i++)
        if (bases[i] > 0 || (isnan(bases[i]) && base == 0)) base = bases[i];
    return base;
}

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
        const double base = base_of(source, v, name, units);
        if (base != 0 && giem_is_among(units, "|1|")) units[0] = 0;
        const bool by_name[2] = {giem_is_among(name, "|conductivity|sigma|"), giem_is_among(name, "|resistivity|rho|")};
        const bool by_units[2] = {giem_is_among(units, siemens) || giem_is_among(units, millisiemens),
                                  giem_is_among(units, ohms)};
        if (rank != 3 || !(by_name[0] || by_name[1] || by_units[0] || by_units[1])) continue;
        /* A file may hold the logarithm beside the values themselves. */
        if (found.variable >= 0 && (base == 0) != (found.base == 0)) {
            if (base != 0) continue;
            found.variable = -1;
        }
        if (*units && !(by_units[0] && !by_name[1]) && !(by_units[1] && !by_name[0]))
            giem_refuse(source->place, "'%s' has the units '%s'; conductivity is in S/m, resistivity in ohm m", name,
                        units);
        if (found.variable >= 0)
            giem_refuse(source->place,
                        "has more than one cube of conductivity or resistivity, '%s' among them; keep one", name);
        found = (struct quantity){v, by_name[1] || by_units[1], giem_is_among(units, millisiemens) ? 1e-3 : 1, base};
    }
    if (found.variable < 0) giem_refuse(source->place, "has no 3-D variable named conductivity or resistivity");
    if (isnan(found.base))
        giem_refuse(source->place,
                    "its cube is a logarithm, but does not say to which base; write log10 or ln in its name or units");
    return found;
}

struct coordinate {
    size_t axis, count;
    int variable;
    double factor; /* to metres along our axis */
    bool reversed, in_degrees;
    bool on_sphere; /* any of the three is in degrees */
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
    giem_cf_text(source, c.variable, "units", text);
    const bool is_longitude =
        giem_is_among(c.name, "|lon|long|longitude|") || giem_is_among(text, "|degrees_east|degree_east|");
    c.in_degrees =
        is_longitude || giem_is_among(c.name, "|lat|latitude|") || giem_is_among(text, "|degrees_north|degree_north|");
    c.axis = is_longitude;
    if (c.in_degrees) return c;
    /* The name counts first. In CF's attribute, X is east. */
    const bool named = giem_is_among(c.name, "|x|northing|north|y|easting|east|z|depth|elevation|upward|");
    giem_cf_text(source, c.variable, "axis", text);
    if (named ? giem_is_among(c.name, "|z|depth|elevation|upward|") : giem_is_among(text, "|Z|")) c.axis = 2;
    else if (named ? giem_is_among(c.name, "|y|easting|east|") : giem_is_among(text, "|X|")) c.axis = 1;
    else if (!named && !giem_is_among(text, "|Y|"))
        giem_refuse(source->place, "the dimension '%s' is none of x (north), y (east) and z (down), in metres", c.name);
    if (c.axis < 2)
        for (size_t i = 0; i < 2; i++) {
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
    double *bounds = giem_cf_values(source, shape.id, 2 * c->count);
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
    if (!sound && c->count > 1 && c->on_sphere) {
        /* Such a model has been interpolated to its points, which are no cells' centres. */
        for (size_t i = 1; i < c->count; i++) edge[i] = (centre[i - 1] + centre[i]) / 2;
        edge[0] = c->axis == 2 && centre[0] >= 0 ? fmax(2 * centre[0] - edge[1], 0) : 2 * centre[0] - edge[1];
        edge[c->count] = 2 * centre[c->count - 1] - edge[c->count - 1];
    } else if (!sound)
        giem_refuse(source->place, "the cells' edges do not follow from the centres in '%s'; add a bounds variable",
                    c->name);
    if (!even)
        giem_warn(source->place, "'%s' is uneven and has no bounds, so its edges were inferred: %g, %g ... %g", c->name,
                  edge[0], edge[1], edge[c->count]);
}

static void read_edges(const struct giem_cf_file *source, struct coordinate *c, double *edge)
{
    double *stored = giem_cf_values(source, c->variable, c->count), *centre = GIEM_NEW(double, c->count);
    c->reversed = c->factor * stored[0] > c->factor * stored[c->count - 1];
    for (size_t i = 0; i < c->count; i++) centre[i] = c->factor * stored[c->reversed ? c->count - 1 - i : i];
    if (c->axis == 2 && c->factor > 0 && centre[c->count - 1] <= 0)
        giem_refuse(source->place,
                    "'%s' is negative throughout, but z is depth; mark it with the attribute positive = \"up\"",
                    c->name);
    if (!edges_from_bounds(source, c, edge)) infer_edges(source, c, centre, edge);
    free(stored);
    free(centre);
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
        if (quantity.base > 0) values[n] = pow(quantity.base, values[n]);
        if (isnan(values[n]) || (values[n] == 0 && !quantity.resistivity)) continue;
        *giem_cube_at(cube, index[0], index[1], index[2]) =
            giem_checked_conductivity(quantity.factor * values[n], quantity.resistivity, source->place);
    }
    free(values);
}

static void read_notes(const struct giem_cf_file *source, int variable, struct giem_model_notes *notes)
{
    static const char origin[] = "origin_latitude_longitude";
    char text[GIEM_CF_TEXT];
    size_t count = 0;
    if (*giem_cf_text(source, NC_GLOBAL, GIEM_RECORD_ATTRIBUTE, text)) notes->record = giem_format("%s", text);
    notes->crs = giem_cf_projection(source, variable);
    if (notes->crs || nc_inq_attlen(source->id, NC_GLOBAL, origin, &count) || count != 2) return;
    giem_cf_check(source, nc_get_att_double(source->id, NC_GLOBAL, origin, notes->frame.origin));
    giem_check_origin(notes->frame.origin, source->place);
}

/* A projection beside axes in degrees is that of other variables. */
static struct giem_cube from_degrees(struct giem_cube cube, struct giem_model_notes *notes, struct giem_place place)
{
    struct giem_system *system = notes->crs ? giem_system_open(notes->crs, NULL) : NULL;
    const struct giem_frame *own = giem_is_on_earth(&notes->frame) ? &notes->frame : NULL;
    cube = giem_move_cube(&cube, system && giem_facts_of(system).geographic ? system : NULL,
                          notes->case_frame ? notes->case_frame : own, place);
    giem_system_free(system);
    free(notes->crs);
    notes->crs = NULL;
    return cube;
}

struct giem_cube giem_read_netcdf_cube(const char *path, struct giem_model_notes *notes, struct giem_place from)
{
    const struct giem_cf_file source = giem_cf_open(path, from);
    const struct quantity quantity = find_quantity(&source);
    read_notes(&source, quantity.variable, notes);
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
    for (size_t d = 0; d < 3; d++) coordinate[d].on_sphere = coordinate[0].in_degrees || coordinate[1].in_degrees;
    for (size_t d = 0; d < 3; d++) read_edges(&source, &coordinate[d], cube.edge[coordinate[d].axis]);
    read_values(&source, quantity, coordinate, &cube);
    const int in_degrees = coordinate[0].in_degrees + coordinate[1].in_degrees + coordinate[2].in_degrees;
    if (in_degrees == 1) giem_refuse(source.place, "has one horizontal axis in degrees, and one in metres");
    cube = in_degrees ? from_degrees(cube, notes, source.place) : giem_cube_in_frame(cube, notes, source.place);
    giem_place_cube(&cube, (const double[3]){0, 0, 0}, source.place);
    nc_close(source.id);
    return cube;
}
