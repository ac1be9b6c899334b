#include "formats/netcdf/network_file.h"

#include "support/memory.h"

/* The patches' arrays follow each other in the file. Each patch has a length for each of these dimensions. */
enum list { SPANS, SUPERNODES, ROWS, ENTRIES, LISTS };

static const char *const list_names[LISTS] = {"span", "supernode", "row", "entry"};

static const struct giem_variable span_variable = {
    "spans", "span side", NULL, "how many nodes of a column share an unknown, and its place in the order", GIEM_UINT32};
static const struct giem_variable start_variables[2] = {
    {"first_column", "supernode", NULL, "of each supernode of the Cholesky factor, and one past the last", GIEM_UINT64},
    {"first_row", "supernode", NULL, "likewise, among the rows", GIEM_UINT64}};
static const struct giem_variable row_variable = {"rows", "row", NULL, "the unknown of each row of a supernode",
                                                  GIEM_UINT32};

static struct giem_part part_of(const uint64_t (*length)[LISTS], size_t patch, enum list list)
{
    struct giem_range range = {0, length[patch][list]};
    for (size_t p = 0; p < patch; p++) range.first += length[p][list];
    return (struct giem_part){.first = range};
}

static void put_factor(const struct giem_file *file, const uint64_t (*length)[LISTS], size_t patch,
                       const struct giem_network_factor *factor)
{
    uint32_t(*span)[2] = giem_allocate(factor->nodes.count, sizeof *span);
    for (size_t s = 0; s < factor->nodes.count; s++) {
        span[s][0] = factor->nodes.span[s].count;
        span[s][1] = factor->nodes.span[s].lower;
    }
    giem_put_part(file, "spans", part_of(length, patch, SPANS), span);
    giem_put_part(file, "first_column", part_of(length, patch, SUPERNODES), factor->cholesky->first_column);
    giem_put_part(file, "first_row", part_of(length, patch, SUPERNODES), factor->cholesky->first_row);
    giem_put_part(file, "rows", part_of(length, patch, ROWS), factor->cholesky->row);
    giem_put_part(file, "entries", part_of(length, patch, ENTRIES), factor->cholesky->value);
    free(span);
}

static void put_factors(const struct giem_file *file, const struct giem_factors *factors)
{
    uint64_t(*length)[LISTS] = giem_allocate(factors->patches, sizeof *length);
    for (size_t p = giem_rank(); p < factors->patches; p += giem_ranks()) {
        const struct giem_cholesky *cholesky = factors->factor[p].cholesky;
        length[p][SPANS] = factors->factor[p].nodes.count;
        length[p][SUPERNODES] = cholesky->supernodes + 1;
        length[p][ROWS] = cholesky->first_row[cholesky->supernodes];
        length[p][ENTRIES] = cholesky->entries;
    }
    giem_team_sum_integers(length[0], factors->patches * LISTS);
    giem_add_dimension(file, "patch", factors->patches);
    giem_put_strings(file, "list", "a dimension that the patches share out in turn", list_names, LISTS);
    giem_put(file, (struct giem_variable){"length", "patch list", NULL, "each patch's share", GIEM_UINT64}, length);
    for (enum list list = SPANS; list < LISTS; list++) {
        const struct giem_range last = part_of((const uint64_t(*)[LISTS])length, factors->patches - 1, list).first;
        giem_add_dimension(file, list_names[list], last.first + last.count);
    }
    giem_define(file, span_variable);
    giem_define(file, start_variables[0]);
    giem_define(file, start_variables[1]);
    giem_define(file, row_variable);
    giem_define(file,
                (struct giem_variable){"entries", "entry", NULL, "of the factor, in the order of the solver's sweep",
                                       factors->single ? GIEM_FLOAT : GIEM_DOUBLE});
    for (size_t p = giem_rank(); p < factors->patches; p += giem_ranks())
        put_factor(file, (const uint64_t(*)[LISTS])length, p, &factors->factor[p]);
    free(length);
}

void giem_write_network(const char *path, const struct giem_lineage *lineage, const struct giem_factors *factors)
{
    struct giem_file file =
        giem_file_create(path, "network", "The factored resistor networks that precondition every period", lineage);
    giem_put_version(&file, GIEM_FORMAT_OF_STAGGERED);
    giem_put_text(&file, NULL, "precision", factors->single ? "single" : "double");
    if (factors->patches) put_factors(&file, factors);
    giem_file_commit(&file);
}

static void *get_list(const struct giem_file *file, const char *name, struct giem_part part, size_t item_bytes)
{
    void *items = giem_allocate_aligned(part.first.count, item_bytes);
    giem_get_part(file, name, part, items);
    return items;
}

static struct giem_network_factor get_factor(const struct giem_file *file, const uint64_t (*length)[LISTS],
                                             size_t patch, bool single)
{
    const size_t spans = length[patch][SPANS];
    const struct giem_nodes nodes = {.count = spans, .span = GIEM_NEW(struct giem_node_span, spans)};
    uint32_t(*span)[2] = get_list(file, "spans", part_of(length, patch, SPANS), sizeof *span);
    for (size_t s = 0; s < spans; s++)
        nodes.span[s] = (struct giem_node_span){.count = span[s][0], .lower = span[s][1]};
    free(span);
    const struct giem_cholesky cholesky = {
        .supernodes = length[patch][SUPERNODES] - 1,
        .entries = length[patch][ENTRIES],
        .first_column = get_list(file, "first_column", part_of(length, patch, SUPERNODES), sizeof(uint64_t)),
        .first_row = get_list(file, "first_row", part_of(length, patch, SUPERNODES), sizeof(uint64_t)),
        .row = get_list(file, "rows", part_of(length, patch, ROWS), sizeof(uint32_t)),
        .single = single,
        .value = get_list(file, "entries", part_of(length, patch, ENTRIES), giem_complex_bytes(single) / 2)};
    return (struct giem_network_factor){nodes, giem_cholesky_of(cholesky)};
}

struct giem_factors giem_read_network(const struct giem_file *file)
{
    if (!giem_has_dimension(file, "patch")) return (struct giem_factors){0};
    char precision[16];
    giem_get_text(file, "precision", precision, sizeof precision);
    const size_t patches = giem_dimension(file, "patch");
    const struct giem_factors factors = {patches, *precision == 's', GIEM_NEW(struct giem_network_factor, patches)};
    void *length = giem_get(file, "length", GIEM_UINT64, patches * LISTS);
    for (size_t p = giem_rank(); p < patches; p += giem_ranks())
        factors.factor[p] = get_factor(file, length, p, factors.single);
    free(length);
    return factors;
}
