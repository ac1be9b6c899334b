/* A source as a sum of points: dipoles, and the electrodes that level wires end in. */
#ifndef GIEM_LAYERED_EMITTERS_H
#define GIEM_LAYERED_EMITTERS_H

#include "layered/coupling.h"
#include "model/survey.h"

struct giem_emitter {
    double point[3];
    double strength[GIEM_EMITTERS];
    /* Along a level wire the TM mode integrates exactly to its electrodes, so its dipoles emit only TE. */
    bool te_only;
};

struct giem_emitters {
    size_t count;
    struct giem_emitter *emitter;
};

/* How far a point of the source is from where its field is wanted; wires are cut finer where that is near. */
struct giem_clearance {
    double (*at)(const void *context, const double point[3]);
    const void *context;
};

struct giem_emitters giem_emitters_of(const struct giem_source *source, const struct giem_layers *layers, double period,
                                      struct giem_clearance clearance);

/* The factor on one of an emitter's kinds in one mode: its strength, times zeta where it is magnetic. */
giem_complex giem_emission(const struct giem_emitter *emitter, size_t kind, enum giem_mode_name mode, double period);

#endif
