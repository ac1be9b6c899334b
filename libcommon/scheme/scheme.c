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

void giem_drive_free(struct giem_drive *drive)
{
    free(drive->incident);
    free(drive->current);
    free(drive->boundary);
    free(drive->at_sites);
}
