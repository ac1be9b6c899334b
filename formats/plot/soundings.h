/* Apparent resistivity and phase by period at the chosen sites: the predicted ones, and those to compare with. */
#ifndef GIEM_FORMATS_PLOT_SOUNDINGS_H
#define GIEM_FORMATS_PLOT_SOUNDINGS_H

#include "formats/plot/curves.h"
#include "formats/plot/plots.h"

struct giem_reading_at {
    double period, resistivity, phase; /* s, ohm-m, degrees; the phase of yx is turned into the quadrant of xy */
    double error;                      /* relative, of the impedance's element; nan for none */
};

/* By period. */
struct giem_mode_sounding {
    size_t count;
    struct giem_reading_at *at;
};

struct giem_soundings {
    size_t sites;
    /* [site of the selection][xy or yx]. The first is NULL for data alone, and the second for responses alone. */
    struct giem_mode_sounding (*predicted)[2], (*observed)[2];
    const char *observed_name; /* for a key */
    bool has_errors;           /* in the prediction */
    bool rotated;              /* the data have axes of their own, and the prediction is turned into them */
};

extern const char *const giem_mode_names[2];

struct giem_soundings giem_soundings_of(const struct giem_plot_request *request, const struct giem_shown *shown,
                                        struct giem_selection *selection);
void giem_soundings_free(struct giem_soundings *soundings);

/* Of an element of the impedance (0 to 3), from the observed or the predicted values. */
struct giem_reading_at giem_reading_of(const struct giem_gathered *gathered, const double *value, size_t element,
                                       double period);
struct giem_point giem_point_of(struct giem_reading_at reading, double x);

/* What a title should add about the bands and the axes; starts with a blank, or is empty. */
const char *giem_soundings_remark(const struct giem_soundings *soundings);

/* A phase of either mode, in the half turn around 45 degrees. */
static inline double giem_first_quadrant(double degrees) { return 45 + remainder(degrees - 45, 180); }

#endif
