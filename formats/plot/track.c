#include "formats/plot/track.h"

#include "formats/netcdf/survey_files.h"
#include "formats/plot/layout.h"
#include "support/memory.h"

struct giem_track giem_pairs_to_plot(const struct giem_plot_request *request, const struct giem_file *file)
{
    struct giem_track track = {.sources = giem_read_sources(file), .sites = giem_read_sites(file)};
    for (size_t s = 0; s < track.sources.count; s++) {
        if (!giem_matches(request->source, track.sources.source[s].name)) continue;
        for (size_t n = 0; n < giem_row_count(&track.sites, s); n++) {
            const size_t site = giem_site_of(&track.sites, s, n);
            if (!giem_matches(request->sites, track.sites.name[site])) continue;
            track.stop = giem_grow(track.stop, track.count, sizeof *track.stop);
            track.stop[track.count++] = (struct giem_stop){s, n, site, 0};
        }
    }
    if (track.count == 0)
        giem_refuse(GIEM_IN(file->path), "has no pair of a source and a site that matches --source and --sites");
    return track;
}

static void keep_one_of_each_source(struct giem_track *track)
{
    size_t kept = 0;
    for (size_t n = 0; n < track->count; n++)
        if (n + 1 == track->count || track->stop[n + 1].source != track->stop[n].source)
            track->stop[kept++] = track->stop[n];
    track->count = kept;
}

static void keep_first_source(struct giem_track *track)
{
    size_t kept = 1;
    while (kept < track->count && track->stop[kept].source == track->stop->source) kept++;
    track->count = kept;
}

static void keep_longest_line(struct giem_track *track)
{
    size_t *site = GIEM_NEW(size_t, track->count);
    for (size_t n = 0; n < track->count; n++) site[n] = track->stop[n].site;
    const struct giem_range line = giem_longest_line(&track->sites, site, track->count);
    for (size_t n = 0; n < line.count; n++) track->stop[n] = track->stop[line.first + n];
    track->count = line.count;
    free(site);
}

/* A moving system's reading belongs halfway between its source and its receiver. */
static void place_of(const struct giem_track *track, const struct giem_stop *stop, bool moving, double place[3])
{
    giem_source_middle(&track->sources.source[stop->source], place);
    for (size_t axis = 0; axis < 2; axis++) {
        const double at_site = track->sites.point[stop->site][axis];
        place[axis] = moving ? (place[axis] + at_site) / 2 : at_site;
    }
}

void giem_keep_one_line(struct giem_track *track, bool sites_chosen)
{
    const bool moving = giem_has_moving_receivers(&track->sites);
    if (moving) keep_one_of_each_source(track);
    else keep_first_source(track);
    if (!sites_chosen) keep_longest_line(track);
    double first[3], last[3], place[3];
    place_of(track, track->stop, moving, first);
    place_of(track, track->stop + track->count - 1, moving, last);
    const size_t axis = fabs(last[1] - first[1]) > fabs(last[0] - first[0]);
    for (struct giem_stop *stop = track->stop; stop < track->stop + track->count; stop++) {
        place_of(track, stop, moving, place);
        stop->position = place[axis];
    }
    track->axis = (struct giem_axis){axis ? "east, y (m)" : "north, x (m)", .least = 1};
}

void giem_track_free(struct giem_track *track)
{
    giem_sources_free(&track->sources);
    giem_sites_free(&track->sites);
    free(track->stop);
}
