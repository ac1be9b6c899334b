/* What an inversion writes into its folder, and when. */
#include <unistd.h>

#include "formats/folder/plan.h"
#include "formats/foreign/fit_tables.h"
#include "formats/foreign/modem_data.h"
#include "formats/netcdf/mesh_files.h"
#include "formats/text/output.h"
#include "tools/invert/invert.h"

/* They describe the best model, and so go when a better one comes. */
static const char *const results[] = {"predicted.dat",
                                      "residuals.csv",
                                      "distortion.csv",
                                      "plots/misfit.png",
                                      "plots/misfit-by-period.png",
                                      "plots/misfit-by-site.png",
                                      "plots/fit.png",
                                      "plots/model.png",
                                      "plots/misfit-maps.png",
                                      "plots/sites.pdf",
                                      "plots/ellipses.pdf",
                                      "fit.nc",
                                      "modem/data.dat",
                                      "modem/model.ws",
                                      "modem/start.ws",
                                      "modem/model.cov",
                                      "modem/case.yaml",
                                      "modem/README.txt"};

struct saving {
    const struct giem_inversion_folder *folder;
    const struct giem_course *course;
    const struct giem_inverse *inverse;
    bool is_best;
    struct giem_appraisal appraisal;
};

static void lock(void *path, size_t job)
{
    (void)job;
    giem_lock_folder(path);
}

void giem_claim_folder(const struct giem_inversion_folder *folder)
{
    static const char *const models[] = {"inverted.ws", "inverted.nc", "history.csv"};
    char *own = giem_format("%s", folder->path);
    giem_team_deal(1, lock, own);
    giem_team_wait();
    for (size_t i = 0; i < GIEM_COUNT(models) + GIEM_COUNT(results); i++) {
        char *path = giem_path_in(folder, i < GIEM_COUNT(models) ? models[i] : results[i - GIEM_COUNT(models)]);
        giem_protect_inputs(path);
        free(path);
    }
    free(own);
}

static void write_text(const struct saving *saving, const char *name,
                       void (*write)(FILE *stream, const struct saving *saving))
{
    char *path = giem_path_in(saving->folder, name);
    struct giem_output output = giem_output_open(path);
    write(output.stream, saving);
    giem_output_close(&output);
    free(path);
}

static void write_history(FILE *stream, const struct saving *saving)
{
    giem_write_history_table(stream, saving->course);
}

static void write_start(void *context, size_t job)
{
    const struct saving *saving = context;
    (void)job;
    giem_make_folder(saving->folder->path);
    giem_write_starting_model(saving->folder);
    giem_draw_mesh(saving->folder, "mesh.nc");
}

void giem_show_mesh(const struct giem_inversion_folder *folder)
{
    giem_team_deal(1, write_start, &(struct saving){.folder = folder});
    giem_note("the mesh is drawn in %s/plots/mesh.png, and the start is in %s/mesh.nc", folder->path, folder->path);
}

/* The state comes first. A run that is killed between the two then never takes a worse model for the best. */
static void write_iteration(void *context, size_t job)
{
    const struct saving *saving = context;
    const struct giem_course *course = saving->course;
    const struct giem_iteration *last = &course->history[course->iterations - 1];
    const struct giem_inverse_problem *problem = saving->folder->problem;
    char *path = giem_path_in(saving->folder, "state.nc");
    (void)job;
    giem_write_state(path, giem_hash_of_inversion(problem), course, giem_unknown_count(problem));
    free(path);
    write_text(saving, "history.csv", write_history);
    if (saving->is_best) {
        for (size_t i = 0; i < GIEM_COUNT(results); i++) {
            path = giem_path_in(saving->folder, results[i]);
            unlink(path);
            free(path);
        }
        giem_write_best_model(saving->folder, saving->inverse, saving->appraisal);
    }
    if (giem_verbosity() == GIEM_QUIET) return;
    printf("iteration %3zu  rms %7.4f  trade-off %8.2e  roughness %8.2e  %6.1f s", course->iterations - 1, last->rms,
           last->trade_off, last->roughness, last->seconds);
    if (saving->inverse->misfit.robust) printf("  %zu outliers", saving->inverse->misfit.outliers);
    puts("  checked");
    fflush(stdout);
}

void giem_save_iteration(void *context, const struct giem_course *course, const struct giem_inverse *inverse,
                         bool is_best)
{
    giem_team_deal(1, write_iteration, &(struct saving){context, course, inverse, is_best, {NULL, NAN}});
}

static bool has_measure(const struct giem_data *data, size_t first, size_t end)
{
    for (size_t d = 0; d < data->count; d++)
        if (data->datum[d].measure >= first && data->datum[d].measure < end) return true;
    return false;
}

static void write_prediction(FILE *stream, const struct saving *saving)
{
    const struct giem_case *job = saving->folder->job;
    const struct giem_data *data = &job->inversion.data;
    const struct giem_convention convention = {.units = GIEM_FIELD_UNITS, .errors = data};
    struct giem_mt mt = {job->sites, job->periods, job->period, saving->inverse->misfit.transfer, NULL};
    if (job->inversion.template) {
        giem_fill_modem_template(stream, job->inversion.template, &mt, &convention);
        return;
    }
    char *blocks = giem_format("impedance,tipper%s%s",
                               has_measure(data, GIEM_RHO_AND_PHASE, GIEM_TENSOR_OF_PHASE) ? ",rho-phase" : "",
                               has_measure(data, GIEM_TENSOR_OF_PHASE, GIEM_FIELD) ? ",phase-tensor" : "");
    mt.sites.point = giem_duplicate(job->sites.point, job->sites.count, sizeof *job->sites.point);
    for (size_t n = 0; n < job->sites.count; n++) mt.sites.point[n][2] += job->import.surface;
    giem_write_modem_data(stream, &mt, blocks, &convention);
    free(mt.sites.point);
    free(blocks);
}

static void write_residuals(FILE *stream, const struct saving *saving)
{
    giem_write_residual_table(stream, &saving->inverse->misfit, &saving->folder->job->sites);
}

static void write_distortion(FILE *stream, const struct saving *saving)
{
    giem_write_distortion_table(stream, &saving->inverse->misfit, &saving->folder->job->sites);
}

static void write_result(void *context, size_t job)
{
    const struct saving *saving = context;
    (void)job;
    giem_write_best_model(saving->folder, saving->inverse, saving->appraisal);
    write_text(saving, "history.csv", write_history);
    write_text(saving, "predicted.dat", write_prediction);
    write_text(saving, "residuals.csv", write_residuals);
    if (saving->folder->problem->settings.distortion) write_text(saving, "distortion.csv", write_distortion);
    const struct giem_measured fitted =
        giem_with_prediction(giem_case_measured(saving->folder->job), &saving->inverse->misfit);
    char *path = giem_path_in(saving->folder, "fit.nc");
    giem_write_measured(path, &fitted);
    free(path);
    if (saving->folder->plots) giem_draw_result(saving->folder, saving->course, &fitted);
}

void giem_save_result(const struct giem_inversion_folder *folder, const struct giem_course *course,
                      const struct giem_inverse *best, struct giem_appraisal appraisal)
{
    giem_team_deal(1, write_result, &(struct saving){folder, course, best, true, appraisal});
    giem_team_wait();
}

static void write_only_model(void *context, size_t job)
{
    const struct saving *saving = context;
    (void)job;
    giem_write_best_model(saving->folder, saving->inverse, saving->appraisal);
}

void giem_save_model(const struct giem_inversion_folder *folder, const struct giem_inverse *best,
                     struct giem_appraisal appraisal)
{
    giem_team_deal(1, write_only_model, &(struct saving){folder, NULL, best, true, appraisal});
    giem_team_wait();
}
