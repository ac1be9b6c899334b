/* From the path of a survey to the reader of its format. It calls the readers, which call the listing; nothing calls
 * back. */
#ifndef GIEM_FORMATS_SURVEY_RECOGNISE_H
#define GIEM_FORMATS_SURVEY_RECOGNISE_H

#include "formats/survey/listing.h"

/* The paths of a folder's files of soundings, in order. NULL where the path is no folder. */
char **giem_survey_files(const char *path, struct giem_place from, size_t *count);

/* Whether it is a folder, or a file of measured data. */
bool giem_holds_data(const char *path);

/* Tells the formats apart by their content. The listing keeps the path, for later messages. */
void giem_list_file(struct giem_listing *listing, const char *path, struct giem_place from);

#endif
