#include "formats/text/table.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "support/memory.h"

enum { MOST_TITLE_LINES = 100, MOST_WITH_LETTERS = 6, POINT = 0, COMMA = 1 };

static const char *const known_units[] = {[GIEM_LABEL] = "",
                                          [GIEM_LENGTH] = "lengths are in m, km, cm or ft",
                                          [GIEM_TIME] = "periods are in s, ms, us, minutes or hours",
                                          [GIEM_FREQUENCY] = "frequencies are in Hz, mHz, kHz or MHz",
                                          [GIEM_ANGLE] = "angles are in degrees north and east, or in radians"};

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

/* One with an unknown unit counts, and is then refused. */
static bool is_taken(const struct giem_match *match)
{
    return match->verdict == GIEM_MATCHES || (match->verdict == GIEM_DOUBTFUL && match->bracketed);
}

/* How many wanted columns the line would give with this separator; 0 without a key among them. */
static size_t score(struct giem_table *table, const char *line, size_t length)
{
    struct giem_text copy = {.data = giem_format("%.*s", (int)length, line)};
    size_t found = 0;
    bool keyed = false;
    copy.cursor = copy.data;
    read_row(table, &copy, false);
    for (size_t column = 0; table->wanted[column].names; column++)
        for (size_t f = 0; f < table->fields; f++) {
            const struct giem_match match = giem_match_heading(table->wanted, column, table->field[f]);
            if (!is_taken(&match)) continue;
            /* A letter alone may be any word of a title. */
            if (table->separator == ' ' && match.weak && table->fields > MOST_WITH_LETTERS) continue;
            found++;
            keyed = keyed || table->wanted[column].key;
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
    table->separator = best_separator;
    const bool has_separator = memchr(text->cursor, best_separator, strcspn(text->cursor, "\n"));
    read_row(table, text, true);
    /* A header that is commented out with "# " has no column under that mark. */
    if (table->separator == ' ' && strcmp(table->field[0], "#") == 0)
        memmove(table->field, table->field + 1, --table->fields * sizeof *table->field);
    table->width = table->fields;
    /* With one column, a comma can only be a decimal one. */
    if (table->width == 1 && !has_separator) table->separator = ';';
}

/* Returns the best heading that is not understood, but has the column's name in it; NULL where there is none. */
static const char *find_column(struct giem_table *table, size_t column)
{
    const struct giem_place place = table->text->place;
    struct giem_match best = {.rank = SIZE_MAX, .unit = 1};
    const char *doubtful = NULL;
    for (size_t f = 0; f < table->fields; f++) {
        const struct giem_match match = giem_match_heading(table->wanted, column, table->field[f]);
        if (match.verdict == GIEM_DOUBTFUL) doubtful = table->field[f];
        if (!is_taken(&match)) continue;
        if (match.verdict == GIEM_DOUBTFUL)
            giem_refuse(place, "the unit '%s' in '%.40s' is not known; %s", match.unknown, table->field[f],
                        known_units[table->wanted[column].quantity]);
        const bool either_serves =
            match.weak || best.weak || (table->wanted[column].quantity == GIEM_LABEL && match.rank != best.rank);
        if (table->position[column] && !either_serves)
            giem_refuse(place, "the columns '%.40s' and '%.40s' mean the same; rename one",
                        table->field[table->position[column] - 1], table->field[f]);
        if (match.rank > best.rank) continue;
        best = match;
        table->position[column] = f + 1;
    }
    table->unit[column] = best.unit;
    return doubtful;
}

void giem_want_places(struct giem_column *wanted, bool key)
{
    wanted[GIEM_NORTHING] = (struct giem_column){"x northing north utmn gridn n", GIEM_LENGTH, key, "y"};
    wanted[GIEM_EASTING] = (struct giem_column){"y easting east utme gride e", GIEM_LENGTH, key, "x"};
    wanted[GIEM_LATITUDE] = (struct giem_column){"latitude lat", GIEM_ANGLE, key, "n north \xc2\xb0n gg"};
    wanted[GIEM_LONGITUDE] = (struct giem_column){"longitude lon long lng", GIEM_ANGLE, key,
                                                  "e east \xc2\xb0"
                                                  "e gg"};
}

struct giem_table giem_table_open(struct giem_text *text, const struct giem_column *wanted)
{
    struct giem_table table = {.text = text, .wanted = wanted};
    find_header(&table);
    for (size_t column = 0; wanted[column].names; column++) {
        const char *doubtful = find_column(&table, column), *names = wanted[column].names;
        if (doubtful && !table.position[column])
            giem_warn(text->place, "the column '%.40s' is not understood, and is not used; to use it, name it '%.*s'",
                      doubtful, (int)strcspn(names, " "), names);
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
    double unit[GIEM_MOST_WANTED] = {0};
    bool any = false;
    for (size_t column = 0; table->wanted[column].names; column++) {
        const char *text = giem_table_text(table, column);
        if (table->wanted[column].quantity == GIEM_LABEL || !*text || strcmp(text, "-") == 0) continue;
        unit[column] = giem_unit_of(table->wanted[column].quantity, text);
        if (unit[column] == 0) return false;
        any = true;
    }
    for (size_t column = 0; table->wanted[column].names; column++)
        if (unit[column] > 0) table->unit[column] = unit[column];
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
    /* What a spreadsheet shows for a formula that failed is a bad value, and no remark. */
    static const char *const errors[] = {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"};
    for (size_t i = 0; i < GIEM_COUNT(errors); i++)
        if (strcmp(table->field[0], errors[i]) == 0) return false;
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
    if (table->wanted[column].quantity == GIEM_ANGLE && giem_parse_angle(text, &value)) return value;
    snprintf(what, sizeof what, "%.*s", (int)strcspn(names, " "), names);
    return giem_number(text, what, table->text->place);
}

/* The text is written as it is, since scripts find their rows by it. */
static void warn_of_formula(const char *text)
{
    static bool warned;
    double number = 0;
    if (warned || !*text || !strchr("=+-@", *text) || giem_parse_number(text, &number)) return;
    warned = true;
    giem_warn(GIEM_NOWHERE,
              "a spreadsheet would take the name '%.60s' for a formula, and run it; import the table's names as text, "
              "or rename those that begin with =, +, - or @",
              text);
}

void giem_write_field(FILE *stream, const char *text)
{
    warn_of_formula(text);
    const bool quoted = text[strcspn(text, ",;\"")] || *text == '#';
    if (quoted) fputc('"', stream);
    for (; *text; text++) {
        if (*text == '"') fputc('"', stream);
        fputc(*text, stream);
    }
    if (quoted) fputc('"', stream);
}
