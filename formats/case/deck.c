/* A GIEM2G deck as a case. */
#include "formats/case/sections.h"
#include "formats/foreign/models.h"
#include "formats/survey/listing.h"
#include "support/memory.h"

bool giem_is_deck(const struct giem_node *root) { return giem_node_find(root, "Anomaly"); }

static void read_layers(struct giem_layers *layers, const struct giem_node *node)
{
    giem_node_keys(node, "Conductivity|Permittivity|Thickness");
    const struct giem_node *conductivity = giem_node_need(node, "Conductivity"),
                           *permittivity = giem_node_find(node, "Permittivity");
    giem_read_interfaces(layers, giem_node_length(conductivity, GIEM_MOST_LAYERS), giem_node_find(node, "Thickness"),
                         conductivity->place);
    for (size_t l = 0; l < layers->count; l++)
        layers->material[l] = giem_isotropic(
            giem_node_positive(giem_node_item(conductivity, l), GIEM_LEAST_CONDUCTIVITY, GIEM_MOST_CONDUCTIVITY));
    if (permittivity && giem_node_length(permittivity, GIEM_MOST_LAYERS))
        giem_warn(permittivity->place, "a deck's Permittivity is not used; a case can give relative_permittivity");
}

static void read_anomaly(struct giem_reading *reading, const struct giem_node *node)
{
    struct giem_grid *grid = &reading->job->wish.given;
    giem_node_keys(node, "Nx|Ny|Nz|dx|dy|zborders|Conductivity|Permittivity");
    const struct giem_node *nz = giem_node_need(node, "Nz"), *file = giem_node_need(node, "Conductivity");
    reading->job->grid_line = node->place.line;
    grid->basis = &giem_constant_basis;
    giem_read_edges(grid, 2, giem_node_need(node, "zborders"));
    if (grid->edge[2][0] < 0)
        giem_refuse(node->place, "zborders start at %g, in the air; z is depth, positive down", grid->edge[2][0]);
    if (giem_node_whole(nz, GIEM_MOST_CELLS_DOWN) != grid->cells[2])
        giem_refuse(nz->place, "Nz is %s, but zborders has %zu edges", nz->text, grid->cells[2] + 1);
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t cells = giem_node_whole(giem_node_need(node, axis ? "Ny" : "Nx"), GIEM_MOST_CELLS_ACROSS);
        const double step = giem_node_positive(giem_node_need(node, axis ? "dy" : "dx"), GIEM_SMALLEST,
                                               GIEM_FARTHEST / GIEM_MOST_CELLS_ACROSS * 100);
        giem_set_even_axis(grid, axis, cells, 0, step);
    }
    reading->job->earth.cube = giem_read_giem2g_cells(giem_tree_path(&reading->tree, file), grid, file->place);
}

/* Each entry is all the cell centres, shifted. */
static void read_receivers(struct giem_listing *listing, const struct giem_grid *grid, const struct giem_node *node)
{
    const size_t entries = giem_node_length(node, GIEM_MOST_SITES), nx = grid->cells[0], columns = nx * grid->cells[1];
    giem_whole_number((double)entries * (double)columns, GIEM_MOST_SITES, "the number of receivers", node->place);
    for (size_t e = 0; e < entries; e++) {
        const struct giem_node *entry = giem_node_item(node, e);
        giem_node_keys(entry, "xshift|yshift|depth");
        const double shift[3] = {giem_node_number_or(entry, "xshift", 0), giem_node_number_or(entry, "yshift", 0),
                                 giem_node_number_or(entry, "depth", 0)};
        for (size_t j = 0; j < grid->cells[1]; j++)
            for (size_t i = 0; i < grid->cells[0]; i++) {
                char name[80];
                snprintf(name, sizeof name, "R%zu-%zu-%zu", e + 1, i + 1, j + 1);
                giem_list_site(
                    listing, name,
                    (const double[3]){giem_centre(grid, 0, i) + shift[0], giem_centre(grid, 1, j) + shift[1], shift[2]},
                    (struct giem_altitude){.place = entry->place}, false);
            }
    }
    listing->sites.lattice = (struct giem_lattice){0, {nx, grid->cells[1], 1}};
}

void giem_read_deck(struct giem_reading *reading, const struct giem_node *root)
{
    struct giem_case *job = reading->job;
    struct giem_listing listing = {.wants_sites = true, .wants_periods = true};
    giem_node_keys(
        root,
        "Save Solution|Solve Equation|Recalculate Fields|Background|Anomaly|Frequencies|Recievers|Receivers|FGMRES");
    const struct giem_node *frequencies = giem_node_need(root, "Frequencies"),
                           *tolerance = giem_node_find(giem_node_find(root, "FGMRES"), "Tolerance");
    job->is_deck = true;
    if (tolerance) job->settings.tolerance = giem_node_positive(tolerance, 1e-300, 0.5);
    read_layers(&job->earth.layers, giem_node_need(root, "Background"));
    read_anomaly(reading, giem_node_need(root, "Anomaly"));
    for (size_t i = 0; i < giem_node_length(frequencies, GIEM_MOST_PERIODS); i++)
        giem_list_period(&listing, giem_node_number(giem_node_item(frequencies, i)), true, frequencies->place);
    if (listing.periods == 0) giem_refuse(frequencies->place, "Frequencies is empty");
    read_receivers(&listing, &job->wish.given, giem_node_need(root, "Recievers|Receivers"));
    giem_names_free(&listing.names);
    free(listing.altitude);
    job->sites = listing.sites;
    job->periods = listing.periods;
    job->period = listing.period;
}
