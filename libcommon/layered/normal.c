#include "layered/normal.h"

#include "filter/hankel.h"
#include "layered/emitters.h"
#include "layered/plane_wave.h"
#include "support/memory.h"

enum { PORTS_OF_MODE = GIEM_PORTS / GIEM_MODES, REMEMBERED = 64, POINTS_AT_ONCE = 4 };

/* The kernels between two depths: [receiver's port][source's port within the mode][lambda]. */
struct kernels {
    double depth[2];
    giem_complex *value;
};

struct evaluator {
    const struct giem_layers *layers;
    double period;
    const struct giem_hankel *hankel;
    struct kernels kernels[REMEMBERED];
    size_t next;
    double *weights;
    size_t samples;
};

/* At the deeper point g = 1 / (up + down), and each slab's theta carries it to the shallower one. A flux is g times
 * the admittance on the side that faces away from the other point. */
static void compute_kernels(const struct evaluator *e, struct kernels *kernels)
{
    const size_t count = e->hankel->sampling.count;
    struct giem_stack stack = giem_stack_cut(e->layers, e->period, kernels->depth, 2);
    struct giem_slab *slab = GIEM_NEW(struct giem_slab, stack.count + 1);
    const size_t r = giem_stack_edge(&stack, kernels->depth[0]), s = giem_stack_edge(&stack, kernels->depth[1]),
                 deeper = giem_max(r, s);
    for (size_t m = 0; m < count; m++)
        for (enum giem_mode_name mode = GIEM_TE; mode < GIEM_MODES; mode++) {
            const double lambda = e->hankel->lambda[m];
            giem_mode_solve(&stack, mode, lambda, slab);
            giem_complex g = 1 / (slab[deeper].up + slab[deeper].down), at_receiver[PORTS_OF_MODE],
                         at_source[PORTS_OF_MODE];
            for (size_t i = giem_min(r, s); i < deeper; i++) g *= slab[i].theta;
            /* At one depth, the receiver counts as the lower. */
            for (size_t p = 0; p < PORTS_OF_MODE; p++) {
                const enum giem_port port = (enum giem_port)((size_t)mode * PORTS_OF_MODE + p);
                at_receiver[p] = giem_port_factor(port, &stack, r, lambda);
                at_source[p] = giem_port_factor(port, &stack, s, lambda);
                if (!giem_port_is_flux(port)) continue;
                at_receiver[p] *= r < s ? slab[r].up : -slab[r].down;
                at_source[p] *= r < s ? -slab[s].down : slab[s].up;
            }
            for (size_t p = 0; p < PORTS_OF_MODE; p++)
                for (size_t q = 0; q < PORTS_OF_MODE; q++)
                    kernels->value[(((size_t)mode * PORTS_OF_MODE + p) * PORTS_OF_MODE + q) * count + m] =
                        g * at_receiver[p] * at_source[q];
        }
    free(slab);
    giem_stack_free(&stack);
}

/* A survey has few pairs of depths, so the latest are remembered. */
static const giem_complex *kernels_between(struct evaluator *e, double receiver, double source)
{
    for (size_t i = 0; i < REMEMBERED; i++)
        if (e->kernels[i].value && e->kernels[i].depth[0] == receiver && e->kernels[i].depth[1] == source)
            return e->kernels[i].value;
    struct kernels *kernels = &e->kernels[e->next++ % REMEMBERED];
    if (!kernels->value)
        kernels->value = GIEM_NEW(giem_complex, e->hankel->sampling.count * GIEM_PORTS * PORTS_OF_MODE);
    kernels->depth[0] = receiver;
    kernels->depth[1] = source;
    compute_kernels(e, kernels);
    return kernels->value;
}

/* The derivative of (1 / 2 pi) * integral of K J0(lambda r) lambda, the receiver lying in the given direction. */
static giem_complex transform(const struct evaluator *e, const giem_complex *kernel, const size_t order[2],
                              const double direction[2])
{
    const size_t count = e->hankel->sampling.count, derivatives = order[0] + order[1];
    const double *lambda = e->hankel->lambda;
    /* With n the direction: d/dx_i gives -n_i lambda J1, and d2/dx_i dx_j gives
     * lambda^2 ((n_i n_j - delta_ij / 2) J2 - delta_ij J0 / 2). */
    double bessel[GIEM_BESSEL_ORDERS] = {1, 0, 0};
    if (derivatives == 1) {
        bessel[0] = 0;
        bessel[1] = -direction[order[1]];
    } else if (derivatives == 2) {
        bessel[0] = order[0] == 1 ? 0 : -0.5;
        bessel[2] = direction[order[0] == 0] * direction[order[1] > 0] + bessel[0];
    }
    giem_complex sum = 0;
    for (size_t m = 0; m < e->samples; m++) {
        const double power = lambda[m] * (derivatives > 0 ? lambda[m] : 1) * (derivatives > 1 ? lambda[m] : 1);
        sum += kernel[m] * (power * (bessel[0] * e->weights[m] + bessel[1] * e->weights[count + m] +
                                     bessel[2] * e->weights[2 * count + m]));
    }
    return sum / (2 * GIEM_PI);
}

/* Each field is a sum over the emitter's kinds and the two modes; coupling.h gives the port and the derivatives. */
static void add_emitter(struct evaluator *e, const struct giem_emitter *emitter, const double point[3],
                        giem_complex fields[GIEM_FIELDS])
{
    const double x = point[0] - emitter->point[0], y = point[1] - emitter->point[1], r = hypot(x, y);
    const double direction[2] = {r > 0 ? x / r : 1, r > 0 ? y / r : 0};
    const giem_complex *kernels = kernels_between(e, point[2], emitter->point[2]);
    e->samples = giem_hankel_weights(e->hankel, r, e->weights);
    for (size_t kind = 0; kind < GIEM_EMITTERS; kind++)
        for (enum giem_mode_name mode = GIEM_TE; mode < GIEM_MODES; mode++) {
            const giem_complex emission = giem_emission(emitter, kind, mode, e->period);
            if (emission == 0) continue;
            for (size_t field = 0; field < GIEM_FIELDS; field++) {
                const struct giem_coupling pair = giem_couple(mode, field, kind);
                const size_t kernel =
                    (size_t)pair.port * PORTS_OF_MODE + giem_couplings[mode][kind].port % PORTS_OF_MODE;
                if (pair.sign != 0)
                    fields[field] += emission * pair.sign *
                                     transform(e, kernels + kernel * e->hankel->sampling.count, pair.order, direction);
            }
        }
}

static double distance_to(const void *site, const double point[3]) { return giem_distance(site, point); }

static struct giem_hankel hankel_for(const struct giem_source *source, const double *points, size_t count)
{
    struct giem_box box = giem_source_box(source);
    double shortest = HUGE_VAL;
    for (size_t n = 0; n < count; n++) {
        if (giem_is_on_source(source, &points[3 * n])) continue;
        shortest = fmin(shortest, giem_source_distance(source, &points[3 * n]));
        giem_box_include(&box, &points[3 * n]);
    }
    if (isinf(shortest)) return (struct giem_hankel){0};
    return giem_hankel_design(shortest, giem_distance(box.low, box.high));
}

/* A wire is sampled anew for each point, more finely where it passes near. */
static void controlled_fields(const struct giem_layers *layers, double period, const struct giem_source *source,
                              const double *points, size_t count, giem_complex *fields)
{
    struct giem_hankel hankel = hankel_for(source, points, count);
#pragma omp parallel if (count > POINTS_AT_ONCE)
    {
        struct evaluator e = {.layers = layers,
                              .period = period,
                              .hankel = &hankel,
                              .weights = GIEM_NEW(double, hankel.sampling.count *GIEM_BESSEL_ORDERS)};
#pragma omp for schedule(dynamic, POINTS_AT_ONCE)
        for (size_t n = 0; n < count; n++) {
            if (giem_is_on_source(source, &points[3 * n])) {
                giem_make_unknown(&fields[n * GIEM_FIELDS], GIEM_FIELDS);
                continue;
            }
            const struct giem_emitters emitters =
                giem_emitters_of(source, layers, period, (struct giem_clearance){distance_to, &points[3 * n]});
            for (size_t i = 0; i < emitters.count; i++)
                add_emitter(&e, &emitters.emitter[i], &points[3 * n], &fields[n * GIEM_FIELDS]);
            free(emitters.emitter);
        }
        for (size_t i = 0; i < REMEMBERED; i++) free(e.kernels[i].value);
        free(e.weights);
    }
    giem_hankel_free(&hankel);
}

void giem_normal_fields(const struct giem_layers *layers, double period, const struct giem_source *source,
                        const double *points, size_t count, giem_complex *fields)
{
    giem_clear(fields, count * GIEM_FIELDS);
    if (source->type != GIEM_PLANE_WAVE) {
        if (count) controlled_fields(layers, period, source, points, count, fields);
        return;
    }
    /* A plane wave depends on the depth alone, and its H is its E turned by 90 degrees. */
    struct giem_plane_wave wave = {0};
    for (size_t n = 0; n < count; n++, fields += GIEM_FIELDS) {
        if (n == 0 || points[3 * n + 2] != points[3 * n - 1])
            wave = giem_plane_wave_at(layers, period, points[3 * n + 2]);
        fields[GIEM_EX] = source->strength[0] * wave.e;
        fields[GIEM_EY] = source->strength[1] * wave.e;
        fields[GIEM_HX] = -source->strength[1] * wave.h;
        fields[GIEM_HY] = source->strength[0] * wave.h;
    }
}
