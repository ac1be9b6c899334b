/* The blocks of numbers in an EDI file, and the responses in them. */
#ifndef GIEM_FORMATS_FOREIGN_EDI_BLOCKS_H
#define GIEM_FORMATS_FOREIGN_EDI_BLOCKS_H

#include "formats/foreign/records.h"

/* The value after KEY= on a line, or NULL. The line is cut after it. */
char *giem_edi_value(char *line, const char *key, bool to_end);
/* Takes a decimal comma too. */
double giem_edi_number(char *text, const char *what, struct giem_place place);

/* Starts zeroed. */
struct giem_edi_blocks {
    size_t count;
    struct giem_edi_block *block;
    bool open;        /* numbers go to the last block */
    bool minus;       /* the file says that its time factor is exp(-i omega t) */
    double empty;     /* its own mark of a missing number, or 0 */
    bool has_azimuth; /* of the first Hx */
    double azimuth;
};

void giem_edi_take_line(struct giem_edi_blocks *blocks, const char *line, struct giem_place place);

/* Records the impedance, or else resistivity and phase; and the tipper. Frees the blocks. */
void giem_edi_record(struct giem_edi_blocks *blocks, size_t site, struct giem_records *records, const char *path);

#endif
