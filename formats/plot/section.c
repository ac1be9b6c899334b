/* A section along any line: the cells that it crosses become a mesh of their own, which is one cell wide. */
#include <string.h>

#include "formats/plot/mesh.h"
#include "formats/plot/veil.h"
#include "support/memory.h"

/* Where the line bends, or crosses an edge. Returns the number of pieces between those. */
static size_t cut_line(const struct giem_cube *mesh, const struct giem_line *line, double **cut)
{
    size_t count = line->points;
    double *along = GIEM_NEW(double, line->points *(mesh->cells[0] + mesh->cells[1] + 3));
    memcpy(along, line->along, count * sizeof *along);
    for (size_t n = 0; n + 1 < line->points; n++)
        for (size_t axis = 0; axis < 2; axis++)
            for (size_t i = 0; i <= mesh->cells[axis]; i++) {
                const double part =
                    (mesh->edge[axis][i] - line->point[n][axis]) / (line->point[n + 1][axis] - line->point[n][axis]);
                if (part > 0 && part < 1)
                    along[count++] = line->along[n] + part * (line->along[n + 1] - line->along[n]);
            }
    *cut = along;
    return giem_sort_unique(along, count, GIEM_ROUNDING * giem_length_of(line)) - 1;
}

/* Of values on the mesh's cells; nan beyond the mesh. */
static double *values_along(const struct giem_cube *mesh, const double *values, const struct giem_line *line,
                            const struct giem_cube *section)
{
    const size_t layers = mesh->cells[2];
    double *along = GIEM_NEW(double, section->cells[1] * layers);
    size_t inside = 0;
    for (size_t piece = 0; piece < section->cells[1]; piece++) {
        double at[2];
        bool is_inside = true;
        giem_point_on_line(line, giem_cube_centre(section, 1, piece), at);
        for (size_t axis = 0; axis < 2; axis++)
            is_inside = is_inside && at[axis] >= mesh->edge[axis][0] && at[axis] <= mesh->edge[axis][mesh->cells[axis]];
        const size_t column = giem_cube_cell_at(mesh, 1, at[1]) * mesh->cells[0] + giem_cube_cell_at(mesh, 0, at[0]);
        for (size_t k = 0; k < layers; k++) along[piece * layers + k] = is_inside ? values[column * layers + k] : NAN;
        inside += is_inside;
    }
    if (inside == 0) giem_refuse(GIEM_NOWHERE, "the line lies outside the mesh; its points are x,y, with x north");
    return along;
}

struct giem_section giem_section_along(const struct giem_mesh_picture *picture, const struct giem_line *line)
{
    const struct giem_cube *mesh = picture->values;
    const double near = GIEM_NEAR_LINE * giem_length_of(line);
    struct giem_section section = {.values = {.cells = {1, 0, mesh->cells[2]}}};
    struct giem_cube *own = &section.values;
    own->edge[0] = giem_duplicate((const double[2]){-near, near}, 2, sizeof(double));
    own->cells[1] = cut_line(mesh, line, &own->edge[1]);
    own->edge[2] = giem_duplicate(mesh->edge[2], mesh->cells[2] + 1, sizeof(double));
    own->conductivity = values_along(mesh, mesh->conductivity, line, own);
    if (picture->sensitivity) {
        double *veils = giem_veils_of(picture);
        section.veils = values_along(mesh, veils, line, own);
        free(veils);
    }
    for (size_t n = 0; n < picture->sites->count; n++) {
        double aside = 0;
        const double *point = picture->sites->point[n], along = giem_place_on_line(line, point, &aside);
        if (aside <= near)
            giem_sites_add(&section.sites, giem_format("%s", picture->sites->name[n]),
                           (const double[3]){0, along, point[2]});
    }
    return section;
}

void giem_section_free(struct giem_section *section)
{
    giem_cube_free(&section->values);
    giem_sites_free(&section->sites);
    free(section->veils);
}
