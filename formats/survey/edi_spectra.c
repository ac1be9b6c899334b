/* The responses in an EDI file's >=SPECTRASECT, from the cross powers of its channels. */
#include <strings.h>

#include "formats/survey/edi_blocks.h"
#include "support/memory.h"

enum { MOST_CHANNELS = 64 };
enum channel { EX, EY, HZ, HX, HY, RX, RY, CHANNELS };

#define ABSENT SIZE_MAX

struct spectra {
    size_t count;
    size_t place[CHANNELS]; /* of each channel among those of the matrix */
    const struct giem_edi_entry *matrix;
};

/* A second Hx or Hy is the remote reference. Without one, the site's own H is the reference. */
static void add_channel(struct spectra *spectra, const char *type, size_t place)
{
    static const struct {
        const char *type;
        enum channel first, second;
    } types[] = {{"EX", EX, EX}, {"EY", EY, EY},  {"HZ", HZ, HZ},  {"HX", HX, RX},   {"HY", HY, RY},  {"RX", RX, RX},
                 {"RY", RY, RY}, {"RHX", RX, RX}, {"RHY", RY, RY}, {"RRHX", RX, RX}, {"RRHY", RY, RY}};
    for (size_t t = 0; t < GIEM_COUNT(types); t++) {
        if (strcasecmp(type, types[t].type) != 0) continue;
        const enum channel channel = spectra->place[types[t].first] == ABSENT ? types[t].first : types[t].second;
        if (spectra->place[channel] == ABSENT) spectra->place[channel] = place;
    }
}

static struct spectra channels_of(const struct giem_edi_site *site, const struct giem_edi_block *heading)
{
    const struct giem_edi_numbers ids = giem_edi_numbers_of(heading, NAN);
    struct spectra spectra = {.count =
                                  giem_whole_number((double)ids.count, MOST_CHANNELS,
                                                    "the number of channels that the spectra list", heading->place)};
    for (size_t c = 0; c < CHANNELS; c++) spectra.place[c] = ABSENT;
    for (size_t c = 0; c < ids.count; c++) {
        const struct giem_edi_block *measurement = giem_edi_measurement(site, ids.entry[c].value);
        if (!measurement)
            giem_refuse((struct giem_place){heading->place.file, ids.entry[c].line},
                        "the spectra's channel %.10g is the ID of no >HMEAS or >EMEAS", ids.entry[c].value);
        add_channel(&spectra, giem_edi_word(measurement, "CHTYPE").text, c);
    }
    free(ids.entry);
    if (spectra.place[HX] == ABSENT || spectra.place[HY] == ABSENT)
        giem_refuse(heading->place, "the spectra need the channels HX and HY");
    if (spectra.place[RX] == ABSENT || spectra.place[RY] == ABSENT) {
        spectra.place[RX] = spectra.place[HX];
        spectra.place[RY] = spectra.place[HY];
    }
    return spectra;
}

/* The mean of a times the conjugate of b. The matrix has the real parts under its diagonal, and the imaginary ones over
 * it. */
static giem_complex power_of(const struct spectra *spectra, enum channel a, enum channel b)
{
    const size_t i = spectra->place[a], j = spectra->place[b], low = giem_min(i, j), high = giem_max(i, j);
    const double real = spectra->matrix[high * spectra->count + low].value,
                 imaginary = spectra->matrix[low * spectra->count + high].value;
    if (i == j) return real;
    return real + GIEM_I * (i > j ? imaginary : -imaginary);
}

/* For an output O, the responses are <O R*> inverse(<H R*>). The variance of each is the power of what they leave of O,
 * times the inverse signal power, over the number of averages (Gamble, Goubau and Clarke, 1979). */
static void estimate(const struct spectra *s, enum channel output, double averages,
                     struct giem_measured_element element[2])
{
    static const enum channel local[2] = {HX, HY}, remote[2] = {RX, RY};
    const giem_complex determinant =
        power_of(s, HX, RX) * power_of(s, HY, RY) - power_of(s, HX, RY) * power_of(s, HY, RX);
    const giem_complex inverse[2][2] = {{power_of(s, HY, RY) / determinant, -power_of(s, HX, RY) / determinant},
                                        {-power_of(s, HY, RX) / determinant, power_of(s, HX, RX) / determinant}};
    for (size_t j = 0; j < 2; j++)
        element[j].value = power_of(s, output, RX) * inverse[0][j] + power_of(s, output, RY) * inverse[1][j];
    double left = creal(power_of(s, output, output)), signal[2] = {0, 0};
    for (size_t a = 0; a < 2; a++) {
        left -= 2 * creal(element[a].value * power_of(s, local[a], output));
        for (size_t b = 0; b < 2; b++) {
            left += creal(element[a].value * power_of(s, local[a], local[b]) * conj(element[b].value));
            for (size_t j = 0; j < 2; j++)
                signal[j] += creal(conj(inverse[a][j]) * power_of(s, remote[a], remote[b]) * inverse[b][j]);
        }
    }
    /* The file's few digits may leave less than nothing. */
    for (size_t j = 0; j < 2; j++) element[j].error = left * signal[j] > 0 ? sqrt(left * signal[j] / averages) : NAN;
}

static void record_spectrum(const struct giem_edi_site *site, struct spectra spectra,
                            const struct giem_edi_block *block, struct giem_sensors sensors)
{
    const struct giem_edi_numbers numbers = giem_edi_numbers_of(block, site->empty);
    const double averages = giem_edi_option(block, "AVGT");
    struct giem_measured_element element[GIEM_ELEMENTS] = {0};
    if (numbers.count != spectra.count * spectra.count)
        giem_refuse(block->place, "these spectra have %zu numbers, but %zu channels need %zu", numbers.count,
                    spectra.count, spectra.count * spectra.count);
    spectra.matrix = numbers.entry;
    for (enum channel output = EX; output <= HZ; output++) {
        struct giem_measured_element *pair = element + 2 * (size_t)output;
        const double unit = output == HZ ? 1 : site->ohms;
        if (spectra.place[output] == ABSENT) continue;
        estimate(&spectra, output, averages > 0 ? averages : NAN, pair);
        for (size_t j = 0; j < 2; j++)
            pair[j] = (struct giem_measured_element){true, unit * (site->minus ? conj(pair[j].value) : pair[j].value),
                                                     unit * pair[j].error, sensors, block->place};
    }
    giem_record_elements(site->records, site->site,
                         giem_checked_period(giem_edi_option(block, "FREQ"), true, block->place), element);
    free(numbers.entry);
}

/* Some programs write ROTSPEC=0 for spectra that they have not rotated at all. */
static void doubt_north(const struct giem_edi_site *site, const struct giem_edi_block *block)
{
    const double azimuth = giem_edi_option(giem_edi_find(site->file, "HMEAS"), "AZM");
    if (giem_edi_option(block, "ROTSPEC") == 0 && fabs(azimuth) > 0)
        giem_warn(block->place,
                  "ROTSPEC=0 puts x north, but the first sensor's azimuth is %g degrees; giem goes by ROTSPEC. If the "
                  "spectra are in the sensors' axes, take ROTSPEC out",
                  azimuth);
}

void giem_edi_record_spectra(const struct giem_edi_site *site, struct giem_edi_blocks section)
{
    const struct spectra spectra = channels_of(site, section.block);
    struct giem_sensors laid_out = {{NAN, NAN}, {NAN, NAN}};
    doubt_north(site, giem_edi_find(section, "SPECTRA"));
    for (const struct giem_edi_block *block = section.block; block < section.block + section.count; block++) {
        if (!giem_edi_is(block, "SPECTRA")) continue;
        const double angle = giem_edi_option(block, "ROTSPEC");
        if (isnan(angle) && isnan(laid_out.magnetic[0])) laid_out = giem_edi_sensors(site, section);
        record_spectrum(site, spectra, block, isnan(angle) ? laid_out : giem_sensors_along(angle + site->declination));
    }
}
