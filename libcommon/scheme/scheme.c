#include "scheme/scheme.h"

#include <stdlib.h>

const struct giem_scheme *giem_scheme_for(const struct giem_grid *grid)
{
    static const struct giem_scheme *const schemes[GIEM_METHODS] = {[GIEM_BY_FFT] = &giem_galerkin_scheme,
                                                                    [GIEM_BY_MODES] = &giem_galerkin_scheme,
                                                                    [GIEM_STAGGERED] = &giem_staggered_scheme,
                                                                    [GIEM_DRAPED] = &giem_draped_scheme};
    return schemes[grid->method];
}

struct giem_green giem_green_of(const struct giem_anomaly *anomaly)
{
    const struct giem_scheme *scheme = giem_scheme_for(&anomaly->grid);
    struct giem_green green = {0};
    scheme->horizontal(&anomaly->grid, &green);
    scheme->vertical(&anomaly->grid, &anomaly->layers, anomaly->period, &green);
    scheme->assemble(&anomaly->grid, &green);
    return green;
}

void giem_green_free(struct giem_green *green)
{
    giem_horizontal_free(&green->horizontal);
    giem_vint_free(&green->vertical);
    giem_spectra_free(&green->spectra);
    giem_staggered_spectra_free(&green->staggered);
}

void giem_drive_free(struct giem_drive *drive)
{
    free(drive->incident);
    free(drive->current);
    free(drive->boundary);
    free(drive->at_sites);
}
