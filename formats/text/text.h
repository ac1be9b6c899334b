/* The one place where text comes in: whatever its encoding and line ends, it leaves as UTF-8 with \n. */
#ifndef GIEM_FORMATS_TEXT_TEXT_H
#define GIEM_FORMATS_TEXT_TEXT_H

#include "support/numbers.h"
#include "support/report.h"

enum {
    GIEM_LARGEST_CASE = 8 << 20,
    GIEM_LARGEST_TABLE = 128 << 20,
    GIEM_LARGEST_MODEL = 1 << 30,
    GIEM_LONGEST_NAME = 200
};

struct giem_text {
    char *data;
    size_t size;
    char *cursor;
    struct giem_place place; /* of the line or word read last */
    size_t next_line;
};

/* `from` is where the file was named. The path "-" is standard input. The text borrows the path. */
struct giem_text giem_text_read(const char *path, size_t most_bytes, struct giem_place from);
void giem_text_free(struct giem_text *text);

/* Cuts off the rest of the line and returns it trimmed; NULL at the end. */
char *giem_next_line(struct giem_text *text);

char *giem_trim(char *text);

/* The list is "|one|two|", in any letter case. */
bool giem_is_among(const char *word, const char *list);

/* Cuts a line at blanks. Returns the number of words, of which at most `most` are stored. */
size_t giem_split(char *line, char **words, size_t most);

/* A finite decimal number and nothing else. Takes Fortran's 1d-3 and the typographic minus. */
bool giem_parse_number(const char *text, double *value);
double giem_number(const char *text, const char *what, struct giem_place place);
/* Degrees north or east: decimal, or with minutes and seconds; with a sign, or a letter for the hemisphere. */
bool giem_parse_angle(const char *text, double *degrees);
size_t giem_whole_number(double value, size_t most, const char *what, struct giem_place place);

/* Kept to twelve digits, so that its name as text gives the same number back. */
double giem_checked_period(double value, bool is_frequency, struct giem_place place);

/* Free-format numbers as Fortran reads them, across lines: blanks or commas between, 3*0.1 to repeat, ! comments. */
struct giem_numbers {
    struct giem_text *text;
    size_t repeats;
    double value;
    bool commas, blanks; /* which separators were met */
};

bool giem_next_number(struct giem_numbers *numbers, const char *what, double *value);
double giem_need_number(struct giem_numbers *numbers, const char *what);
void giem_need_end(struct giem_numbers *numbers, const char *expected);

/* A name in composed Unicode with single spaces. */
char *giem_clean_name(const char *text, struct giem_place place);

#endif
