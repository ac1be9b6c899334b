/* A moving system's readings along its line, with a curve for each frequency. */
#include "formats/netcdf/estimates.h"
#include "formats/plot/curves.h"
#include "formats/plot/track.h"
#include "layered/primary.h"
#include "support/memory.h"

/* Of the measured ones: H for a loop or a magnetic dipole, and else E. */
static size_t strongest_field(const struct giem_track *track, const struct giem_file *file)
{
    const struct giem_recording *recording = &track->sites.recording;
    giem_complex *rows = giem_read_fields(file, track->stop->source, GIEM_TOTAL);
    const giem_complex *fields = rows + track->stop->row * GIEM_FIELDS;
    enum giem_vector vector =
        giem_has_primary(&track->sources.source[track->stop->source]) ? GIEM_MAGNETIC : GIEM_ELECTRIC;
    if (!giem_records(recording, vector)) vector = vector == GIEM_MAGNETIC ? GIEM_ELECTRIC : GIEM_MAGNETIC;
    const size_t first = 3 * (size_t)vector;
    const size_t axis = giem_strongest_recorded(
        recording, vector, (const double[3]){cabs(fields[first]), cabs(fields[first + 1]), cabs(fields[first + 2])});
    free(rows);
    return first + axis;
}

static struct giem_point point_at(const struct giem_track *track, const struct giem_stop *stop,
                                  const struct giem_file *file, size_t field, bool in_ppm)
{
    giem_complex *rows = giem_read_fields(file, stop->source, GIEM_TOTAL),
                 value = rows[stop->row * GIEM_FIELDS + field];
    double *errors = giem_read_field_errors(file, stop->source, in_ppm ? GIEM_SECONDARY : GIEM_TOTAL);
    const double error = errors ? errors[stop->row] : 0;
    free(rows);
    free(errors);
    if (!in_ppm)
        return (struct giem_point){stop->position, {cabs(value), giem_phase(value)}, {error, error / GIEM_DEGREE}};
    giem_complex primary[GIEM_FIELDS] = {0};
    giem_add_free_fields(&track->sources.source[stop->source], file->lineage.period, track->sites.point[stop->site],
                         primary);
    value = (value - primary[field]) / giem_millionth_of(primary + GIEM_HX);
    return (struct giem_point){
        stop->position, {creal(value), cimag(value)}, {error * cabs(value), error * cabs(value)}};
}

static void draw(struct giem_chart *chart, struct giem_figure *figure, const struct giem_track *track, size_t field,
                 bool in_ppm)
{
    const char name[3] = {field < GIEM_HX ? 'E' : 'H', "xyzxyz"[field], 0};
    char *label = giem_format("amplitude (%s/m)", field < GIEM_HX ? "V" : "A");
    char *title =
        giem_format("%s%s at sites %s to %s", in_ppm ? "Secondary " : "", name, track->sites.name[track->stop->site],
                    track->sites.name[track->stop[track->count - 1].site]);
    chart->x = track->axis;
    chart->y[0] = in_ppm ? (struct giem_axis){"in-phase (ppm)", .least = 1}
                         : (struct giem_axis){label, .logarithmic = true, .least = 1.02};
    chart->y[1] = (struct giem_axis){in_ppm ? "quadrature (ppm)" : "phase (degrees)", .least = 1};
    chart->unwraps = !in_ppm;
    giem_chart_draw(chart, figure, title);
    free(label);
    free(title);
}

void giem_plot_line(struct giem_plot_request *request)
{
    struct giem_chart chart = {.panels = 2};
    struct giem_series series = {0};
    struct giem_track track = {0};
    size_t field = giem_field_in_frequency(request);
    bool in_ppm = false;
    for (size_t i = 0; i < request->paths; i++) {
        struct giem_file file = giem_file_open(request->path[i], "fields");
        giem_series_admit(&series, &file);
        if (i == 0) {
            track = giem_pairs_to_plot(request, &file);
            giem_keep_one_line(&track, request->sites || request->source);
            if (field == GIEM_FIELDS) field = strongest_field(&track, &file);
            in_ppm = field >= GIEM_HX;
            for (size_t n = 0; n < track.count; n++)
                in_ppm = in_ppm && giem_has_primary(&track.sources.source[track.stop[n].source]);
        }
        struct giem_curve *curve = giem_chart_add(&chart, giem_format("%.5g Hz", 1 / file.lineage.period), i);
        for (size_t n = 0; n < track.count; n++)
            giem_curve_add(curve, point_at(&track, &track.stop[n], &file, field, in_ppm));
        giem_file_close(&file);
    }
    if (track.stop) draw(&chart, &request->figure, &track, field, in_ppm);
    free(series.period);
    giem_track_free(&track);
}
