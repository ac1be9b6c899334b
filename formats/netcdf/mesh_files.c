#include "formats/netcdf/mesh_files.h"

#include <string.h>

#include "formats/netcdf/cf.h"
#include "formats/netcdf/data_file.h"
#include "formats/netcdf/survey_files.h"
#include "formats/text/text.h"
#include "support/memory.h"

static const char *const axis_names[3] = {"x", "y", "z"}, *const bounds_names[3] = {"x_bounds", "y_bounds", "z_bounds"};

const struct giem_variable giem_summed_sensitivity = {"sensitivity", GIEM_ON_MESH, "1",
                                                      "root of the sum over the data of (J / error)^2", GIEM_DOUBLE};

void giem_put_mesh(const struct giem_file *file, const struct giem_cube *mesh)
{
    static const char *const meanings[3] = {"north, of the cell's centre", "east, of the cell's centre",
                                            "depth of the cell's centre"};
    static const char *const with_sides[3] = {"x side", "y side", "z side"};
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t cells = mesh->cells[axis];
        double *centre = GIEM_NEW(double, cells), (*bounds)[2] = giem_allocate(cells, sizeof *bounds);
        for (size_t i = 0; i < cells; i++) {
            centre[i] = giem_cube_centre(mesh, axis, i);
            memcpy(bounds[i], mesh->edge[axis] + i, sizeof *bounds);
        }
        giem_add_dimension(file, axis_names[axis], cells);
        giem_put(file, (struct giem_variable){axis_names[axis], axis_names[axis], "m", meanings[axis], GIEM_DOUBLE},
                 centre);
        giem_put_text(file, axis_names[axis], "bounds", bounds_names[axis]);
        giem_put(file,
                 (struct giem_variable){bounds_names[axis], with_sides[axis], "m", "the cell's edges", GIEM_DOUBLE},
                 bounds);
        free(centre);
        free(bounds);
    }
    giem_put_text(file, "z", "positive", "down");
}

struct giem_cube giem_read_mesh(const struct giem_file *file, const char *variable)
{
    struct giem_cube mesh = {0};
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t cells = mesh.cells[axis] = giem_dimension(file, axis_names[axis]);
        double *bounds = mesh.edge[axis] = giem_get(file, bounds_names[axis], GIEM_DOUBLE, 2 * cells);
        for (size_t i = 1; i <= cells; i++) bounds[i] = bounds[2 * i - 1];
    }
    mesh.conductivity = giem_get(file, variable, GIEM_DOUBLE, giem_parameter_count(&mesh));
    return mesh;
}

static void put_if_any(const struct giem_file *file, struct giem_variable variable, const double *values)
{
    if (values) giem_put(file, variable, values);
}

void giem_write_sensitivities(const char *path, const struct giem_sweep *sweep, const struct giem_products *result)
{
    const struct giem_sensing *setup = sweep->setup;
    const struct giem_lineage lineage = {
        .hash = {[GIEM_OF_LAYERS] = giem_hash_layers(&setup->earth->layers),
                 [GIEM_OF_EARTH] = giem_hash_earth(setup->earth),
                 [GIEM_OF_SOURCES] = giem_hash_sources(setup->sources, &setup->settings),
                 [GIEM_OF_SITES] = giem_hash_sites(setup->sites)}};
    struct giem_file file = giem_file_create(path, "sensitivity", "Responses and their sensitivities", &lineage);
    giem_put_mesh(&file, setup->mesh);
    giem_put_sites(&file, setup->sites);
    giem_put_sources(&file, setup->sources);
    giem_put_data(&file, result->data, setup->period, setup->periods, result->observed);
    giem_put(&file, (struct giem_variable){"ln_conductivity", GIEM_ON_MESH, "ln(S/m)", "the parameters", GIEM_DOUBLE},
             sweep->parameters);
    giem_put(&file,
             (struct giem_variable){"response", "datum", NULL, "in ohm, ohm m, degrees, V/m or A/m", GIEM_DOUBLE},
             result->response);
    put_if_any(&file, (struct giem_variable){"response_change", "datum", NULL, "J times the model change", GIEM_DOUBLE},
               result->change);
    put_if_any(&file,
               (struct giem_variable){"gradient", GIEM_ON_MESH, NULL, "J transposed times the residual", GIEM_DOUBLE},
               result->gradient);
    put_if_any(&file,
               (struct giem_variable){"jacobian", "datum " GIEM_ON_MESH, NULL,
                                      "J: the response's derivative by the parameter", GIEM_DOUBLE},
               result->rows);
    put_if_any(&file, giem_summed_sensitivity, result->map);
    giem_file_commit(&file);
}

/* Any shape of the right size serves, but dimensions that are named for the axes must come in the mesh's order. */
static double *read_vector(const char *path, const char *name, size_t count, const char *counted)
{
    static const char *const order[3] = {"y", "x", "z"};
    const struct giem_cf_file file = giem_cf_open(path, GIEM_NOWHERE);
    int variable = 0, rank = 0, dimension[NC_MAX_VAR_DIMS];
    double size = 1;
    if (nc_inq_varid(file.id, name, &variable)) giem_refuse(file.place, "has no variable named %s", name);
    giem_cf_check(&file, nc_inq_var(file.id, variable, NULL, NULL, &rank, dimension, NULL));
    for (int d = 0; d < rank; d++) {
        char axis[GIEM_CF_TEXT];
        size_t length = 0;
        giem_cf_check(&file, nc_inq_dim(file.id, dimension[d], axis, &length));
        if (rank == 3 && giem_is_among(axis, "|x|y|z|") && strcmp(axis, order[d]) != 0)
            giem_refuse(file.place, "the dimensions of %s must be in the order (y, x, z)", name);
        size *= (double)length;
    }
    if (size != (double)count)
        giem_refuse(file.place, "%s has %.0f values, but the case has %zu %s", name, size, count, counted);
    double *values = giem_cf_values(&file, variable, count);
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i])) giem_refuse(file.place, "value %zu of %s is missing or not finite", i + 1, name);
    nc_close(file.id);
    return values;
}

double *giem_read_on_mesh(const char *path, const char *variable, const struct giem_cube *mesh)
{
    return read_vector(path, variable, giem_parameter_count(mesh), "parameters");
}

double *giem_read_on_data(const char *path, const char *variable, const struct giem_data *data)
{
    return read_vector(path, variable, data->count, "data");
}

enum { COLUMNS = sizeof(struct giem_iteration) / sizeof(double) };

void giem_write_state(const char *path, uint64_t hash, const struct giem_course *course, size_t unknowns)
{
    struct giem_file file = giem_file_create(path, "state", "The state of an inversion",
                                             &(struct giem_lineage){.hash[GIEM_OF_EARTH] = hash});
    giem_add_dimension(&file, "unknown", unknowns);
    giem_add_dimension(&file, "iteration", course->iterations);
    giem_add_dimension(&file, "column", COLUMNS);
    giem_put(&file,
             (struct giem_variable){"unknowns", "unknown", "1", "before smoothing: the cells, then any distortion",
                                    GIEM_DOUBLE},
             course->x);
    giem_put(&file,
             (struct giem_variable){"progress", "iteration column", NULL,
                                    "rms, trade_off, roughness, evaluations, seconds, checked", GIEM_DOUBLE},
             course->history);
    giem_put(&file,
             (struct giem_variable){"best_unknowns", "unknown", "1", "those of the model that fits best", GIEM_DOUBLE},
             course->best_x);
    giem_put_numbers(&file, "best_rms", &course->best_rms, 1);
    giem_put_numbers(&file, "curvature", &course->curvature, 1);
    giem_file_commit(&file);
}

struct giem_stored_course giem_read_state(const char *path)
{
    struct giem_file file = giem_file_open_cached(path, "state");
    struct giem_stored_course state = {
        file.lineage.hash[GIEM_OF_EARTH], giem_dimension(&file, "unknown"), {.best_rms = HUGE_VAL}};
    const size_t iterations = giem_dimension(&file, "iteration");
    struct giem_iteration *history = giem_get(&file, "progress", GIEM_DOUBLE, iterations * COLUMNS);
    for (size_t i = 0; i < iterations; i++) giem_course_add(&state.course, history[i]);
    state.course.x = giem_get(&file, "unknowns", GIEM_DOUBLE, state.unknowns);
    if (giem_has_variable(&file, "best_unknowns")) {
        state.course.best_x = giem_get(&file, "best_unknowns", GIEM_DOUBLE, state.unknowns);
        giem_get_numbers(&file, "best_rms", &state.course.best_rms, 1);
    }
    giem_get_numbers(&file, "curvature", &state.course.curvature, 1);
    free(history);
    giem_file_close(&file);
    return state;
}
