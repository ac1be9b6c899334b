#include "formats/text/names.h"

#include <ctype.h>
#include <string.h>

#include "support/hash.h"
#include "support/memory.h"

static size_t slot_of(const struct giem_names *names, const char *name)
{
    size_t slot = giem_hash_text(0, name) & (names->room - 1);
    while (names->name[slot] && strcmp(names->name[slot], name) != 0) slot = (slot + 1) & (names->room - 1);
    return slot;
}

size_t giem_names_find(const struct giem_names *names, const char *name)
{
    const size_t slot = names->count ? slot_of(names, name) : 0;
    return names->count && names->name[slot] ? names->number[slot] : SIZE_MAX;
}

size_t giem_names_add(struct giem_names *names, const char *name, size_t number)
{
    if (2 * names->count >= names->room) {
        struct giem_names old = *names;
        const size_t room = old.room ? 4 * old.room : 64;
        *names = (struct giem_names){0, room, GIEM_NEW(const char *, room), GIEM_NEW(size_t, room)};
        for (size_t i = 0; i < old.room; i++)
            if (old.name[i]) giem_names_add(names, old.name[i], old.number[i]);
        giem_names_free(&old);
    }
    const size_t slot = slot_of(names, name);
    if (names->name[slot]) return names->number[slot];
    names->name[slot] = name;
    names->number[slot] = number;
    names->count++;
    return number;
}

void giem_names_free(struct giem_names *names)
{
    free(names->name);
    free(names->number);
}

static char *folded(const char *name)
{
    char *copy = giem_format("%s", name);
    for (char *c = copy; *c; c++) *c = (char)tolower((unsigned char)*c);
    return copy;
}

char **giem_safe_names(char *const *names, size_t count, const char *forbidden)
{
    char **safe = GIEM_NEW(char *, count), **keys = GIEM_NEW(char *, count);
    struct giem_names taken = {0};
    for (size_t n = 0; n < count; n++) {
        safe[n] = giem_format("%s", names[n]);
        for (char *c = safe[n]; *c; c++)
            if (strchr(forbidden, *c) || (c == safe[n] && strchr(".-", *c))) *c = '_';
        while (giem_names_add(&taken, keys[n] = folded(safe[n]), n) != n) {
            char *longer = giem_format("%s_%zu", safe[n], n + 1);
            free(keys[n]);
            free(safe[n]);
            safe[n] = longer;
        }
    }
    giem_names_free(&taken);
    giem_free_strings(keys, count);
    return safe;
}

void giem_free_strings(char **strings, size_t count)
{
    for (size_t i = 0; i < count; i++) free(strings[i]);
    free(strings);
}
