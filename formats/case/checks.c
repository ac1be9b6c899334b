/* What can only be judged of a case together with its grid. */
#include "design/coarseness.h"
#include "fields/detour.h"
#include "formats/case/sections.h"
#include "model/pairs.h"
#include "model/raster.h"
#include "support/memory.h"

/* Cells up to this much wider than they should be still give about 2 %. */
#define TOLERATED_COARSENING 2.0

static struct giem_place line_of(const struct giem_case *job, size_t line)
{
    return (struct giem_place){job->path, line};
}

/* The padding takes what has no end, but every face must lie in the cells that were given or designed. */
static void require_cover(const struct giem_case *job, const struct giem_grid *grid, const struct giem_box *bounds,
                          size_t line)
{
    struct giem_box box = giem_core_box(grid);
    for (size_t axis = 0; axis < 3; axis++) {
        const double rounding = GIEM_PRINTED_ROUNDING * (box.high[axis] - box.low[axis]),
                     ends[2] = {bounds->low[axis], bounds->high[axis]};
        for (size_t side = 0; side < 2; side++)
            if (isfinite(ends[side]) &&
                (ends[side] < box.low[axis] - rounding || ends[side] > box.high[axis] + rounding))
                giem_refuse(line_of(job, line ? line : job->grid_line),
                            "%s spans %c from %g to %g, outside the grid's %g to %g; widen the grid, or leave it out",
                            line ? "this body" : "the model's anomaly", "xyz"[axis], ends[0], ends[1], box.low[axis],
                            box.high[axis]);
    }
}

static void require_fit_method(const struct giem_case *job, const struct giem_design *design)
{
    const struct giem_grid *given = &job->wish.given;
    if (giem_has_relief(&job->earth.ground) && given->basis == &giem_constant_basis)
        giem_refuse(line_of(job, job->grid_line), "topography needs the linear basis; leave 'basis' out");
    if (giem_choose_method(design) != GIEM_BY_FFT) return;
    if (giem_has_ground(&job->earth.ground))
        giem_refuse(line_of(job, job->grid_line), "the FFT cannot carry topography or a sea; leave 'operator' out");
    if (giem_earth_is_endless_across(&job->earth))
        giem_refuse(line_of(job, job->grid_line),
                    "the FFT cannot carry structure without end; leave 'operator' out, or end the %s",
                    giem_earth_has_cube(&job->earth) ? "model with 'truncate: true'" : "bodies");
    for (size_t axis = 0; axis < 2; axis++)
        if (given->cells[axis] && given->step[axis] == 0)
            giem_refuse(line_of(job, job->grid_line),
                        "the FFT needs even cells, and those along %c are not; leave 'operator' out", "xy"[axis]);
}

struct giem_grid giem_case_grid(const struct giem_case *job, double period, size_t level)
{
    struct giem_design design = giem_case_design(job, period);
    design.level = level;
    require_fit_method(job, &design);
    const struct giem_designed designed = giem_design_grid(&design);
    const struct giem_grid *grid = &designed.grid;
    const size_t *cells = grid->cells,
                 across = grid->method == GIEM_BY_FFT ? GIEM_MOST_CELLS_ACROSS : GIEM_MOST_CELLS_ACROSS_BY_MODES;
    if (giem_max(cells[0], cells[1]) > across || cells[2] > GIEM_MOST_CELLS_DOWN ||
        (double)cells[0] * (double)cells[1] * (double)cells[2] > GIEM_MOST_CELLS)
        giem_refuse(line_of(job, job->grid_line),
                    "a grid of %zu x %zu x %zu cells is past the limits of %zu across, %d down and %g in all", cells[0],
                    cells[1], cells[2], across, GIEM_MOST_CELLS_DOWN, GIEM_MOST_CELLS);
    if (grid->method == GIEM_DRAPED) return designed.grid;
    if (giem_case_is_staggered(job)) giem_require_staggered_grid(job, grid);
    for (size_t b = 0; b < job->earth.bodies; b++)
        require_cover(job, grid, &job->earth.body[b].bounds, job->earth.body[b].line);
    const struct giem_ground *ground = &job->earth.ground;
    if (giem_has_relief(ground) &&
        (job->wish.given.cells[2] &&
         (job->wish.given.edge[2][0] > ground->top + GIEM_SMALLEST ||
          job->wish.given.edge[2][job->wish.given.cells[2]] < ground->bottom - GIEM_SMALLEST)))
        giem_refuse(line_of(job, job->grid_line),
                    "the ground spans z from %g to %g, outside the grid's; widen the grid, or leave z out", ground->top,
                    ground->bottom);
    if (giem_earth_has_cube(&job->earth) && !job->wish.on_mesh) {
        const struct giem_box faces = giem_cube_faces(&job->earth.cube);
        require_cover(job, grid, &faces, 0);
    }
    if (designed.coarsening > TOLERATED_COARSENING && !giem_grid_has_levels(&design))
        giem_warn(GIEM_IN(job->path),
                  "at %s the cells are %.1f times wider than this case needs, to keep their number affordable; see "
                  "--check-convergence, and 'refine' under grid",
                  giem_period_text(design.period).text, designed.coarsening);
    return designed.grid;
}

static struct giem_box widened(struct giem_box box, double margin)
{
    for (size_t axis = 0; axis < 3; axis++) {
        box.low[axis] -= margin;
        box.high[axis] += margin;
    }
    return box;
}

static bool is_padding(const struct giem_grid *grid, size_t i, size_t j)
{
    const struct giem_range x = giem_core(grid, 0), y = giem_core(grid, 1);
    return i < x.first || i >= x.first + x.count || j < y.first || j >= y.first + y.count;
}

/* With the modes and the linear basis, the solver has a way for each source that the grid was made for. */
static bool may_touch_cells(const struct giem_case *job, const struct giem_grid *grid, const struct giem_source *source)
{
    if (grid->method != GIEM_BY_MODES || grid->basis != &giem_linear_basis) return false;
    const struct giem_design design = giem_case_design(job, 0);
    if (giem_has_ground(&job->earth.ground) || !giem_may_need_cells(source) || giem_source_needs_cells(&design, source))
        return true;
    for (const struct giem_body *body = job->earth.body; body < job->earth.body + job->earth.bodies; body++)
        if (giem_source_meets(source, &body->bounds)) return true;
    return false;
}

/* A source in the cells is spread over several, and E is not right among those. */
static void check_source_in_cells(const struct giem_case *job, const struct giem_grid *grid,
                                  const struct giem_source *source, bool *told)
{
    const double cells_away = 4;
    const struct giem_box box = giem_source_box(source), all = giem_core_box(grid);
    for (size_t axis = 0; axis < 2; axis++)
        if (box.low[axis] < all.low[axis] || box.high[axis] > all.high[axis])
            giem_refuse(line_of(job, source->line),
                        "source %s stands on a body or a slope, so the grid must hold all of it, but it spans %c from "
                        "%g to %g; "
                        "widen the grid, or leave it out",
                        source->name, "xy"[axis], box.low[axis], box.high[axis]);
    const size_t number = (size_t)(source - job->sources.source);
    for (size_t row = 0; row < giem_row_count(&job->sites, number) && !*told; row++) {
        const size_t n = giem_site_of(&job->sites, number, row);
        const double *point = job->sites.point[n];
        const double width = fmax(giem_width(grid, 0, giem_cell_at(grid, 0, point[0])),
                                  giem_width(grid, 1, giem_cell_at(grid, 1, point[1])));
        *told = giem_box_distance(&all, point) == 0 && giem_source_distance(source, point) < cells_away * width;
        if (*told)
            giem_warn(line_of(job, source->line),
                      "site %s, and perhaps others, is within %g cells of source %s, which stands on a body or a "
                      "slope, so its fields are coarse; use smaller cells, or leave the grid to giem",
                      job->sites.name[n], cells_away, source->name);
    }
}

/* Returns whether it has warned. */
static bool warn_of_leak(const struct giem_case *job, const struct giem_grid *grid, const struct giem_source *source)
{
    const struct giem_box box = giem_source_box(source);
    if (grid->method == GIEM_BY_FFT || !giem_has_resistor_between(&job->earth, box.low[2], box.high[2])) return false;
    giem_warn(line_of(job, source->line),
              "source %s is at the depth of a resistor, but outside the given grid or with the constant basis, so too "
              "much current passes that resistor; leave the grid to giem",
              source->name);
    return true;
}

/* Each row is averaged at most once, and only where a source comes near it. */
static const struct giem_source *check_sources_in_row(const struct giem_case *job, const struct giem_raster *raster,
                                                      size_t row, const giem_complex *background, giem_complex *sigma)
{
    const struct giem_grid *grid = raster->grid;
    const struct giem_source *too_near = NULL;
    struct giem_box slab = giem_grid_box(grid);
    slab.low[1] = giem_edge(grid, 1, row);
    slab.high[1] = giem_edge(grid, 1, row + 1);
    slab = widened(slab, giem_width(grid, 1, row) / 4);
    bool averaged = false;
    for (const struct giem_source *source = job->sources.source; source < job->sources.source + job->sources.count;
         source++) {
        if (!giem_source_meets(source, &slab) || may_touch_cells(job, grid, source)) continue;
        if (!averaged) giem_raster_row(raster, row, sigma, NULL);
        averaged = true;
        for (size_t i = 0; i < grid->cells[0]; i++)
            for (size_t k = 0; k < grid->cells[2]; k++) {
                if (!giem_is_anomalous(&sigma[3 * (i * grid->cells[2] + k)], &background[3 * k])) continue;
                const double near = giem_column_side(grid, i, row) / 4;
                const double thickness = giem_thickness(grid, k);
                const struct giem_box cell = giem_cell_box(grid, i, row, k),
                                      touching = widened(cell, GIEM_PRINTED_ROUNDING * fmin(near, thickness)),
                                      around = widened(cell, near);
                if (giem_source_meets(source, &touching))
                    giem_refuse(
                        line_of(job, source->line),
                        "source %s lies inside or touches a cell of a body, near (%g, %g, %g), where its field is "
                        "too singular for the basis; leave the grid to giem, or use the modes and the linear basis",
                        source->name, cell.low[0], cell.low[1], cell.low[2]);
                if (giem_source_meets(source, &around) && !is_padding(grid, i, row)) too_near = source;
            }
    }
    return too_near;
}

void giem_case_check_sources(const struct giem_case *job, const struct giem_grid *grid, double period)
{
    if (giem_case_is_mt(job) || grid->method == GIEM_DRAPED) return;
    giem_complex *background = giem_background(grid, &job->earth.layers, period),
                 *sigma = GIEM_NEW(giem_complex, 3 * grid->cells[0] * grid->cells[2]);
    const struct giem_source *too_near = NULL;
    for (size_t row = 0; row < grid->cells[1]; row++) {
        const struct giem_source *found =
            check_sources_in_row(job, &(struct giem_raster){&job->earth, grid, period, false}, row, background, sigma);
        if (found) too_near = found;
    }
    const struct giem_design design = giem_case_design(job, period);
    bool told = giem_grid_has_levels(&design);
    for (const struct giem_source *source = job->sources.source; source < job->sources.source + job->sources.count;
         source++)
        if (giem_source_needs_cells(&design, source)) check_source_in_cells(job, grid, source, &told);
        else if (giem_may_need_cells(source) && !told) told = warn_of_leak(job, grid, source);
    if (too_near && !giem_grid_has_levels(&design))
        giem_warn(line_of(job, too_near->line),
                  "source %s is within a quarter of a cell of a body, so fields near it are coarse; use smaller cells",
                  too_near->name);
    free(background);
    free(sigma);
}

void giem_case_check_grid(const struct giem_case *job, const struct giem_grid *grid, double period)
{
    const struct giem_design design = giem_case_design(job, period);
    if (grid->method == GIEM_DRAPED) return;
    const struct giem_coarseness coarse = giem_coarseness_of(&design, grid);
    if (coarse.ratio > GIEM_TOO_COARSE)
        giem_warn(line_of(job, coarse.body ? coarse.body->line : job->grid_line),
                  "the grid is too coarse for the %s %s: cells are %.1f times the skin depth of %.3g m in %s; "
                  "see --check-convergence",
                  giem_period_word(), giem_period_text(design.period).text, coarse.ratio, coarse.skin_depth,
                  coarse.body ? "this body" : "the model's best conductor");
    const struct giem_coarseness in_rock = giem_coarseness_in_rock(&design, grid);
    if (in_rock.ratio > GIEM_TOO_THICK_FOR_ROCK)
        giem_warn(line_of(job, job->grid_line),
                  "the grid is too coarse for the %s %s: its layers are %.1f times the skin depth of %.3g m in "
                  "the rock beside a resistor; make them thinner, or leave z out",
                  giem_period_word(), giem_period_text(design.period).text, in_rock.ratio, in_rock.skin_depth);
}

void giem_case_check_cut_cells(const struct giem_case *job, const struct giem_grid *grid)
{
    /* Of a long list of sites and bodies, a sample. */
    enum { MOST_PAIRS = 10000000 };
    const bool takes_detours = giem_raster_has_tilts(&(struct giem_raster){.earth = &job->earth, .grid = grid});
    const size_t stride = 1 + job->sites.count * job->earth.bodies / MOST_PAIRS;
    if (job->earth.bodies == 0 || grid->method == GIEM_DRAPED) return;
    for (size_t n = 0; n < job->sites.count; n += stride) {
        const enum giem_footing footing = giem_detour_for(&job->earth, grid, job->sites.point[n]).footing;
        if (footing == GIEM_IN_WHOLE_CELL || (footing == GIEM_NEAR_WHOLE_CELLS && takes_detours)) continue;
        giem_warn(line_of(job, job->grid_line),
                  "site %s, and perhaps others, stands in a cell that a body's face cuts, so its E is a mixture of the "
                  "two rocks'; use smaller cells, or leave the grid to giem",
                  job->sites.name[n]);
        return;
    }
}
