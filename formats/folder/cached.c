#include "formats/folder/cached.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "formats/text/output.h"
#include "support/memory.h"

char *giem_period_folder(const char *folder, double period) { return giem_format("%s/period-%.12g", folder, period); }

bool giem_keep_if_current(const char *path, const char *kind, const struct giem_lineage *wanted)
{
    giem_protect_inputs(path);
    const enum giem_state state = giem_file_state(path, kind, wanted);
    if (state == GIEM_DAMAGED)
        giem_warn(GIEM_IN(path), "is damaged (truncated, or its checksum is wrong), and is made again");
    if ((state == GIEM_DAMAGED || state == GIEM_STALE) && giem_rank() == 0 && unlink(path))
        giem_fail("cannot remove %s: %s", path, strerror(errno));
    return state == GIEM_CURRENT;
}
