/* Which sites and which period a picture shows. */
#include <string.h>

#include "formats/plot/layout.h"
#include "formats/plot/line.h"
#include "formats/plot/plots.h"
#include "formats/survey/choice.h"
#include "support/memory.h"

/* A line runs along an axis if the cosine between them is this large. */
#define ALONG_AXIS 0.999
/* km */
#define SHORTEST_PROFILE 0.01
/* Where the sites have periods of their own, each shows its nearest within this factor. */
#define NEAREST_OF_SITE 1.2

size_t giem_field_in_frequency(const struct giem_plot_request *request)
{
    if (request->field > GIEM_FIELDS) giem_refuse(GIEM_NOWHERE, "in frequency, --field takes a component of e or of h");
    return request->field ? request->field - 1 : GIEM_FIELDS;
}

bool giem_matches(const char *pattern, const char *name)
{
    if (!pattern || strcmp(pattern, name) == 0) return true;
    char *list = giem_format("%s", pattern), *rest = list;
    bool found = false;
    while (rest && !found) found = giem_name_fits(strsep(&rest, ","), name);
    free(list);
    return found;
}

struct giem_selection giem_select_sites(const struct giem_plot_request *request, const struct giem_sites *sites)
{
    struct giem_selection selection = {.site = GIEM_NEW(size_t, sites->count)};
    for (size_t n = 0; n < sites->count; n++)
        if (giem_matches(request->sites, sites->name[n])) selection.site[selection.count++] = n;
    if (selection.count == 0) giem_refuse(GIEM_IN(request->path[0]), "has no site that matches '%s'", request->sites);
    return selection;
}

void giem_selection_index(struct giem_selection *selection, const struct giem_sites *sites)
{
    for (size_t i = 0; i < selection->count; i++) giem_names_add(&selection->names, sites->name[selection->site[i]], i);
}

void giem_selection_free(struct giem_selection *selection)
{
    free(selection->site);
    giem_names_free(&selection->names);
}

/* Takes over the selection, and keeps in order those that are near. Sites that the user has named all count as near. */
static struct giem_traverse profile_along(const struct giem_plot_request *request, struct giem_selection selection,
                                          const struct giem_sites *sites)
{
    struct giem_line line = request->line ? giem_line_of(request->line, sites) : giem_line_through(sites);
    struct giem_traverse profile = {
        selection, GIEM_NEW(double, selection.count), {"distance along the line (km)", .least = SHORTEST_PROFILE}};
    double near = request->sites ? HUGE_VAL : GIEM_NEAR_LINE * giem_length_of(&line), nearest = HUGE_VAL, aside = 0;
    size_t count = 0;
    for (size_t i = 0; i < selection.count; i++) {
        giem_place_on_line(&line, sites->point[selection.site[i]], &aside);
        nearest = fmin(nearest, aside);
    }
    if (nearest > near && request->line)
        giem_refuse(GIEM_IN(request->path[0]), "has no site within %.4g m of the line; --sites names the ones to take",
                    near);
    if (nearest > near) near = 2 * nearest;
    for (size_t i = 0; i < selection.count; i++) {
        const size_t site = selection.site[i];
        const double position = giem_place_on_line(&line, sites->point[site], &aside) / GIEM_KM;
        if (aside > near) continue;
        size_t place = count++;
        for (; place > 0 && profile.position[place - 1] > position; place--) {
            profile.position[place] = profile.position[place - 1];
            selection.site[place] = selection.site[place - 1];
        }
        profile.position[place] = position;
        selection.site[place] = site;
    }
    profile.selection.count = count;
    giem_line_free(&line);
    return profile;
}

/* A line along an axis shows that coordinate; any other, the distance from its start. */
struct giem_traverse giem_select_profile(const struct giem_plot_request *request, const struct giem_shown *shown)
{
    const struct giem_sites *sites = &shown->mt.sites;
    struct giem_selection selection = giem_select_sites(request, sites);
    if (request->line || (shown->are_measured && !request->sites)) return profile_along(request, selection, sites);
    if (!request->sites) {
        const struct giem_range line = giem_profile_among(sites);
        selection.count = line.count;
        for (size_t i = 0; i < line.count; i++) selection.site[i] = line.first + i;
    }
    const double *first = sites->point[selection.site[0]], *last = sites->point[selection.site[selection.count - 1]];
    size_t axis = 0;
    while (axis < 3 && fabs(last[axis] - first[axis]) < ALONG_AXIS * giem_distance(first, last)) axis++;
    struct giem_traverse profile = {
        selection, GIEM_NEW(double, selection.count), {"distance along the profile (km)", .least = SHORTEST_PROFILE}};
    if (axis < 3) profile.axis.label = giem_earth_axis(axis, (struct giem_span){0}).label;
    for (size_t i = 0; i < selection.count; i++) {
        const double *point = sites->point[selection.site[i]];
        profile.position[i] = (axis < 3 ? point[axis] : giem_distance(first, point)) / GIEM_KM;
    }
    return profile;
}

void giem_traverse_free(struct giem_traverse *profile)
{
    giem_selection_free(&profile->selection);
    free(profile->position);
}

struct giem_shown giem_read_shown(const struct giem_plot_request *request, enum giem_axes_of_data axes)
{
    if (request->paths > 1) giem_refuse(GIEM_NOWHERE, "this kind of plot takes one mt file, or one data file");
    struct giem_file file = giem_file_open(request->path[0], "mt data");
    struct giem_shown shown = {.are_measured = giem_file_is(&file, "data")};
    if (shown.are_measured && (request->data || request->reference))
        giem_refuse(GIEM_IN(file.path), "holds data itself; --data and --reference go with an mt file");
    if (shown.are_measured) {
        const struct giem_measured *measured = &shown.measured;
        shown.measured = giem_read_measured(&file);
        const double reach = measured->every_period ? NEAREST_OF_SITE : 1;
        shown.mt = (struct giem_mt){measured->sites, measured->periods, measured->period,
                                    giem_transfers_of_data(measured, false, axes, reach), NULL};
        if (measured->predicted) shown.predicted = giem_transfers_of_data(measured, true, axes, reach);
        shown.has_phase_tensors = giem_has_phase_tensors(measured);
    } else {
        shown.mt = giem_read_mt(&file);
    }
    giem_file_close(&file);
    return shown;
}

void giem_shown_free(struct giem_shown *shown)
{
    if (!shown->are_measured) {
        giem_mt_free(&shown->mt);
        return;
    }
    giem_measured_free(&shown->measured);
    free(shown->mt.transfer);
    free(shown->predicted);
}

size_t giem_plot_period(const struct giem_plot_request *request, const double *period, size_t periods)
{
    if (request->period <= 0) return (periods - 1) / 2;
    size_t nearest = 0;
    for (size_t p = 0; p < periods; p++)
        if (fabs(log(period[p] / request->period)) < fabs(log(period[nearest] / request->period))) nearest = p;
    if (fabs(period[nearest] / request->period - 1) > GIEM_NEAR_PERIOD)
        giem_warn(GIEM_IN(request->path[0]), "has no period of %s; drawing %s", giem_period_text(request->period).text,
                  giem_period_text(period[nearest]).text);
    return nearest;
}
