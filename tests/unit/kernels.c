/* The fast kernels against their definitions. */
#include "operator/kernel.h"
#include "support/transform.h"
#include "tests/unit/unit.h"

static void widen(giem_complex *values, size_t count)
{
    float complex *narrow = giem_duplicate(values, count, sizeof *narrow);
    for (size_t i = 0; i < count; i++) values[i] = narrow[i];
    free(narrow);
}

static giem_complex *dense_product(const struct giem_kernel *kernel, const struct giem_blocks *blocks, bool single,
                                   size_t band, const giem_complex *tensor, const giem_complex *x)
{
    const size_t mirror = blocks->basis->count * blocks->nz * GIEM_PAIR, count = GIEM_MIRRORS * mirror;
    giem_complex *entries = giem_duplicate(tensor, blocks->entries, sizeof *tensor),
                 *y = giem_duplicate(x, count, sizeof *x);
    struct giem_dense dense = {.blocks = blocks, .tensor = {entries, band}, .scratch = giem_dense_scratch(blocks)};
    giem_band_pack(blocks, (struct giem_band){band, kernel->panel_rows}, entries, entries);
    for (size_t m = 0; m < GIEM_MIRRORS; m++)
        dense.mirror[m] = (char *)y + m * mirror * (single ? sizeof(float complex) : sizeof *y);
    if (single) giem_round_to_single((double *)entries, 2 * blocks->entries, entries);
    if (single) giem_round_to_single((double *)y, 2 * count, y);
    kernel->product[single](&dense);
    if (single) widen(y, count);
    free(entries);
    free(dense.scratch);
    return y;
}

/* Random within the band, and far under the rounding outside it. */
static giem_complex *random_band(const struct giem_blocks *blocks, size_t band)
{
    giem_complex *tensor = random_vector(blocks->entries), *entry = tensor;
    for (const struct giem_block *block = blocks->block; block < blocks->block + blocks->count; block++)
        for (size_t n = 0; n < blocks->nz; n++)
            for (size_t m = 0; m < (block->symmetric ? n + 1 : blocks->nz); m++, entry++)
                if (n > m + band || m > n + band) *entry *= 1e-20;
    return tensor;
}

void test_kernels(void)
{
    for (size_t trial = 0; trial < 120; trial++) {
        const struct giem_grid grid = {.cells = {1, 1, trial / 6 + 1},
                                       .basis = trial % 2 ? &giem_linear_basis : &giem_constant_basis};
        const struct giem_blocks blocks = giem_blocks_of(&grid);
        const size_t count = grid.basis->count * blocks.nz * GIEM_PAIR * GIEM_MIRRORS;
        const size_t band = (blocks.nz - 1) * (trial % 3) * (trial % 3) / 4;
        giem_complex *tensor = random_band(&blocks, band), *x = random_vector(count),
                     *expected = dense_product(&giem_plain_kernel, &blocks, false, blocks.nz, tensor, x);
        CHECK(giem_band_width(&blocks, tensor) == band);
        for (const struct giem_kernel *const *kernel = giem_kernels; *kernel; kernel++)
            for (int single = 0; single < 2 && (*kernel)->usable(); single++) {
                giem_complex *y = dense_product(*kernel, &blocks, single, band, tensor, x);
                CHECK_BELOW(relative_difference(y, expected, count), single ? 1e-6 : 1e-14);
                free(y);
            }
        if (grid.basis == &giem_constant_basis) CHECK(blocks.entries == 2 * blocks.nz * (2 * blocks.nz + 1));
        free(tensor);
        free(x);
        free(expected);
    }
}

void test_transforms(void)
{
    for (size_t cells = 1; cells < 400; cells += 1 + cells / 8) {
        const size_t length = giem_circulant_length(cells), width = giem_transform_width(3);
        CHECK(length % 2 == 0 && length >= 2 * cells && length <= 2 * cells + 2 + cells / 4);
        struct giem_transform transform = giem_transform_plan(length, width, false);
        giem_complex *data = random_vector(length * width), *expected = GIEM_NEW(giem_complex, 2 * length),
                     *found = expected + length;
        for (size_t k = 0; k < length; k++)
            for (size_t n = 0; n < length; n++)
                expected[k] += data[transform.row_of_position[n] * width + 2] *
                               cexp(-2 * GIEM_PI * GIEM_I * (double)(k * n % length) / (double)length);
        giem_transform_run(&transform, data, false);
        for (size_t k = 0; k < length; k++) found[k] = data[transform.row_of_wavenumber[k] * width + 2];
        CHECK_BELOW(relative_difference(found, expected, length), 1e-13);
        giem_transform_free(&transform);
        free(data);
        free(expected);
    }
    CHECK(giem_circulant_length(32768) < 2 * 36000);
}
