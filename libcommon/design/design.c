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

/* Of the modes. Each step up divides their error by about 2.5, and 3 leaves it under that of the cells. A transient
 * with padding takes one less; its levels measure that error too. */
enum { USUAL_DEGREE = 3 };

double giem_counted_cells(const struct giem_grid *grid, double active)
{
    if (grid->method == GIEM_DRAPED) return (double)giem_cell_count(grid);
    /* The products' work for a cell grows with the cells along x and y; at this many it equals all else for an active
     * one. */
    const double break_even = 450, least_share = 0.25;
    const double share = fmin(fmax((double)(grid->cells[0] + grid->cells[1]) / break_even, least_share), 1);
    return active + share * ((double)giem_cell_count(grid) - active);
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
    return giem_is_open(design->wish, 0) || giem_is_open(design->wish, 1) || giem_is_open(design->wish, 2) ||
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

static size_t usual_degree(const struct giem_design *design)
{
    const bool padded_transient = design->longest > 0 && giem_grid_has_levels(design) && giem_is_padded(design, 0, 0) &&
                                  giem_is_padded(design, 1, 0);
    return padded_transient ? USUAL_DEGREE - 1 : USUAL_DEGREE;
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
    if (grid->degree == 0) grid->degree = usual_degree(design);
    giem_pad_across(grid, design);
    giem_choose_host(grid, design);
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
