#include "formats/netcdf/modal_files.h"

static const struct {
    const char *cells;
    struct giem_variable wavenumber, shape;
} axes[2] = {
    {"x",
     {"kx", "kx", "m-1", "wavenumber of the mode along x", GIEM_DOUBLE},
     {"x_modes", "kx part x", "1", "integral of the mode against the cell's orthonormal polynomial", GIEM_DOUBLE}},
    {"y",
     {"ky", "ky", "m-1", "wavenumber of the mode along y", GIEM_DOUBLE},
     {"y_modes", "ky part y", "1", "as x_modes, along y", GIEM_DOUBLE}},
};

void giem_put_lateral_modes(const struct giem_file *file, const struct giem_lateral lateral[2])
{
    static const char *const parts[GIEM_SHAPE_PARTS] = {
        [GIEM_U_MEAN] = "u mean", [GIEM_U_SLOPE] = "u slope", [GIEM_W_MEAN] = "w mean"};
    giem_put_strings(file, "part", "u is the continuous mode, and w its derivative over its wavenumber", parts,
                     GIEM_SHAPE_PARTS);
    for (size_t axis = 0; axis < 2; axis++) {
        giem_add_dimension(file, axes[axis].wavenumber.name, lateral[axis].modes);
        giem_put(file, axes[axis].wavenumber, lateral[axis].wavenumber);
        giem_put(file, axes[axis].shape, lateral[axis].shape);
    }
}

void giem_get_lateral_modes(const struct giem_file *file, struct giem_lateral lateral[2])
{
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t modes = giem_dimension(file, axes[axis].wavenumber.name),
                     cells = giem_dimension(file, axes[axis].cells);
        lateral[axis] =
            (struct giem_lateral){modes, cells, giem_get(file, axes[axis].wavenumber.name, GIEM_DOUBLE, modes),
                                  giem_get(file, axes[axis].shape.name, GIEM_DOUBLE, modes * GIEM_SHAPE_PARTS * cells)};
    }
}

void giem_put_modal_spectra(const struct giem_file *file, const struct giem_modal_spectra *spectra)
{
    static const char *const factors[GIEM_FACTORS] = {
        "TE theta",    "TE upper",    "TE lower",    "TE self",     "TM theta",   "TM upper 0",
        "TM upper 1",  "TM upper 2",  "TM lower 0",  "TM lower 1",  "TM lower 2", "TM self 0 0",
        "TM self 1 0", "TM self 1 1", "TM self 2 0", "TM self 2 1", "TM self 2 2"};
    giem_put_lateral_modes(file, spectra->lateral);
    giem_put_strings(file, "factor", "TM current 0 is along (kx, ky), 1 is the vertical mean, and 2 the vertical slope",
                     factors, GIEM_FACTORS);
    giem_put(file,
             (struct giem_variable){"factors", "lambda z factor complex", "1",
                                    "between layers n < m, upper(n) * product of the thetas between * lower(m)",
                                    GIEM_DOUBLE},
             spectra->factor);
}

struct giem_modal_spectra giem_get_modal_spectra(const struct giem_file *file, struct giem_sampling sampling)
{
    struct giem_modal_spectra spectra = {.sampling = sampling, .nz = giem_dimension(file, "z")};
    giem_get_lateral_modes(file, spectra.lateral);
    spectra.factor = giem_get(file, "factors", GIEM_DOUBLE, 2 * sampling.count * spectra.nz * GIEM_FACTORS);
    return spectra;
}
