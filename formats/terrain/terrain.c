#include <errno.h>
#include <string.h>
#include <strings.h>

#include "formats/terrain/readers.h"
#include "formats/text/output.h"
#include "model/survey.h"
#include "support/memory.h"

static struct giem_terrain read_by_content(struct giem_terrain_request *request)
{
    static const char *const esri_keys[] = {"ncols", "nrows", "xllc", "yllc", "cellsize"};
    char head[64] = "";
    FILE *file = fopen(request->path, "rb");
    if (!file) giem_refuse(request->from, "cannot read %s: %s", request->path, strerror(errno));
    const size_t size = fread(head, 1, sizeof head - 1, file);
    fclose(file);
    giem_note_input(request->path);
    if (memcmp(head, "\x89HDF", 4) == 0 || (memcmp(head, "CDF", 3) == 0 && head[3] < ' '))
        return giem_read_netcdf_terrain(request);
    if (request->variable) giem_refuse(request->from, "'variable' is for a netCDF file, and %s is none", request->path);
    if (size >= 4 && (memcmp(head, "II*", 4) == 0 || memcmp(head, "II+", 4) == 0 || memcmp(head, "MM\0*", 4) == 0 ||
                      memcmp(head, "MM\0+", 4) == 0))
        return giem_read_geotiff(request);
    const char *word = head + strspn(head, "\xef\xbb\xbf \t\r\n");
    for (size_t i = 0; i < GIEM_COUNT(esri_keys); i++)
        if (strncasecmp(word, esri_keys[i], strlen(esri_keys[i])) == 0) return giem_read_esri_grid(request);
    return giem_read_terrain_table(request);
}

/* One line of the lattice, along an axis. */
struct line {
    const double *position, *depth;
    size_t count, stride;
    double *sum, *weight; /* laid out as the depths */
};

/* Each hole is offered the nearest known depth on both sides, with the inverse of its distance for a weight. */
static void offer_neighbours(const struct line *line)
{
    for (size_t backward = 0; backward < 2; backward++) {
        size_t known = SIZE_MAX;
        for (size_t step = 0; step < line->count; step++) {
            const size_t i = backward ? line->count - 1 - step : step;
            if (!isnan(line->depth[i * line->stride])) known = i;
            if (known == i || known == SIZE_MAX) continue;
            const double weight = 1 / fabs(line->position[i] - line->position[known]);
            line->sum[i * line->stride] += weight * line->depth[known * line->stride];
            line->weight[i * line->stride] += weight;
        }
    }
}

/* A hole with known depths all around it gets the plane through them. A second pass reaches the corners. */
static void fill_holes(const struct giem_ground *lattice)
{
    const size_t nx = lattice->count[0], ny = lattice->count[1];
    for (size_t pass = 0; pass < 2; pass++) {
        double *sum = GIEM_NEW(double, nx *ny), *weight = GIEM_NEW(double, nx *ny);
        for (size_t j = 0; j < ny; j++)
            offer_neighbours(
                &(struct line){lattice->position[0], lattice->depth + j * nx, nx, 1, sum + j * nx, weight + j * nx});
        for (size_t i = 0; i < nx; i++)
            offer_neighbours(&(struct line){lattice->position[1], lattice->depth + i, ny, nx, sum + i, weight + i});
        /* Rounded to a micrometre, so that a level ground stays level. */
        for (size_t n = 0; n < nx * ny; n++)
            if (weight[n] > 0) lattice->depth[n] = round(1e6 * sum[n] / weight[n]) / 1e6;
        free(sum);
        free(weight);
    }
}

static void mend_holes(const struct giem_terrain *terrain, const char *path)
{
    const struct giem_ground *lattice = &terrain->lattice;
    const size_t nx = lattice->count[0], count = nx * lattice->count[1];
    size_t holes = 0, first = 0;
    for (size_t n = count; n-- > 0;) {
        if (!isnan(lattice->depth[n])) continue;
        holes++;
        first = n;
    }
    if (holes == 0) return;
    if (holes == count) giem_refuse(GIEM_IN(path), "has no elevations: every value is missing");
    if (!terrain->scattered)
        giem_warn(GIEM_IN(path),
                  "has holes: %zu of the %zu points read have no elevation, first at %.9g north, %.9g east; they are "
                  "filled from their neighbours",
                  holes, count, lattice->position[0][first % nx], lattice->position[1][first / nx]);
    fill_holes(lattice);
}

static void require_cover(const struct giem_terrain *terrain, const struct giem_terrain_request *request)
{
    const struct giem_ground *lattice = &terrain->lattice;
    const double *north = lattice->position[0], *east = lattice->position[1];
    double at[2] = {0, 0};
    for (size_t n = request->sites; n-- > 0;) {
        giem_place_in_file(request, terrain->in_degrees, request->point + 3 * n, at);
        bool covered = true;
        for (size_t axis = 0; axis < 2; axis++) {
            const double low = lattice->position[axis][0], high = lattice->position[axis][lattice->count[axis] - 1];
            const double rounding = GIEM_PRINTED_ROUNDING * (high - low);
            covered = covered && (low == high || (at[axis] >= low - rounding && at[axis] <= high + rounding));
        }
        if (covered) return;
    }
    giem_refuse(GIEM_IN(request->path),
                "covers none of the sites: it spans %.9g to %.9g north and %.9g to %.9g east, in %s%s, and the first "
                "site is at %.9g north, %.9g east. In a case x is north and y is east",
                north[0], north[lattice->count[0] - 1], east[0], east[lattice->count[1] - 1],
                terrain->in_degrees ? "degrees" : "metres", request->system ? " of its own projection" : "", at[0],
                at[1]);
}

struct giem_ground giem_read_terrain(struct giem_terrain_request request)
{
    struct giem_terrain terrain = read_by_content(&request);
    require_cover(&terrain, &request);
    mend_holes(&terrain, request.path);
    if (!terrain.in_degrees && !request.system) return terrain.lattice;
    if (request.system && !terrain.in_degrees)
        giem_note("%s: lies in %s, and is moved into the case's coordinates", request.path,
                  giem_facts_of(request.system).name);
    const struct giem_ground ground = giem_terrain_in_case(&terrain, &request);
    giem_ground_free(&terrain.lattice);
    giem_system_free(request.system);
    return ground;
}
