/* GMRES, the sparse factor and the network, on problems whose answers are known. */
#include "krylov/gmres.h"
#include "krylov/orthogonal.h"
#include "precondition/cell_circuit.h"
#include "precondition/cell_inverse.h"
#include "precondition/nodes.h"
#include "tests/unit/unit.h"

enum { SIZE = 1500, SOURCES = 4 };

struct system {
    double error; /* of the search operator */
    size_t products;
    bool single, last_was_exact;
};

static void apply(double error, const giem_complex *x, giem_complex *y, size_t count)
{
    for (size_t i = 0; i < count * SIZE; i++)
        y[i] = (1.5 + GIEM_I * sin((double)(i % SIZE))) * (1 + error * cos((double)(i % SIZE) * 7)) * x[i] -
               (i % SIZE ? 0.9 * x[i - 1] : 0);
}

static void exact(void *context, const void *x, void *y, size_t count)
{
    (void)context;
    apply(0, x, y, count);
}

static void rough(void *context, const void *x, void *y, size_t count)
{
    const struct system *system = context;
    const struct giem_vectors in = giem_vectors_new(count, SIZE, false), out = giem_vectors_new(count, SIZE, false);
    giem_vectors_copy(
        in, NULL, (struct giem_vectors){.data = (void *)x, .count = count, .length = SIZE, .single = system->single});
    apply(system->error, in.data, out.data, count);
    giem_vectors_copy((struct giem_vectors){.data = y, .count = count, .length = SIZE, .single = system->single}, NULL,
                      out);
    free(in.data);
    free(out.data);
}

static enum giem_gmres_request count_product(void *context, const double *residual, bool is_exact)
{
    struct system *system = context;
    (void)residual;
    system->products++;
    system->last_was_exact = is_exact;
    return GIEM_GO_ON;
}

void test_packing(void)
{
    enum { TRIALS = 20000 };
    uint64_t seed = 3;
    double squares = 0;
    for (size_t n = 0; n < TRIALS; n++) {
        const float value = (float)((n % 2 ? -1 : 1) * exp2(-30 * giem_random(&seed)));
        const giem_packed packed = giem_pack(value, -value);
        CHECK(giem_unpack(packed, true) == -giem_unpack(packed, false));
        const double error = giem_unpack(packed, false) / (double)value - 1;
        CHECK_BELOW(fabs(error), 0x1.01p-11);
        squares += error * error / TRIALS;
    }
    CHECK_BELOW(fabs(sqrt(squares) / GIEM_PACKING_ROUNDING - 1), 0.1);
    const giem_packed large = giem_pack(1, -1.0001F), small = giem_pack(0, -1e-20F);
    CHECK(giem_unpack(large, false) == 1 && giem_unpack(large, true) == -1);
    CHECK_BELOW(fabsf(giem_unpack(small, false)) + fabsf(giem_unpack(small, true)), 1e-9);
}

void test_gmres(void)
{
    giem_complex *truth = random_vector(SOURCES * SIZE), *b = GIEM_NEW(giem_complex, SOURCES * SIZE),
                 *x = GIEM_NEW(giem_complex, SOURCES * SIZE);
    /* One source repeats another, and one is zero. */
    for (size_t i = 0; i < SIZE; i++) truth[SIZE + i] = 2 * truth[i], truth[2 * SIZE + i] = 0;
    apply(0, truth, b, SOURCES);
    static const struct {
        double error, tolerance;
        size_t steps, most;
        enum giem_gmres_status status;
    } trials[] = {{0, 1e-12, 100, 200, GIEM_CONVERGED},
                  {1e-3, 1e-12, 100, 200, GIEM_CONVERGED},
                  {0, 1e-12, 3, 400, GIEM_CONVERGED},
                  {0, 1e-12, 100, 5, GIEM_OUT_OF_ITERATIONS},
                  {0, 1e-30, 100, 3000, GIEM_STALLED}};
    for (size_t n = 0; n < 2 * GIEM_COUNT(trials); n++) {
        const size_t t = n / 2;
        const bool single = n % 2;
        struct system system = {.error = trials[t].error, .single = single};
        const struct giem_gmres problem = {.context = &system,
                                           .exact = exact,
                                           .search = rough,
                                           .rounding = fmax(system.error, single ? 1e-7 : 1e-15),
                                           .single = single,
                                           .tolerance = trials[t].tolerance,
                                           .most_products = trials[t].most,
                                           .most_steps = trials[t].steps,
                                           .report = count_product};
        giem_clear(x, SOURCES * SIZE);
        CHECK(giem_gmres(&problem, giem_vectors_in_double(b, SOURCES, SIZE), giem_vectors_in_double(x, SOURCES, SIZE),
                         false) == trials[t].status);
        CHECK(system.last_was_exact && system.products <= trials[t].most);
        if (trials[t].status == GIEM_CONVERGED) CHECK_BELOW(relative_difference(x, truth, SOURCES * SIZE), 1e-11);
    }
    free(truth);
    free(b);
    free(x);
}

void test_cholesky(void)
{
    for (size_t trial = 0; trial < 10; trial++) {
        const size_t size = pick(1, 300), links = 3 * size;
        struct giem_entry *entry = GIEM_NEW(struct giem_entry, 3 * links + size);
        size_t count = 0;
        for (uint32_t i = 0; i < size; i++) entry[count++] = (struct giem_entry){i, i, 0.1};
        for (size_t link = 0; link < links; link++) {
            const uint32_t i = (uint32_t)pick(0, size - 1), j = (uint32_t)pick(0, i);
            if (i == j) continue;
            entry[count++] = (struct giem_entry){i, i, 1};
            entry[count++] = (struct giem_entry){j, j, 1};
            entry[count++] = (struct giem_entry){i, j, -1};
        }
        giem_complex *truth = random_vector(2 * size), *x = GIEM_NEW(giem_complex, 2 * size);
        for (size_t n = 0; n < 2 * count; n++) {
            const struct giem_entry e = entry[n / 2];
            x[2 * e.row + n % 2] += e.value * truth[2 * e.column + n % 2];
            if (e.row != e.column) x[2 * e.column + n % 2] += e.value * truth[2 * e.row + n % 2];
        }
        struct giem_cholesky *cholesky = giem_cholesky_factor(size, entry, count, trial % 2);
        giem_cholesky_solve(cholesky, (giem_lanes *)x);
        CHECK_BELOW(relative_difference(x, truth, 2 * size), trial % 2 ? 1e-5 : 1e-12);
        giem_cholesky_free(cholesky);
        entry[0].value = -1e3;
        CHECK(!giem_cholesky_factor(size, entry, count, false));
        free(entry);
        free(truth);
        free(x);
    }
}

/* Each new pair is mostly made of the vectors before it, as the images are when GMRES stagnates. */
void test_orthogonal(void)
{
    enum { MOST = 60, NEW = 2 };
    struct giem_vectors set = giem_vectors_new(MOST, SIZE, true);
    giem_complex column[NEW][MOST], product[MOST * MOST];
    size_t old = 0, origin[NEW];
    for (size_t step = 0; old + NEW <= MOST; step++) {
        const bool repeats = step % 7 == 6;
        const struct giem_vectors added = giem_vectors_part(set, old, NEW),
                                  given = giem_vectors_in_double(random_vector(NEW * SIZE), NEW, SIZE);
        const double own = step % 5 == 4 ? 1e-4 : 0.02;
        giem_complex *mixture = random_vector(NEW * MOST);
        giem_vectors_copy(added, (const double[NEW]){repeats ? 0 : own, own}, given);
        giem_vectors_add(added, mixture, giem_vectors_part(set, 0, old));
        giem_vectors_copy(given, NULL, added);
        const size_t kept =
            giem_orthonormalise(giem_vectors_part(set, 0, old + NEW), old, 1e-6, origin, column[0], MOST);
        CHECK(kept == (repeats ? 1 : NEW) && origin[kept - 1] == NEW - 1);
        for (size_t n = 0; n < kept; n++) {
            const struct giem_vectors again = giem_vectors_new(1, SIZE, true), wide = giem_vectors_new(1, SIZE, false);
            giem_vectors_combine(again, column[n], giem_vectors_part(set, 0, old + n + 1));
            giem_vectors_copy(wide, NULL, again);
            CHECK_BELOW(relative_difference(wide.data, giem_vectors_part(given, origin[n], 1).data, SIZE), 1e-6);
            free(again.data);
            free(wide.data);
        }
        old += kept;
        free(mixture);
        free(given.data);
    }
    set.count = old;
    giem_vectors_dot(set, set, product);
    for (size_t i = 0; i < old * old; i++) CHECK_BELOW(cabs(product[i] - (i / old == i % old)), 1e-5);
    free(set.data);
}

/* The network's current J = sigma (e - the local share of e0) through one face of a cell, for the first of two sources.
 */
static giem_complex flow_of(const struct giem_anomaly *anomaly, const giem_complex *e, const giem_complex *e0, size_t n,
                            size_t side)
{
    const struct giem_cell *cell = &anomaly->cell[n];
    const size_t axis = side / 2, mean = GIEM_PAIR * (n * GIEM_MOST_FUNCTIONS + axis),
                 slope = mean + (size_t)3 * GIEM_PAIR;
    const double sign = side % 2 ? GIEM_ROOT3 : -GIEM_ROOT3,
                 outside = cabs(anomaly->background[3 * (size_t)cell->index[2] + axis]);
    double area = 1;
    for (size_t other = 0; other < 3; other++)
        area *= other == axis ? 1 : giem_width(&anomaly->grid, other, cell->index[other]);
    const double sigma = cabs(cell->sigma[axis]), local = giem_local_share(outside, 1 / sigma);
    return area * sigma * (e[mean] + sign * e[slope] - local * (e0[mean] + sign * e0[slope]));
}

void test_nodes(void)
{
    enum { ACROSS = 7, DOWN = 16 };
    for (size_t trial = 0; trial < 4; trial++) {
        struct giem_grid grid = {.basis = &giem_linear_basis, .cells[2] = DOWN, .edge[2] = GIEM_NEW(double, DOWN + 1)};
        for (size_t axis = 0; axis < 2; axis++) giem_set_even_axis(&grid, axis, ACROSS, 0, 2e4);
        for (size_t k = 0; k <= DOWN; k++) grid.edge[2][k] = 200 * (pow(1.3, (double)k) - (double)(trial % 2));
        const struct giem_layers rock = {1, (double[]){0}, (struct giem_material[]){giem_isotropic(1e-3)}};
        struct fixture fixture = fixture_of(grid, giem_layers_copy(&rock), trial < 2 ? 1e7 : 100);
        const struct giem_anomaly *anomaly = &fixture.anomaly;
        size_t *offset = GIEM_NEW(size_t, anomaly->count);
        for (size_t n = 0; n < anomaly->count; n++) {
            offset[n] = n;
            anomaly->cell[n].sigma[0] = anomaly->cell[n].sigma[1] = anomaly->cell[n].sigma[2] = pow(10, uniform(-3, 0));
        }
        struct giem_patch_mesh mesh = giem_mesh_around(anomaly, anomaly->cell, anomaly->count);
        struct giem_cell_circuit cells = giem_circuit_of(&mesh);
        struct giem_circuit circuit = cells.circuit;
        struct giem_nodes nodes = giem_nodes_of(&circuit);
        CHECK(2 * nodes.count < circuit.junctions);
        giem_complex *e0 = random_vector(GIEM_PAIR * giem_unknowns(anomaly));
        giem_complex *e = giem_duplicate(e0, GIEM_PAIR * giem_unknowns(anomaly), sizeof *e);
        void *inverse = giem_network_inverse.factor(anomaly, anomaly->cell, anomaly->count, false);
        giem_network_inverse.apply(inverse, (struct giem_patch_values){e, offset, GIEM_MOST_FUNCTIONS});
        const size_t next[3] = {DOWN, (size_t)DOWN * ACROSS, 1};
        for (size_t n = 0; n < anomaly->count; n++) {
            giem_complex net = 0;
            double size = 0;
            for (size_t side = 0; side < GIEM_SIDES; side++) {
                const giem_complex flow = flow_of(anomaly, e, e0, n, side);
                net += side % 2 ? flow : -flow;
                size += cabs(flow);
                if (side % 2 && anomaly->cell[n].index[side / 2] + 1 < anomaly->grid.cells[side / 2])
                    CHECK_BELOW(cabs(flow - flow_of(anomaly, e, e0, n + next[side / 2], side - 1)), 1e-8 * size);
            }
            CHECK_BELOW(cabs(net), 1e-8 * size);
        }
        giem_network_inverse.release(inverse);
        giem_nodes_free(&nodes);
        giem_circuit_free(&circuit);
        giem_cell_circuit_free(&cells);
        giem_mesh_free(&mesh);
        void *const arrays[] = {offset, e0, e};
        for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
        fixture_free(&fixture);
    }
}
