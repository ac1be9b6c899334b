#include "formats/text/heading.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MOST_WORDS = 12, LONGEST_WORD = 23 };

struct words {
    size_t count;
    char word[MOST_WORDS][LONGEST_WORD + 1];
    bool bracketed[MOST_WORDS];
};

static bool is_letter(char c) { return isalnum((unsigned char)c) || (unsigned char)c >= 0x80; }

/* A capital after two small letters starts a word, as in GridE; that in kHz does not. */
static bool starts_word(const char *at, size_t length)
{
    return length >= 2 && isupper((unsigned char)at[0]) && islower((unsigned char)at[-1]) &&
           isalpha((unsigned char)at[-2]);
}

static struct words split(const char *text)
{
    struct words words = {0};
    bool bracketed = false;
    while (*text && words.count < MOST_WORDS) {
        size_t length = 0;
        while (is_letter(text[length]) && !starts_word(text + length, length)) length++;
        if (length == 0) {
            if (strchr("([])", *text)) bracketed = *text == '(' || *text == '[';
            text++;
            continue;
        }
        words.bracketed[words.count] = bracketed;
        snprintf(words.word[words.count++], LONGEST_WORD + 1, "%.*s", (int)giem_min(length, LONGEST_WORD), text);
        text += length;
    }
    return words;
}

/* Its place in the list, in any letter case; SIZE_MAX if it has none. */
static size_t rank_in(const char *word, const char *list)
{
    for (size_t rank = 0; list && *list; rank++) {
        const size_t length = strcspn(list, " ");
        if (strncasecmp(list, word, length) == 0 && !word[length]) return rank;
        list += length + (list[length] == ' ');
    }
    return SIZE_MAX;
}

static double factor_of(enum giem_quantity quantity, const char *word)
{
    static const struct {
        enum giem_quantity quantity;
        double factor;
        const char *names;
    } units[] = {
        {GIEM_LENGTH, 1, "m metre metres meter meters masl"},
        {GIEM_LENGTH, 1e3, "km kilometre kilometres kilometer kilometers"},
        {GIEM_LENGTH, 0.01, "cm"},
        {GIEM_LENGTH, 0.3048, "ft foot feet"},
        {GIEM_TIME, 1, "s sec secs second seconds"},
        {GIEM_TIME, 1e-3, "ms msec millisecond milliseconds"},
        {GIEM_TIME, 1e-6, "us usec \xc2\xb5s \xce\xbcs microsecond microseconds"},
        {GIEM_TIME, 60, "minute minutes"},
        {GIEM_TIME, 3600, "h hr hour hours"},
        {GIEM_FREQUENCY, 1, "hz hertz"},
        {GIEM_FREQUENCY, 1e3, "khz kilohertz"},
        {GIEM_ANGLE, 1, "deg degree degrees dd \xc2\xb0"},
        {GIEM_ANGLE, 1 / GIEM_DEGREE, "rad radian radians"},
    };
    /* Only the letter case tells these two apart. */
    if (quantity == GIEM_FREQUENCY && strcmp(word, "mHz") == 0) return 1e-3;
    if (quantity == GIEM_FREQUENCY && strcmp(word, "MHz") == 0) return 1e6;
    for (size_t i = 0; i < GIEM_COUNT(units); i++)
        if (units[i].quantity == quantity && rank_in(word, units[i].names) != SIZE_MAX) return units[i].factor;
    return 0;
}

double giem_unit_of(enum giem_quantity quantity, const char *text)
{
    const struct words words = split(text);
    return words.count == 1 && !strpbrk(text, "/^") ? factor_of(quantity, words.word[0]) : 0;
}

static bool is_filler(const struct giem_column *column, const char *word)
{
    static const char *const anywhere = "in of the", *const of_numbers =
                                                         "grid local utm coord coords coordinate coordinates pos "
                                                         "position value decimal wgs84 site station sensor receiver rx";
    return rank_in(word, anywhere) != SIZE_MAX || rank_in(word, column->besides) != SIZE_MAX ||
           (column->quantity != GIEM_LABEL && rank_in(word, of_numbers) != SIZE_MAX);
}

static bool names_another(const struct giem_column *wanted, const char *word)
{
    for (const struct giem_column *other = wanted; other->names; other++)
        if (rank_in(word, other->names) != SIZE_MAX) return true;
    return false;
}

struct giem_match giem_match_heading(const struct giem_column *wanted, size_t column, const char *heading)
{
    const struct giem_column *own = &wanted[column];
    /* A name may have several words itself, as rho_xy has. */
    char whole[LONGEST_WORD + 1];
    snprintf(whole, sizeof whole, "%.*s", (int)strcspn(heading, " (["), heading);
    if (strchr(whole, '_') && rank_in(whole, own->names) != SIZE_MAX)
        return (struct giem_match){.verdict = GIEM_MATCHES, .unit = 1};
    const struct words words = split(heading);
    struct giem_match match = {.verdict = GIEM_MATCHES, .rank = SIZE_MAX, .unit = 1};
    for (size_t w = 0; w < words.count; w++) {
        const char *word = words.word[w];
        const size_t rank = rank_in(word, own->names);
        const double factor = factor_of(own->quantity, word);
        if (rank < match.rank) {
            match.rank = rank;
            match.weak = !word[1] && !strchr("xyzXYZ", *word);
        }
        if (factor > 0) match.unit = factor;
        if (rank != SIZE_MAX || factor > 0 || is_filler(own, word)) continue;
        if (names_another(wanted, word)) return (struct giem_match){.verdict = GIEM_OTHER};
        /* A remark on a label is no unit. */
        if (own->quantity == GIEM_LABEL && words.bracketed[w]) continue;
        match.verdict = GIEM_DOUBTFUL;
        match.bracketed = words.bracketed[w] && !*match.unknown;
        if (!*match.unknown) memcpy(match.unknown, word, sizeof match.unknown);
    }
    if (match.rank == SIZE_MAX || (match.weak && match.verdict == GIEM_DOUBTFUL)) match.verdict = GIEM_OTHER;
    return match;
}
