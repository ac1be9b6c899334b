#include "tools/fields/writing.h"

#include <string.h>

#include "formats/netcdf/solution_file.h"
#include "model/pairs.h"
#include "support/memory.h"

/* The fields that some of the file's solutions give. */
static struct giem_site_fields fields_from(const struct giem_file *file, struct giem_range solutions,
                                           struct giem_sighting sighting)
{
    giem_complex *field = GIEM_NEW(giem_complex, solutions.count * giem_unknowns(sighting.anomaly));
    if (file) giem_solution_get(file, sighting.anomaly, solutions, field);
    sighting.field = field;
    const struct giem_site_fields fields = giem_scheme_for(&sighting.anomaly->grid)->fields(&sighting);
    free(field);
    return fields;
}

/* The file has six solutions for each site, and they give its fields of all the sources. */
static struct giem_site_fields fields_by_reciprocity(const struct giem_file *file, struct giem_sighting sighting)
{
    const struct giem_sites *all = sighting.sites;
    const size_t values = sighting.count * all->count * GIEM_FIELDS, bytes = sizeof(giem_complex[GIEM_FIELDS]);
    const struct giem_site_fields fields = {GIEM_NEW(giem_complex, values), GIEM_NEW(giem_complex, values)};
    sighting.swapped = true;
    for (size_t n = 0; n < all->count; n++) {
        const struct giem_sites one = {
            .count = 1, .name = all->name + n, .point = all->point + n, .ground = all->ground ? all->ground + n : NULL};
        sighting.sites = &one;
        struct giem_site_fields own = fields_from(file, (struct giem_range){n * GIEM_FIELDS, GIEM_FIELDS}, sighting);
        for (size_t s = 0; s < sighting.count; s++) {
            memcpy(fields.normal + (s * all->count + n) * GIEM_FIELDS, own.normal + s * GIEM_FIELDS, bytes);
            memcpy(fields.total + (s * all->count + n) * GIEM_FIELDS, own.total + s * GIEM_FIELDS, bytes);
        }
        giem_site_fields_free(&own);
    }
    return fields;
}

/* Turns [source][site] into the rows of those sources, in place. A site that lies on its source gets nan. */
static void keep_rows(const struct giem_sighting *sighting, giem_complex *fields)
{
    const struct giem_sites *sites = sighting->sites;
    for (size_t s = 0; s < sighting->count; s++)
        for (size_t n = 0; n < giem_row_count(sites, s); n++) {
            const size_t site = giem_site_of(sites, s, n);
            giem_complex *row = fields + (giem_first_row(sites, s) + n) * GIEM_FIELDS;
            memmove(row, fields + (s * sites->count + site) * GIEM_FIELDS, GIEM_FIELDS * sizeof *row);
            if (giem_is_on_source(&sighting->sources[s], sites->point[site])) giem_make_unknown(row, GIEM_FIELDS);
        }
}

/* They are computed only at the sites that the block's sources are measured at. */
static struct giem_site_fields rows_of_block(const struct giem_fields_job *job, struct giem_range block, bool swapped)
{
    struct giem_sighting sighting = {job->shapes, job->anomaly, job->sources->source + block.first,
                                     block.count, NULL,         job->sites,
                                     false,       job->sources};
    struct giem_sites near = {0};
    if (giem_is_paired(job->sites) && !swapped) {
        size_t source[GIEM_SOURCE_BLOCK];
        for (size_t s = 0; s < block.count; s++) source[s] = block.first + s;
        near = giem_sites_of_sources(job->sites, source, block.count);
        sighting.sites = &near;
    }
    const struct giem_site_fields fields =
        swapped ? fields_by_reciprocity(job->solution, sighting) : fields_from(job->solution, block, sighting);
    keep_rows(&sighting, fields.normal);
    keep_rows(&sighting, fields.total);
    giem_sites_free(&near);
    return fields;
}

static void put_block(const struct giem_fields_job *job, const struct giem_file *file, struct giem_range block,
                      struct giem_site_fields fields)
{
    struct giem_judged *own = GIEM_NEW(struct giem_judged, block.count);
    for (size_t n = 0; n < block.count; n++) {
        const size_t s = block.first + n;
        const size_t skipped = (giem_first_row(job->sites, s) - giem_first_row(job->sites, block.first)) * GIEM_FIELDS;
        own[n] = (struct giem_judged){s,
                                      &job->sources->source[s],
                                      job->sites,
                                      &job->anomaly->ground,
                                      {fields.normal + skipped, fields.total + skipped}};
    }
    const size_t together = own->source->type == GIEM_PLANE_WAVE ? block.count : 1;
    if (job->coarser)
        for (size_t n = 0; n < block.count; n += together) giem_estimates_put(file, job->coarser, &own[n], together);
    for (size_t n = 0; n < block.count; n++) giem_fields_put(file, own[n].number, &own[n].fields);
    free(own);
}

void giem_write_fields(const struct giem_fields_job *job, const char *path)
{
    const struct giem_sources *sources = job->sources;
    const bool swapped = job->solution && giem_has_attribute(job->solution, "swapped");
    size_t at_once = swapped ? sources->count : GIEM_SOURCE_BLOCK;
    if (!job->solution) at_once = 1;
    struct giem_file file = giem_fields_create(path, &job->lineage, sources, job->sites);
    if (job->coarser) giem_estimates_define(&file, job->coarser, sources);
    for (size_t first = 0; first < sources->count; first += at_once) {
        const struct giem_range block = {first, giem_min(at_once, sources->count - first)};
        struct giem_site_fields fields = rows_of_block(job, block, swapped);
        put_block(job, &file, block, fields);
        giem_site_fields_free(&fields);
    }
    giem_file_commit(&file);
}
