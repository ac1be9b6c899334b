#include "filter/filter.h"

#include <string.h>

#include "support/linear.h"
#include "support/memory.h"

/* There are more Gaussians than samples, and the fit picks the smallest coefficients. It may miss each sample by the
 * second figure times their size, since a closer fit would only magnify rounding. */
#define GAUSSIANS_PER_SAMPLE 1.5
#define DAMPING 1e-10
/* In ln(lambda): how far the samples reach under 1 / (longest length), and over 1 / (shortest length). */
#define MARGIN_BELOW 12.0
#define MARGIN_ABOVE 14.0
/* Beyond this lambda^2 t, a Gaussian is zero. */
#define GREATEST_EXPONENT 100.0

/* So many Gaussians stand for all that are wider than the longest length, to 1e-12. */
enum { WIDE_GAUSSIANS = 10 };

static double longest_length(const struct giem_grid *grid, const struct giem_box *reach)
{
    const struct giem_box box = giem_grid_box(grid);
    double longest = 0;
    for (size_t axis = 0; axis < 3; axis++)
        longest = fmax(longest, fmax(box.high[axis], reach->high[axis]) - fmin(box.low[axis], reach->low[axis]));
    return longest;
}

static struct giem_sampling sampling_for(const struct giem_grid *grid, const struct giem_box *reach, double step)
{
    const double longest = longest_length(grid, reach);
    /* On multiples of the step, so that filters of different reach agree where they overlap. */
    const double first = floor((-log(longest) - MARGIN_BELOW) / step),
                 last = ceil((MARGIN_ABOVE - log(giem_shortest_side(grid))) / step);
    return (struct giem_sampling){step, first, (size_t)(last - first)};
}

struct giem_sampling giem_tensor_sampling(const struct giem_grid *grid)
{
    const struct giem_box none = giem_empty_box();
    return sampling_for(grid, &none, GIEM_FILTER_STEP);
}

/* The Gaussians' widths reach one e-fold past the samples at both ends. */
size_t giem_gaussian_count(const struct giem_sampling *sampling)
{
    return (size_t)ceil(GAUSSIANS_PER_SAMPLE * ((double)sampling->count + 2 / sampling->step));
}

/* fit = diag(t^(s/2)) pinv[(lambda sqrt t)^s exp(-lambda^2 t)] diag(lambda^s). Each sample has one more unknown, which
 * takes up its miss. */
static void invert(const struct giem_filter *filter, double s, double *fit)
{
    const size_t samples = filter->sampling.count, gaussians = filter->gaussians, unknowns = gaussians + samples;
    double *matrix = GIEM_NEW(double, samples *unknowns), *solution = GIEM_NEW(double, samples *unknowns);
    for (size_t m = 0; m < samples; m++) {
        const double lambda = giem_lambda(&filter->sampling, m);
        for (size_t q = 0; q < gaussians; q++) {
            const double x2 = lambda * lambda * filter->t[q];
            matrix[m * unknowns + q] = x2 > GREATEST_EXPONENT ? 0 : (s == 1 ? sqrt(x2) : x2) * exp(-x2);
        }
        matrix[m * unknowns + gaussians + m] = DAMPING;
        solution[m * unknowns + m] = pow(lambda, s);
    }
    giem_least_norm(matrix, samples, unknowns, solution, samples);
    for (size_t q = 0; q < gaussians; q++) {
        const double weight = pow(filter->t[q], s / 2);
        for (size_t m = 0; m < samples; m++) fit[q * samples + m] = weight * solution[m * unknowns + q];
    }
    free(matrix);
    free(solution);
}

static double *widths_for(const struct giem_filter *filter)
{
    double *t = GIEM_NEW(double, filter->gaussians);
    for (size_t q = 0; q < filter->gaussians; q++)
        t[q] = exp(2 - 2 * filter->sampling.step * (filter->sampling.first + (double)q / GAUSSIANS_PER_SAMPLE));
    return t;
}

/* The fit is the same wherever the samples begin, and a survey's blocks mostly have as many. So the last is kept. */
static double *fit_for(struct giem_filter filter)
{
    static struct giem_filter last;
    const size_t size = filter.gaussians * filter.sampling.count;
    double *fit = NULL;
#pragma omp critical(last_fit)
    if (last.fit && last.sampling.count == filter.sampling.count && last.sampling.step == filter.sampling.step)
        fit = giem_duplicate(last.fit, 2 * size, sizeof *fit);
    if (fit) return fit;
    fit = GIEM_NEW(double, 2 * size);
    filter.sampling.first = 0;
    filter.t = widths_for(&filter);
#pragma omp parallel for
    for (size_t kind = 0; kind < 2; kind++) invert(&filter, (double)kind + 1, fit + kind * size);
    free(filter.t);
#pragma omp critical(last_fit)
    {
        free(last.fit);
        last = (struct giem_filter){filter.sampling, .fit = giem_duplicate(fit, 2 * size, sizeof *fit)};
    }
    return fit;
}

struct giem_filter giem_filter_design(struct giem_sampling sampling)
{
    struct giem_filter filter = {.sampling = sampling, .gaussians = giem_gaussian_count(&sampling)};
    filter.t = widths_for(&filter);
    filter.fit = fit_for(filter);
    return filter;
}

/* In space a Gaussian is exp(-r^2 / 4 t) / (4 pi t). Its first factor is interpolated in 1 / t, from Chebyshev's nodes.
 */
static void merge_wide(struct giem_filter *filter, double longest)
{
    size_t wide = 0;
    while (wide < filter->gaussians && filter->t[wide] >= longest * longest) wide++;
    if (wide <= WIDE_GAUSSIANS) return;
    double node[WIDE_GAUSSIANS];
    for (size_t j = 0; j < WIDE_GAUSSIANS; j++)
        node[j] = (1 - cos(GIEM_PI * ((double)j + 0.5) / WIDE_GAUSSIANS)) / (2 * filter->t[wide - 1]);
    const size_t samples = filter->sampling.count, narrow = filter->gaussians - wide, kept = WIDE_GAUSSIANS + narrow;
    double *weight = GIEM_NEW(double, WIDE_GAUSSIANS *wide), *fit = GIEM_NEW(double, 2 * kept * samples);
    for (size_t j = 0; j < WIDE_GAUSSIANS; j++)
        for (size_t q = 0; q < wide; q++) {
            double product = 1 / (node[j] * filter->t[q]);
            for (size_t i = 0; i < WIDE_GAUSSIANS; i++)
                if (i != j) product *= (1 / filter->t[q] - node[i]) / (node[j] - node[i]);
            weight[j * wide + q] = product;
        }
    for (size_t kind = 0; kind < 2; kind++) {
        const double *from = giem_fit(filter, kind);
        double *to = fit + kind * kept * samples;
        giem_multiply((struct giem_product){.rows = WIDE_GAUSSIANS, .columns = samples, .inner = wide}, weight, from,
                      to);
        memcpy(to + WIDE_GAUSSIANS * samples, from + wide * samples, narrow * samples * sizeof *to);
    }
    memmove(filter->t + WIDE_GAUSSIANS, filter->t + wide, narrow * sizeof *filter->t);
    for (size_t j = 0; j < WIDE_GAUSSIANS; j++) filter->t[j] = 1 / node[j];
    free(weight);
    free(filter->fit);
    filter->fit = fit;
    filter->gaussians = kept;
}

struct giem_filter giem_filter_within(const struct giem_grid *grid, const struct giem_box *reach, double step)
{
    struct giem_filter filter = giem_filter_design(sampling_for(grid, reach, step));
    merge_wide(&filter, longest_length(grid, reach));
    return filter;
}

void giem_filter_free(struct giem_filter *filter)
{
    free(filter->t);
    free(filter->fit);
}

struct giem_cost giem_filter_cost(const struct giem_sampling *sampling)
{
    /* The two fits, and what their decompositions hold meanwhile. */
    enum { FITS = 2, MATRICES = 8, FLOPS_OF_SVD = 20 };
    const double size = (double)(giem_gaussian_count(sampling) * sampling->count);
    return (struct giem_cost){MATRICES * size * sizeof(double), FITS * size * sizeof(double),
                              FITS * FLOPS_OF_SVD * size * (double)sampling->count};
}
