/* The keys of a transient. Each of times, gates, waveform and filters replaces that part of a system file. */
#include "formats/case/sections.h"
#include "formats/system/system.h"
#include "support/memory.h"

static void read_times(struct giem_instrument *instrument, const struct giem_node *node)
{
    for (size_t i = 0; i < giem_node_length(node, GIEM_MOST_GATES); i++) {
        const struct giem_node *item = giem_node_item(node, i);
        if (item->type != GIEM_MAP) {
            giem_list_gate(instrument, (struct giem_gate){giem_node_number(item), giem_node_number(item), 0},
                           item->place);
            continue;
        }
        double *time = NULL;
        const size_t count = giem_read_range(item, GIEM_MOST_GATES, &time);
        for (size_t n = 0; n < count; n++)
            giem_list_gate(instrument, (struct giem_gate){time[n], time[n], 0}, item->place);
        free(time);
    }
}

static void read_gates(struct giem_instrument *instrument, const struct giem_node *node)
{
    for (size_t i = 0; i < giem_node_length(node, GIEM_MOST_GATES); i++) {
        const struct giem_node *item = giem_node_item(node, i);
        if (item->type != GIEM_LIST || item->count != 2)
            giem_refuse(item->place, "each of the gates is [open, close], in seconds");
        giem_list_gate(instrument,
                       (struct giem_gate){giem_node_number(item->child[0]), giem_node_number(item->child[1]), 0},
                       item->place);
    }
}

/* A node of NULL is the step-off. */
static void read_waveform(struct giem_instrument *instrument, const struct giem_node *node)
{
    instrument->knots = 0;
    instrument->base_frequency = 0;
    if (!node || node->type == GIEM_SCALAR) {
        const double after = node ? (double)giem_node_choice(node, "step-off|step-on") : 0;
        giem_add_knot(instrument, (struct giem_current_knot){0, 1 - after});
        giem_add_knot(instrument, (struct giem_current_knot){0, after});
        return;
    }
    giem_node_keys(node, "times|currents|base_frequency");
    const struct giem_node *times = giem_node_need(node, "times"), *currents = giem_node_need(node, "currents"),
                           *base = giem_node_find(node, "base_frequency");
    const size_t count = giem_node_length(times, GIEM_MOST_KNOTS);
    if (giem_node_length(currents, GIEM_MOST_KNOTS) != count)
        giem_refuse(currents->place, "the waveform has %zu times, but %zu currents", count,
                    giem_node_length(currents, GIEM_MOST_KNOTS));
    for (size_t k = 0; k < count; k++) {
        const struct giem_node *time = giem_node_item(times, k);
        giem_list_knot(
            instrument,
            (struct giem_current_knot){giem_node_number(time), giem_node_number(giem_node_item(currents, k))},
            time->place);
    }
    giem_require_waveform(instrument, node->place);
    if (!base) return;
    const double span = instrument->knot[count - 1].time - instrument->knot[0].time, frequency = giem_node_number(base);
    if (frequency > 0 && span > (1 + GIEM_ROUNDING_OF_PERIOD) * 0.5 / frequency)
        giem_refuse(
            base->place,
            "the waveform lasts %g s, but with a base frequency of %g Hz it is one half-period, of at most %g s", span,
            frequency, 0.5 / frequency);
    giem_repeat_waveform(instrument, frequency, base->place);
}

static void read_filters(struct giem_instrument *instrument, const struct giem_node *list)
{
    instrument->filters = 0;
    for (size_t i = 0; i < giem_node_length(list, GIEM_MOST_POLES); i++) {
        const struct giem_node *map = giem_node_item(list, i);
        giem_node_keys(map, "cutoff|order");
        giem_list_filter(instrument,
                         (struct giem_low_pass){giem_node_number(giem_node_need(map, "cutoff")),
                                                giem_node_number_or(map, "order", 1), 0},
                         map->place);
    }
}

static struct giem_instrument read_system(struct giem_reading *reading, const struct giem_node *node)
{
    if (node->type == GIEM_MAP) giem_node_keys(node, "file|channel");
    const struct giem_node *file = node->type == GIEM_MAP ? giem_node_need(node, "file") : node,
                           *channel = giem_node_find(node, "channel");
    return giem_read_system(giem_tree_path(&reading->tree, file),
                            channel ? giem_node_whole(channel, GIEM_MOST_CHANNELS) : 0, file->place);
}

static void require_transient_case(const struct giem_reading *reading, const struct giem_node *root,
                                   struct giem_place place)
{
    const struct giem_earth *earth = &reading->job->earth;
    const struct giem_node *periods = giem_node_find(root, "periods|frequencies");
    if (periods)
        giem_refuse(periods->place, "giem chooses the frequencies of a transient; give times or %s, and not both",
                    periods->name);
    if (reading->job->sources.count == 0)
        giem_refuse(place, "a transient needs controlled sources; add the key sources");
    if (giem_needs_data(reading) || giem_node_find(root, "data"))
        giem_refuse(place, "data and derivatives are in frequency alone, and not in time");
    bool has_waves = false;
    for (size_t l = 0; l < earth->layers.count; l++)
        has_waves = has_waves || earth->layers.material[l].permittivity != 0;
    for (size_t b = 0; b < earth->bodies; b++) has_waves = has_waves || earth->body[b].material.permittivity != 0;
    if (has_waves)
        giem_refuse(place, "a transient is of diffusion alone, with no displacement currents; leave permittivity out");
}

static struct giem_time_band band_of(const struct giem_instrument *instrument, struct giem_place place)
{
    for (const struct giem_gate *gate = instrument->gate; gate < instrument->gate + instrument->gates; gate++) {
        if (giem_is_on_step(instrument, gate->open))
            giem_refuse(
                place, "the current jumps at %g s, just where a gate opens; move the gate, or give the waveform a ramp",
                gate->open);
        if (gate->close - gate->open > 2 * giem_half_period(instrument))
            giem_refuse(place, "the gate from %g to %g s is longer than the waveform's period; times are in seconds",
                        gate->open, gate->close);
    }
    struct giem_gate_weights *weights = giem_weigh_gates(instrument);
    const struct giem_rates_seen seen = giem_rates_seen_by(weights, instrument->gates);
    free(weights);
    if (seen.fast == 0)
        giem_refuse(place, "no gate comes after a change of the current; gates are on the waveform's clock");
    if (!giem_band_is_possible(seen))
        giem_refuse(place,
                    "a gate comes about %.1g s after the current changes, which is past the limits of 1e-8 and 1e6 s",
                    seen.slow < 1e-5 ? 1 / seen.slow : 5 / seen.fast);
    return giem_band_for(seen);
}

void giem_read_instrument_keys(struct giem_reading *reading, const struct giem_node *root)
{
    struct giem_instrument *instrument = &reading->job->instrument;
    const struct giem_node *system = giem_node_find(root, "system"), *gates = giem_node_find(root, "times|gates"),
                           *waveform = giem_node_find(root, "waveform"), *filters = giem_node_find(root, "filters");
    if (!system && !gates && (waveform || filters))
        giem_refuse((waveform ? waveform : filters)->place, "a waveform and filters need times or gates too");
    if (!system && !gates) return;
    const struct giem_place place = gates ? gates->place : system->place;
    require_transient_case(reading, root, place);
    *instrument = system ? read_system(reading, system) : (struct giem_instrument){.area = 1};
    if (waveform || !system) read_waveform(instrument, waveform);
    if (filters) read_filters(instrument, filters);
    if (gates) {
        instrument->gates = 0;
        if (giem_node_find(root, "times")) read_times(instrument, gates);
        else read_gates(instrument, gates);
    }
    if (instrument->gates == 0) giem_refuse(place, "there are no times or gates");
    const struct giem_time_band band = band_of(instrument, place);
    giem_case_take_band(reading->job, &band);
}
