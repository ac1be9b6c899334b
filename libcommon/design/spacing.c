#include "design/spacing.h"

#include "support/memory.h"

/* An interval may be this much of a cell too long before it gets one more. */
#define SLACK 0.3
/* The widths are sampled this many times in each cell. */
#define SAMPLES_IN_CELL 3.0

/* The growth rises as this power of the distance, up to the second figure. */
#define BEYOND_HORIZON 0.3
#define FASTEST_GROWTH 2.0

/* Marks closer than this part of the extent are one mark. */
#define SAME_MARK 1e-10
enum { DEEPEST_HALVING = 60 };

void giem_add_mark(struct giem_spacing *spacing, double position)
{
    if (!isfinite(position)) return;
    spacing->mark = giem_grow(spacing->mark, spacing->marks, sizeof *spacing->mark);
    spacing->mark[spacing->marks++] = position;
}

void giem_add_need(struct giem_spacing *spacing, double low, double high, double width)
{
    if (!isfinite(width) || !isfinite(low) || !isfinite(high)) return;
    spacing->need = giem_grow(spacing->need, spacing->needs, sizeof *spacing->need);
    spacing->need[spacing->needs++] = (struct giem_need){low, high, width, false};
}

void giem_add_wish(struct giem_spacing *spacing, double low, double high, double width)
{
    const size_t before = spacing->needs;
    giem_add_need(spacing, low, high, width);
    if (spacing->needs > before) spacing->need[before].yields = true;
}

void giem_spacing_free(struct giem_spacing *spacing)
{
    free(spacing->mark);
    free(spacing->need);
}

void giem_settle_marks(struct giem_spacing *spacing, size_t most)
{
    spacing->marks = giem_sort_unique(spacing->mark, spacing->marks, 0);
    const double last = spacing->mark[spacing->marks - 1], extent = last - spacing->mark[0];
    spacing->marks = giem_sort_unique(spacing->mark, spacing->marks, SAME_MARK * extent);
    for (double gap = GIEM_PRINTED_ROUNDING * extent; spacing->marks > most;) {
        spacing->marks = giem_sort_unique(spacing->mark, spacing->marks, gap);
        gap *= GIEM_THINNING_STEP;
    }
    spacing->mark[spacing->marks - 1] = last;
}

/* Pieces of an interval, and how many cells are needed from its start to the end of each. */
struct tally {
    const struct giem_spacing *spacing;
    double coarsening;
    size_t count;
    double *position, *cells;
};

double giem_allowed_width(const struct giem_spacing *spacing, double coarsening, double position)
{
    /* Where the needs are widened, the cells grow faster too. */
    const double growth = spacing->growth * (spacing->horizon > 0 ? coarsening : sqrt(coarsening));
    double width = HUGE_VAL;
    for (const struct giem_need *need = spacing->need; need < spacing->need + spacing->needs; need++) {
        const double distance = fmax(0, fmax(need->low - position, position - need->high));
        const double own = coarsening * (need->yields && need->width < spacing->floor ? spacing->floor : need->width);
        if (own + growth * distance >= width) continue;
        const double faster = spacing->horizon > 0 ? pow(1 + distance / spacing->horizon, BEYOND_HORIZON) : 1;
        width = fmin(width, own + fmax(growth, fmin(growth * faster, FASTEST_GROWTH)) * distance);
    }
    return width;
}

static void add_piece(struct tally *tally, double end, double cells)
{
    tally->position = giem_grow(tally->position, tally->count, sizeof(double));
    tally->cells = giem_grow(tally->cells, tally->count, sizeof(double));
    tally->position[tally->count] = end;
    tally->cells[tally->count] = cells + (tally->count ? tally->cells[tally->count - 1] : 0);
    tally->count++;
}

/* Halving treats both ends alike. */
static void integrate(struct tally *tally, double low, double high, size_t depth)
{
    const double middle = (low + high) / 2,
                 cells = (high - low) / giem_allowed_width(tally->spacing, tally->coarsening, middle);
    if (cells * SAMPLES_IN_CELL <= 1 || depth == DEEPEST_HALVING) {
        add_piece(tally, high, cells);
        return;
    }
    integrate(tally, low, middle, depth + 1);
    integrate(tally, middle, high, depth + 1);
}

/* Between two marks, the integral of dx / width(x) is the number of cells needed. The edges cut that integral into
 * equal parts (de Boor's equidistribution, 1973). */
size_t giem_spaced_edges(const struct giem_spacing *spacing, double coarsening, double **edges)
{
    size_t count = 0;
    double *edge = giem_grow(NULL, 0, sizeof *edge);
    edge[0] = spacing->mark[0];
    for (size_t m = 1; m < spacing->marks; m++) {
        struct tally tally = {.spacing = spacing, .coarsening = coarsening};
        add_piece(&tally, spacing->mark[m - 1], 0);
        integrate(&tally, spacing->mark[m - 1], spacing->mark[m], 0);
        const double needed = tally.cells[tally.count - 1];
        const size_t cells = giem_max(1, (size_t)ceil(needed - SLACK));
        for (size_t i = 1; i <= cells; i++) {
            edge = giem_grow(edge, ++count, sizeof *edge);
            edge[count] = spacing->mark[m];
            if (i == cells) continue;
            const double share = needed * (double)i / (double)cells;
            const size_t piece = giem_count_below(tally.cells, tally.count, share);
            const double part = (share - tally.cells[piece - 1]) / (tally.cells[piece] - tally.cells[piece - 1]);
            edge[count] = tally.position[piece - 1] + part * (tally.position[piece] - tally.position[piece - 1]);
        }
        free(tally.position);
        free(tally.cells);
    }
    if (edges) *edges = edge;
    else free(edge);
    return count;
}
