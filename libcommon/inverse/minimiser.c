#include "inverse/minimiser.h"

#include <string.h>

#include "support/memory.h"

double giem_dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

static void forget_oldest(struct giem_minimiser *m)
{
    m->count--;
    free(m->step[m->count]);
    free(m->change[m->count]);
}

void giem_minimiser_free(struct giem_minimiser *m)
{
    while (m->count) forget_oldest(m);
}

void giem_remember_step(struct giem_minimiser *m, double *step, double *change)
{
    if (m->count == GIEM_REMEMBERED_STEPS) forget_oldest(m);
    memmove(m->step + 1, m->step, m->count * sizeof *m->step);
    memmove(m->change + 1, m->change, m->count * sizeof *m->change);
    m->step[0] = step;
    m->change[0] = change;
    m->count++;
}

/* With s a step, the objective's gradient changes by y = change + 2 trade_off s. */
void giem_step_of_gradient(const struct giem_minimiser *m, const double *scale, double trade_off, double *gradient)
{
    const size_t n = m->unknowns;
    double sy[GIEM_REMEMBERED_STEPS], alpha[GIEM_REMEMBERED_STEPS], multiple = 1;
    for (size_t k = 0; k < m->count; k++) {
        const double *s = m->step[k], *change = m->change[k];
        sy[k] = giem_dot(s, change, n) + 2 * trade_off * giem_dot(s, s, n);
        alpha[k] = giem_dot(s, gradient, n) / sy[k];
        for (size_t i = 0; i < n; i++) gradient[i] -= alpha[k] * (change[i] + 2 * trade_off * s[i]);
    }
    if (m->count) {
        double yy = 0;
        for (size_t i = 0; i < n; i++) yy += scale[i] * pow(m->change[0][i] + 2 * trade_off * m->step[0][i], 2);
        multiple = sy[0] / yy;
    }
    for (size_t i = 0; i < n; i++) gradient[i] *= multiple * scale[i];
    for (size_t k = m->count; k-- > 0;) {
        const double *s = m->step[k];
        const double beta = (giem_dot(m->change[k], gradient, n) + 2 * trade_off * giem_dot(s, gradient, n)) / sy[k];
        for (size_t i = 0; i < n; i++) gradient[i] += (alpha[k] - beta) * s[i];
    }
    for (size_t i = 0; i < n; i++) gradient[i] = -gradient[i];
}
