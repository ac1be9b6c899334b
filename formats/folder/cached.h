/* What a stage needs to know of a run's folder. It knows no case, so that the stages need not load that reader. */
#ifndef GIEM_FORMATS_FOLDER_CACHED_H
#define GIEM_FORMATS_FOLDER_CACHED_H

#include "formats/netcdf/file.h"

char *giem_period_folder(const char *folder, double period);

/* Removes the file unless it is current, naming it if it is damaged. Returns whether it is current. */
bool giem_keep_if_current(const char *path, const char *kind, const struct giem_lineage *wanted);

#endif
