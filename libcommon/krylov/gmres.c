#include "krylov/gmres.h"

#include <string.h>

#include "support/memory.h"

/* A vector that orthogonalising shrinks to this part of itself adds nothing to the space. */
#define DEPENDENT 1e-11
/* One that it shrinks to this part is orthogonalised again. */
#define CANCELLED 0.02
/* A residual that a step leaves above this part of itself is a poor next direction. */
#define STAGNANT 0.9
/* A residual under this part of the tolerance gives no more directions. It soon would be rounding alone, and the same
 * direction again and again makes R singular. */
#define SETTLED 0.01

struct state {
    const struct giem_gmres *problem;
    double goal; /* for the relative residual */
    struct giem_vectors b, x, residual;
    struct giem_vectors direction; /* and then its image */
    struct giem_vectors step;
    struct giem_store images, steps; /* C and Z */
    size_t capacity, last_added, products;
    giem_complex *triangle;   /* R as [column][capacity] */
    giem_complex *projection; /* [source][capacity]: what was taken from the residual since x was last updated */
    giem_complex *small;      /* [source][capacity] */
    double *step_norm;
    double *b_norm, *relative, *before; /* for each source */
    enum giem_gmres_request request;
};

static double measure(struct state *s)
{
    double worst = 0;
    for (size_t j = 0; j < s->b.count; j++) {
        s->before[j] = s->relative[j];
        s->relative[j] =
            s->b_norm[j] > 0 ? giem_vector_norm(s->residual.data + j * s->b.length, s->b.length) / s->b_norm[j] : 0;
        worst = isfinite(s->relative[j]) ? fmax(worst, s->relative[j]) : HUGE_VAL;
    }
    return worst;
}

static void report(struct state *s, bool exact)
{
    s->products++;
    const enum giem_gmres_request request = s->problem->report(s->problem->context, s->relative, exact);
    if (request > s->request) s->request = request;
}

/* Removes the vectors' parts along the basis, and adds them to coefficient[vector][capacity] where that is given. */
static void project_out(struct state *s, struct giem_store basis, struct giem_vectors vectors,
                        giem_complex *coefficient)
{
    giem_vectors_dot(basis, vectors, s->small);
    giem_vectors_add(vectors, -1, s->small, basis);
    for (size_t j = 0; coefficient && j < vectors.count; j++)
        for (size_t i = 0; i < basis.count; i++) coefficient[j * s->capacity + i] += s->small[j * basis.count + i];
}

/* Solves R y = projection into small[source][columns], and returns the rounding that y implies in the residual. */
static double solve_triangle(struct state *s)
{
    const size_t k = s->images.count;
    double noise = 0;
    for (size_t j = 0; j < s->b.count; j++) {
        giem_complex *y = memcpy(s->small + j * k, s->projection + j * s->capacity, k * sizeof *y);
        double size = 0;
        for (size_t column = k; column-- > 0;) {
            const giem_complex *r = s->triangle + column * s->capacity;
            y[column] /= creal(r[column]);
            for (size_t row = 0; row < column; row++) y[row] -= r[row] * y[column];
            size += giem_norm2(y[column]) * s->step_norm[column] * s->step_norm[column];
        }
        if (s->b_norm[j] > 0) noise = fmax(noise, s->problem->rounding * sqrt(size) / s->b_norm[j]);
    }
    return noise;
}

static void update_solution(struct state *s)
{
    solve_triangle(s);
    giem_vectors_add(s->x, 1, s->small, s->steps);
    memset(s->projection, 0, s->b.count * s->capacity * sizeof *s->projection);
}

/* The residuals, or the newest images where those stagnate, made orthonormal. */
static size_t choose_directions(struct state *s)
{
    const size_t n = s->b.length;
    size_t count = 0;
    for (size_t j = 0; j < s->b.count; j++) {
        const bool stagnant = j < s->last_added && s->relative[j] > STAGNANT * s->before[j];
        if (s->relative[j] <= SETTLED * s->problem->tolerance) continue;
        const struct giem_vectors next = giem_vectors_part(s->direction, count, 1);
        if (stagnant) giem_store_get(s->images, s->images.count - s->last_added + j, next.data);
        else giem_vector_scale(next.data, 1 / (s->relative[j] * s->b_norm[j]), s->residual.data + j * n, n);
        project_out(s, giem_as_store(giem_vectors_part(s->direction, 0, count)), next, NULL);
        const double left = count ? giem_vector_norm(next.data, n) : 1;
        if (left < DEPENDENT) continue;
        if (count) giem_vector_scale(next.data, 1 / left, next.data, n);
        count++;
    }
    return count;
}

/* Takes the newest images and their steps into the space, less those that add nothing. */
static void extend_space(struct state *s, size_t count)
{
    const size_t old = s->images.count, n = s->b.length;
    giem_complex *columns = memset(s->triangle + old * s->capacity, 0, count * s->capacity * sizeof *columns);
    project_out(s, s->images, giem_vectors_part(s->direction, 0, count), columns);
    for (size_t j = 0; j < count; j++) {
        const size_t k = s->images.count;
        const struct giem_vectors image = giem_vectors_part(s->direction, j, 1);
        giem_complex *column =
            memmove(s->triangle + k * s->capacity, columns + j * s->capacity, s->capacity * sizeof *column);
        project_out(s, giem_store_part(s->images, old, k - old), image, column + old);
        double left = giem_vector_norm(image.data, n), taken = 0;
        for (size_t i = 0; i < k; i++) taken += giem_norm2(column[i]);
        if (left < CANCELLED * sqrt(taken)) {
            project_out(s, s->images, image, column);
            left = giem_vector_norm(image.data, n);
        }
        if (!(left > DEPENDENT * sqrt(taken))) continue;
        column[k] = left;
        giem_store_put(s->images, k, 1 / left, image.data);
        giem_store_put(s->steps, k, 1, s->step.data + j * n);
        s->step_norm[k] = giem_vector_norm(s->step.data + j * n, n);
        s->steps.count = ++s->images.count;
    }
    s->last_added = s->images.count - old;
    project_out(s, giem_store_part(s->images, old, s->last_added), s->residual, s->projection + old);
}

static void take_step(struct state *s)
{
    const struct giem_gmres *problem = s->problem;
    const size_t count = choose_directions(s), n = s->b.length;
    giem_complex *step = s->step.data;
    if (problem->precondition) problem->precondition(problem->context, s->direction.data, step, count);
    else giem_vector_scale(step, 1, s->direction.data, count * n);
    problem->search(problem->context, step, s->direction.data, count);
    extend_space(s, count);
}

static bool is_full(const struct state *s) { return s->images.count + s->b.count > s->capacity; }

/* Searches until the residual is small enough, or can be trusted no further, and updates x. Returns that residual. */
static double search(struct state *s)
{
    const struct giem_gmres *problem = s->problem;
    if (is_full(s)) s->images.count = s->steps.count = 0;
    s->last_added = 0;
    project_out(s, s->images, s->residual, s->projection);
    double worst = measure(s), saved_noise = 0;
    while (worst > 0.9 * s->goal && !is_full(s) && s->products + 1 < problem->most_products &&
           s->request != GIEM_SAVE_AND_STOP) {
        take_step(s);
        worst = measure(s);
        report(s, false);
        const double noise = fmax(saved_noise, solve_triangle(s));
        if (s->last_added == 0 || !isfinite(worst) || worst < noise) break;
        if (s->request != GIEM_SAVE) continue;
        update_solution(s);
        problem->save(problem->context);
        s->request = GIEM_GO_ON;
        saved_noise = noise;
    }
    update_solution(s);
    return worst;
}

static double true_residual(struct state *s)
{
    s->problem->exact(s->problem->context, s->x.data, s->residual.data, s->b.count);
#pragma omp parallel for
    for (size_t i = 0; i < s->b.count * s->b.length; i++) s->residual.data[i] = s->b.data[i] - s->residual.data[i];
    const double worst = measure(s);
    report(s, true);
    return worst;
}

static enum giem_gmres_status iterate(struct state *s, bool guessed)
{
    double worst = guessed ? true_residual(s) : measure(s);
    s->goal = fmax(s->problem->tolerance, s->problem->reduction * fmin(worst, 1));
    for (size_t setbacks = 0; worst > s->goal;) {
        if (s->products + 1 >= s->problem->most_products) return GIEM_OUT_OF_ITERATIONS;
        if (!isfinite(worst) || setbacks == 2) return GIEM_STALLED;
        const double start = worst, promised = search(s);
        if (s->request == GIEM_SAVE_AND_STOP) {
            s->problem->save(s->problem->context);
            return GIEM_INTERRUPTED;
        }
        if (s->problem->reduction > 0 && promised <= s->goal) break;
        worst = true_residual(s);
        /* Slow but honest progress is no setback; progress that rounding undoes is. */
        const bool setback = worst >= start || (worst > 0.5 * start && worst > 1.2 * promised);
        setbacks = setback ? setbacks + 1 : 0;
        if (setback) s->images.count = s->steps.count = 0;
    }
    return GIEM_CONVERGED;
}

static size_t stored_bytes(bool single) { return single ? sizeof(float complex) : sizeof(giem_complex); }

double giem_gmres_fixed_bytes(double numbers)
{
    enum { BLOCKS = 5 }; /* b, x, the residual, the direction and the step */
    return BLOCKS * numbers * sizeof(giem_complex);
}

double giem_gmres_step_bytes(double numbers, bool single) { return 2 * numbers * (double)stored_bytes(single); }

enum giem_gmres_status giem_gmres(const struct giem_gmres *problem, struct giem_vectors b, struct giem_vectors x,
                                  bool guessed)
{
    const size_t n = b.length, capacity = problem->most_steps * b.count;
    struct state s = {
        .problem = problem,
        .b = b,
        .x = x,
        .capacity = capacity,
        .residual = {giem_duplicate(b.data, b.count * n, sizeof *b.data), b.count, n},
        .direction = {GIEM_NEW(giem_complex, b.count * n), b.count, n},
        .step = {GIEM_NEW(giem_complex, b.count * n), b.count, n},
        .images = {giem_allocate_aligned(capacity * n, stored_bytes(problem->single)), 0, n, problem->single},
        .steps = {giem_allocate_aligned(capacity * n, stored_bytes(problem->single)), 0, n, problem->single},
        .triangle = GIEM_NEW(giem_complex, capacity * capacity),
        .projection = GIEM_NEW(giem_complex, b.count * capacity),
        .small = GIEM_NEW(giem_complex, b.count * capacity),
        .step_norm = GIEM_NEW(double, capacity),
        .b_norm = GIEM_NEW(double, b.count),
        .relative = GIEM_NEW(double, b.count),
        .before = GIEM_NEW(double, b.count),
    };
    bool finite = true;
    for (size_t j = 0; j < b.count; j++) {
        s.b_norm[j] = giem_vector_norm(b.data + j * n, n);
        finite = finite && isfinite(s.b_norm[j]);
    }
    const enum giem_gmres_status status = finite ? iterate(&s, guessed) : GIEM_STALLED;
    void *const arrays[] = {s.residual.data, s.direction.data, s.step.data, s.images.data, s.steps.data, s.triangle,
                            s.projection,    s.small,          s.step_norm, s.b_norm,      s.relative,   s.before};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
    return status;
}
