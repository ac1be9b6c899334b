/* Finding and making names that differ. */
#ifndef GIEM_FORMATS_TEXT_NAMES_H
#define GIEM_FORMATS_TEXT_NAMES_H

#include <stddef.h>

/* An index of names that the caller keeps. Starts zeroed. */
struct giem_names {
    size_t count, room;
    const char **name;
    size_t *number;
};

/* The number under which the name was first added; `number` itself if it is new. */
size_t giem_names_add(struct giem_names *names, const char *name, size_t number);
size_t giem_names_find(const struct giem_names *names, const char *name); /* SIZE_MAX if absent */
void giem_names_free(struct giem_names *names);

/* Copies in which '_' stands for each forbidden character and for a leading dot or dash, kept distinct in any letter
 * case. */
char **giem_safe_names(char *const *names, size_t count, const char *forbidden);
void giem_free_strings(char **strings, size_t count);

#endif
