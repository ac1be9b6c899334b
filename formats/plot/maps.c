/* Maps of apparent resistivity and phase, and of induction arrows. North is up. */
#include "formats/plot/plots.h"
#include "support/memory.h"

enum { MOST_ARROWS_ACROSS = 24 };

/* Sites that form a lattice are drawn as its cells, and alone. */
static bool take_lattice(const struct giem_plot_request *request, const struct giem_sites *sites,
                         struct giem_selection *selection)
{
    const struct giem_lattice *lattice = &sites->lattice;
    if (request->sites || lattice->count[0] < 2 || lattice->count[1] < 2) return false;
    selection->count = lattice->count[0] * lattice->count[1];
    for (size_t i = 0; i < selection->count; i++) selection->site[i] = lattice->first + i;
    return true;
}

/* Returns the longer side, km. */
static double set_map_axes(const struct giem_figure *figure, const struct giem_sites *sites,
                           const struct giem_selection *selection, double margin)
{
    struct giem_span span[2] = {GIEM_NO_SPAN, GIEM_NO_SPAN};
    for (size_t i = 0; i < 2 * selection->count; i++)
        giem_span_include(&span[i % 2], sites->point[selection->site[i / 2]][i % 2] / 1000);
    const double side = fmax(1e-3, fmax(span[0].high - span[0].low, span[1].high - span[1].low));
    for (size_t axis = 0; axis < 2; axis++)
        giem_figure_axis(figure, axis ? "x" : "y", axis ? "east, y (km)" : "north, x (km)",
                         (struct giem_span){span[axis].low - margin * side, span[axis].high + margin * side}, false,
                         side / 2);
    fputs("set size ratio -1\n", figure->script);
    return side;
}

/* Half-way to a lattice site's neighbour on one side, km. */
static double lattice_edge(const struct giem_sites *sites, size_t i, size_t axis, bool high)
{
    const size_t stride = axis ? sites->lattice.count[0] : 1, count = sites->lattice.count[axis],
                 index = i / stride % count, site = sites->lattice.first + i;
    const bool outer = high ? index + 1 == count : index == 0;
    const double own = sites->point[site][axis],
                 other = sites->point[high != outer ? site + stride : site - stride][axis];
    return (own + (outer ? -0.5 : 0.5) * (other - own)) / 1000;
}

void giem_plot_map(struct giem_plot_request *request)
{
    struct giem_mt mt = giem_plot_read_mt(request);
    struct giem_selection selection = giem_select_sites(request, &mt.sites);
    struct giem_figure *figure = &request->figure;
    const size_t period = giem_plot_period(request, &mt);
    const bool lattice = take_lattice(request, &mt.sites, &selection);
    struct giem_span span[2] = {GIEM_NO_SPAN, GIEM_NO_SPAN};
    char title[64];
    snprintf(title, sizeof title, "Apparent resistivity and phase at %g s", mt.period[period]);
    giem_figure_begin(figure, 1200, 900, 2, 2, title);
    fputs("$map << END\n", figure->script);
    for (size_t i = 0; i < selection.count; i++) {
        const struct giem_transfer *transfer = &mt.transfer[period * mt.sites.count + selection.site[i]];
        fprintf(figure->script, "%.9g %.9g", mt.sites.point[selection.site[i]][1] / 1000,
                mt.sites.point[selection.site[i]][0] / 1000);
        for (size_t panel = 0; panel < 4; panel++) {
            const size_t mode = panel % 2;
            const double value = panel < 2
                                     ? giem_apparent_resistivity(transfer->impedance[mode][1 - mode], mt.period[period])
                                     : giem_folded_phase(transfer, mode);
            giem_span_include(&span[panel / 2], value);
            fprintf(figure->script, " %.7g", value);
        }
        for (size_t edge = 0; lattice && edge < 4; edge++)
            fprintf(figure->script, " %.9g", lattice_edge(&mt.sites, i, 1 - edge / 2, edge % 2));
        fputc('\n', figure->script);
    }
    fputs("END\nunset key\n", figure->script);
    set_map_axes(figure, &mt.sites, &selection, 0);
    for (size_t panel = 0; panel < 4; panel++) {
        giem_figure_axis(figure, "cb", panel < 2 ? "apparent resistivity (" GIEM_OHM_METRE ")" : "phase (degrees)",
                         span[panel / 2], panel < 2, 2);
        fprintf(figure->script, "set title '%s'\n", (const char *const[]){"xy", "yx", "xy", "yx + 180"}[panel]);
        fprintf(figure->script,
                lattice ? "plot $map using 1:2:7:8:9:10:%zu with boxxyerror fs solid lw 1 palette\n"
                        : "plot $map using 1:2:%zu with points pt 7 ps 1.6 palette\n",
                3 + panel);
    }
    giem_figure_end(figure);
    giem_selection_free(&selection);
    giem_mt_free(&mt);
}

void giem_plot_arrows(struct giem_plot_request *request)
{
    struct giem_mt mt = giem_plot_read_mt(request);
    struct giem_selection selection = giem_select_sites(request, &mt.sites);
    struct giem_figure *figure = &request->figure;
    const size_t period = giem_plot_period(request, &mt), *count = mt.sites.lattice.count;
    const bool lattice = take_lattice(request, &mt.sites, &selection);
    const size_t skip = lattice ? 1 + (giem_max(count[0], count[1]) - 1) / MOST_ARROWS_ACROSS : 1;
    double longest = 1e-3, drawn = 0;
    char title[96];
    snprintf(title, sizeof title, "Induction arrows at %g s (Wiese: real ones point away from conductors)",
             mt.period[period]);
    giem_figure_begin(figure, 900, 860, 1, 1, title);
    fputs("$arrows << END\n", figure->script);
    for (size_t i = 0; i < selection.count; i++) {
        if (lattice && (i % count[0] % skip || i / count[0] % skip)) continue;
        const giem_complex *t = mt.transfer[period * mt.sites.count + selection.site[i]].tipper;
        const double *point = mt.sites.point[selection.site[i]];
        fprintf(figure->script, "%.9g %.9g %g %g %g %g\n", point[1] / 1000, point[0] / 1000, creal(t[1]), creal(t[0]),
                cimag(t[1]), cimag(t[0]));
        longest = fmax(longest, fmax(hypot(creal(t[0]), creal(t[1])), hypot(cimag(t[0]), cimag(t[1]))));
        drawn++;
    }
    fputs("END\n", figure->script);
    const double part = fmin(0.15, 1.2 / sqrt(drawn)),
                 scale = set_map_axes(figure, &mt.sites, &selection, part) * part / longest;
    fprintf(figure->script, "set key below title 'the longest arrow is %.2g'\ns = %.9g\n", longest, scale);
    fputs("plot $arrows using 1:2 with points pt 7 ps 0.3 lc 'gray40' notitle, "
          "$arrows using 1:2:(s*$5):(s*$6) with vectors head filled lt 2 lw 1.2 title 'imaginary', "
          "$arrows using 1:2:(s*$3):(s*$4) with vectors head filled lt 1 lw 1.6 title 'real'\n",
          figure->script);
    giem_figure_end(figure);
    giem_selection_free(&selection);
    giem_mt_free(&mt);
}
