/* What the maps share, and the map of apparent resistivity and phase. */
#include "formats/plot/maps.h"

#include "support/memory.h"

/* Of the survey's longer side: the least that a plan's other side spans, the margin around scattered sites, and the
 * largest spacing of symbols. */
#define LEAST_SIDE 0.5
#define MARGIN_OF_MAP 0.05
#define WIDEST_SPACING 0.2
/* m: the side of a survey whose sites are all in one place. */
#define LONE_SIDE 1.0

enum { MOST_SYMBOLS_ACROSS = 24, MOST_SITES_COMPARED = 2000, WIDTH = 1200, HEIGHT = 960 };

void giem_map_turn_to(struct giem_map *map, size_t period)
{
    const struct giem_mt *mt = &map->shown.mt;
    map->period = mt->period[period];
    map->transfer = mt->transfer + period * mt->sites.count;
    map->predicted = map->shown.predicted ? map->shown.predicted + period * mt->sites.count : NULL;
}

struct giem_map giem_map_open(const struct giem_plot_request *request, enum giem_axes_of_data axes)
{
    struct giem_map map = {.shown = giem_read_shown(request, axes)};
    const struct giem_lattice *lattice = &map.shown.mt.sites.lattice;
    giem_map_turn_to(&map, giem_plot_period(request, map.shown.mt.period, map.shown.mt.periods));
    map.selection = giem_select_sites(request, &map.shown.mt.sites);
    map.is_lattice = !request->sites && lattice->count[0] > 1 && lattice->count[1] > 1;
    if (!map.is_lattice) return map;
    map.selection.count = lattice->count[0] * lattice->count[1];
    for (size_t i = 0; i < map.selection.count; i++) map.selection.site[i] = lattice->first + i;
    return map;
}

void giem_map_close(struct giem_map *map)
{
    giem_selection_free(&map->selection);
    giem_shown_free(&map->shown);
}

static struct giem_box box_around(const struct giem_sites *sites, const struct giem_selection *selection)
{
    struct giem_box box = giem_empty_box();
    const size_t count = selection ? selection->count : sites->count;
    for (size_t i = 0; i < count; i++) giem_box_include(&box, sites->point[selection ? selection->site[i] : i]);
    return box;
}

static double longer_side(const struct giem_box *box)
{
    return fmax(LONE_SIDE, fmax(box->high[0] - box->low[0], box->high[1] - box->low[1]));
}

struct giem_slice giem_plan_around(const struct giem_look *look, const struct giem_sites *sites,
                                   const struct giem_selection *selection, double margin)
{
    struct giem_slice plan = {box_around(sites, selection), 2, &sites->frame, NULL};
    const double side = longer_side(&plan.view);
    for (size_t axis = 0; axis < 2; axis++) {
        const double lacking = LEAST_SIDE * side - (plan.view.high[axis] - plan.view.low[axis]);
        const double added = fmax(fmax(margin, MARGIN_OF_MAP * side), lacking / 2);
        plan.view.low[axis] -= added;
        plan.view.high[axis] += added;
    }
    giem_apply_view(look, &plan.view);
    return plan;
}

/* The median distance in plan from a site to its nearest neighbour; infinite where all are in one place. */
static double usual_spacing(const struct giem_sites *sites, const struct giem_selection *selection)
{
    const size_t count = giem_min(selection->count, MOST_SITES_COMPARED);
    double *nearest = GIEM_NEW(double, count);
    for (size_t i = 0; i < count; i++) {
        const double *own = sites->point[selection->site[i * selection->count / count]];
        nearest[i] = HUGE_VAL;
        for (size_t j = 0; j < selection->count; j++) {
            const double *other = sites->point[selection->site[j]];
            const double squared = pow(own[0] - other[0], 2) + pow(own[1] - other[1], 2);
            if (squared > 0) nearest[i] = fmin(nearest[i], squared);
        }
    }
    giem_sort_unique(nearest, count, -1);
    const double median = sqrt(nearest[count / 2]);
    free(nearest);
    return median;
}

double giem_map_thin(struct giem_map *map)
{
    const struct giem_lattice *lattice = &map->shown.mt.sites.lattice;
    if (map->is_lattice) {
        const size_t step = 1 + (giem_max(lattice->count[0], lattice->count[1]) - 1) / MOST_SYMBOLS_ACROSS;
        map->is_lattice = false;
        map->selection.count = 0;
        for (size_t j = 0; j < lattice->count[1]; j += step)
            for (size_t i = 0; i < lattice->count[0]; i += step)
                map->selection.site[map->selection.count++] = lattice->first + j * lattice->count[0] + i;
    }
    const struct giem_box box = box_around(&map->shown.mt.sites, &map->selection);
    const double side = longer_side(&box);
    return fmin(fmax(usual_spacing(&map->shown.mt.sites, &map->selection), side / (2 * MOST_SYMBOLS_ACROSS)),
                WIDEST_SPACING * side);
}

/* The cell of a lattice's site reaches half-way to its neighbours. An outer one reaches as far outward as inward. */
static struct giem_box cell_of(const struct giem_sites *sites, size_t number)
{
    const size_t *count = sites->lattice.count, site = sites->lattice.first + number;
    const size_t index[2] = {number % count[0], number / count[0]}, stride[2] = {1, count[0]};
    struct giem_box cell = {0};
    for (size_t axis = 0; axis < 2; axis++) {
        const double own = sites->point[site][axis];
        double before = index[axis] > 0 ? sites->point[site - stride[axis]][axis] : NAN;
        double after = index[axis] + 1 < count[axis] ? sites->point[site + stride[axis]][axis] : NAN;
        if (isnan(before)) before = 2 * own - after;
        if (isnan(after)) after = 2 * own - before;
        cell.low[axis] = (own + fmin(before, after)) / 2;
        cell.high[axis] = (own + fmax(before, after)) / 2;
    }
    return cell;
}

static double value_at(const struct giem_map *map, size_t i, bool is_phase, size_t mode)
{
    const struct giem_transfer *transfer = &map->transfer[map->selection.site[i]];
    return is_phase ? giem_folded_phase(transfer, mode)
                    : giem_apparent_resistivity(transfer->impedance[mode][1 - mode], map->period);
}

static void plot_values(const struct giem_figure *figure, const struct giem_map *map, const struct giem_slice *plan,
                        bool is_phase, size_t mode)
{
    fputs("$values << END\n", figure->script);
    if (map->shown.are_measured) fputs("NaN NaN NaN\n", figure->script);
    for (size_t i = 0; i < map->selection.count; i++) {
        const double *point = map->shown.mt.sites.point[map->selection.site[i]],
                     value = value_at(map, i, is_phase, mode);
        if (map->is_lattice) giem_slice_write_box(figure, plan, cell_of(&map->shown.mt.sites, i), value);
        else if (!isnan(value))
            fprintf(figure->script, "%.9g %.9g %.7g\n", point[1] / GIEM_KM, point[0] / GIEM_KM, value);
    }
    fprintf(figure->script, "END\nplot $values %s\n",
            map->is_lattice ? GIEM_AS_BOXES : "using 1:2:3 with points pt 7 ps 1.6 palette");
}

static void draw_row(const struct giem_figure *figure, const struct giem_map *map, const struct giem_slice *plan,
                     bool is_phase)
{
    static const char *const titles[2][2] = {{"xy", "yx"}, {"xy", "yx + 180"}};
    const struct giem_panel row = giem_panel_row(giem_figure_area(figure, GIEM_ROOM_FOR_BAR), is_phase, 2);
    struct giem_span span = GIEM_NO_SPAN;
    for (size_t i = 0; i < map->selection.count; i++)
        for (size_t mode = 0; mode < 2; mode++) giem_span_include(&span, value_at(map, i, is_phase, mode));
    const struct giem_axis colours =
        is_phase ? giem_colour_axis("phase (degrees)", false, span, figure->look.phases)
                 : giem_colour_axis("apparent resistivity (" GIEM_OHM_METRE ")", true, span, figure->look.values);
    /* The right panel comes first, because the bar beside it sets the colours. */
    for (size_t mode = 2; mode-- > 0;) {
        const struct giem_panel panel =
            giem_slice_begin(figure, giem_panel_inside(giem_panel_column(row, mode, 2)), plan, titles[is_phase][mode]);
        if (mode == 1) giem_colour_bar(figure, panel, &colours);
        plot_values(figure, map, plan, is_phase, mode);
    }
}

void giem_plot_map(struct giem_plot_request *request)
{
    struct giem_map map = giem_map_open(request, GIEM_OWN_AXES);
    struct giem_figure *figure = &request->figure;
    struct giem_slice plan = giem_plan_around(&figure->look, &map.shown.mt.sites, &map.selection, 0);
    if (map.is_lattice) {
        plan.view = cell_of(&map.shown.mt.sites, 0);
        const struct giem_box last = cell_of(&map.shown.mt.sites, map.selection.count - 1);
        giem_box_include(&plan.view, last.low);
        giem_box_include(&plan.view, last.high);
        giem_apply_view(&figure->look, &plan.view);
    }
    char *title = giem_format("Apparent resistivity and phase at %s", giem_period_text(map.period).text);
    giem_figure_begin(figure, WIDTH, HEIGHT, title);
    draw_row(figure, &map, &plan, false);
    draw_row(figure, &map, &plan, true);
    giem_figure_end(figure);
    free(title);
    giem_map_close(&map);
}
