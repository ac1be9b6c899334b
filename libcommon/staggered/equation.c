#include "staggered/equation.h"

#include <string.h>

#include "model/cube.h"
#include "support/memory.h"

static void weigh_axis(struct giem_edge_equation *e, size_t axis)
{
    const double most = GIEM_MOST_COUNTED_ON_EDGES * giem_narrowest(&e->anomaly->grid, axis);
    for (size_t along = 0; along < 2; along++) {
        double *weight = e->weight[axis][along] = GIEM_NEW(double, e->yee.cells[axis]);
        e->over_weight[axis][along] = GIEM_NEW(double, e->yee.cells[axis]);
        for (size_t i = !along; i < e->yee.cells[axis]; i++) {
            const double width = e->yee.width[axis][i];
            weight[i] = along ? sqrt(fmin(width, most)) / width : sqrt(fmin(e->yee.dual[axis][i], most));
            e->over_weight[axis][along][i] = 1 / weight[i];
        }
    }
}

/* A layer whose host is air still holds rock, and sites on it. So it is weighted as the first layer without air is. */
static void weigh_layers(struct giem_edge_equation *e)
{
    const struct giem_yee *yee = &e->yee;
    for (size_t axis = 0; axis < 3; axis++) {
        e->layer_weight[axis] = GIEM_NEW(double, yee->nz);
        e->over_layer_weight[axis] = GIEM_NEW(double, yee->nz);
        double sigma = 1;
        for (size_t k = yee->nz; k-- > 0;) {
            const double shape = axis == 2 ? 1 / yee->width[2][yee->air + k] : yee->dual[2][yee->air + k];
            if (creal(e->anomaly->background[3 * k + axis]) > GIEM_AIR) sigma = e->host[axis][k] / shape;
            e->layer_weight[axis][k] = sqrt(sigma * shape);
            e->over_layer_weight[axis][k] = 1 / e->layer_weight[axis][k];
        }
    }
}

struct giem_edge_equation *giem_edge_equation_plan(const struct giem_anomaly *anomaly,
                                                   const struct giem_staggered_spectra *spectra)
{
    struct giem_edge_equation *e = GIEM_NEW(struct giem_edge_equation, 1);
    const struct giem_yee yee = giem_yee_of(&anomaly->grid);
    const size_t row_length = 3 * yee.cells[0] * yee.nz;
    *e = (struct giem_edge_equation){.anomaly = anomaly,
                                     .yee = yee,
                                     .row_length = row_length,
                                     .length = yee.rows.count * row_length,
                                     .conductance = GIEM_NEW(giem_complex, (yee.rows.count + 1) * row_length),
                                     .halo = giem_allocate(2 * row_length, sizeof(giem_lanes))};
    double *host = giem_host_by_layer(&yee, &anomaly->layers);
    for (size_t axis = 0; axis < 3; axis++)
        e->host[axis] = giem_duplicate(host + axis * yee.cells[2] + yee.air, yee.nz, sizeof *host);
    free(host);
    weigh_layers(e);
    for (size_t axis = 0; axis < 2; axis++) weigh_axis(e, axis);
    if (spectra) e->radiator = giem_radiator_plan(&e->yee, spectra, anomaly->period);
    return e;
}

void giem_edge_equation_free(struct giem_edge_equation *e)
{
    if (e->radiator) giem_radiator_free(e->radiator);
    for (size_t axis = 0; axis < 3; axis++) {
        free(e->host[axis]);
        free(e->layer_weight[axis]);
        free(e->over_layer_weight[axis]);
    }
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t along = 0; along < 2; along++) {
            free(e->weight[axis][along]);
            free(e->over_weight[axis][along]);
        }
    giem_yee_free(&e->yee);
    free(e->conductance);
    free(e->halo);
    free(e);
}

giem_complex giem_quarter_of(const struct giem_edge_equation *e, const struct giem_cell *cell, size_t axis)
{
    const struct giem_grid *grid = &e->anomaly->grid;
    const double length = giem_width(grid, axis, cell->index[axis]);
    return giem_staggered_conductivity(cell->sigma[axis]) *
           (giem_cell_volume(grid, cell->index) / (4 * length * length));
}

/* Adds a row of cells to the edges on its low side, or to those on its high one. */
static void add_cells(const struct giem_edge_equation *e, const struct giem_cell *cells, bool high, giem_complex *row)
{
    const struct giem_yee *yee = &e->yee;
    const size_t nx = yee->cells[0], nz = yee->nz;
    for (size_t i = 0; i < nx; i++)
        for (size_t axis = 0; axis < 3; axis++) {
            if (high && axis == 1) continue;
            const struct giem_cell *column = cells + i * nz;
            const double air = GIEM_STAGGERED_AIR * yee->width[2][yee->air - 1] / 4;
            const double across = yee->width[1][column->index[1]] / yee->width[0][i];
            giem_complex above = axis == 0 ? air * across : air / across;
            for (size_t k = 0; k < nz; k++) {
                const giem_complex own = giem_quarter_of(e, &column[k], axis), sum = axis == 2 ? own : own + above;
                row[(3 * i + axis) * nz + k] += sum;
                if (axis != 0 && i + 1 < nx) row[(3 * (i + 1) + axis) * nz + k] += sum;
                above = own;
            }
        }
}

void giem_edge_equation_update(struct giem_edge_equation *e)
{
    const struct giem_range rows = e->yee.rows;
    const size_t in_row = e->row_length / 3;
    const struct giem_cell *cells = e->anomaly->cell;
    struct giem_cell *before = GIEM_NEW(struct giem_cell, in_row);
    giem_pass_row(&e->yee, cells + (giem_max(rows.count, 1) - 1) * in_row, before, in_row * sizeof *cells);
    giem_clear(e->conductance, e->length + e->row_length);
    if (rows.count && rows.first) add_cells(e, before, false, e->conductance);
#pragma omp parallel for
    for (size_t j = 0; j < rows.count; j++) {
        giem_complex *row = e->conductance + (j + 1) * e->row_length;
        add_cells(e, cells + j * in_row, false, row);
        if (rows.first + j > 0) add_cells(e, j ? cells + (j - 1) * in_row : before, true, row);
    }
    free(before);
    e->polarisable = false;
    for (size_t n = 0; n < e->length + e->row_length; n++)
        e->polarisable = e->polarisable || cimag(e->conductance[n]) != 0;
}

/* One row of a pair of vectors, and the row before it. */
struct rows {
    const void *own, *before;
    struct giem_places own_at, before_at;
};

struct vectors {
    const struct giem_edge_equation *equation;
    const void *from;
    void *to;
    size_t sources;
    bool single;
};

/* Collective: fetches the row before this rank's first. */
static void fetch_halo(const struct vectors *v)
{
    const struct giem_edge_equation *e = v->equation;
    if (giem_ranks() == 1) return;
    const size_t number_bytes = giem_complex_bytes(v->single), bytes = e->row_length * number_bytes;
    if (e->length)
        for (size_t s = 0; s < v->sources; s++)
            memcpy(e->halo + s * bytes, (const char *)v->from + (s + 1) * e->length * number_bytes - bytes, bytes);
    giem_pass_row(&e->yee, e->halo, e->halo + e->row_length * sizeof(giem_lanes), v->sources * bytes);
}

static struct giem_places places_in(const struct vectors *v, size_t row)
{
    return (struct giem_places){row * v->equation->row_length, v->sources > 1 ? v->equation->length : 0};
}

static struct rows rows_at(const struct vectors *v, size_t row)
{
    const struct giem_edge_equation *e = v->equation;
    if (row > 0) return (struct rows){v->from, v->from, places_in(v, row), places_in(v, row - 1)};
    return (struct rows){v->from, e->halo + e->row_length * sizeof(giem_lanes), places_in(v, 0),
                         giem_places_of(0, v->sources, e->row_length)};
}

/* A column of nodes, and its edges: along x, y and z from it, and along x and y into it. */
enum { INTO_X = 3, INTO_Y, COLUMN_EDGES };

struct column {
    bool inner;                  /* else only its edge across the wall counts */
    size_t at[COLUMN_EDGES];     /* within their rows */
    double shape[COLUMN_EDGES];  /* giem_column_shape */
    double weight[COLUMN_EDGES]; /* the inverse of giem_column_weight; 0 in a wall */
    const giem_complex *conductance[COLUMN_EDGES];
};

GIEM_INLINE struct column column_at(const struct giem_edge_equation *e, size_t row, size_t i)
{
    const size_t j = e->yee.rows.first + row;
    struct column column = {.inner = i > 0 && j > 0};
    for (size_t edge = 0; edge < COLUMN_EDGES; edge++) {
        const bool back_x = edge == INTO_X && column.inner, back_y = edge == INTO_Y && column.inner;
        const size_t axis = edge % 3;
        column.at[edge] = (3 * (i - back_x) + axis) * e->yee.nz;
        column.shape[edge] = giem_column_shape(&e->yee, axis, i - back_x, j - back_y);
        column.weight[edge] = giem_over_column_weight(e, axis, i - back_x, j - back_y);
        column.conductance[edge] = e->conductance + (row + 1 - back_y) * e->row_length + column.at[edge];
    }
    return column;
}

/* One node's horizontal edges. `out` and `host_out` add up what leaves the column's nodes from the top down. */
struct node {
    giem_lanes unknown[3], voltage[2], current[2];
    giem_lanes out, host_out;
};

/* Most rock is not polarisable, and a real factor takes a third of the work. */
GIEM_INLINE giem_lanes times(const struct giem_edge_equation *e, giem_complex factor, giem_lanes v)
{
    if (e->polarisable) return giem_lanes_times(factor, v);
    return creal(factor) * v;
}

GIEM_INLINE void visit(const struct giem_edge_equation *e, const struct rows *rows, const struct column *c, size_t k,
                       struct node *node, const bool single)
{
    const double layer = e->over_layer_weight[0][k];
    for (size_t axis = 0; axis < 3; axis++)
        node->unknown[axis] = giem_load_pair(rows->own, rows->own_at, c->at[axis] + k, single);
    for (size_t axis = 0; axis < 2; axis++) {
        node->voltage[axis] = (layer * c->weight[axis]) * node->unknown[axis];
        node->current[axis] = times(e, c->conductance[axis][k], node->voltage[axis]);
    }
    if (!c->inner) return;
    const giem_lanes x = (layer * c->weight[INTO_X]) *
                         giem_load_pair(rows->own, rows->own_at, c->at[INTO_X] + k, single),
                     y = (layer * c->weight[INTO_Y]) *
                         giem_load_pair(rows->before, rows->before_at, c->at[INTO_Y] + k, single);
    node->out += (node->current[0] - times(e, c->conductance[INTO_X][k], x)) +
                 (node->current[1] - times(e, c->conductance[INTO_Y][k], y));
    node->host_out += e->host[0][k] * ((c->shape[0] * node->voltage[0] - c->shape[INTO_X] * x) +
                                       (c->shape[1] * node->voltage[1] - c->shape[INTO_Y] * y));
}

/* From the unknowns x to W V, unless `to` is NULL; and to the excess currents, unless those are. */
GIEM_INLINE void expand_in(const struct giem_edge_equation e, const struct vectors *v, struct giem_row_values excess,
                           const bool single)
{
    const struct rows rows = rows_at(v, excess.row);
    void *const to = v->to;
    for (size_t i = 0; i < e.yee.cells[0]; i++) {
        const struct column c = column_at(v->equation, excess.row, i);
        const double weight = c.inner ? 1 / c.weight[2] : 0;
        struct node node = {.out = {0}};
        for (size_t k = 0; k < e.yee.nz; k++) {
            visit(&e, &rows, &c, k, &node, single);
            const double host = c.shape[2] * e.host[2][k];
            const giem_lanes both = (host * c.weight[2] * e.over_layer_weight[2][k]) * node.unknown[2];
            const giem_complex sum = c.conductance[2][k] + host;
            const giem_lanes down = times(&e, e.polarisable ? 1 / sum : 1 / creal(sum), both - node.out);
            node.unknown[2] = (weight * e.layer_weight[2][k]) * down;
            if (to)
                for (size_t axis = 0; axis < 3; axis++)
                    giem_store_pair(to, rows.own_at, c.at[axis] + k, node.unknown[axis], single);
            if (!excess.values) continue;
            const size_t at = 3 * i * excess.stride + k;
            for (size_t axis = 0; axis < 2; axis++)
                giem_store_lanes(excess.values, at + axis * excess.stride,
                                 node.current[axis] - (c.shape[axis] * e.host[0][k]) * node.voltage[axis], single);
            giem_store_lanes(excess.values, at + 2 * excess.stride, both - 2 * host * down - node.host_out, single);
        }
    }
}

/* The compiler makes a loop for each constant. */
GIEM_VECTORISED static void expand(const void *context, struct giem_row_values excess)
{
    const struct vectors *v = context;
    const struct giem_edge_equation e = *v->equation;
    if (e.polarisable) expand_in(e, v, excess, v->single);
    else if (v->single) expand_in(e, v, excess, true);
    else expand_in(e, v, excess, false);
}

GIEM_INLINE void subtract_in(const struct giem_edge_equation e, const struct vectors *v,
                             struct giem_row_values voltages, const bool single)
{
    const struct giem_places places = places_in(v, voltages.row);
    void *const to = v->to;
    for (size_t i = 0; i < e.yee.cells[0]; i++)
        for (size_t axis = 0; axis < 3; axis++) {
            const double weight = giem_column_weight(v->equation, axis, i, e.yee.rows.first + voltages.row);
            for (size_t k = 0; k < e.yee.nz; k++) {
                const size_t at = (3 * i + axis) * e.yee.nz + k;
                const giem_lanes own = giem_load_lanes(voltages.values, (3 * i + axis) * voltages.stride + k, single);
                giem_store_pair(to, places, at,
                                giem_load_pair(to, places, at, single) - (weight * e.layer_weight[axis][k]) * own,
                                single);
            }
        }
}

GIEM_VECTORISED static void subtract(const void *context, struct giem_row_values voltages)
{
    const struct vectors *v = context;
    if (v->single) subtract_in(*v->equation, v, voltages, true);
    else subtract_in(*v->equation, v, voltages, false);
}

void giem_edge_equation_apply(const struct giem_edge_equation *e, const void *x, void *y, size_t sources, bool single)
{
    const struct vectors vectors = {e, x, y, sources, single};
    fetch_halo(&vectors);
    giem_radiate(e->radiator, &(struct giem_radiation){single, false, expand, subtract, &vectors});
}

struct all_edges {
    struct vectors unknowns;
    giem_lanes *values;
};

GIEM_VECTORISED static void fill_all(const void *context, struct giem_row_values row)
{
    const struct all_edges *all = context;
    const struct giem_yee *yee = &all->unknowns.equation->yee;
    const size_t lines = 3 * yee->cells[0], layers = yee->cells[2];
    const giem_lanes *given = all->values + row.row * lines * layers;
    giem_lanes *currents = memset(row.values, 0, lines * row.stride * sizeof *currents);
    if (all->unknowns.from) expand(&all->unknowns, (struct giem_row_values){row.row, row.stride, currents + yee->air});
    for (size_t line = 0; line < lines; line++)
        for (size_t k = 0; k < layers; k++) currents[line * row.stride + k] += given[line * layers + k];
}

static void take_all(const void *context, struct giem_row_values row)
{
    const struct all_edges *all = context;
    const struct giem_yee *yee = &all->unknowns.equation->yee;
    const size_t lines = 3 * yee->cells[0], layers = yee->cells[2];
    for (size_t line = 0; line < lines; line++)
        memcpy(all->values + (row.row * lines + line) * layers, (const giem_lanes *)row.values + line * row.stride,
               layers * sizeof *all->values);
}

void giem_radiate_all(const struct giem_edge_equation *e, const giem_complex *x, giem_lanes *values)
{
    const struct all_edges all = {{e, x, NULL, GIEM_PAIR, false}, values};
    if (x) fetch_halo(&all.unknowns);
    giem_radiate(e->radiator, &(struct giem_radiation){false, true, fill_all, take_all, &all});
}

void giem_weigh_voltages(const struct giem_edge_equation *e, const giem_lanes *values, giem_complex *vectors)
{
    const struct giem_yee *yee = &e->yee;
#pragma omp parallel for
    for (size_t row = 0; row < yee->rows.count; row++)
        for (size_t i = 0; i < yee->cells[0]; i++)
            for (size_t axis = 0; axis < 3; axis++) {
                const double weight = giem_column_weight(e, axis, i, yee->rows.first + row);
                const size_t line = 3 * (row * yee->cells[0] + i) + axis;
                for (size_t k = 0; k < yee->nz; k++)
                    giem_store_pair(vectors, (struct giem_places){0, e->length}, line * yee->nz + k,
                                    weight * e->layer_weight[axis][k] * values[line * yee->cells[2] + yee->air + k],
                                    false);
            }
}

GIEM_INLINE void contract_in(const struct giem_edge_equation *e, const struct vectors *v, size_t row, const bool single)
{
    const struct rows rows = rows_at(v, row);
    for (size_t i = 0; i < e->yee.cells[0]; i++) {
        const struct column c = column_at(e, row, i);
        struct node node = {.out = {0}};
        for (size_t k = 0; k < e->yee.nz; k++) {
            visit(e, &rows, &c, k, &node, single);
            const double to_voltage = c.weight[2] * e->over_layer_weight[2][k];
            const giem_lanes imbalance = giem_lanes_times(c.conductance[2][k], to_voltage * node.unknown[2]) + node.out;
            node.unknown[2] += (c.inner ? 1 / (to_voltage * c.shape[2] * e->host[2][k]) : 0) * imbalance;
            for (size_t axis = 0; axis < 3; axis++)
                giem_store_pair(v->to, rows.own_at, c.at[axis] + k, node.unknown[axis], single);
        }
    }
}

GIEM_VECTORISED static void contract(const struct vectors *v, size_t row)
{
    if (v->single) contract_in(v->equation, v, row, true);
    else contract_in(v->equation, v, row, false);
}

/* Only the vertical edges change, so the two may be one array. */
void giem_unknowns_of_residual(const struct giem_edge_equation *e, const void *residual, void *x, size_t sources,
                               bool single)
{
    const struct vectors vectors = {e, residual, x, sources, single};
    fetch_halo(&vectors);
#pragma omp parallel for
    for (size_t row = 0; row < e->yee.rows.count; row++) contract(&vectors, row);
}

/* Between a column of a field, which is [z][axis], and one of W V. The two may be one array. */
static void convert_column(const struct giem_edge_equation *e, size_t row, size_t i, const giem_complex *from,
                           giem_complex *to, bool to_field)
{
    const size_t nz = e->yee.nz, j = e->yee.rows.first + row;
    giem_complex own[3 * nz];
    memcpy(own, from, sizeof own);
    for (size_t axis = 0; axis < 3; axis++) {
        const double column = giem_column_weight(e, axis, i, j);
        for (size_t k = 0; k < nz; k++) {
            const double length = e->yee.width[axis][(const size_t[3]){i, j, e->yee.air + k}[axis]];
            const double factor = column * e->layer_weight[axis][k] * length;
            if (to_field) to[3 * k + axis] = column > 0 ? own[axis * nz + k] / factor : 0;
            else to[axis * nz + k] = factor * own[3 * k + axis];
        }
    }
}

static void convert(const struct giem_edge_equation *e, const giem_complex *from, giem_complex *to, bool to_field)
{
#pragma omp parallel for
    for (size_t row = 0; row < e->yee.rows.count; row++)
        for (size_t s = 0; s < GIEM_PAIR; s++)
            for (size_t i = 0; i < e->yee.cells[0]; i++) {
                const size_t first = s * e->length + row * e->row_length + 3 * i * e->yee.nz;
                convert_column(e, row, i, from + first, to + first, to_field);
            }
}

void giem_unknowns_of(const struct giem_edge_equation *e, const giem_complex *field, giem_complex *x)
{
    convert(e, field, x, false);
    giem_unknowns_of_residual(e, x, x, GIEM_PAIR, false);
}

void giem_field_of(const struct giem_edge_equation *e, const giem_complex *x, giem_complex *field)
{
    const struct vectors vectors = {e, x, field, GIEM_PAIR, false};
    fetch_halo(&vectors);
#pragma omp parallel for
    for (size_t row = 0; row < e->yee.rows.count; row++) expand(&vectors, (struct giem_row_values){.row = row});
    convert(e, field, field, true);
}
