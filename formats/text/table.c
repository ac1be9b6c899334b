#include "formats/text/table.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "support/memory.h"

enum { MOST_TITLE_LINES = 100, POINT = 0, COMMA = 1 };

/* Takes the quotes off in place; returns the end of the content and moves the cursor past the closing quote. */
static char *unquote(struct giem_text *text, bool strict)
{
    char *to = text->cursor++;
    for (; *text->cursor != '"' || text->cursor[1] == '"'; text->cursor++) {
        if (!*text->cursor && strict) giem_refuse(text->place, "a quote is never closed");
        if (!*text->cursor) return to;
        if (*text->cursor == '"') text->cursor++;
        text->next_line += *text->cursor == '\n';
        *to++ = *text->cursor;
    }
    text->cursor++;
    return to;
}

static void read_row(struct giem_table *table, struct giem_text *text, bool strict)
{
    const bool blanks = table->separator == ' ';
    const char stops[] = {'\n', table->separator, blanks ? '\t' : '\0', '\0'},
               *padding = table->separator == '\t' ? " " : " \t";
    table->fields = 0;
    text->place.line = text->next_line;
    for (char stop = table->separator; stop && stop != '\n';) {
        text->cursor += strspn(text->cursor, padding);
        char *field = text->cursor, *end = *field == '"' ? unquote(text, strict) : field;
        const size_t rest = strcspn(text->cursor, stops);
        end = (char *)memmove(end, text->cursor, rest) + rest;
        text->cursor += rest;
        stop = *text->cursor;
        text->cursor += stop != '\0';
        *end = '\0';
        field = giem_trim(field);
        if (table->fields < GIEM_MOST_COLUMNS) table->field[table->fields++] = field;
        else if (*field && strict)
            giem_refuse(text->place, "a row has more columns than the limit of %d", GIEM_MOST_COLUMNS);
    }
    text->next_line++;
    while (table->fields && !*table->field[table->fields - 1]) table->fields--;
}

/* The factor to metres of a unit such as "(km)"; 0 for any other. */
static double length_unit(const char *unit)
{
    unit += strspn(unit, " _/([");
    const size_t length = strcspn(unit, " )]");
    static const char *const metres[] = {"", "m", "metre", "metres", "meter", "meters"};
    for (size_t i = 0; i < GIEM_COUNT(metres); i++)
        if (length == strlen(metres[i]) && strncasecmp(unit, metres[i], length) == 0) return 1;
    return length == 2 && strncasecmp(unit, "km", 2) == 0 ? 1000 : 0;
}

/* What follows the column's name in a heading; NULL where the heading is another's. */
static const char *match(const struct giem_column *column, const char *heading)
{
    heading += strspn(heading, "# ");
    for (const char *name = column->names; *name; name += strspn(name, " ")) {
        const size_t length = strcspn(name, " ");
        if (strncasecmp(name, heading, length) == 0) {
            const char *rest = heading + length + strspn(heading + length, " ");
            if (!*rest || strchr("([", *rest) || (column->length && strchr("_/", *rest) && length_unit(rest) > 0))
                return rest;
        }
        name += length;
    }
    return NULL;
}

/* How many wanted columns the line would give with this separator; 0 without a key among them. */
static size_t score(struct giem_table *table, const char *line, size_t length)
{
    struct giem_text copy = {.data = giem_format("%.*s", (int)length, line)};
    size_t found = 0;
    bool keyed = false;
    copy.cursor = copy.data;
    read_row(table, &copy, false);
    for (const struct giem_column *column = table->wanted; column->names; column++)
        for (size_t f = 0; f < table->fields; f++)
            if (match(column, table->field[f])) {
                found++;
                keyed = keyed || column->key;
            }
    giem_text_free(&copy);
    /* A title may hold one such word; a header has two, or nothing else. */
    return keyed && (found > 1 || table->fields == 1 || table->separator != ' ') ? found : 0;
}

static void find_header(struct giem_table *table)
{
    struct giem_text *text = table->text;
    struct giem_text best = *text, scan = *text;
    size_t best_score = 0;
    char best_separator = ',';
    for (; *scan.cursor && scan.next_line <= MOST_TITLE_LINES; scan.next_line++) {
        const size_t length = strcspn(scan.cursor, "\n");
        for (const char *separator = ",;\t "; *separator; separator++) {
            table->separator = *separator;
            const size_t found = score(table, scan.cursor, giem_min(length, 1 << 16));
            if (found <= best_score) continue;
            best = scan;
            best_score = found;
            best_separator = *separator;
        }
        scan.cursor += length + (scan.cursor[length] != '\0');
    }
    const struct giem_column *key = table->wanted;
    while (!key->key) key++;
    if (!best_score)
        giem_refuse((struct giem_place){text->place.file, 1}, "found no header row with a column such as '%.*s'",
                    (int)strcspn(key->names, " "), key->names);
    *text = best;
    /* With one column, a comma can only be a decimal one. */
    table->separator = best_separator;
    read_row(table, text, true);
    /* A header that is commented out with "# " has no column under that mark. */
    if (table->separator == ' ' && strcmp(table->field[0], "#") == 0)
        memmove(table->field, table->field + 1, --table->fields * sizeof *table->field);
    table->width = table->fields;
    if (table->width == 1) table->separator = ';';
}

static void set_unit(struct giem_table *table, size_t column, const char *unit)
{
    if (!table->wanted[column].length || !*unit || strcmp(unit, "-") == 0) return;
    table->unit[column] = length_unit(unit);
    if (table->unit[column] == 0)
        giem_refuse(table->text->place, "the unit '%.20s' is not known; lengths are in m or km", unit);
}

struct giem_table giem_table_open(struct giem_text *text, const struct giem_column *wanted)
{
    struct giem_table table = {.text = text, .wanted = wanted};
    find_header(&table);
    for (size_t column = 0; wanted[column].names; column++) {
        table.unit[column] = 1;
        for (size_t f = 0; f < table.fields; f++) {
            const char *unit = match(&wanted[column], table.field[f]);
            if (!unit) continue;
            if (table.position[column])
                giem_refuse(text->place, "the columns '%.40s' and '%.40s' mean the same; rename one",
                            table.field[table.position[column] - 1], table.field[f]);
            table.position[column] = f + 1;
            set_unit(&table, column, unit);
        }
    }
    return table;
}

const char *giem_table_text(const struct giem_table *table, size_t column)
{
    const size_t position = table->position[column];
    return position && position <= table->fields ? table->field[position - 1] : "";
}

static bool take_units_row(struct giem_table *table)
{
    bool any = false;
    for (size_t column = 0; table->wanted[column].names; column++) {
        const char *unit = giem_table_text(table, column);
        if (!table->wanted[column].length || !*unit || strcmp(unit, "-") == 0) continue;
        if (length_unit(unit) == 0) return false;
        any = true;
    }
    for (size_t column = 0; any && table->wanted[column].names; column++)
        set_unit(table, column, giem_table_text(table, column));
    return any;
}

/* 1,234 and 1.234 may each be a thousand or so, unless another number settles what the mark means. */
static void settle_marks(const struct giem_table *table)
{
    if (table->decimal[POINT].line && (table->decimal[COMMA].line || table->doubtful[COMMA].line))
        giem_refuse(table->decimal[COMMA].line ? table->decimal[COMMA] : table->doubtful[COMMA],
                    "a number has a comma, but line %zu has a decimal point; write numbers without thousands marks, "
                    "with one decimal mark",
                    table->decimal[POINT].line);
    for (size_t mark = POINT; mark <= COMMA; mark++) {
        const bool usual =
            mark == POINT && table->separator != ';' && !table->decimal[COMMA].line && !table->doubtful[COMMA].line;
        if (table->doubtful[mark].line && !table->decimal[mark].line && !usual)
            giem_refuse(table->doubtful[mark],
                        "the %s before three digits may mark thousands or decimals; drop thousands marks, or add a "
                        "fourth decimal to one number",
                        mark == POINT ? "point" : "comma");
    }
}

static bool is_remark(const struct giem_table *table)
{
    if (strncmp(table->field[0], "```", 3) == 0) return true;
    if (table->field[0][0] != '#') return false;
    /* "#12,100,250" and "#N/A,250,A" are rows; "# S12,100,250" has been commented out. */
    return !isalnum((unsigned char)table->field[0][1]) || table->fields < 2;
}

bool giem_table_next(struct giem_table *table)
{
    while (*table->text->cursor) {
        const bool quoted = *table->text->cursor == '"';
        read_row(table, table->text, true);
        if (table->fields == 0 || (!quoted && is_remark(table)) || (table->rows == 0 && take_units_row(table)))
            continue;
        if (table->fields > table->width)
            giem_refuse(table->text->place, "this row has %zu fields but the header has %zu%s", table->fields,
                        table->width, table->separator == ',' ? "; is there a comma in a name or a number?" : "");
        table->rows++;
        return true;
    }
    settle_marks(table);
    if (table->rows == 0) giem_refuse(table->text->place, "has a header but no rows");
    return false;
}

double giem_table_number(struct giem_table *table, size_t column)
{
    const char *text = giem_table_text(table, column), *names = table->wanted[column].names;
    char number[96], what[64];
    snprintf(number, sizeof number, "%s", text);
    char *mark = strpbrk(number, ".,");
    if (mark) {
        const char *digits = number + strcspn(number, "0123456789.,");
        const bool doubtful =
            mark > digits && mark - digits <= 3 && *digits != '0' && strspn(mark + 1, "0123456789") == 3 && !mark[4];
        struct giem_place *seen = doubtful ? &table->doubtful[*mark == ','] : &table->decimal[*mark == ','];
        if (!seen->line) *seen = table->text->place;
        *mark = '.';
    }
    double value = 0;
    if (giem_parse_number(number, &value)) return value * table->unit[column];
    snprintf(what, sizeof what, "%.*s", (int)strcspn(names, " "), names);
    return giem_number(text, what, table->text->place);
}

void giem_write_field(FILE *stream, const char *text)
{
    const bool quoted = text[strcspn(text, ",;\"")] || *text == '#';
    if (quoted) fputc('"', stream);
    for (; *text; text++) {
        if (*text == '"') fputc('"', stream);
        fputc(*text, stream);
    }
    if (quoted) fputc('"', stream);
}
