#include "fields/scattered.h"

#include "fields/borehole.h"
#include "fields/spread.h"
#include "layered/probe.h"
#include "support/linear.h"
#include "support/memory.h"

/* Of the work of a level: a borehole takes its points where they would cost more than this as levels. */
#define WORK_OF_BOREHOLE 1.5

/* Where the points read less than this share of a plane, only their cells are summed over depth. */
#define SPARSE_SHARE 0.4

enum {
    BATCH = 8,
    MOST_POINTS = 1 << 16,
    MOST_PLANES = GIEM_MOST_FUNCTIONS * GIEM_PORTS,
    MOST_TERMS = GIEM_MOST_FUNCTIONS * GIEM_MODES * GIEM_FIELDS
};

/* A plane is one function's currents summed over depth against the kernel of one port. */
struct level {
    size_t planes, terms;
    size_t first_plane[GIEM_MOST_FUNCTIONS + 1];
    giem_complex *coefficients[MOST_PLANES]; /* [gaussian][z] */
    struct giem_spread_term term[MOST_TERMS];
};

/* Adds the plane of one function and port, with a term for each field that it feeds. */
static void add_port(struct level *level, const struct giem_probe *probe, const struct giem_basis *basis, size_t f,
                     enum giem_port port)
{
    const struct giem_function *function = &basis->function[f];
    const enum giem_mode_name mode = giem_port_mode(port);
    giem_complex **coefficients = &level->coefficients[level->planes];
    for (size_t field = 0; field < GIEM_FIELDS; field++) {
        const struct giem_coupling pair = giem_couple(mode, field, function->component);
        if (pair.sign == 0 || pair.port != port || giem_probe_vanishes(probe, port)) continue;
        level->term[level->terms++] = (struct giem_spread_term){
            level->planes,
            field,
            {function->degree[0] * GIEM_ORDERS + pair.order[0], function->degree[1] * GIEM_ORDERS + pair.order[1]},
            pair.sign};
        if (*coefficients) continue;
        *coefficients = GIEM_NEW(giem_complex, probe->filter->gaussians * probe->nz);
        giem_probe_fit(probe, port, probe->profiles.of[f][mode], pair.order[0] + pair.order[1], *coefficients);
    }
    if (*coefficients) level->planes++;
}

static struct level level_at(const struct giem_currents *currents, double depth)
{
    const struct giem_anomaly *anomaly = currents->anomaly;
    struct giem_probe probe = giem_probe_at(&anomaly->grid, &anomaly->layers, anomaly->period, currents->filter, depth);
    struct level level = {0};
    for (size_t f = 0; f < anomaly->grid.basis->count; f++) {
        for (enum giem_port port = GIEM_TE_ELECTRIC; port < GIEM_PORTS; port++)
            add_port(&level, &probe, anomaly->grid.basis, f, port);
        level.first_plane[f + 1] = level.planes;
    }
    giem_probe_free(&probe);
    return level;
}

/* The product of sum_over_depth, for some cells alone. */
static void multiply_cells(struct giem_product product, const struct giem_read_cells *read, size_t nx, size_t sources,
                           const double *matrix, const double *currents, double *planes)
{
    const size_t count = read->count * sources;
    size_t *place = GIEM_NEW(size_t, count);
    for (size_t n = 0; n < read->count; n++)
        for (size_t s = 0; s < sources; s++)
            place[n * sources + s] = (read->cell[n] / nx * sources + s) * nx + read->cell[n] % nx;
    double *gathered = giem_allocate_aligned((product.inner + product.rows) * count, sizeof *gathered);
    double *sums = gathered + product.inner * count;
    for (size_t k = 0; k < product.inner; k++)
        for (size_t n = 0; n < count; n++) gathered[k * count + n] = currents[k * product.b_stride + place[n]];
    giem_multiply((struct giem_product){.rows = product.rows, .columns = count, .inner = product.inner}, matrix,
                  gathered, sums);
    for (size_t row = 0; row < product.rows; row++)
        for (size_t n = 0; n < count; n++) planes[row * product.columns + place[n]] = sums[row * count + n];
    free(gathered);
    free(place);
}

/* A complex product written as a real one, so that the planes come out with their parts apart. */
static void sum_over_depth(const struct giem_currents *currents, const struct level *level, size_t first,
                           const struct giem_planes *planes, const struct giem_read_cells *read, double *value)
{
    const struct giem_anomaly *anomaly = currents->anomaly;
    const size_t nz = anomaly->grid.cells[2], row = currents->sources * anomaly->grid.cells[0],
                 size = planes->rows.count * row;
    const bool sparse = (double)(read->count * currents->sources) < SPARSE_SHARE * (double)size;
    double *matrix = GIEM_NEW(double, nz *GIEM_PORTS *BATCH * 4);
    for (size_t f = 0; f < anomaly->grid.basis->count; f++) {
        const size_t count = (level->first_plane[f + 1] - level->first_plane[f]) * planes->gaussians;
        double *entry = matrix;
        for (size_t p = level->first_plane[f]; p < level->first_plane[f + 1]; p++)
            for (size_t q = first; q < first + planes->gaussians; q++, entry += 4 * nz)
                for (size_t k = 0; k < nz; k++) {
                    const giem_complex c = level->coefficients[p][q * nz + k];
                    entry[2 * k] = entry[2 * (nz + k) + 1] = creal(c);
                    entry[2 * k + 1] = -cimag(c);
                    entry[2 * (nz + k)] = cimag(c);
                }
        const struct giem_product product = {
            .rows = 2 * count, .columns = size, .inner = 2 * nz, .b_stride = currents->layer_size};
        const double *from =
            currents->value + f * nz * 2 * currents->layer_size + (planes->rows.first - anomaly->rows.first) * row;
        double *to = value + level->first_plane[f] * planes->gaussians * 2 * size;
        if (sparse) multiply_cells(product, read, anomaly->grid.cells[0], currents->sources, matrix, from, to);
        else giem_multiply(product, matrix, from, to);
    }
    free(matrix);
}

/* For points of one depth: field = sum over q, x, y of X_q(x) Y_q(y) [sum over z of c_q(z) J(x, y, z)], with the
 * filter's Gaussians q. The bracket is a plane, and fields/spread.h does the rest. */
static void add_level(const struct giem_currents *currents, const struct giem_placed *placed, size_t count,
                      giem_complex *fields)
{
    const struct giem_anomaly *anomaly = currents->anomaly;
    const struct giem_filter *filter = currents->filter;
    const struct level level = level_at(currents, placed[0].point[2]);
    const size_t values = currents->sources * GIEM_FIELDS;
    double *position = GIEM_NEW(double, 2 * count);
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t n = 0; n < count; n++) position[axis * count + n] = placed[n].point[axis];
    struct giem_targets targets = {.grid = &anomaly->grid,
                                   .cells = {{0, anomaly->grid.cells[0]}, anomaly->rows},
                                   .sources = currents->sources,
                                   .count = count,
                                   .terms = level.terms,
                                   .term = level.term,
                                   .position = {position, position + count}};
    giem_targets_index(&targets);
#pragma omp parallel
    {
        double *value = giem_allocate_aligned(level.planes * BATCH * 2 * currents->layer_size, sizeof *value);
        giem_complex *own = GIEM_NEW(giem_complex, count * values);
#pragma omp for schedule(dynamic) nowait
        for (size_t first = 0; first < filter->gaussians; first += BATCH) {
            const struct giem_planes planes = {filter->t + first, giem_min(BATCH, filter->gaussians - first),
                                               giem_targets_rows(&targets, filter->t[first]), value};
            if (planes.rows.count == 0) continue;
            const struct giem_read_cells read = giem_cells_read(&targets, &planes);
            if (read.count > 0) {
                sum_over_depth(currents, &level, first, &planes, &read, value);
                giem_spread(&targets, &planes, own);
            }
            free(read.cell);
        }
#pragma omp critical
        for (size_t n = 0; n < count; n++)
            for (size_t i = 0; i < values; i++) fields[placed[n].index * values + i] += own[n * values + i];
        free(value);
        free(own);
    }
    for (size_t p = 0; p < level.planes; p++) free(level.coefficients[p]);
    giem_targets_free(&targets);
    free(position);
}

/* By depth; then by y and x, which keeps neighbours' cells in the cache. */
static int by_place(const void *left, const void *right)
{
    const double *a = ((const struct giem_placed *)left)->point, *b = ((const struct giem_placed *)right)->point;
    for (size_t axis = 3; axis-- > 0;)
        if (a[axis] != b[axis]) return a[axis] < b[axis] ? -1 : 1;
    return 0;
}

/* By y and x. */
static int by_position(const void *left, const void *right)
{
    const double *a = ((const struct giem_placed *)left)->point, *b = ((const struct giem_placed *)right)->point;
    for (size_t axis = 2; axis-- > 0;)
        if (a[axis] != b[axis]) return a[axis] < b[axis] ? -1 : 1;
    return 0;
}

/* Does the points that are cheaper as boreholes, moves the others to the front, and returns how many those are. */
static size_t add_boreholes(const struct giem_currents *currents, struct giem_placed *placed, size_t count,
                            giem_complex *fields)
{
    double *share = GIEM_NEW(double, count); /* of its level, by a point's index */
    qsort(placed, count, sizeof *placed, by_place);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && placed[end].point[2] == placed[first].point[2]) end++;
        for (size_t n = first; n < end; n++) share[placed[n].index] = 1 / (double)(end - first);
    }
    qsort(placed, count, sizeof *placed, by_position);
    size_t left = 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        double levels = 0;
        for (; end < count && by_position(&placed[end], &placed[first]) == 0; end++) levels += share[placed[end].index];
        if (levels > WORK_OF_BOREHOLE) giem_borehole_fields(currents, placed + first, end - first, fields);
        else
            for (size_t n = first; n < end; n++) placed[left++] = placed[n];
    }
    free(share);
    return left;
}

void giem_scattered_fields(const struct giem_scattering *scattering, const double *points, size_t count,
                           giem_complex *fields)
{
    if (scattering->anomaly->count == 0 || count == 0) return;
    struct giem_placed *placed = GIEM_NEW(struct giem_placed, count);
    struct giem_box reach = giem_empty_box();
    for (size_t n = 0; n < count; n++) {
        placed[n] = (struct giem_placed){{points[3 * n], points[3 * n + 1], points[3 * n + 2]}, n};
        giem_box_include(&reach, &points[3 * n]);
    }
    struct giem_filter filter = giem_filter_within(&scattering->anomaly->grid, &reach, scattering->filter_step);
    const struct giem_currents currents = giem_lay_out_currents(scattering, &filter);
    const size_t left = add_boreholes(&currents, placed, count, fields);
    qsort(placed, left, sizeof *placed, by_place);
    for (size_t first = 0, end = 0; first < left; first = end) {
        while (end < left && end - first < MOST_POINTS && placed[end].point[2] == placed[first].point[2]) end++;
        add_level(&currents, placed + first, end - first, fields);
    }
    free(currents.value);
    giem_filter_free(&filter);
    free(placed);
}

struct giem_cost giem_scattered_cost(const struct giem_grid *grid, size_t sources, size_t threads)
{
    enum { PLANES_OF_FUNCTION = 3, FLOPS_OF_COMPLEX_PRODUCT = 8 };
    const struct giem_sampling sampling = giem_tensor_sampling(grid);
    const double nz = (double)grid->cells[2], planes = (double)(threads * BATCH * PLANES_OF_FUNCTION);
    const double layer = (double)grid->cells[0] * (double)grid->cells[1] * (double)(sources * grid->basis->count);
    return (struct giem_cost){.memory = layer * (nz + planes) * sizeof(giem_complex),
                              .flops = FLOPS_OF_COMPLEX_PRODUCT * PLANES_OF_FUNCTION * layer * nz *
                                       (double)giem_gaussian_count(&sampling)};
}
