/* The hint, vint and tensor files of the FFT and of the modes. */
#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/modal_files.h"
#include "formats/netcdf/operator_files.h"
#include "support/memory.h"

static void put_lambdas(const struct giem_file *file, const struct giem_sampling *sampling)
{
    double *lambda = GIEM_NEW(double, sampling->count);
    for (size_t m = 0; m < sampling->count; m++) lambda[m] = giem_lambda(sampling, m);
    giem_put_numbers(file, "log_lambda_step_and_first_multiple", (const double[2]){sampling->step, sampling->first}, 2);
    giem_add_dimension(file, "lambda", sampling->count);
    giem_put(file,
             (struct giem_variable){"lambda", "lambda", "m-1", "radial wavenumber at which kernels are sampled",
                                    GIEM_DOUBLE},
             lambda);
    free(lambda);
}

static struct giem_sampling get_lambdas(const struct giem_file *file)
{
    double values[2];
    giem_get_numbers(file, "log_lambda_step_and_first_multiple", values, 2);
    return (struct giem_sampling){values[0], values[1], giem_dimension(file, "lambda")};
}

static void put_filter_spectra(const struct giem_file *file, const struct giem_green *green)
{
    const struct giem_hint *hint = &green->horizontal.fft;
    put_lambdas(file, &hint->filter.sampling);
    giem_add_dimension(file, "gaussian", hint->filter.gaussians);
    giem_add_dimension(file, "with_derivatives", 2);
    giem_add_dimension(file, "test_degree", hint->degrees);
    giem_add_dimension(file, "source_degree", hint->degrees);
    giem_add_dimension(file, "derivative", GIEM_ORDERS);
    giem_add_dimension(file, "kx", hint->wavenumbers[0]);
    giem_add_dimension(file, "ky", hint->wavenumbers[1]);
    giem_put(file,
             (struct giem_variable){"gaussian", "gaussian", "m2", "t of the Gaussian exp(-lambda^2 t)", GIEM_DOUBLE},
             hint->filter.t);
    giem_put(file,
             (struct giem_variable){"fit", "with_derivatives gaussian lambda", "1",
                                    "turns a kernel's samples into the Gaussians' coefficients", GIEM_DOUBLE},
             hint->filter.fit);
    giem_put(file,
             (struct giem_variable){
                 "x_spectrum", "test_degree source_degree derivative kx gaussian", NULL,
                 "real part, or imaginary where the first three indices have an odd sum; m^-derivative", GIEM_DOUBLE},
             hint->table[0]);
    giem_put(file,
             (struct giem_variable){"y_spectrum", "test_degree source_degree derivative ky gaussian", NULL,
                                    "as x_spectrum, along y", GIEM_DOUBLE},
             hint->table[1]);
}

static void get_filter_spectra(const struct giem_file *file, struct giem_green *green)
{
    const size_t gaussians = giem_dimension(file, "gaussian"), lambdas = giem_dimension(file, "lambda");
    struct giem_hint hint = {
        .filter = {get_lambdas(file), gaussians, giem_get(file, "gaussian", GIEM_DOUBLE, gaussians),
                   giem_get(file, "fit", GIEM_DOUBLE, 2 * gaussians * lambdas)},
        .degrees = giem_dimension(file, "test_degree"),
        .wavenumbers = {giem_dimension(file, "kx"), giem_dimension(file, "ky")},
    };
    for (size_t axis = 0; axis < 2; axis++)
        hint.table[axis] = giem_get(file, axis ? "y_spectrum" : "x_spectrum", GIEM_DOUBLE,
                                    hint.degrees * hint.degrees * GIEM_ORDERS * hint.wavenumbers[axis] * gaussians);
    green->horizontal.fft = hint;
}

static void put_vint(const struct giem_file *file, const struct giem_green *green)
{
    const struct giem_vint *vint = &green->vertical;
    static const char *const profile_names[GIEM_PORTS][GIEM_DEGREES] = {
        [GIEM_TE_ELECTRIC] = {"TE horizontal P0", "TE horizontal P1"},
        [GIEM_TM_ELECTRIC] = {"TM horizontal P0", "TM horizontal P1"},
        [GIEM_TM_VERTICAL] = {"TM vertical P0", "TM vertical P1"}};
    const char *names[GIEM_MOST_PROFILES];
    for (size_t p = 0; p < vint->profiles.count; p++)
        names[p] = profile_names[vint->profiles.profile[p].port][vint->profiles.profile[p].degree];
    put_lambdas(file, &vint->sampling);
    giem_put_strings(file, "mode", "mode of the layered earth", (const char *const[]){"TE", "TM"}, GIEM_MODES);
    giem_put_strings(file, "profile", "mode, direction of the current, and polynomial in depth", names,
                     vint->profiles.count);
    giem_add_dimension(file, "other_profile", vint->profiles.count);
    giem_put(
        file,
        (struct giem_variable){"upper", "lambda profile z complex", NULL, "factor of the shallower layer", GIEM_DOUBLE},
        vint->upper);
    giem_put(
        file,
        (struct giem_variable){"lower", "lambda profile z complex", NULL, "factor of the deeper layer", GIEM_DOUBLE},
        vint->lower);
    giem_put(file,
             (struct giem_variable){"theta", "lambda mode z complex", "1", "attenuation across a layer", GIEM_DOUBLE},
             vint->theta);
    giem_put(file,
             (struct giem_variable){"self", "lambda profile other_profile z complex", NULL,
                                    "double integral within one layer", GIEM_DOUBLE},
             vint->self);
}

static void get_vint(const struct giem_file *file, struct giem_green *green)
{
    struct giem_grid grid = giem_read_grid(file);
    struct giem_vint vint = {.period = file->lineage.period,
                             .nz = grid.cells[2],
                             .sampling = get_lambdas(file),
                             .profiles = giem_profiles_of(grid.basis)};
    const size_t reals = 2 * vint.sampling.count * vint.nz, count = vint.profiles.count;
    vint.upper = giem_get(file, "upper", GIEM_DOUBLE, reals * count);
    vint.lower = giem_get(file, "lower", GIEM_DOUBLE, reals * count);
    vint.theta = giem_get(file, "theta", GIEM_DOUBLE, reals * GIEM_MODES);
    vint.self = giem_get(file, "self", GIEM_DOUBLE, reals * count * count);
    giem_grid_free(&grid);
    green->vertical = vint;
}

static void put_blocks(const struct giem_file *file, const struct giem_tensor *tensor)
{
    static const struct giem_variable variables[] = {
        {"block_test", "block", NULL, "basis function of the block's rows", GIEM_UINT64},
        {"block_source", "block", NULL, "basis function of the block's columns", GIEM_UINT64},
        {"block_symmetric", "block", NULL, "1 where only the lower triangle of the z by z block is kept", GIEM_UINT64},
        {"block_directions", "block", NULL, "0 where the block's weights are its entries, as real and imaginary parts",
         GIEM_UINT64},
    };
    giem_add_dimension(file, "block", tensor->blocks.count);
    for (size_t v = 0; v < GIEM_COUNT(variables); v++) {
        uint64_t values[GIEM_MOST_BLOCKS];
        for (size_t b = 0; b < tensor->blocks.count; b++) {
            const struct giem_block *block = &tensor->blocks.block[b];
            values[b] = (const uint64_t[]){block->test, block->source, block->symmetric, tensor->directions[b]}[v];
        }
        giem_put(file, variables[v], values);
    }
}

static void put_fft_spectra(const struct giem_file *file, const struct giem_green *green)
{
    const struct giem_tensor *tensor = &green->spectra.fft;
    put_blocks(file, tensor);
    giem_add_dimension(file, "kx", tensor->wavenumbers[0]);
    giem_add_dimension(file, "ky", tensor->wavenumbers[1]);
    giem_add_dimension(file, "weight", tensor->first_weight[tensor->blocks.count]);
    giem_add_dimension(file, "direction_entry", tensor->first_direction[tensor->blocks.count] / 2);
    giem_put(file,
             (struct giem_variable){"directions", "direction_entry complex", "1",
                                    "block by block, each direction's entries row by row", GIEM_DOUBLE},
             tensor->direction);
    giem_define(file, (struct giem_variable){"weights", "kx ky weight", "1",
                                             "block by block, the weight of each direction", GIEM_DOUBLE});
    giem_put_part(file, "weights", (struct giem_part){.first = tensor->kx}, tensor->weight);
}

static void get_fft_spectra(const struct giem_file *file, struct giem_green *green)
{
    struct giem_grid grid = giem_read_grid(file);
    const size_t blocks = giem_blocks_of(&grid).count;
    uint64_t *stored = giem_get(file, "block_directions", GIEM_UINT64, blocks);
    size_t directions[GIEM_MOST_BLOCKS] = {0};
    for (size_t b = 0; b < blocks; b++) directions[b] = stored[b];
    const struct giem_tensor tensor = giem_tensor_allocate(&grid, directions);
    if (giem_dimension(file, "kx") != tensor.wavenumbers[0] || giem_dimension(file, "ky") != tensor.wavenumbers[1] ||
        giem_dimension(file, "weight") != tensor.first_weight[blocks])
        giem_refuse(GIEM_IN(file->path), "does not have the shape of its grid; make it again");
    giem_get_part(file, "directions", (struct giem_part){.first = {0, tensor.first_direction[blocks] / 2}},
                  tensor.direction);
    giem_get_part(file, "weights", (struct giem_part){.first = tensor.kx}, tensor.weight);
    free(stored);
    giem_grid_free(&grid);
    green->spectra.fft = tensor;
}

static void put_modes(const struct giem_file *file, const struct giem_green *green)
{
    giem_put_lateral_modes(file, green->horizontal.lateral);
}

static void get_modes(const struct giem_file *file, struct giem_green *green)
{
    giem_get_lateral_modes(file, green->horizontal.lateral);
}

static void put_modal_spectra(const struct giem_file *file, const struct giem_green *green)
{
    put_lambdas(file, &green->spectra.modal.sampling);
    giem_put_modal_spectra(file, &green->spectra.modal);
}

static void get_modal_spectra(const struct giem_file *file, struct giem_green *green)
{
    green->spectra.modal = giem_get_modal_spectra(file, get_lambdas(file));
}

#define VINT_TITLE "Vertical integrals: between layers n < m, upper(n) * product of the thetas between * lower(m)"

const struct giem_stage_format giem_fft_formats[GIEM_STAGES] = {
    {"Horizontal integrals: the digital filter, and the spectra of its Gaussians between cells", put_filter_spectra,
     get_filter_spectra},
    {VINT_TITLE, put_vint, get_vint},
    {"Spectra of the Green's tensor, 0 to Nyquist: each block is the sum of its weights times its directions",
     put_fft_spectra, get_fft_spectra},
};

const struct giem_stage_format giem_modal_formats[GIEM_STAGES] = {
    {"Horizontal integrals: the lateral modes of each axis", put_modes, get_modes},
    {VINT_TITLE, put_vint, get_vint},
    {"Spectra of the total current, as factors of each layer, and the lateral modes", put_modal_spectra,
     get_modal_spectra},
};
