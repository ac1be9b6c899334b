/* Parts a moving survey into groups of nearby soundings, each for a grid of its own.
 *
 * A sounding sees only what is near it. One grid for a whole line would be fine everywhere, and each solve would cost
 * as much as the line is long. */
#ifndef GIEM_DESIGN_GROUPS_H
#define GIEM_DESIGN_GROUPS_H

#include "design/method.h"

struct giem_groups {
    size_t count;
    size_t *first;  /* for each group and one more: where its sources begin in the list */
    size_t *source; /* their numbers, which rise within a group */
};

/* There is only one where every source is measured at every site, or where the case sets the cells. */
struct giem_groups giem_group_soundings(const struct giem_design *design);
void giem_groups_free(struct giem_groups *groups);

#endif
