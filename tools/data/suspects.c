/* Measured values that no usual earth gives. They are only named: some are true, and the user must judge. */
#include "formats/plot/axis.h"
#include "inverse/start.h"
#include "support/memory.h"
#include "tools/data/summary.h"

/* Factors of apparent resistivity: against both neighbouring periods, and against the survey's median. */
#define SPIKE 3.0
#define OFF_LEVEL 30.0
/* Of the value. */
#define LARGE_ERROR 0.5
#define LARGE_TIPPER 1.0
/* m, and times the usual spacing. */
#define SAME_PLACE 1.0
#define FAR_AWAY 20.0

enum kind { OF_PHASE, OF_SPIKE, OF_LEVEL, OF_ERROR, OF_TIPPER, KINDS };

static const char *const faults[KINDS] = {
    "phase outside its quadrant", "resistivity a factor of 3 from both neighbours",
    "resistivity a factor of 30 from the survey's median", "error over half of the value", "size over 1"};

struct finding {
    size_t count;
    struct giem_span band;
};

/* For xy and yx, or for Tx and Ty. */
struct site_findings {
    struct finding of[KINDS][2];
    /* The two periods before, with the nearer one last. */
    double period[2], resistivity[2][2];
};

static void add_finding(struct finding *finding, double period)
{
    if (finding->count++ == 0) finding->band = GIEM_NO_SPAN;
    giem_span_include(&finding->band, period);
}

/* Over layers the resistivity changes no faster than the period, so that much of a step is no spike. */
static void look_for_spike(struct site_findings *site, size_t mode, double period, double resistivity)
{
    double *before = site->resistivity[mode];
    const double allowed = fmax(SPIKE, fmax(period / site->period[mode], site->period[mode] / period));
    if (before[0] > 0 &&
        (before[1] > allowed * fmax(before[0], resistivity) || allowed * before[1] < fmin(before[0], resistivity)))
        add_finding(&site->of[OF_SPIKE][mode], site->period[mode]);
    before[0] = before[1];
    before[1] = resistivity;
    site->period[mode] = period;
}

static double median_at(const struct giem_sounding *sounding, double period)
{
    for (size_t i = 0; i < sounding->count; i++)
        if (sounding->point[i].period == period) return sounding->point[i].resistivity;
    return NAN;
}

static void look_at(struct site_findings *site, const struct giem_gathered *gathered, double period, double median)
{
    for (size_t mode = 0; mode < 2; mode++) {
        const double *tipper = gathered->observed + GIEM_TIPPER + 2 * mode;
        const giem_complex z = (mode ? -1 : 1) * giem_element_of(gathered->observed, 1 + mode, period);
        const double resistivity = giem_apparent_resistivity(z, period);
        if (hypot(tipper[0], tipper[1]) > LARGE_TIPPER) add_finding(&site->of[OF_TIPPER][mode], period);
        if (!(resistivity > 0)) continue;
        if (creal(z) < 0 || cimag(z) < 0) add_finding(&site->of[OF_PHASE][mode], period);
        if (fabs(log(resistivity / median)) > log(OFF_LEVEL)) add_finding(&site->of[OF_LEVEL][mode], period);
        if (giem_relative_error(gathered, 1 + mode) > LARGE_ERROR) add_finding(&site->of[OF_ERROR][mode], period);
        look_for_spike(site, mode, period, resistivity);
    }
}

/* Each of these returns how many lines it has printed. */
static size_t print_findings(FILE *stream, const char *name, const struct site_findings *site)
{
    static const char *const components[2][2] = {{"zxy", "zyx"}, {"tx", "ty"}};
    size_t lines = 0;
    for (enum kind kind = OF_PHASE; kind < KINDS; kind++)
        for (size_t mode = 0; mode < 2; mode++) {
            const struct finding *finding = &site->of[kind][mode];
            if (finding->count == 0) continue;
            fprintf(stream, "  %s %s: %s, at ", name, components[kind == OF_TIPPER][mode], faults[kind]);
            if (finding->count == 1) fprintf(stream, "%.5g s\n", finding->band.low);
            else
                fprintf(stream, "%zu periods in [%.5g, %.5g] s\n", finding->count, finding->band.low,
                        finding->band.high);
            lines++;
        }
    return lines;
}

static size_t print_place(FILE *stream, const struct giem_sites *sites, size_t n, double spacing)
{
    size_t nearest = 0;
    const double distance = giem_distance_to_neighbour(sites, n, &nearest);
    if (distance < SAME_PLACE) fprintf(stream, "  %s: at the same place as %s\n", sites->name[n], sites->name[nearest]);
    else if (spacing >= SAME_PLACE && distance > FAR_AWAY * spacing)
        fprintf(stream, "  %s: %.4g km from the nearest site\n", sites->name[n], distance / GIEM_KM);
    else return 0;
    return 1;
}

void giem_print_suspects(FILE *stream, const struct giem_measured *measured)
{
    const struct giem_sites *sites = &measured->sites;
    const struct giem_sounding sounding = giem_average_sounding(&measured->data, measured->period);
    const double spacing = giem_usual_spacing(sites);
    struct site_findings *findings = GIEM_NEW(struct site_findings, sites->count);
    for (size_t d = 0; d < measured->data.count;) {
        struct giem_gathered gathered;
        d = giem_gather(measured, d, &gathered);
        const double period = measured->period[gathered.period];
        look_at(&findings[gathered.site], &gathered, period, median_at(&sounding, period));
    }
    size_t lines = 0;
    fputs("\nSuspect values, which the case's key exclude can leave out:\n", stream);
    for (size_t n = 0; n < sites->count; n++) {
        lines += print_place(stream, sites, n, spacing);
        lines += print_findings(stream, sites->name[n], &findings[n]);
    }
    if (lines == 0) fputs("  none\n", stream);
    free(findings);
    free(sounding.point);
}
