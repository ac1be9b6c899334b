/* The case's measured data, and how they are to be inverted. */
#include "formats/case/sections.h"
#include "formats/survey/series.h"
#include "inverse/start.h"
#include "support/memory.h"

#define MOST_SMOOTHING 0.95
/* Degrees: an origin that giem chooses is rounded to this. */
#define ROUND_ORIGIN 1e-4

static bool is_true(const struct giem_node *map, const char *key)
{
    const struct giem_node *node = giem_node_find(map, key);
    return node && giem_node_choice(node, "false|true|no|yes") % 2;
}

double giem_read_floor(const struct giem_node *map, const char *key)
{
    const struct giem_node *node = giem_node_find(map, key);
    if (!node) return NAN;
    const double value = giem_node_positive(node, 1e-6, 1e6);
    if (value >= 1) giem_refuse(node->place, "%s is a fraction; for %g %% write %g", key, value, value / 100);
    return value;
}

static void read_range(const struct giem_node *node, double range[2])
{
    if (node->type != GIEM_LIST || node->count != 2)
        giem_refuse(node->place, "the inversion's resistivity is [least, greatest], in ohm-m");
    for (size_t i = 0; i < 2; i++) range[i] = giem_node_positive(node->child[i], 1e-6, 1e7);
    if (range[0] >= range[1])
        giem_refuse(node->place, "the least resistivity must come first, and be under the greatest");
}

void giem_read_inversion(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_inversion_wish *wish = &reading->job->inversion;
    giem_node_keys(node, "target_rms|max_iterations|error_floor|tipper_floor|smoothing|covariance|robust|distortion|"
                         "resistivity|start");
    const struct giem_node *value = giem_node_find(node, "target_rms");
    if (value) wish->settings.target_rms = giem_node_positive(value, 1e-3, 1e6);
    if ((value = giem_node_find(node, "max_iterations")))
        wish->settings.most_iterations = giem_node_whole(value, 100000);
    if ((value = giem_node_find(node, "resistivity"))) read_range(value, wish->settings.resistivity);
    if ((value = giem_node_find(node, "start"))) wish->layered_start = giem_node_choice(value, "uniform|layered");
    if (value && !wish->starts_from_data)
        giem_refuse(value->place, "start has no effect, because the case's background or model is the start");
    wish->settings.robust = is_true(node, "robust");
    wish->settings.distortion = is_true(node, "distortion");
    wish->floors = (struct giem_floors){giem_read_floor(node, "error_floor"), giem_read_floor(node, "tipper_floor")};
    giem_node_find(node, "smoothing|covariance"); /* refuses both */
    if ((value = giem_node_find(node, "covariance"))) {
        wish->covariance = giem_format("%s", giem_tree_path(&reading->tree, value));
        wish->covariance_line = value->place.line;
    }
    if (!(value = giem_node_find(node, "smoothing"))) return;
    if (value->type == GIEM_LIST && value->count != 3)
        giem_refuse(value->place, "smoothing is one number, or three for x, y and z");
    for (size_t axis = 0; axis < 3; axis++)
        wish->smoothing[axis] = giem_node_within(giem_node_item(value, axis), 0, MOST_SMOOTHING);
}

/* The sites were projected about the first of them. The excluded ones count too, so that the others stay where they
 * are.
 */
static void centre_origin(struct giem_listing *listing)
{
    struct giem_sites *sites = &listing->sites;
    const struct giem_frame first = sites->frame;
    double(*geographic)[2] = giem_allocate(sites->count, sizeof *geographic);
    struct giem_box box = giem_empty_box();
    for (size_t n = 0; n < sites->count; n++) {
        giem_box_include(&box, sites->point[n]);
        giem_unproject(&first, sites->point[n], geographic[n]);
    }
    for (size_t n = 0; n < listing->excluded.count; n++) {
        double point[3] = {0, 0, 0};
        if (!giem_is_within_reach(first.origin, listing->excluded.point[n])) continue;
        giem_project(&first, listing->excluded.point[n], point);
        giem_box_include(&box, point);
    }
    double *origin = sites->frame.origin;
    giem_unproject(&first, (const double[2]){(box.low[0] + box.high[0]) / 2, (box.low[1] + box.high[1]) / 2}, origin);
    for (size_t i = 0; i < 2; i++) origin[i] = ROUND_ORIGIN * round(origin[i] / ROUND_ORIGIN);
    for (size_t n = 0; n < sites->count; n++) giem_project(&sites->frame, geographic[n], sites->point[n]);
    giem_note("x = y = 0 is the middle of the sites: origin: [%.4f, %.4f]", origin[0], origin[1]);
    free(geographic);
}

static void check_data(const struct giem_data *data, const struct giem_listing *listing, struct giem_place place)
{
    enum { XY = GIEM_IMPEDANCE + 2, YX = GIEM_IMPEDANCE + 4 };
    size_t elements = 0, mirrored = 0, next_period = 0;
    if (data->count == 0)
        giem_refuse(
            place,
            "there are no usable data: all are marked as missing or excluded, or none lie at the case's periods");
    for (size_t d = 0; d <= data->count; d++) {
        const struct giem_observation *datum = &data->datum[d];
        const size_t next_with_data = d < data->count ? datum->period : listing->periods;
        for (; next_period < next_with_data; next_period++)
            giem_warn(place, "there are no data at the period %g s", listing->period[next_period]);
        if (d == data->count) break;
        next_period = datum->period + 1;
        if ((datum->measure != XY && datum->measure != YX) || d + 1 == data->count) continue;
        elements++;
        mirrored += datum[0].value * datum[1].value < 0;
    }
    if (2 * mirrored > elements)
        giem_warn(place,
                  "most phases of Zxy and Zyx lie in the quadrants of the other time factor; if the files do not "
                  "state their own rightly, write data: {files: ..., conjugate: true}");
}

static void tell_of_faults(const struct giem_records *records, const struct giem_taken_data *taken,
                           struct giem_place place)
{
    if (records->unusable.count)
        giem_warn(records->unusable.first,
                  "%zu data have no usable value or error, and are left out of any RMS; this is the first. See "
                  "error_floor under inversion",
                  records->unusable.count);
    if (records->zero_errors.count)
        giem_warn(records->zero_errors.first,
                  "%zu data have an error of zero, and get the usual floor here; this is the first. An inversion needs "
                  "the case to give them an error_floor or a tipper_floor",
                  records->zero_errors.count);
    if (records->unturned.count)
        giem_warn(records->unturned.first,
                  "%zu data are left out, because their sensors' azimuths are not one right-angled pair of axes, and "
                  "the elements that it takes to turn them are missing; this is the first",
                  records->unturned.count);
    if (taken->repeated)
        giem_warn(place,
                  "%zu data are given twice, with different values; each time the one with the smaller error is taken",
                  taken->repeated);
    if (records->excluded) giem_note("exclude leaves out %zu data of the sites that are kept", records->excluded);
    if (records->masked) giem_note("%zu values are marked as missing in the files, and stay so", records->masked);
    if (taken->interpolated)
        giem_note("%zu of the %zu data are interpolated between a site's own periods", taken->interpolated,
                  taken->data.count);
}

/* At the periods that an inversion takes: of many raw ones, only some. Returns their number. */
static size_t take_data(const struct giem_reading *reading, struct giem_records *records,
                        const struct giem_listing *listing, double *period, struct giem_place place)
{
    struct giem_inversion_wish *wish = &reading->job->inversion;
    const bool are_raw = listing->wants_periods && records->raw_files;
    wish->every_period = are_raw && reading->purpose == GIEM_TO_SHOW_ALL;
    const size_t all = listing->periods, count = are_raw && !wish->every_period ? giem_thin_periods(period, all) : all;
    const struct giem_taken_data taken = giem_data_at(records, period, count, !listing->wants_periods || count < all);
    if (count < all && giem_needs_data(reading))
        giem_note("taking %zu of the data's %zu periods; the key periods chooses others", count, all);
    tell_of_faults(records, &taken, place);
    wish->data = taken.data;
    wish->interpolated = taken.interpolated;
    return count;
}

/* A run keeps all its periods. */
static void take_data_to_compare(const struct giem_reading *reading, struct giem_records *records,
                                 const struct giem_listing *listing, struct giem_place place)
{
    const struct giem_data *data = &reading->job->inversion.data;
    double *period = giem_duplicate(listing->period, listing->periods, sizeof *period);
    if (records->count) take_data(reading, records, listing, period, place);
    for (struct giem_observation *datum = data->datum; datum < data->datum + data->count; datum++) {
        const double seconds = period[datum->period];
        for (datum->period = 0; listing->period[datum->period] != seconds;) datum->period++;
    }
    free(period);
}

static void take_data_to_fit(const struct giem_reading *reading, struct giem_records *records,
                             struct giem_listing *listing, struct giem_place place)
{
    struct giem_inversion_wish *wish = &reading->job->inversion;
    listing->periods = take_data(reading, records, listing, listing->period, place);
    check_data(&wish->data, listing, place);
    if (listing->wants_periods && records->files == 1 && records->modem_files == 1 && !records->choice.exclude.count)
        wish->template = giem_format("%s", place.file);
}

/* Files, or {files, conjugate}. */
static void read_item(struct giem_reading *reading, struct giem_listing *listing, const struct giem_node *item)
{
    if (item->type == GIEM_MAP) giem_node_keys(item, "files|conjugate");
    const struct giem_node *files = item->type == GIEM_MAP ? giem_node_need(item, "files") : item;
    const size_t first = listing->records ? listing->records->count : 0;
    for (size_t i = 0; i < giem_node_length(files, GIEM_MOST_SITES); i++)
        giem_read_files(reading, listing, giem_node_item(files, i));
    if (is_true(item, "conjugate") && listing->records) giem_conjugate_records(listing->records, first);
}

/* A case that only models needs the records too if it excludes some, for the same sites and periods as its run has. */
static bool wants_records(const struct giem_reading *reading)
{
    return giem_needs_data(reading) || reading->choice.exclude.count ||
           (reading->purpose == GIEM_TO_COMPARE && reading->job->sources.count == 0);
}

static enum giem_leniency leniency_for(const struct giem_reading *reading)
{
    if (reading->purpose >= GIEM_TO_SHOW) return GIEM_SHOW_FAULTS;
    return giem_needs_data(reading) ? GIEM_REFUSE_FAULTS : GIEM_DROP_FAULTS;
}

void giem_read_data(struct giem_reading *reading, struct giem_listing *listing, const struct giem_node *node)
{
    struct giem_records records = {.choice = reading->choice, .leniency = leniency_for(reading)};
    listing->finds_origin = true;
    listing->records = wants_records(reading) ? &records : NULL;
    if (node->type == GIEM_MAP) read_item(reading, listing, node);
    else
        for (size_t i = 0; i < giem_node_length(node, GIEM_MOST_SITES); i++)
            read_item(reading, listing, giem_node_item(node, i));
    if (listing->sites.count == 0)
        giem_refuse(node->place, listing->excluded.count ? "exclude leaves no site" : "data names no files");
    if (listing->excluded.count) giem_note("exclude leaves out %zu site(s)", listing->excluded.count);
    if (listing->origin_is_first_site) centre_origin(listing);
    giem_turn_to_frame(&records, &listing->sites);
    const struct giem_place place = records.files == 1 ? GIEM_IN(listing->altitude[0].place.file) : node->place;
    const bool drops_periods = records.choice.exclude.count || reading->purpose == GIEM_TO_SHOW_ALL;
    if (listing->wants_periods && drops_periods) {
        listing->periods = giem_periods_with_data(&records, listing->period, listing->periods);
        if (listing->periods == 0) check_data(&(struct giem_data){0}, listing, place);
    }
    if (giem_needs_data(reading)) take_data_to_fit(reading, &records, listing, place);
    else if (reading->purpose == GIEM_TO_COMPARE && reading->job->sources.count == 0)
        take_data_to_compare(reading, &records, listing, place);
    if (reading->job->inversion.data.count) giem_check_choice(&records.choice, listing);
    listing->finds_origin = false;
    listing->records = NULL;
    free(records.record);
}

static void require_sites_on_mesh(const struct giem_reading *reading)
{
    const struct giem_case *job = reading->job;
    const bool has_model = job->earth.cube.conductivity;
    const size_t *cells = has_model ? job->earth.cube.cells : job->wish.given.cells;
    double *const *edge = has_model ? job->earth.cube.edge : job->wish.given.edge;
    for (size_t n = 0; n < job->sites.count; n++)
        for (size_t axis = 0; axis < 2; axis++) {
            const double position = job->sites.point[n][axis];
            if (cells[axis] && (position < edge[axis][0] || position > edge[axis][cells[axis]]))
                giem_refuse(reading->altitude[n].place,
                            "site %s lies outside the mesh: its %c is %.9g m, and the mesh spans %.9g to %.9g; check "
                            "that both have the same origin",
                            job->sites.name[n], "xy"[axis], position, edge[axis][0], edge[axis][cells[axis]]);
        }
}

static double starting_resistivity(const struct giem_case *job, struct giem_place place)
{
    const struct giem_sounding sounding = giem_average_sounding(&job->inversion.data, job->period);
    if (sounding.count == 0)
        giem_refuse(place,
                    "these data do not tell the level of the resistivity; give the case a background to start from");
    const double resistivity = giem_mean_resistivity(&sounding);
    if (!(resistivity > 1e-3 && resistivity < 1e7))
        giem_refuse(place, "the data's mean apparent resistivity is %.3g ohm-m, which no earth has; check their units",
                    resistivity);
    free(sounding.point);
    return resistivity;
}

void giem_settle_data(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_case *job = reading->job;
    if (job->sources.count) giem_refuse(node->place, "data are magnetotelluric, so the case cannot have sources");
    if (reading->purpose < GIEM_TO_SHOW) require_sites_on_mesh(reading);
    if (!job->inversion.starts_from_data) return;
    /* Data that are only shown need no earth, so any will do. */
    const double resistivity = reading->purpose < GIEM_TO_SHOW ? starting_resistivity(job, node->place) : 1;
    job->earth.layers = (struct giem_layers){1, GIEM_NEW(double, 1), GIEM_NEW(struct giem_material, 1)};
    job->earth.layers.material[0] = giem_isotropic(1 / resistivity);
}
