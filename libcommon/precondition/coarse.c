#include "precondition/coarse.h"

#include <string.h>

#include "precondition/cell_circuit.h"
#include "precondition/potential.h"
#include "support/memory.h"
#include "support/team.h"

/* A cell within its block. */
struct member {
    uint32_t block;  /* among its patch's, or GIEM_NOTHING */
    float part[2];   /* of the block's width along x and y */
    float offset[2]; /* the block's slope function at the cell's centre */
    float gain[3];   /* the cell's resistivity over the block's */
};

/* The blocks of the whole model, or of one patch. */
struct level {
    size_t count;
    void *inverse;      /* NULL where there are no blocks, or the factoring failed */
    giem_lanes *values; /* [block][stride] */
};

struct own_patch {
    struct level level;
    size_t cells;
    struct member *member;
    uint32_t *in_whole; /* each block's number there */
};

struct giem_coarse {
    const struct giem_anomaly *fine;
    struct giem_anomaly blocks; /* shares all with the fine one but its cells and their lateral edges */
    const struct giem_inverse_type *type;
    size_t side, owned;
    size_t pairs, stride; /* of sources; and the lanes of a block, which always has slopes */
    uint32_t *number;     /* [y][x][z]: among the active blocks, or GIEM_NOTHING */
    double *share;        /* of each active block: 1 over the patches that hold it */
    size_t *in_turn;      /* 0, 1, 2 and so on, as offsets */
    struct level whole;
    struct own_patch *own;
};

static void join_columns(struct giem_coarse *c)
{
    const struct giem_grid *fine = &c->fine->grid;
    struct giem_grid *grid = &c->blocks.grid;
    for (size_t axis = 0; axis < 2; axis++) {
        grid->cells[axis] = (fine->cells[axis] + c->side - 1) / c->side;
        grid->edge[axis] = GIEM_NEW(double, grid->cells[axis] + 1);
        for (size_t i = 0; i <= grid->cells[axis]; i++)
            grid->edge[axis][i] = fine->edge[axis][giem_min(i * c->side, fine->cells[axis])];
    }
}

static size_t place_of(const struct giem_coarse *c, const struct giem_cell *cell)
{
    const size_t *blocks = c->blocks.grid.cells;
    return (cell->index[1] / c->side * blocks[0] + cell->index[0] / c->side) * blocks[2] + cell->index[2];
}

/* As the cells' own network has it. */
static double resistivity_of(const struct giem_coarse *c, const struct giem_cell *cell, size_t axis)
{
    const double host = cabs(c->fine->background[3 * (size_t)cell->index[2] + axis]);
    return 1 / fmax(cabs(cell->sigma[axis]), giem_least_conductivity(host));
}

static struct member member_of(const struct giem_coarse *c, const struct giem_cell *cell)
{
    struct member member = {.block = GIEM_NOTHING};
    for (size_t axis = 0; axis < 2; axis++) {
        const size_t i = cell->index[axis], block = i / c->side;
        const double width = giem_width(&c->blocks.grid, axis, block),
                     within = giem_centre(&c->fine->grid, axis, i) - giem_edge(&c->blocks.grid, axis, block);
        member.part[axis] = (float)(giem_width(&c->fine->grid, axis, i) / width);
        member.offset[axis] = (float)giem_legendre(1, within / width);
    }
    return member;
}

/* Over the whole, active cells of a block: their number, and their mean resistivities. */
struct tally {
    double cells, resistivity[3];
};

static struct tally *tally_blocks(const struct giem_coarse *c)
{
    const size_t count = giem_cell_count(&c->blocks.grid);
    struct tally *tally = GIEM_NEW(struct tally, count);
    for (const struct giem_cell *cell = c->fine->cell; cell < c->fine->cell + c->fine->count; cell++) {
        if (giem_is_cut(cell)) continue;
        const struct member member = member_of(c, cell);
        struct tally *own = &tally[place_of(c, cell)];
        own->cells++;
        for (size_t axis = 0; axis < 3; axis++)
            own->resistivity[axis] += (double)member.part[0] * member.part[1] * resistivity_of(c, cell, axis);
    }
    giem_team_sum((double *)tally, count * sizeof *tally / sizeof(double));
    return tally;
}

static size_t patches_at(const struct giem_patches *patches, size_t i, size_t j)
{
    size_t count = 0;
    for (const struct giem_patch *patch = patches->patch; patch < patches->patch + patches->count; patch++) {
        const struct giem_range x = patch->span[0], y = patch->span[1];
        count += i >= x.first && i < x.first + x.count && j >= y.first && j < y.first + y.count;
    }
    return count;
}

static void add_column(struct giem_coarse *c, const struct tally *tally, const size_t column[2], size_t patches)
{
    struct giem_anomaly *blocks = &c->blocks;
    size_t cells = 1;
    for (size_t axis = 0; axis < 2; axis++)
        cells *= giem_min(c->side, c->fine->grid.cells[axis] - column[axis] * c->side);
    for (size_t k = 0; k < blocks->grid.cells[2]; k++) {
        const size_t place = (column[1] * blocks->grid.cells[0] + column[0]) * blocks->grid.cells[2] + k;
        const double *rho = tally[place].resistivity;
        c->number[place] = GIEM_NOTHING;
        if (tally[place].cells < (double)cells) continue;
        blocks->cell = giem_grow(blocks->cell, blocks->count, sizeof *blocks->cell);
        c->share = giem_grow(c->share, blocks->count, sizeof *c->share);
        blocks->cell[blocks->count] =
            (struct giem_cell){.index = {(uint32_t)column[0], (uint32_t)column[1], (uint32_t)k},
                               .sigma = {1 / rho[0], 1 / rho[1], 1 / rho[2]}};
        c->share[blocks->count] = 1 / (double)patches;
        c->number[place] = (uint32_t)blocks->count++;
    }
}

struct giem_coarse *giem_coarse_plan(const struct giem_anomaly *anomaly, const struct giem_inverse_type *type,
                                     const struct giem_patches *patches, size_t owned, size_t sources)
{
    if (patches->block_side == 0) return NULL;
    const size_t pairs = (sources + 1) / GIEM_PAIR;
    struct giem_coarse *c = GIEM_NEW(struct giem_coarse, 1);
    *c = (struct giem_coarse){.fine = anomaly,
                              .blocks = {.grid = anomaly->grid,
                                         .layers = anomaly->layers,
                                         .period = anomaly->period,
                                         .background = anomaly->background},
                              .type = type,
                              .side = patches->block_side,
                              .pairs = pairs,
                              .stride = pairs * GIEM_MOST_FUNCTIONS,
                              .owned = owned,
                              .own = GIEM_NEW(struct own_patch, owned)};
    join_columns(c);
    struct tally *tally = tally_blocks(c);
    c->number = GIEM_NEW(uint32_t, giem_cell_count(&c->blocks.grid));
    for (size_t j = 0; j < c->blocks.grid.cells[1]; j++)
        for (size_t i = 0; i < c->blocks.grid.cells[0]; i++)
            add_column(c, tally, (const size_t[2]){i, j}, patches_at(patches, i * c->side, j * c->side));
    free(tally);
    if (c->blocks.count == 0) {
        giem_coarse_free(c);
        return NULL;
    }
    c->in_turn = GIEM_NEW(size_t, c->blocks.count);
    for (size_t n = 0; n < c->blocks.count; n++) c->in_turn[n] = n;
    return c;
}

static void free_level(const struct giem_coarse *c, const struct level *level)
{
    if (level->inverse) c->type->release(level->inverse);
    free(level->values);
}

void giem_coarse_free(struct giem_coarse *c)
{
    if (!c) return;
    for (const struct own_patch *own = c->own; own < c->own + c->owned; own++) {
        free_level(c, &own->level);
        free(own->member);
        free(own->in_whole);
    }
    free_level(c, &c->whole);
    void *const arrays[] = {
        c->blocks.grid.edge[0], c->blocks.grid.edge[1], c->blocks.cell, c->number, c->share, c->in_turn, c->own, c};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

/* In double precision, because only the difference of two solves is wanted. */
static struct level level_of(const struct giem_coarse *c, const struct giem_cell *blocks, size_t count)
{
    struct level level = {.count = count, .values = giem_allocate(count * c->stride, sizeof(giem_lanes))};
    if (count == 0) return level;
    if (c->type == &giem_face_inverse) level.inverse = giem_factor_faces_of_blocks(&c->blocks, blocks, count, c->side);
    else level.inverse = c->type->factor(&c->blocks, blocks, count, false);
    return level;
}

void giem_coarse_factor_whole(struct giem_coarse *c) { c->whole = level_of(c, c->blocks.cell, c->blocks.count); }

void giem_coarse_factor_patch(struct giem_coarse *c, size_t o, const struct giem_cell *cells, size_t count)
{
    struct own_patch *own = &c->own[o];
    /* For each block of the whole, one more than its number in the patch. */
    uint32_t *seen = GIEM_NEW(uint32_t, c->blocks.count), found = 0;
    own->cells = count;
    own->member = GIEM_NEW(struct member, count);
    for (size_t n = 0; n < count; n++) {
        const uint32_t block = c->number[place_of(c, &cells[n])];
        struct member *member = &own->member[n];
        *member = member_of(c, &cells[n]);
        if (block == GIEM_NOTHING) continue;
        if (!seen[block]) {
            own->in_whole = giem_grow(own->in_whole, found, sizeof *own->in_whole);
            own->in_whole[found] = block;
            seen[block] = ++found;
        }
        member->block = seen[block] - 1;
        for (size_t axis = 0; axis < 3; axis++)
            member->gain[axis] = (float)(resistivity_of(c, &cells[n], axis) * creal(c->blocks.cell[block].sigma[axis]));
    }
    struct giem_cell *blocks = GIEM_NEW(struct giem_cell, found);
    for (size_t b = 0; b < found; b++) blocks[b] = c->blocks.cell[own->in_whole[b]];
    own->level = level_of(c, blocks, found);
    free(blocks);
    free(seen);
}

/* A block's slope along x or y is, in each cell, a constant and a smaller slope. Along z it is the cell's own. */
GIEM_INLINE double offset_of(const struct member *member, size_t axis) { return axis < 2 ? member->offset[axis] : 0; }
GIEM_INLINE double part_of(const struct member *member, size_t axis) { return axis < 2 ? member->part[axis] : 1; }

GIEM_VECTORISED void giem_coarse_restrict(const struct giem_coarse *c, size_t o, struct giem_patch_values values,
                                          bool single)
{
    const struct own_patch *own = &c->own[o];
    const struct giem_basis *basis = c->fine->grid.basis;
    memset(own->level.values, 0, own->level.count * c->stride * sizeof(giem_lanes));
    for (size_t n = 0; n < own->cells; n++) {
        const struct member *member = &own->member[n];
        if (member->block == GIEM_NOTHING) continue;
        const double area = (double)member->part[0] * member->part[1];
        for (size_t pair = 0; pair < c->pairs; pair++)
            for (size_t axis = 0; axis < 3; axis++) {
                const size_t from = values.offset[n] * values.stride + pair * basis->count + axis;
                const giem_lanes mean = area * giem_load_lanes(values.data, from, single);
                giem_lanes *to = own->level.values + member->block * c->stride + pair * GIEM_MOST_FUNCTIONS + axis;
                to[0] += mean;
                to[3] += offset_of(member, axis) * mean;
                if (giem_has_slopes(basis))
                    to[3] += area * part_of(member, axis) * giem_load_lanes(values.data, from + 3, single);
            }
    }
}

/* The patches share each residual, so their sum is all of it. */
void giem_coarse_collect(const struct giem_coarse *c)
{
    memset(c->whole.values, 0, c->whole.count * c->stride * sizeof(giem_lanes));
    for (const struct own_patch *own = c->own; own < c->own + c->owned; own++)
        for (size_t b = 0; b < own->level.count; b++)
            for (size_t i = 0; i < c->stride; i++)
                c->whole.values[own->in_whole[b] * c->stride + i] += own->level.values[b * c->stride + i];
    giem_team_sum((double *)c->whole.values, c->whole.count * c->stride * GIEM_LANES);
}

static void solve_level(const struct giem_coarse *c, const struct level *level)
{
    if (!level->inverse) return;
    for (size_t pair = 0; pair < c->stride; pair += GIEM_MOST_FUNCTIONS)
        c->type->apply(level->inverse, (struct giem_patch_values){level->values + pair, c->in_turn, c->stride});
}

void giem_coarse_solve_whole(const struct giem_coarse *c) { solve_level(c, &c->whole); }

GIEM_VECTORISED void giem_coarse_correct(const struct giem_coarse *c, size_t o, struct giem_patch_values values,
                                         bool single)
{
    const struct own_patch *own = &c->own[o];
    const struct giem_basis *basis = c->fine->grid.basis;
    giem_lanes *missed = own->level.values;
    if (!c->whole.inverse) return;
    solve_level(c, &own->level);
    for (size_t b = 0; b < own->level.count; b++)
        for (size_t i = 0; i < c->stride; i++) {
            const size_t block = own->in_whole[b];
            missed[b * c->stride + i] =
                c->share[block] * c->whole.values[block * c->stride + i] - missed[b * c->stride + i];
        }
    for (size_t n = 0; n < own->cells; n++) {
        const struct member *member = &own->member[n];
        if (member->block == GIEM_NOTHING) continue;
        for (size_t pair = 0; pair < c->pairs; pair++)
            for (size_t axis = 0; axis < 3; axis++) {
                const giem_lanes *from = missed + member->block * c->stride + pair * GIEM_MOST_FUNCTIONS + axis;
                const double gain = member->gain[axis];
                const giem_lanes mean = gain * (from[0] + offset_of(member, axis) * from[3]),
                                 slope = gain * part_of(member, axis) * from[3];
                const size_t to = values.offset[n] * values.stride + pair * basis->count + axis;
                giem_store_lanes(values.data, to, giem_load_lanes(values.data, to, single) + mean, single);
                if (giem_has_slopes(basis))
                    giem_store_lanes(values.data, to + 3, giem_load_lanes(values.data, to + 3, single) + slope, single);
            }
    }
}

static double bytes_of(const struct giem_coarse *c, const struct level *level)
{
    return (level->inverse ? c->type->bytes(level->inverse) : 0) +
           (double)(level->count * c->stride * sizeof(giem_lanes));
}

double giem_coarse_bytes(const struct giem_coarse *c)
{
    double bytes = bytes_of(c, &c->whole) + giem_anomaly_bytes((double)c->blocks.count);
    for (const struct own_patch *own = c->own; own < c->own + c->owned; own++)
        bytes += bytes_of(c, &own->level) + (double)(own->cells * sizeof(struct member));
    return bytes;
}

double giem_coarse_cost(const struct giem_inverse_type *type, const struct giem_grid *grid,
                        struct giem_patch_forecast patches, double active, double owned)
{
    const double side = (double)giem_block_side(patches.count);
    if (side == 0) return 0;
    const double blocks = active / (side * side), each = type->cost(grid, patches.cells / (side * side), false).held +
                                                         patches.cells * sizeof(struct member);
    return type->cost(grid, blocks, false).held + giem_anomaly_bytes(blocks) + owned * each;
}
