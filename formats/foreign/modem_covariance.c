#include "formats/foreign/modem_covariance.h"

#include <string.h>

#include "formats/text/text.h"
#include "support/memory.h"

enum { MOST_PASSES = 20, MOST_HEADER_LINES = 40, HEADER_LINES = 16 };

static size_t need_whole(struct giem_numbers *numbers, size_t least, size_t most, const char *what)
{
    const double value = giem_need_number(numbers, what);
    if (value < (double)least || value > (double)most || value != floor(value))
        giem_refuse(numbers->text->place, "%s must be a whole number from %zu to %zu, not %g", what, least, most,
                    value);
    return (size_t)value;
}

static double need_smoothing(struct giem_numbers *numbers)
{
    const double value = giem_need_number(numbers, "a smoothing");
    if (value < 0 || value >= 1)
        giem_refuse(numbers->text->place, "a smoothing must be from 0 to under 1, not %g", value);
    return value;
}

/* The header is a box of text, which has 16 lines in ModEM's own files. */
static void skip_header(struct giem_text *text)
{
    for (size_t n = 0; n < MOST_HEADER_LINES; n++) {
        const char *line = text->cursor + strspn(text->cursor, " \t");
        if (*line >= '0' && *line <= '9') return;
        giem_next_line(text);
    }
    giem_refuse(GIEM_IN(text->place.file), "has no line 'Nx Ny Nz' after its header; is this a ModEM covariance file?");
}

static void read_exceptions(struct giem_numbers *numbers, struct giem_modem_covariance *contents)
{
    for (size_t n = need_whole(numbers, 0, (size_t)GIEM_MASKS * GIEM_MASKS, "the number of exceptions"); n > 0; n--) {
        const size_t a = need_whole(numbers, 0, GIEM_MASKS - 1, "a mask"),
                     b = need_whole(numbers, 0, GIEM_MASKS - 1, "a mask");
        contents->exception[a][b] = contents->exception[b][a] = need_smoothing(numbers);
    }
}

/* Each block is for a range of layers. It has a line for each x, from north to south as in a model file, with y along
 * the line. Layers that no block names are plain rock. */
static void read_masks(struct giem_numbers *numbers, const struct giem_modem_covariance *contents)
{
    const size_t *cells = contents->cells;
    for (double first = 0; giem_next_number(numbers, "a layer", &first);) {
        const size_t top = giem_whole_number(first, cells[2], "a block's first layer", numbers->text->place);
        const size_t bottom = need_whole(numbers, top, cells[2], "a block's last layer");
        for (size_t i = cells[0]; i-- > 0;)
            for (size_t j = 0; j < cells[1]; j++)
                memset(contents->mask + (j * cells[0] + i) * cells[2] + top - 1,
                       (int)need_whole(numbers, 0, GIEM_MASKS - 1, "a mask"), bottom - top + 1);
    }
}

void giem_take_modem_covariance(struct giem_covariance *covariance, const struct giem_modem_covariance *contents)
{
    const size_t nz = covariance->cells[2], dropped = contents->cells[2] - nz;
    const size_t stride[3] = {contents->cells[2], contents->cells[0] * contents->cells[2], 1};
    covariance->passes = contents->passes;
    for (size_t column = 0; column < covariance->cells[0] * covariance->cells[1]; column++)
        for (size_t k = dropped; k < contents->cells[2]; k++) {
            const size_t own = column * contents->cells[2] + k, m = column * nz + k - dropped;
            const uint8_t mask = contents->mask[own];
            covariance->fixed[m] = mask == GIEM_MASK_OF_AIR || mask == GIEM_MASK_OF_SEA;
            for (size_t axis = 0; axis < 3; axis++) {
                const double exception =
                    own >= stride[axis] ? contents->exception[mask][contents->mask[own - stride[axis]]] : NAN;
                const double usual = axis < 2 ? contents->across[axis][k] : contents->down;
                covariance->link[m][axis] = isnan(exception) ? usual : exception;
            }
        }
}

struct giem_modem_covariance giem_even_covariance(const size_t cells[3], const double smoothing[3])
{
    const size_t count = cells[0] * cells[1] * cells[2];
    const struct giem_modem_covariance even = {{cells[0], cells[1], cells[2]},
                                               1,
                                               {GIEM_NEW(double, cells[2]), GIEM_NEW(double, cells[2])},
                                               smoothing[2],
                                               giem_allocate(GIEM_MASKS, sizeof *even.exception),
                                               GIEM_NEW(uint8_t, count)};
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t k = 0; k < cells[2]; k++) even.across[axis][k] = smoothing[axis];
    for (size_t a = 0; a < GIEM_MASKS; a++)
        for (size_t b = 0; b < GIEM_MASKS; b++) even.exception[a][b] = NAN;
    memset(even.mask, 1, count);
    return even;
}

struct giem_modem_covariance giem_modem_covariance_like(const struct giem_modem_covariance *other,
                                                        const size_t cells[3])
{
    struct giem_modem_covariance like = giem_even_covariance(cells, (const double[3]){0, 0, other->down});
    like.passes = other->passes;
    memcpy(like.exception, other->exception, GIEM_MASKS * sizeof *like.exception);
    return like;
}

void giem_modem_covariance_free(struct giem_modem_covariance *contents)
{
    void *const arrays[] = {contents->across[0], contents->across[1], contents->exception, contents->mask};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

struct giem_modem_covariance giem_read_modem_covariance(const size_t mesh[3], size_t air_layers, const char *path,
                                                        struct giem_place from)
{
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_MODEL, from);
    struct giem_numbers numbers = {.text = &text};
    size_t cells[3];
    skip_header(&text);
    for (size_t axis = 0; axis < 3; axis++) cells[axis] = need_whole(&numbers, 1, INT32_MAX, "a count of cells");
    if (cells[0] != mesh[0] || cells[1] != mesh[1] || (cells[2] != mesh[2] && cells[2] != mesh[2] + air_layers))
        giem_refuse(text.place, "is for %zu x %zu x %zu cells, but the model has %zu x %zu x %zu", cells[0], cells[1],
                    cells[2], mesh[0], mesh[1], mesh[2] + air_layers);
    struct giem_modem_covariance contents = giem_even_covariance(cells, (const double[3]){0, 0, 0});
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t k = 0; k < cells[2]; k++) contents.across[axis][k] = need_smoothing(&numbers);
    contents.down = need_smoothing(&numbers);
    contents.passes = need_whole(&numbers, 0, MOST_PASSES, "the number of times to smooth");
    read_exceptions(&numbers, &contents);
    read_masks(&numbers, &contents);
    giem_text_free(&text);
    return contents;
}

/* ModEM skips just so many lines. */
static void write_header(FILE *stream)
{
    static const char *const lines[HEADER_LINES] = {
        "A covariance for ModEM, written by giem. After this box come:",
        "the cells along x, y and z;",
        "the smoothing along x in each layer, and then along y;",
        "the smoothing along z;",
        "how many times the smoothing is applied;",
        "the number of exceptions, each with two masks and the smoothing between them;",
        "for each layer its number twice, and its masks from north to south.",
        "The mask 0 is air, and 9 is the sea or a cell that stays as it is."};
    for (size_t l = 0; l < HEADER_LINES; l++) fprintf(stream, "| %-78s |\n", lines[l] ? lines[l] : "");
}

static void write_exceptions(FILE *stream, const struct giem_modem_covariance *contents)
{
    size_t count = 0;
    for (size_t a = 0; a < GIEM_MASKS; a++)
        for (size_t b = a; b < GIEM_MASKS; b++)
            if (!isnan(contents->exception[a][b])) count++;
    fprintf(stream, "\n%zu\n", count);
    for (size_t a = 0; a < GIEM_MASKS; a++)
        for (size_t b = a; b < GIEM_MASKS; b++)
            if (!isnan(contents->exception[a][b])) fprintf(stream, "%zu %zu %.9g\n", a, b, contents->exception[a][b]);
}

void giem_write_modem_covariance(FILE *stream, const struct giem_modem_covariance *contents)
{
    const size_t *cells = contents->cells;
    write_header(stream);
    fprintf(stream, "\n%zu %zu %zu\n\n", cells[0], cells[1], cells[2]);
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t k = 0; k < cells[2]; k++)
            fprintf(stream, "%.9g%c", contents->across[axis][k], k + 1 < cells[2] ? ' ' : '\n');
    fprintf(stream, "%.9g\n\n%zu\n", contents->down, contents->passes);
    write_exceptions(stream, contents);
    for (size_t k = 0; k < cells[2]; k++) {
        fprintf(stream, "\n%zu %zu\n", k + 1, k + 1);
        for (size_t i = cells[0]; i-- > 0;)
            for (size_t j = 0; j < cells[1]; j++)
                fprintf(stream, "%u%c", (unsigned)contents->mask[(j * cells[0] + i) * cells[2] + k],
                        j + 1 < cells[1] ? ' ' : '\n');
    }
}
