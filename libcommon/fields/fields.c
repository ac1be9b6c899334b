#include "fields/fields.h"

#include <string.h>

#include "fields/contact.h"
#include "fields/embedded.h"
#include "layered/level.h"
#include "support/memory.h"

static void warn_of_weak_spots(const struct giem_anomaly *anomaly, const struct giem_sites *sites,
                               struct giem_contacts contacts)
{
    const double high_contrast = 100;
    size_t c = 0;
    while (c < contacts.count && contacts.contact[c].inside == 0) c++;
    if (c < contacts.count && !giem_has_slopes(anomaly->grid.basis) && giem_contrast(anomaly) > high_contrast)
        giem_warn(
            GIEM_NOWHERE,
            "site %s lies inside a body, where the constant basis gives a poor E at this contrast; use the linear one",
            sites->name[contacts.contact[c].point]);
}

static void warn_of_contacts(const struct giem_grid *grid, const struct giem_sites *sites,
                             struct giem_contacts contacts)
{
    size_t count = 0, first = 0;
    for (size_t c = contacts.count; c-- > 0;) {
        if (!giem_is_on_contact(grid, &contacts.contact[c], sites->point[contacts.contact[c].point])) continue;
        count++;
        first = contacts.contact[c].point;
    }
    if (count)
        giem_warn(GIEM_NOWHERE,
                  "%zu site(s), first %s, lie exactly on a contact, where E jumps; giem gives the E of one side, and "
                  "other programs may give the mean of both. Move them to the side that you mean",
                  count, sites->name[first]);
}

void giem_warn_of_sites(const struct giem_anomaly *anomaly, const struct giem_sites *sites)
{
    const struct giem_contacts contacts = giem_find_contacts(anomaly, sites->point[0], sites->count);
    warn_of_weak_spots(anomaly, sites, contacts);
    warn_of_contacts(&anomaly->grid, sites, contacts);
    free(contacts.contact);
}

/* Collective. In the case's own background the normal field is the incident one, which has been read already. */
static void find_normal(const struct giem_observer *observer, const struct giem_read_values *values,
                        const struct giem_source *source, size_t solution, giem_complex *normal)
{
    const struct giem_sites *sites = observer->observed.sites;
    if (observer->observed.anomaly->grid.host.count || source->in_cells > 0) {
        giem_level_fields(observer->observed.anomaly, source, sites, normal);
        return;
    }
    for (size_t n = 0; n < sites->count; n++) {
        const size_t point = observer->terms.of[GIEM_OF_INCIDENT].first_point[n];
        memcpy(normal + n * GIEM_FIELDS,
               values->of[GIEM_OF_INCIDENT] + (point * observer->width + solution) * GIEM_FIELDS,
               GIEM_FIELDS * sizeof *normal);
    }
    giem_team_sum((double *)normal, 2 * sites->count * GIEM_FIELDS);
}

/* The charges of a wire that rises through the air cancel beyond what can be computed. */
static void blank_unknown(const struct giem_watch *watch, const struct giem_source *source, giem_complex *fields)
{
    const double surface = watch->anomaly->layers.top[0];
    if (!giem_slopes_in_air(source, surface)) return;
    for (size_t n = 0; n < watch->sites->count; n++)
        if (watch->sites->point[n][2] < surface) giem_make_unknown(fields + n * GIEM_FIELDS, 3);
}

struct giem_site_fields giem_fields_at(const struct giem_watch *watch, const struct giem_source *first,
                                       const giem_complex *field)
{
    const size_t sites = watch->sites->count, size = sites * GIEM_FIELDS;
    struct giem_observer observer = giem_observer_of(watch);
    giem_complex *imposed = giem_currents_in_cells(watch->anomaly, first, watch->width);
    struct giem_read_values values =
        giem_take_readings(&observer, &(struct giem_solved){field, imposed, first, watch->width});
    const struct giem_site_fields fields = {GIEM_NEW(giem_complex, watch->width * size),
                                            GIEM_NEW(giem_complex, watch->width * size)};
    giem_add_terms(&observer, &observer.terms, &values, sites, fields.total);
    giem_team_sum((double *)fields.total, 2 * watch->width * size);
    for (size_t s = 0; s < watch->width; s++) {
        find_normal(&observer, &values, &first[s], s, fields.normal + s * size);
        blank_unknown(watch, &first[s], fields.normal + s * size);
        blank_unknown(watch, &first[s], fields.total + s * size);
    }
    giem_read_values_free(&values);
    giem_observer_free(&observer);
    free(imposed);
    return fields;
}

void giem_site_fields_free(struct giem_site_fields *fields)
{
    free(fields->normal);
    free(fields->total);
}

struct giem_cost giem_fields_cost(const struct giem_fields_load *load)
{
    /* The normal, the total, the incident and the scattered fields; each thread has its own share of the last too. */
    enum { COPIES = 4, TERMS_OF_SITE = 24, BYTES_ON_DISK = 400 };
    const struct giem_cost scattered = giem_scattered_cost(load->grid, load->at_once, load->threads);
    const double values = (double)(load->sites * load->at_once * GIEM_FIELDS * sizeof(giem_complex));
    return (struct giem_cost){.memory = scattered.memory + (double)(load->ranks * (COPIES + load->threads)) * values +
                                        (double)(load->ranks * load->sites * TERMS_OF_SITE * sizeof(struct giem_term)),
                              .disk = (double)(load->sites * load->sources) * BYTES_ON_DISK,
                              .flops = scattered.flops * (double)load->sources / (double)load->at_once};
}
