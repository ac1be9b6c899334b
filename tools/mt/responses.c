#include "tools/mt/responses.h"

#include <string.h>

#include "formats/netcdf/estimates.h"
#include "formats/netcdf/survey_files.h"
#include "support/memory.h"

/* Of the horizontal H: a component under this is zero but for rounding, and two sources this near to parallel are one.
 */
#define VANISHING_COMPONENT 1e-4

struct chosen {
    size_t count, source[2];
    bool plane_waves;
};

static struct chosen choose_sources(const struct giem_file *file, const char *wanted)
{
    giem_require_all_pairs(file, "an impedance");
    struct giem_sources sources = giem_read_sources(file);
    struct chosen chosen = {wanted ? 0 : sources.count, {0, 1}, sources.source[0].type == GIEM_PLANE_WAVE};
    if (chosen.count > 2)
        giem_refuse(GIEM_IN(file->path),
                    "has %zu controlled sources; an impedance takes one or two, so name them with --sources",
                    sources.count);
    while (wanted) {
        const size_t length = strcspn(wanted, ",");
        size_t s = 0;
        while (s < sources.count &&
               (strlen(sources.source[s].name) != length || strncmp(sources.source[s].name, wanted, length) != 0))
            s++;
        if (s == sources.count) giem_refuse(GIEM_IN(file->path), "has no source '%.*s'", (int)length, wanted);
        if (chosen.count == 2 || (chosen.count == 1 && chosen.source[0] == s))
            giem_refuse(GIEM_NOWHERE, "--sources takes one name, or two different ones");
        chosen.source[chosen.count++] = s;
        wanted = wanted[length] ? wanted + length + 1 : NULL;
    }
    giem_sources_free(&sources);
    return chosen;
}

/* Returns how much the errors of E and H are magnified, or 0 where no Z can be had. */
static double set_scalar(const giem_complex *site, struct giem_transfer *transfer)
{
    const double e = hypot(hypot(cabs(site[GIEM_EX]), cabs(site[GIEM_EY])), cabs(site[GIEM_EZ]));
    const double h = hypot(hypot(cabs(site[GIEM_HX]), cabs(site[GIEM_HY])), cabs(site[GIEM_HZ]));
    const double horizontal = hypot(cabs(site[GIEM_HX]), cabs(site[GIEM_HY]));
    *transfer = giem_scalar_transfer(site);
    /* A survey uses the pair that the source drives more strongly, and the estimate is for that. */
    const size_t row = cabs(site[GIEM_HX]) > cabs(site[GIEM_HY]);
    if (cabs(site[GIEM_HX + row]) < VANISHING_COMPONENT * horizontal)
        transfer->impedance[1 - row][row] = NAN * (1 + GIEM_I);

    return horizontal > VANISHING_COMPONENT * h ? hypot(e / cabs(site[GIEM_EX + row]), h / cabs(site[GIEM_HY - row]))
                                                : 0;
}

static void set_error(struct giem_mt *mt, size_t row, double error)
{
    if (!mt->error) {
        mt->error = GIEM_NEW(double, mt->periods * mt->sites.count);
        for (size_t n = 0; n < mt->periods * mt->sites.count; n++) mt->error[n] = NAN;
    }
    mt->error[row] = error;
}

void giem_add_responses(struct giem_mt *mt, size_t period, const struct giem_file *file, const char *wanted)
{
    const struct giem_sites *sites = &mt->sites;
    const struct chosen chosen = choose_sources(file, wanted);
    const bool is_mt = chosen.plane_waves && chosen.count == 2;
    giem_complex *fields[2];
    double *errors[2];
    for (size_t s = 0; s < 2; s++) {
        const size_t source = chosen.source[giem_min(s, chosen.count - 1)];
        fields[s] = giem_read_fields(file, source, GIEM_TOTAL);
        errors[s] = is_mt ? giem_read_impedance_errors(file) : giem_read_field_errors(file, source, GIEM_TOTAL);
    }
    for (size_t n = 0; n < sites->count; n++) {
        const size_t row = period * sites->count + n, base = sites->base ? sites->base - 1 : n;
        const giem_complex *const here[2] = {fields[0] + n * GIEM_FIELDS, fields[1] + n * GIEM_FIELDS};
        const giem_complex *const at_base[2] = {fields[0] + base * GIEM_FIELDS, fields[1] + base * GIEM_FIELDS};
        double magnified = 1;
        if (chosen.count == 1) magnified = set_scalar(here[0], &mt->transfer[row]);
        else mt->transfer[row] = giem_transfer_of(here, at_base);
        if (chosen.count == 2 && !is_mt)
            magnified = giem_independence(here) > VANISHING_COMPONENT ? M_SQRT2 / giem_independence(here) : 0;
        if (is_mt && !isfinite(cabs(mt->transfer[row].impedance[0][1])))
            giem_warn(GIEM_IN(file->path), "no field reaches site %s at this period, so its response is nan",
                      sites->name[n]);
        if (magnified == 0) {
            giem_warn(GIEM_IN(file->path), "at site %s the %s, so its response is nan", sites->name[n],
                      chosen.count == 1 ? "source has no horizontal H" : "two sources have parallel H");
            const giem_complex unknown = NAN * (1 + GIEM_I);
            mt->transfer[row] = (struct giem_transfer){{{unknown, unknown}, {unknown, unknown}}, {unknown, unknown}};
        } else if (errors[0]) {
            set_error(mt, row, magnified * fmax(errors[0][n], errors[1][n]));
        }
    }
    for (size_t s = 0; s < 2; s++) {
        free(fields[s]);
        free(errors[s]);
    }
}
