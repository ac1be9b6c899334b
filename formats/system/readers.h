/* The readers of system files, and what they share. */
#ifndef GIEM_FORMATS_SYSTEM_READERS_H
#define GIEM_FORMATS_SYSTEM_READERS_H

#include "formats/system/system.h"

void giem_read_stm(struct giem_instrument *instrument, struct giem_text *text, size_t channel);
void giem_read_gex(struct giem_instrument *instrument, struct giem_text *text, size_t channel);
void giem_read_usf(struct giem_instrument *instrument, struct giem_text *text, size_t channel);

/* "key = value", or a line that is only a value. The texts lie in the file's own. */
struct giem_setting {
    const char *section, *key;
    char *value;
    struct giem_place place;
};

struct giem_setting_list {
    size_t count;
    struct giem_setting *setting;
};

void giem_add_setting(struct giem_setting_list *list, struct giem_setting setting);
/* In any letter case. The first gives NULL where the second refuses, and both refuse a key that is given twice. */
const struct giem_setting *giem_find_setting(const struct giem_setting_list *list, const char *section,
                                             const char *key);
const struct giem_setting *giem_need_setting(const struct giem_setting_list *list, const char *section, const char *key,
                                             struct giem_place otherwise);

/* Parted by blanks or commas. Refuses fewer than the least and more than the most, and returns how many there are. */
size_t giem_numbers_of(const struct giem_setting *setting, size_t least, size_t most, double *values);
/* Of a setting that may be NULL. */
double giem_number_or(const struct giem_setting *setting, double otherwise);

/* Refuses a channel that the file lacks. For 0 it returns 1. */
size_t giem_choose_channel(size_t wanted, size_t channels, const char *path);

#endif
