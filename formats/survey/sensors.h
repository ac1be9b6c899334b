/* A site's impedance and tipper at one period, as its own sensors saw them. */
#ifndef GIEM_FORMATS_SURVEY_SENSORS_H
#define GIEM_FORMATS_SURVEY_SENSORS_H

#include "formats/survey/records.h"

/* Degrees east of true north, of the x and of the y channel. */
struct giem_sensors {
    double magnetic[2], electric[2];
};

static inline struct giem_sensors giem_sensors_along(double degrees)
{
    return (struct giem_sensors){{degrees, degrees + 90}, {degrees, degrees + 90}};
}

/* Fills in the azimuths that a file does not state, which are nan. Refuses two sensors that are nearly parallel. */
struct giem_sensors giem_settle_sensors(struct giem_sensors stated, struct giem_place place);

/* Whether each sensor lies along one of the axes of Hx, either way. */
bool giem_share_axes(const struct giem_sensors *sensors);

/* Zxx, Zxy, Zyx, Zyy, Tx and Ty. */
enum { GIEM_OF_IMPEDANCE = 4, GIEM_ELEMENTS = 6 };

struct giem_measured_element {
    bool given;
    giem_complex value; /* in ohm and exp(+i omega t); nan or 0 where it is masked */
    double error;       /* nan for none */
    struct giem_sensors sensors;
    struct giem_place place;
};

/* Records them in the right-angled axes of their Hx. An element that would need a missing one for that is counted as
 * unturned. */
void giem_record_elements(struct giem_records *records, size_t site, double period,
                          const struct giem_measured_element element[GIEM_ELEMENTS]);

/* With its sign, so that a negative one is still found. */
static inline double giem_root_of_variance(double variance) { return copysign(sqrt(fabs(variance)), variance); }

#endif
