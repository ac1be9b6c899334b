/* The lines of a system file, as keys and their numbers. */
#include <string.h>
#include <strings.h>

#include "formats/system/readers.h"
#include "support/memory.h"

enum { MOST_SETTINGS = 100000 };

void giem_add_setting(struct giem_setting_list *list, struct giem_setting setting)
{
    if (list->count == MOST_SETTINGS)
        giem_refuse(setting.place, "the system has more lines than the limit of %d", MOST_SETTINGS);
    list->setting = giem_grow(list->setting, list->count, sizeof setting);
    list->setting[list->count++] = setting;
}

const struct giem_setting *giem_find_setting(const struct giem_setting_list *list, const char *section, const char *key)
{
    const struct giem_setting *found = NULL;
    for (size_t n = 0; n < list->count; n++) {
        const struct giem_setting *setting = &list->setting[n];
        if (strcasecmp(setting->key, key) != 0 || strcasecmp(setting->section, section) != 0) continue;
        if (found && strcmp(found->value, setting->value) != 0)
            giem_refuse(setting->place, "%s is given twice; the first is on line %zu", key, found->place.line);
        found = setting;
    }
    return found;
}

const struct giem_setting *giem_need_setting(const struct giem_setting_list *list, const char *section, const char *key,
                                             struct giem_place otherwise)
{
    const struct giem_setting *setting = giem_find_setting(list, section, key);
    if (!setting) giem_refuse(otherwise, "%s has no %s; is the file cut short?", section, key);
    return setting;
}

size_t giem_numbers_of(const struct giem_setting *setting, size_t least, size_t most, double *values)
{
    const char *what = *setting->key ? setting->key : setting->section;
    char *copy = giem_format("%s", setting->value), *rest = NULL;
    size_t count = 0;
    for (const char *word = strtok_r(copy, " \t,", &rest); word; word = strtok_r(NULL, " \t,", &rest), count++)
        if (count < most) values[count] = giem_number(word, what, setting->place);
    if (count < least || count > most)
        giem_refuse(setting->place, "%.60s needs %s%zu number(s), and has %zu", what,
                    least == most ? "" : (count < least ? "at least " : "at most "), count < least ? least : most,
                    count);
    free(copy);
    return count;
}

double giem_number_or(const struct giem_setting *setting, double otherwise)
{
    if (setting) giem_numbers_of(setting, 1, 1, &otherwise);
    return otherwise;
}
