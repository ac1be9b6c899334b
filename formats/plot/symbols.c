/* Maps with a symbol at each site: induction arrows, and the ellipses of the phase tensor. */
#include "formats/plot/maps.h"
#include "support/memory.h"

/* As parts of the symbols' spacing. */
#define LONGEST_ARROW 1.2
#define MAJOR_AXIS 0.9
/* Arrows are not stretched further than for a tipper of this size. */
#define LEAST_TIPPER 1e-3
/* Pixels beneath the arrows' map, for its key. */
#define ROOM_FOR_KEY 50.0
/* Degrees: the colours of the skew reach at least this far to both sides. Under it, a tensor counts as 2-D. */
#define LEAST_SKEW 3.0
/* For measured data they reach at most this far. */
#define MOST_SKEW 15.0

enum { ARROWS_WIDTH = 900, ARROWS_HEIGHT = 880, ELLIPSES_WIDTH = 1400, ELLIPSES_HEIGHT = 680 };

static const char *const rows[2] = {"observed", "predicted"};

/* Each draws one page. */
typedef void draw_page(const struct giem_plot_request *request, struct giem_figure *figure, const struct giem_map *map,
                       double spacing, bool first);

static void begin_page(struct giem_figure *figure, size_t width, size_t height, char *title, bool first)
{
    if (first) giem_figure_begin(figure, width, height, title);
    else giem_figure_turn_page(figure, title);
    free(title);
}

/* A PDF of measured data has a page for each period, unless one is asked for. */
static void draw_pages(struct giem_plot_request *request, draw_page *draw)
{
    struct giem_map map = giem_map_open(request, GIEM_AXES_OF_MAP);
    const double spacing = giem_map_thin(&map);
    const bool all = map.shown.are_measured && request->period == 0 && giem_figure_has_pages(&request->figure);
    for (size_t page = 0; page < (all ? map.shown.mt.periods : 1); page++) {
        if (all) giem_map_turn_to(&map, page);
        draw(request, &request->figure, &map, spacing, page == 0);
    }
    giem_figure_end(&request->figure);
    giem_map_close(&map);
}

/* Returns the longest. */
static double write_arrows(const struct giem_figure *figure, const struct giem_map *map,
                           const struct giem_transfer *transfer, const char *name)
{
    double longest = LEAST_TIPPER;
    fprintf(figure->script, "$%s << END\n", name);
    for (size_t i = 0; i < map->selection.count; i++) {
        const giem_complex *t = transfer[map->selection.site[i]].tipper;
        const double *point = map->shown.mt.sites.point[map->selection.site[i]];
        fprintf(figure->script, "%.9g %.9g %g %g %g %g\n", point[1] / GIEM_KM, point[0] / GIEM_KM, creal(t[1]),
                creal(t[0]), cimag(t[1]), cimag(t[0]));
        longest = fmax(longest, fmax(hypot(creal(t[0]), creal(t[1])), hypot(cimag(t[0]), cimag(t[1]))));
    }
    fputs("END\n", figure->script);
    return longest;
}

static void draw_arrows(const struct giem_plot_request *request, struct giem_figure *figure, const struct giem_map *map,
                        double spacing, bool first)
{
    static const char *const names[2] = {"arrows", "predicted"};
    const double length = LONGEST_ARROW * spacing;
    const struct giem_slice plan =
        giem_plan_around(&request->figure.look, &map->shown.mt.sites, &map->selection, length);
    const size_t panels = map->predicted ? 2 : 1;
    begin_page(figure, panels * ARROWS_WIDTH, ARROWS_HEIGHT,
               giem_format("Induction arrows at %s (Wiese: real ones point away from conductors)",
                           giem_period_text(map->period).text),
               first);
    double longest = write_arrows(figure, map, map->transfer, names[0]);
    if (map->predicted) longest = fmax(longest, write_arrows(figure, map, map->predicted, names[1]));
    struct giem_panel area = giem_figure_area(figure, 0);
    area.bottom += ROOM_FOR_KEY;
    for (size_t i = 0; i < panels; i++) {
        giem_slice_begin(figure, giem_panel_inside(giem_panel_column(area, i, panels)), &plan,
                         panels > 1 ? rows[i] : "");
        if (i == 0)
            fprintf(
                figure->script,
                "set key at screen 0.5, 0.01 bottom center horizontal title 'the longest arrow is %.2g'\ns = %.9g\n",
                longest, length / GIEM_KM / longest);
        fprintf(figure->script,
                "plot $%s using 1:2 with points pt 7 ps 0.3 lc 'gray40' notitle, "
                "'' using 1:2:(s*$5):(s*$6) with vectors head filled lt 2 lw 1.2 title 'imaginary', "
                "'' using 1:2:(s*$3):(s*$4) with vectors head filled lt 1 lw 1.6 title 'real'\n",
                names[i]);
    }
}

void giem_plot_arrows(struct giem_plot_request *request) { draw_pages(request, draw_arrows); }

struct ellipse {
    double greatest, least; /* the principal values */
    double skew, azimuth;   /* degrees; the second is of the major axis, from x to y */
};

/* Caldwell, Bibby and Brown (2004): the tensor is R(alpha - beta)' diag(greatest, least) R(alpha + beta), where R turns
 * the axes and beta is the skew. */
static struct ellipse ellipse_of(const struct giem_transfer *transfer)
{
    double t[2][2];
    giem_phase_tensor(transfer, t);
    const giem_complex even = t[0][0] + t[1][1] + GIEM_I * (t[0][1] - t[1][0]),
                       odd = t[0][0] - t[1][1] + GIEM_I * (t[0][1] + t[1][0]);
    const double alpha = giem_phase(odd) / 2, beta = giem_phase(even) / 2;
    return (struct ellipse){(cabs(even) + cabs(odd)) / 2, (cabs(even) - cabs(odd)) / 2, beta, alpha - beta};
}

struct ranges {
    struct giem_span phases;
    double skew;
    size_t drawn;
};

/* East, north, the two axes, the major one's angle from east to north, the least phase and the skew. */
static void write_ellipses(const struct giem_figure *figure, const struct giem_map *map,
                           const struct giem_transfer *transfer, double major, struct ranges *ranges)
{
    fprintf(figure->script, "$%s << END\n", transfer == map->transfer ? "ellipses" : "predicted");
    for (size_t i = 0; i < map->selection.count; i++) {
        const struct ellipse ellipse = ellipse_of(&transfer[map->selection.site[i]]);
        const double *point = map->shown.mt.sites.point[map->selection.site[i]],
                     phase = atan(ellipse.least) / GIEM_DEGREE;
        if (!isfinite(phase)) continue;
        fprintf(figure->script, "%.9g %.9g %.7g %.7g %.7g %.7g %.7g\n", point[1] / GIEM_KM, point[0] / GIEM_KM,
                major / GIEM_KM, major / GIEM_KM * fabs(ellipse.least) / ellipse.greatest, 90 - ellipse.azimuth, phase,
                ellipse.skew);
        giem_span_include(&ranges->phases, phase);
        ranges->skew = fmax(ranges->skew, fabs(ellipse.skew));
        ranges->drawn++;
    }
    fputs("END\n", figure->script);
    /* Wild data would take all the colours for themselves. */
    if (!map->shown.are_measured) return;
    ranges->phases = (struct giem_span){fmax(ranges->phases.low, 0), fmin(ranges->phases.high, 90)};
    ranges->skew = fmin(ranges->skew, MOST_SKEW);
}

static void draw_ellipses(const struct giem_plot_request *request, struct giem_figure *figure,
                          const struct giem_map *map, double spacing, bool first)
{
    enum { LEAST_PHASE, SKEW, PANELS };
    const double major = MAJOR_AXIS * spacing;
    const struct giem_slice plan = giem_plan_around(&figure->look, &map->shown.mt.sites, &map->selection, major);
    const size_t count = map->predicted ? 2 : 1;
    struct ranges ranges = {GIEM_NO_SPAN, LEAST_SKEW, 0};
    begin_page(figure, ELLIPSES_WIDTH, count * ELLIPSES_HEIGHT,
               giem_format("Phase tensors at %s, all with the same major axis", giem_period_text(map->period).text),
               first);
    write_ellipses(figure, map, map->transfer, major, &ranges);
    if (map->predicted) write_ellipses(figure, map, map->predicted, major, &ranges);
    if (ranges.drawn == 0 && !map->shown.has_phase_tensors)
        giem_refuse(GIEM_IN(request->path[0]), "has no phase tensor at site %s; that needs the whole impedance",
                    map->shown.mt.sites.name[map->selection.site[0]]);
    const struct giem_axis colours[PANELS] = {
        giem_colour_axis("least principal phase (degrees)", false, ranges.phases, figure->look.phases),
        giem_colour_axis("skew angle (degrees)", false, (struct giem_span){-ranges.skew, ranges.skew},
                         figure->look.values)};
    for (size_t i = 0; i < PANELS; i++)
        for (size_t row = 0; row < count; row++) {
            struct giem_panel part =
                giem_panel_column(giem_panel_row(giem_figure_area(figure, 0), row, count), i, PANELS);
            part.right -= GIEM_ROOM_FOR_BAR;
            giem_colour_bar(figure,
                            giem_slice_begin(figure, giem_panel_inside(part), &plan, count > 1 ? rows[row] : ""),
                            &colours[i]);
            giem_figure_palette(figure, i == SKEW ? GIEM_RED_BLUE : figure->look.palette);
            if (ranges.drawn == 0) fputs("plot NaN\n", figure->script);
            else
                fprintf(figure->script,
                        "plot $%s using 1:2:3:4:5:%zu with ellipses units xx fs solid lc palette z, "
                        "'' using 1:2:3:4:5 with ellipses units xx fs empty lw 0.7 lc 'black'\n",
                        row ? "predicted" : "ellipses", 6 + i);
        }
}

void giem_plot_ellipses(struct giem_plot_request *request) { draw_pages(request, draw_ellipses); }
