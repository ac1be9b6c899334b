#include "tools/data/summary.h"

#include <string.h>

#include "formats/plot/axis.h"
#include "support/memory.h"

/* Of a decade: a period this near beneath a power of ten belongs to the band that begins there. */
#define ROUNDING_OF_BAND 1e-4

/* Some data. */
struct tally {
    size_t data, periods, last_period;
    struct giem_span band, rotation;
    uint32_t measures;
};

static void add_to(struct tally *tally, const struct giem_observation *datum, double period)
{
    if (tally->data == 0) tally->band = tally->rotation = GIEM_NO_SPAN;
    tally->periods += tally->data == 0 || datum->period != tally->last_period;
    tally->data++;
    tally->last_period = datum->period;
    tally->measures |= UINT32_C(1) << datum->measure;
    giem_span_include(&tally->band, period);
    giem_span_include(&tally->rotation, datum->rotation);
}

static void print_components(FILE *stream, uint32_t measures)
{
    const uint32_t whole_impedance = (UINT32_C(1) << GIEM_TIPPER) - 1;
    const bool is_whole = (measures & whole_impedance) == whole_impedance;
    if (is_whole) fputs(" impedance", stream);
    for (size_t measure = is_whole ? GIEM_TIPPER : 0; measure < GIEM_FIELD; measure++) {
        const char *name = giem_measure_names[measure];
        const bool is_complex = measure < GIEM_RHO_AND_PHASE;
        if ((measures >> measure & 1U) && !(is_complex && measure % 2))
            fprintf(stream, " %.*s", (int)(is_complex ? strcspn(name, "_") : strlen(name)), name);
    }
}

static void print_site(FILE *stream, const struct giem_measured *measured, size_t n, const struct tally *tally,
                       int width)
{
    const struct giem_sites *sites = &measured->sites;
    fprintf(stream, "%-*s", width, sites->name[n]);
    if (giem_is_on_earth(&sites->frame)) {
        double place[2];
        giem_unproject(&sites->frame, sites->point[n], place);
        fprintf(stream, " %10.5f %10.5f", place[0], place[1]);
    }
    fprintf(stream, " %10.0f %10.0f %9.0f %7zu", sites->point[n][0], sites->point[n][1], measured->elevation[n],
            tally->periods);
    if (tally->data) {
        char axes[32] = "various";
        if (tally->rotation.high - tally->rotation.low < 1) snprintf(axes, sizeof axes, "%.1f", tally->rotation.low);
        fprintf(stream, " %9.3g %9.3g %7s ", tally->band.low, tally->band.high, axes);
        print_components(stream, tally->measures);
    }
    fputc('\n', stream);
}

static void print_sites(FILE *stream, const struct giem_measured *measured)
{
    const struct giem_sites *sites = &measured->sites;
    struct tally *tally = GIEM_NEW(struct tally, sites->count);
    size_t width = strlen("site");
    for (const struct giem_observation *d = measured->data.datum; d < measured->data.datum + measured->data.count; d++)
        add_to(&tally[d->site], d, measured->period[d->period]);
    for (size_t n = 0; n < sites->count; n++) width = giem_max(width, strlen(sites->name[n]));
    fprintf(stream, "\n%-*s%s      x (m)      y (m) elevation periods  from (s)    to (s) azimuth  components\n",
            (int)width, "site", giem_is_on_earth(&sites->frame) ? "   latitude  longitude" : "");
    for (size_t n = 0; n < sites->count; n++) print_site(stream, measured, n, &tally[n], (int)width);
    free(tally);
}

static double decade_of(double period) { return floor(log10(period) + ROUNDING_OF_BAND); }

/* Sorts them. */
static double median_of(double *values, size_t count)
{
    giem_sort_unique(values, count, -1);
    return count ? values[count / 2] : NAN;
}

static void print_band(FILE *stream, const struct giem_measured *measured, double decade)
{
    double *resistivity = GIEM_NEW(double, measured->data.count), *error = GIEM_NEW(double, measured->data.count);
    bool *seen = GIEM_NEW(bool, measured->sites.count);
    struct tally tally = {0};
    size_t sites = 0, elements = 0;
    for (size_t d = 0, end = 0; d < measured->data.count; d = end) {
        struct giem_gathered gathered;
        end = giem_gather(measured, d, &gathered);
        const double period = measured->period[gathered.period];
        if (decade_of(period) != decade) continue;
        for (size_t own = d; own < end; own++) add_to(&tally, &measured->data.datum[own], period);
        sites += !seen[gathered.site];
        seen[gathered.site] = true;
        for (size_t element = 1; element <= 2; element++) {
            const double own = giem_apparent_resistivity(giem_element_of(gathered.observed, element, period), period);
            if (!(own > 0)) continue;
            resistivity[elements] = own;
            error[elements++] = giem_relative_error(&gathered, element);
        }
    }
    if (tally.data)
        fprintf(stream, "%9.3g %9.3g %7zu %6zu %8zu", tally.band.low, tally.band.high, tally.periods, sites,
                tally.data);
    if (elements) fprintf(stream, " %19.4g %17.1f", median_of(resistivity, elements), 100 * median_of(error, elements));
    if (tally.data) fputc('\n', stream);
    free(resistivity);
    free(error);
    free(seen);
}

double giem_distance_to_neighbour(const struct giem_sites *sites, size_t site, size_t *nearest)
{
    double least = HUGE_VAL;
    for (size_t n = 0; n < sites->count; n++) {
        const double squared =
            pow(sites->point[n][0] - sites->point[site][0], 2) + pow(sites->point[n][1] - sites->point[site][1], 2);
        if (n == site || squared >= least) continue;
        least = squared;
        *nearest = n;
    }
    return sqrt(least);
}

double giem_usual_spacing(const struct giem_sites *sites)
{
    double *distance = GIEM_NEW(double, sites->count);
    size_t nearest = 0;
    for (size_t n = 0; n < sites->count; n++) distance[n] = giem_distance_to_neighbour(sites, n, &nearest);
    const double median = median_of(distance, sites->count);
    free(distance);
    return median;
}

void giem_print_survey(FILE *stream, const struct giem_measured *measured)
{
    const struct giem_sites *sites = &measured->sites;
    struct giem_span band = GIEM_NO_SPAN;
    struct giem_box box = giem_empty_box();
    for (size_t p = 0; p < measured->periods; p++) giem_span_include(&band, measured->period[p]);
    for (size_t n = 0; n < sites->count; n++) giem_box_include(&box, sites->point[n]);
    fprintf(stream, "%zu data at %zu sites and %zu periods, from %.4g to %.4g s; %zu are interpolated\n",
            measured->data.count, sites->count, measured->periods, band.low, band.high, measured->interpolated);
    if (sites->count > 1)
        fprintf(stream, "The sites span %.4g km north and %.4g km east, and are usually %.3g km apart\n",
                (box.high[0] - box.low[0]) / GIEM_KM, (box.high[1] - box.low[1]) / GIEM_KM,
                giem_usual_spacing(sites) / GIEM_KM);
    fputs("\n from (s)    to (s) periods  sites     data  median rho (ohm-m)  median error (%)\n", stream);
    for (int32_t decade = (int32_t)decade_of(band.low); decade <= (int32_t)decade_of(band.high); decade++)
        print_band(stream, measured, decade);
    print_sites(stream, measured);
}
