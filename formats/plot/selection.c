/* Which sites and which period a picture shows. */
#include <fnmatch.h>
#include <string.h>

#include "formats/plot/plots.h"
#include "support/memory.h"

bool giem_matches(const char *pattern, const char *name)
{
    if (!pattern || strcmp(pattern, name) == 0) return true;
    char *list = giem_format("%s", pattern), *rest = list;
    bool found = false;
    for (char *one = strsep(&rest, ","); one && !found; one = strsep(&rest, ",")) found = fnmatch(one, name, 0) == 0;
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

struct giem_mt giem_plot_read_mt(const struct giem_plot_request *request)
{
    if (request->paths > 1) giem_refuse(GIEM_NOWHERE, "this kind of plot takes one mt file");
    struct giem_file file = giem_file_open(request->path[0], "mt");
    const struct giem_mt mt = giem_read_mt(&file);
    giem_file_close(&file);
    return mt;
}

size_t giem_plot_period(const struct giem_plot_request *request, const struct giem_mt *mt)
{
    size_t nearest = (mt->periods - 1) / 2;
    for (size_t p = 0; request->period > 0 && p < mt->periods; p++)
        if (fabs(log(mt->period[p] / request->period)) < fabs(log(mt->period[nearest] / request->period))) nearest = p;
    if (request->period > 0 && fabs(mt->period[nearest] / request->period - 1) > 0.01)
        giem_warn(GIEM_IN(request->path[0]), "has no period of %g s; drawing %g s", request->period,
                  mt->period[nearest]);
    return nearest;
}
