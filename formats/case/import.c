/* The case's model: another program's file, taken apart into layers and an anomaly. */
#include "formats/case/sections.h"
#include "formats/foreign/models.h"
#include "support/memory.h"

static struct giem_cube read_cube(struct giem_reading *reading, const struct giem_node *node,
                                  const struct giem_node *file)
{
    const char *path = giem_tree_path(&reading->tree, file);
    const struct giem_node *values = giem_node_find(node, "ubc_conductivity|ubc_resistivity");
    if (giem_node_find(node, "ubc_mesh")) {
        values = giem_node_need(node, "ubc_conductivity|ubc_resistivity");
        return giem_read_ubc(path, giem_tree_path(&reading->tree, values), giem_node_find(node, "ubc_resistivity"),
                             node->place);
    }
    if (values) giem_refuse(values->place, "%s goes with ubc_mesh", values->name);
    return giem_node_find(node, "modem") ? giem_read_modem_model(path, file->place)
                                         : giem_read_netcdf_cube(path, file->place);
}

/* The model's top is the surface, unless it is a piece of the deep earth whose z is already depth. */
static void find_surface(struct giem_reading *reading, const struct giem_node *node, struct giem_place place)
{
    struct giem_earth *earth = &reading->job->earth;
    const size_t all_layers = earth->cube.cells[2];
    size_t relief = 0;
    reading->surface = giem_cube_drop_air(&earth->cube, &relief);
    if (relief)
        giem_refuse(place,
                    "has topography or holes: %zu cells of air, or without a value, lie beneath the highest rock; giem "
                    "models a flat surface only",
                    relief);
    if (earth->cube.cells[2] == all_layers && reading->surface > 0 &&
        (earth->layers.count || giem_node_find(node, "netcdf"))) {
        for (size_t k = 0; k <= all_layers; k++) earth->cube.edge[2][k] += reading->surface;
        if (!earth->layers.count)
            giem_warn(place, "starts at a depth of %g m; its first layer is taken up to the surface", reading->surface);
        reading->surface = 0;
    }
    if (reading->surface != 0)
        giem_warn(place,
                  "has its surface at an elevation of %g m; depths in the case and in the results count from there",
                  -reading->surface);
}

void giem_read_import(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_earth *earth = &reading->job->earth;
    giem_node_keys(node, "modem|ubc_mesh|ubc_conductivity|ubc_resistivity|netcdf|truncate");
    const struct giem_node *file = giem_node_need(node, "modem|ubc_mesh|netcdf"),
                           *truncate = giem_node_find(node, "truncate");
    const struct giem_place place = GIEM_IN(giem_tree_path(&reading->tree, file));
    /* A model that is set into the case's own background is a piece of it, unless the case says otherwise. */
    const bool derived = earth->layers.count == 0;
    const bool ends = truncate ? giem_node_choice(truncate, "false|true|no|yes") % 2 : !derived;
    earth->cube = read_cube(reading, node, file);
    find_surface(reading, node, place);
    if (derived) {
        earth->layers = giem_cube_layers(&earth->cube);
        earth->layers.top[0] = 0;
        giem_note("%s: a background of %zu layer%s, from the outermost cells", place.file, earth->layers.count,
                  earth->layers.count > 1 ? "s" : "");
        if (earth->layers.count > GIEM_MOST_LAYERS)
            giem_refuse(place, "has more layers than the limit of %d", GIEM_MOST_LAYERS);
    }
    const struct giem_cube_findings found = giem_cube_subtract(&earth->cube, &earth->layers, !ends);
    if (found.neglected > 1e-6)
        giem_warn(place,
                  "cells outside the anomaly differ from the background by up to %.2g %%, and are taken as background",
                  100 * found.neglected);
    if (!ends) return;
    if (found.reaches_bottom && derived)
        giem_warn(place, "has structure in its lowest layer; beneath the model giem puts the background's half-space");
    if (found.edge_ratio == 1) return;
    if (derived)
        giem_warn(place,
                  "has structure that reaches the model's edge, %.3g times off the background at a depth of %g m; with "
                  "'truncate: true' giem ends it at that edge, where other codes continue it outward",
                  found.edge_ratio, found.edge_depth);
    else if (!truncate)
        giem_note(
            "%s: the case gives a background, so the model ends at its edge; 'truncate: false' continues it outward",
            place.file);
}
