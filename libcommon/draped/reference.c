#include "draped/reference.h"

#include "draped/equation.h"
#include "layered/normal.h"
#include "support/memory.h"

/* The grid's error is a part of the field. Where the field is under this part of the layers', so is the correction. */
#define LIKE_LAYERS 0.5

/* A permittivity carries the imaginary part, which is nearly the same along each axis. */
static struct giem_material material_of(const giem_complex sigma[3], double period)
{
    return (struct giem_material){.conductivity = {creal(sigma[0]), creal(sigma[0]), creal(sigma[2])},
                                  .permittivity = cimag(sigma[0]) / (giem_omega(period) * GIEM_EPSILON0)};
}

struct giem_reference giem_reference_at(const struct giem_elements *e, const struct giem_spot *spot, double period)
{
    const size_t nz = e->grid->cells[2];
    struct giem_cell *cell = giem_duplicate(
        e->cell + giem_element_number(e, (const size_t[3]){spot->cell[0], spot->cell[1], 0}), nz, sizeof *cell);
    struct giem_reference r = {
        {.grid = e->grid, .ground = e->ground, .layered = true, .depth = GIEM_NEW(double, nz + 1), .cell = cell},
        {0, GIEM_NEW(double, nz), GIEM_NEW(struct giem_material, nz)},
        period};
    for (size_t k = 0; k <= nz; k++) r.elements.depth[k] = giem_plane_depth_at(e, spot, k);
    for (size_t k = giem_air_layers_of(e->grid); k < nz; k++) {
        cell[k].sigma[0] = (cell[k].sigma[0] + cell[k].sigma[1]) / 2;
        const struct giem_material material = material_of(cell[k].sigma, period);
        giem_conductivity(&material, period, cell[k].sigma);
        if (r.layers.count && giem_same_material(&material, &r.layers.material[r.layers.count - 1])) continue;
        r.layers.top[r.layers.count] = r.elements.depth[k];
        r.layers.material[r.layers.count++] = material;
    }
    return r;
}

void giem_reference_free(struct giem_reference *r)
{
    free((void *)r->elements.cell);
    giem_elements_free(&r->elements);
    giem_layers_free(&r->layers);
}

static struct giem_host_column column_of(const struct giem_reference *r, const struct giem_yee *yee)
{
    const size_t nz = yee->nz;
    const struct giem_host_column column = {nz, yee->width[2], GIEM_NEW(giem_complex, nz), GIEM_NEW(giem_complex, nz)};
    giem_complex above = 0;
    for (size_t k = 0; k < nz; k++) {
        const giem_complex *sigma = r->elements.cell[k].sigma, induction = -giem_zeta(r->period);
        const giem_complex half = induction * giem_staggered_conductivity(sigma[0]) * yee->width[2][k] / 2;
        column.of_plane[k] = above + half;
        column.of_layer[k] = induction * giem_staggered_conductivity(sigma[2]);
        above = half;
    }
    return column;
}

void giem_radiate_in_reference(const struct giem_reference *r, const struct giem_axis_modes modes[2], giem_lanes *field)
{
    struct giem_grid flat = *r->elements.grid;
    flat.edge[2] = r->elements.depth;
    struct giem_yee yee = giem_yee_of(&flat);
    struct giem_staggered_spectra spectra = {.modes = {modes[0], modes[1]}, .column = column_of(r, &yee)};
    giem_find_pivots(&spectra);
    struct giem_radiator *radiator = giem_radiator_plan(&yee, &spectra, r->period);
    giem_radiate_field(radiator, &flat, field);
    giem_radiator_free(radiator);
    free(spectra.pivots);
    free(spectra.column.of_plane);
    free(spectra.column.of_layer);
    giem_yee_free(&yee);
}

void giem_exact_in_reference(const struct giem_reference *r, const struct giem_laid_source *laid,
                             const struct giem_spot *spots, size_t count, giem_complex *fields)
{
    struct giem_source source = giem_source_on_grid(&r->elements, laid);
    double(*point)[3] = giem_allocate(count, sizeof *point);
    for (size_t n = 0; n < count; n++) giem_point_of_spot(&r->elements, &spots[n], point[n]);
    giem_normal_fields(&r->layers, r->period, &source, point[0], count, fields);
    if (giem_slopes_in_air(&source, r->layers.top[0]))
        for (size_t n = 0; n < count; n++)
            if (point[n][2] < r->layers.top[0]) fields[n * GIEM_FIELDS] = NAN;
    free(source.point);
    free(point);
}

static double size_of(const giem_complex v[3]) { return sqrt(giem_norm2(v[0]) + giem_norm2(v[1]) + giem_norm2(v[2])); }

void giem_correct_fields(struct giem_in_reference readings, const struct giem_turning *turning,
                         giem_complex fields[GIEM_FIELDS])
{
    giem_complex missed[GIEM_FIELDS];
    for (size_t f = 0; f < GIEM_FIELDS; f++) missed[f] = readings.exact[f] - readings.on_grid[f];
    giem_turn_readings(turning, missed);
    for (size_t first = GIEM_EX; first < GIEM_FIELDS; first += 3) {
        if (!isfinite(size_of(missed + first))) continue;
        const double share = fmin(1, size_of(fields + first) / (LIKE_LAYERS * size_of(readings.on_grid + first)));
        for (size_t f = first; f < first + 3; f++) fields[f] += share * missed[f];
    }
}
