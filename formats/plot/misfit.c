/* Maps of each site's misfit: over all periods, or band by band. */
#include "formats/netcdf/data_tensors.h"
#include "formats/plot/curves.h"
#include "formats/plot/fit.h"
#include "formats/plot/maps.h"
#include "support/memory.h"

enum { MOST_BANDS = 9, MOST_COLUMNS = 3, MOST_NAMED = 150 };
enum { WIDTH_OF_ONE = 1000, HEIGHT_OF_ONE = 860, SIDE = 500, HEIGHT_OF_TITLE = 40 };

static void name_sites(const struct giem_figure *figure, const struct giem_sites *sites, const struct giem_box *view)
{
    for (size_t n = 0; n < sites->count; n++) {
        const double *point = sites->point[n];
        if (giem_box_distance(view, (const double[3]){point[0], point[1], view->low[2]}) > 0) continue;
        fputs("set label ", figure->script);
        giem_figure_quote(figure, sites->name[n]);
        fprintf(figure->script, " at %.9g, %.9g center offset 0, -1 font ',7'\n", point[1] / GIEM_KM,
                point[0] / GIEM_KM);
    }
}

/* Writes the block $misfitN, and widens the range of the colours to it. */
static void write_band(const struct giem_figure *figure, const struct giem_measured *measured, size_t number,
                       struct giem_span band, struct giem_span *range)
{
    const struct giem_sites *sites = &measured->sites;
    fprintf(figure->script, "$misfit%zu << END\nNaN NaN NaN\n", number);
    for (size_t n = 0; n < sites->count; n++) {
        const double rms = giem_rms_of(measured, (struct giem_subset){n, {band.low, band.high}, 0, GIEM_FIELD});
        if (isnan(rms)) continue;
        giem_span_include(range, rms);
        fprintf(figure->script, "%.9g %.9g %.6g\n", sites->point[n][1] / GIEM_KM, sites->point[n][0] / GIEM_KM, rms);
    }
    fputs("END\n", figure->script);
}

static char *title_of(const struct giem_measured *measured, struct giem_span band)
{
    const double rms =
        giem_rms_of(measured, (struct giem_subset){GIEM_ALL_SITES, {band.low, band.high}, 0, GIEM_FIELD});
    if (!giem_has_length(band)) return giem_format("%s: RMS %.2f", giem_period_text(band.low).text, rms);
    const double ends[2] = {giem_on_period_axis(band.low), giem_on_period_axis(band.high)};
    return giem_format("%.3g to %.3g %s: RMS %.2f", ends[0], ends[1], giem_speaks_hertz() ? "Hz" : "s", rms);
}

static void draw_bands(struct giem_figure *figure, const struct giem_measured *measured, const struct giem_span *band,
                       size_t bands)
{
    const struct giem_slice plan = giem_plan_around(&figure->look, &measured->sites, NULL, 0);
    const size_t rows = (bands + MOST_COLUMNS - 1) / MOST_COLUMNS,
                 columns = bands == 4 ? 2 : giem_min(bands, MOST_COLUMNS);
    struct giem_span range = GIEM_NO_SPAN;
    if (bands == 1) giem_figure_begin(figure, WIDTH_OF_ONE, HEIGHT_OF_ONE, "Misfit by site");
    else
        giem_figure_begin(figure, columns * SIDE + (size_t)GIEM_ROOM_FOR_BAR, rows * SIDE + HEIGHT_OF_TITLE,
                          "Misfit by site and period");
    for (size_t b = 0; b < bands; b++) write_band(figure, measured, b, band[b], &range);
    const struct giem_axis colours = giem_colour_axis("RMS", range.low > 0, range, figure->look.values);
    const struct giem_panel area = giem_figure_area(figure, GIEM_ROOM_FOR_BAR);
    for (size_t b = 0; b < bands; b++) {
        char *title = title_of(measured, band[b]);
        const struct giem_panel room =
            giem_panel_inside(giem_panel_column(giem_panel_row(area, b / columns, rows), b % columns, columns));
        const struct giem_panel panel = giem_slice_begin(figure, room, &plan, title);
        if (b == 0) giem_colour_bar(figure, bands == 1 ? panel : giem_panel_inside(area), &colours);
        if (bands == 1 && measured->sites.count <= MOST_NAMED) name_sites(figure, &measured->sites, &plan.view);
        fprintf(figure->script, "plot $misfit%zu using 1:2:3 with points pt 7 ps %s palette\n", b,
                bands == 1 ? "2.2" : "1.6");
        free(title);
    }
    giem_figure_end(figure);
}

void giem_plot_misfit_by_site(struct giem_figure *figure, const struct giem_fit_picture *fit)
{
    struct giem_span all = GIEM_NO_SPAN;
    for (size_t p = 0; p < fit->measured->periods; p++) giem_span_include(&all, fit->measured->period[p]);
    draw_bands(figure, fit->measured, &all, 1);
}

void giem_plot_misfit_maps(struct giem_plot_request *request)
{
    struct giem_file file = giem_file_open(request->path[0], "data");
    struct giem_measured measured = giem_read_measured(&file);
    if (!measured.predicted)
        giem_refuse(GIEM_IN(file.path),
                    "has no prediction, and so no misfit; give the fit.nc of giem-invert or giem-run");
    double *period = GIEM_NEW(double, measured.data.count);
    for (size_t d = 0; d < measured.data.count; d++) period[d] = measured.period[measured.data.datum[d].period];
    size_t count = giem_sort_unique(period, measured.data.count, 0);
    if (request->period > 0) {
        period[0] = period[giem_plot_period(request, period, count)];
        count = 1;
    }
    const size_t bands = giem_min(count, MOST_BANDS);
    struct giem_span band[MOST_BANDS];
    for (size_t b = 0; b < bands; b++)
        band[b] = (struct giem_span){period[b * count / bands], period[(b + 1) * count / bands - 1]};
    draw_bands(&request->figure, &measured, band, bands);
    free(period);
    giem_measured_free(&measured);
    giem_file_close(&file);
}
