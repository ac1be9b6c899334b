/* The case's model: another program's file, taken apart into layers and an anomaly. */

#include "formats/case/sections.h"
#include "formats/foreign/models.h"
#include "model/columns.h"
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
    struct giem_frame *frame = &reading->job->sites.frame;
    struct giem_model_notes notes = {.case_frame = reading->has_origin ? frame : NULL};
    const struct giem_cube cube = giem_node_find(node, "modem") ? giem_read_modem_model(path, &notes, file->place)
                                                                : giem_read_netcdf_cube(path, &notes, file->place);
    reading->record = notes.record;
    if (!reading->has_origin && giem_is_on_earth(&notes.frame)) {
        *frame = notes.frame;
        reading->has_origin = true;
        reading->frame_place = GIEM_IN(path);
    }
    return cube;
}

/* A model with a level top has its surface there, unless it is a piece of the deep earth whose z is already depth. */
static void find_level_surface(struct giem_reading *reading, const struct giem_node *node, bool had_air,
                               struct giem_place place)
{
    struct giem_earth *earth = &reading->job->earth;
    const double top = earth->cube.edge[2][0];
    if (!had_air && top > 0 && (earth->layers.count || giem_node_find(node, "netcdf"))) {
        if (!earth->layers.count)
            giem_warn(place, "starts at a depth of %g m; its first layer is taken up to the surface", top);
        return;
    }
    reading->surface = top;
    giem_cube_lower(&earth->cube, -top);
    if (top != 0)
        giem_warn(place,
                  "has its surface at an elevation of %g m; depths in the case and in the results count from there",
                  -top);
}

/* A model with topography, or in a case that has some, keeps its own z. */
static void find_surface(struct giem_reading *reading, const struct giem_node *node, struct giem_place place)
{
    struct giem_cube *cube = &reading->job->earth.cube;
    struct giem_ground *ground = &reading->job->earth.ground;
    const size_t all_layers = cube->cells[2];
    giem_cube_drop_air(cube);
    const struct giem_column_findings found = giem_inspect_columns(cube);
    if (found.holes)
        giem_refuse(place, "has holes: %zu cells without a value lie beneath rock, or columns have no rock at all",
                    found.holes);
    if (!found.air && !reading->has_ground) {
        find_level_surface(reading, node, cube->cells[2] < all_layers, place);
        return;
    }
    if (!ground->has_sea && found.air) giem_recognise_sea(cube, ground);
    reading->has_ground = true;
    if (!giem_take_ground(cube, ground)) return;
    giem_note("%s: its ground lies between z = %g and %g m, and sites stand on the top of their columns", place.file,
              ground->top, ground->bottom);
    if (ground->has_sea)
        giem_note("%s: the cells of %.3g S/m under z = %g m are the sea", place.file, ground->sea.conductivity[0],
                  ground->sea_level);
}

void giem_read_import(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_earth *earth = &reading->job->earth;
    giem_node_keys(node, "modem|ubc_mesh|ubc_conductivity|ubc_resistivity|netcdf|truncate");
    const struct giem_node *file = giem_node_need(node, "modem|ubc_mesh|netcdf");
    earth->cube = read_cube(reading, node, file);
    reading->job->import.layers = earth->cube.cells[2];
    reading->job->import.edge = giem_duplicate(earth->cube.edge[2], earth->cube.cells[2] + 1, sizeof(double));
    find_surface(reading, node, GIEM_IN(giem_tree_path(&reading->tree, file)));
    reading->job->wish.dropped_layers = reading->job->import.layers - earth->cube.cells[2];
    reading->job->wish.dropped_edge = reading->job->import.edge;
}

void giem_embed_import(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_earth *earth = &reading->job->earth;
    const struct giem_node *truncate = giem_node_find(node, "truncate");
    const struct giem_place place =
        GIEM_IN(giem_tree_path(&reading->tree, giem_node_need(node, "modem|ubc_mesh|netcdf")));
    /* A model that is set into the case's own background is a piece of it, unless the case says otherwise. */
    const bool derived = earth->layers.count == 0;
    const bool ends = truncate ? giem_node_choice(truncate, "false|true|no|yes") % 2 : !derived;
    earth->cube.by_columns = reading->job->wish.on_mesh;
    earth->cube.whole = reading->job->import.gives_grid || (giem_case_is_staggered(reading->job) && !ends);
    const struct giem_cube_findings found = giem_embed_cube(earth, !ends);
    reading->job->import.surface = reading->surface;
    reading->job->import.continues = !ends;
    reading->job->import.gives_layers = derived;
    if (derived) {
        giem_note("%s: a background of %zu layer%s, from the outermost cells", place.file, earth->layers.count,
                  earth->layers.count > 1 ? "s" : "");
        if (earth->layers.count > GIEM_MOST_LAYERS)
            giem_refuse(place, "has more layers than the limit of %d", GIEM_MOST_LAYERS);
    }
    if (found.neglected > GIEM_PRINTED_ROUNDING)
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
