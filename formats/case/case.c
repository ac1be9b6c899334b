#include "formats/case/sections.h"
#include "support/memory.h"

static void read_solver(struct giem_settings *settings, const struct giem_node *node)
{
    giem_node_keys(node, "tolerance|max_iterations|preconditioner|precision");
    const struct giem_node *value = giem_node_find(node, "tolerance");
    if (value) settings->tolerance = giem_node_positive(value, 1e-300, 0.5);
    if ((value = giem_node_find(node, "max_iterations"))) settings->most_iterations = giem_node_whole(value, 1000000);
    if ((value = giem_node_find(node, "preconditioner")))
        settings->precondition = (enum giem_choice)giem_node_choice(value, "auto|on|off");
    if ((value = giem_node_find(node, "precision")))
        settings->single = (enum giem_choice)giem_node_choice(value, "auto|single|double");
}

static void read_accuracy(struct giem_case *job, const struct giem_node *node)
{
    const struct giem_design design = giem_case_design(job, 0);
    job->wish.accuracy = giem_node_positive(node, 1e-6, 1e6);
    if (job->wish.accuracy >= 1)
        giem_refuse(node->place, "accuracy is a fraction; for %g %% write %g", job->wish.accuracy,
                    job->wish.accuracy / 100);
    if (!giem_earth_is_empty(&job->earth) && !giem_grid_has_levels(&design))
        giem_warn(node->place,
                  "accuracy has no effect, because the case's grid or model sets the cells; see --check-convergence");
}

static void read_sections(struct giem_reading *reading, const struct giem_node *root)
{
    giem_node_keys(root, "background|topography|sea|model|grid|bodies|periods|frequencies|"
                         "sources|sites|origin|crs|tipper_base|solver|accuracy");
    const struct giem_node *model = giem_node_find(root, "model"),
                           *node = model ? giem_node_find(root, "background") : giem_node_need(root, "background");
    if (node) giem_read_background(reading, node);
    giem_read_frame(reading, root);
    if ((node = giem_node_find(root, "sea"))) giem_read_sea(reading, node);
    reading->has_ground = node || giem_node_find(root, "topography");
    if (model) giem_read_import(reading, model);
    if ((node = giem_node_find(root, "grid"))) giem_read_wish(reading, node);
    if ((node = giem_node_find(root, "bodies"))) giem_read_bodies(reading, node);
    if ((node = giem_node_find(root, "solver"))) read_solver(&reading->job->settings, node);
    if ((node = giem_node_find(root, "sources"))) giem_read_source_list(reading, node);

    giem_read_survey(reading, root);
    if (reading->has_ground) giem_read_ground(reading, root);
    if ((node = giem_node_find(root, "accuracy"))) read_accuracy(reading->job, node);
}

struct giem_case giem_case_read(const char *path)
{
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_CASE, GIEM_NOWHERE);
    struct giem_case job = {.path = text.place.file,
                            .wish = {.given.basis = &giem_linear_basis, .accuracy = GIEM_USUAL_ACCURACY},
                            .settings = GIEM_DEFAULT_SETTINGS};
    struct giem_reading reading = {.tree = giem_tree_parse(&text), .job = &job};
    giem_text_free(&text);
    if (giem_is_deck(reading.tree.root)) giem_read_deck(&reading, reading.tree.root);
    else read_sections(&reading, reading.tree.root);
    if (job.sources.count == 0) job.sources = giem_plane_waves();
    free(reading.altitude);
    free(reading.source_from_ground);
    giem_tree_free(&reading.tree);
    return job;
}

void giem_case_free(struct giem_case *job)
{
    giem_earth_free(&job->earth);
    giem_grid_free(&job->wish.given);
    giem_sources_free(&job->sources);
    giem_sites_free(&job->sites);
    free(job->period);
}
