#include "inverse/minimiser.h"

#include <string.h>

#include "support/memory.h"
#include "support/team.h"

enum { PAIRS = 20, MOST_TRIALS = 3, TEXT = 60 };

/* The library is Fortran, and has no header. The last two are the lengths of its texts. */
// NOLINTNEXTLINE(readability-function-size)
void setulb_(const int32_t *n, const int32_t *pairs, double *x, const double *lower, const double *upper,
             const int32_t *bounded, double *f, double *g, const double *factr, const double *pgtol, double *work,
             int32_t *integer_work, char *task, const int32_t *print, char *csave, int32_t *lsave, int32_t *isave,
             double *dsave, size_t task_length, size_t csave_length);

/* The library's first step has the length 1, so its unknowns are u, with x = origin + unit u. */
struct giem_minimiser {
    struct giem_objective objective;
    bool is_new; /* then it asks for its starting point too, and knows less of how far to go */
    double value;
    double *origin, *unit, *u, *gradient, *trial, *work;
    int32_t *bounded, *integer_work;
    char task[TEXT], csave[TEXT];
    int32_t lsave[4], isave[44];
    double dsave[29];
};

struct giem_minimiser *giem_minimiser_start(struct giem_objective objective, const double *x, double *unit)
{
    const size_t n = objective.unknowns;
    struct giem_minimiser *m = GIEM_NEW(struct giem_minimiser, 1);
    *m = (struct giem_minimiser){.objective = objective,
                                 .is_new = true,
                                 .unit = unit,
                                 .origin = giem_duplicate(x, n, sizeof *x),
                                 .u = GIEM_NEW(double, n),
                                 .gradient = GIEM_NEW(double, n),
                                 .trial = GIEM_NEW(double, n + 1),
                                 .work = GIEM_NEW(double, (2 * PAIRS + 5) * n + (size_t)(11 * PAIRS + 8) * PAIRS),
                                 .bounded = GIEM_NEW(int32_t, n),
                                 .integer_work = GIEM_NEW(int32_t, 3 * n)};
    memset(m->task, ' ', TEXT);
    memcpy(m->task, "START", strlen("START"));
    return m;
}

void giem_minimiser_free(struct giem_minimiser *m)
{
    if (!m) return;
    void *const arrays[] = {m->origin, m->unit, m->u, m->gradient, m->trial, m->work, m->bounded, m->integer_work, m};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

enum request { END, EVALUATE, STEPPED };

/* Sets the trial point, which is followed by the request, on every rank. */
static enum request ask(struct giem_minimiser *m)
{
    const size_t n = m->objective.unknowns;
    const int32_t count = (int32_t)n, pairs = PAIRS, silent = -1;
    const double never = 0;
    memset(m->trial, 0, (n + 1) * sizeof *m->trial);
    if (giem_rank() == 0) {
        setulb_(&count, &pairs, m->u, m->origin, m->origin, m->bounded, &m->value, m->gradient, &never, &never, m->work,
                m->integer_work, m->task, &silent, m->csave, m->lsave, m->isave, m->dsave, TEXT, TEXT);
        for (size_t i = 0; i < n; i++) m->trial[i] = m->origin[i] + m->unit[i] * m->u[i];
        if (strncmp(m->task, "FG", strlen("FG")) == 0) m->trial[n] = EVALUATE;
        if (strncmp(m->task, "NEW_X", strlen("NEW_X")) == 0) m->trial[n] = STEPPED;
    }
    giem_team_sum(m->trial, n + 1);
    return (enum request)m->trial[n];
}

bool giem_minimiser_step(struct giem_minimiser *m, double *x)
{
    const size_t n = m->objective.unknowns;
    for (size_t trials = 0;; trials++) {
        const enum request request = ask(m);
        if (request == STEPPED) {
            memcpy(x, m->trial, n * sizeof *x);
            m->is_new = false;
        }
        if (request != EVALUATE || trials >= (m->is_new ? MOST_TRIALS + 2 : MOST_TRIALS)) return request == STEPPED;
        m->value = m->objective.evaluate(m->objective.context, m->trial, m->gradient);
        for (size_t i = 0; i < n; i++) m->gradient[i] *= m->unit[i];
    }
}
