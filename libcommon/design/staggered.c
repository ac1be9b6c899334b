#include "design/staggered.h"

#include <string.h>

#include "design/padding.h"
#include "design/reach.h"
#include "design/spacing.h"
#include "model/raster.h"
#include "support/memory.h"

/* ModEM's air: so many layers, whose edges are spaced logarithmically from the top layer's thickness to this, in m. */
enum { MODEM_AIR_LAYERS = 12 };
#define MODEM_AIR_HEIGHT 1e6

/* Cells grow by these parts of their distance: as far as the sites, beyond them, downward and in the air. */
#define GROWTH_TO_SITES 0.2
#define GROWTH_TO_WALL 0.5
#define GROWTH_TO_BOTTOM 0.25
#define GROWTH_IN_AIR 0.3

/* A layer of cells is this part of the skin depth at an interface. At a site on a buried face it is at most the second
 * part. On the surface the air's first layer is the third part of the ground's, so that H is the air's. */
#define OF_SKIN_DEPTH 0.15
#define AT_BURIED_SITE 0.02
#define FIRST_AIR_OF_GROUND 0.02

/* The walls' distance. Their columns are wrong where structure without end meets them, so it is greater then. */
#define STAGGERED_WALL_IN_EXTENTS 4.0
#define STAGGERED_WALL_IN_PENETRATIONS 4.0
#define ENDLESS_WALL_IN_PENETRATIONS 50.0
/* Along an axis where nothing varies, one cell on each side is so many times that. */
#define UNIFORM_WALL_FACTOR 30.0

bool giem_takes_whole_mesh(const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const struct giem_cube *cube = &earth->cube;
    if (design->wish->on_mesh) return true;
    return giem_takes_imported_cells(design) && design->wish->given.cells[2] == 0 && cube->whole &&
           cube->anomaly.high[2] == HUGE_VAL && cube->edge[2][0] == giem_surface(&earth->ground) &&
           (!giem_has_ground(&earth->ground) || earth->ground.stepped);
}

void giem_take_whole_mesh(struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_cube *cube = &design->earth->cube;
    for (size_t axis = 0; axis < 3; axis++) {
        grid->cells[axis] = cube->cells[axis];
        grid->edge[axis] = giem_duplicate(cube->edge[axis], cube->cells[axis] + 1, sizeof(double));
    }
}

/* Finer levels, and refined cells, get finer surroundings too. */
static double coarsening_of(const struct giem_design *design, size_t axis)
{
    if (giem_grid_has_levels(design)) return GIEM_COARSENING_AT_FIRST / pow(GIEM_LEVEL_RATIO, (double)design->level);
    return 1 / (double)giem_max(design->wish->refine[axis], 1);
}

/* Adds cells from one end of an axis to a position, as the spacing asks, and frees that. Returns how many. */
static size_t extend(struct giem_grid *grid, const struct giem_design *design, size_t axis, size_t side, double end,
                     struct giem_spacing spacing)
{
    const double coarsening = coarsening_of(design, axis), start = grid->edge[axis][side ? grid->cells[axis] : 0];
    const double width = giem_width(grid, axis, side ? grid->cells[axis] - 1 : 0);
    size_t count = 0;
    if ((side ? end - start : start - end) > GIEM_ROUNDING * width) {
        double *edge = NULL;
        size_t within = 0;
        for (size_t m = 0; m < spacing.marks; m++)
            if ((spacing.mark[m] - start) * (end - spacing.mark[m]) > 0) spacing.mark[within++] = spacing.mark[m];
        spacing.marks = within;
        giem_add_mark(&spacing, start);
        giem_add_mark(&spacing, end);
        giem_settle_marks(&spacing, GIEM_MOST_CELLS_DOWN);
        giem_add_need(&spacing, start, start, width / coarsening);
        count = giem_spaced_edges(&spacing, coarsening, &edge);
        for (size_t i = 1; i <= count; i++) giem_add_edge(grid, axis, side, edge[side ? i : count - i]);
        free(edge);
    }
    giem_spacing_free(&spacing);
    return count;
}

/* H has a kink on a face, and its error there is the current in a quarter of a cell. That is large beside H itself
 * where a conductor lies on a resistor, as on a seafloor. */
static void ask_for_sites_on(struct giem_spacing *spacing, const struct giem_design *design,
                             const struct giem_reach *reach, const struct giem_layers *layers, double face)
{
    bool holds_site = false;
    for (size_t n = 0; n < design->sites->count; n++) holds_site = holds_site || design->sites->point[n][2] == face;
    if (!holds_site || face <= layers->top[0]) return;
    const double above = nextafter(face, -HUGE_VAL), beneath = nextafter(face, HUGE_VAL);
    const double skin_depth =
        fmin(giem_least_skin_depth(design->earth, above, beneath, design->period),
             fmin(giem_material_skin_depth(&layers->material[giem_layer_at(layers, above)], design->period),
                  giem_material_skin_depth(&layers->material[giem_layer_at(layers, beneath)], design->period)));
    const double penetration = giem_depth_of_attenuation(reach, giem_attenuation_at(reach, face) + 1) - face;
    giem_add_need(spacing, face, face, AT_BURIED_SITE * skin_depth * fmin(1, skin_depth / penetration));
}

/* What the layers, the sea and the sites ask of the cells above and beneath the structure. */
static struct giem_spacing spacing_down(const struct giem_design *design, const struct giem_reach *reach)
{
    const struct giem_earth *earth = design->earth;
    struct giem_layers layers = giem_level_layers(&earth->layers, &earth->ground, earth->ground.top);
    struct giem_spacing spacing = {.growth = GROWTH_TO_BOTTOM};
    for (size_t l = 0; l < layers.count; l++) {
        const double top = layers.top[l], skin_depth = giem_material_skin_depth(&layers.material[l], design->period);
        giem_add_mark(&spacing, top);
        giem_add_need(&spacing, top, top, OF_SKIN_DEPTH * skin_depth * exp(giem_attenuation_at(reach, top)));
        /* On the way to a buried site the field must keep its digits, however weak it gets. */
        const double deepest =
            fmin(giem_survey_box(design).high[2], l + 1 < layers.count ? layers.top[l + 1] : HUGE_VAL);
        if (deepest > top) giem_add_need(&spacing, top, deepest, OF_SKIN_DEPTH * skin_depth);
    }
    for (size_t l = 1; l < layers.count; l++) ask_for_sites_on(&spacing, design, reach, &layers, layers.top[l]);
    for (size_t b = 0; b < earth->bodies; b++)
        ask_for_sites_on(&spacing, design, reach, &layers, earth->body[b].bounds.high[2]);
    giem_layers_free(&layers);
    return spacing;
}

static void surround_across(struct giem_grid *grid, const struct giem_design *design, double penetration)
{
    const struct giem_box survey = giem_survey_box(design), core = giem_core_box(grid);
    double extent = core.high[2] - giem_surface(&design->earth->ground);
    for (size_t axis = 0; axis < 2; axis++) extent = fmax(extent, core.high[axis] - core.low[axis]);
    const bool endless = giem_earth_is_endless_across(design->earth);
    const double wall = fmax(STAGGERED_WALL_IN_EXTENTS * extent,
                             (endless ? ENDLESS_WALL_IN_PENETRATIONS : STAGGERED_WALL_IN_PENETRATIONS) * penetration);
    for (size_t axis = 0; axis < 2; axis++) {
        const double ends[2] = {survey.low[axis], survey.high[axis]};
        if (grid->uniform[axis]) {
            grid->edge[axis][0] = ends[0] - extent / 2;
            grid->edge[axis][1] = ends[1] + extent / 2;
        }
        for (size_t side = 0; side < 2; side++) {
            const double outward = side ? 1 : -1, width = giem_width(grid, axis, side ? grid->cells[axis] - 1 : 0);
            const double edge = grid->edge[axis][side ? grid->cells[axis] : 0];
            if (grid->uniform[axis]) {
                giem_add_edge(grid, axis, side, edge + outward * UNIFORM_WALL_FACTOR * wall);
                grid->padding[axis][side] = 1;
                continue;
            }
            /* At least two cells lie between a site, or the structure, and the fast growth. */
            const double past = fmax(outward * (ends[side] - edge), 0);
            const double end = edge + outward * (past + 2 * (width + GROWTH_TO_SITES * past));
            extend(grid, design, axis, side, end, (struct giem_spacing){.growth = GROWTH_TO_SITES});
            grid->padding[axis][side] = extend(grid, design, axis, side, end + outward * fmax(wall, past),
                                               (struct giem_spacing){.growth = GROWTH_TO_WALL});
        }
        grid->uniform[axis] = false;
    }
}

/* The cells were chosen for the structure alone, but here they also carry the field of the layers. */
static void cut_thick_layers(struct giem_grid *grid, const struct giem_design *design, struct giem_spacing spacing)
{
    spacing.marks = 0;
    for (size_t k = 0; k <= grid->cells[2]; k++) giem_add_mark(&spacing, grid->edge[2][k]);
    free(grid->edge[2]);
    grid->cells[2] = giem_spaced_edges(&spacing, coarsening_of(design, 2), &grid->edge[2]);
    giem_spacing_free(&spacing);
}

void giem_surround(struct giem_grid *grid, const struct giem_design *design)
{
    struct giem_reach reach = giem_reach_of(design);
    const double surface = giem_surface(&design->earth->ground);
    surround_across(grid, design, giem_depth_of_attenuation(&reach, 1) - surface);
    giem_split_at_interfaces(grid, &design->earth->layers);
    cut_thick_layers(grid, design, spacing_down(design, &reach));
    extend(grid, design, 2, 0, surface, spacing_down(design, &reach));
    const double bottom = grid->edge[2][grid->cells[2]], least = bottom + 2 * giem_thickness(grid, grid->cells[2] - 1);
    grid->padding[2][1] =
        extend(grid, design, 2, 1, fmax(giem_depth_of_attenuation(&reach, GIEM_BOTTOM_ATTENUATION), least),
               spacing_down(design, &reach));
    giem_reach_free(&reach);
}

/* The air is built upward, and turned at the end. */
static void add_air(struct giem_grid *grid, double thickness)
{
    grid->air_top = giem_grow(grid->air_top, grid->air_layers, sizeof *grid->air_top);
    grid->air_top[grid->air_layers] =
        (grid->air_layers ? grid->air_top[grid->air_layers - 1] : grid->edge[2][0]) - thickness;
    grid->air_layers++;
}

/* It lies on the layers of air that the model's file had. */
static void add_modem_air(struct giem_grid *grid, const struct giem_grid_wish *wish)
{
    const size_t parts = giem_max(wish->refine[2], 1);
    double thickness = giem_thickness(grid, 0);
    /* A padded mesh is not ModEM's anyway, and can read H better. */
    if (wish->margin > 0) add_air(grid, FIRST_AIR_OF_GROUND * thickness);
    for (size_t k = wish->dropped_layers; k-- > 0;) {
        thickness = (wish->dropped_edge[k + 1] - wish->dropped_edge[k]) / (double)parts;
        for (size_t part = 0; part < parts; part++) add_air(grid, thickness);
    }
    /* A top layer of 1,000 km leaves ModEM no air at all. */
    const double ratio = pow(fmax(MODEM_AIR_HEIGHT / thickness, 2), 1.0 / MODEM_AIR_LAYERS);
    for (size_t k = 0; k < MODEM_AIR_LAYERS; k++) add_air(grid, thickness * pow(ratio, (double)k) * (ratio - 1));
}

/* As high as the nearer pair of walls is apart, and far over any site. */
static void add_own_air(struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_box box = giem_grid_box(grid);
    const double height = fmax(fmin(box.high[0] - box.low[0], box.high[1] - box.low[1]),
                               2 * STAGGERED_WALL_IN_EXTENTS * (box.low[2] - giem_survey_box(design).low[2]));
    const double first = fmin(giem_thickness(grid, 0), giem_shortest_side(grid) / GROWTH_IN_AIR);
    const double growth = 1 + GROWTH_IN_AIR * sqrt(coarsening_of(design, 2));
    add_air(grid, FIRST_AIR_OF_GROUND * first);
    for (double thickness = GROWTH_IN_AIR * first; box.low[2] - grid->air_top[grid->air_layers - 1] < height;) {
        add_air(grid, thickness);
        thickness *= growth;
    }
}

struct giem_layers giem_mean_host(const struct giem_grid *grid, const struct giem_earth *earth)
{
    enum { MOST_COLUMNS_ACROSS = 64 };
    struct giem_grid sampled = giem_thinned(grid, MOST_COLUMNS_ACROSS);
    const size_t nx = sampled.cells[0], nz = grid->cells[2];
    double(*log_sum)[2] = giem_allocate(nz, sizeof *log_sum);
    giem_complex(*row)[3] = giem_allocate(nx * nz, sizeof *row);
    for (size_t j = 0; j < sampled.cells[1]; j++) {
        giem_raster_row(&(struct giem_raster){earth, &sampled, 0, true}, j, row[0], NULL);
        for (size_t i = 0; i < nx; i++)
            for (size_t k = 0; k < nz; k++) {
                const giem_complex *sigma = row[i * nz + k];
                log_sum[k][0] += log(creal(sigma[0]) * creal(sigma[1])) / 2;
                log_sum[k][1] += log(creal(sigma[2]));
            }
    }
    const struct giem_layers host = {nz, giem_duplicate(grid->edge[2], nz, sizeof(double)),
                                     GIEM_NEW(struct giem_material, nz)};
    for (size_t k = 0; k < nz; k++) {
        const double depth = giem_centre(grid, 2, k);
        const bool has_air = grid->method != GIEM_DRAPED && depth < earth->ground.bottom &&
                             !giem_is_under_sea_level(&earth->ground, depth);
        for (size_t axis = 0; axis < 3; axis++) {
            const double mean = exp(log_sum[k][axis == 2] / (double)(nx * sampled.cells[1]));
            host.material[k].conductivity[axis] = has_air ? GIEM_STAGGERED_AIR : fmax(mean, GIEM_STAGGERED_AIR);
        }
    }
    free(log_sum);
    free(row);
    giem_grid_free(&sampled);
    return host;
}

void giem_finish_staggered(struct giem_grid *grid, const struct giem_design *design)
{
    giem_split_at_interfaces(grid, &design->earth->layers);
    grid->basis = &giem_edge_basis;
    grid->step[0] = grid->step[1] = 0;
    if (giem_takes_whole_mesh(design)) add_modem_air(grid, design->wish);
    else add_own_air(grid, design);
    giem_sort_unique(grid->air_top, grid->air_layers, -1);
    grid->host = giem_mean_host(grid, design->earth);
}

/* The impedance over i omega mu of layers, on a half-space of the lowest or on a perfect conductor. */
static giem_complex response_of(const struct giem_grid *grid, const double *sigma, double period, bool on_half_space)
{
    giem_complex response = on_half_space ? 1 / csqrt(-giem_zeta(period) * sigma[grid->cells[2] - 1]) : 0;
    for (size_t k = grid->cells[2]; k-- > 0;) {
        const giem_complex wavenumber = csqrt(-giem_zeta(period) * sigma[k]);
        const giem_complex tangent = ctanh(wavenumber * giem_thickness(grid, k));
        response = (response + tangent / wavenumber) / (1 + wavenumber * response * tangent);
    }
    return response;
}

struct giem_nearness giem_nearness_of_ends(const struct giem_grid *grid, const struct giem_design *design)
{
    const struct giem_earth *earth = design->earth;
    const struct giem_cube *cube = &earth->cube;
    const struct giem_box box = giem_grid_box(grid);
    const size_t sampled = giem_min(design->sites->count, 100);
    double *sigma = GIEM_NEW(double, grid->cells[2]);
    for (size_t k = 0; k < grid->cells[2]; k++) {
        const double depth = giem_centre(grid, 2, k);
        double log_sum = 0;
        for (size_t n = 0; n < sampled; n++) {
            const double *point = design->sites->point[n * design->sites->count / sampled];
            const double own = giem_cube_sample(cube, (const double[3]){point[0], point[1], depth});
            log_sum +=
                log(own > 0 ? own : earth->layers.material[giem_layer_at(&earth->layers, depth)].conductivity[0]);
        }
        sigma[k] = exp(log_sum / (double)sampled);
    }
    const giem_complex open = response_of(grid, sigma, design->period, true);
    struct giem_nearness near = {cabs(response_of(grid, sigma, design->period, false) / open - 1), cabs(open), HUGE_VAL,
                                 0};
    free(sigma);
    bool varies = earth->bodies || giem_has_relief(&earth->ground);
    for (size_t n = 0; n < cube->cells[0] * cube->cells[1] * cube->cells[2]; n++)
        varies = varies || cube->conductivity[n] != cube->conductivity[n % cube->cells[2]];
    if (!varies) return near;
    for (size_t n = 0; n < design->sites->count; n++)
        for (size_t axis = 0; axis < 2; axis++) {
            const double position = design->sites->point[n][axis];
            const double distance = fmin(position - box.low[axis], box.high[axis] - position);
            if (distance >= near.to_wall) continue;
            near.to_wall = distance;
            near.site = n;
        }
    return near;
}
