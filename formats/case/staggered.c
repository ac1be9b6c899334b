/* What a case must hold for the staggered grid, and warnings of the ends of an imported mesh. */
#include "design/staggered.h"

#include "design/cliff.h"
#include "formats/case/sections.h"
#include "staggered/sites.h"
#include "support/memory.h"

/* Of the impedance. */
#define TOLERATED_BOTTOM_ERROR 0.01
/* In depths of penetration. A wall this near moves a site's impedance by about 2 % beside a sea, and far less on land.
 */
#define NEAREST_WALL 4.0
/* Likewise. */
#define ADVISED_BOTTOM 6.0

static const struct giem_body *first_cover(const struct giem_earth *earth)
{
    for (size_t b = 0; b < earth->bodies; b++)
        if (earth->body[b].follows_ground) return &earth->body[b];
    return NULL;
}

/* Whether the case says nothing that only the modes would honour as it stands. */
static bool leaves_grid_open(const struct giem_reading *reading)
{
    const struct giem_grid_wish *wish = &reading->job->wish;
    const size_t *cells = wish->given.cells;
    return cells[0] + cells[1] + cells[2] == 0 && wish->cell[0] == 0 && wish->given.degree == 0 &&
           !reading->basis_given && !reading->job->earth.cube.conductivity;
}

static void choose_draped(const struct giem_reading *reading)
{
    struct giem_case *job = reading->job;
    const struct giem_ground *ground = &job->earth.ground;
    const struct giem_body *cover = first_cover(&job->earth);
    const bool smooth = giem_has_relief(ground) && !ground->stepped,
               stepped = giem_has_relief(ground) && ground->stepped;
    if (job->wish.on_mesh) job->wish.draped = smooth || (ground->has_sea && !ground->stepped);
    else if (giem_case_is_staggered(job)) job->wish.draped = smooth || (!giem_case_is_mt(job) && !stepped);
    else
        job->wish.draped =
            smooth && !job->wish.method_given && (cover || (leaves_grid_open(reading) && !giem_needs_data(reading)));
    if (cover && (!job->wish.draped || giem_needs_data(reading)))
        giem_refuse((struct giem_place){job->path, cover->line},
                    "a body with 'depth' needs the grid that follows smooth ground, which %s; give the body a z",
                    giem_needs_data(reading) ? "has no derivatives for such a body"
                                             : "this operator or this model does not have");
}

/* The modes take a cliff better, but not a controlled source on sloping ground. */
static void mind_cliffs(struct giem_case *job)
{
    const struct giem_design design = giem_case_design(job, 0);
    const struct giem_cliff cliff = giem_find_cliff(&design);
    if (cliff.height == 0) return;
    char *where = giem_format("near x = %.0f, y = %.0f the ground falls by %.0f m at %.0f degrees, which is too steep "
                              "for the grid that follows the ground",
                              cliff.point[0], cliff.point[1], cliff.height, cliff.degrees);
    job->wish.draped = job->wish.method_given || !giem_case_is_mt(job) || first_cover(&job->earth);
    if (job->wish.draped)
        giem_warn(GIEM_IN(job->path),
                  "%s. Sites within a few times that height may be off by more than their estimate; compare with "
                  "'grid: {operator: modes}'",
                  where);
    else giem_note("%s", where);
    free(where);
}

void giem_settle_operator(const struct giem_reading *reading)
{
    const struct giem_case *job = reading->job;
    const struct giem_place place = {job->path, job->grid_line};
    choose_draped(reading);
    if (job->wish.on_mesh) return;
    if (job->wish.draped && !giem_needs_data(reading)) mind_cliffs(reading->job);
    if (!giem_case_is_staggered(job)) return;
    if (job->wish.draped && giem_needs_data(reading))
        giem_refuse(place, "giem-sens takes the staggered grid only for plane waves, and not under smooth topography; "
                           "leave 'operator' out");
    if (job->wish.draped) return;
    if (!giem_case_is_mt(job))
        giem_refuse(place,
                    "where the ground is in steps, the staggered grid takes only plane waves; leave 'operator' out");
    if (job->wish.given.cells[2] && job->wish.given.edge[2][0] < giem_surface(&job->earth.ground))
        giem_refuse(place, "the grid's z edges start at %g, above the surface at %g; giem adds the air itself",
                    job->wish.given.edge[2][0], giem_surface(&job->earth.ground));
}

void giem_require_staggered_grid(const struct giem_case *job, const struct giem_grid *grid)
{
    const struct giem_place place = {job->path, job->grid_line};
    const struct giem_box box = giem_grid_box(grid);
    if (giem_min(grid->cells[0], grid->cells[1]) < 2)
        giem_refuse(place, "the staggered grid needs at least two cells along x and along y; leave 'operator' out");
    for (size_t n = 0; n < job->sites.count; n++) {
        const double *point = job->sites.point[n];
        if (giem_is_within_walls(grid, point)) continue;
        giem_refuse(
            place,
            "site %s at (%g, %g, %g) lies outside the model's mesh, which spans x from %g to %g and y from %g to "
            "%g, and ends at z = %g. The staggered grid has no field there; check the coordinates, or set 'operator: "
            "modes'",
            job->sites.name[n], point[0], point[1], point[2], box.low[0], box.high[0], box.low[1], box.high[1],
            box.high[2]);
    }
}

/* Both get worse with the period. So each warning names the shortest period that it holds for, and the worst. */
void giem_case_check_ends(const struct giem_case *job, const struct giem_grid *grid)
{
    struct giem_design design = giem_case_design(job, 0);
    if (grid->method != GIEM_STAGGERED || !giem_takes_whole_mesh(&design)) return;
    struct giem_nearness worst = {0};
    double longest = 0, bottom_from = HUGE_VAL, wall_from = HUGE_VAL;
    for (size_t p = 0; p < job->periods; p++) {
        design.period = job->period[p];
        const struct giem_nearness near = giem_nearness_of_ends(grid, &design);
        if (near.bottom_error > TOLERATED_BOTTOM_ERROR) bottom_from = fmin(bottom_from, design.period);
        if (near.to_wall < NEAREST_WALL * near.penetration) wall_from = fmin(wall_from, design.period);
        if (design.period > longest) worst = near;
        longest = fmax(longest, design.period);
    }
    const char *const onward = giem_speaks_hertz() ? "and below" : "and longer";
    const double bottom = grid->edge[2][grid->cells[2]];
    if (isfinite(bottom_from))
        giem_warn(
            GIEM_IN(job->path),
            "at %s %s the field reaches the bottom of the mesh at %.4g km, where E is 0, as in ModEM. That moves the "
            "impedance by about %.2g %% at %s; add layers to the model down to %.3g km, or set 'operator: modes'",
            giem_period_text(bottom_from).text, onward, bottom / 1000, 100 * worst.bottom_error,
            giem_period_text(longest).text, fmax(2 * bottom, ADVISED_BOTTOM * worst.penetration) / 1000);
    if (isfinite(wall_from))
        giem_warn(
            GIEM_IN(job->path),
            "at %s %s the walls of the mesh are near enough to move the impedance, as they do in ModEM. Site %s is "
            "%.4g km from one; add padding cells to the model until that is %.3g km, or set 'operator: modes'",
            giem_period_text(wall_from).text, onward, job->sites.name[worst.site], worst.to_wall / 1000,
            NEAREST_WALL * worst.penetration / 1000);
}
