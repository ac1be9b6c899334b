#include "fields/fields.h"

#include <string.h>

#include "fields/contact.h"
#include "fields/embedded.h"
#include "fields/fit.h"
#include "fields/scattered.h"
#include "filter/filter.h"
#include "layered/normal.h"
#include "layered/plane_wave.h"
#include "support/memory.h"

struct job {
    struct giem_scattering scattering;
    const struct giem_sites *sites;
    const struct giem_contact *contact;
};

static bool is_on_conductor(const struct job *job, size_t site)
{
    return job->contact[site].on_conductor && job->scattering.anomaly->grid.method == GIEM_BY_MODES;
}

/* In a good conductor the integral is a small difference of large fields, and the linear basis itself is better.
 * The constant basis keeps to the integral, as the paper does. */
static bool takes_coefficients(const struct job *job, size_t site)
{
    return (job->contact[site].inside || is_on_conductor(job, site)) &&
           job->scattering.anomaly->grid.basis != &giem_constant_basis;
}

static bool takes_stencil(const struct job *job, size_t site)
{
    return job->contact[site].touches && !takes_coefficients(job, site);
}

static struct giem_stencil stencil_for_integral(const struct job *job, size_t site)
{
    return giem_stencil_for_integral(&job->scattering.anomaly->grid, &job->contact[site], job->sites->point[site]);
}

static giem_complex *at(const struct job *job, giem_complex *fields, size_t source, size_t site)
{
    return &fields[(source * job->sites->count + site) * GIEM_FIELDS];
}

/* The sites, then the points that some of them interpolate between. */
static double *list_points(const struct job *job, size_t *count)
{
    size_t room = job->sites->count;
    for (size_t n = 0; n < job->sites->count; n++) room += takes_stencil(job, n) ? 4 : 0;
    double(*points)[3] = giem_allocate(room, sizeof *points);
    *count = job->sites->count;
    for (size_t n = 0; n < job->sites->count; n++) {
        for (size_t axis = 0; axis < 3; axis++) points[n][axis] = job->sites->point[n][axis];
        if (!takes_stencil(job, n)) continue;
        const struct giem_stencil stencil = stencil_for_integral(job, n);
        for (size_t c = 0; c < stencil.count; c++, ++*count)
            for (size_t axis = 0; axis < 3; axis++) points[*count][axis] = stencil.point[c][axis];
    }
    return (double *)points;
}

static void add_scattered(const struct job *job, giem_complex *total)
{
    const size_t sources = job->scattering.sources;
    size_t count = 0, centre = job->sites->count;
    double *points = list_points(job, &count);
    giem_complex(*scattered)[GIEM_FIELDS] = giem_allocate(count * sources, sizeof *scattered);
    giem_scattered_fields(&job->scattering, points, count, scattered[0]);
    for (size_t n = 0; n < job->sites->count; n++) {
        struct giem_stencil stencil = {0};
        if (takes_stencil(job, n)) stencil = stencil_for_integral(job, n);
        for (size_t s = 0; s < sources; s++) {
            giem_complex *field = at(job, total, s, n);
            for (size_t f = job->contact[n].touches ? GIEM_HX : GIEM_EX; f < GIEM_FIELDS; f++)
                field[f] += scattered[n * sources + s][f];
            for (size_t c = 0; c < stencil.count; c++)
                for (size_t f = GIEM_EX; f <= GIEM_EZ; f++)
                    field[f] += stencil.weight[c] * scattered[(centre + c) * sources + s][f];
        }
        centre += stencil.count;
    }
    free(scattered);
    free(points);
}

/* Each component follows its own polynomials along itself, and is interpolated across. */
static void take_coefficients(const struct job *job, size_t site, giem_complex *total)
{
    const struct giem_anomaly *anomaly = job->scattering.anomaly;
    const struct giem_grid *grid = &anomaly->grid;
    double point[3] = {job->sites->point[site][0], job->sites->point[site][1], job->sites->point[site][2]};
    if (is_on_conductor(job, site))
        point[2] = giem_centre(grid, 2, job->contact[site].cell[2]); /* and then lift_to_surface */
    for (size_t s = 0; s < job->scattering.sources; s++)
        for (size_t axis = 0; axis < 3; axis++) at(job, total, s, site)[axis] = 0;
    for (size_t f = 0; f < grid->basis->count; f++) {
        const size_t axis = grid->basis->function[f].component, own = job->contact[site].cell[axis];
        const double low = giem_edge(grid, axis, own),
                     shape = giem_legendre(grid->basis->function[f].degree[axis],
                                           (point[axis] - low) / (giem_edge(grid, axis, own + 1) - low));
        const struct giem_stencil stencil =
            giem_stencil_across(grid, &job->contact[site], point, axis, GIEM_AT_CENTRES);
        for (size_t c = 0; c < stencil.count; c++) {
            const struct giem_cell *cell =
                giem_find_cell(anomaly, stencil.cell[c][0], stencil.cell[c][1], stencil.cell[c][2]);
            if (cell)
                for (size_t s = 0; s < job->scattering.sources; s++)
                    at(job, total, s, site)[axis] +=
                        shape * stencil.weight[c] *
                        job->scattering
                            .field[(s * anomaly->count + (size_t)(cell - anomaly->cell)) * grid->basis->count + f];
        }
    }
}

/* From the mean of E down the top cell to its value on the ground. There Ez = 0, so dEx/dz = -i omega mu Hy and
 * dEy/dz = i omega mu Hx; and the second derivative is about i omega mu sigma E. */
static void lift_to_surface(const struct job *job, size_t site, giem_complex field[GIEM_FIELDS])
{
    const struct giem_anomaly *anomaly = job->scattering.anomaly;
    const double thickness = giem_thickness(&anomaly->grid, job->contact[site].cell[2]);
    const giem_complex induction = GIEM_I * giem_omega(anomaly->period) * GIEM_MU0;
    const giem_complex curved = 1 + induction * job->contact[site].conductivity * thickness * thickness / 6;
    field[GIEM_EX] = (field[GIEM_EX] + induction * field[GIEM_HX + 1] * thickness / 2) / curved;
    field[GIEM_EX + 1] = (field[GIEM_EX + 1] - induction * field[GIEM_HX] * thickness / 2) / curved;
    field[GIEM_EZ] = 0;
}

/* In line with an embedded source the coefficients swing from cell to cell, and a fit over several cells evens that
 * out. */
static void smooth_coefficients(const struct job *job, const bool *embedded, giem_complex *total)
{
    const struct giem_anomaly *anomaly = job->scattering.anomaly;
    struct giem_stand *stands = GIEM_NEW(struct giem_stand, job->sites->count);
    size_t count = 0, *site = GIEM_NEW(size_t, job->sites->count);
    for (size_t n = 0; n < job->sites->count; n++) {
        const double *point = job->sites->point[n];
        if (!takes_coefficients(job, n)) continue;
        stands[count] = giem_stand_on(&anomaly->ground, point, giem_ground_at(&anomaly->ground, point));
        site[count++] = n;
    }
    giem_complex *fields = GIEM_NEW(giem_complex, count * GIEM_FIELDS);
    for (size_t s = 0; s < job->scattering.sources; s++) {
        if (!embedded[s]) continue;
        giem_clear(fields, count * GIEM_FIELDS);
        giem_fit_fields(anomaly, &(struct giem_fitting){stands, count, 1,
                                                        job->scattering.field + s * giem_unknowns(anomaly), fields});
        giem_team_sum((double *)fields, 2 * count * GIEM_FIELDS);
        for (size_t n = 0; n < count; n++) {
            const giem_complex *fitted = fields + n * GIEM_FIELDS;
            if (fitted[GIEM_EX] != 0 || fitted[GIEM_EY] != 0)
                memcpy(at(job, total, s, site[n]), fitted, 3 * sizeof *fitted);
        }
    }
    free(fields);
    free(stands);
    free(site);
}

static void warn_of_weak_spots(const struct job *job)
{
    const struct giem_anomaly *anomaly = job->scattering.anomaly;
    size_t n = 0;
    while (n < job->sites->count && !(job->contact[n].inside && takes_stencil(job, n))) n++;
    const double high_contrast = 100;
    if (n < job->sites->count && giem_contrast(anomaly) > high_contrast)
        giem_warn(
            GIEM_NOWHERE,
            "site %s lies inside a body, where the constant basis gives a poor E at this contrast; use the linear one",
            job->sites->name[n]);
}

static void warn_of_contacts(const struct job *job)
{
    size_t count = 0, first = 0;
    for (size_t n = job->sites->count; n-- > 0;) {
        if (!giem_is_on_contact(&job->scattering.anomaly->grid, &job->contact[n], job->sites->point[n])) continue;
        count++;
        first = n;
    }
    if (count)
        giem_warn(GIEM_NOWHERE,
                  "%zu site(s), first %s, lie exactly on a contact, where E jumps; giem gives the E of one side, and "
                  "other programs may give the mean of both. Move them to the side that you mean",
                  count, job->sites->name[first]);
}

void giem_warn_of_sites(const struct giem_anomaly *anomaly, const struct giem_sites *sites)
{
    struct giem_contact *contact = giem_find_contacts(anomaly, sites->point[0], sites->count);
    const struct job job = {.scattering.anomaly = anomaly, .sites = sites, .contact = contact};
    warn_of_weak_spots(&job);
    warn_of_contacts(&job);
    free(contact);
}

struct giem_solved giem_solved_block(const struct giem_anomaly *anomaly, const struct giem_source *sources,
                                     size_t count, const giem_complex *field)
{
    const size_t unknowns = giem_unknowns(anomaly);
    const double step = sources[0].type == GIEM_PLANE_WAVE ? GIEM_FILTER_STEP : GIEM_FINE_FILTER_STEP;
    struct giem_solved solved = {{anomaly, field, count, step, NULL}, sources, GIEM_NEW(bool, count)};
    for (size_t s = 0; s < count; s++) {
        solved.embedded[s] = giem_is_embedded(anomaly, &sources[s]);
        if (!solved.embedded[s]) continue;
        if (!solved.scattering.imposed) solved.scattering.imposed = GIEM_NEW(giem_complex, count * unknowns);
        giem_embed_source(anomaly, &sources[s], solved.scattering.imposed + s * unknowns);
    }
    return solved;
}

void giem_solved_free(struct giem_solved *solved)
{
    free(solved->scattering.imposed);
    free(solved->embedded);
}

void giem_incident_fields(const struct giem_solved *solved, size_t source, const double *points, size_t count,
                          giem_complex *fields)
{
    const struct giem_anomaly *anomaly = solved->scattering.anomaly;
    const struct giem_source *own = &solved->sources[source];
    if (solved->embedded[source]) {
        giem_clear(fields, count * GIEM_FIELDS);
        return;
    }
    giem_normal_fields(&anomaly->layers, anomaly->period, own, points, count, fields);
    const giem_complex gain = own->type == GIEM_PLANE_WAVE ? giem_plane_wave_gain(anomaly) : 1;
    for (size_t i = 0; i < count * GIEM_FIELDS; i++) fields[i] *= gain;
}

/* The charges of a wire that rises through the air cancel beyond what can be computed. */
static void blank_unknown(const struct job *job, const struct giem_source *sources,
                          const struct giem_site_fields *fields)
{
    const double surface = job->scattering.anomaly->layers.top[0];
    for (size_t s = 0; s < job->scattering.sources; s++) {
        if (!giem_slopes_in_air(&sources[s], surface)) continue;
        for (size_t n = 0; n < job->sites->count; n++)
            if (job->sites->point[n][2] < surface)
                for (size_t f = GIEM_EX; f <= GIEM_EZ; f++)
                    at(job, fields->normal, s, n)[f] = at(job, fields->total, s, n)[f] = NAN * (1 + GIEM_I);
    }
}

struct giem_site_fields giem_fields_at(const struct giem_solved *solved, const struct giem_sites *sites)
{
    const struct giem_anomaly *anomaly = solved->scattering.anomaly;
    const size_t count = solved->scattering.sources, values = count * sites->count * GIEM_FIELDS;
    struct giem_contact *contact = giem_find_contacts(anomaly, sites->point[0], sites->count);
    const struct job job = {solved->scattering, sites, contact};
    const struct giem_range own = giem_own_share(sites->count);
    const double *points = (const double *)(sites->point + own.first);
    struct giem_site_fields fields = {GIEM_NEW(giem_complex, values), GIEM_NEW(giem_complex, values)};
    for (size_t s = 0; s < count; s++) {
        giem_complex *normal = at(&job, fields.normal, s, own.first), *total = at(&job, fields.total, s, own.first);
        giem_incident_fields(solved, s, points, own.count, total);
        if (giem_has_ground(&anomaly->ground)) continue;
        if (!solved->embedded[s] && anomaly->grid.host.count == 0)
            memcpy(normal, total, own.count * GIEM_FIELDS * sizeof *total);
        else giem_normal_fields(&anomaly->described, anomaly->period, &solved->sources[s], points, own.count, normal);
    }
    add_scattered(&job, fields.total);
    for (size_t n = 0; n < sites->count; n++)
        if (takes_coefficients(&job, n)) take_coefficients(&job, n, fields.total);
    giem_team_sum((double *)fields.normal, 2 * values);
    giem_team_sum((double *)fields.total, 2 * values);
    for (size_t n = 0; n < sites->count; n++)
        if (takes_coefficients(&job, n) && is_on_conductor(&job, n))
            for (size_t s = 0; s < count; s++) lift_to_surface(&job, n, at(&job, fields.total, s, n));
    if (solved->scattering.imposed) smooth_coefficients(&job, solved->embedded, fields.total);
    blank_unknown(&job, solved->sources, &fields);
    free(contact);
    return fields;
}

void giem_site_fields_free(struct giem_site_fields *fields)
{
    free(fields->normal);
    free(fields->total);
}

struct giem_cost giem_fields_cost(const struct giem_fields_load *load)
{
    /* The normal, the total and the scattered fields; each thread has its own share of the last too. */
    enum { COPIES = 3, BYTES_ON_DISK = 400 };
    const struct giem_cost scattered = giem_scattered_cost(load->grid, load->at_once, load->threads);
    const double values = (double)(load->sites * load->at_once * GIEM_FIELDS * sizeof(giem_complex));
    return (struct giem_cost){.memory = scattered.memory + (double)(load->ranks * (COPIES + load->threads)) * values,
                              .disk = (double)(load->sites * load->sources) * BYTES_ON_DISK,
                              .flops = scattered.flops * (double)load->sources / (double)load->at_once};
}
