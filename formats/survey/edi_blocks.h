/* An EDI file as a list of blocks, and the readers of the responses in them. */
#ifndef GIEM_FORMATS_SURVEY_EDI_BLOCKS_H
#define GIEM_FORMATS_SURVEY_EDI_BLOCKS_H

#include "formats/survey/listing.h"
#include "formats/survey/sensors.h"

enum { GIEM_LONGEST_EDI_WORD = 63 };

struct giem_edi_line {
    char *text;
    size_t number;
};

/* From one '>' to the next, without the remarks. */
struct giem_edi_block {
    /* Without dots and without the ending .EXP, since programs differ in both. */
    char title[GIEM_LONGEST_EDI_WORD + 1];
    struct giem_place place;
    size_t lines;
    struct giem_edi_line *line; /* the first is what follows the title */
};

/* Some blocks that follow each other. */
struct giem_edi_blocks {
    size_t count;
    struct giem_edi_block *block;
};

/* They point into the text. */
struct giem_edi_blocks giem_edi_blocks_of(struct giem_text *text);
void giem_edi_blocks_free(struct giem_edi_blocks *blocks);

bool giem_edi_is(const struct giem_edi_block *block, const char *title);
/* The first with that title; NULL where there is none. */
const struct giem_edi_block *giem_edi_find(struct giem_edi_blocks blocks, const char *title);

struct giem_edi_value {
    char text[GIEM_LONGEST_NAME + 2]; /* empty where there is none */
    struct giem_place place;
};

/* What follows KEY= on any of a block's lines, up to the next key. The block may be NULL. */
struct giem_edi_value giem_edi_text(const struct giem_edi_block *block, const char *key);
/* Its first word. */
struct giem_edi_value giem_edi_word(const struct giem_edi_block *block, const char *key);
/* nan where the key is absent, or its value is no number. */
double giem_edi_option(const struct giem_edi_block *block, const char *key);

struct giem_edi_numbers {
    size_t count;
    struct giem_edi_entry {
        double value; /* nan where it is missing */
        size_t line;
    } * entry;
    double stated; /* the count after "//", or 0 */
    size_t stated_line;
};

/* `empty` is the file's own mark of a missing number. The caller frees the entries. */
struct giem_edi_numbers giem_edi_numbers_of(const struct giem_edi_block *block, double empty);

/* What holds for all of a file's responses. */
struct giem_edi_site {
    struct giem_edi_blocks file;
    struct giem_records *records;
    size_t site;
    double empty;       /* or nan */
    double ohms;        /* in a unit of the impedance */
    bool minus;         /* the time factor is exp(-i omega t) */
    double declination; /* of the north that the angles count from */
};

/* A section's first block is its heading. */
struct giem_sensors giem_edi_sensors(const struct giem_edi_site *site, struct giem_edi_blocks section);
/* The >HMEAS or >EMEAS with this ID, or NULL. */
const struct giem_edi_block *giem_edi_measurement(const struct giem_edi_site *site, double id);

/* The impedance, or else resistivity and phase; and the tipper. */
void giem_edi_record_section(const struct giem_edi_site *site, struct giem_edi_blocks section);
void giem_edi_record_spectra(const struct giem_edi_site *site, struct giem_edi_blocks section);

#endif
