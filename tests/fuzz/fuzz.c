/* Feeds one file to one of our readers: fuzz READER FILE. It exits 0 or 2; anything else is a fault. */
#include <string.h>

#include "formats/case/case.h"
#include "formats/foreign/models.h"
#include "formats/foreign/modem_covariance.h"
#include "formats/foreign/modem_data.h"
#include "formats/survey/recognise.h"
#include "formats/survey/series.h"
#include "formats/system/system.h"
#include "formats/terrain/terrain.h"
#include "formats/text/text.h"
#include "inverse/start.h"
#include "model/columns.h"
#include "model/raster.h"
#include "support/memory.h"

static const struct giem_frame frame = {.origin = {45, 10}};

static void read_case(const char *path)
{
    struct giem_case job = giem_case_read(path);
    struct giem_grid grid = giem_case_grid(&job, job.period[0], 0);
    giem_case_check_grid(&job, &grid, job.period[0]);
    if (grid.cells[0] * grid.cells[2] < 2000) {
        giem_complex *sigma = GIEM_NEW(giem_complex, 3 * grid.cells[0] * grid.cells[2]);
        giem_raster_row(&(struct giem_raster){&job.earth, &grid, job.period[0], false}, grid.cells[1] / 2, sigma, NULL);
        free(sigma);
    }
    giem_grid_free(&grid);
    giem_case_free(&job);
}

static void read_listing(const char *path, bool template)
{
    struct giem_listing listing = {.wants_sites = true, .wants_periods = true, .has_origin = true};
    giem_list_file(&listing, path, GIEM_NOWHERE);
    struct giem_mt mt = {listing.sites, listing.periods, listing.period, NULL, NULL};
    if (template && mt.periods) {
        mt.transfer = GIEM_NEW(struct giem_transfer, mt.periods * mt.sites.count);
        giem_fill_modem_template(stdout, path, &mt, &(struct giem_convention){.noise = 0.1});
    }
    giem_names_free(&listing.names);
    free(listing.altitude);
    giem_mt_free(&mt);
}

static void read_data(const char *path)
{
    struct giem_records records = {.choice.usual = {0.05, NAN}};
    struct giem_listing listing = {
        .wants_sites = true, .wants_periods = true, .finds_origin = true, .records = &records};
    giem_list_file(&listing, path, GIEM_NOWHERE);
    giem_turn_to_frame(&records, &listing.sites);
    const struct giem_data data =
        giem_data_at(&records, listing.period, giem_thin_periods(listing.period, listing.periods), true).data;
    free(giem_average_sounding(&data, listing.period).point);
    giem_names_free(&listing.names);
    giem_sites_free(&listing.sites);
    void *const arrays[] = {data.datum, records.record, listing.altitude, listing.period};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

static void read_covariance(const char *path)
{
    struct giem_covariance covariance = giem_covariance_of_size((const size_t[3]){3, 2, 2});
    struct giem_modem_covariance contents = giem_read_modem_covariance(covariance.cells, 1, path, GIEM_NOWHERE);
    giem_take_modem_covariance(&covariance, &contents);
    giem_modem_covariance_free(&contents);
    giem_covariance_settle(&covariance);
    giem_covariance_free(&covariance);
}

static void take_apart(struct giem_cube cube)
{
    giem_cube_drop_air(&cube);
    if (giem_inspect_columns(&cube).holes == 0) {
        struct giem_ground ground = {0};
        giem_recognise_sea(&cube, &ground);
        giem_take_ground(&cube, &ground);
        giem_ground_free(&ground);
        struct giem_layers layers = giem_cube_layers(&cube);
        giem_cube_subtract(&cube, &layers, true);
        giem_layers_free(&layers);
    }
    giem_cube_free(&cube);
}

static void read_terrain(const char *path)
{
    const double site[3] = {0, 0, 0};
    struct giem_ground ground = giem_read_terrain(
        (struct giem_terrain_request){.path = path, .frame = &frame, .point = site, .points = 1, .sites = 1});
    giem_ground_measure(&ground);
    giem_ground_free(&ground);
}

static void read_system(const char *path, size_t channels)
{
    for (size_t channel = 1; channel <= channels; channel++) {
        struct giem_instrument instrument = giem_read_system(path, channel, GIEM_NOWHERE);
        const struct giem_gate *gate = instrument.gate;
        instrument.gates = 1;
        if (instrument.knots < 100 && gate->close - gate->open <= 2 * giem_half_period(&instrument))
            free(giem_weigh_gates(&instrument));
        giem_instrument_free(&instrument);
    }
}

static void read_with(const char *reader, const char *path)
{
    double z[] = {0, 1, 2};
    const struct giem_grid grid = {.cells = {2, 2, 2}, .edge = {z, z, z}};
    struct giem_model_notes notes = {.case_frame = &frame};
    if (strcmp(reader, "case") == 0) read_case(path);
    else if (strcmp(reader, "modem-model") == 0) take_apart(giem_read_modem_model(path, &notes, GIEM_NOWHERE));
    else if (giem_is_among(reader, "|terrain|geotiff|")) read_terrain(path);
    else if (strcmp(reader, "cube") == 0) take_apart(giem_read_netcdf_cube(path, &notes, GIEM_NOWHERE));
    else if (strcmp(reader, "ubc") == 0) take_apart(giem_read_ubc(path, path, false, GIEM_NOWHERE));
    else if (strcmp(reader, "free-format") == 0) take_apart(giem_read_giem2g_cells(path, &grid, GIEM_NOWHERE));
    else if (giem_is_among(reader, "|data|spectra|zfile|jfile|")) read_data(path);
    else if (giem_is_among(reader, "|stm|gex|usf|")) read_system(path, strcmp(reader, "stm") == 0 ? 1 : 2);
    else if (strcmp(reader, "covariance") == 0) read_covariance(path);
    else read_listing(path, strcmp(reader, "modem-data") == 0);
    free(notes.record);
}

#ifdef __AFL_LOOP
#include <setjmp.h>

static jmp_buf next_input;

static void go_on(int status) { longjmp(next_input, status); }
#endif

int main(int argc, char **argv)
{
    if (argc != 3)
        giem_fail("usage: fuzz case|table|edi|modem-data|modem-model|ubc|free-format|terrain|xml|cube|data|covariance|"
                  "spectra|zfile|jfile|geotiff|stm|gex|usf FILE");
#ifdef __AFL_LOOP
    /* A process for each input would be a hundred times slower. What refusals leave allocated goes with the loop. */
    giem_report_in_team(0, go_on);
    while (__AFL_LOOP(500))
        if (setjmp(next_input) == 0) read_with(argv[1], argv[2]);
    _Exit(0);
#else
    read_with(argv[1], argv[2]);
    return 0;
#endif
}
