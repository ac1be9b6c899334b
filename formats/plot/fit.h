/* Pictures of how well an inversion fits its data. */
#ifndef GIEM_FORMATS_PLOT_FIT_H
#define GIEM_FORMATS_PLOT_FIT_H

#include "formats/netcdf/data_file.h"
#include "formats/plot/gnuplot.h"
#include "inverse/inversion.h"

struct giem_fit_picture {
    const struct giem_measured *measured; /* with its prediction */
    const struct giem_course *course;
    double target;
};

void giem_plot_misfit(struct giem_figure *figure, const struct giem_fit_picture *fit);
void giem_plot_misfit_by_period(struct giem_figure *figure, const struct giem_fit_picture *fit);
void giem_plot_misfit_by_site(struct giem_figure *figure, const struct giem_fit_picture *fit);

/* The data and the prediction at the best, the middle and the worst site. */
void giem_plot_fit(struct giem_figure *figure, const struct giem_fit_picture *fit);

#endif
