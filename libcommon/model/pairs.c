#include "model/pairs.h"

#include "support/memory.h"

static int by_number(const void *left, const void *right)
{
    const size_t a = *(const size_t *)left, b = *(const size_t *)right;
    return (a > b) - (a < b);
}

bool giem_is_pair(const struct giem_sites *sites, size_t source, size_t site)
{
    return !giem_is_paired(sites) || bsearch(&site, sites->pairs.site + giem_first_row(sites, source),
                                             giem_row_count(sites, source), sizeof site, by_number);
}

static struct giem_sites some_of(const struct giem_sites *sites, const size_t *site, size_t count)
{
    struct giem_sites some = {
        .ground = sites->ground ? GIEM_NEW(double, count) : NULL, .frame = sites->frame, .recording = sites->recording};
    for (size_t n = 0; n < count; n++) {
        giem_sites_add(&some, giem_format("%s", sites->name[site[n]]), sites->point[site[n]]);
        if (sites->ground) some.ground[n] = sites->ground[site[n]];
    }
    return some;
}

struct giem_sites giem_sites_of_sources(const struct giem_sites *sites, const size_t *source, size_t count)
{
    struct giem_pairs pairs = {count, GIEM_NEW(size_t, count + 1), NULL};
    for (size_t s = 0; s < count; s++) pairs.first[s + 1] = pairs.first[s] + giem_row_count(sites, source[s]);
    const size_t rows = pairs.first[count];
    pairs.site = GIEM_NEW(size_t, rows);
    for (size_t s = 0; s < count; s++)
        for (size_t n = 0; n < giem_row_count(sites, source[s]); n++)
            pairs.site[pairs.first[s] + n] = giem_site_of(sites, source[s], n);
    size_t *used = giem_duplicate(pairs.site, rows, sizeof *used), different = 0;
    qsort(used, rows, sizeof *used, by_number);
    for (size_t row = 0; row < rows; row++)
        if (different == 0 || used[row] != used[different - 1]) used[different++] = used[row];
    for (size_t row = 0; row < rows; row++)
        pairs.site[row] =
            (size_t)((size_t *)bsearch(&pairs.site[row], used, different, sizeof *used, by_number) - used);
    struct giem_sites some = some_of(sites, used, different);
    some.pairs = pairs;
    free(used);
    return some;
}

struct giem_sites giem_sites_of_source(const struct giem_sites *sites, size_t source)
{
    const size_t count = giem_row_count(sites, source);
    size_t *site = GIEM_NEW(size_t, count);
    for (size_t n = 0; n < count; n++) site[n] = giem_site_of(sites, source, n);
    const struct giem_sites own = some_of(sites, site, count);
    free(site);
    return own;
}
