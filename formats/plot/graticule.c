#include "formats/plot/graticule.h"

/* The least pixels between two lines. */
#define ROOM_FOR_LINE 110.0
/* m: a wider view is no map any more. */
#define WIDEST_VIEW 4e6

/* Each line is drawn in so many straight pieces. */
enum { PIECES = 16, MOST_LINES = 40 };

struct graticule {
    FILE *script;
    const struct giem_box *view;
    const struct giem_frame *frame;
    struct giem_span degrees[2];
};

static void find_degrees(struct graticule *graticule)
{
    const double *low = graticule->view->low, *high = graticule->view->high;
    double middle[2], place[2];
    giem_unproject(graticule->frame, (const double[2]){(low[0] + high[0]) / 2, (low[1] + high[1]) / 2}, middle);
    graticule->degrees[0] = graticule->degrees[1] = GIEM_NO_SPAN;
    for (size_t i = 0; i <= PIECES; i++)
        for (size_t j = 0; j <= PIECES; j++) {
            giem_unproject(graticule->frame,
                           (const double[2]){low[0] + (high[0] - low[0]) * (double)i / PIECES,
                                             low[1] + (high[1] - low[1]) * (double)j / PIECES},
                           place);
            giem_span_include(&graticule->degrees[0], place[0]);
            giem_span_include(&graticule->degrees[1], middle[1] + remainder(place[1] - middle[1], 360));
        }
}

/* Cuts the piece to the view. Returns whether any of it is left. */
static bool clip(const struct giem_box *view, double end[2][2])
{
    const double from[2] = {end[0][0], end[0][1]}, step[2] = {end[1][0] - end[0][0], end[1][1] - end[0][1]};
    double part[2] = {0, 1};
    for (size_t axis = 0; axis < 2; axis++) {
        const double a = (view->low[axis] - from[axis]) / step[axis], b = (view->high[axis] - from[axis]) / step[axis];
        part[0] = fmax(part[0], fmin(a, b));
        part[1] = fmin(part[1], fmax(a, b));
    }
    for (size_t side = 0; side < 2; side++)
        for (size_t axis = 0; axis < 2; axis++) end[side][axis] = from[axis] + part[side] * step[axis];
    return part[0] < part[1] && isfinite(step[0] + step[1]);
}

/* The text runs along its line, into the panel, and stays the right way up. */
static void write_label(const struct graticule *graticule, size_t kind, double degrees, double end[2][2])
{
    const double value = kind ? remainder(degrees, 360) : degrees;
    const double angle = atan2(end[1][0] - end[0][0], end[1][1] - end[0][1]) / GIEM_DEGREE;
    const bool backward = angle > 135 || angle < -45;
    const double turn = backward ? angle + 180 : angle;
    fprintf(graticule->script,
            "set label ' %.8g\xc2\xb0%c ' at %.9g, %.9g %s rotate by %.1f offset %.2f, %.2f font ',8' front\n",
            fabs(value), (kind ? "EW" : "NS")[value < 0], end[0][1] / GIEM_KM, end[0][0] / GIEM_KM,
            backward ? "right" : "left", turn, -0.8 * sin(turn * GIEM_DEGREE), 0.4 * cos(turn * GIEM_DEGREE));
}

/* A parallel (0) or a meridian (1). */
static void draw_line(const struct graticule *graticule, size_t kind, double degrees)
{
    const struct giem_span along = graticule->degrees[1 - kind];
    bool labelled = false;
    for (size_t piece = 0; piece < PIECES; piece++) {
        double end[2][2];
        for (size_t side = 0; side < 2; side++) {
            double place[2] = {degrees, degrees};
            place[1 - kind] = along.low + (along.high - along.low) * (double)(piece + side) / PIECES;
            giem_project(graticule->frame, place, end[side]);
        }
        if (!clip(graticule->view, end)) continue;
        fprintf(graticule->script, "set arrow from %.9g, %.9g to %.9g, %.9g nohead front lw 1 dt 3 lc '#606060'\n",
                end[0][1] / GIEM_KM, end[0][0] / GIEM_KM, end[1][1] / GIEM_KM, end[1][0] / GIEM_KM);
        if (!labelled) write_label(graticule, kind, degrees, end);
        labelled = true;
    }
}

/* The least of 1, 2 and 5 times a power of ten that is not under the value. */
static double round_above(double value)
{
    const double power = pow(10, ceil(log10(value)));
    if (value <= power / 5) return power / 5;
    return value <= power / 2 ? power / 2 : power;
}

void giem_draw_graticule(const struct giem_figure *figure, struct giem_panel panel, const struct giem_box *view,
                         const struct giem_frame *frame)
{
    struct graticule graticule = {.script = figure->script, .view = view, .frame = frame};
    if (!giem_is_on_earth(frame) || fmax(view->high[0] - view->low[0], view->high[1] - view->low[1]) > WIDEST_VIEW)
        return;
    find_degrees(&graticule);
    for (size_t kind = 0; kind < 2; kind++) {
        const struct giem_span span = graticule.degrees[kind];
        const double pixels = kind ? panel.right - panel.left : panel.top - panel.bottom;
        if (!giem_has_length(span)) continue;
        const double step = round_above((span.high - span.low) / fmax(pixels / ROOM_FOR_LINE, 3)),
                     first = ceil(span.low / step);
        for (size_t n = 0; n < MOST_LINES && (first + (double)n) * step <= span.high; n++)
            draw_line(&graticule, kind, (first + (double)n) * step);
    }
}
