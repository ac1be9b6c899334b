/* The directions of an EDI file's sensors. */
#include <strings.h>

#include "formats/survey/edi_blocks.h"

/* Degrees: the ends of an E line, rounded to a metre, give its direction this well. */
#define ROUNDING_OF_ENDS 1.0

static bool is_measurement(const struct giem_edi_block *block)
{
    return giem_edi_is(block, "HMEAS") || giem_edi_is(block, "EMEAS");
}

const struct giem_edi_block *giem_edi_measurement(const struct giem_edi_site *site, double id)
{
    for (const struct giem_edi_block *block = site->file.block; block < site->file.block + site->file.count; block++)
        if (is_measurement(block) && giem_edi_option(block, "ID") == id) return block;
    return NULL;
}

/* The one that the section names, or else the first of its type. NULL where there is none. */
static const struct giem_edi_block *channel_of(const struct giem_edi_site *site, const struct giem_edi_block *heading,
                                               const char *type)
{
    const double id = giem_edi_option(heading, type);
    const struct giem_edi_block *first = NULL;
    for (const struct giem_edi_block *block = site->file.block; block < site->file.block + site->file.count; block++) {
        if (!is_measurement(block) || strcasecmp(giem_edi_word(block, "CHTYPE").text, type) != 0) continue;
        if (giem_edi_option(block, "ID") == id) return block;
        if (!first) first = block;
    }
    return first;
}

/* nan where the ends are not given, or are one point. */
static double direction_of_line(const struct giem_edi_block *line)
{
    const double north = giem_edi_option(line, "X2") - giem_edi_option(line, "X"),
                 east = giem_edi_option(line, "Y2") - giem_edi_option(line, "Y");
    return hypot(north, east) > 0 ? atan2(east, north) / GIEM_DEGREE : NAN;
}

struct giem_sensors giem_edi_sensors(const struct giem_edi_site *site, struct giem_edi_blocks section)
{
    const struct giem_edi_block *heading = section.block;
    const struct giem_edi_block *magnetic[2] = {channel_of(site, heading, "HX"), channel_of(site, heading, "HY")},
                                *electric[2] = {channel_of(site, heading, "EX"), channel_of(site, heading, "EY")};
    struct giem_sensors sensors;
    for (size_t i = 0; i < 2; i++) {
        sensors.magnetic[i] = giem_edi_option(magnetic[i], "AZM");
        sensors.electric[i] = giem_edi_option(electric[i], "AZM");
    }
    const bool unfilled = sensors.electric[0] == 0 && sensors.electric[1] == 0;
    const struct giem_edi_block *by_ends = NULL;
    for (size_t i = 0; i < 2; i++) {
        if (!unfilled && !isnan(sensors.electric[i])) continue;
        sensors.electric[i] = direction_of_line(electric[i]);
        if (!isnan(sensors.electric[i])) by_ends = electric[i];
    }
    sensors = giem_settle_sensors(sensors, magnetic[1] ? magnetic[1]->place : heading->place);
    /* Some programs write the ends as if the sensors lay north and east. */
    if (by_ends && fmax(fabs(remainder(sensors.electric[0] - sensors.magnetic[0], 360)),
                        fabs(remainder(sensors.electric[1] - sensors.magnetic[1], 360))) > ROUNDING_OF_ENDS)
        giem_warn(by_ends->place,
                  "by their ends the E lines lie at %.4g and %.4g degrees, and the H sensors at %.4g and %.4g; giem "
                  "takes them so. If that is wrong, give each >EMEAS its AZM",
                  sensors.electric[0], sensors.electric[1], sensors.magnetic[0], sensors.magnetic[1]);
    for (size_t i = 0; i < 2; i++) {
        sensors.magnetic[i] += site->declination;
        sensors.electric[i] += site->declination;
    }
    return sensors;
}
