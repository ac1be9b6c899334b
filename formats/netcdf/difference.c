#include "formats/netcdf/difference.h"

#include <fnmatch.h>
#include <string.h>

#include "formats/netcdf/access.h"
#include "formats/netcdf/operator_files.h"
#include "support/memory.h"

enum { PIECE = 1 << 20 };

struct sums {
    double difference, reference;
};

static void read_piece(const struct giem_file *file, const struct giem_shape_of *shape, const size_t *start,
                       const size_t *count, size_t values, double *piece)
{
    const bool text = shape->type == NC_CHAR;
    const int status = text ? nc_get_vara_text(file->id, shape->id, start, count, (char *)piece)
                            : nc_get_vara_double(file->id, shape->id, start, count, piece);
    if (status) giem_refuse(GIEM_IN(file->path), "cannot be read: %s", nc_strerror(status));
    for (size_t i = text ? values : 0; i-- > 0;) piece[i] = ((unsigned char *)piece)[i];
}

/* Walks the leading dimensions, and reads the trailing ones that fit a piece whole. */
static struct sums compare(const struct giem_file *const file[2], const struct giem_shape_of shape[2])
{
    size_t start[GIEM_MOST_DIMENSIONS] = {0}, count[GIEM_MOST_DIMENSIONS], values = 1, pieces = 1;
    for (int d = shape->rank; d-- > 0;) {
        const bool whole = pieces == 1 && (values * shape->length[d] <= PIECE || values < 1024);
        count[d] = whole ? shape->length[d] : 1;
        if (whole) values *= shape->length[d];
        else pieces *= shape->length[d];
    }
    struct sums sums = {0};
    if (values == 0) return sums;
    double *const piece[2] = {GIEM_NEW(double, values), GIEM_NEW(double, values)};
    for (size_t p = 0; p < pieces; p++) {
        size_t rest = p;
        for (int d = shape->rank; d-- > 0;) {
            start[d] = rest % (shape->length[d] / count[d]);
            rest /= shape->length[d] / count[d];
        }
        for (size_t side = 0; side < 2; side++) read_piece(file[side], &shape[side], start, count, values, piece[side]);
        for (size_t i = 0; i < values; i++) {
            if (isnan(piece[0][i]) && isnan(piece[1][i])) continue;
            if (isinf(piece[0][i]) && piece[0][i] == piece[1][i]) continue;
            sums.difference += (piece[0][i] - piece[1][i]) * (piece[0][i] - piece[1][i]);
            sums.reference += piece[1][i] * piece[1][i];
        }
    }
    free(piece[0]);
    free(piece[1]);
    return sums;
}

/* The same spectra can be factored in many ways, so tensors are compared expanded. */
static double tensor_difference(const struct giem_file *const file[2])
{
    struct giem_green green[2] = {0};
    for (size_t side = 0; side < 2; side++) giem_read_stage(file[side], GIEM_TENSOR, &green[side]);
    const struct giem_tensor tensor[2] = {green[0].spectra.fft, green[1].spectra.fft};
    const size_t nky = tensor->wavenumbers[1], size = nky * tensor->blocks.entries;
    const bool alike = tensor[1].kx.count == tensor->kx.count && tensor[1].wavenumbers[1] == nky &&
                       tensor[1].blocks.entries == tensor->blocks.entries;
    giem_complex *column = GIEM_NEW(giem_complex, 2 * size);
    struct sums sums = {alike ? 0 : HUGE_VAL, 0};
    for (size_t kx = 0; alike && kx < tensor->kx.count; kx++) {
        for (size_t side = 0; side < 2; side++)
            giem_tensor_expand(&tensor[side], kx, (struct giem_range){0, nky}, column + side * size);
        for (size_t i = 0; i < size; i++)
            sums = (struct sums){sums.difference + giem_norm2(column[i] - column[size + i]),
                                 sums.reference + giem_norm2(column[size + i])};
    }
    free(column);
    for (size_t side = 0; side < 2; side++) giem_green_free(&green[side]);
    return sqrt(sums.difference / sums.reference);
}

static double difference_of(const struct giem_file *const file[2], const char *name)
{
    struct giem_shape_of shape[2] = {{0}, {0}};
    if (strcmp(name, "weights") == 0)
        return giem_inquire(file[0], name, &shape[0]) ? HUGE_VAL : tensor_difference(file);
    if (giem_inquire(file[0], name, &shape[0]) || giem_inquire(file[1], name, &shape[1]) ||
        memcmp(shape[0].length, shape[1].length, sizeof shape->length) != 0)
        return HUGE_VAL;
    const struct sums sums = compare(file, shape);
    if (sums.difference == 0) return 0;
    /* The tipper is a ratio that may vanish, so it is measured against 1. */
    const double reference = strcmp(name, "tipper") == 0 ? fmax(sums.reference, 1) : sums.reference;
    return isnan(sums.difference) || shape->type == NC_CHAR ? HUGE_VAL : sqrt(sums.difference / reference);
}

double giem_difference(const struct giem_file *a, const struct giem_file *b, FILE *listing)
{
    /* The phase of a vanishing element is noise; the impedance stands for it, as the weights do for the directions.
     * An estimated error is itself a small difference. */
    static const char *const skipped[] = {"iterations", "residual", "phase",  "*directions",
                                          "error*",     "*_error",  "*change"};
    int variables = 0;
    double largest = 0;
    nc_inq_nvars(b->id, &variables);
    for (int v = 0; v < variables; v++) {
        char name[NC_MAX_NAME + 1] = "";
        bool skip = nc_inq_varname(b->id, v, name);
        for (size_t i = 0; i < GIEM_COUNT(skipped); i++) skip = skip || fnmatch(skipped[i], name, 0) == 0;
        if (skip) continue;
        const double difference = difference_of((const struct giem_file *const[2]){a, b}, name);
        if (listing && difference != 0) fprintf(listing, "%-28s %.3e\n", name, difference);
        largest = fmax(largest, difference);
    }
    return largest;
}
