/* What a case may say about solving. */
#ifndef GIEM_SOLVE_SETTINGS_H
#define GIEM_SOLVE_SETTINGS_H

#include "support/team.h"

enum giem_choice { GIEM_AUTOMATIC, GIEM_YES, GIEM_NO };

struct giem_settings {
    double tolerance;
    size_t most_iterations;
    enum giem_choice precondition, single;
};

#define GIEM_DEFAULT_SETTINGS ((struct giem_settings){.tolerance = 1e-6, .most_iterations = 3000})

/* The default on the staggered grid, which also looks at E on the ground. It leaves impedances within about 0.3 %. */
#define GIEM_STAGGERED_TOLERANCE 2e-4

/* Sources are solved together in blocks of at most this many. */
enum { GIEM_SOURCE_BLOCK = 8 };

static inline struct giem_range giem_source_block(size_t block, size_t sources)
{
    return (struct giem_range){block * GIEM_SOURCE_BLOCK,
                               giem_min(GIEM_SOURCE_BLOCK, sources - block * GIEM_SOURCE_BLOCK)};
}

#endif
