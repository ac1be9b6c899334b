#include "staggered/sites.h"

#include "support/memory.h"

enum { CORNERS = 8, HIDDEN_AIR_LAYERS = 2 };

bool giem_is_within_walls(const struct giem_grid *grid, const double point[3])
{
    struct giem_box box = giem_grid_box(grid);
    box.low[2] = grid->air_top[HIDDEN_AIR_LAYERS];
    return giem_box_distance(&box, point) == 0 && point[2] < box.high[2];
}

/* The first of two places along an axis, and the weight of the second. */
struct between {
    size_t first;
    double part;
};

static struct between between(const struct giem_yee *yee, size_t axis, double position, bool on_nodes)
{
    const double *node = yee->node[axis];
    const size_t cells = yee->cells[axis], cell = giem_count_below(node + 1, cells - 1, position);
    if (on_nodes) return (struct between){cell, (position - node[cell]) / yee->width[axis][cell]};
    const bool before_centre = position < node[cell] + yee->width[axis][cell] / 2;
    const size_t first = giem_min(cell - (before_centre && cell > 0), cells - 2);
    return (struct between){first, (position - node[first] - yee->width[axis][first] / 2) / yee->dual[axis][first + 1]};
}

/* One field at a site is the sum of these weights times the voltages on some edges. */
struct stencil {
    size_t count;
    struct giem_yee_place edge[CORNERS * GIEM_FACE_SIDES];
    giem_complex weight[CORNERS * GIEM_FACE_SIDES];
};

static void add_place(const struct giem_edge_equation *equation, struct giem_yee_place place, bool magnetic,
                      double weight, struct stencil *stencil)
{
    double size = 1; /* an edge's length, or a face's area */
    for (size_t axis = 0; axis < 3; axis++)
        if ((axis == place.axis) != magnetic) size *= equation->yee.width[axis][place.index[axis]];
    if (!magnetic) {
        stencil->edge[stencil->count] = place;
        stencil->weight[stencil->count++] = weight / size;
        return;
    }
    for (size_t side = 0; side < GIEM_FACE_SIDES; side++) {
        stencil->edge[stencil->count] = giem_side_of(place, side);
        stencil->weight[stencil->count++] =
            giem_sign_of_side(side) * weight / (size * giem_zeta(equation->anomaly->period));
    }
}

static void find_stencil(const struct giem_edge_equation *equation, const double point[3], size_t field,
                         struct stencil *stencil)
{
    const bool magnetic = field >= GIEM_HX;
    struct between along[3];
    for (size_t axis = 0; axis < 3; axis++)
        along[axis] = between(&equation->yee, axis, point[axis], (axis == field % 3) == magnetic);
    if (field == GIEM_EZ) along[2] = (struct between){between(&equation->yee, 2, point[2], true).first, 0};
    stencil->count = 0;
    for (size_t corner = 0; corner < CORNERS; corner++) {
        struct giem_yee_place place = {.axis = field % 3};
        double weight = 1;
        for (size_t axis = 0; axis < 3; axis++) {
            const bool second = corner >> axis & 1;
            place.index[axis] = along[axis].first + second;
            weight *= second ? along[axis].part : 1 - along[axis].part;
        }
        if (weight != 0) add_place(equation, place, magnetic, weight, stencil);
    }
}

static double length_of(const struct giem_yee *yee, struct giem_yee_place edge)
{
    return yee->width[edge.axis][edge.index[edge.axis]];
}

/* This rank's part of it; the walls are the first rank's. */
static giem_lanes voltage_on(const struct giem_edge_field *field, struct giem_yee_place edge)
{
    const struct giem_yee *yee = &field->walls->equation->yee;
    const giem_lanes *inner = giem_edge_value(yee, field->inner, edge);
    if (inner) return *inner;
    const giem_lanes *outer =
        field->outer && giem_rank() == 0 ? giem_wall_value(field->walls, field->outer, edge) : NULL;
    if (!outer) return (giem_lanes){0};
    return length_of(yee, edge) * *outer;
}

void giem_read_at_sites(const struct giem_edge_field *field, const struct giem_sites *sites, bool magnetic,
                        giem_complex *fields)
{
    const size_t first = magnetic ? GIEM_HX : GIEM_EX;
    giem_lanes *sums = giem_allocate(3 * sites->count, sizeof *sums);
#pragma omp parallel for
    for (size_t n = 0; n < sites->count; n++)
        for (size_t axis = 0; axis < 3; axis++) {
            struct stencil stencil;
            find_stencil(field->walls->equation, sites->point[n], first + axis, &stencil);
            for (size_t i = 0; i < stencil.count; i++)
                sums[3 * n + axis] += giem_lanes_times(stencil.weight[i], voltage_on(field, stencil.edge[i]));
        }
    giem_team_sum((double *)sums, 3 * sites->count * GIEM_LANES);
    for (size_t n = 0; n < sites->count; n++)
        for (size_t axis = 0; axis < 3; axis++)
            giem_store_pair(fields, (struct giem_places){0, sites->count * GIEM_FIELDS}, n * GIEM_FIELDS + first + axis,
                            sums[3 * n + axis], false);
    free(sums);
}

/* A current that leaves a node adds to the imbalance of all the vertical edges beneath it. */
static void add_outflow(const struct giem_yee *yee, giem_lanes *currents, struct giem_yee_place node,
                        giem_lanes current)
{
    node.axis = 2;
    giem_lanes *imbalance = giem_edge_value(yee, currents, node);
    if (!imbalance) return;
    for (size_t k = 0; node.index[2] + k < yee->cells[2]; k++) imbalance[k] += current;
}

void giem_add_edge_current(const struct giem_yee *yee, giem_lanes *currents, struct giem_yee_place edge,
                           giem_lanes current)
{
    giem_lanes *own = giem_edge_value(yee, currents, edge);
    if (own) *own += current;
    if (edge.axis == 2) return;
    add_outflow(yee, currents, edge, current);
    edge.index[edge.axis]++;
    add_outflow(yee, currents, edge, -current);
}

/* A magnetic dipole's loop has no imbalance, so its vertical sides are left out. */
static void spread_stencil(const struct giem_edge_field *field, const struct stencil *stencil, bool magnetic,
                           giem_lanes weight)
{
    const struct giem_yee *yee = &field->walls->equation->yee;
    for (size_t i = 0; i < stencil->count; i++) {
        const struct giem_yee_place edge = stencil->edge[i];
        const giem_lanes current = giem_lanes_times(stencil->weight[i], weight);
        giem_lanes *outer = giem_wall_value(field->walls, field->outer, edge),
                   *inner = giem_edge_value(yee, field->inner, edge);
        if (outer) *outer += (giem_rank() == 0 ? length_of(yee, edge) : 0) * current;
        else if (!magnetic) giem_add_edge_current(yee, field->inner, edge, current);
        else if (inner && edge.axis < 2) *inner += current;
    }
}

void giem_spread_from_sites(const struct giem_edge_field *field, const struct giem_sites *sites,
                            const giem_complex *weights)
{
    const struct giem_places places = {0, sites->count * GIEM_FIELDS};
    for (size_t n = 0; n < sites->count; n++)
        for (size_t f = 0; f < GIEM_FIELDS; f++) {
            struct stencil stencil;
            find_stencil(field->walls->equation, sites->point[n], f, &stencil);
            spread_stencil(field, &stencil, f >= GIEM_HX, giem_load_pair(weights, places, n * GIEM_FIELDS + f, false));
        }
}
