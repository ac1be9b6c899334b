/* The case's topography and sea. */
#include <string.h>

#include "formats/case/sections.h"
#include "formats/terrain/terrain.h"
#include "support/memory.h"

/* The air conducts this much of the usual rock beside it, and at most the second of the rock that conducts least. */
#define AIR_OF_USUAL 1e-5
#define AIR_OF_LEAST 1e-3
/* S/m, where the case gives none. */
#define SEA_WATER 3.3

void giem_read_sea(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_ground *ground = &reading->job->earth.ground;
    giem_node_keys(node, "level|conductivity|resistivity");
    const struct giem_node *level = giem_node_find(node, "level");
    ground->has_sea = true;
    ground->sea_level = level ? 0 - giem_node_position(level) : 0;
    ground->sea =
        giem_node_find(node, "conductivity|resistivity") ? giem_read_material(node) : giem_isotropic(SEA_WATER);
}

static struct giem_ground read_file(struct giem_reading *reading, const struct giem_node *node)
{
    const struct giem_case *job = reading->job;
    if (node->type == GIEM_MAP) giem_node_keys(node, "file|coordinates|variable");
    const struct giem_node *file = node->type == GIEM_MAP ? giem_node_need(node, "file") : node;
    const struct giem_node *coordinates = giem_node_find(node, "coordinates"),
                           *variable = giem_node_find(node, "variable");
    size_t count = job->sites.count;
    for (size_t s = 0; s < job->sources.count; s++) count += job->sources.source[s].points;
    double *points = GIEM_NEW(double, 3 * count),
           *next = mempcpy(points, job->sites.point, job->sites.count * sizeof *job->sites.point);
    for (const struct giem_source *source = job->sources.source; source < job->sources.source + job->sources.count;
         source++)
        next = mempcpy(next, source->point, source->points * sizeof *source->point);
    const struct giem_ground lattice = giem_read_terrain((struct giem_terrain_request){
        .path = giem_tree_path(&reading->tree, file),
        .from = file->place,
        .coordinates = coordinates ? (enum giem_coordinates)giem_node_choice(coordinates, GIEM_COORDINATE_CHOICES)
                                   : GIEM_AS_FILE_SAYS,
        .variable = variable ? giem_node_text(variable) : NULL,
        .frame = reading->has_origin ? &job->sites.frame : NULL,
        .point = points,
        .points = count,
        .sites = job->sites.count});
    free(points);
    return lattice;
}

/* A number is the elevation of a level ground; and with only a sea, the ground is at 0. */
static struct giem_ground read_lattice(struct giem_reading *reading, const struct giem_node *node)
{
    double elevation = 0;
    if (node && (node->type != GIEM_SCALAR || !giem_parse_number(giem_node_text(node), &elevation)))
        return read_file(reading, node);
    const struct giem_ground level = giem_ground_of_size(1, 1);
    if (node) level.depth[0] = 0 - giem_node_position(node);
    return level;
}

static double air_for(const struct giem_earth *earth)
{
    const struct giem_ground *ground = &earth->ground;
    const struct giem_cube *cube = &earth->cube;
    const double lowest = ground->has_sea ? fmin(ground->sea_level, ground->bottom) : ground->bottom;
    const double usual = earth->layers.material[giem_layer_at(&earth->layers, ground->top)].conductivity[0];
    double least = usual;
    for (size_t l = giem_layer_at(&earth->layers, ground->top); l <= giem_layer_at(&earth->layers, lowest); l++)
        least = fmin(least, fmin(earth->layers.material[l].conductivity[0], earth->layers.material[l].conductivity[2]));
    for (const struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++)
        if (body->bounds.low[2] < lowest)
            for (size_t axis = 0; axis < 3; axis++) least = fmin(least, body->material.conductivity[axis]);
    for (size_t column = 0; column < cube->cells[0] * cube->cells[1]; column++)
        for (size_t k = 0; k < cube->cells[2]; k++) {
            const double sigma = cube->conductivity[column * cube->cells[2] + k];
            if (cube->edge[2][k] < lowest && sigma > GIEM_AIR) least = fmin(least, sigma);
        }
    return fmin(AIR_OF_USUAL * usual, AIR_OF_LEAST * least);
}

static void cut_bodies(const struct giem_case *job)
{
    const struct giem_earth *earth = &job->earth;
    for (struct giem_body *body = earth->body; body < earth->body + earth->bodies; body++) {
        if (body->follows_ground) {
            body->bounds.low[2] = earth->ground.top + body->under_ground[0];
            body->bounds.high[2] = earth->ground.bottom + body->under_ground[1];
            body->follows_ground = giem_has_relief(&earth->ground);
        }
        if (body->bounds.high[2] < earth->ground.top + GIEM_SMALLEST)
            giem_refuse((struct giem_place){job->path, body->line},
                        "this body lies wholly above the ground, whose highest point is at z = %g; z is depth, which "
                        "is minus the elevation",
                        earth->ground.top);
        body->bounds.low[2] = fmax(body->bounds.low[2], earth->ground.top);
    }
}

void giem_read_ground(struct giem_reading *reading, const struct giem_node *root)
{
    struct giem_earth *earth = &reading->job->earth;
    struct giem_ground *ground = &earth->ground;
    const struct giem_node *node = giem_node_find(root, "topography"), *sea = giem_node_find(root, "sea");
    if (node && giem_has_ground(ground))
        giem_refuse(node->place, "the model has a ground of its own, in its cells of air or sea; leave topography out");
    if (!giem_has_ground(ground)) {
        struct giem_ground lattice = read_lattice(reading, node);
        lattice.has_sea = ground->has_sea;
        lattice.sea_level = ground->sea_level;
        lattice.sea = ground->sea;
        *ground = lattice;
    }
    giem_ground_measure(ground);
    if (sea && ground->sea_level >= ground->bottom) {
        giem_warn(sea->place,
                  "there is no sea, because all the ground lies above its level: the lowest elevation is %g m",
                  0 - ground->bottom);
        ground->has_sea = false;
    }
    if (node && giem_has_relief(ground))
        giem_note("topography: %zu x %zu points, with elevations from %.6g to %.6g m", ground->count[0],
                  ground->count[1], 0 - ground->bottom, 0 - ground->top);
    cut_bodies(reading->job);
    ground->air = giem_case_is_staggered(reading->job) ? GIEM_STAGGERED_AIR : air_for(earth);
    giem_place_survey(reading);
}
