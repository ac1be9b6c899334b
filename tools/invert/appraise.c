/* How far an inverted model can be trusted: what the data see of it, and how much of its fit is owed to the mesh. */
#include <string.h>

#include "formats/case/outcome.h"
#include "tools/invert/invert.h"

/* For each period. So few give most cells their sensitivity within a factor of two. */
enum { GRADIENTS = 2 };

double *giem_estimate_sensitivity(struct giem_inverse *inverse, const double *x)
{
    double *sensitivity = giem_inverse_sensitivity(inverse, x, GRADIENTS);
    giem_require_solved(inverse->failure);
    for (size_t m = 0; m < giem_parameter_count(&inverse->model.cube); m++) sensitivity[m] = sqrt(sensitivity[m]);
    return sensitivity;
}

/* Cutting the cells along all three axes at once would take twice the memory. Their effects are added instead. */
enum { CUTS = 2 };
static const size_t parts[CUTS][3] = {{2, 2, 1}, {1, 1, 2}};

static struct giem_demand demand_of(const struct giem_solved_model *finer, const struct giem_inverse_problem *problem)
{
    return giem_demand_of(&finer->setup, false, giem_this_machine(giem_inverse_bytes(problem)));
}

void giem_print_finer_demand(const struct giem_inverse_problem *problem)
{
    struct giem_solved_model finer;
    giem_prepare_model(&finer, problem, problem->start, parts[0]);
    const struct giem_demand demand = demand_of(&finer, problem);
    giem_print_demand("the last check, on finer cells", &demand, giem_inverse_bytes(problem));
    giem_earth_on_mesh_free(&finer.earth);
}

/* Adds to each response what one cut changes. Returns whether that fits in memory. */
static bool add_effect_of_cut(const struct giem_inverse *inverse, const size_t cut[3], struct giem_transfer *transfer)
{
    const struct giem_layout *layout = &inverse->misfit.layout;
    struct giem_solved_model finer;
    giem_prepare_model(&finer, inverse->problem, &inverse->model, cut);
    finer.setup.settings.tolerance *= GIEM_ROUGH_OF_TOLERANCE;
    const struct giem_demand demand = demand_of(&finer, inverse->problem);
    giem_complex *fields = GIEM_NEW(giem_complex, giem_field_count(layout));
    if (demand.fits)
        giem_require_solved(
            giem_sweep_periods(&(struct giem_sweep){.setup = &finer.setup, .demand = &demand, .fields = fields}));
    for (size_t p = 0; p < layout->periods && demand.fits; p++)
        for (size_t n = 0; n < layout->sites; n++, transfer++) {
            const struct giem_transfer with = giem_transfer_at(layout, fields, p, n),
                                       without = giem_transfer_at(layout, inverse->fields, p, n);
            for (size_t i = 0; i < 2; i++) {
                transfer->tipper[i] += with.tipper[i] - without.tipper[i];
                for (size_t j = 0; j < 2; j++)
                    transfer->impedance[i][j] += with.impedance[i][j] - without.impedance[i][j];
            }
        }
    free(fields);
    giem_earth_on_mesh_free(&finer.earth);
    return demand.fits;
}

/* The rms of the differences, in errors. */
static double distance_between(const double *residual, const double *other, size_t count)
{
    double sum = 0;
    for (size_t d = 0; d < count; d++) sum += pow(residual[d] - other[d], 2);
    return sqrt(sum / (double)count);
}

/* `moved` is how far each cut moves the responses. */
static void tell_of_mesh(const struct giem_inversion_folder *folder, const struct giem_misfit *own,
                         const struct giem_misfit *finer, const double moved[CUTS])
{
    const double both = distance_between(own->residual, finer->residual, own->data->count);
    char *text = giem_format("on cells of half the size the RMS is %.4g, and not %.4g; the responses move by %.2g of "
                             "their errors",
                             finer->rms, own->rms, both);
    if (both < 1) giem_note("%s, so little of the fit is owed to the mesh", text);
    else
        giem_warn(
            GIEM_IN(folder->path),
            "%s (%.2g by the cells' width, %.2g by their thickness). So much of the fit is owed to the mesh; trust "
            "only features of several cells, or invert with 'refine' under grid",
            text, moved[0], moved[1]);
    free(text);
}

double giem_try_finer_cells(const struct giem_inversion_folder *folder, const struct giem_inverse *inverse)
{
    const struct giem_misfit *own = &inverse->misfit;
    struct giem_misfit finer = giem_misfit_for(own->data, own->layout, own->seconds, own->robust);
    struct giem_transfer *transfer = giem_transfers_of(&own->layout, inverse->fields);
    double moved[CUTS], *before = giem_duplicate(own->residual, own->data->count, sizeof *before);
    memcpy(finer.distortion, own->distortion, own->layout.sites * sizeof *own->distortion);
    giem_note("the model is saved; solving it again, on finer cells");
    size_t cut = 0;
    for (; cut < CUTS && add_effect_of_cut(inverse, parts[cut], transfer); cut++) {
        giem_misfit_of(&finer, transfer, NULL);
        moved[cut] = distance_between(finer.residual, before, own->data->count);
        memcpy(before, finer.residual, own->data->count * sizeof *before);
    }
    if (cut == CUTS) tell_of_mesh(folder, own, &finer, moved);
    else
        giem_warn(GIEM_IN(folder->path),
                  "finer cells do not fit in memory, so it is not known how much of the fit is owed to the mesh");
    giem_misfit_free(&finer);
    free(transfer);
    free(before);
    return cut == CUTS ? finer.rms : NAN;
}
