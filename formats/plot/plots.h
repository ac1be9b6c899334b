/* The pictures that giem-plot draws. */
#ifndef GIEM_FORMATS_PLOT_PLOTS_H
#define GIEM_FORMATS_PLOT_PLOTS_H

#include "formats/netcdf/data_tensors.h"
#include "formats/netcdf/inverted_file.h"
#include "formats/plot/panel.h"
#include "formats/text/names.h"

#define GIEM_PLOTTED_FIELDS "ex|ey|ez|hx|hy|hz|bx|by|bz|dbx_dt|dby_dt|dbz_dt"

struct giem_plot_request {
    struct giem_figure figure;
    char *const *path;
    size_t paths;
    const char *sites, *source; /* patterns, or NULL */
    const char *reference;      /* a table, or NULL */
    const char *data;           /* measured responses, or NULL */
    const char *line;           /* as giem_line_of takes it, or NULL */
    double period;              /* 0 for the middle one */
    double at[3];               /* where to cut a model; NaN to choose */
    size_t field;               /* one more than its place in GIEM_PLOTTED_FIELDS; 0 to choose */
};

/* Of an mt file, or a data file. */
void giem_plot_sounding(struct giem_plot_request *request);
void giem_plot_profile(struct giem_plot_request *request);
void giem_plot_pseudosection(struct giem_plot_request *request);
void giem_plot_ellipses(struct giem_plot_request *request);
void giem_plot_map(struct giem_plot_request *request);
void giem_plot_arrows(struct giem_plot_request *request);

/* Of a data file. The second is its soundings. */
void giem_plot_misfit_maps(struct giem_plot_request *request);
void giem_plot_sheets(struct giem_plot_request *request, const struct giem_measured *measured);

/* Of a model file, and perhaps a survey and sources. */
void giem_plot_model(struct giem_plot_request *request);

/* Of solution files. */
void giem_plot_residual(struct giem_plot_request *request);

/* Of fields files. */
void giem_plot_offset(struct giem_plot_request *request);
void giem_plot_normalised(struct giem_plot_request *request);
void giem_plot_line(struct giem_plot_request *request);
/* Of two: with a body, and without it. */
void giem_plot_difference(struct giem_plot_request *request);

/* Of a time file. */
void giem_plot_decay(struct giem_plot_request *request);
void giem_plot_gates(struct giem_plot_request *request);
void giem_plot_late_time(struct giem_plot_request *request);

/* Of an inverted model or a sensitivity file. */
void giem_plot_slices(struct giem_plot_request *request);
/* Of an inverted model. */
void giem_plot_cells(struct giem_plot_request *request);

/* What the kinds share. */
struct giem_selection {
    size_t count, *site;
    struct giem_names names; /* to the place in the selection */
};

struct giem_selection giem_select_sites(const struct giem_plot_request *request, const struct giem_sites *sites);
void giem_selection_index(struct giem_selection *selection, const struct giem_sites *sites);
void giem_selection_free(struct giem_selection *selection);

/* The responses of either kind of file. Those of a data file are nan where it has none. */
struct giem_shown {
    struct giem_mt mt;
    bool are_measured, has_phase_tensors; /* the second is only of measured ones */
    struct giem_measured measured;        /* `mt` borrows its sites and periods */
    struct giem_transfer *predicted;      /* beside measured ones, or NULL */
};

struct giem_shown giem_read_shown(const struct giem_plot_request *request, enum giem_axes_of_data axes);
void giem_shown_free(struct giem_shown *shown);

/* The sites near the line, or the chosen ones. Or else the longest line of sites; and of measured data, those near
 * their long axis. */
struct giem_traverse {
    struct giem_selection selection;
    double *position; /* of each, km */
    struct giem_axis axis;
};

struct giem_traverse giem_select_profile(const struct giem_plot_request *request, const struct giem_shown *shown);
void giem_traverse_free(struct giem_traverse *profile);

/* The chosen component of E or H, or GIEM_FIELDS for none. Refuses one that only a transient has. */
size_t giem_field_in_frequency(const struct giem_plot_request *request);

bool giem_matches(const char *pattern, const char *name);
size_t giem_plot_period(const struct giem_plot_request *request, const double *period, size_t periods);

/* Of xy (0) or yx (1); the second is turned by 180 degrees into the quadrant of the first. */
static inline double giem_folded_phase(const struct giem_transfer *transfer, size_t mode)
{
    return giem_phase(mode ? -transfer->impedance[1][0] : transfer->impedance[0][1]);
}

/* A period that is asked for, or that of a table or of data, counts as the drawn one within this fraction. */
#define GIEM_NEAR_PERIOD 0.01

#endif
