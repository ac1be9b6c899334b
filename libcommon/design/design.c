#include "design/design.h"

#include "design/draped.h"
#include "design/even.h"
#include "design/footing.h"
#include "design/graded.h"
#include "design/host.h"
#include "design/meshed.h"
#include "design/padding.h"
#include "design/staggered.h"
#include "support/memory.h"

/* Of the modes. Each step up divides their error by about 2.5, and 3 leaves it under that of the cells. A large
 * imported mesh takes one less, which halves the time of a product; its cells' own error is far greater. So does a
 * transient with padding. */
enum { USUAL_DEGREE = 3, LARGE_MESH = 50000 };

/* Past this, the modes of an even grid cost too much more than its FFT. */
enum { MOST_ACROSS_FOR_OBLIQUE = 400 };

/* An imported mesh counts as even where its widths agree this well. */
#define EVEN_WITHIN 1.0001

static bool cube_is_even(const struct giem_cube *cube, size_t axis)
{
    double narrowest = HUGE_VAL, widest = 0;
    for (size_t i = 0; i < cube->cells[axis]; i++) {
        const double *edge = &cube->edge[axis][i];
        if (edge[0] < cube->anomaly.low[axis] || edge[1] > cube->anomaly.high[axis]) continue;
        narrowest = fmin(narrowest, edge[1] - edge[0]);
        widest = fmax(widest, edge[1] - edge[0]);
    }
    return widest < EVEN_WITHIN * narrowest;
}

static bool is_open(const struct giem_grid_wish *wish, size_t axis)
{
    return wish->given.cells[axis] == 0 && (axis == 2 || wish->cell[axis] == 0);
}

const char *giem_reason_for_modes(const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const struct giem_grid *given = &design->wish->given;
    if (giem_has_ground(&earth->ground)) return "the ground is not the plane z = 0";
    if (giem_earth_is_endless_across(earth)) return "the structure has no end";
    if (given->basis != &giem_constant_basis && giem_sources_stand_on_structure(design))
        return "a source stands on a body";
    for (size_t axis = 0; axis < 2; axis++) {
        if (given->cells[axis] && given->step[axis] == 0) return "the cells are uneven";
        if (is_open(design->wish, axis) && giem_earth_has_cube(earth) && !cube_is_even(&earth->cube, axis))
            return "the model's cells are uneven";
    }
    if (given->basis == &giem_constant_basis || earth->bodies == 0) return NULL;
    if (giem_grid_is_ours(design)) return "they let the cells be graded";
    const bool small = giem_max(given->cells[0], given->cells[1]) <= MOST_ACROSS_FOR_OBLIQUE;
    return giem_earth_has_oblique_body(earth) && small ? "a body is oblique to the cells" : NULL;
}

bool giem_grid_is_ours(const struct giem_design *design)
{
    return !giem_earth_is_empty(design->earth) && !giem_earth_has_cube(design->earth) && is_open(design->wish, 0) &&
           is_open(design->wish, 1);
}

bool giem_grid_has_levels(const struct giem_design *design)
{
    return giem_grid_is_ours(design) && is_open(design->wish, 2) && design->wish->refine[0] == 0 &&
           giem_choose_method(design) != GIEM_BY_FFT;
}

double giem_counted_cells(const struct giem_grid *grid, double active)
{
    if (grid->method == GIEM_DRAPED) return (double)giem_cell_count(grid);
    /* The products' work for a cell grows with the cells along x and y; at this many it equals all else for an active
     * one. */
    const double break_even = 450, least_share = 0.25;
    const double share = fmin(fmax((double)(grid->cells[0] + grid->cells[1]) / break_even, least_share), 1);
    return active + share * ((double)giem_cell_count(grid) - active);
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

enum giem_method giem_choose_method(const struct giem_design *design)
{
    if (design->wish->draped) return GIEM_DRAPED;
    if (design->wish->method_given) return design->wish->given.method;
    return giem_reason_for_modes(design) || design->wish->given.degree ? GIEM_BY_MODES : GIEM_BY_FFT;
}

bool giem_takes_imported_cells(const struct giem_design *design)
{
    return giem_earth_has_cube(design->earth) && is_open(design->wish, 0) && is_open(design->wish, 1);
}

bool giem_grid_follows_period(const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    if (design->wish->on_mesh) return false;
    if (giem_choose_method(design) == GIEM_DRAPED) return true;
    if (giem_choose_method(design) == GIEM_STAGGERED) return !giem_takes_whole_mesh(design);
    if (giem_earth_is_empty(earth)) return false;
    if (giem_earth_is_endless_across(earth) || isinf(giem_earth_bounds(earth).high[2])) return true;
    if (giem_has_ground(&earth->ground)) return true;
    if (giem_choose_method(design) == GIEM_BY_FFT) return giem_even_grid_follows_period(earth, design->wish);
    return is_open(design->wish, 0) || is_open(design->wish, 1) || is_open(design->wish, 2) ||
           giem_may_need_host(design);
}

/* One cell of background keeps every stage as it is. */
static void fill_empty(struct giem_grid *grid, const struct giem_earth *earth)
{
    const struct giem_layers *layers = &earth->layers;
    const double side = 100, top = earth->ground.top;
    const size_t next = giem_layer_at(layers, top) + 1;
    for (size_t axis = 0; axis < 2; axis++)
        if (grid->cells[axis] == 0) giem_set_even_axis(grid, axis, 1, 0, side);
    if (grid->cells[2]) return;
    grid->cells[2] = 1;
    grid->edge[2] = giem_duplicate((const double[2]){top, next < layers->count ? layers->top[next] : top + side}, 2,
                                   sizeof(double));
}

void giem_refine_as_wished(struct giem_grid *grid, const struct giem_grid_wish *wish)
{
    size_t parts[3];
    for (size_t axis = 0; axis < 3; axis++) parts[axis] = giem_max(wish->refine[axis], 1);
    const struct giem_grid fine = giem_refined(grid, parts);
    giem_grid_free(grid);
    *grid = fine;
}

static size_t usual_degree(const struct giem_design *design, const struct giem_grid *grid)
{
    const bool padded_transient = design->longest > 0 && giem_grid_has_levels(design) && giem_is_padded(design, 0, 0) &&
                                  giem_is_padded(design, 1, 0);
    return padded_transient || (giem_takes_imported_cells(design) && giem_cell_count(grid) >= LARGE_MESH)
               ? USUAL_DEGREE - 1
               : USUAL_DEGREE;
}

bool giem_is_survey_over_large_mesh(const struct giem_design *design)
{
    const size_t *cells = design->earth->cube.cells;
    bool plain = giem_takes_imported_cells(design) && cells[0] * cells[1] * cells[2] >= LARGE_MESH &&
                 !giem_has_ground(&design->earth->ground) && giem_earth_is_endless_across(design->earth);
    for (size_t s = 0; s < design->sources->count; s++)
        plain = plain && design->sources->source[s].type == GIEM_PLANE_WAVE;
    for (size_t n = 0; n < design->sites->count; n++) plain = plain && design->sites->point[n][2] <= 0;
    return plain;
}

/* Each of these three completes a grid that has what was given, and returns the coarsening of struct giem_designed. */
static double design_for_fft(struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    for (size_t axis = 0; axis < 2; axis++)
        if (grid->cells[axis] == 0) giem_design_even_axis(grid, earth, design->wish, axis, design->period);
    if (grid->cells[2] == 0 && isinf(giem_earth_bounds(earth).high[2])) giem_design_graded(grid, design);
    if (grid->cells[2] == 0) giem_design_even_layers(grid, earth, design->wish, design->period);
    giem_refine_as_wished(grid, design->wish);
    giem_pad_down(grid, design);
    return 1;
}

static double design_for_modes(struct giem_grid *grid, const struct giem_design *design)
{
    const double coarsening = giem_design_graded(grid, design);
    giem_refine_as_wished(grid, design->wish);
    giem_add_margin_layers(grid, design);
    giem_pad_down(grid, design);
    if (grid->degree == 0) grid->degree = usual_degree(design, grid);
    giem_pad_across(grid, design);
    grid->host = giem_choose_host(grid, design);
    return coarsening;
}

static double design_staggered(struct giem_grid *grid, const struct giem_design *design)
{
    const bool whole = giem_takes_whole_mesh(design);
    if (whole) giem_take_whole_mesh(grid, design);
    const double coarsening = whole ? 1 : giem_design_graded(grid, design);
    giem_refine_as_wished(grid, design->wish);
    if (!whole) giem_surround(grid, design);
    giem_finish_staggered(grid, design);
    return coarsening;
}

struct giem_designed giem_design_grid(const struct giem_design *design)
{
    static double (*const designers[GIEM_METHODS])(struct giem_grid *,
                                                   const struct giem_design *) = {[GIEM_BY_FFT] = design_for_fft,
                                                                                  [GIEM_BY_MODES] = design_for_modes,
                                                                                  [GIEM_STAGGERED] = design_staggered,
                                                                                  [GIEM_DRAPED] = giem_design_draped};
    struct giem_designed designed = {.grid = giem_grid_copy(&design->wish->given), .coarsening = 1};
    designed.grid.method = giem_choose_method(design);
    if (design->wish->on_mesh) {
        giem_design_on_mesh(&designed.grid, design);
        return designed;
    }
    if (giem_earth_is_empty(design->earth) && designed.grid.method != GIEM_DRAPED)
        fill_empty(&designed.grid, design->earth);
    designed.coarsening = designers[designed.grid.method](&designed.grid, design);
    return designed;
}

static void refine_air(struct giem_grid *fine, const struct giem_grid *grid, size_t parts)
{
    free(fine->air_top);
    fine->air_layers *= parts;
    fine->air_top = GIEM_NEW(double, fine->air_layers);
    for (size_t k = 0; k < grid->air_layers; k++) {
        const double top = grid->air_top[k],
                     bottom = k + 1 < grid->air_layers ? grid->air_top[k + 1] : grid->edge[2][0];
        for (size_t part = 0; part < parts; part++)
            fine->air_top[k * parts + part] = top + (bottom - top) * (double)part / (double)parts;
    }
}

struct giem_grid giem_refined(const struct giem_grid *grid, const size_t parts[3])
{
    struct giem_grid fine = giem_grid_copy(grid);
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t cuts = parts[axis];
        if (cuts == 1 || (axis < 2 && grid->uniform[axis])) continue;
        if (axis < 2 && grid->method == GIEM_BY_FFT) {
            giem_set_even_axis(&fine, axis, grid->cells[axis] * cuts, grid->edge[axis][0],
                               grid->step[axis] / (double)cuts);
            continue;
        }
        free(fine.edge[axis]);
        fine.cells[axis] *= cuts;
        fine.edge[axis] = GIEM_NEW(double, fine.cells[axis] + 1);
        for (size_t i = 0; i < grid->cells[axis]; i++)
            for (size_t part = 0; part < cuts; part++)
                fine.edge[axis][i * cuts + part] =
                    grid->edge[axis][i] + giem_width(grid, axis, i) * (double)part / (double)cuts;
        fine.edge[axis][fine.cells[axis]] = grid->edge[axis][grid->cells[axis]];
        for (size_t side = 0; side < 2; side++) fine.padding[axis][side] *= cuts;
    }
    if (grid->air_layers) refine_air(&fine, grid, parts[2]);
    return fine;
}
