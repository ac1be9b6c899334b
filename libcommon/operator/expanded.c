#include "operator/expanded.h"

#include "operator/kernel.h"
#include "support/memory.h"

/* The size of a column is known only when it is done. So the columns are laid in stores that hold at least this many
 * whole ones, and this many bytes. The end of a store is never touched, and takes no memory. */
enum { COLUMNS_IN_STORE = 8, BYTES_IN_STORE = 32 << 20 };

struct own_thread {
    giem_complex *exact;         /* one batch */
    struct giem_spectrum *batch; /* of a column that is not resident */
    char **store, *next;
    size_t stores, free_bytes; /* from `next` on, in the last store */
};

struct giem_expanded {
    const struct giem_tensor *tensor;
    bool single;
    size_t panel, threads;
    size_t resident_columns, resident_entries;
    struct giem_spectrum *resident; /* [column][ky]; without entries where the column is not resident */
    struct own_thread *thread;
};

/* Returns how many entries it wrote. They may go to the thread's own batch. */
static size_t expand_batch(const struct giem_expanded *e, size_t column, struct giem_range ky, void *to,
                           struct giem_spectrum *spectrum)
{
    const struct giem_blocks *blocks = &e->tensor->blocks;
    giem_complex *exact = e->single ? e->thread[giem_thread()].exact : to;
    giem_tensor_expand(e->tensor, column, ky, exact);
    size_t written = 0;
    for (size_t k = 0; k < ky.count; k++) {
        giem_complex *entries = exact + k * blocks->entries;
        void *place = (char *)to + written * giem_complex_bytes(e->single);
        spectrum[k] = (struct giem_spectrum){place, e->single ? giem_band_width(blocks, entries) : blocks->nz};
        size_t count = blocks->entries;
        if (e->single) {
            count = giem_band_pack(blocks, (struct giem_band){spectrum[k].band, e->panel}, entries, entries);
            giem_round_to_single((const double *)entries, 2 * count, place);
        }
        written += count;
    }
    return written;
}

/* Returns its entries. A store need not be larger than the bytes that are left. */
static size_t make_resident(const struct giem_expanded *e, size_t column, double bytes_left)
{
    struct own_thread *own = &e->thread[giem_thread()];
    const size_t nky = e->tensor->wavenumbers[1], batch = giem_tensor_batch(nky);
    const size_t number = giem_complex_bytes(e->single), whole = nky * e->tensor->blocks.entries * number;
    if (own->free_bytes < whole) {
        const size_t ample = giem_min((column + 1) * whole, giem_max(COLUMNS_IN_STORE * whole, BYTES_IN_STORE));
        own->free_bytes = giem_max(whole, giem_clamp_index(bytes_left, ample));
        own->store = giem_grow(own->store, own->stores, sizeof *own->store);
        own->next = own->store[own->stores++] = giem_allocate_aligned(own->free_bytes, 1);
    }
    size_t entries = 0;
    for (size_t first = 0; first < nky; first += batch)
        entries += expand_batch(e, column, (struct giem_range){first, giem_min(batch, nky - first)},
                                own->next + entries * number, e->resident + column * nky + first);
    own->next += entries * number;
    own->free_bytes -= entries * number;
    return entries;
}

/* A column that is being expanded counts as whole. */
static void fill_memory(struct giem_expanded *e, double bytes)
{
    const size_t columns = e->tensor->kx.count, whole = e->tensor->wavenumbers[1] * e->tensor->blocks.entries;
    const double number = (double)giem_complex_bytes(e->single);
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < columns; i++) {
        double left = 0;
#pragma omp critical
        {
            left = bytes - number * (double)(e->resident_entries + whole);
            if (left >= 0) e->resident_entries += whole;
        }
        if (left < 0) continue;
        const size_t entries = make_resident(e, columns - 1 - i, left);
#pragma omp critical
        {
            e->resident_entries -= whole - entries;
            e->resident_columns++;
        }
    }
}

struct giem_expanded *giem_expand(const struct giem_tensor *tensor, bool single, double resident_bytes)
{
    const size_t nky = tensor->wavenumbers[1], batch = giem_tensor_batch(nky);
    struct giem_expanded *e = GIEM_NEW(struct giem_expanded, 1);
    *e = (struct giem_expanded){.tensor = tensor,
                                .single = single,
                                .panel = giem_choose_kernel()->panel_rows,
                                .threads = giem_threads(),
                                .resident = GIEM_NEW(struct giem_spectrum, tensor->kx.count * nky),
                                .thread = GIEM_NEW(struct own_thread, giem_threads())};
    for (struct own_thread *own = e->thread; own < e->thread + e->threads; own++) {
        own->exact = giem_allocate_aligned(batch * tensor->blocks.entries, sizeof *own->exact);
        own->batch = GIEM_NEW(struct giem_spectrum, batch);
    }
    fill_memory(e, resident_bytes);
    if (e->resident_columns < tensor->kx.count) return e;
    for (struct own_thread *own = e->thread; own < e->thread + e->threads; own++) {
        free(own->exact);
        own->exact = NULL;
    }
    return e;
}

void giem_expanded_free(struct giem_expanded *e)
{
    for (struct own_thread *own = e->thread; own < e->thread + e->threads; own++) {
        for (size_t i = 0; i < own->stores; i++) free(own->store[i]);
        free(own->store);
        free(own->exact);
        free(own->batch);
    }
    free(e->thread);
    free(e->resident);
    free(e);
}

const struct giem_spectrum *giem_expanded_batch(const struct giem_expanded *e, size_t column, struct giem_range ky)
{
    const struct giem_spectrum *resident = e->resident + column * e->tensor->wavenumbers[1] + ky.first;
    if (resident->entries) return resident;
    const struct own_thread *own = &e->thread[giem_thread()];
    expand_batch(e, column, ky, own->exact, own->batch);
    return own->batch;
}

struct giem_residence giem_residence_of(const struct giem_expanded *e)
{
    const size_t whole = e->resident_columns * e->tensor->wavenumbers[1] * e->tensor->blocks.entries;
    return (struct giem_residence){e->resident_columns, whole ? 1 - (double)e->resident_entries / (double)whole : 0};
}
