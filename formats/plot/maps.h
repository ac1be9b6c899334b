/* What the maps of MT responses share. North is up. */
#ifndef GIEM_FORMATS_PLOT_MAPS_H
#define GIEM_FORMATS_PLOT_MAPS_H

#include "formats/plot/plots.h"
#include "formats/plot/slice.h"

struct giem_map {
    struct giem_shown shown;
    struct giem_selection selection;
    bool is_lattice;                       /* the selection is the case's map of sites, whole and in its order */
    double period;                         /* s */
    const struct giem_transfer *transfer;  /* of that period, for each site of the file */
    const struct giem_transfer *predicted; /* likewise, or NULL */
};

struct giem_map giem_map_open(const struct giem_plot_request *request, enum giem_axes_of_data axes);
void giem_map_turn_to(struct giem_map *map, size_t period);
void giem_map_close(struct giem_map *map);

/* Leaves only some rows and columns of a dense lattice, so that symbols have room. Returns the symbols' spacing, m. */
double giem_map_thin(struct giem_map *map);

/* The plan that holds the sites and a margin in metres; the selection may be NULL for all sites. */
struct giem_slice giem_plan_around(const struct giem_look *look, const struct giem_sites *sites,
                                   const struct giem_selection *selection, double margin);

#endif
