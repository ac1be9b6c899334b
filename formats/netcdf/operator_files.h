/* The hint, vint and tensor files. */
#ifndef GIEM_FORMATS_NETCDF_OPERATOR_FILES_H
#define GIEM_FORMATS_NETCDF_OPERATOR_FILES_H

#include "formats/netcdf/file.h"
#include "scheme/green.h"

enum giem_stage { GIEM_HINT, GIEM_VINT, GIEM_TENSOR, GIEM_STAGES };

/* Of a tensor that is split by kx, each rank writes or reads its own share. */
void giem_write_stage(const char *path, enum giem_stage stage, const struct giem_lineage *lineage,
                      const struct giem_grid *grid, const struct giem_green *green);
void giem_read_stage(const struct giem_file *file, enum giem_stage stage, struct giem_green *green);

/* What one operator keeps in one stage's file, beside the grid. */
struct giem_stage_format {
    const char *title;
    void (*put)(const struct giem_file *file, const struct giem_green *green);
    void (*get)(const struct giem_file *file, struct giem_green *green);
};

extern const struct giem_stage_format giem_fft_formats[GIEM_STAGES], giem_modal_formats[GIEM_STAGES],
    giem_staggered_formats[GIEM_STAGES];

#endif
