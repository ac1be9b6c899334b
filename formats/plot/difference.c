/* A map of what a body does to the responses. */
#include "formats/netcdf/effect.h"
#include "formats/netcdf/survey_files.h"
#include "formats/plot/maps.h"
#include "support/memory.h"

enum { WIDTH = 1300, HEIGHT = 620 };

/* In per cent: of rho_xy or rho_yx, with its sign; or the largest over the chosen sources, of E or of H. */
static double change_at(const struct giem_effect *effect, const bool *chosen, size_t site, size_t which)
{
    if (effect->of_impedance) return 100 * (giem_norm2(giem_ratio_of_impedances(effect, site, which)) - 1);
    double largest = 0, size[2];
    for (size_t s = 0; s < effect->sources; s++) {
        giem_size_of_effect(effect, NULL, s * effect->sites + site, size);
        if (chosen[s]) largest = fmax(largest, 100 * size[which]);
    }
    return largest;
}

static bool *choose_sources(const struct giem_plot_request *request, const struct giem_file *file)
{
    struct giem_sources sources = giem_read_sources(file);
    bool *chosen = GIEM_NEW(bool, sources.count), any = false;
    for (size_t s = 0; s < sources.count; s++) any |= chosen[s] = giem_matches(request->source, sources.source[s].name);
    if (!any) giem_refuse(GIEM_IN(file->path), "has no source that matches '%s'", request->source);
    giem_sources_free(&sources);
    return chosen;
}

void giem_plot_difference(struct giem_plot_request *request)
{
    static const char *const titles[2][2] = {{"E", "H"}, {"apparent resistivity xy", "apparent resistivity yx"}};
    if (request->paths != 2)
        giem_refuse(GIEM_NOWHERE, "a difference takes two fields files: with the body, and without it");
    struct giem_effect effect = giem_read_effect(request->path[0], request->path[1]);
    struct giem_file file = giem_file_open(request->path[0], "fields");
    giem_require_all_pairs(&file, "a map");
    struct giem_sites sites = giem_read_sites(&file);
    struct giem_selection selection = giem_select_sites(request, &sites);
    struct giem_figure *figure = &request->figure;
    bool *chosen = choose_sources(request, &file);
    const struct giem_slice plan = giem_plan_around(&figure->look, &sites, &selection, 0);
    struct giem_span span = {0, 0};
    for (size_t i = 0; i < selection.count; i++)
        for (size_t which = 0; which < 2; which++)
            giem_span_include(&span, change_at(&effect, chosen, selection.site[i], which));
    const struct giem_axis colours = giem_colour_axis("change (%)", false, span, figure->look.values);
    char *title =
        giem_format("The change when the body is taken out, at %s", giem_period_text(file.lineage.period).text);
    giem_figure_begin(figure, WIDTH, HEIGHT, title);
    /* The right panel comes first, because the bar beside it sets the colours. */
    for (size_t which = 2; which-- > 0;) {
        const struct giem_panel room = giem_panel_column(giem_figure_area(figure, GIEM_ROOM_FOR_BAR), which, 2);
        const struct giem_panel panel =
            giem_slice_begin(figure, giem_panel_inside(room), &plan, titles[effect.of_impedance][which]);
        if (which == 1) giem_colour_bar(figure, panel, &colours);
        fputs("$values << END\n", figure->script);
        for (const size_t *site = selection.site; site < selection.site + selection.count; site++)
            fprintf(figure->script, "%.9g %.9g %.7g\n", sites.point[*site][1] / GIEM_KM,
                    sites.point[*site][0] / GIEM_KM, change_at(&effect, chosen, *site, which));
        fputs("END\nplot $values using 1:2:3 with points pt 7 ps 2 palette\n", figure->script);
    }
    giem_figure_end(figure);
    free(title);
    free(chosen);
    giem_selection_free(&selection);
    giem_sites_free(&sites);
    giem_file_close(&file);
    giem_effect_free(&effect);
}
