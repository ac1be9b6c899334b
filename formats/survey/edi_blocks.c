#include "formats/survey/edi_blocks.h"

#include <string.h>
#include <strings.h>

#include "support/memory.h"

/* The usual mark of a missing number is 1e32. */
#define LEAST_EMPTY 1e30

enum { MOST_BLOCKS = 5000 };

/* Returns what follows the title. */
static char *read_title(char *line, char title[GIEM_LONGEST_EDI_WORD + 1])
{
    size_t length = 0;
    line += strspn(line, " \t");
    if (*line == '=') {
        title[length++] = '=';
        line += 1 + strspn(line + 1, " \t");
    }
    for (; *line && !strchr(" \t/", *line); line++) {
        if (strncasecmp(line, ".EXP", 4) == 0) line += 3;
        else if (*line != '.' && length < GIEM_LONGEST_EDI_WORD) title[length++] = *line;
    }
    return line;
}

struct giem_edi_blocks giem_edi_blocks_of(struct giem_text *text)
{
    struct giem_edi_blocks blocks = {0};
    for (char *line = NULL; (line = giem_next_line(text));) {
        if (*line == '!' || (*line == '>' && line[1 + strspn(line + 1, " \t")] == '!')) continue;
        if (*line == '>') {
            if (blocks.count == MOST_BLOCKS)
                giem_refuse(text->place, "has more blocks than the limit of %d", MOST_BLOCKS);
            blocks.block = giem_grow(blocks.block, blocks.count, sizeof *blocks.block);
            blocks.block[blocks.count] = (struct giem_edi_block){.place = text->place};
            line = read_title(line + 1, blocks.block[blocks.count++].title);
        }
        if (blocks.count == 0) continue;
        struct giem_edi_block *block = &blocks.block[blocks.count - 1];
        block->line = giem_grow(block->line, block->lines, sizeof *block->line);
        block->line[block->lines++] = (struct giem_edi_line){line, text->place.line};
    }
    return blocks;
}

void giem_edi_blocks_free(struct giem_edi_blocks *blocks)
{
    for (size_t b = 0; b < blocks->count; b++) free(blocks->block[b].line);
    free(blocks->block);
}

bool giem_edi_is(const struct giem_edi_block *block, const char *title) { return strcasecmp(block->title, title) == 0; }

const struct giem_edi_block *giem_edi_find(struct giem_edi_blocks blocks, const char *title)
{
    for (size_t b = 0; b < blocks.count; b++)
        if (giem_edi_is(&blocks.block[b], title)) return &blocks.block[b];
    return NULL;
}

static const char *value_in(const char *line, const char *key)
{
    for (const char *found = line; (found = strcasestr(found, key)); found++) {
        const char *rest = found + strlen(key) + strspn(found + strlen(key), " \t");
        if (*rest == '=' && (found == line || strchr(" \t", found[-1]))) return rest + 1 + strspn(rest + 1, " \t");
    }
    return NULL;
}

/* A value without quotes may hold blanks, and ends before the next key. */
static size_t length_of_value(const char *value)
{
    const char *next_key = strchr(value, '=');
    if (!next_key) return strlen(value);
    while (next_key > value && strchr(" \t", next_key[-1])) next_key--;
    while (next_key > value && !strchr(" \t", next_key[-1])) next_key--;
    return (size_t)(next_key - value);
}

struct giem_edi_value giem_edi_text(const struct giem_edi_block *block, const char *key)
{
    struct giem_edi_value value = {0};
    if (!block) return value;
    for (size_t l = 0; l < block->lines && !*value.text; l++) {
        const char *text = value_in(block->line[l].text, key);
        if (!text) continue;
        const bool quoted = *text == '"';
        text += quoted + (quoted ? strspn(text + 1, " \t") : 0);
        const size_t length = quoted ? strcspn(text, "\"") : length_of_value(text);
        snprintf(value.text, sizeof value.text, "%.*s", (int)giem_min(length, sizeof value.text), text);
        giem_trim(value.text);
        value.place = (struct giem_place){block->place.file, block->line[l].number};
    }
    return value;
}

struct giem_edi_value giem_edi_word(const struct giem_edi_block *block, const char *key)
{
    struct giem_edi_value value = giem_edi_text(block, key);
    char *count = strstr(value.text, "//");
    if (count) *count = '\0';
    value.text[strcspn(value.text, " \t")] = '\0';
    return value;
}

static char *with_decimal_point(char *word)
{
    char *comma = strchr(word, ',');
    if (comma) *comma = '.';
    return word;
}

double giem_edi_option(const struct giem_edi_block *block, const char *key)
{
    struct giem_edi_value value = giem_edi_word(block, key);
    double number = 0;
    return giem_parse_number(with_decimal_point(value.text), &number) ? number : NAN;
}

static void add_numbers(struct giem_edi_numbers *numbers, char *words, const struct giem_edi_block *block, size_t line)
{
    const struct giem_place place = {block->place.file, line};
    char *rest = NULL;
    for (char *word = strtok_r(words, " \t", &rest); word; word = strtok_r(NULL, " \t", &rest)) {
        const bool is_missing = strcasestr(word, "nan") || strcasestr(word, "inf") || *word == '*';
        const char *what = giem_edi_is(block, "FREQ") ? "a frequency" : "a datum";
        numbers->entry = giem_grow(numbers->entry, numbers->count, sizeof *numbers->entry);
        numbers->entry[numbers->count++] =
            (struct giem_edi_entry){is_missing ? NAN : giem_number(with_decimal_point(word), what, place), line};
    }
}

/* Options stand before the count, on any number of lines. */
struct giem_edi_numbers giem_edi_numbers_of(const struct giem_edi_block *block, double empty)
{
    struct giem_edi_numbers numbers = {0};
    for (size_t l = 0; l < block->lines; l++) {
        char *copy = giem_format("%s", block->line[l].text), *count = strstr(copy, "//"), *rest = copy;
        if (count) {
            numbers = (struct giem_edi_numbers){0, numbers.entry, strtod(count + 2, &rest), block->line[l].number};
            if (!(numbers.stated > 0)) numbers.stated = 0;
        }
        if (count ? numbers.stated > 0 && !strchr(rest, '=') : l > 0 && !strchr(copy, '='))
            add_numbers(&numbers, rest, block, block->line[l].number);
        free(copy);
    }
    for (size_t n = 0; n < numbers.count; n++) {
        double *value = &numbers.entry[n].value;
        if (fabs(*value) >= LEAST_EMPTY || (empty != 0 && *value == empty)) *value = NAN;
    }
    return numbers;
}
