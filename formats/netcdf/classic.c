/* The layout is that of the netCDF Users Guide, "File Format Specification", in its versions 1, 2 and 5. */
#include "formats/netcdf/classic.h"

#include <netcdf.h>
#include <string.h>
#include <sys/stat.h>

#include "support/memory.h"
#include "support/numbers.h"

enum { WORD = 4, MOST_ITEMS = 8192 };

/* Sizes are doubles, so that no product of them wraps around. */
struct header {
    FILE *stream;
    const char *path;
    double size, position;
    size_t count_bytes, offset_bytes;
    size_t dimensions;
    double *length; /* of each; 0 for that of the records */
};

static _Noreturn void refuse(const struct header *header)
{
    giem_refuse(GIEM_IN(header->path),
                "cannot be read as netCDF, and may be damaged or cut short: its header fails at byte %.0f",
                header->position);
}

static double padded(double bytes) { return WORD * ceil(bytes / WORD); }

static double read_number(struct header *header, size_t bytes, double most)
{
    double value = 0;
    for (size_t i = 0; i < bytes; i++) {
        const int byte = fgetc(header->stream);
        if (byte == EOF) refuse(header);
        value = 256 * value + byte;
    }
    if (value > most) refuse(header);
    header->position += (double)bytes;
    return value;
}

static void skip(struct header *header, double bytes)
{
    if (header->position + padded(bytes) > header->size) refuse(header);
    header->position += padded(bytes);
    fseeko(header->stream, (off_t)header->position, SEEK_SET);
}

static void skip_name(struct header *header) { skip(header, read_number(header, header->count_bytes, NC_MAX_NAME)); }

/* A list starts with a tag and its count. */
static size_t read_count(struct header *header)
{
    skip(header, WORD);
    return (size_t)read_number(header, header->count_bytes, MOST_ITEMS);
}

/* Returns the bytes of one value. */
static double read_type(struct header *header)
{
    static const double bytes[] = {
        [NC_BYTE] = 1,  [NC_CHAR] = 1,   [NC_SHORT] = 2, [NC_INT] = 4,   [NC_FLOAT] = 4, [NC_DOUBLE] = 8,
        [NC_UBYTE] = 1, [NC_USHORT] = 2, [NC_UINT] = 4,  [NC_INT64] = 8, [NC_UINT64] = 8};
    const size_t type = (size_t)read_number(header, WORD, header->count_bytes > WORD ? NC_UINT64 : NC_DOUBLE);
    if (type == NC_NAT) refuse(header);
    return bytes[type];
}

static void skip_attributes(struct header *header)
{
    for (size_t count = read_count(header); count > 0; count--) {
        skip_name(header);
        const double bytes = read_type(header);
        skip(header, bytes * read_number(header, header->count_bytes, header->size));
    }
}

/* Returns where the data end. The records of all variables that have them are stored in turn. */
static double read_variables(struct header *header, double records)
{
    double end = 0, end_of_first_record = 0, record = 0;
    for (size_t count = read_count(header); count > 0; count--) {
        bool by_records = false;
        double values = 1;
        skip_name(header);
        for (size_t rank = (size_t)read_number(header, header->count_bytes, NC_MAX_VAR_DIMS); rank > 0; rank--) {
            const double length =
                header->length[(size_t)read_number(header, header->count_bytes, (double)header->dimensions - 1)];
            by_records = by_records || length == 0;
            values *= fmax(length, 1);
        }
        skip_attributes(header);
        const double bytes = values * read_type(header);
        skip(header, (double)header->count_bytes);
        const double own_end = read_number(header, header->offset_bytes, HUGE_VAL) + bytes;
        if (by_records) record += bytes;
        if (by_records) end_of_first_record = fmax(end_of_first_record, own_end);
        else end = fmax(end, own_end);
    }
    return records > 0 ? fmax(end, end_of_first_record + (records - 1) * record) : end;
}

void giem_check_classic(const char *path)
{
    struct header header = {.stream = fopen(path, "r"), .path = path, .position = WORD};
    struct stat status;
    char magic[WORD];
    if (!header.stream) return;
    if (stat(path, &status) == 0 && fread(magic, 1, WORD, header.stream) == WORD && memcmp(magic, "CDF", 3) == 0) {
        header.size = (double)status.st_size;
        header.count_bytes = magic[3] == 5 ? 2 * WORD : WORD;
        header.offset_bytes = magic[3] == 1 ? WORD : 2 * WORD;
        const double records = read_number(&header, header.count_bytes, HUGE_VAL);
        header.dimensions = read_count(&header);
        header.length = GIEM_NEW(double, header.dimensions);
        for (size_t d = 0; d < header.dimensions; d++) {
            skip_name(&header);
            header.length[d] = read_number(&header, header.count_bytes, INT32_MAX);
        }
        skip_attributes(&header);
        const double end = read_variables(&header, records);
        if (end > header.size)
            giem_refuse(GIEM_IN(path), "is cut short: it has %.0f bytes, and its variables need %.0f", header.size,
                        end);
        free(header.length);
    }
    fclose(header.stream);
}
