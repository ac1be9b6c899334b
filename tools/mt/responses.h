/* One period's responses from its fields: MT from the plane waves, and CSAMT from one or two controlled sources. */
#ifndef GIEM_TOOLS_MT_RESPONSES_H
#define GIEM_TOOLS_MT_RESPONSES_H

#include "formats/netcdf/result_files.h"

/* `wanted` names the sources, parted by a comma; NULL takes all that the file has. */
void giem_add_responses(struct giem_mt *mt, size_t period, const struct giem_file *file, const char *wanted);

#endif
