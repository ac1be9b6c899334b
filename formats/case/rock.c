/* The case's background and bodies. */
#include <stdio.h>
#include <string.h>

#include "formats/case/sections.h"
#include "support/memory.h"

#define MATERIAL_KEYS                                                                                                  \
    "conductivity|resistivity|vertical_conductivity|vertical_resistivity|relative_permittivity|chargeability|time_"    \
    "constant|exponent"

/* A body, or one layer of the background, whose keys hold a value for each layer. */
struct rock {
    const struct giem_node *map;
    size_t layer, layers;
};

static const struct giem_node *value_of(const struct rock *rock, const char *keys)
{
    const struct giem_node *node = giem_node_find(rock->map, keys);
    if (!node || rock->layers == 0) return node;
    if (giem_node_length(node, GIEM_MOST_LAYERS) != rock->layers)
        giem_refuse(node->place, "%s needs %zu values, one for each layer and the half-space", node->name,
                    rock->layers);
    return giem_node_item(node, rock->layer);
}

static double conductivity_of(const struct giem_node *node, bool resistivity)
{
    if (resistivity) return 1 / giem_node_positive(node, 1 / GIEM_MOST_CONDUCTIVITY, 1 / GIEM_LEAST_CONDUCTIVITY);
    return giem_node_positive(node, GIEM_LEAST_CONDUCTIVITY, GIEM_MOST_CONDUCTIVITY);
}

static void read_polarisation(const struct rock *rock, struct giem_material *material)
{
    const struct giem_node *m = value_of(rock, "chargeability"), *tau = value_of(rock, "time_constant"),
                           *c = value_of(rock, "exponent");
    if (!m && !tau && !c) return;
    if (!m || !tau || !c)
        giem_refuse(rock->map->place, "the Cole-Cole law needs all of chargeability, time_constant and exponent");
    material->chargeability = giem_node_within(m, 0, 0.999);
    if (material->chargeability == 0) return;
    material->time_constant = giem_node_positive(tau, 1e-12, 1e9);
    material->exponent = giem_node_positive(c, 0, 1);
}

static struct giem_material read_material(const struct rock *rock)
{
    struct giem_material material = {.permittivity = 0};
    giem_node_need(rock->map, "conductivity|resistivity");
    const struct giem_node *node = value_of(rock, "conductivity|resistivity"),
                           *vertical = value_of(rock, "vertical_conductivity|vertical_resistivity");
    const bool triaxial = rock->layers == 0 && node->type == GIEM_LIST;
    if (triaxial && (node->count != 3 || vertical))
        giem_refuse(node->place, "%s is one value, or three for x, y and z with no vertical one beside them",
                    node->name);
    for (size_t axis = 0; axis < 3; axis++)
        material.conductivity[axis] =
            conductivity_of(triaxial ? node->child[axis] : node, giem_node_find(rock->map, "resistivity"));
    if (vertical)
        material.conductivity[2] = conductivity_of(vertical, giem_node_find(rock->map, "vertical_resistivity"));
    if ((node = value_of(rock, "relative_permittivity"))) material.permittivity = giem_node_within(node, 0, 1e9);
    read_polarisation(rock, &material);
    return material;
}

struct giem_material giem_read_material(const struct giem_node *map)
{
    return read_material(&(struct rock){.map = map});
}

void giem_read_interfaces(struct giem_layers *layers, size_t count, const struct giem_node *thickness,
                          struct giem_place otherwise)
{
    const size_t given = thickness ? giem_node_length(thickness, GIEM_MOST_LAYERS) : 0;
    if (given + 1 != count)
        giem_refuse(thickness ? thickness->place : otherwise,
                    "%zu thicknesses need %zu conductivities, the last for the half-space, but there are %zu", given,
                    given + 1, count);
    *layers = (struct giem_layers){count, GIEM_NEW(double, count), GIEM_NEW(struct giem_material, count)};
    for (size_t layer = 0; layer < given; layer++) {
        /* Rounded, so that 0.1 + 0.2 is the depth that a site at 0.3 has. */
        char decimal[32];
        snprintf(decimal, sizeof decimal, "%.14g",
                 layers->top[layer] +
                     giem_node_positive(giem_node_item(thickness, layer), GIEM_SMALLEST, GIEM_FARTHEST));
        layers->top[layer + 1] = strtod(decimal, NULL);
    }
}

void giem_read_background(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_layers *layers = &reading->job->earth.layers;
    giem_node_keys(node, "thickness|" MATERIAL_KEYS);
    const struct giem_node *values = giem_node_need(node, "conductivity|resistivity");
    giem_read_interfaces(layers, giem_node_length(values, GIEM_MOST_LAYERS), giem_node_find(node, "thickness"),
                         values->place);
    for (size_t layer = 0; layer < layers->count; layer++)
        layers->material[layer] = read_material(&(struct rock){node, layer, layers->count});
}

static void read_range(const struct giem_node *node, double range[2])
{
    if (node->type != GIEM_LIST || node->count != 2)
        giem_refuse(node->place, "%s needs a list of 2 numbers in [brackets]", node->name);
    for (size_t side = 0; side < 2; side++) range[side] = giem_node_bound(node->child[side]);
    if (!(range[1] - range[0] >= GIEM_SMALLEST))
        giem_refuse(node->place, "a body's %s must be [low, high] in ascending order, not [%g, %g]", node->name,
                    range[0], range[1]);
}

/* A box with a depth is a layer along any axis that it leaves out. */
static void read_extent(struct giem_body *body, const struct giem_node *map, size_t axis)
{
    const char *const key = (const char *const[]){"x", "y", "z|depth"}[axis];
    const struct giem_node *depth = giem_node_find(map, "depth");
    double range[2] = {-HUGE_VAL, HUGE_VAL};
    if (!depth || giem_node_find(map, key)) read_range(giem_node_need(map, depth || axis < 2 ? key : "z"), range);
    body->bounds.low[axis] = range[0];
    body->bounds.high[axis] = range[1];
    if (axis < 2 || !depth) return;
    if (range[0] < 0)
        giem_refuse(depth->place, "depth counts down from the ground, so it cannot start at %g", range[0]);
    body->follows_ground = true;
    memcpy(body->under_ground, range, sizeof range);
}

static void read_prism(struct giem_body *body, const struct giem_node *map)
{
    const struct giem_node *polygon = giem_node_need(map, "polygon");
    body->vertices = giem_node_length(polygon, GIEM_MOST_VERTICES);
    if (body->vertices < 3) giem_refuse(polygon->place, "a polygon needs three or more [x, y] corners");
    body->vertex = giem_allocate(body->vertices, sizeof *body->vertex);
    for (size_t v = 0; v < body->vertices; v++) giem_node_positions(polygon->child[v], 2, body->vertex[v]);
    double twice_area = 0;
    const double *first = body->vertex[0];
    for (size_t v = 2; v < body->vertices; v++)
        twice_area += fabs((body->vertex[v - 1][0] - first[0]) * (body->vertex[v][1] - first[1]) -
                           (body->vertex[v][0] - first[0]) * (body->vertex[v - 1][1] - first[1]));
    read_extent(body, map, 2);
    giem_body_enclose(body);
    if (twice_area <
        GIEM_SMALLEST * hypot(body->bounds.high[0] - body->bounds.low[0], body->bounds.high[1] - body->bounds.low[1]))
        giem_refuse(polygon->place, "the polygon has no area");
}

static void read_oriented(struct giem_body *body, const struct giem_node *map, const char *sizes)
{
    static const char *const sides[] = {"length", "width", "thickness"};
    giem_node_positions(giem_node_need(map, "centre|center"), 3, body->centre);
    const struct giem_node *radii = sizes ? giem_node_need(map, sizes) : NULL;
    const bool three = radii && strcmp(sizes, "radii") == 0;
    if (three) giem_node_positions(radii, 3, body->half);
    for (size_t own = 0; own < 3; own++) {
        if (radii)
            body->half[own] = giem_node_positive(three ? radii->child[own] : radii, GIEM_SMALLEST, GIEM_FARTHEST);
        else body->half[own] = giem_node_positive(giem_node_need(map, sides[own]), GIEM_SMALLEST, GIEM_FARTHEST) / 2;
    }
    giem_body_orient(body, giem_node_number_or(map, "strike", 0), giem_node_number_or(map, "dip", 0));
}

/* Under topography this is left until the ground is known. */
static void cut_at_flat_ground(struct giem_body *body, const struct giem_node *map)
{
    const struct giem_node *z = giem_node_find(map, "z");
    body->follows_ground = false;
    if (z && body->bounds.low[2] == -HUGE_VAL)
        giem_refuse(z->place,
                    "a body cannot be endless upward, since the air is there; z is depth, so start it at 0 or beneath");
    if (z && body->bounds.low[2] < 0)
        giem_refuse(z->place, "a body's z starts at %g, in the air; z is depth, positive down", body->bounds.low[2]);
    if (body->bounds.high[2] < GIEM_SMALLEST)
        giem_refuse(map->place, "this body lies wholly in the air; z is depth, positive down");
    body->bounds.low[2] = fmax(body->bounds.low[2], 0);
}

static struct giem_body read_body(const struct giem_node *map)
{
    enum { BOX, SPHERE, ELLIPSOID, SLAB, PRISM };
    static const struct {
        enum giem_shape shape;
        const char *keys, *sizes;
    } shapes[] = {
        [BOX] = {GIEM_BOX, "shape|name|x|y|z|depth|" MATERIAL_KEYS, NULL},
        [SPHERE] = {GIEM_ELLIPSOID, "shape|name|centre|center|radius|" MATERIAL_KEYS, "radius"},
        [ELLIPSOID] = {GIEM_ELLIPSOID, "shape|name|centre|center|radii|strike|dip|" MATERIAL_KEYS, "radii"},
        [SLAB] = {GIEM_SLAB, "shape|name|centre|center|length|width|thickness|strike|dip|" MATERIAL_KEYS, NULL},
        [PRISM] = {GIEM_PRISM, "shape|name|polygon|z|depth|" MATERIAL_KEYS, NULL},
    };
    const struct giem_node *word = giem_node_find(map, "shape");
    const size_t kind = word ? giem_node_choice(word, "box|sphere|ellipsoid|slab|prism") : BOX;
    giem_node_keys(map, shapes[kind].keys);
    struct giem_body body = {.shape = shapes[kind].shape, .material = giem_read_material(map), .line = map->place.line};
    const struct giem_node *name = giem_node_find(map, "name");
    if (name && name->type == GIEM_SCALAR) body.name = giem_format("%s", name->text);
    if (kind == BOX)
        for (size_t axis = 0; axis < 3; axis++) read_extent(&body, map, axis);
    if (kind == PRISM) read_prism(&body, map);
    else if (kind != BOX) read_oriented(&body, map, shapes[kind].sizes);
    return body;
}

void giem_read_bodies(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_earth *earth = &reading->job->earth;
    if (node->type == GIEM_SCALAR && !*node->text) return;
    earth->bodies = giem_node_length(node, GIEM_MOST_BODIES);
    earth->body = GIEM_NEW(struct giem_body, earth->bodies);
    for (size_t b = 0; b < earth->bodies; b++) {
        earth->body[b] = read_body(giem_node_item(node, b));
        if (!reading->has_ground) cut_at_flat_ground(&earth->body[b], giem_node_item(node, b));
    }
}
