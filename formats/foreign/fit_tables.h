/* An inversion's tables, as CSV. */
#ifndef GIEM_FORMATS_FOREIGN_FIT_TABLES_H
#define GIEM_FORMATS_FOREIGN_FIT_TABLES_H

#include <stdio.h>

#include "inverse/inversion.h"

void giem_write_history_table(FILE *stream, const struct giem_course *course);
void giem_write_residual_table(FILE *stream, const struct giem_misfit *misfit, const struct giem_sites *sites);
void giem_write_distortion_table(FILE *stream, const struct giem_misfit *misfit, const struct giem_sites *sites);

#endif
