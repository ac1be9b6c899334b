/* Pictures of a time file: decays, gates along a line, and the apparent resistivity at late times. */
#include <string.h>

#include "formats/netcdf/time_files.h"
#include "formats/plot/curves.h"
#include "formats/plot/track.h"
#include "formats/text/table.h"
#include "support/memory.h"

enum { MOST_GATES_ON_LINE = 30 };
/* As a request has it. */
enum { DBZ_DT = 12 };

struct drawing {
    struct giem_plot_request *request;
    struct giem_file file;
    struct giem_instrument instrument;
    struct giem_track track;
    enum giem_vector vector;
    size_t axis;
    double sign; /* that most of the values have; the others are marked */
    struct giem_chart chart;
};

/* The drawn component of one pair, for each gate. */
struct decay {
    double *total, *normal, *error;
};

static struct decay read_decay(const struct drawing *d, const struct giem_stop *stop)
{
    const size_t gates = d->instrument.gates, first = stop->row * gates;
    struct giem_gate_values *total = giem_read_gates(&d->file, stop->source, GIEM_TOTAL),
                            *normal = giem_read_gates(&d->file, stop->source, GIEM_NORMAL_PART);
    double *error = giem_read_gate_errors(&d->file, stop->source, GIEM_WHOLE_ERROR), *all = GIEM_NEW(double, 3 * gates);
    const struct decay decay = {all, all + gates, all + 2 * gates};
    const bool is_recorded = d->instrument.recording.ignored[d->vector][d->axis] == 0;
    for (size_t g = 0; g < gates; g++) {
        decay.total[g] = total[first + g].of[d->vector][d->axis];
        decay.normal[g] = normal[first + g].of[d->vector][d->axis];
        decay.error[g] = is_recorded && error[first + g] > 0 ? fmin(error[first + g], 1) : 0;
    }
    free(total);
    free(normal);
    free(error);
    return decay;
}

static void choose_field(struct drawing *d)
{
    const struct giem_recording *recording = &d->instrument.recording;
    const struct giem_stop *stop = d->track.stop;
    const size_t wish = d->request->field;
    if (wish > GIEM_HX && wish <= GIEM_FIELDS)
        giem_refuse(GIEM_NOWHERE, "a transient has B in place of H; give --field=b%c", "xyz"[wish - 1 - GIEM_HX]);
    if (wish) {
        d->vector = (enum giem_vector)(wish > GIEM_FIELDS ? (wish - 1) / 3 - 1 : 0);
        d->axis = (wish - 1) % 3;
        return;
    }
    d->vector = giem_records(recording, GIEM_MAGNETIC_RATE) ? GIEM_MAGNETIC_RATE : GIEM_MAGNETIC;
    if (giem_records(recording, GIEM_ELECTRIC) &&
        (giem_is_grounded(&d->track.sources.source[stop->source]) || !giem_records(recording, d->vector)))
        d->vector = GIEM_ELECTRIC;
    struct giem_gate_values *values = giem_read_gates(&d->file, stop->source, GIEM_TOTAL);
    d->axis =
        giem_strongest_recorded(recording, d->vector, values[(stop->row + 1) * d->instrument.gates - 1].of[d->vector]);
    free(values);
}

static struct drawing begin(struct giem_plot_request *request)
{
    if (request->paths != 1) giem_refuse(GIEM_NOWHERE, "this picture takes one time file");
    struct drawing d = {.request = request, .file = giem_file_open(request->path[0], "time"), .chart.panels = 1};
    d.instrument = giem_read_instrument(&d.file);
    d.track = giem_pairs_to_plot(request, &d.file);
    choose_field(&d);
    const struct decay decay = read_decay(&d, d.track.stop);
    for (size_t g = 0; g < d.instrument.gates; g++) d.sign += (decay.total[g] > 0) - (decay.total[g] < 0);
    d.sign = d.sign < 0 ? -1 : 1;
    free(decay.total);
    return d;
}

static void finish(struct drawing *d, const char *title)
{
    giem_chart_draw(&d->chart, &d->request->figure, title);
    giem_track_free(&d->track);
    giem_instrument_free(&d->instrument);
    giem_file_close(&d->file);
}

static char *label_of(const struct drawing *d)
{
    static const char *const names[GIEM_VECTORS][3] = {{"E", "", "V/m"}, {"B", "", "T"}, {"dB", "/dt", "T/s"}};
    const char *const *name = names[d->vector];
    return giem_format("%s%s%c%s (%s)", d->sign < 0 ? "\xe2\x88\x92" : "", name[0], "xyz"[d->axis], name[1], name[2]);
}

/* Gates before the clock's 0 need a linear axis. */
static struct giem_axis time_axis(const struct drawing *d)
{
    bool all_after = true;
    for (size_t g = 0; g < d->instrument.gates; g++)
        all_after = all_after && giem_gate_time(&d->instrument.gate[g]) > 0;
    return (struct giem_axis){"time (s)", .logarithmic = all_after, .least = all_after ? 2 : 1e-9};
}

/* So many of the pairs as there are colours, spread evenly. */
static size_t thin_stops(struct giem_track *track)
{
    const size_t all = track->count;
    track->count = giem_min(all, GIEM_LINE_COLOURS);
    for (size_t n = 1; n < track->count; n++) track->stop[n] = track->stop[n * (all - 1) / (track->count - 1)];
    return all;
}

static char *name_of(const struct drawing *d, const struct giem_stop *stop)
{
    return giem_format("%s at %s", d->track.sources.source[stop->source].name, d->track.sites.name[stop->site]);
}

static char *title_of(const struct drawing *d, const char *what, size_t all)
{
    return d->track.count < all ? giem_format("%s, %zu of %zu pairs", what, d->track.count, all)
                                : giem_format("%s", what);
}

/* The last curve gets the sizes. Values of the other sign get open marks too, in a curve that `marks` gathers. */
static void add_signed(struct drawing *d, struct giem_curve *marks, struct giem_point point)
{
    const bool is_other = d->sign * point.y[0] < 0;
    point.y[0] = fabs(point.y[0]);
    giem_curve_add(&d->chart.curve[d->chart.curves - 1], point);
    if (is_other) giem_curve_add(marks, (struct giem_point){point.x, {point.y[0]}, {0}});
}

static void add_marks(struct drawing *d, struct giem_curve marks, bool *told)
{
    if (marks.count == 0) return;
    const struct giem_curve own = d->chart.curve[d->chart.curves - 1];
    struct giem_curve *curve = giem_chart_add(&d->chart, *told ? NULL : giem_format("negative"), own.colour);
    *curve = (struct giem_curve){curve->title,     own.colour,           own.shade,           .dashed = true,
                                 .measured = true, .count = marks.count, .point = marks.point};
    *told = true;
}

static void add_reference(struct drawing *d, const struct giem_stop *stop, size_t colour)
{
    enum { SOURCE, SITE, TIME, VALUE };
    const struct giem_column columns[] = {{"source", GIEM_LABEL, true, NULL},
                                          {"site", GIEM_LABEL, true, NULL},
                                          {"time", GIEM_TIME, true, NULL},
                                          {giem_gate_columns[d->vector][d->axis], GIEM_LABEL, false, NULL},
                                          {NULL, GIEM_LABEL, false, NULL}};
    struct giem_text text = giem_text_read(d->request->reference, GIEM_LARGEST_TABLE, GIEM_NOWHERE);
    struct giem_table table = giem_table_open(&text, columns);
    if (!giem_table_has(&table, VALUE)) giem_refuse(text.place, "has no column %s", columns[VALUE].names);
    struct giem_curve *curve = giem_chart_add(&d->chart, colour ? NULL : giem_format("reference"), colour);
    curve->measured = true;
    while (giem_table_next(&table))
        if (strcmp(giem_table_text(&table, SOURCE), d->track.sources.source[stop->source].name) == 0 &&
            strcmp(giem_table_text(&table, SITE), d->track.sites.name[stop->site]) == 0)
            giem_curve_add(curve, (struct giem_point){
                                      giem_table_number(&table, TIME), {fabs(giem_table_number(&table, VALUE))}, {0}});
    giem_text_free(&text);
}

/* Only where it differs. */
static void add_background(struct drawing *d, const struct decay *decay, const double *values, size_t colour)
{
    if (memcmp(decay->total, decay->normal, d->instrument.gates * sizeof *values) == 0) return;
    struct giem_curve *curve = giem_chart_add(&d->chart, colour ? NULL : giem_format("without bodies"), colour);
    curve->dashed = curve->bare = true;
    for (size_t g = 0; g < d->instrument.gates; g++)
        giem_curve_add(curve, (struct giem_point){giem_gate_time(&d->instrument.gate[g]), {fabs(values[g])}, {0}});
}

void giem_plot_decay(struct giem_plot_request *request)
{
    struct drawing d = begin(request);
    const size_t all = thin_stops(&d.track);
    char *label = label_of(&d), *title = title_of(&d, "Decays", all);
    bool told = false;
    for (size_t n = 0; n < d.track.count; n++) {
        const struct decay decay = read_decay(&d, &d.track.stop[n]);
        struct giem_curve marks = {0};
        giem_chart_add(&d.chart, name_of(&d, &d.track.stop[n]), n);
        for (size_t g = 0; g < d.instrument.gates; g++)
            add_signed(&d, &marks,
                       (struct giem_point){giem_gate_time(&d.instrument.gate[g]), {decay.total[g]}, {decay.error[g]}});
        add_marks(&d, marks, &told);
        add_background(&d, &decay, decay.normal, n);
        if (request->reference) add_reference(&d, &d.track.stop[n], n);
        free(decay.total);
    }
    d.chart.x = time_axis(&d);
    d.chart.y[0] = (struct giem_axis){label, .logarithmic = true, .least = 10};
    finish(&d, title);
    free(label);
    free(title);
}

void giem_plot_late_time(struct giem_plot_request *request)
{
    if (request->field) giem_refuse(GIEM_NOWHERE, "the apparent resistivity is that of dbz_dt; leave --field out");
    request->field = DBZ_DT;
    struct drawing d = begin(request);
    const struct giem_instrument *instrument = &d.instrument;
    const size_t all = thin_stops(&d.track);
    char *title = title_of(&d, "Late-time apparent resistivity", all);
    for (size_t n = 0; n < d.track.count; n++) {
        const struct giem_source *source = &d.track.sources.source[d.track.stop[n].source];
        if (giem_is_grounded(source))
            giem_refuse(GIEM_IN(d.file.path),
                        "source %s is no loop or magnetic dipole, so it has no late-time apparent resistivity",
                        source->name);
        const double moment =
            giem_gain_of(instrument, source) * giem_peak_current(instrument) * giem_source_moment(source);
        const struct decay decay = read_decay(&d, &d.track.stop[n]);
        struct giem_curve *curve = giem_chart_add(&d.chart, name_of(&d, &d.track.stop[n]), n);
        for (size_t g = 0; g < instrument->gates; g++) {
            const double time = giem_gate_time(&instrument->gate[g]),
                         delay = giem_time_since_switch_off(instrument, time);
            decay.total[g] = giem_late_time_resistivity(moment, delay, decay.total[g]);
            decay.normal[g] = giem_late_time_resistivity(moment, delay, decay.normal[g]);
            giem_curve_add(curve, (struct giem_point){time, {decay.total[g]}, {2 * decay.error[g] / 3}});
        }
        add_background(&d, &decay, decay.normal, n);
        free(decay.total);
    }
    d.chart.x = time_axis(&d);
    d.chart.y[0] = (struct giem_axis){"apparent resistivity (" GIEM_OHM_METRE ")", .logarithmic = true, .least = 2};
    finish(&d, title);
    free(title);
}

void giem_plot_gates(struct giem_plot_request *request)
{
    struct drawing d = begin(request);
    const struct giem_track *track = &d.track;
    giem_keep_one_line(&d.track, request->sites || request->source);
    const size_t gates = d.instrument.gates, shown = giem_min(gates, MOST_GATES_ON_LINE);
    struct decay *decay = GIEM_NEW(struct decay, track->count);
    char *label = label_of(&d),
         *title = giem_format("Gates at sites %s to %s (open marks: negative)", track->sites.name[track->stop->site],
                              track->sites.name[track->stop[track->count - 1].site]);
    bool told = true;
    for (size_t n = 0; n < track->count; n++) decay[n] = read_decay(&d, &track->stop[n]);
    for (size_t i = 0; i < shown; i++) {
        const size_t g = i * (gates - 1) / giem_max(shown - 1, 1);
        struct giem_curve marks = {0}, *curve = giem_chart_add(&d.chart, NULL, 0);
        curve->shade = giem_gate_time(&d.instrument.gate[g]);
        curve->bare = true;
        for (size_t n = 0; n < track->count; n++)
            add_signed(&d, &marks,
                       (struct giem_point){track->stop[n].position, {decay[n].total[g]}, {decay[n].error[g]}});
        add_marks(&d, marks, &told);
    }
    for (size_t n = 0; n < track->count; n++) free(decay[n].total);
    d.chart.has_shades = true;
    d.chart.shades = time_axis(&d);
    d.chart.x = track->axis;
    d.chart.y[0] = (struct giem_axis){label, .logarithmic = true, .least = 10};
    finish(&d, title);
    free(decay);
    free(label);
    free(title);
}
