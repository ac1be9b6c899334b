#include "krylov/gmres.h"

#include "krylov/space.h"
#include "support/memory.h"

/* A residual that a step leaves above this part of itself is a poor next direction. */
#define STAGNANT 0.9
/* A residual under this part of the tolerance gives no more directions. It soon would be rounding alone, and the same
 * direction again and again makes R singular. */
#define SETTLED 0.01
/* Of the goal: a search goes a little further, since the true residual is a little larger than its own. */
#define AIM 0.9
/* Of the residual that would just make up for a shortfall. */
#define AIM_UNDER_SHORTFALL 0.5
/* Of the goal: with less rounding than this, the search's operator is good enough for a true residual. */
#define HARMLESS_ROUNDING 0.2

/* Rounding leaves a little of a residual along the old images, where no new step can reach it. So all of them reduce
 * it again whenever it has fallen by this factor. Packed images are less orthogonal, and leave more. */
#define FALL_BETWEEN_PROJECTIONS 1e-4
#define FALL_BETWEEN_PACKED_PROJECTIONS 1e-2

/* A search is a setback if the true residual stays over the first part of where it began, and is more than the second
 * figure times what the search promised. After so many setbacks in a row the solve has stalled. */
#define POOR_FALL 0.5
#define BROKEN_PROMISE 1.2
enum { MOST_SETBACKS = 2 };

struct state {
    const struct giem_gmres *problem;
    double goal; /* for the relative residual */
    struct giem_vectors b, x;
    struct giem_space space;
    struct giem_vectors direction, step; /* D and M D, in the search's precision */
    struct giem_vectors difference;      /* b - A x in double precision; it lies on the two above */
    struct giem_vectors kept;            /* M D */
    size_t kept_count;                   /* of the space's first columns */
    size_t products;
    /* For each source. The space holds its residual in units that keep it near 1, and so within single precision. */
    double *b_norm, *unit, *norm, *relative, *before, *projected, *spare;
    enum giem_lead *lead;
    enum giem_gmres_request request;
};

/* Returns the largest relative residual. */
static double measure(struct state *s, struct giem_vectors residuals, const double *unit)
{
    double worst = 0;
    giem_vectors_norms(residuals, s->norm);
    for (size_t j = 0; j < s->b.count; j++) {
        s->before[j] = s->relative[j];
        s->relative[j] = s->b_norm[j] > 0 ? s->norm[j] * (unit ? unit[j] : 1) / s->b_norm[j] : 0;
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

/* Returns M times the first directions, in the room if that takes any work. */
static struct giem_vectors precondition(const struct state *s, struct giem_vectors room)
{
    if (!s->problem->precondition) return giem_vectors_part(s->direction, 0, room.count);
    s->problem->precondition(s->problem->context, s->direction.data, room.data, room.count);
    return room;
}

/* The rounding that the search's steps leave in the relative residual. */
static double noise_of_search(const struct state *s)
{
    double noise = 0;
    giem_space_noise(&s->space, s->problem->rounding, s->spare);
    for (size_t j = 0; j < s->b.count; j++)
        if (s->b_norm[j] > 0) noise = fmax(noise, s->spare[j] * s->unit[j] / s->b_norm[j]);
    return noise;
}

static void update_solution(struct state *s)
{
    if (s->kept_count > 0 && s->kept_count == s->space.images.count) {
        giem_space_combine_steps(&s->space, s->kept, s->step);
        giem_vectors_gain(s->x, s->unit, s->step);
        return;
    }
    giem_space_take_correction(&s->space, s->direction);
    giem_vectors_gain(s->x, s->unit, precondition(s, s->step));
}

static void take_step(struct state *s)
{
    const double fall = s->problem->single ? FALL_BETWEEN_PACKED_PROJECTIONS : FALL_BETWEEN_PROJECTIONS;
    bool by_all = false;
    for (size_t j = 0; j < s->b.count; j++) {
        s->lead[j] = s->relative[j] > STAGNANT * s->before[j] ? GIEM_FROM_IMAGE : GIEM_FROM_RESIDUAL;
        if (s->relative[j] <= SETTLED * fmin(s->problem->tolerance, s->goal)) s->lead[j] = GIEM_NO_LEAD;
        by_all = by_all || s->relative[j] < fall * s->projected[j];
    }
    if (by_all)
        for (size_t j = 0; j < s->b.count; j++) s->projected[j] = s->relative[j];
    const size_t count = giem_space_directions(&s->space, s->lead, s->norm, s->direction);
    const size_t old = s->space.images.count;
    s->kept_count = giem_min(s->kept_count, old);
    const bool keeps = s->kept_count == old && old + count <= s->kept.count;
    const struct giem_vectors step =
        precondition(s, keeps ? giem_vectors_part(s->kept, old, count) : giem_vectors_part(s->step, 0, count));
    giem_vectors_norms(step, s->spare);
    s->problem->search(s->problem->context, step.data, giem_space_next_images(&s->space, count).data, count);
    giem_space_extend(&s->space, count, s->spare, by_all);
    if (keeps && s->space.last_added == count) s->kept_count += count;
}

/* Searches from the residuals that were measured last, until they are small enough or can be trusted no further, and
 * updates x. Returns the largest of them. */
static double search(struct state *s, struct giem_vectors residuals)
{
    const struct giem_gmres *problem = s->problem;
    for (size_t j = 0; j < s->b.count; j++) {
        s->unit[j] = s->norm[j];
        s->projected[j] = s->relative[j];
        s->spare[j] = s->norm[j] > 0 ? 1 / s->norm[j] : 0;
    }
    giem_space_start(&s->space, s->spare, residuals);
    double worst = measure(s, giem_space_residuals(&s->space), s->unit), saved_noise = 0;
    while (worst > AIM * s->goal && !giem_space_is_full(&s->space) && s->products + 1 < problem->most_products &&
           s->request != GIEM_SAVE_AND_STOP) {
        take_step(s);
        worst = measure(s, giem_space_residuals(&s->space), s->unit);
        report(s, false);
        const double noise = fmax(saved_noise, noise_of_search(s));
        if (s->space.last_added == 0 || !isfinite(worst) || worst < noise) break;
        if (s->request != GIEM_SAVE) continue;
        update_solution(s);
        problem->save(problem->context);
        s->request = GIEM_GO_ON;
        saved_noise = noise;
    }
    update_solution(s);
    return worst;
}

/* Whether the search's operator will do for A x. If so, it writes into `spare` the factors that bring x near 1. */
static bool rounding_is_harmless(const struct state *s)
{
    if (!s->problem->single) return false;
    const double error = s->problem->rounding + s->problem->neglected;
    bool harmless = true;
    giem_vectors_norms(s->x, s->spare);
    for (size_t j = 0; j < s->b.count; j++) {
        harmless = harmless && error * s->spare[j] <= HARMLESS_ROUNDING * s->goal * s->b_norm[j];
        s->spare[j] = s->spare[j] > 0 ? 1 / s->spare[j] : 1;
    }
    return harmless || !s->problem->exact;
}

/* Leaves b - A x in `difference`, and returns the largest relative residual. */
static double true_residual(struct state *s)
{
    const struct giem_gmres *problem = s->problem;
    const size_t count = s->b.count;
    if (rounding_is_harmless(s)) {
        if (giem_space_is_full(&s->space)) giem_space_clear(&s->space);
        const struct giem_vectors product = giem_space_next_images(&s->space, count);
        giem_vectors_copy(s->direction, s->spare, s->x);
        problem->search(problem->context, s->direction.data, product.data, count);
        for (size_t j = 0; j < count; j++) s->spare[j] = 1 / s->spare[j];
        giem_vectors_copy(s->difference, s->spare, product);
    } else {
        giem_linear_map *const apply = problem->exact ? problem->exact : problem->search;
        apply(problem->context, s->x.data, s->difference.data, count);
    }
    const giem_complex *b = s->b.data;
    giem_complex *difference = s->difference.data;
#pragma omp parallel for
    for (size_t i = 0; i < count * s->b.length; i++) difference[i] = b[i] - difference[i];
    const double worst = measure(s, s->difference, NULL);
    report(s, true);
    return worst;
}

/* The caller's measure need not fall as fast as the residual, so a new goal is lower than it asks. */
static bool is_finished(struct state *s, struct giem_vectors residuals, double worst)
{
    if (!(worst <= s->goal)) return false;
    const double shortfall = s->problem->shortfall ? s->problem->shortfall(s->problem->context, residuals) : 0;
    if (shortfall <= 1) return true;
    s->goal = AIM_UNDER_SHORTFALL * worst / shortfall;
    return false;
}

static enum giem_gmres_status iterate(struct state *s, bool guessed)
{
    s->goal = s->problem->tolerance;
    struct giem_vectors residuals = guessed ? s->difference : s->b;
    double worst = guessed ? true_residual(s) : measure(s, s->b, NULL);
    for (size_t setbacks = 0; !is_finished(s, residuals, worst);) {
        if (s->products + 1 >= s->problem->most_products) return GIEM_OUT_OF_ITERATIONS;
        if (!isfinite(worst) || setbacks == MOST_SETBACKS) return GIEM_STALLED;
        const double start = worst, promised = search(s, residuals);
        if (s->request == GIEM_SAVE_AND_STOP) {
            s->problem->save(s->problem->context);
            return GIEM_INTERRUPTED;
        }
        worst = true_residual(s);
        residuals = s->difference;
        /* Slow but honest progress is no setback; progress that rounding undoes is. */
        const bool setback = worst >= start || (worst > POOR_FALL * start && worst > BROKEN_PROMISE * promised);
        setbacks = setback ? setbacks + 1 : 0;
        if (setback) giem_space_clear(&s->space);
    }
    return GIEM_CONVERGED;
}

double giem_gmres_fixed_bytes(double numbers, bool single)
{
    /* b and x; and in the search's precision the direction, the step, the new images and mostly two sets of residuals.
     */
    enum { IN_DOUBLE = 2, IN_SEARCH = 5 };
    return numbers * (double)(IN_DOUBLE * sizeof(giem_complex) + IN_SEARCH * giem_complex_bytes(single));
}

double giem_gmres_step_bytes(double numbers, bool single)
{
    return numbers * (double)(single ? sizeof(giem_packed) : sizeof(giem_complex));
}

enum giem_gmres_status giem_gmres(const struct giem_gmres *problem, struct giem_vectors b, struct giem_vectors x,
                                  bool guessed)
{
    enum { FIGURES = 7 };
    const size_t count = b.count;
    const struct giem_vectors work = giem_vectors_new(2 * count, b.length, problem->single);
    double *figures = GIEM_NEW(double, FIGURES *count);
    struct state s = {
        .problem = problem,
        .b = b,
        .x = x,
        .space = giem_space_new(count, problem->most_steps, b.length, problem->single),
        .direction = giem_vectors_part(work, 0, count),
        .step = giem_vectors_part(work, count, count),
        .kept = giem_vectors_new(problem->precondition ? problem->kept_steps * count : 0, b.length, problem->single),
        .difference = giem_vectors_in_double(work.data, count, b.length),
        .b_norm = figures,
        .unit = figures + count,
        .norm = figures + 2 * count,
        .relative = figures + 3 * count,
        .before = figures + 4 * count,
        .projected = figures + 5 * count,
        .spare = figures + 6 * count,
        .lead = GIEM_NEW(enum giem_lead, count),
    };
    bool finite = true;
    giem_vectors_norms(b, s.b_norm);
    for (size_t j = 0; j < count; j++) finite = finite && isfinite(s.b_norm[j]);
    const enum giem_gmres_status status = finite ? iterate(&s, guessed) : GIEM_STALLED;
    giem_space_free(&s.space);
    free(work.data);
    free(s.kept.data);
    free(figures);
    free(s.lead);
    return status;
}
