/* Apparent resistivity and phase against period, and along a profile. */
#include "formats/plot/soundings.h"
#include "support/memory.h"

enum { SOUNDINGS_BY_DEFAULT = 4 };

static struct giem_curve *add_observed(struct giem_chart *chart, const struct giem_soundings *soundings, size_t mode,
                                       size_t colour, bool in_key)
{
    char *title = in_key ? giem_format("%s %s", soundings->observed_name, giem_mode_names[mode]) : NULL;
    struct giem_curve *curve = giem_chart_add(chart, title, colour);
    curve->measured = true;
    curve->dashed = mode;
    return curve;
}

static void add_by_period(struct giem_curve *curve, const struct giem_mode_sounding *sounding)
{
    for (size_t p = 0; p < sounding->count; p++)
        giem_curve_add(curve, giem_point_of(sounding->at[p], giem_on_period_axis(sounding->at[p].period)));
}

static void plot_responses(struct giem_plot_request *request, const struct giem_shown *shown)
{
    const struct giem_mt mt = shown->mt;
    struct giem_selection selection = giem_select_sites(request, &mt.sites);
    struct giem_chart chart = giem_mt_chart(giem_period_axis());
    const size_t all = selection.count;
    selection.count = giem_min(all, request->sites ? GIEM_LINE_COLOURS : SOUNDINGS_BY_DEFAULT);
    /* The middle site of each of so many equal parts. */
    for (size_t i = 0; i < selection.count; i++)
        selection.site[i] = selection.site[(2 * i + 1) * all / (2 * selection.count)];
    struct giem_soundings soundings = giem_soundings_of(request, shown, &selection);
    for (size_t i = 0; i < selection.count; i++)
        for (size_t mode = 0; mode < 2; mode++) {
            char *name = giem_format("%s %s", mt.sites.name[selection.site[i]], giem_mode_names[mode]);
            struct giem_curve *curve = giem_chart_add(&chart, name, selection.count > 1 ? i : mode);
            curve->dashed = mode;
            add_by_period(curve, &soundings.predicted[i][mode]);
        }
    if (soundings.observed)
        for (size_t i = 0; i < selection.count; i++)
            for (size_t mode = 0; mode < 2; mode++)
                add_by_period(add_observed(&chart, &soundings, mode, selection.count > 1 ? i : mode, i == 0),
                              &soundings.observed[i][mode]);
    const char *remark = giem_soundings_remark(&soundings);
    char *title = selection.count < all ? giem_format("Soundings at %zu of %zu sites%s", selection.count, all, remark)
                                        : giem_format("Soundings%s", remark);
    giem_chart_draw(&chart, &request->figure, title);
    free(title);
    giem_soundings_free(&soundings);
    giem_selection_free(&selection);
}

void giem_plot_sounding(struct giem_plot_request *request)
{
    struct giem_shown shown = giem_read_shown(request, GIEM_OWN_AXES);
    if (shown.are_measured) giem_plot_sheets(request, &shown.measured);
    else plot_responses(request, &shown);
    giem_shown_free(&shown);
}

/* Adds the reading nearest to the period, if that is near enough. */
static void add_at_period(struct giem_curve *curve, const struct giem_mode_sounding *sounding, double period,
                          double position)
{
    const struct giem_reading_at *nearest = NULL;
    double least = GIEM_NEAR_PERIOD;
    for (const struct giem_reading_at *at = sounding->at; at < sounding->at + sounding->count; at++) {
        if (fabs(at->period / period - 1) >= least) continue;
        least = fabs(at->period / period - 1);
        nearest = at;
    }
    if (nearest) giem_curve_add(curve, giem_point_of(*nearest, position));
}

void giem_plot_profile(struct giem_plot_request *request)
{
    struct giem_shown shown = giem_read_shown(request, GIEM_OWN_AXES);
    const struct giem_mt mt = shown.mt;
    struct giem_traverse profile = giem_select_profile(request, &shown);
    struct giem_soundings soundings = giem_soundings_of(request, &shown, &profile.selection);
    struct giem_chart chart = giem_mt_chart(profile.axis);
    const double period = mt.period[giem_plot_period(request, mt.period, mt.periods)];
    const size_t count = profile.selection.count;
    if (soundings.predicted)
        for (size_t mode = 0; mode < 2; mode++) {
            struct giem_curve *curve = giem_chart_add(&chart, giem_format("%s", giem_mode_names[mode]), mode);
            for (size_t i = 0; i < count; i++)
                add_at_period(curve, &soundings.predicted[i][mode], period, profile.position[i]);
        }
    if (soundings.observed) {
        size_t found = 0;
        for (size_t mode = 0; mode < 2; mode++) {
            struct giem_curve *curve = add_observed(&chart, &soundings, mode, mode, true);
            for (size_t i = 0; i < count; i++)
                add_at_period(curve, &soundings.observed[i][mode], period, profile.position[i]);
            found += curve->count;
        }
        if (found == 0 && !shown.are_measured)
            giem_warn(GIEM_IN(request->data ? request->data : request->reference), "has no values at %s",
                      giem_period_text(period).text);
    }
    char *title = giem_format("Profile from %s to %s at %s%s", mt.sites.name[profile.selection.site[0]],
                              mt.sites.name[profile.selection.site[count - 1]], giem_period_text(period).text,
                              giem_soundings_remark(&soundings));
    giem_chart_draw(&chart, &request->figure, title);
    free(title);
    giem_soundings_free(&soundings);
    giem_traverse_free(&profile);
    giem_shown_free(&shown);
}
