#include "formats/netcdf/seal.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/hash.h"
#include "support/memory.h"
#include "support/team.h"

#define LABEL "\ngiem-xxh3-sum "

enum { PIECE = 1 << 18, TRAILER = sizeof LABEL - 1 + 16 + 1 };

/* The sum of each piece's hash, seeded with its number, so that any ranks and threads can share the work. */
static void make_trailer(int descriptor, size_t size, char trailer[TRAILER + 1])
{
    const struct giem_range pieces = giem_own_share((size + PIECE - 1) / PIECE);
    uint64_t sum = 0;
#pragma omp parallel reduction(+ : sum) if (pieces.count > 16)
    {
        char *buffer = giem_allocate_aligned(PIECE, 1);
#pragma omp for
        for (size_t piece = pieces.first; piece < pieces.first + pieces.count; piece++) {
            const ssize_t got =
                pread(descriptor, buffer, giem_min(PIECE, size - piece * PIECE), (off_t)(piece * PIECE));
            sum += giem_hash(piece, buffer, got > 0 ? (size_t)got : 0);
        }
        free(buffer);
    }
    giem_team_sum_integers(&sum, 1);
    snprintf(trailer, TRAILER + 1, LABEL "%016" PRIx64 "\n", sum);
}

int giem_seal(const char *path)
{
    char trailer[TRAILER + 1];
    giem_team_wait();
    const int descriptor = open(path, O_RDWR);
    if (descriptor < 0) return errno;
    const off_t size = lseek(descriptor, 0, SEEK_END);
    make_trailer(descriptor, (size_t)size, trailer);
    const bool written = giem_rank() > 0 || pwrite(descriptor, trailer, TRAILER, size) == TRAILER;
    if (close(descriptor) || !written) return errno ? errno : ENOSPC;
    return 0;
}

enum giem_seal giem_check_seal(const char *path)
{
    char found[TRAILER], expected[TRAILER + 1];
    const int descriptor = open(path, O_RDONLY);
    if (descriptor < 0) return GIEM_UNSEALED;
    const off_t size = lseek(descriptor, 0, SEEK_END) - TRAILER;
    enum giem_seal seal = GIEM_UNSEALED;
    if (size > 0 && pread(descriptor, found, TRAILER, size) == TRAILER && memcmp(found, LABEL, sizeof LABEL - 1) == 0) {
        make_trailer(descriptor, (size_t)size, expected);
        seal = memcmp(found, expected, TRAILER) == 0 ? GIEM_SEALED : GIEM_BROKEN;
    }
    close(descriptor);
    return seal;
}
