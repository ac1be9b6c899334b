/* Files are written under a temporary name and renamed, and never over a file that the run has read. */
#ifndef GIEM_FORMATS_TEXT_OUTPUT_H
#define GIEM_FORMATS_TEXT_OUTPUT_H

#include <stdbool.h>
#include <stdio.h>

#define GIEM_UNFINISHED ".unfinished-"

void giem_note_input(const char *path);
/* For a file that the run has made itself, and may write again. */
void giem_forget_input(const char *path);
void giem_protect_inputs(const char *output);

/* Whether the path stands for standard input or output. */
bool giem_is_standard(const char *path);

/* Where a file for this path is written until it is complete; it is removed should the run fail. Collective. */
char *giem_begin_file(const char *path);

/* Renames it, or copies it to standard output or a device. Frees the name. For one rank. */
void giem_finish_file(char *temporary, const char *path);
void giem_discard_file(char *temporary);

/* Standard input as a file, for readers that must seek. Ends with giem_discard_file. */
char *giem_spool_input(void);

struct giem_output {
    FILE *stream;
    const char *path;
    char *temporary;
};

/* NULL or "-" is standard output. */
struct giem_output giem_output_open(const char *path);
void giem_output_close(struct giem_output *output);

void giem_make_folder(const char *path);

#endif
