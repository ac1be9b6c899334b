#include "sensitivity/mesh.h"

#include "design/reach.h"
#include "model/raster.h"
#include "sensitivity/setup.h"
#include "support/memory.h"
#include "support/reals.h"

/* Two cells lie between neighbouring sites, and two beyond the last. */
#define CELLS_BETWEEN_SITES 2.0
#define CELLS_OF_MARGIN 2.0
#define MOST_CELLS_UNDER_SURVEY 2500.0
#define MOST_CELLS_ALONG_SURVEY 120.0
#define GROWTH_OF_PADDING 1.6
/* Where the field goes on past the mesh, that reaches this many times as far as the longest period does. */
#define REACH_OF_MESH 1.5

#define FIRST_OF_PENETRATION 0.12
#define FIRST_OF_WIDTH 0.25
#define LEAST_GROWTH_DOWN 1.25
#define MOST_LAYERS_DOWN 36.0
/* Between the highest and the lowest site. */
#define MOST_LAYERS_AMONG_SITES 14.0

/* The staggered grid reads H between the air and the top layer, with an error of about half that layer's thickness over
 * the skin depth. So that layer is halved so many times. */
enum { HALVINGS_OF_TOP = 2 };
/* Its bottom is a perfect conductor, and a basement may resist far more than the soundings' average. So layers that
 * double go on to so many depths of penetration. */
#define REACH_OF_BOTTOM 10.0

enum { MOST_SITES_COMPARED = 2000 };

struct giem_penetration giem_penetration_in(const struct giem_design *design, const double *period, size_t periods)
{
    struct giem_penetration penetration = {HUGE_VAL, 0};
    const struct giem_box survey = giem_survey_box(design);
    for (size_t p = 0; p < periods; p++) {
        struct giem_design own = *design;
        own.period = period[p];
        struct giem_reach reach = giem_reach_of(&own);
        double depth = giem_depth_of_attenuation(&reach, 1) - giem_depth_of_attenuation(&reach, 0);
        giem_reach_free(&reach);
        /* A controlled source sees no deeper than its offsets. */
        if (design->sources->source[0].type != GIEM_PLANE_WAVE)
            depth = fmin(depth, giem_distance(survey.low, survey.high));
        penetration = (struct giem_penetration){fmin(penetration.shallow, depth), fmax(penetration.deep, depth)};
    }
    return penetration;
}

/* The median distance in plan from a site to its nearest neighbour; 0 where all are at one place. */
static double site_spacing(const struct giem_sites *sites)
{
    const size_t stride = 1 + sites->count / MOST_SITES_COMPARED;
    double *nearest = GIEM_NEW(double, sites->count);
    size_t count = 0;
    for (size_t n = 0; n < sites->count; n += stride) {
        double least = HUGE_VAL;
        for (size_t other = 0; other < sites->count; other += stride) {
            const double distance =
                hypot(sites->point[n][0] - sites->point[other][0], sites->point[n][1] - sites->point[other][1]);
            if (distance > 0) least = fmin(least, distance);
        }
        if (isfinite(least)) nearest[count++] = least;
    }
    giem_sort_unique(nearest, count, -1);
    const double median = nearest[count / 2];
    free(nearest);
    return median;
}

static double two_digits(double length)
{
    const double unit = pow(10, floor(log10(length)) - 1);
    return unit * round(length / unit);
}

static double given_or(double given, double usual) { return given > 0 ? given : usual; }

/* Cells that grow from the width, until they have passed the end. A negative width goes towards lower positions. */
static void add_growing(struct giem_reals *edges, double from, double width, double growth, double end)
{
    while ((end - from) * width > 0) {
        width *= growth;
        from += copysign(two_digits(fabs(width)), width);
        giem_append_real(edges, from);
    }
}

static void set_axis(struct giem_cube *mesh, size_t axis, struct giem_reals edges)
{
    mesh->cells[axis] = giem_sort_unique(edges.at, edges.count, 0) - 1;
    mesh->edge[axis] = edges.at;
}

static double cell_width(const struct giem_design *design, const struct giem_box *survey,
                         struct giem_penetration penetration)
{
    const double side[2] = {survey->high[0] - survey->low[0], survey->high[1] - survey->low[1]};
    const double spacing = site_spacing(design->sites);
    const double wanted = spacing > 0 ? spacing / CELLS_BETWEEN_SITES : penetration.shallow / CELLS_BETWEEN_SITES;
    const double affordable =
        fmax(sqrt(side[0] * side[1] / MOST_CELLS_UNDER_SURVEY), fmax(side[0], side[1]) / MOST_CELLS_ALONG_SURVEY);
    return two_digits(fmax(wanted, affordable));
}

/* Of a cell: a survey that is this much too long gets no further one. */
#define SLACK_OF_SURVEY 0.25
/* The mesh's centre is rounded to one of so many parts of a cell, which keeps the files' numbers short. */
#define PARTS_OF_CELL 10.0
/* Where there would be too many layers, their growth is raised in steps of this factor. */
#define GROWTH_STEP 1.02

/* The count of even cells is odd, so that the sites of a lattice stand in the middle of cells. */
static struct giem_reals edges_across(double low, double high, double width, double reach, double growth)
{
    const double half = (ceil((high - low) / (2 * width) - SLACK_OF_SURVEY) + CELLS_OF_MARGIN + 0.5) * width,
                 centre = width / PARTS_OF_CELL * round(PARTS_OF_CELL * (low + high) / (2 * width));
    const size_t cells = (size_t)round(2 * half / width);
    struct giem_reals edges = {0};
    for (size_t i = 0; i <= cells; i++) giem_append_real(&edges, centre - half + (double)i * width);
    add_growing(&edges, centre - half, -width, growth, centre - half - reach);
    add_growing(&edges, centre + half, width, growth, centre + half + reach);
    return edges;
}

/* The layers are thinnest at the depths of the ground under the sites. */
static struct giem_reals edges_down(const struct giem_design *design, double first, double reach)
{
    const struct giem_ground *ground = &design->earth->ground;
    const struct giem_sites *sites = design->sites;
    double high = ground->bottom, low = ground->top;
    if (sites->ground)
        for (size_t n = 0; n < sites->count; n++) {
            high = fmin(high, sites->ground[n]);
            low = fmax(low, sites->ground[n]);
        }
    const struct giem_mesh_shape *shape = &design->wish->shape;
    const double thickness =
        given_or(shape->first_layer, two_digits(fmax(first, (low - high) / MOST_LAYERS_AMONG_SITES)));
    struct giem_reals edges = {0};
    if (high - ground->top < thickness) high = ground->top;
    const size_t even = (size_t)ceil((low - high) / thickness) + 1;
    for (size_t k = 0; k <= even; k++) giem_append_real(&edges, high + (double)k * thickness);
    add_growing(&edges, high, -thickness, GROWTH_OF_PADDING, ground->top);
    if (high > ground->top) edges.at[edges.count - 1] = ground->top;
    /* A last piece that is too thin joins its neighbour. */
    if (high > ground->top && edges.at[edges.count - 2] - ground->top < thickness / 2)
        edges.at[--edges.count - 1] = ground->top;
    const double end = fmax(low, ground->bottom) + given_or(shape->bottom, reach);
    double growth = LEAST_GROWTH_DOWN;
    while (log1p((end - low) / thickness * (growth - 1)) / log(growth) > MOST_LAYERS_DOWN) growth *= GROWTH_STEP;
    add_growing(&edges, high + (double)even * thickness, thickness, given_or(shape->growth[1], growth), end);
    return edges;
}

static void add_staggered_layers(struct giem_reals *edges, const struct giem_design *design, double penetration)
{
    edges->count = giem_sort_unique(edges->at, edges->count, 0);
    const double top = edges->at[0], first = edges->at[1] - top, bottom = edges->at[edges->count - 1];
    const struct giem_mesh_shape *shape = &design->wish->shape;
    if (shape->bottom == 0)
        add_growing(edges, bottom, bottom - edges->at[edges->count - 2], given_or(shape->growth[1], 2),
                    design->earth->ground.bottom + REACH_OF_BOTTOM * penetration);
    if (design->wish->draped || shape->first_layer > 0) return;
    for (int32_t n = 1; n <= HALVINGS_OF_TOP; n++) giem_append_real(edges, top + ldexp(first, -n));
}

struct giem_cube giem_design_mesh(const struct giem_design *design, struct giem_penetration penetration)
{
    const struct giem_box survey = giem_survey_box(design);
    const double usual = cell_width(design, &survey, penetration);
    const struct giem_mesh_shape *shape = &design->wish->shape;
    struct giem_cube mesh = {0};
    const double walls = (design->wish->on_mesh ? GIEM_REACH_OF_WALLS : REACH_OF_MESH) * penetration.deep;
    double narrowest = HUGE_VAL;
    for (size_t axis = 0; axis < 2; axis++) {
        const double width = given_or(design->wish->cell[axis], usual);
        const double reach = given_or(shape->padding, fmax(walls, (survey.high[axis] - survey.low[axis]) / 2));
        set_axis(&mesh, axis,
                 edges_across(survey.low[axis], survey.high[axis], width, reach,
                              given_or(shape->growth[0], GROWTH_OF_PADDING)));
        narrowest = fmin(narrowest, width);
    }
    struct giem_reals down =
        edges_down(design, fmin(FIRST_OF_PENETRATION * penetration.shallow, FIRST_OF_WIDTH * narrowest),
                   REACH_OF_MESH * penetration.deep);
    if (design->wish->on_mesh) add_staggered_layers(&down, design, penetration.deep);
    set_axis(&mesh, 2, down);
    return mesh;
}

void giem_fill_mesh(struct giem_parameter_mesh *mesh, const struct giem_earth *earth)
{
    struct giem_cube *cube = &mesh->cube;
    struct giem_grid grid = {.basis = &giem_constant_basis};
    struct giem_earth rock = *earth;
    rock.ground = (struct giem_ground){0};
    for (size_t axis = 0; axis < 3; axis++) {
        grid.cells[axis] = cube->cells[axis];
        grid.edge[axis] = cube->edge[axis];
        cube->anomaly.low[axis] = mesh->continues && axis < 2 ? -HUGE_VAL : cube->edge[axis][0];
        cube->anomaly.high[axis] = mesh->continues ? HUGE_VAL : cube->edge[axis][cube->cells[axis]];
    }
    const size_t in_row = cube->cells[0] * cube->cells[2];
    giem_complex(*sigma)[3] = giem_allocate(in_row, sizeof *sigma);
    cube->conductivity = GIEM_NEW(double, giem_parameter_count(cube));
    for (size_t j = 0; j < cube->cells[1]; j++) {
        giem_raster_row(&(struct giem_raster){&rock, &grid, 0, false}, j, sigma[0], NULL);
        for (size_t n = 0; n < in_row; n++) {
            const bool isotropic = sigma[n][0] == sigma[n][1] && sigma[n][0] == sigma[n][2];
            cube->conductivity[j * in_row + n] =
                isotropic ? creal(sigma[n][0]) : cbrt(creal(sigma[n][0] * sigma[n][1] * sigma[n][2]));
        }
    }
    free(sigma);
}

double *giem_parameters_of(const struct giem_cube *mesh)
{
    double *parameters = GIEM_NEW(double, giem_parameter_count(mesh));
    for (size_t m = 0; m < giem_parameter_count(mesh); m++) parameters[m] = log(mesh->conductivity[m]);
    return parameters;
}

bool giem_is_above_ground(const struct giem_cube *mesh, const struct giem_ground *ground, size_t cell)
{
    const size_t column = cell / mesh->cells[2],
                 index[3] = {column % mesh->cells[0], column / mesh->cells[0], cell % mesh->cells[2]};
    double centre[3];
    for (size_t axis = 0; axis < 3; axis++) centre[axis] = giem_cube_centre(mesh, axis, index[axis]);
    return giem_has_ground(ground) && centre[2] < giem_ground_at(ground, centre);
}

struct giem_earth giem_earth_on_mesh(const struct giem_parameter_mesh *mesh, const struct giem_earth *around)
{
    const size_t count = giem_parameter_count(&mesh->cube);
    struct giem_earth earth = {.cube = mesh->cube, .ground = around->ground};
    for (size_t axis = 0; axis < 3; axis++)
        earth.cube.edge[axis] = giem_duplicate(mesh->cube.edge[axis], mesh->cube.cells[axis] + 1, sizeof(double));
    earth.cube.conductivity = GIEM_NEW(double, count);
    /* Above a model's own ground, each column repeats its highest rock. */
    for (size_t m = count; m-- > 0;)
        earth.cube.conductivity[m] = earth.ground.stepped && giem_is_above_ground(&mesh->cube, &earth.ground, m)
                                         ? earth.cube.conductivity[m + 1]
                                         : mesh->cube.conductivity[m];
    earth.cube.whole = earth.cube.by_columns = true;
    if (!mesh->gives_layers) earth.layers = giem_layers_copy(&around->layers);
    giem_embed_cube(&earth, mesh->continues);
    return earth;
}

void giem_earth_on_mesh_free(struct giem_earth *earth)
{
    giem_layers_free(&earth->layers);
    giem_cube_free(&earth->cube);
}
