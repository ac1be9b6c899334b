/* Apparent resistivity and phase as colours, along a profile and down the periods. */
#include "formats/plot/soundings.h"
#include "support/memory.h"

/* A lone site is this many km wide, and a lone period spans this factor. */
#define LONE_WIDTH 1.0
#define LONE_FACTOR 4.0
/* A measured period reaches to one side at most so many times as far as to the other. */
#define WIDEST_ROW 2.0

enum quantity { RESISTIVITY, PHASE, QUANTITIES };
enum { WIDTH = 1250, HEIGHT_OF_ROW = 340, HEIGHT_OF_TITLE = 40 };

struct section {
    const struct giem_figure *figure;
    const struct giem_traverse *profile;
    size_t places;
    double *place; /* the sites' positions, sorted */
    struct giem_axis along, down;
    struct giem_span values[QUANTITIES];
    bool has_gaps;
};

/* Half-way to each neighbour. An outer cell reaches as far outward as inward. */
static struct giem_span cell_around(double before, double own, double after, double lone_width)
{
    if (isnan(before) && isnan(after)) return (struct giem_span){own - lone_width / 2, own + lone_width / 2};
    if (isnan(before)) before = 2 * own - after;
    if (isnan(after)) after = 2 * own - before;
    return (struct giem_span){(before + own) / 2, (own + after) / 2};
}

static struct giem_span column_at(const struct section *section, double position)
{
    const size_t next = giem_count_below(section->place, section->places, position);
    return cell_around(next > 1 ? section->place[next - 2] : NAN, position,
                       next < section->places ? section->place[next] : NAN, LONE_WIDTH);
}

/* In the unit of the period's axis. */
static struct giem_span row_at(const struct giem_mode_sounding *sounding, size_t p, bool has_gaps)
{
    struct giem_span row =
        cell_around(p > 0 ? log(sounding->at[p - 1].period) : NAN, log(sounding->at[p].period),
                    p + 1 < sounding->count ? log(sounding->at[p + 1].period) : NAN, log(LONE_FACTOR));
    /* A gap in the data stays blank. */
    const double own = log(sounding->at[p].period), reach = WIDEST_ROW * fmin(own - row.low, row.high - own);
    if (has_gaps) row = (struct giem_span){fmax(row.low, own - reach), fmin(row.high, own + reach)};
    const double ends[2] = {giem_on_period_axis(exp(row.low)), giem_on_period_axis(exp(row.high))};
    return (struct giem_span){fmin(ends[0], ends[1]), fmax(ends[0], ends[1])};
}

/* The columns are the cell's four edges, its resistivity and its phase. */
static void write_cells(struct section *section, const char *name, struct giem_mode_sounding (*soundings)[2],
                        size_t mode)
{
    FILE *script = section->figure->script;
    fprintf(script, "$%s_%s << END\nNaN NaN NaN NaN NaN NaN\n", name, giem_mode_names[mode]);
    for (size_t i = 0; i < section->profile->selection.count; i++) {
        const struct giem_mode_sounding *sounding = &soundings[i][mode];
        const struct giem_span column = column_at(section, section->profile->position[i]);
        giem_span_include(&section->along.data, column.low);
        giem_span_include(&section->along.data, column.high);
        for (size_t p = 0; p < sounding->count; p++) {
            const struct giem_span row = row_at(sounding, p, section->has_gaps);
            const double resistivity = sounding->at[p].resistivity > 0 ? sounding->at[p].resistivity : NAN;
            giem_span_include(&section->down.data, row.low);
            giem_span_include(&section->down.data, row.high);
            giem_span_include(&section->values[RESISTIVITY], resistivity);
            giem_span_include(&section->values[PHASE], sounding->at[p].phase);
            fprintf(script, "%.9g %.9g %.9g %.9g %.7g %.7g\n", column.low, column.high, row.low, row.high, resistivity,
                    sounding->at[p].phase);
        }
    }
    fputs("END\n", script);
}

/* Both modes side by side, with one colour bar. */
static void draw_row(const struct section *section, struct giem_panel row, enum quantity quantity, const char *name,
                     const char *prefix)
{
    const struct giem_figure *figure = section->figure;
    const struct giem_axis colours =
        quantity == RESISTIVITY
            ? giem_colour_axis("apparent resistivity (" GIEM_OHM_METRE ")", true, section->values[quantity],
                               figure->look.values)
            : giem_colour_axis("phase (degrees)", false, section->values[quantity], figure->look.phases);
    for (size_t mode = 0; mode < 2; mode++) {
        char *title = giem_format("%s%s%s", prefix, giem_mode_names[mode], quantity == PHASE && mode ? " + 180" : "");
        giem_panel_begin(figure, giem_panel_inside(giem_panel_column(row, mode, 2)), &section->along, &section->down,
                         title);
        if (mode == 0) giem_colour_bar(figure, giem_panel_inside(row), &colours);
        /* A cell with no value has no place either, and so stays blank. */
        const size_t column = 5 + (size_t)quantity;
        fprintf(figure->script,
                "plot $%s_%s using ($1 + 0 * $%zu):3:1:2:3:4:%zu with boxxyerror fs solid lw 1 palette\n", name,
                giem_mode_names[mode], column, column);
        free(title);
    }
}

void giem_plot_pseudosection(struct giem_plot_request *request)
{
    struct giem_shown shown = giem_read_shown(request, GIEM_OWN_AXES);
    const struct giem_mt mt = shown.mt;
    struct giem_traverse profile = giem_select_profile(request, &shown);
    struct giem_soundings soundings = giem_soundings_of(request, &shown, &profile.selection);
    struct giem_figure *figure = &request->figure;
    const size_t count = profile.selection.count,
                 rows = soundings.observed && soundings.predicted ? 2 * QUANTITIES : QUANTITIES;
    struct section section = {.figure = figure,
                              .profile = &profile,
                              .place = giem_duplicate(profile.position, count, sizeof(double)),
                              .along = profile.axis,
                              .down = giem_period_axis(),
                              .values = {GIEM_NO_SPAN, GIEM_NO_SPAN},
                              .has_gaps = shown.are_measured};
    section.places = giem_sort_unique(section.place, count, 0);
    section.along.given = figure->look.along;
    section.along.data = section.down.data = GIEM_NO_SPAN;
    section.along.tight = section.down.tight = true;
    /* Long periods see deep, and so lie at the bottom. */
    section.down.reversed = !section.down.reversed;

    char *title =
        giem_format("Pseudosections from %s to %s%s", mt.sites.name[profile.selection.site[0]],
                    mt.sites.name[profile.selection.site[count - 1]], soundings.rotated ? " (in the data's axes)" : "");
    giem_figure_begin(figure, WIDTH, HEIGHT_OF_TITLE + rows * HEIGHT_OF_ROW, title);
    fputs("unset grid\n", figure->script);
    for (size_t mode = 0; mode < 2; mode++) {
        if (soundings.predicted) write_cells(&section, "predicted", soundings.predicted, mode);
        if (soundings.observed) write_cells(&section, "observed", soundings.observed, mode);
    }
    /* Wild data would take all the colours for themselves. */
    if (shown.are_measured)
        section.values[PHASE] =
            (struct giem_span){fmax(section.values[PHASE].low, 0), fmin(section.values[PHASE].high, 90)};
    const struct giem_panel area = giem_figure_area(figure, GIEM_ROOM_FOR_BAR);
    char *prefix = giem_format("%s, ", soundings.observed_name);
    size_t row = 0;
    for (enum quantity quantity = RESISTIVITY; quantity < QUANTITIES; quantity++) {
        if (soundings.observed) draw_row(&section, giem_panel_row(area, row++, rows), quantity, "observed", prefix);
        if (soundings.predicted)
            draw_row(&section, giem_panel_row(area, row++, rows), quantity, "predicted",
                     soundings.observed ? "prediction, " : "");
    }
    giem_figure_end(figure);
    free(prefix);
    free(title);
    free(section.place);
    giem_soundings_free(&soundings);
    giem_traverse_free(&profile);
    giem_shown_free(&shown);
}
