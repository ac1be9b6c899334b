#include "tools/time/spectra.h"

#include <string.h>

#include "fields/estimate.h"
#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/estimates.h"
#include "formats/netcdf/survey_files.h"
#include "layered/level.h"
#include "layered/primary.h"
#include "model/pairs.h"
#include "support/memory.h"

/* Beside the one for direct current. */
enum { FEWEST_FREQUENCIES = 3 };
/* The longest period stands for direct current if it is so many times the next. */
#define STEADY_OVER_NEXT 10.0
/* m: soundings whose shapes agree this well have the same background. */
#define SAME_SHAPE 1e-9

static int by_falling_period(const void *left, const void *right)
{
    const double a = ((const struct giem_file *)left)->lineage.period,
                 b = ((const struct giem_file *)right)->lineage.period;
    return (a < b) - (a > b);
}

static void take_fields(struct giem_time_job *job, size_t count)
{
    struct giem_timing *timing = &job->timing;
    struct giem_series series = {0};
    if (count <= FEWEST_FREQUENCIES)
        giem_refuse(GIEM_IN(giem_input(&job->inputs, "model")->path),
                    "is no layered earth, so the fields files of at least %d periods are needed too",
                    FEWEST_FREQUENCIES + 1);
    qsort(job->fields, count, sizeof *job->fields, by_falling_period);
    timing->solved = count;
    timing->solved_omega = GIEM_NEW(double, count);
    timing->changes = GIEM_KEPT_CHANGES;
    for (size_t f = 0; f < count; f++) {
        giem_series_admit(&series, &job->fields[f]);
        giem_require_kin(&job->fields[f], &job->inputs.lineage, "the other files");
        timing->solved_omega[f] = giem_omega(job->fields[f].lineage.period);
        timing->changes = giem_min(timing->changes, giem_changes_in(&job->fields[f]));
    }
    if (series.period[0] < STEADY_OVER_NEXT * series.period[1])
        giem_refuse(GIEM_IN(job->fields[0].path),
                    "has the longest period, but that is too short to stand for direct current; add the fields of %g s",
                    GIEM_STEADY_PERIOD);
    free(series.period);
}

void giem_time_job_open(struct giem_time_job *job, char *const *path, size_t paths)
{
    size_t fields = 0;
    *job = (struct giem_time_job){.fields = GIEM_NEW(struct giem_file, paths)};
    for (size_t i = 0; i < paths; i++) {
        const struct giem_file file = giem_file_open(path[i], "system model sources survey fields");
        if (giem_file_is(&file, "fields")) job->fields[fields++] = file;
        else giem_inputs_add(&job->inputs, file);
    }
    const struct giem_file *model = giem_input(&job->inputs, "model"), *sources = giem_input(&job->inputs, "sources"),
                           *survey = giem_input(&job->inputs, "survey");
    job->anomaly = giem_read_anomaly(model, model->lineage.period);
    job->sources = giem_read_sources(sources);
    job->sites = giem_read_sites(survey);
    job->instrument = giem_read_instrument(giem_input(&job->inputs, "system"));
    if (job->sources.source[0].type == GIEM_PLANE_WAVE)
        giem_refuse(GIEM_IN(sources->path), "has plane waves, which have no transient");
    giem_require_same_ground(&job->anomaly, job->sites.ground, survey->path);
    giem_require_same_ground(&job->anomaly, job->sources.source[0].ground, sources->path);
    job->inputs.lineage.hash[GIEM_OF_GRID] = 0;
    job->inputs.lineage.period = 0;
    job->timing = giem_timing_of(&job->instrument);
    job->timing.oblique = giem_has_variable(model, "tilt");
    job->timing.tolerance = giem_read_settings(sources).tolerance;
    if (fields || job->anomaly.total) take_fields(job, fields);
}

void giem_time_job_close(struct giem_time_job *job)
{
    for (size_t f = 0; f < job->timing.solved; f++) giem_file_close(&job->fields[f]);
    free(job->fields);
    giem_timing_free(&job->timing);
    giem_instrument_free(&job->instrument);
    giem_sites_free(&job->sites);
    giem_sources_free(&job->sources);
    giem_anomaly_free(&job->anomaly);
    giem_inputs_close(&job->inputs);
}

static bool is_moved_alike(const double a[3], const double b[3], const double step[3])
{
    return giem_distance(b, (const double[3]){a[0] + step[0], a[1] + step[1], a[2]}) < SAME_SHAPE;
}

/* Whether a source and its sites are the one before and its sites, moved along level ground. */
static bool repeats_last(const struct giem_time_job *job, size_t s)
{
    const struct giem_source *own = &job->sources.source[s], *last = own - 1;
    const struct giem_sites *sites = &job->sites;
    const double step[3] = {own->point[0][0] - last->point[0][0], own->point[0][1] - last->point[0][1], 0};
    bool same = !giem_has_relief(&job->anomaly.ground) && own->type == last->type && own->points == last->points &&
                giem_distance(own->strength, last->strength) == 0 &&
                giem_row_count(sites, s) == giem_row_count(sites, s - 1);
    for (size_t p = 0; same && p < own->points; p++) same = is_moved_alike(last->point[p], own->point[p], step);
    for (size_t n = 0; same && n < giem_row_count(sites, s); n++)
        same =
            is_moved_alike(sites->point[giem_site_of(sites, s - 1, n)], sites->point[giem_site_of(sites, s, n)], step);
    return same;
}

/* One source's rows. */
struct background {
    const struct giem_time_job *job;
    struct giem_sites sites;
    const struct giem_spectra_of_pair *pairs;
};

static void find_background(void *context, size_t f)
{
    const struct background *b = context;
    struct giem_anomaly anomaly = b->job->anomaly;
    giem_complex(*fields)[GIEM_FIELDS] = giem_allocate(b->sites.count, sizeof *fields);
    anomaly.period = 2 * GIEM_PI / b->job->timing.layered_omega[f];
    giem_level_fields(&anomaly, b->pairs->source, &b->sites, fields[0]);
    for (size_t n = 0; n < b->sites.count; n++) memcpy(b->pairs[n].layered[f], fields[n], sizeof *fields);
    free(fields);
}

static void read_solved(const struct giem_time_job *job, size_t s, const struct giem_spectra_of_pair *pairs)
{
    const size_t solved = job->timing.solved;
    for (size_t f = 0; f < solved; f++)
        for (size_t which = 0; which <= job->timing.changes; which++) {
            giem_complex *fields = which ? giem_read_field_changes(&job->fields[f], s, which - 1)
                                         : giem_read_fields(&job->fields[f], s, GIEM_ANOMALOUS);
            for (size_t n = 0; n < giem_row_count(&job->sites, s); n++)
                memcpy(pairs[n].solved[which * solved + f], fields + n * GIEM_FIELDS, sizeof *pairs->solved);
            free(fields);
        }
}

struct giem_spectra_of_pair *giem_spectra_of_pairs(const struct giem_time_job *job, struct giem_range sources)
{
    const struct giem_timing *timing = &job->timing;
    const struct giem_sites *sites = &job->sites;
    const size_t rows = giem_first_row(sites, sources.first + sources.count) - giem_first_row(sites, sources.first);
    const size_t in_row = timing->layered + (1 + timing->changes) * timing->solved;
    struct giem_spectra_of_pair *pairs = GIEM_NEW(struct giem_spectra_of_pair, rows), *own = pairs;
    giem_complex(*fields)[GIEM_FIELDS] = giem_allocate(rows * in_row, sizeof *fields);
    for (size_t s = sources.first; s < sources.first + sources.count; s++) {
        const size_t count = giem_row_count(sites, s);
        for (size_t n = 0; n < count; n++, fields += in_row) {
            const size_t site = giem_site_of(sites, s, n);
            own[n] = (struct giem_spectra_of_pair){&job->sources.source[s], sites->point[site], .layered = fields,
                                                   .solved = fields + timing->layered};
            giem_add_counted_primary(own[n].source, sites, site, &job->anomaly.ground, own[n].primary);
        }
        if (s > sources.first && repeats_last(job, s)) {
            for (size_t n = 0; n < count; n++) own[n].layered = (own - count)[n].layered;
        } else {
            struct background background = {job, giem_sites_of_source(sites, s), own};
            giem_team_deal(timing->layered, find_background, &background);
            giem_sites_free(&background.sites);
        }
        read_solved(job, s, own);
        own += count;
    }
    return pairs;
}

void giem_spectra_of_pairs_free(struct giem_spectra_of_pair *pairs)
{
    free(pairs->layered);
    free(pairs);
}
