/* The responses in an EDI file's >=MTSECT. */
#include <string.h>
#include <strings.h>

#include "formats/survey/edi_blocks.h"
#include "support/memory.h"

struct section {
    const struct giem_edi_site *site;
    struct giem_edi_blocks blocks;
    struct giem_edi_numbers *numbers; /* of each block, once it is wanted */
    const struct giem_edi_numbers *frequencies;
    bool has_sensors;
    struct giem_sensors sensors;
};

/* A block with its numbers; both are NULL where there is none. */
struct column {
    const struct giem_edi_block *block;
    const struct giem_edi_numbers *numbers;
};

static void read_block(const struct section *section, size_t b)
{
    const struct giem_edi_block *block = &section->blocks.block[b];
    const size_t count = (section->numbers[b] = giem_edi_numbers_of(block, section->site->empty)).count;
    if (count && section->frequencies && count != section->frequencies->count)
        giem_refuse(block->place, "this block has %zu numbers, for %zu frequencies", count,
                    section->frequencies->count);
    const struct giem_edi_block *second = giem_edi_find(
        (struct giem_edi_blocks){section->blocks.count - b - 1, section->blocks.block + b + 1}, block->title);
    if (count && second)
        giem_warn(second->place, "this is a second >%s in one section, and is left out", second->title);
}

static struct column find(const struct section *section, const char *stem, const char *ending)
{
    char title[2 * GIEM_LONGEST_NAME];
    snprintf(title, sizeof title, "%s%s", stem, ending);
    for (size_t b = 0; b < section->blocks.count; b++) {
        if (!giem_edi_is(&section->blocks.block[b], title)) continue;
        if (section->numbers[b].count == 0) read_block(section, b);
        if (section->numbers[b].count) return (struct column){&section->blocks.block[b], &section->numbers[b]};
    }
    return (struct column){NULL, NULL};
}

static double value_of(struct column column, size_t f) { return column.block ? column.numbers->entry[f].value : NAN; }

static struct giem_place place_of(struct column column, size_t f)
{
    return (struct giem_place){column.block->place.file, column.numbers->entry[f].line};
}

/* What tells the axes of one block of data: an angle, or else a block of angles, or else the sensors. */
struct axes {
    double angle;
    struct column angles;
};

static struct axes axes_of(const struct section *section, const struct giem_edi_block *data, const char *usual)
{
    struct giem_edi_value name = giem_edi_word(data, "ROT");
    struct axes axes = {strcasecmp(name.text, "NORTH") == 0 ? 0 : giem_edi_option(data, "ROT"), {NULL, NULL}};
    if (!isnan(axes.angle) || strcasecmp(name.text, "NONE") == 0) return axes;
    name.text[strcspn(name.text, ".")] = '\0';
    const char *const names[] = {*name.text ? name.text : usual, usual, "ZROT"};
    for (size_t i = 0; i < GIEM_COUNT(names) && !axes.angles.block; i++) axes.angles = find(section, names[i], "");
    if (*name.text && !axes.angles.block && !strcasestr(name.text, "ROT"))
        giem_refuse(name.place, "ROT must be an angle, NORTH, NONE or the name of a block of angles, not '%.40s'",
                    name.text);
    return axes;
}

static struct giem_sensors sensors_at(struct section *section, struct axes axes, size_t f)
{
    const double angle = isnan(axes.angle) ? value_of(axes.angles, f) : axes.angle;
    if (!isnan(angle)) return giem_sensors_along(angle + section->site->declination);
    if (!section->has_sensors) section->sensors = giem_edi_sensors(section->site, section->blocks);
    section->has_sensors = true;
    return section->sensors;
}

static double period_at(const struct section *section, size_t f)
{
    const struct giem_edi_entry frequency = section->frequencies->entry[f];
    return giem_checked_period(frequency.value, true,
                               (struct giem_place){section->blocks.block->place.file, frequency.line});
}

struct errors {
    struct column column;
    bool squared;
};

static struct errors errors_of(const struct section *section, const char *stem, const char *part)
{
    char ending[16];
    snprintf(ending, sizeof ending, "%sVAR", part);
    const struct column variance = find(section, stem, ending);
    snprintf(ending, sizeof ending, "%sERR", part);
    return variance.block ? (struct errors){variance, true} : (struct errors){find(section, stem, ending), false};
}

static double error_at(struct errors errors, size_t f)
{
    return errors.squared ? giem_root_of_variance(value_of(errors.column, f)) : value_of(errors.column, f);
}

static bool is_all_zero(struct column column)
{
    for (size_t f = 0; f < column.numbers->count; f++)
        if (value_of(column, f) != 0) return false;
    return true;
}

/* The blocks of one complex element. Its errors are those of the whole, of the real and of the imaginary part. */
struct element_blocks {
    struct column real, imaginary;
    struct errors errors[3], of_phase;
    struct axes axes;
};

static struct element_blocks blocks_of_element(const struct section *section, size_t element)
{
    static const char *const stems[GIEM_ELEMENTS] = {"ZXX", "ZXY", "ZYX", "ZYY", "TX", "TY"},
                             *const phases[GIEM_OF_IMPEDANCE] = {"PHSXX", "PHSXY", "PHSYX", "PHSYY"},
                             *const parts[3] = {"", "R", "I"};
    const char *stem = stems[element];
    const bool is_tipper = element >= GIEM_OF_IMPEDANCE;
    struct element_blocks own = {.real = find(section, stem, "R"), .imaginary = find(section, stem, "I")};
    if (!own.real.block && !own.imaginary.block) return own;
    if (!own.real.block || !own.imaginary.block)
        giem_refuse(own.real.block ? own.real.block->place : own.imaginary.block->place,
                    "%s needs both its real and its imaginary block", stem);
    bool has_errors = false;
    for (size_t part = 0; part < GIEM_COUNT(parts); part++) {
        const struct errors errors = errors_of(section, stem, parts[part]);
        /* Many programs write zeros where they have made no estimate for the tipper. */
        if (!errors.column.block || (is_tipper && is_all_zero(errors.column))) continue;
        own.errors[part] = errors;
        has_errors = true;
    }
    if (!has_errors && !is_tipper) own.of_phase = errors_of(section, phases[element], "");
    own.axes = axes_of(section, own.real.block, is_tipper ? "TROT" : "ZROT");
    return own;
}

/* Both parts get the largest of the errors that are given, or a negative one, to be refused. */
static struct giem_measured_element element_at(struct section *section, const struct element_blocks *own, double unit,
                                               size_t f)
{
    if (!own->real.block) return (struct giem_measured_element){0};
    const double imaginary = section->site->minus ? -value_of(own->imaginary, f) : value_of(own->imaginary, f);
    struct giem_measured_element element = {true, unit * (value_of(own->real, f) + GIEM_I * imaginary), NAN,
                                            sensors_at(section, own->axes, f), place_of(own->real, f)};
    if (error_at(own->of_phase, f) > 0) element.error = error_at(own->of_phase, f) * GIEM_DEGREE * cabs(element.value);
    for (size_t part = 0; part < GIEM_COUNT(own->errors) && !(element.error < 0); part++) {
        const double error = unit * error_at(own->errors[part], f);
        if (isnan(error) || (error >= 0 && error <= element.error)) continue;
        element.error = error;
        element.place = place_of(own->errors[part].column, f);
    }
    return element;
}

/* Returns whether the section has an impedance. */
static bool record_elements(struct section *section)
{
    struct element_blocks blocks[GIEM_ELEMENTS];
    bool has_impedance = false;
    for (size_t e = 0; e < GIEM_ELEMENTS; e++) blocks[e] = blocks_of_element(section, e);
    for (size_t f = 0; f < section->frequencies->count; f++) {
        struct giem_measured_element element[GIEM_ELEMENTS];
        for (size_t e = 0; e < GIEM_ELEMENTS; e++) {
            element[e] = element_at(section, &blocks[e], e < GIEM_OF_IMPEDANCE ? section->site->ohms : 1, f);
            has_impedance = has_impedance || (e < GIEM_OF_IMPEDANCE && cabs(element[e].value) > 0);
        }
        giem_record_elements(section->site->records, section->site->site, period_at(section, f), element);
    }
    return has_impedance;
}

static void record_real(struct section *section, const char *stem, size_t measure)
{
    const struct column values = find(section, stem, "");
    if (!values.block) return;
    const struct errors errors = errors_of(section, stem, "");
    const struct axes axes = axes_of(section, values.block, "RHOROT");
    for (size_t f = 0; f < values.numbers->count; f++) {
        const struct giem_sensors sensors = sensors_at(section, axes, f);
        const double value =
            giem_is_phase(measure) && section->site->minus ? -value_of(values, f) : value_of(values, f);
        if (!giem_share_axes(&sensors))
            giem_refuse(values.block->place, "the sensors' azimuths are not one right-angled pair of axes, and "
                                             "resistivities and phases cannot be turned; give the impedance");
        giem_record(section->site->records,
                    (struct giem_record){.site = section->site->site,
                                         .measure = measure,
                                         .period = period_at(section, f),
                                         .rotation = sensors.magnetic[0],
                                         .value = value == 0 ? NAN : value,
                                         .error = error_at(errors, f),
                                         .raw = true,
                                         .from_north = true},
                    place_of(errors.column.block ? errors.column : values, f));
    }
}

void giem_edi_record_section(const struct giem_edi_site *site, struct giem_edi_blocks section)
{
    static const char *const reals[] = {"RHOXY", "PHSXY", "RHOYX", "PHSYX"};
    struct section own = {.site = site, .blocks = section, .numbers = GIEM_NEW(struct giem_edi_numbers, section.count)};
    own.frequencies = find(&own, "FREQ", "").numbers;
    if (own.frequencies && !record_elements(&own))
        for (size_t r = 0; r < GIEM_COUNT(reals); r++) record_real(&own, reals[r], GIEM_RHO_AND_PHASE + r);
    if (giem_edi_find(section, "TIPMAG") && !giem_edi_find(section, "TXR"))
        giem_warn(giem_edi_find(section, "TIPMAG")->place, "the tipper's size alone is left out; giem needs >TXR.EXP");
    for (size_t b = 0; b < section.count; b++) free(own.numbers[b].entry);
    free(own.numbers);
}
