/* Files that describe a transient system: GA-AEM's .stm, Aarhus's .gex and the Universal Sounding Format. */
#ifndef GIEM_FORMATS_SYSTEM_SYSTEM_H
#define GIEM_FORMATS_SYSTEM_SYSTEM_H

#include "formats/text/text.h"
#include "transient/instrument.h"

enum { GIEM_LARGEST_SYSTEM = 32 << 20, GIEM_MOST_CHANNELS = 1000 };

/* A waveform may be longer than its half-period by this part, since times are printed with few digits. */
#define GIEM_ROUNDING_OF_PERIOD 1e-3

/* It goes by what the file holds, and not by its name. A channel of 0 takes the first, and warns if there are more. */
struct giem_instrument giem_read_system(const char *path, size_t channel, struct giem_place from);

/* These add to an instrument, and refuse what cannot be. */
void giem_list_knot(struct giem_instrument *instrument, struct giem_current_knot knot, struct giem_place place);
void giem_list_gate(struct giem_instrument *instrument, struct giem_gate gate, struct giem_place place);
void giem_list_filter(struct giem_instrument *instrument, struct giem_low_pass filter, struct giem_place place);

/* Refuses one with too few knots, or with no current. */
void giem_require_waveform(const struct giem_instrument *instrument, struct giem_place place);
/* Of a waveform that has more than one half-period, it keeps the last. */
void giem_repeat_waveform(struct giem_instrument *instrument, double base_frequency, struct giem_place place);

#endif
