/* GMRES and the sparse factor, on matrices whose answers are known. */
#include "krylov/gmres.h"
#include "precondition/cholesky.h"
#include "tests/unit/unit.h"

enum { SIZE = 1500, SOURCES = 4 };

struct system {
    double error; /* of the search operator */
    size_t products;
    bool last_was_exact;
};

static void apply(double error, const giem_complex *x, giem_complex *y, size_t count)
{
    for (size_t i = 0; i < count * SIZE; i++)
        y[i] = (1.5 + GIEM_I * sin((double)(i % SIZE))) * (1 + error * cos((double)(i % SIZE) * 7)) * x[i] -
               (i % SIZE ? 0.9 * x[i - 1] : 0);
}

static void exact(void *context, const giem_complex *x, giem_complex *y, size_t count)
{
    (void)context;
    apply(0, x, y, count);
}

static void rough(void *context, const giem_complex *x, giem_complex *y, size_t count)
{
    apply(((struct system *)context)->error, x, y, count);
}

static enum giem_gmres_request count_product(void *context, const double *residual, bool is_exact)
{
    struct system *system = context;
    (void)residual;
    system->products++;
    system->last_was_exact = is_exact;
    return GIEM_GO_ON;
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
        struct system system = {.error = trials[t].error};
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
        CHECK(giem_gmres(&problem, (struct giem_vectors){b, SOURCES, SIZE}, (struct giem_vectors){x, SOURCES, SIZE},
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
