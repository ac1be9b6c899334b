/* The readers of survey files. Each adds one file's sites, periods and responses to a listing. */
#ifndef GIEM_FORMATS_SURVEY_READERS_H
#define GIEM_FORMATS_SURVEY_READERS_H

#include "formats/survey/listing.h"

void giem_list_modem_data(struct giem_listing *listing, struct giem_text *text);
void giem_list_table(struct giem_listing *listing, struct giem_text *text);
void giem_list_emtf(struct giem_listing *listing, struct giem_text *text);
void giem_list_edi(struct giem_listing *listing, struct giem_text *text);
void giem_list_zfile(struct giem_listing *listing, struct giem_text *text);
void giem_list_jfile(struct giem_listing *listing, struct giem_text *text);
void giem_list_own_data(struct giem_listing *listing, const char *path);

#endif
