#include "formats/netcdf/survey_files.h"

#include <string.h>

#include "model/pairs.h"
#include "support/memory.h"

static void put_ground_at_vertices(const struct giem_file *file, const struct giem_sources *sources, size_t vertices)
{
    double *ground = GIEM_NEW(double, vertices), *next = ground;
    for (const struct giem_source *source = sources->source; source < sources->source + sources->count; source++)
        next = mempcpy(next, source->ground, source->points * sizeof *ground);
    giem_put_version(file, GIEM_FORMAT_OF_MODES);
    giem_put(file, (struct giem_variable){"vertex_ground", "vertex", "m", "z of the ground at the vertex", GIEM_DOUBLE},
             ground);
    free(ground);
}

void giem_put_sources(const struct giem_file *file, const struct giem_sources *sources)
{
    const size_t count = sources->count;
    const char **names = GIEM_NEW(const char *, count);
    uint64_t *type = GIEM_NEW(uint64_t, count), *points = GIEM_NEW(uint64_t, count);
    size_t total = 0;
    for (size_t s = 0; s < count; s++) total += sources->source[s].points;
    double *strength = GIEM_NEW(double, 3 * count), *vertex = GIEM_NEW(double, 3 * total), *next = vertex;
    for (size_t s = 0; s < count; s++) {
        const struct giem_source *source = &sources->source[s];
        names[s] = source->name;
        type[s] = source->type;
        points[s] = source->points;
        memcpy(strength + 3 * s, source->strength, sizeof source->strength);
        if (source->points) next = mempcpy(next, source->point, source->points * sizeof *source->point);
    }
    giem_put_strings(file, "source", "name of the source", names, count);
    giem_add_dimension(file, "vertex", total);
    giem_put(file,
             (struct giem_variable){"source_type", "source", NULL,
                                    "0 plane wave, 1 electric dipole, 2 magnetic dipole, 3 wire", GIEM_UINT64},
             type);
    giem_put(file,
             (struct giem_variable){
                 "source_strength", "source axis", NULL,
                 "by type: E at the surface (V/m), moment (A m), moment (A m2), or current (A) first", GIEM_DOUBLE},
             strength);
    giem_put(file,
             (struct giem_variable){"source_vertices", "source", NULL,
                                    "how many of the vertices, in turn, are this source's", GIEM_UINT64},
             points);
    giem_put(file,
             (struct giem_variable){"vertex_position", "vertex axis", "m", "a dipole's position, or a corner of a wire",
                                    GIEM_DOUBLE},
             vertex);
    if (sources->source[0].ground) put_ground_at_vertices(file, sources, total);
    free(names);
    free(type);
    free(points);
    free(strength);
    free(vertex);
}

static const char *const choices[2][3] = {{"auto", "on", "off"}, {"auto", "single", "double"}};

void giem_write_sources(const char *path, const struct giem_lineage *lineage, const struct giem_sources *sources,
                        const struct giem_settings *settings)
{
    struct giem_file file = giem_file_create(path, "sources", "The sources, and how to solve for them", lineage);
    giem_put_numbers(&file, "tolerance", &settings->tolerance, 1);
    giem_put_numbers(&file, "max_iterations", &(double){(double)settings->most_iterations}, 1);
    giem_put_text(&file, NULL, "preconditioner", choices[0][settings->precondition]);
    giem_put_text(&file, NULL, "precision", choices[1][settings->single]);
    giem_put_sources(&file, sources);
    giem_file_commit(&file);
}

struct giem_sources giem_read_sources(const struct giem_file *file)
{
    const size_t count = giem_dimension(file, "source"), total = giem_dimension(file, "vertex");
    const struct giem_sources sources = {count, GIEM_NEW(struct giem_source, count)};
    char **names = giem_get_strings(file, "source");
    uint64_t *type = giem_get(file, "source_type", GIEM_UINT64, count),
             *points = giem_get(file, "source_vertices", GIEM_UINT64, count);
    double *strength = giem_get(file, "source_strength", GIEM_DOUBLE, 3 * count),
           *vertex = giem_get(file, "vertex_position", GIEM_DOUBLE, 3 * total);
    double *ground =
        giem_has_variable(file, "vertex_ground") ? giem_get(file, "vertex_ground", GIEM_DOUBLE, total) : NULL;
    for (size_t s = 0, first = 0; s < count; first += points[s++]) {
        sources.source[s] =
            (struct giem_source){.name = names[s],
                                 .type = (enum giem_source_type)type[s],
                                 .points = points[s],
                                 .point = giem_duplicate(vertex + 3 * first, points[s], 3 * sizeof *vertex)};
        memcpy(sources.source[s].strength, strength + 3 * s, 3 * sizeof *strength);
        if (ground) sources.source[s].ground = giem_duplicate(ground + first, points[s], sizeof *ground);
    }
    free(ground);
    free(names);
    free(type);
    free(points);
    free(strength);
    free(vertex);
    return sources;
}

static enum giem_choice read_choice(const struct giem_file *file, const char *name, const char *const words[3])
{
    char word[16];
    giem_get_text(file, name, word, sizeof word);
    if (strcmp(word, words[GIEM_YES]) == 0) return GIEM_YES;
    return strcmp(word, words[GIEM_NO]) == 0 ? GIEM_NO : GIEM_AUTOMATIC;
}

struct giem_settings giem_read_settings(const struct giem_file *file)
{
    double tolerance = 0, iterations = 0;
    giem_get_numbers(file, "tolerance", &tolerance, 1);
    giem_get_numbers(file, "max_iterations", &iterations, 1);
    return (struct giem_settings){tolerance, (size_t)iterations, read_choice(file, "preconditioner", choices[0]),
                                  read_choice(file, "precision", choices[1])};
}

void giem_put_recording(const struct giem_file *file, const struct giem_recording *recording)
{
    if (giem_records_all(recording)) return;
    giem_put_numbers(file, "components_not_measured", (const double *)recording->ignored, 3 * (size_t)GIEM_VECTORS);
    giem_put_numbers(file, "noise_floor", recording->noise_floor, GIEM_VECTORS);
}

struct giem_recording giem_read_recording(const struct giem_file *file)
{
    struct giem_recording recording = {0};
    if (!giem_has_attribute(file, "noise_floor")) return recording;
    giem_get_numbers(file, "components_not_measured", (double *)recording.ignored, 3 * (size_t)GIEM_VECTORS);
    giem_get_numbers(file, "noise_floor", recording.noise_floor, GIEM_VECTORS);
    return recording;
}

static void put_pairs(const struct giem_file *file, const struct giem_pairs *pairs)
{
    const size_t rows = pairs->first[pairs->sources];
    uint64_t *first = GIEM_NEW(uint64_t, pairs->sources + 1), *site = GIEM_NEW(uint64_t, rows);
    for (size_t s = 0; s <= pairs->sources; s++) first[s] = pairs->first[s];
    for (size_t row = 0; row < rows; row++) site[row] = pairs->site[row];
    giem_put_version(file, GIEM_FORMAT_OF_PAIRS);
    giem_add_dimension(file, "pair", rows);
    giem_add_dimension(file, "source_bound", pairs->sources + 1);
    giem_put(file,
             (struct giem_variable){"first_pair", "source_bound", NULL,
                                    "where each source's pairs begin, and where the last one's end", GIEM_UINT64},
             first);
    giem_put(file, (struct giem_variable){"pair_site", "pair", NULL, "the index of the pair's site", GIEM_UINT64},
             site);
    free(first);
    free(site);
}

static struct giem_pairs read_pairs(const struct giem_file *file)
{
    const size_t rows = giem_dimension(file, "pair"), bounds = giem_dimension(file, "source_bound");
    const struct giem_pairs pairs = {bounds - 1, GIEM_NEW(size_t, bounds), GIEM_NEW(size_t, rows)};
    uint64_t *first = giem_get(file, "first_pair", GIEM_UINT64, bounds),
             *site = giem_get(file, "pair_site", GIEM_UINT64, rows);
    for (size_t s = 0; s < bounds; s++) pairs.first[s] = first[s];
    for (size_t row = 0; row < rows; row++) pairs.site[row] = site[row];
    free(first);
    free(site);
    return pairs;
}

void giem_put_sites(const struct giem_file *file, const struct giem_sites *sites)
{
    const struct giem_lattice *lattice = &sites->lattice;
    giem_put_numbers(file, "origin_latitude_longitude", sites->frame.origin, 2);
    giem_put_numbers(file, "volume_first_site_nx_ny_nz",
                     (const double[4]){(double)lattice->first, (double)lattice->count[0], (double)lattice->count[1],
                                       (double)lattice->count[2]},
                     4);
    if (*sites->frame.crs) giem_put_text(file, NULL, "crs", sites->frame.crs);
    giem_put_numbers(file, "tipper_base_site", &(double){(double)sites->base - 1}, 1);
    giem_put_strings(file, "site", "name of the site", (const char *const *)sites->name, sites->count);
    giem_put(file, (struct giem_variable){"site_position", "site axis", "m", "x, y and z of the site", GIEM_DOUBLE},
             sites->point);
    giem_put_recording(file, &sites->recording);
    if (giem_is_paired(sites)) put_pairs(file, &sites->pairs);
    if (!sites->ground) return;
    giem_put_version(file, GIEM_FORMAT_OF_MODES);
    giem_put(file, (struct giem_variable){"site_ground", "site", "m", "z of the ground at the site", GIEM_DOUBLE},
             sites->ground);
}

void giem_write_survey(const char *path, const struct giem_lineage *lineage, const struct giem_sites *sites)
{
    struct giem_file file = giem_file_create(path, "survey", "The sites", lineage);
    giem_put_sites(&file, sites);
    giem_file_commit(&file);
}

struct giem_sites giem_read_sites(const struct giem_file *file)
{
    const size_t count = giem_dimension(file, "site");
    struct giem_sites sites = {.count = count,
                               .name = giem_get_strings(file, "site"),
                               .point = giem_get(file, "site_position", GIEM_DOUBLE, 3 * count)};
    if (giem_has_variable(file, "site_ground")) sites.ground = giem_get(file, "site_ground", GIEM_DOUBLE, count);
    double lattice[4], base = 0;
    giem_get_numbers(file, "origin_latitude_longitude", sites.frame.origin, 2);
    giem_get_numbers(file, "volume_first_site_nx_ny_nz", lattice, 4);
    if (giem_has_attribute(file, "crs")) giem_get_text(file, "crs", sites.frame.crs, sizeof sites.frame.crs);
    giem_get_numbers(file, "tipper_base_site", &base, 1);
    sites.lattice =
        (struct giem_lattice){(size_t)lattice[0], {(size_t)lattice[1], (size_t)lattice[2], (size_t)lattice[3]}};
    sites.base = (size_t)(base + 1);
    sites.recording = giem_read_recording(file);
    if (giem_has_dimension(file, "pair")) sites.pairs = read_pairs(file);
    return sites;
}

void giem_require_same_ground(const struct giem_anomaly *anomaly, const double *ground, const char *path)
{
    if (giem_has_ground(&anomaly->ground) != (ground != NULL))
        giem_refuse(
            GIEM_IN(path),
            "does not belong with this model: only one of the two has topography; make both from the same case");
}
