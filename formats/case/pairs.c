/* What is measured: which source at which site, and which of its fields. */
#include <string.h>

#include "formats/case/sections.h"
#include "model/pairs.h"
#include "support/memory.h"

enum { MOST_PAIRS = 100000000 };

/* The least and the most, in metres. */
static void read_offsets(const struct giem_node *node, double range[2])
{
    if (node->type != GIEM_LIST || node->count != 2) giem_refuse(node->place, "offsets needs [least, most], in metres");
    for (size_t end = 0; end < 2; end++) range[end] = giem_node_bound(node->child[end]);
    if (range[0] < 0 || range[1] < range[0])
        giem_refuse(node->place, "offsets must rise from 0 or more, and not from %g to %g", range[0], range[1]);
}

static void add_pair(struct giem_pairs *pairs, size_t source, size_t site, struct giem_place place)
{
    const size_t row = pairs->first[source + 1]++;
    if (row == MOST_PAIRS)
        giem_refuse(place, "there are more pairs of a source and a site than the limit of %d", MOST_PAIRS);
    pairs->site = giem_grow(pairs->site, row, sizeof site);
    pairs->site[row] = site;
}

/* A source has the sites within the offsets, and then its own receivers. */
static struct giem_pairs find_pairs(const struct giem_reading *reading, const double range[2], struct giem_place place)
{
    const struct giem_case *job = reading->job;
    const size_t fixed = job->sites.count - reading->receivers;
    struct giem_pairs pairs = {job->sources.count, GIEM_NEW(size_t, job->sources.count + 1), NULL};
    for (size_t s = 0, r = 0; s < job->sources.count; s++) {
        double middle[3];
        giem_source_middle(&job->sources.source[s], middle);
        pairs.first[s + 1] = pairs.first[s];
        for (size_t n = 0; n < fixed; n++) {
            const double offset = hypot(job->sites.point[n][0] - middle[0], job->sites.point[n][1] - middle[1]);
            if (offset >= range[0] * (1 - GIEM_NUDGE) && offset <= range[1] * (1 + GIEM_NUDGE))
                add_pair(&pairs, s, n, place);
        }
        for (; r < reading->receivers && reading->receiver[r].source == s; r++) add_pair(&pairs, s, fixed + r, place);
    }
    return pairs;
}

static void drop_unpaired(struct giem_case *job)
{
    const size_t sources = job->sources.count, sites = job->sites.count;
    size_t *kept = GIEM_NEW(size_t, sources), count = 0;
    struct giem_sources dropped = {0, GIEM_NEW(struct giem_source, sources)};
    for (size_t s = 0; s < sources; s++) {
        if (giem_row_count(&job->sites, s) == 0) {
            dropped.source[dropped.count++] = job->sources.source[s];
            continue;
        }
        job->sources.source[count] = job->sources.source[s];
        kept[count++] = s;
    }
    const struct giem_sites paired = giem_sites_of_sources(&job->sites, kept, count);
    if (count < sources || paired.count < sites)
        giem_note("%zu source(s) and %zu site(s) are in no pair, and are left out", sources - count,
                  sites - paired.count);
    giem_sites_free(&job->sites);
    job->sites = paired;
    job->sources.count = count;
    giem_sources_free(&dropped);
    free(kept);
}

void giem_read_pairs(struct giem_reading *reading, const struct giem_node *root)
{
    struct giem_case *job = reading->job;
    const struct giem_node *offsets = giem_node_find(root, "offsets");
    if (!offsets && reading->receivers == 0) return;
    const struct giem_place place = offsets ? offsets->place : reading->receiver->altitude.place;
    double range[2] = {0, HUGE_VAL};
    if (offsets) read_offsets(offsets, range);
    if (job->sources.count == 0) giem_refuse(place, "offsets needs controlled sources");
    if (giem_needs_data(reading) || giem_node_find(root, "data"))
        giem_refuse(place, "data and derivatives take every source at every site; leave receivers and offsets out");
    job->sites.pairs = find_pairs(reading, range, place);
    if (!job->sites.pairs.site)
        giem_refuse(place, "no site is from %g to %g m from the middle of a source", range[0], range[1]);
    drop_unpaired(job);
}

static void read_measure(struct giem_recording *recording, const struct giem_node *list, bool transient)
{
    const size_t count = giem_node_length(list, 3 * (size_t)GIEM_VECTORS);
    if (count == 0) giem_refuse(list->place, "measure is empty; leave it out to measure all");
    for (size_t vector = 0; vector < GIEM_VECTORS; vector++)
        for (size_t axis = 0; axis < 3; axis++) recording->ignored[vector][axis] = 1;
    for (size_t n = 0; n < count; n++) {
        const size_t column = giem_node_choice(
            giem_node_item(list, n), transient ? "ex|ey|ez|bx|by|bz|dbx_dt|dby_dt|dbz_dt" : "ex|ey|ez|hx|hy|hz");
        recording->ignored[column / 3][column % 3] = 0;
    }
}

static void read_noise_floor(struct giem_recording *recording, const struct giem_node *map, bool transient)
{
    static const char *const keys[2][GIEM_VECTORS] = {{"e", "h", NULL}, {"e", "b", "db_dt"}};
    giem_node_keys(map, transient ? "e|b|db_dt" : "e|h");
    for (size_t vector = 0; vector < GIEM_VECTORS && keys[transient][vector]; vector++) {
        const struct giem_node *node = giem_node_find(map, keys[transient][vector]);
        if (node) recording->noise_floor[vector] = giem_node_within(node, 0, 1e6);
    }
}

void giem_read_recording_keys(struct giem_case *job, const struct giem_node *root)
{
    const struct giem_node *measure = giem_node_find(root, "measure"), *floor = giem_node_find(root, "noise_floor");
    const bool transient = giem_case_is_transient(job);
    struct giem_recording *recording = transient ? &job->instrument.recording : &job->sites.recording;
    if ((measure || floor) && job->sources.count == 0)
        giem_refuse(
            (measure ? measure : floor)->place,
            "measure and noise_floor are for controlled sources; in magnetotellurics the accuracy is that of Z");
    if (measure) read_measure(recording, measure, transient);
    if (floor) read_noise_floor(recording, floor, transient);
}
