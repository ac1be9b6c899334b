#include "formats/survey/sensors.h"

/* Degrees: two sensors that are nearer to parallel than this cannot give both components. */
#define LEAST_ANGLE 10.0
/* An element with a smaller weight than this adds nothing: the sine of about half a degree. */
#define LEAST_SINE 0.01

static void settle_pair(double azimuth[2], double usual, const char *name, struct giem_place place)
{
    /* Programs write 0 for all that they do not know. */
    if (azimuth[0] == 0 && azimuth[1] == 0) azimuth[0] = azimuth[1] = NAN;
    if (isnan(azimuth[0])) azimuth[0] = isnan(azimuth[1]) ? usual : azimuth[1] - 90;
    if (isnan(azimuth[1])) azimuth[1] = azimuth[0] + 90;
    if (!(fabs(remainder(azimuth[1] - azimuth[0], 180)) >= LEAST_ANGLE))
        giem_refuse(place, "the azimuths of %sx and %sy are %g and %g degrees, so those sensors are nearly parallel",
                    name, name, azimuth[0], azimuth[1]);
}

struct giem_sensors giem_settle_sensors(struct giem_sensors stated, struct giem_place place)
{
    settle_pair(stated.magnetic, 0, "H", place);
    settle_pair(stated.electric, stated.magnetic[0], "E", place);
    return stated;
}

/* Each row is a sensor's unit vector, in the axes of Hx. */
static void directions_of(const double azimuth[2], double axis, double row[2][2])
{
    for (size_t i = 0; i < 2; i++) {
        row[i][0] = cos((azimuth[i] - axis) * GIEM_DEGREE);
        row[i][1] = sin((azimuth[i] - axis) * GIEM_DEGREE);
    }
}

bool giem_share_axes(const struct giem_sensors *sensors)
{
    double u[2][2], v[2][2];
    directions_of(sensors->electric, sensors->magnetic[0], u);
    directions_of(sensors->magnetic, sensors->magnetic[0], v);
    return fmax(fmax(fabs(u[0][1]), fabs(u[1][0])), fabs(v[1][0])) < LEAST_SINE;
}

/* With the E lines' directions as the rows of U and the H sensors' as those of V, a file holds U Z inverse(V), and
 * T inverse(V). These are the weights of its elements in the true one. */
static void find_weights(const struct giem_sensors *sensors, size_t wanted, double weight[GIEM_ELEMENTS])
{
    const size_t row = wanted / 2, column = wanted % 2;
    double u[2][2], v[2][2];
    directions_of(sensors->electric, sensors->magnetic[0], u);
    directions_of(sensors->magnetic, sensors->magnetic[0], v);
    const double determinant = u[0][0] * u[1][1] - u[0][1] * u[1][0];
    const double left[3][3] = {{u[1][1] / determinant, -u[0][1] / determinant, 0},
                               {-u[1][0] / determinant, u[0][0] / determinant, 0},
                               {0, 0, 1}};
    for (size_t e = 0; e < GIEM_ELEMENTS; e++) weight[e] = left[row][e / 2] * v[e % 2][column];
}

/* The errors are taken as independent. Returns whether all that it needs is there. */
static bool combine(const struct giem_measured_element *element, size_t wanted, struct giem_measured_element *sum)
{
    double weight[GIEM_ELEMENTS], variance = 0;
    find_weights(&element[wanted].sensors, wanted, weight);
    *sum = element[wanted];
    sum->value = 0;
    for (size_t e = 0; e < GIEM_ELEMENTS; e++) {
        const bool has_value = element[e].given && element[e].value != 0 && isfinite(cabs(element[e].value));
        const bool is_needed = fabs(weight[e]) >= LEAST_SINE;
        if (!has_value && is_needed) return false;
        if (has_value && fabs(weight[e]) > GIEM_ROUNDING) sum->value += weight[e] * element[e].value;
        if (is_needed) variance += pow(weight[e] * element[e].error, 2);
    }
    sum->error = copysign(sqrt(variance), element[wanted].error);
    return true;
}

void giem_record_elements(struct giem_records *records, size_t site, double period,
                          const struct giem_measured_element element[GIEM_ELEMENTS])
{
    for (size_t e = 0; e < GIEM_ELEMENTS; e++) {
        struct giem_measured_element turned;
        if (!element[e].given) continue;
        if (!combine(element, e, &turned)) {
            const bool had_value = element[e].value != 0 && isfinite(cabs(element[e].value));
            if (had_value && records->unturned.count == 0) records->unturned.first = element[e].place;
            if (had_value) records->unturned.count += 2;
            turned.value = NAN;
        }
        giem_record_complex(records,
                            (struct giem_record){.site = site,
                                                 .measure = GIEM_IMPEDANCE + 2 * e,
                                                 .period = period,
                                                 .rotation = turned.sensors.magnetic[0],
                                                 .error = turned.error,
                                                 .raw = true,
                                                 .from_north = true},
                            turned.value, turned.place);
    }
}
