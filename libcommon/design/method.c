#include "design/method.h"

/* Past this, the modes of an even grid cost too much more than its FFT. */
enum { MOST_ACROSS_FOR_OBLIQUE = 400 };

enum { SAMPLES_ON_SEGMENT = 64 };

static bool touches_cube(const struct giem_cube *cube, const double from[3], const double to[3])
{
    const double rounding = GIEM_NUDGE * (cube->edge[2][cube->cells[2]] - cube->edge[2][0]);
    for (size_t n = 0; n <= SAMPLES_ON_SEGMENT; n++)
        for (int sign = -1; sign <= 1; sign += 2) {
            double point[3];
            for (size_t axis = 0; axis < 3; axis++)
                point[axis] = from[axis] + (to[axis] - from[axis]) * (double)n / SAMPLES_ON_SEGMENT + sign * rounding;
            if (giem_cube_sample(cube, point) > 0) return true;
        }
    return false;
}

static bool is_level_with(const struct giem_box *source, const struct giem_box *bounds)
{
    return source->low[2] <= bounds->high[2] && source->high[2] >= bounds->low[2];
}

static bool stands_on_structure(const struct giem_earth *earth, const struct giem_source *source)
{
    if (!giem_may_need_cells(source)) return false;
    const struct giem_box box = giem_source_box(source);
    if (giem_has_relief(&earth->ground) && is_level_with(&box, &earth->ground.relief)) return true;
    bool in_layer = false, beside_body = false;
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++) {
        if (giem_body_is_layer(body)) in_layer = in_layer || is_level_with(&box, &body->bounds);
        else if (giem_source_meets(source, &body->bounds)) return true;
        else beside_body = beside_body || is_level_with(&box, &body->bounds);
    }
    /* A body without end becomes the host, unless another lies in it. */
    if (in_layer && beside_body) return true;
    if (giem_earth_has_cube(earth))
        for (size_t p = 0; p < source->points; p++)
            if (touches_cube(&earth->cube, source->point[p ? p - 1 : 0], source->point[p])) return true;
    return false;
}

static bool any_source_stands_on_structure(const struct giem_design *design)
{
    for (size_t s = 0; s < design->sources->count; s++)
        if (stands_on_structure(design->earth, &design->sources->source[s])) return true;
    return false;
}

static bool cube_is_even(const struct giem_cube *cube, size_t axis)
{
    double narrowest = HUGE_VAL, widest = 0;
    for (size_t i = 0; i < cube->cells[axis]; i++) {
        const double *edge = &cube->edge[axis][i];
        if (edge[0] < cube->anomaly.low[axis] || edge[1] > cube->anomaly.high[axis]) continue;
        narrowest = fmin(narrowest, edge[1] - edge[0]);
        widest = fmax(widest, edge[1] - edge[0]);
    }
    return widest < GIEM_EVEN_WITHIN * narrowest;
}

const char *giem_reason_for_modes(const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const struct giem_grid *given = &design->wish->given;
    if (giem_has_ground(&earth->ground)) return "the ground is not the plane z = 0";
    if (giem_earth_is_endless_across(earth)) return "the structure has no end";
    if (given->basis != &giem_constant_basis && any_source_stands_on_structure(design))
        return "a source stands on a body";
    for (size_t axis = 0; axis < 2; axis++) {
        if (given->cells[axis] && given->step[axis] == 0) return "the cells are uneven";
        if (giem_is_open(design->wish, axis) && giem_earth_has_cube(earth) && !cube_is_even(&earth->cube, axis))
            return "the model's cells are uneven";
    }
    if (given->basis == &giem_constant_basis || earth->bodies == 0) return NULL;
    if (giem_grid_is_ours(design)) return "they let the cells be graded";
    const bool small = giem_max(given->cells[0], given->cells[1]) <= MOST_ACROSS_FOR_OBLIQUE;
    return giem_earth_has_oblique_body(earth) && small ? "a body is oblique to the cells" : NULL;
}

enum giem_method giem_choose_method(const struct giem_design *design)
{
    if (design->wish->draped) return GIEM_DRAPED;
    if (design->wish->method_given) return design->wish->given.method;
    return giem_reason_for_modes(design) || design->wish->given.degree ? GIEM_BY_MODES : GIEM_BY_FFT;
}

bool giem_grid_has_levels(const struct giem_design *design)
{
    return giem_grid_is_ours(design) && giem_is_open(design->wish, 2) && design->wish->refine[0] == 0 &&
           giem_choose_method(design) != GIEM_BY_FFT;
}

double giem_cell_budget(const struct giem_design *design)
{
    /* On a draped grid, factoring the network takes as long as solving for so many sources. */
    const double for_two_sources = 800e3, least = 300e3, factoring = 14;
    if (giem_choose_method(design) != GIEM_DRAPED) return GIEM_MOST_REFINED_CELLS;
    const bool swapped = giem_swapping_pays(design->sources, design->sites, &design->earth->ground);
    const double solved = (double)(swapped ? GIEM_DIPOLES_AT_SITE * design->sites->count : design->sources->count);
    return 1e3 * round(fmax(for_two_sources * (factoring + 2) / (factoring + fmax(solved, 2)), least) / 1e3);
}

static double best_background_between(const struct giem_layers *layers, double top, double bottom)
{
    double sigma = 0;
    for (size_t l = giem_layer_at(layers, top); l < layers->count && layers->top[l] < bottom; l++)
        sigma = fmax(sigma, layers->material[l].conductivity[0]);
    return sigma;
}

bool giem_has_resistor_between(const struct giem_earth *earth, double top, double bottom)
{
    const struct giem_cube *cube = &earth->cube;
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++) {
        const double *sigma = body->material.conductivity;
        if (body->bounds.low[2] > bottom || body->bounds.high[2] < top) continue;
        if (GIEM_HARMLESS_CONTRAST * fmin(sigma[0], sigma[1]) <
            best_background_between(&earth->layers, body->bounds.low[2], body->bounds.high[2]))
            return true;
    }
    for (size_t k = 0; k < cube->cells[2]; k++) {
        if (cube->edge[2][k] > bottom || cube->edge[2][k + 1] < top) continue;
        const double background = best_background_between(&earth->layers, cube->edge[2][k], cube->edge[2][k + 1]);
        for (size_t column = 0; column < cube->cells[0] * cube->cells[1]; column++) {
            const double sigma = cube->conductivity[column * cube->cells[2] + k];
            if (sigma > 0 && GIEM_HARMLESS_CONTRAST * sigma < background) return true;
        }
    }
    return false;
}

bool giem_may_need_host(const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    if (giem_earth_has_cube(earth) && giem_earth_is_endless_across(earth)) return true;
    return giem_choose_method(design) == GIEM_BY_MODES && giem_reason_for_modes(design) &&
           giem_has_resistor_between(earth, -HUGE_VAL, HUGE_VAL);
}

bool giem_source_needs_cells(const struct giem_design *design, const struct giem_source *source)
{
    const struct giem_grid *given = &design->wish->given;
    if (given->basis != &giem_linear_basis || !giem_may_need_cells(source)) return false;
    if (design->wish->method_given && given->method == GIEM_BY_FFT) return false;
    if (stands_on_structure(design->earth, source)) return true;
    const struct giem_box box = giem_source_box(source);
    for (size_t axis = 0; axis < 2; axis++)
        if (given->cells[axis] &&
            (box.low[axis] <= given->edge[axis][0] || box.high[axis] >= given->edge[axis][given->cells[axis]]))
            return false;
    return giem_has_resistor_between(design->earth, box.low[2], box.high[2]) && giem_may_need_host(design);
}

bool giem_any_source_needs_cells(const struct giem_design *design)
{
    for (size_t s = 0; s < design->sources->count; s++)
        if (giem_source_needs_cells(design, &design->sources->source[s])) return true;
    return false;
}
