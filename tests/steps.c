/* steps CASE SEED: sweeps the conductivity of the case's last body over six decades, and prints the largest step in any
 * site's E or H. Where the case has no body, it sweeps that of the sea.
 *
 * An interval is halved while its middle is off the straight line between its ends. That ends soon where the fields are
 * smooth. At a step it goes on, however narrow the interval gets. */
#include "formats/case/case.h"
#include "formats/case/outcome.h"
#include "sensitivity/sweep.h"
#include "support/memory.h"

#define LEAST_CONDUCTIVITY 1e-5
#define DECADES 6.0
/* Half of the least step that is looked for. */
#define OFF_LINE 2e-3
/* In ln(conductivity). */
#define NARROW 1e-4

enum { INTERVALS = 12 };

struct search {
    struct giem_sensing setup;
    struct giem_material *material, first;
    size_t solves;
    double step, at;
};

struct sample {
    double logarithm;
    giem_complex *fields;
};

static struct sample solve_at(struct search *search, double logarithm)
{
    const struct giem_layout layout = giem_layout_of(&search->setup);
    const struct sample sample = {logarithm, GIEM_NEW(giem_complex, giem_field_count(&layout))};
    for (size_t axis = 0; axis < 3; axis++)
        search->material->conductivity[axis] =
            exp(logarithm) * search->first.conductivity[axis] / search->first.conductivity[0];
    const struct giem_demand demand = giem_demand_of(&search->setup, false, giem_this_machine(0));
    giem_require_solved(
        giem_sweep_periods(&(struct giem_sweep){.setup = &search->setup, .demand = &demand, .fields = sample.fields}));
    search->solves++;
    return sample;
}

/* The largest relative difference of the fields from the mean of two others. */
static double distance(const struct search *search, const giem_complex *fields, const giem_complex *a,
                       const giem_complex *b)
{
    const struct giem_layout layout = giem_layout_of(&search->setup);
    double largest = 0;
    for (size_t first = 0; first < giem_field_count(&layout); first += 3) {
        double off = 0, size = 0;
        for (size_t i = first; i < first + 3; i++) {
            off += giem_norm2(fields[i] - (a[i] + b[i]) / 2);
            size += giem_norm2(fields[i]);
        }
        if (!isfinite(off / size)) giem_fail("a field is 0 or not finite");
        largest = fmax(largest, sqrt(off / size));
    }
    return largest;
}

static void look_between(struct search *search, struct sample low, struct sample high)
{
    if (high.logarithm - low.logarithm < NARROW) {
        const double step = distance(search, high.fields, low.fields, low.fields);
        giem_note("a step of %.3g at %.5g S/m", step, exp(low.logarithm));
        if (step > search->step) search->at = exp(low.logarithm);
        search->step = fmax(search->step, step);
        return;
    }
    const struct sample middle = solve_at(search, (low.logarithm + high.logarithm) / 2);
    if (distance(search, middle.fields, low.fields, high.fields) > OFF_LINE) {
        look_between(search, low, middle);
        look_between(search, middle, high);
    }
    free(middle.fields);
}

int main(int argc, char **argv)
{
    if (argc != 3) giem_fail("usage: steps CASE SEED");
    giem_keep_freed_memory();
    struct giem_case job = giem_case_read(argv[1]);
    struct giem_earth *earth = &job.earth;
    uint64_t seed = strtoull(argv[2], NULL, 10);
    struct search search = {
        .setup = {earth, NULL, &job.wish, &job.sources, &job.sites, job.periods, job.period, job.settings, false},
        .material = earth->bodies ? &earth->body[earth->bodies - 1].material : &earth->ground.sea};
    search.first = *search.material;
    const double width = DECADES * M_LN10 / INTERVALS, start = log(LEAST_CONDUCTIVITY) + width * giem_random(&seed);
    struct sample low = solve_at(&search, start);
    for (size_t n = 1; n <= INTERVALS; n++) {
        const struct sample high = solve_at(&search, start + (double)n * width);
        look_between(&search, low, high);
        free(low.fields);
        low = high;
    }
    printf("%.3g at %.5g S/m, in %zu solves\n", search.step, search.at, search.solves);
    free(low.fields);
    giem_case_free(&job);
    return 0;
}
