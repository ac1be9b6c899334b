/* How far an inverted model can be trusted: what the data see of it, and how much of its fit is owed to the mesh. */
#include <string.h>

#include "inverse/minimiser.h"
#include "tools/invert/invert.h"

/* For each period. So few give most cells their sensitivity within a factor of two. */
enum { GRADIENTS = 2 };

double *giem_estimate_sensitivity(struct giem_inverse *inverse, const double *x)
{
    double *sensitivity = giem_inverse_sensitivity(inverse, x, GRADIENTS);
    for (size_t m = 0; m < giem_parameter_count(&inverse->model.cube); m++) sensitivity[m] = sqrt(sensitivity[m]);
    return sensitivity;
}

/* Layers are thin beside the cells' width, so most of the error is lateral. */
static const size_t parts[3] = {2, 2, 1};

static struct giem_demand demand_of(const struct giem_solved_model *finer, const struct giem_inverse_problem *problem)
{
    return giem_demand_of(&finer->setup, false, giem_this_machine(giem_inverse_bytes(problem)));
}

void giem_print_finer_demand(const struct giem_inverse_problem *problem)
{
    struct giem_solved_model finer;
    giem_prepare_model(&finer, problem, problem->start, parts);
    const struct giem_demand demand = demand_of(&finer, problem);
    giem_print_demand("one last run on finer cells", &demand, giem_inverse_bytes(problem));
    giem_earth_on_mesh_free(&finer.earth);
}

/* Tells how the two fits differ, and returns the rms of the second. */
static double compare_fits(const struct giem_inversion_folder *folder, const struct giem_misfit *own,
                           const giem_complex *finer_fields)
{
    struct giem_misfit finer = giem_misfit_for(own->data, own->layout, own->seconds, own->robust);
    memcpy(finer.distortion, own->distortion, own->layout.sites * sizeof *own->distortion);
    giem_misfit_of_fields(&finer, finer_fields, NULL);
    const size_t count = own->data->count;
    for (size_t d = 0; d < count; d++) finer.residual[d] -= own->residual[d];
    const double moved = sqrt(giem_dot(finer.residual, finer.residual, count) / (double)count), rms = finer.rms;
    char *text = giem_format("on cells of half the width the RMS is %.4g, and not %.4g; the responses move by %.2g of "
                             "their errors",
                             rms, own->rms, moved);
    if (moved < 1) giem_note("%s, so little of the fit is owed to the mesh", text);
    else
        giem_warn(GIEM_IN(folder->path),
                  "%s. So that much of the fit is owed to the mesh; trust only features that are several cells wide, "
                  "or invert with 'grid: {refine: [2, 2, 1]}'",
                  text);
    free(text);
    giem_misfit_free(&finer);
    return rms;
}

double giem_try_finer_cells(const struct giem_inversion_folder *folder, const struct giem_inverse *inverse)
{
    struct giem_solved_model finer;
    double rms = NAN;
    giem_forget_solutions(inverse);
    giem_prepare_model(&finer, inverse->problem, &inverse->model, parts);
    const struct giem_demand demand = demand_of(&finer, inverse->problem);
    finer.setup.settings.tolerance *= GIEM_ROUGH_OF_TOLERANCE;
    if (demand.fits) {
        giem_complex *fields = GIEM_NEW(giem_complex, giem_field_count(&inverse->misfit.layout));
        giem_sweep_periods(&(struct giem_sweep){.setup = &finer.setup, .demand = &demand, .fields = fields});
        rms = compare_fits(folder, &inverse->misfit, fields);
        free(fields);
    } else {
        giem_warn(GIEM_IN(folder->path), "cells of half the width do not fit in memory, so it is not known how much of "
                                         "the fit is owed to the mesh");
    }
    giem_earth_on_mesh_free(&finer.earth);
    return rms;
}
