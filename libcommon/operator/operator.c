#include "operator/operator.h"

#include "operator/convolution.h"
#include "operator/modal_product.h"

const struct giem_operator_type *giem_operator_for(const struct giem_grid *grid)
{
    return grid->method == GIEM_BY_MODES ? &giem_modal_operator : &giem_fft_operator;
}

void giem_horizontal_free(struct giem_horizontal *horizontal)
{
    giem_hint_free(&horizontal->fft);
    giem_lateral_free(&horizontal->lateral[0]);
    giem_lateral_free(&horizontal->lateral[1]);
}

void giem_spectra_free(struct giem_spectra *spectra)
{
    giem_tensor_free(&spectra->fft);
    giem_modal_spectra_free(&spectra->modal);
}
