/* Elevations in netCDF, as GMT, GDAL, GEBCO and ETOPO write them. Only the rows that are wanted are read. */
#include <string.h>

#include "formats/foreign/projection.h"
#include "formats/terrain/readers.h"
#include "formats/text/text.h"
#include "support/memory.h"

/* Holds a row of a compressed file's chunks, so that none is unpacked twice. */
enum { CHUNK_CACHE_BYTES = 256 << 20, CHUNK_CACHE_SLOTS = 4099 };

/* One of the variable's two dimensions. */
struct dimension {
    size_t axis, count;
    double *position; /* m, or degrees */
    bool says_degrees, says_metres;
};

struct source {
    struct giem_cf_file file;
    int variable, rank;
    struct dimension dimension[2]; /* the slower first */
};

static bool is_a_map(const struct giem_cf_file *file, int variable)
{
    int rank = 0, dimension[NC_MAX_VAR_DIMS];
    giem_cf_check(file, nc_inq_var(file->id, variable, NULL, NULL, &rank, dimension, NULL));
    /* A band or a time may stand before the two, if there is only one. */
    for (int d = 0; d + 2 < rank; d++) {
        size_t length = 0;
        if (nc_inq_dimlen(file->id, dimension[d], &length) || length != 1) return false;
    }
    return rank >= 2 && giem_cf_coordinate(file, dimension[rank - 2]) >= 0 &&
           giem_cf_coordinate(file, dimension[rank - 1]) >= 0;
}

static int find_variable(const struct giem_cf_file *file, const char *wanted)
{
    int variables = 0, found[2] = {-1, -1}, count[2] = {0, 0}; /* of all maps, and of those with a telling name */
    giem_cf_check(file, nc_inq_nvars(file->id, &variables));
    for (int v = 0; v < variables; v++) {
        char name[GIEM_CF_TEXT];
        giem_cf_check(file, nc_inq_varname(file->id, v, name));
        if (!is_a_map(file, v)) continue;
        if (wanted && strcmp(name, wanted) == 0) return v;
        const bool telling =
            giem_is_among(name, "|z|elevation|elev|topo|topography|altitude|height|dem|band1|rose|bathymetry|depth|");
        for (size_t i = 0; i <= telling; i++) {
            found[i] = v;
            count[i]++;
        }
    }
    if (wanted) giem_refuse(file->place, "has no 2-D variable '%.60s' with coordinates along both dimensions", wanted);
    if (count[0] == 0)
        giem_refuse(file->place, "has no 2-D variable of elevations with coordinates along both dimensions");
    if (count[0] > 1 && count[1] != 1)
        giem_refuse(
            file->place,
            "has %d variables that could be the elevation; name one, as topography: {file: ..., variable: NAME}",
            count[0]);
    return found[count[0] > 1];
}

/* As in GMT and in CF, a plain x is east. Without any hint, the faster dimension is. */
static size_t axis_of(const struct giem_cf_file *file, int variable, size_t otherwise)
{
    static const char *const attributes[] = {"units", "standard_name", "long_name"};
    char text[GIEM_CF_TEXT];
    for (size_t i = 0; i < GIEM_COUNT(attributes); i++) {
        giem_cf_text(file, variable, attributes[i], text);
        if (strcasestr(text, "east") || strcasestr(text, "longitude") || strcasestr(text, "projection_x")) return 1;
        if (strcasestr(text, "north") || strcasestr(text, "latitude") || strcasestr(text, "projection_y")) return 0;
    }
    giem_cf_check(file, nc_inq_varname(file->id, variable, text));
    if (giem_is_among(text, "|x|lon|long|longitude|east|easting|")) return 1;
    return giem_is_among(text, "|y|lat|latitude|north|northing|") ? 0 : otherwise;
}

static struct dimension read_dimension(const struct giem_cf_file *file, int id, size_t otherwise)
{
    char name[GIEM_CF_TEXT], units[GIEM_CF_TEXT], meaning[GIEM_CF_TEXT];
    const int variable = giem_cf_coordinate(file, id);
    struct dimension dimension = {.axis = axis_of(file, variable, otherwise)};
    giem_cf_check(file, nc_inq_dimlen(file->id, id, &dimension.count));
    giem_cf_check(file, nc_inq_varname(file->id, variable, name));
    giem_whole_number((double)dimension.count, GIEM_MOST_TERRAIN_POINTS, "the number of points along an axis",
                      file->place);
    dimension.position = giem_cf_values(file, variable, dimension.count);
    giem_cf_text(file, variable, "units", units);
    giem_cf_text(file, variable, "long_name", meaning);
    dimension.says_degrees =
        strcasestr(units, "deg") ||
        (!*units && (giem_is_among(name, "|lat|latitude|lon|long|longitude|") || strcasestr(meaning, "itude")));
    if (dimension.says_degrees) return dimension;
    /* GMT writes the axis' own name where it knows no unit. */
    const bool unknown = !*units || giem_is_among(units, "|x|y|user_x_unit|user_y_unit|");
    const double metres = unknown ? 1 : giem_cf_metres(units);
    if (metres == 0) giem_refuse(file->place, "'%s' has the units '%s'; giem reads m, km, ft and degrees", name, units);
    dimension.says_metres = !unknown;
    for (size_t n = 0; n < dimension.count; n++) dimension.position[n] *= metres;
    return dimension;
}

/* GMT 3 and the first ETOPO1 files have one long variable z, in rows from the north. */
static bool describe_old_layout(struct source *source)
{
    static const char *const ranges[2] = {"y_range", "x_range"};
    const struct giem_cf_file *file = &source->file;
    int sizes = 0, range_id[2];
    if (nc_inq_varid(file->id, "dimension", &sizes) || nc_inq_varid(file->id, "z", &source->variable) ||
        nc_inq_varid(file->id, ranges[0], &range_id[0]) || nc_inq_varid(file->id, ranges[1], &range_id[1]) ||
        nc_inq_varndims(file->id, source->variable, &source->rank) || source->rank != 1)
        return false;
    double *count = giem_cf_values(file, sizes, 2);
    const double offset = giem_cf_number(file, source->variable, "node_offset", 0) != 0 ? 0.5 : 0;
    for (size_t axis = 0; axis < 2; axis++) {
        struct dimension *dimension = &source->dimension[axis];
        double *range = giem_cf_values(file, range_id[axis], 2);
        *dimension = (struct dimension){
            .axis = axis,
            .count = giem_whole_number(count[1 - axis], GIEM_MOST_TERRAIN_POINTS, "dimension", file->place)};
        dimension->position = GIEM_NEW(double, dimension->count);
        const double step = (range[1] - range[0]) / fmax((double)dimension->count - 1 + 2 * offset, 1);
        for (size_t n = 0; n < dimension->count; n++)
            dimension->position[n] =
                axis ? range[0] + ((double)n + offset) * step : range[1] - ((double)n + offset) * step;
        free(range);
    }
    free(count);
    return true;
}

static void describe(struct source *source, const char *wanted)
{
    int ids[NC_MAX_VAR_DIMS];
    if (describe_old_layout(source)) return;
    source->variable = find_variable(&source->file, wanted);
    giem_cf_check(&source->file, nc_inq_var(source->file.id, source->variable, NULL, NULL, &source->rank, ids, NULL));
    for (size_t d = 0; d < 2; d++)
        source->dimension[d] = read_dimension(&source->file, ids[(size_t)source->rank - 2 + d], d);
    if (source->dimension[0].axis == source->dimension[1].axis)
        giem_refuse(source->file.place, "both dimensions of its elevations run %s",
                    source->dimension[0].axis ? "east" : "north");
}

static bool is_in_degrees(const struct source *source, const struct giem_terrain_request *request)
{
    struct giem_box range = giem_empty_box();
    double step = 0;
    for (const struct dimension *d = source->dimension; d < source->dimension + 2; d++) {
        if (request->coordinates == GIEM_AS_FILE_SAYS && (d->says_degrees || d->says_metres)) return d->says_degrees;
        for (size_t n = 0; n < d->count; n++) giem_box_include_finite(&range, d->axis, d->position[n]);
        step = fmax(step, (range.high[d->axis] - range.low[d->axis]) / (double)giem_max(d->count - 1, 1));
    }
    return giem_looks_like_degrees(request, &range, step);
}

/* From the variable's values to metres upward. */
static double factor_of(const struct source *source)
{
    char name[GIEM_CF_TEXT], text[GIEM_CF_TEXT];
    giem_cf_check(&source->file, nc_inq_varname(source->file.id, source->variable, name));
    giem_cf_text(&source->file, source->variable, "units", text);
    const double metres = giem_is_among(text, "|z|user_z_unit|unknown|") ? 1 : giem_cf_metres(text);
    if (metres == 0)
        giem_refuse(source->file.place, "'%s' has the units '%s'; elevations are in m, km or ft", name, text);
    giem_cf_text(&source->file, source->variable, "positive", text);
    return giem_is_among(text, "|down|") || (!*text && giem_is_among(name, "|depth|")) ? -metres : metres;
}

/* The picks are those of the slower and of the faster dimension. */
static void read_rows(const struct source *source, const struct giem_picks *slow, const struct giem_picks *fast,
                      const struct giem_ground *lattice)
{
    const struct giem_cf_packing packing = giem_cf_packing_of(&source->file, source->variable);
    const double factor = factor_of(source);
    const size_t rank = (size_t)source->rank, stride[2] = {1, lattice->count[0]};
    size_t start[NC_MAX_VAR_DIMS] = {0}, count[NC_MAX_VAR_DIMS], first = SIZE_MAX, last = 0;
    for (size_t n = 0; n < fast->count; n++) {
        first = giem_min(first, fast->index[n]);
        last = giem_max(last, fast->index[n]);
    }
    for (size_t d = 0; d < rank; d++) count[d] = d + 1 < rank ? 1 : last + 1 - first;
    double *row = GIEM_NEW(double, last + 1 - first);
    nc_set_var_chunk_cache(source->file.id, source->variable, CHUNK_CACHE_BYTES, CHUNK_CACHE_SLOTS, 1);
    for (size_t r = 0; r < slow->count; r++) {
        start[rank - 1] = first;
        if (rank == 1) start[0] += slow->index[r] * source->dimension[1].count;
        else start[rank - 2] = slow->index[r];
        giem_cf_check(&source->file, nc_get_vara_double(source->file.id, source->variable, start, count, row));
        for (size_t n = 0; n < fast->count; n++)
            lattice->depth[r * stride[source->dimension[0].axis] + n * stride[source->dimension[1].axis]] =
                giem_depth_of_elevation(factor * giem_cf_unpack(&packing, row[fast->index[n] - first]),
                                        source->file.place);
    }
    free(row);
}

struct giem_terrain giem_read_netcdf_terrain(struct giem_terrain_request *request)
{
    struct source source = {.file = giem_cf_open(request->path, request->from)};
    describe(&source, request->variable);
    char *projection = giem_cf_projection(&source.file, source.variable);
    if (projection) giem_take_system(request, projection, NULL);
    free(projection);
    const bool in_degrees = is_in_degrees(&source, request);
    struct giem_picks picks[2];
    for (const struct dimension *d = source.dimension; d < source.dimension + 2; d++) {
        if (request->system && !d->says_metres)
            for (size_t n = 0; n < d->count; n++) d->position[n] *= giem_facts_of(request->system).metres;
        picks[d->axis] = giem_pick_points(request, d->axis, d->position, d->count, in_degrees);
    }
    const struct giem_terrain terrain = giem_terrain_on(picks, in_degrees);
    read_rows(&source, &picks[source.dimension[0].axis], &picks[source.dimension[1].axis], &terrain.lattice);
    for (size_t d = 0; d < 2; d++) {
        free(picks[d].index);
        free(source.dimension[d].position);
    }
    nc_close(source.file.id);
    return terrain;
}
