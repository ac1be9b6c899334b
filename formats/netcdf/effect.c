#include "formats/netcdf/effect.h"

#include <string.h>

#include "formats/netcdf/estimates.h"
#include "formats/netcdf/inputs.h"
#include "formats/netcdf/rows.h"
#include "formats/netcdf/survey_files.h"
#include "support/memory.h"

static void *read_rows(const struct giem_file *file, const struct giem_effect *effect)
{
    const size_t sources = giem_dimension(file, "source");
    const size_t rows = giem_has_dimension(file, "pair") ? giem_dimension(file, "pair") : sources * effect->sites;
    giem_complex(*row)[GIEM_FIELDS] = giem_allocate(rows, sizeof *row), (*next)[GIEM_FIELDS] = row;
    for (size_t s = 0; s < sources; s++) {
        giem_complex *fields = giem_read_fields_of_grid(file, s, 0); /* whose errors mostly cancel */
        next = mempcpy(next, fields, giem_rows_in_file(file, s) * sizeof *row);
        free(fields);
    }
    if (effect->of_impedance)
        for (size_t n = 0; n < effect->sites; n++) {
            const giem_complex *const here[2] = {row[n], row[effect->sites + n]};
            const struct giem_transfer transfer = giem_transfer_of(here, here);
            memset(row[n], 0, sizeof *row);
            memcpy(row[n], transfer.impedance, sizeof transfer.impedance);
        }
    return row;
}

struct giem_effect giem_read_effect(const char *with, const char *without)
{
    struct giem_file file[2] = {giem_file_open(with, "fields"), giem_file_open(without, "fields")};
    struct giem_lineage survey = file[0].lineage;
    survey.hash[GIEM_OF_LAYERS] = survey.hash[GIEM_OF_GRID] = survey.hash[GIEM_OF_EARTH] = 0;
    giem_require_kin(&file[1], &survey, with);
    struct giem_sources sources = giem_read_sources(&file[0]);
    const bool plane = sources.source[0].type == GIEM_PLANE_WAVE;
    struct giem_effect effect = {
        .of_impedance = plane, .sources = plane ? 1 : sources.count, .sites = giem_dimension(&file[0], "site")};
    effect.with = read_rows(&file[0], &effect);
    effect.without = read_rows(&file[1], &effect);
    giem_sources_free(&sources);
    for (size_t n = 0; n < 2; n++) giem_file_close(&file[n]);
    return effect;
}

void giem_effect_free(struct giem_effect *effect)
{
    free(effect->with);
    free(effect->without);
}

void giem_size_of_effect(const struct giem_effect *effect, const struct giem_effect *other, size_t row, double size[2])
{
    double squared[2][2] = {{0}};
    for (size_t f = 0; f < GIEM_FIELDS; f++) {
        giem_complex difference = effect->without[row][f] - effect->with[row][f];
        if (other) difference -= other->without[row][f] - other->with[row][f];
        double *sums = squared[!effect->of_impedance && f >= GIEM_HX];
        sums[0] += giem_norm2(difference);
        sums[1] += giem_norm2(effect->with[row][f]);
    }
    for (size_t n = 0; n < 2; n++) size[n] = squared[n][0] == 0 ? 0 : sqrt(squared[n][0] / squared[n][1]);
}
