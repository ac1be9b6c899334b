#include "formats/foreign/vtk.h"

#include <ctype.h>

#include "formats/netcdf/earth_files.h"
#include "formats/netcdf/solution_file.h"
#include "formats/netcdf/survey_files.h"
#include "formats/text/names.h"
#include "model/true_shape.h"
#include "model/uncut.h"
#include "staggered/yee.h"
#include "support/memory.h"

/* Positions along our x, y and z, each ascending or descending. */
struct lattice {
    size_t count[3];
    double *position[3];
    const double *draped; /* where z follows the ground, each point, as [z][y][x][axis]; else NULL */
};

/* VTK's axes are our y, x and -z, and ascend. */
static size_t index_along(const struct lattice *lattice, size_t axis, size_t i, size_t count)
{
    const bool ascending = lattice->position[axis][0] <= lattice->position[axis][lattice->count[axis] - 1];
    return ascending == (axis < 2) ? i : count - 1 - i;
}

/* Our indices of VTK's item n, among points or among the cells between them. */
static void indices_of(const struct lattice *lattice, bool cells, size_t n, size_t index[3])
{
    static const size_t axes[3] = {1, 0, 2};
    for (size_t a = 0; a < 3; a++) {
        const size_t count = lattice->count[axes[a]] - cells;
        index[axes[a]] = index_along(lattice, axes[a], n % count, count);
        n /= count;
    }
}

static void write_axes(FILE *stream, const struct lattice *lattice)
{
    for (size_t a = 0; a < 3; a++) {
        const size_t axis = a < 2 ? 1 - a : 2, count = lattice->count[axis];
        fprintf(stream, "%c_COORDINATES %zu double\n", "XYZ"[a], count);
        for (size_t i = 0; i < count; i++)
            fprintf(stream, "%.12g\n",
                    0 + (axis < 2 ? 1 : -1) * lattice->position[axis][index_along(lattice, axis, i, count)]);
    }
}

static void write_points(FILE *stream, const struct lattice *lattice, size_t items)
{
    fprintf(stream, "POINTS %zu double\n", items);
    for (size_t n = 0; n < items; n++) {
        size_t index[3];
        indices_of(lattice, false, n, index);
        const double *point =
            lattice->draped + 3 * ((index[2] * lattice->count[1] + index[1]) * lattice->count[0] + index[0]);
        fprintf(stream, "%.12g %.12g %.12g\n", point[1], point[0], 0 - point[2]);
    }
}

/* Returns the number of items. Arrays are written as fields, of which VTK's reader takes all by default. */
static size_t write_head(FILE *stream, const struct lattice *lattice, bool cells, size_t arrays)
{
    const size_t *count = lattice->count, items = (count[0] - cells) * (count[1] - cells) * (count[2] - cells);
    fprintf(
        stream,
        "# vtk DataFile Version 3.0\ngiem: east, north, up in metres\nASCII\nDATASET %s_GRID\nDIMENSIONS %zu %zu %zu\n",
        lattice->draped ? "STRUCTURED" : "RECTILINEAR", count[1], count[0], count[2]);
    if (lattice->draped) write_points(stream, lattice, count[0] * count[1] * count[2]);
    else write_axes(stream, lattice);
    fprintf(stream, "%s_DATA %zu\nFIELD giem %zu\n", cells ? "CELL" : "POINT", items, arrays);
    return items;
}

static void write_array_name(FILE *stream, const char *quantity, const char *source, bool imaginary, size_t items)
{
    fprintf(stream, "%s_%s_", quantity, imaginary ? "im" : "re");
    for (const unsigned char *c = (const unsigned char *)source; *c; c++)
        fprintf(stream, isalnum(*c) || *c == '-' || *c == '_' ? "%c" : "%%%02X", *c);
    fprintf(stream, " 3 %zu double\n", items);
}

/* `part` is 1 for the real part, and -i or i for the imaginary. */
static void write_vector(FILE *stream, const giem_complex vector[3], giem_complex part)
{
    fprintf(stream, "%.9g %.9g %.9g\n", creal(part * vector[1]), creal(part * vector[0]), 0 - creal(part * vector[2]));
}

static const struct giem_cell *cell_of(const struct giem_anomaly *anomaly, const struct lattice *lattice, size_t n,
                                       size_t *layer)
{
    size_t index[3];
    indices_of(lattice, true, n, index);
    for (size_t axis = 0; axis < 3; axis++) index[axis] += giem_core(&anomaly->grid, axis).first;
    *layer = index[2];
    return giem_find_cell(anomaly, index[0], index[1], index[2]);
}

/* On the staggered grid a cell holds only one of its four edges along each axis. The walls' edges are left out. */
static giem_complex mean_on_edges(const struct giem_anomaly *solved, const struct giem_cell *cell, size_t axis,
                                  const giem_complex *field)
{
    giem_complex sum = 0;
    double edges = 0;
    for (size_t corner = 0; corner < 4; corner++) {
        size_t index[3] = {cell->index[0], cell->index[1], cell->index[2]};
        index[(axis + 1) % 3] += corner % 2;
        index[(axis + 2) % 3] += corner / 2;
        if (!giem_is_inner_column(axis, index[0], index[1]) || index[0] == solved->grid.cells[0] ||
            index[1] == solved->grid.cells[1])
            continue;
        edges++;
        if (index[2] == solved->grid.cells[2]) continue;
        const struct giem_cell *holder = giem_find_cell(solved, index[0], index[1], index[2]);
        sum += field[3 * (size_t)(holder - solved->cell) + axis];
    }
    return sum / edges;
}

/* A draped grid's edges are stretched, and the level ones slope. */
static giem_complex current_in(const struct giem_anomaly *solved, const struct giem_cell *cell, size_t axis,
                               const giem_complex *field)
{
    const struct giem_grid *grid = &solved->grid;
    if (grid->basis != &giem_edge_basis)
        return giem_current_in(cell, axis, field + (size_t)(cell - solved->cell) * grid->basis->count);
    const struct giem_box box = giem_true_box(solved, cell);
    const giem_complex down =
        mean_on_edges(solved, cell, 2, field) * giem_thickness(grid, cell->index[2]) / (box.high[2] - box.low[2]);
    if (axis == 2) return cell->sigma[2] * down;
    double from[2] = {giem_centre(grid, 0, cell->index[0]), giem_centre(grid, 1, cell->index[1])},
           to[2] = {from[0], from[1]};
    from[axis] = box.low[axis];
    to[axis] = box.high[axis];
    const double level = giem_centre(grid, 2, cell->index[2]);
    const double slope =
        (giem_true_depth(solved, to, level) - giem_true_depth(solved, from, level)) / (to[axis] - from[axis]);
    return cell->sigma[axis] * (mean_on_edges(solved, cell, axis, field) - slope * down);
}

/* The field is that of the solver's cells. */
static void write_currents(FILE *stream, const struct giem_anomaly *anomaly, const struct giem_anomaly *solved,
                           const struct lattice *lattice, size_t items, const giem_complex *field, const char *name)
{
    for (size_t imaginary = 0; imaginary < 2; imaginary++) {
        write_array_name(stream, "current_density", name, imaginary, items);
        for (size_t n = 0, layer = 0; n < items; n++) {
            const struct giem_cell *cell =
                cell_of(anomaly, lattice, n, &layer) ? cell_of(solved, lattice, n, &layer) : NULL;
            giem_complex current[3] = {0};
            if (cell)
                for (size_t axis = 0; axis < 3; axis++) current[axis] = current_in(solved, cell, axis, field);
            write_vector(stream, current, imaginary ? -GIEM_I : 1);
        }
    }
}

static void write_solution(FILE *stream, const struct giem_anomaly *anomaly, const struct lattice *lattice,
                           size_t items, const struct giem_file *model, const struct giem_file *solution)
{
    struct giem_anomaly solved = giem_read_anomaly(model, anomaly->period);
    const size_t sources = giem_dimension(solution, "source");
    char **names = giem_get_strings(solution, "source");
    giem_complex *field = GIEM_NEW(giem_complex, giem_unknowns(&solved));
    for (size_t s = 0; s < sources; s++) {
        giem_solution_get(solution, &solved, (struct giem_range){s, 1}, field);
        write_currents(stream, anomaly, &solved, lattice, items, field, names[s]);
    }
    size_t unsolved = 0;
    for (size_t n = 0, layer = 0; n < items; n++)
        unsolved += cell_of(anomaly, lattice, n, &layer) && !cell_of(&solved, lattice, n, &layer);
    if (unsolved)
        giem_warn(GIEM_IN(solution->path),
                  "holds no field for the %zu cells that conduct like the background that giem solved in, and their "
                  "current density is written as 0; for E there, add a volume to the case's sites",
                  unsolved);
    giem_free_strings(names, sources);
    free(field);
    giem_anomaly_free(&solved);
}

static void write_rock_fractions(FILE *stream, const struct giem_anomaly *anomaly, const struct lattice *lattice,
                                 size_t items)
{
    fprintf(stream, "rock_fraction 1 %zu double\n", items);
    for (size_t n = 0; n < items; n++) {
        size_t index[3];
        indices_of(lattice, true, n, index);
        for (size_t axis = 0; axis < 3; axis++) index[axis] += giem_core(&anomaly->grid, axis).first;
        fprintf(stream, "%.4g\n", giem_rock_fraction(anomaly, index[0], index[1], index[2]));
    }
}

static double *true_corners(const struct giem_anomaly *anomaly, const struct lattice *lattice)
{
    double(*corner)[3] = giem_allocate(lattice->count[0] * lattice->count[1] * lattice->count[2], sizeof *corner),
    (*next)[3] = corner;
    for (size_t k = 0; k < lattice->count[2]; k++)
        for (size_t j = 0; j < lattice->count[1]; j++)
            for (size_t i = 0; i < lattice->count[0]; i++, next++) {
                (*next)[0] = lattice->position[0][i];
                (*next)[1] = lattice->position[1][j];
                (*next)[2] = giem_true_depth(anomaly, *next, lattice->position[2][k]);
            }
    return corner[0];
}

void giem_write_vtk_model(FILE *stream, const struct giem_anomaly *anomaly, const struct giem_file *model,
                          const struct giem_file *solution)
{
    static const char *const scalars[] = {"conductivity", "conductivity_east", "conductivity_up", "resistivity",
                                          "anomalous"};
    const bool has_ground = giem_has_ground(&anomaly->ground);
    struct lattice lattice = {.draped = NULL};
    for (size_t axis = 0; axis < 3; axis++) {
        lattice.count[axis] = giem_core(&anomaly->grid, axis).count + 1;
        lattice.position[axis] = giem_core_edges(&anomaly->grid, axis);
    }
    double *corners = anomaly->grid.method == GIEM_DRAPED ? true_corners(anomaly, &lattice) : NULL;
    lattice.draped = corners;
    const size_t sources = solution ? giem_dimension(solution, "source") : 0,
                 items = write_head(stream, &lattice, true, GIEM_COUNT(scalars) + has_ground + 2 * sources);
    for (size_t s = 0; s < GIEM_COUNT(scalars); s++) {
        fprintf(stream, "%s 1 %zu double\n", scalars[s], items);
        for (size_t n = 0, layer = 0; n < items; n++) {
            const struct giem_cell *cell = cell_of(anomaly, &lattice, n, &layer);
            const giem_complex *sigma = cell ? cell->sigma : &anomaly->background[3 * layer];
            fprintf(stream, "%.9g\n",
                    (const double[]){creal(sigma[0]), creal(sigma[1]), creal(sigma[2]), 1 / creal(sigma[0]),
                                     cell && giem_is_structure(anomaly, cell)}[s]);
        }
    }
    if (has_ground) write_rock_fractions(stream, anomaly, &lattice, items);
    if (solution) write_solution(stream, anomaly, &lattice, items, model, solution);
    free(corners);
    for (size_t axis = 0; axis < 3; axis++) free(lattice.position[axis]);
}

/* Returns whether there were any. */
static bool clear_unknown(giem_complex *values, size_t count)
{
    bool any = false;
    for (size_t i = 0; i < count; i++) {
        if (isfinite(cabs(values[i]))) continue;
        values[i] = 0;
        any = true;
    }
    return any;
}

static bool is_draped(const struct giem_sites *sites)
{
    const struct giem_lattice *lattice = &sites->lattice;
    for (size_t n = 1; n < lattice->count[0] * lattice->count[1]; n++)
        if (sites->point[lattice->first + n][2] != sites->point[lattice->first][2]) return true;
    return false;
}

void giem_write_vtk_fields(FILE *stream, const struct giem_file *fields, enum giem_field_part part, bool conjugate)
{
    giem_require_all_pairs(fields, "a VTK file");
    struct giem_sites sites = giem_read_sites(fields);
    const size_t *count = sites.lattice.count, stride[3] = {1, count[0], count[0] * count[1]},
                 sources = giem_dimension(fields, "source");
    if (count[0] == 0)
        giem_refuse(GIEM_IN(fields->path), "has no grid of sites; add a volume or a map to the case's sites");
    struct lattice lattice = {.draped = is_draped(&sites) ? sites.point[sites.lattice.first] : NULL};
    for (size_t axis = 0; axis < 3; axis++) {
        lattice.count[axis] = count[axis];
        lattice.position[axis] = GIEM_NEW(double, count[axis]);
        for (size_t i = 0; i < count[axis]; i++)
            lattice.position[axis][i] = sites.point[sites.lattice.first + i * stride[axis]][axis];
    }
    char **names = giem_get_strings(fields, "source");
    const size_t items = write_head(stream, &lattice, false, 4 * sources);
    for (size_t s = 0; s < sources; s++) {
        giem_complex *values = giem_read_fields(fields, s, part);
        if (clear_unknown(values + sites.lattice.first * GIEM_FIELDS, items * GIEM_FIELDS))
            giem_warn(GIEM_IN(fields->path),
                      "some fields of source %s are nan, which VTK cannot read; they are written as 0", names[s]);
        for (size_t array = 0; array < 4; array++) {
            write_array_name(stream, array < 2 ? "E" : "H", names[s], array % 2, items);
            for (size_t n = 0, index[3]; n < items; n++) {
                indices_of(&lattice, false, n, index);
                const size_t site = sites.lattice.first + index[0] + index[1] * stride[1] + index[2] * stride[2];
                write_vector(stream, &values[site * GIEM_FIELDS + array / 2 * 3],
                             array % 2 ? (conjugate ? 1 : -1) * GIEM_I : 1);
            }
        }
        free(values);
    }
    giem_free_strings(names, sources);
    for (size_t axis = 0; axis < 3; axis++) free(lattice.position[axis]);
    giem_sites_free(&sites);
}

/* VTK's reader of text takes no nan. */
void giem_write_vtk_inverted(FILE *stream, const struct giem_stored_model *model, const struct giem_range cells[2])
{
    static const char *const names[] = {"resistivity", "sensitivity"};
    const struct giem_cube *mesh = &model->resistivity;
    const double *const values[] = {mesh->conductivity, model->sensitivity};
    const struct lattice lattice = {{cells[0].count + 1, cells[1].count + 1, mesh->cells[2] + 1},
                                    {mesh->edge[0] + cells[0].first, mesh->edge[1] + cells[1].first, mesh->edge[2]},
                                    NULL};
    const size_t arrays = model->sensitivity ? 2 : 1, items = write_head(stream, &lattice, true, arrays);
    for (size_t array = 0; array < arrays; array++) {
        fprintf(stream, "%s 1 %zu double\n", names[array], items);
        for (size_t n = 0; n < items; n++) {
            size_t index[3];
            indices_of(&lattice, true, n, index);
            const double *cell = giem_cube_at(mesh, cells[0].first + index[0], cells[1].first + index[1], index[2]);
            const double value = values[array][cell - mesh->conductivity];
            fprintf(stream, "%.9g\n", isnan(value) ? -1 : value);
        }
    }
}
