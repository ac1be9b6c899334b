#include "formats/netcdf/operator_files.h"

#include "formats/netcdf/earth_files.h"

static const struct giem_stage_format *const formats[GIEM_METHODS] = {[GIEM_BY_FFT] = giem_fft_formats,
                                                                      [GIEM_BY_MODES] = giem_modal_formats,
                                                                      [GIEM_STAGGERED] = giem_staggered_formats,
                                                                      [GIEM_DRAPED] = giem_staggered_formats};

void giem_write_stage(const char *path, enum giem_stage stage, const struct giem_lineage *lineage,
                      const struct giem_grid *grid, const struct giem_green *green)
{
    static const char *const kinds[GIEM_STAGES] = {"hint", "vint", "tensor"};
    const struct giem_stage_format *format = &formats[grid->method][stage];
    struct giem_file file = giem_file_create(path, kinds[stage], format->title, lineage);
    giem_put_grid(&file, grid);
    format->put(&file, green);
    giem_file_commit(&file);
}

void giem_read_stage(const struct giem_file *file, enum giem_stage stage, struct giem_green *green)
{
    formats[giem_read_method(file)][stage].get(file, green);
}
