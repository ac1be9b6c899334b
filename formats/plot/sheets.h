/* The curves of one site's measured data, and of their prediction. */
#ifndef GIEM_FORMATS_PLOT_SHEETS_H
#define GIEM_FORMATS_PLOT_SHEETS_H

#include "formats/netcdf/data_file.h"
#include "formats/plot/curves.h"

/* Each has two panels, and two curves in them. */
enum giem_view { GIEM_VIEW_OFF_DIAGONAL, GIEM_VIEW_DIAGONAL, GIEM_VIEW_TIPPER, GIEM_VIEW_PHASE_TENSOR, GIEM_VIEWS };

extern const char *const giem_curve_names[GIEM_VIEWS][2];

struct giem_chart giem_chart_of_view(enum giem_view view);

/* The observed values for a curve that is marked as measured, and else the predicted ones. */
void giem_add_site_curve(struct giem_curve *curve, const struct giem_measured *measured, size_t site,
                         enum giem_view view, size_t mode);

#endif
