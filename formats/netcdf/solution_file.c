#include "formats/netcdf/solution_file.h"

#include <string.h>

#include "formats/netcdf/earth_files.h"
#include "support/memory.h"

static bool writes_cells(const struct giem_anomaly *anomaly)
{
    return giem_rank() == 0 || !giem_is_whole_on_each_rank(&anomaly->grid);
}

static void put_cells(const struct giem_file *file, const struct giem_anomaly *anomaly)
{
    const struct giem_basis *basis = anomaly->grid.basis;
    const char *names[GIEM_MOST_FUNCTIONS];
    char text[GIEM_MOST_FUNCTIONS][80];
    for (size_t f = 0; f < basis->count; f++) {
        const struct giem_function *function = &basis->function[f];
        snprintf(text[f], sizeof text[f], "E%c %zu %zu %zu", "xyz"[function->component], function -> degree[0],
                 function -> degree[1], function -> degree[2]);
        names[f] = text[f];
    }
    const bool on_edges = basis == &giem_edge_basis;
    giem_put_strings(file, "function",
                     on_edges ? "component, on the edge that starts at the cell's low corner"
                              : "component, and degrees in x, y and z of Legendre polynomials of mean square 1",
                     names, basis->count);
    uint64_t *index = GIEM_NEW(uint64_t, 3 * anomaly->count);
    for (size_t n = 0; n < anomaly->count; n++)
        for (size_t axis = 0; axis < 3; axis++) index[3 * n + axis] = anomaly->cell[n].index[axis];
    giem_add_dimension(file, "cell", anomaly->total);
    giem_define(file, (struct giem_variable){"cell_index", "cell axis", NULL,
                                             "x, y and z index, from 0, of a cell that differs from the background",
                                             GIEM_UINT64});
    if (writes_cells(anomaly))
        giem_put_part(file, "cell_index", (struct giem_part){.first = {anomaly->first, anomaly->count}}, index);
    free(index);
}

static void put_shares_in_cells(const struct giem_file *file, const struct giem_source *sources, size_t count)
{
    double *share = GIEM_NEW(double, count);
    bool any = false;
    for (size_t s = 0; s < count; s++) {
        share[s] = sources[s].in_cells;
        any = any || share[s] > 0;
    }
    if (any) {
        giem_put_version(file, GIEM_FORMAT_OF_FLAGS);
        giem_put(file,
                 (struct giem_variable){"share_in_cells", "source", "1",
                                        "the part of the source that is a current in the cells", GIEM_DOUBLE},
                 share);
    }
    free(share);
}

bool giem_read_shares_in_cells(const struct giem_file *file, const struct giem_sources *sources)
{
    if (!giem_has_variable(file, "share_in_cells")) return false;
    double *share = giem_get(file, "share_in_cells", GIEM_DOUBLE, sources->count);
    for (size_t s = 0; s < sources->count; s++) sources->source[s].in_cells = share[s];
    free(share);
    return true;
}

struct giem_file giem_solution_create(const char *path, const char *kind, const struct giem_lineage *lineage,
                                      const struct giem_anomaly *anomaly, const struct giem_source *sources,
                                      size_t count)
{
    const struct giem_file file = giem_file_create(
        path, kind,
        strcmp(kind, "solution") ? "An unfinished solve of one block of sources" : "The electric field in the bodies",
        lineage);
    const char **names = GIEM_NEW(const char *, count);
    for (size_t s = 0; s < count; s++) names[s] = sources[s].name;
    giem_put_grid(&file, &anomaly->grid);
    giem_put_strings(&file, "source", "name of the source", names, count);
    put_cells(&file, anomaly);
    put_shares_in_cells(&file, sources, count);
    giem_define(&file, (struct giem_variable){"electric_field", "source cell function complex", "V m-1",
                                              anomaly->grid.basis == &giem_edge_basis
                                                  ? "total E; 0 on the walls, where it is no unknown"
                                                  : "coefficient of the total E; the first three are the cell's mean",
                                              GIEM_DOUBLE});
    free(names);
    return file;
}

void giem_solution_put(const struct giem_file *file, const struct giem_anomaly *anomaly, struct giem_range sources,
                       const giem_complex *field)
{
    if (anomaly->count && writes_cells(anomaly))
        giem_put_part(file, "electric_field", (struct giem_part){sources, {anomaly->first, anomaly->count}}, field);
}

void giem_solution_get(const struct giem_file *file, const struct giem_anomaly *anomaly, struct giem_range sources,
                       giem_complex *field)
{
    if (giem_dimension(file, "cell") != anomaly->total)
        giem_refuse(GIEM_IN(file->path), "does not have the model's active cells; make it again");
    if (anomaly->count)
        giem_get_part(file, "electric_field", (struct giem_part){sources, {anomaly->first, anomaly->count}}, field);
}

void giem_solution_commit(struct giem_file *file, const struct giem_history *histories, size_t sources)
{
    size_t longest = 0;
    uint64_t *iterations = GIEM_NEW(uint64_t, sources);
    for (size_t s = 0; s < sources; s++) {
        iterations[s] = histories[s / GIEM_SOURCE_BLOCK].iterations;
        longest = giem_max(longest, iterations[s]);
    }
    double *residual = GIEM_NEW(double, sources *longest);
    for (size_t s = 0; s < sources; s++)
        for (size_t i = 0; i < longest; i++)
            residual[s * longest + i] =
                i < iterations[s]
                    ? histories[s / GIEM_SOURCE_BLOCK].residual[i * GIEM_SOURCE_BLOCK + s % GIEM_SOURCE_BLOCK]
                    : NAN;
    giem_add_dimension(file, "iteration", longest);
    giem_put(file,
             (struct giem_variable){"iterations", "source", NULL,
                                    "operator products, those for true residuals included", GIEM_UINT64},
             iterations);
    giem_put(file,
             (struct giem_variable){
                 "residual", "source iteration", "1",
                 "relative residual after each product, NaN past the last; a solution's last is a true one",
                 GIEM_DOUBLE},
             residual);
    free(iterations);
    free(residual);
    giem_file_commit(file);
}

struct giem_history giem_read_history(const struct giem_file *file, size_t block)
{
    const size_t first = block * GIEM_SOURCE_BLOCK,
                 count = giem_min(GIEM_SOURCE_BLOCK, giem_dimension(file, "source") - first);
    uint64_t iterations = 0;
    giem_get_part(file, "iterations", (struct giem_part){.first = {first, 1}}, &iterations);
    double *residual = GIEM_NEW(double, count *iterations);
    if (iterations) giem_get_part(file, "residual", (struct giem_part){{first, count}, {0, iterations}}, residual);
    struct giem_history history = {0};
    for (size_t i = 0; i < iterations; i++) {
        double row[GIEM_SOURCE_BLOCK] = {0};
        for (size_t s = 0; s < count; s++) row[s] = residual[s * iterations + i];
        giem_history_add(&history, row, count);
    }
    free(residual);
    return history;
}
