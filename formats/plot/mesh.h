/* Plans and sections through the values on a mesh, under the survey. */
#ifndef GIEM_FORMATS_PLOT_MESH_H
#define GIEM_FORMATS_PLOT_MESH_H

#include "formats/plot/gnuplot.h"
#include "formats/plot/line.h"
#include "model/cube.h"
#include "model/survey.h"

struct giem_mesh_picture {
    const struct giem_cube *values; /* positive; nan leaves a cell blank */
    const struct giem_sites *sites;
    enum { GIEM_OF_RESISTIVITY, GIEM_OF_SENSITIVITY } quantity;
    double at[3];              /* where to cut; nan to choose. A depth that is given gets the one plan */
    const double *sensitivity; /* of each cell, to fade what the data do not see; may be NULL */
};

void giem_plot_on_line(struct giem_figure *figure, const struct giem_mesh_picture *picture,
                       const struct giem_line *line);

/* Its y is the distance along the line, and it has the sites that are near. */
struct giem_section {
    struct giem_cube values;
    double *veils; /* for each cell, or NULL */
    struct giem_sites sites;
};

struct giem_section giem_section_along(const struct giem_mesh_picture *picture, const struct giem_line *line);
void giem_section_free(struct giem_section *section);

#endif
