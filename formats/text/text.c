#include "formats/text/text.h"

#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <string.h>
#include <sys/stat.h>
#include <uninorm.h>
#include <unistr.h>

#include "formats/text/output.h"
#include "support/memory.h"

static void read_bytes(struct giem_text *text, const char *path, size_t most_bytes, struct giem_place from)
{
    FILE *file = giem_is_standard(path) ? stdin : fopen(path, "rb");
    struct stat status = {0};
    if (file && fstat(fileno(file), &status) == 0 && S_ISDIR(status.st_mode)) errno = EISDIR;
    if (!file || S_ISDIR(status.st_mode)) giem_refuse(from, "cannot read %s: %s", path, strerror(errno));
    /* Pages that are never filled cost nothing. */
    const size_t room = S_ISREG(status.st_mode) ? (size_t)status.st_size : most_bytes + 1;
    if (room <= most_bytes + 1) {
        text->data = giem_allocate(room + 1, 1);
        text->size = fread(text->data, 1, room, file);
    }
    if (!text->data || text->size > most_bytes)
        giem_refuse(text->place, "is larger than the limit of %zu MiB for such a file", most_bytes >> 20);
    if (ferror(file)) giem_refuse(from, "cannot read %s: %s", path, strerror(errno));
    if (file == stdin) return;
    fclose(file);
    giem_note_input(path);
}

static iconv_t converter_from(const char *encoding, struct giem_place place)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        giem_refuse(place, "cannot convert from the encoding %s; see 'iconv --list'", encoding);
    return converter;
}

static void replace_data(struct giem_text *text, char *data, const char *end)
{
    free(text->data);
    text->data = data;
    text->size = (size_t)(end - data);
}

static void convert(struct giem_text *text, const char *encoding)
{
    iconv_t converter = converter_from(encoding, text->place);
    size_t left = text->size, room = 4 * text->size;
    char *from = text->data, *converted = giem_allocate(room + 1, 1), *to = converted;
    if (iconv(converter, &from, &left, &to, &room) == (size_t)-1)
        giem_refuse(text->place, "is not %s text at byte %zu; save it as UTF-8", encoding, text->size - left);
    iconv_close(converter);
    replace_data(text, converted, to);
}

static struct giem_place place_of(const struct giem_text *text, const char *position)
{
    struct giem_place place = {text->place.file, 1};
    for (const char *c = text->data; c < position; c++) place.line += *c == '\n';
    return place;
}

/* Only names and comments can hold such bytes, so no number depends on the guess. */
static void mend_stray_bytes(struct giem_text *text, const char *first)
{
    giem_warn(place_of(text, first), "the encoding is not UTF-8 and was taken for the Windows code page 1252; if names "
                                     "look wrong, save as UTF-8 or set GIEM_ENCODING");
    iconv_t converter = converter_from("CP1252", text->place);
    char *mended = giem_allocate(3 * text->size + 1, 1), *to = mended;
    for (char *from = text->data, *end = from + text->size; from < end;) {
        const char *stray = (const char *)u8_check((uint8_t *)from, (size_t)(end - from));
        const size_t good = (size_t)((stray ? stray : end) - from);
        to = mempcpy(to, from, good);
        from += good;
        size_t one = 1, room = 3;
        if (!stray || iconv(converter, &from, &one, &to, &room) != (size_t)-1) continue;
        *to++ = '?';
        from++;
    }
    iconv_close(converter);
    replace_data(text, mended, to);
}

static void decode(struct giem_text *text)
{
    const uint8_t *byte = (uint8_t *)text->data;
    if (text->size >= 4) {
        if (memcmp(byte, "\xff\xfe\0\0", 4) == 0) convert(text, "UTF-32LE");
        else if (memcmp(byte, "\xff\xfe", 2) == 0 || (byte[0] && !byte[1] && byte[2] && !byte[3]))
            convert(text, "UTF-16LE");
        else if (memcmp(byte, "\xfe\xff", 2) == 0 || (!byte[0] && byte[1] && !byte[2] && byte[3]))
            convert(text, "UTF-16BE");
    }
    const char *zero = memchr(text->data, 0, text->size), *encoding = getenv("GIEM_ENCODING");
    if (zero) giem_refuse(place_of(text, zero), "holds a NUL byte, so it is not plain text; export it as text or CSV");
    const char *stray = (const char *)u8_check((uint8_t *)text->data, text->size);
    if (stray && encoding && *encoding) convert(text, encoding);
    else if (stray) mend_stray_bytes(text, stray);
}

/* Line ends, byte-order marks, no-break spaces and DOS's end-of-file mark. */
static void tidy(struct giem_text *text)
{
    char *to = text->data;
    for (const char *from = text->data; *from; from++) {
        if (*from == '\r') {
            if (from[1] != '\n') *to++ = '\n';
        } else if (*from == '\xef' && strncmp(from, "\xef\xbb\xbf", 3) == 0) {
            from += 2;
        } else if (*from == '\xc2' && from[1] == '\xa0') {
            *to++ = ' ';
            from++;
        } else if (*from != '\x1a') {
            *to++ = *from;
        }
    }
    *to = '\0';
    text->size = (size_t)(to - text->data);
}

struct giem_text giem_text_read(const char *path, size_t most_bytes, struct giem_place from)
{
    struct giem_text text = {.place = GIEM_IN(giem_is_standard(path) ? "standard input" : path), .next_line = 1};
    read_bytes(&text, path, most_bytes, from);
    decode(&text);
    tidy(&text);
    if (!text.data[strspn(text.data, " \t\n")]) giem_refuse(text.place, "is empty");
    text.cursor = text.data;
    return text;
}

void giem_text_free(struct giem_text *text) { free(text->data); }

char *giem_trim(char *text)
{
    text += strspn(text, " \t\n");
    size_t length = strlen(text);
    while (length && strchr(" \t\n", text[length - 1])) text[--length] = '\0';
    return text;
}

char *giem_next_line(struct giem_text *text)
{
    char *line = text->cursor;
    if (!*line) return NULL;
    text->cursor += strcspn(line, "\n");
    if (*text->cursor) *text->cursor++ = '\0';
    text->place.line = text->next_line++;
    return giem_trim(line);
}

bool giem_is_among(const char *word, const char *list)
{
    char *padded_word = giem_format("|%s|", word);
    const bool found = strcasestr(list, padded_word);
    free(padded_word);
    return found;
}

size_t giem_split(char *line, char **words, size_t most)
{
    size_t count = 0;
    char *rest = NULL;
    for (char *word = strtok_r(line, " \t", &rest); word; word = strtok_r(NULL, " \t", &rest), count++)
        if (count < most) words[count] = word;
    return count;
}

bool giem_parse_number(const char *text, double *value)
{
    char plain[80], *end = NULL;
    size_t length = 0;
    for (; *text && length + 1 < sizeof plain; text++) {
        if (strncmp(text, "\xe2\x88\x92", 3) == 0) {
            plain[length++] = '-';
            text += 2;
        } else if (strchr("dD", *text)) {
            plain[length++] = 'e';
        } else if (strchr("0123456789+-.eE", *text)) {
            plain[length++] = *text;
        } else {
            return false;
        }
    }
    plain[length] = '\0';
    *value = strtod(plain, &end);
    return length && !*text && !*end && isfinite(*value);
}

double giem_number(const char *text, const char *what, struct giem_place place)
{
    double value = 0;
    if (!*text) giem_refuse(place, "%s is empty; it needs a number", what);
    if (!giem_parse_number(text, &value))
        giem_refuse(place, "%s must be a finite number such as -1234.5, not '%.60s'", what, text);
    return value;
}

bool giem_parse_angle(const char *text, double *degrees)
{
    enum { PARTS = 3 };
    if (giem_parse_number(text, degrees)) return true;
    char copy[64], *part[PARTS];
    double sign = 1, value = 0;
    size_t signs = 0;
    if (snprintf(copy, sizeof copy, "%s", text) >= (int)sizeof copy) return false;
    for (char *c = copy; *c; c++) {
        const bool at_an_end = !strpbrk(c, "0123456789") || strcspn(copy, "0123456789") > (size_t)(c - copy);
        const bool is_sign = strchr("+-NSEWnsew", *c) && at_an_end;
        signs += is_sign;
        if (is_sign && strchr("-SWsw", *c)) sign = -1;
        if (*c == ',') *c = '.';
        else if (is_sign || strchr(":'\"", *c) || (unsigned char)*c >= 0x80)
            *c = ' '; /* the last is the sign for degrees */
    }
    const size_t parts = giem_split(copy, part, PARTS);
    *degrees = 0;
    for (size_t i = 0; i < giem_min(parts, PARTS); i++) {
        if (!giem_parse_number(part[i], &value) || value < 0 || (i > 0 && value > 60)) return false;
        *degrees += sign * value / pow(60, (double)i);
    }
    return parts >= 1 && parts <= PARTS && (signs <= 1 || sign < 0);
}

size_t giem_whole_number(double value, size_t most, const char *what, struct giem_place place)
{
    if (value < 1 || value != floor(value)) giem_refuse(place, "%s must be a whole number from 1, not %g", what, value);
    if (value > (double)most) giem_refuse(place, "%s is %.10g, past the limit of %zu", what, value, most);
    return (size_t)value;
}

double giem_checked_period(double value, bool is_frequency, struct giem_place place)
{
    if (!(value > 0)) giem_refuse(place, "a %s must be positive, not %g", is_frequency ? "frequency" : "period", value);
    char decimal[32];
    snprintf(decimal, sizeof decimal, "%.12g", is_frequency ? 1 / value : value);
    const double period = strtod(decimal, NULL);
    if (period < 1e-9 || period > 1e10)
        giem_refuse(place, "a period of %g s is past the limits of 1e-9 and 1e10 s", period);
    return period;
}

static void skip_separators(struct giem_numbers *numbers)
{
    struct giem_text *text = numbers->text;
    const char *start = text->cursor;
    size_t commas = 0;
    bool one_line = start > text->data && start[-1] != '\0';
    for (; *text->cursor && strchr(" \t\n,;!", *text->cursor); text->cursor++) {
        if (*text->cursor == '!') text->cursor += strcspn(text->cursor, "\n") - 1;
        else if (*text->cursor == ',') commas++;
        else if (*text->cursor == '\n') text->next_line++, one_line = false;
    }
    if (!*text->cursor) return;
    text->place.line = text->next_line;
    if (commas > 1 && one_line) giem_refuse(text->place, "a value is missing between two commas");
    if (one_line && commas && text->cursor == start + 1) numbers->commas = true;
    else if (one_line && !commas) numbers->blanks = true;
}

bool giem_next_number(struct giem_numbers *numbers, const char *what, double *value)
{
    struct giem_text *text = numbers->text;
    if (numbers->repeats == 0) {
        skip_separators(numbers);
        const size_t length = strcspn(text->cursor, " \t\n,;!");
        if (length == 0) return false;
        char word[96];
        snprintf(word, sizeof word, "%.*s", (int)giem_min(length, sizeof word), text->cursor);
        text->cursor += length;
        char *star = strchr(word, '*');
        if (star) *star = '\0';
        numbers->repeats = star ? giem_whole_number(giem_number(word, "a repeat count", text->place), INT32_MAX,
                                                    "a repeat count", text->place)
                                : 1;
        numbers->value = giem_number(star ? star + 1 : word, what, text->place);
    }
    numbers->repeats--;
    *value = numbers->value;
    return true;
}

double giem_need_number(struct giem_numbers *numbers, const char *what)
{
    double value = 0;
    if (!giem_next_number(numbers, what, &value))
        giem_refuse(numbers->text->place, "the file ends where %s should follow; do its counts match its values?",
                    what);
    return value;
}

void giem_need_end(struct giem_numbers *numbers, const char *expected)
{
    double value = 0;
    if (giem_next_number(numbers, "a value", &value))
        giem_refuse(numbers->text->place, "there are more values than %s%s", expected,
                    numbers->commas ? "; a comma here parts two values, so write decimals with a point" : "");
}

char *giem_clean_name(const char *text, struct giem_place place)
{
    size_t length = 0, kept = 0;
    char *name = (char *)u8_normalize(UNINORM_NFC, (const uint8_t *)text, strlen(text) + 1, NULL, &length);
    if (!name) giem_fail("out of memory");
    for (const char *c = name; *c; c++) {
        const bool blank = isspace((unsigned char)*c);
        if (!blank && iscntrl((unsigned char)*c))
            giem_refuse(place, "a name holds the control character 0x%02x", (unsigned)*c);
        if (!blank) name[kept++] = *c;
        else if (kept && name[kept - 1] != ' ') name[kept++] = ' ';
    }
    name[kept] = '\0';
    if (!*giem_trim(name)) giem_refuse(place, "a name is empty");
    if (kept > GIEM_LONGEST_NAME) giem_refuse(place, "a name is longer than the limit of %d bytes", GIEM_LONGEST_NAME);
    return name;
}
