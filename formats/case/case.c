#include <string.h>

#include "formats/case/sections.h"
#include "formats/survey/recognise.h"
#include "model/pairs.h"
#include "support/memory.h"

#define USUAL_TARGET 1.05
/* Layers thicken with depth, so smoothing across them would blur far more. */
#define SMOOTHING_ACROSS 0.5
#define SMOOTHING_DOWN 0.1
/* All of a transient's frequencies together may cost as much as so many single periods. That is about a minute. */
#define BUDGETS_OF_TRANSIENT 3.5
/* Where cut cells set the error, a level takes three times as long, and removes under a third of it. */
#define BUDGET_IF_OBLIQUE 0.35
enum { USUAL_ITERATIONS = 200 };

static void read_solver(struct giem_case *job, const struct giem_node *node)
{
    struct giem_settings *settings = &job->settings;
    giem_node_keys(node, "tolerance|max_iterations|preconditioner|precision");
    const struct giem_node *value = giem_node_find(node, "tolerance");
    job->tolerance_given = value;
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
    job->accuracy_given = true;
    job->wish.accuracy = giem_node_positive(node, 1e-6, 1e6);
    if (job->wish.accuracy >= 1)
        giem_refuse(node->place, "accuracy is a fraction; for %g %% write %g", job->wish.accuracy,
                    job->wish.accuracy / 100);
    if (!giem_earth_is_empty(&job->earth) && !giem_grid_has_levels(&design) && !giem_case_is_transient(job))
        giem_warn(node->place,
                  "accuracy has no effect, because the case's grid or model sets the cells; see --check-convergence");
}

static void read_sections(struct giem_reading *reading, const struct giem_node *root)
{
    giem_node_keys(root, "background|topography|sea|model|grid|bodies|periods|frequencies|"
                         "times|gates|waveform|filters|system|sources|sites|offsets|measure|noise_floor|"
                         "origin|crs|tipper_base|solver|accuracy|data|exclude|floors|inversion");
    const struct giem_node *model = giem_node_find(root, "model"),
                           *data = giem_needs_data(reading) ? giem_node_find(root, "data") : NULL;
    const bool needs_background = !model && (!data || giem_node_find(root, "bodies"));
    const struct giem_node *node =
        needs_background ? giem_node_need(root, "background") : giem_node_find(root, "background");
    reading->job->inversion.starts_from_data = !model && !node;
    if (node) giem_read_background(reading, node);
    giem_read_frame(reading, root);
    if ((node = giem_node_find(root, "sea"))) giem_read_sea(reading, node);
    reading->has_ground = reading->job->gives_ground = node || giem_node_find(root, "topography");
    if (model) giem_read_import(reading, model);
    if ((node = giem_node_find(root, "grid"))) giem_read_wish(reading, node);
    giem_take_inversion_grid(reading, root);
    if (model) giem_embed_import(reading, model);
    if ((node = giem_node_find(root, "bodies"))) giem_read_bodies(reading, node);
    if ((node = giem_node_find(root, "solver"))) read_solver(reading->job, node);
    if ((node = giem_node_find(root, "sources"))) giem_read_source_list(reading, node);
    giem_read_instrument_keys(reading, root);

    if ((node = giem_node_find(root, "inversion"))) giem_read_inversion(reading, node);
    giem_read_choice(reading, root);

    giem_read_survey(reading, root);
    if (data) giem_settle_data(reading, data);
    if (reading->has_ground) giem_read_ground(reading, root);
    giem_read_pairs(reading, root);
    giem_read_recording_keys(reading->job, root);
    if ((node = giem_node_find(root, "accuracy"))) read_accuracy(reading->job, node);
}

/* Takes over the tree. */
static struct giem_case read_case(struct giem_tree tree, const char *path, enum giem_purpose purpose)
{
    struct giem_case job = {.path = path,
                            .wish = {.given.basis = &giem_linear_basis, .accuracy = GIEM_USUAL_ACCURACY},
                            .settings = GIEM_DEFAULT_SETTINGS,
                            .inversion = {.settings = {.target_rms = USUAL_TARGET, .most_iterations = USUAL_ITERATIONS},
                                          .floors = {NAN, NAN},
                                          .smoothing = {SMOOTHING_ACROSS, SMOOTHING_ACROSS, SMOOTHING_DOWN}}};
    struct giem_reading reading = {.tree = tree, .job = &job, .purpose = purpose};
    if (giem_is_deck(reading.tree.root)) giem_read_deck(&reading, reading.tree.root);
    else read_sections(&reading, reading.tree.root);
    if (job.sources.count == 0) job.sources = giem_plane_waves();
    giem_settle_operator(&reading);
    /* A late gate is a small difference between frequencies, so a transient keeps the usual tolerance. */
    if (!job.tolerance_given && !giem_case_is_transient(&job) && (giem_case_is_staggered(&job) || job.wish.draped))
        job.settings.tolerance = GIEM_STAGGERED_TOLERANCE;
    giem_choice_free(&reading.choice);
    free(reading.record);
    free(reading.altitude);
    free(reading.source_altitude);
    free(reading.receiver);
    giem_tree_free(&reading.tree);
    return job;
}

static struct giem_case read_file(const char *path, enum giem_purpose purpose)
{
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_CASE, GIEM_NOWHERE);
    const struct giem_tree tree = giem_tree_parse(&text);
    giem_text_free(&text);
    return read_case(tree, text.place.file, purpose);
}

struct giem_case giem_case_read(const char *path) { return read_file(path, GIEM_TO_MODEL); }

struct giem_case giem_case_to_compare(const char *path) { return read_file(path, GIEM_TO_COMPARE); }

static struct giem_case read_case_or_data(const char *path, enum giem_purpose purpose)
{
    if (!giem_holds_data(path)) return read_file(path, purpose);
    /* It stands for a case with that one key. The case's folder is the path's own, so the value is its last part. */
    struct giem_tree tree = {0};
    const char *slash = strrchr(path, '/');
    char data[] = "data", *name = giem_tree_own(&tree, giem_format("%s", slash ? slash + 1 : path));
    struct giem_node key = {.type = GIEM_SCALAR, .place = GIEM_IN(path), .text = data, .name = data}, value = key;
    struct giem_node *pair[2] = {&key, &value};
    value.text = *name ? name : giem_tree_own(&tree, giem_format("."));
    tree.root =
        &(struct giem_node){.type = GIEM_MAP, .place = GIEM_IN(path), .name = "the case", .count = 2, .child = pair};
    return read_case(tree, path, purpose);
}

struct giem_case giem_case_to_derive(const char *path) { return read_case_or_data(path, GIEM_TO_DERIVE); }

struct giem_case giem_case_to_invert(const char *path) { return read_case_or_data(path, GIEM_TO_INVERT); }

struct giem_case giem_case_to_show(const char *path, bool every_period)
{
    return read_case_or_data(path, every_period || giem_holds_data(path) ? GIEM_TO_SHOW_ALL : GIEM_TO_SHOW);
}

struct giem_measured giem_case_measured(const struct giem_case *job)
{
    const struct giem_inversion_wish *wish = &job->inversion;
    return (struct giem_measured){.sites = job->sites,
                                  .elevation = wish->elevation,
                                  .periods = job->periods,
                                  .period = job->period,
                                  .data = wish->data,
                                  .interpolated = wish->interpolated,
                                  .every_period = wish->every_period};
}

bool giem_case_has_impedance(const struct giem_case *job)
{
    if (giem_case_is_mt(job)) return true;
    bool on_land = job->sources.count <= 2 && !giem_is_paired(&job->sites) && !giem_case_is_transient(job);
    for (size_t n = 0; n < job->sites.count; n++) {
        const double ground = job->sites.ground ? job->sites.ground[n] : 0;
        on_land = on_land && job->sites.point[n][2] == ground && giem_top_over(&job->earth.ground, ground) == ground;
    }
    for (size_t s = 0; s < job->sources.count; s++) on_land = on_land && giem_is_grounded(&job->sources.source[s]);
    return on_land;
}

double giem_case_budget(const struct giem_case *job)
{
    const struct giem_design design = giem_case_design(job, 0);
    double share = 1;
    if (job->accuracy_given) return giem_cell_budget(&design);
    if (giem_case_is_transient(job)) share = fmin(share, BUDGETS_OF_TRANSIENT / (double)job->periods);
    if (!job->wish.draped && giem_earth_has_oblique_body(&job->earth)) share = fmin(share, BUDGET_IF_OBLIQUE);
    return floor(giem_cell_budget(&design) * share);
}

static bool is_polarisable(const struct giem_earth *earth)
{
    for (size_t l = 0; l < earth->layers.count; l++)
        if (earth->layers.material[l].chargeability > 0) return true;
    for (size_t b = 0; b < earth->bodies; b++)
        if (earth->body[b].material.chargeability > 0) return true;
    return false;
}

void giem_case_take_band(struct giem_case *job, const struct giem_time_band *band)
{
    job->band = *band;
    free(job->period);
    job->period = GIEM_NEW(double, GIEM_STEPS + 1);
    job->periods = giem_band_periods(band, is_polarisable(&job->earth), job->period);
}

void giem_case_free(struct giem_case *job)
{
    giem_earth_free(&job->earth);
    giem_grid_free(&job->wish.given);
    giem_sources_free(&job->sources);
    giem_sites_free(&job->sites);
    free(job->period);
    giem_instrument_free(&job->instrument);
    free(job->import.edge);
    free(job->inversion.covariance);
    free(job->inversion.data.datum);
    free(job->inversion.elevation);
    free(job->inversion.template);
}
