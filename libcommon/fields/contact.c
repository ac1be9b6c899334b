#include "fields/contact.h"

#include <string.h>

#include "support/memory.h"

/* In cell widths: nearer than this above or beneath a cell, its edges show as spikes. */
#define NEAR 0.1
/* On a cell that conducts far better than the host, the integral for E is a small difference. Between these two
 * contrasts the cell's own E takes its place. */
#define GOOD_CONDUCTOR 25.0
#define VERY_GOOD_CONDUCTOR 250.0
/* A neighbour counts in full once it differs from the host by this part of what the contact's own cell does. */
#define AS_PRESENT 0.8
/* In cell widths. */
#define ON_SIDE 1e-4
#define CLEAR_OF_EDGES 0.2

/* Candidates in order of preference: the site's layer, then the nearest active one beneath, then above. */
enum { LEVELS = 9, CANDIDATES = 4 * LEVELS };

/* A site on a face belongs to the cells on both sides. */
static bool find_candidate(const struct giem_grid *grid, const double point[3], size_t number, size_t cell[3])
{
    for (size_t axis = 0; axis < 2; axis++) {
        const double width = giem_width(grid, axis, giem_cell_at(grid, axis, point[axis]));
        const double position = point[axis] + ((number >> axis) % 2 ? -GIEM_NUDGE : GIEM_NUDGE) * width;
        if (position < grid->edge[axis][0] || position >= grid->edge[axis][grid->cells[axis]]) return false;
        cell[axis] = giem_cell_at(grid, axis, position);
    }
    const size_t level = number / 4, own = giem_cell_at(grid, 2, point[2]);
    if (level > LEVELS / 2 ? own < level - LEVELS / 2 : own + level >= grid->cells[2]) return false;
    cell[2] = level > LEVELS / 2 ? own - (level - LEVELS / 2) : own + level;
    return fmax(grid->edge[2][cell[2]] - point[2], point[2] - grid->edge[2][cell[2] + 1]) <
           NEAR * giem_column_side(grid, cell[0], cell[1]);
}

static const struct giem_cell *neighbour(const struct giem_anomaly *anomaly, const size_t cell[3], const int step[3])
{
    return giem_find_cell(anomaly, cell[0] + (size_t)step[0], cell[1] + (size_t)step[1], cell[2] + (size_t)step[2]);
}

static const int itself[3] = {0, 0, 0}, above[3] = {0, 0, -1};

/* What only the rank that holds a cell can tell of it. Only doubles, so that the ranks can add them up. */
struct own_cell {
    double unlikeness; /* to the host */
    giem_complex sigma[3];
};

struct surroundings {
    double kinship[3][3][3];
    double covered; /* the presence of the cell above */
};

struct candidate {
    size_t point, cell[3];
};

/* Each cell once for each point, in order of preference. */
static struct candidate *list_candidates(const struct giem_grid *grid, const double *points, size_t count,
                                         size_t *listed)
{
    struct candidate *list = giem_grow(NULL, 0, sizeof *list);
    for (size_t n = 0; n < count; n++) {
        const size_t first = *listed;
        for (size_t number = 0; number < CANDIDATES; number++) {
            struct candidate next = {.point = n};
            bool is_new = find_candidate(grid, &points[3 * n], number, next.cell);
            for (size_t i = first; i < *listed && is_new; i++)
                is_new = memcmp(list[i].cell, next.cell, sizeof next.cell) != 0;
            if (!is_new) continue;
            list = giem_grow(list, *listed, sizeof next);
            list[(*listed)++] = next;
        }
    }
    return list;
}

static struct surroundings surroundings_of(const struct giem_anomaly *anomaly, const size_t cell[3],
                                           const struct own_cell *own)
{
    struct surroundings around = {.covered =
                                      giem_presence(giem_unlikeness_to_host(anomaly, neighbour(anomaly, cell, above)))};
    for (int i = -1; i <= 1; i++)
        for (int j = -1; j <= 1; j++)
            for (int k = -1; k <= 1; k++) {
                const struct giem_cell *other = neighbour(anomaly, cell, (const int[3]){i, j, k});
                if (!other) continue;
                around.kinship[i + 1][j + 1][k + 1] = giem_kinship(giem_unlikeness_of_cell(other, own->sigma)) *
                                                      giem_rise(giem_unlikeness_to_host(anomaly, other), 0,
                                                                AS_PRESENT * fmin(own->unlikeness, GIEM_UNLIKE));
            }
    return around;
}

static void complete(const struct giem_anomaly *anomaly, double depth, const struct surroundings *around,
                     struct giem_contact *contact)
{
    const double *z = &anomaly->grid.edge[2][contact->cell[2]];
    const double contrast =
        fmin(cabs(contact->sigma[0]), cabs(contact->sigma[1])) / cabs(anomaly->background[3 * contact->cell[2]]);
    memcpy(contact->kinship, around->kinship, sizeof contact->kinship);
    if (depth > z[0] && depth < z[1]) contact->inside = 1;
    if (depth == z[0]) contact->inside = around->covered;
    if (depth == z[0] && depth == anomaly->layers.top[0])
        contact->on_conductor = giem_rise(log(contrast), log(GOOD_CONDUCTOR), log(VERY_GOOD_CONDUCTOR));
}

/* Each candidate takes its presence times what those before it have left. */
struct giem_contacts giem_find_contacts(const struct giem_anomaly *anomaly, const double *points, size_t count)
{
    size_t candidates = 0;
    struct candidate *list = list_candidates(&anomaly->grid, points, count, &candidates);
    struct own_cell *own = GIEM_NEW(struct own_cell, candidates);
    for (size_t c = 0; c < candidates; c++) {
        const struct giem_cell *cell = neighbour(anomaly, list[c].cell, itself);
        own[c].unlikeness = giem_unlikeness_to_host(anomaly, cell);
        if (cell) memcpy(own[c].sigma, cell->sigma, sizeof cell->sigma);
    }
    giem_team_sum((double *)own, candidates * sizeof *own / sizeof(double));

    struct giem_contacts contacts = {0, giem_grow(NULL, 0, sizeof(struct giem_contact))};
    struct surroundings *around = giem_grow(NULL, 0, sizeof *around);
    double left = 1;
    for (size_t c = 0; c < candidates; c++) {
        if (c > 0 && list[c].point != list[c - 1].point) left = 1;
        struct giem_contact contact = {.point = list[c].point, .share = left * giem_presence(own[c].unlikeness)};
        if (contact.share == 0) continue;
        left -= contact.share;
        memcpy(contact.cell, list[c].cell, sizeof contact.cell);
        memcpy(contact.sigma, own[c].sigma, sizeof contact.sigma);
        contacts.contact = giem_grow(contacts.contact, contacts.count, sizeof contact);
        around = giem_grow(around, contacts.count, sizeof *around);
        around[contacts.count] = surroundings_of(anomaly, contact.cell, &own[c]);
        contacts.contact[contacts.count++] = contact;
    }
    giem_team_sum((double *)around, contacts.count * sizeof *around / sizeof(double));
    for (size_t c = 0; c < contacts.count; c++)
        complete(anomaly, points[3 * contacts.contact[c].point + 2], &around[c], &contacts.contact[c]);
    free(list);
    free(own);
    free(around);
    return contacts;
}

static double kinship_at(const struct giem_contact *contact, const int step[3])
{
    return contact->kinship[step[0] + 1][step[1] + 1][step[2] + 1];
}

bool giem_is_on_contact(const struct giem_grid *grid, const struct giem_contact *contact, const double point[3])
{
    const double half = 0.5;
    if (contact->share < half || point[2] < grid->edge[2][contact->cell[2]] ||
        point[2] >= grid->edge[2][contact->cell[2] + 1])
        return false;
    /* A cut cell is not even like itself, and its sides are no contacts. */
    if (kinship_at(contact, itself) < half) return false;
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t side = 0; side < 2; side++) {
            const size_t own = contact->cell[axis];
            int step[3] = {0, 0, 0};
            step[axis] = side ? 1 : -1;
            if (fabs(point[axis] - giem_edge(grid, axis, own + side)) < ON_SIDE * giem_width(grid, axis, own) &&
                kinship_at(contact, step) < half)
                return true;
        }
    return false;
}

static double nearest_within(const struct giem_grid *grid, size_t axis, size_t cell, double position, double margin)
{
    const double centre = giem_centre(grid, axis, cell), reach = (0.5 - margin) * giem_width(grid, axis, cell);
    return fmin(fmax(position, centre - reach), centre + reach);
}

/* How much of its difference from the contact's own cell each neighbour along an axis adds, as [low, own, high]. The
 * nearer one serves. As far as that is other rock, the farther one extrapolates. */
static void find_parts(const struct giem_grid *grid, const struct giem_contact *contact, size_t axis, double position,
                       double margin, double part[3])
{
    const size_t own = contact->cell[axis];
    const int nearer = position < giem_centre(grid, axis, own) ? -1 : 1, sides[2] = {nearer, -nearer};
    const double near = nearest_within(grid, axis, own, position, margin);
    double left = 1;
    for (size_t i = 0; i < 2; i++) {
        int step[3] = {0, 0, 0};
        step[axis] = sides[i];
        const double share = left * kinship_at(contact, step);
        if (share == 0) continue;
        const double far = nearest_within(grid, axis, own + (size_t)sides[i], position, margin);
        part[sides[i] + 1] = share * (position - near) / (far - near);
        left -= share;
    }
}

/* Bilinear where all the cells are of one rock. */
struct giem_stencil giem_stencil_across(const struct giem_grid *grid, const struct giem_contact *contact,
                                        const double point[3], size_t along, double margin)
{
    /* A weight that is only rounding must not bring in a cell. */
    const double least_weight = 1e-12;
    const size_t across[2] = {(along + 1) % 3, (along + 2) % 3};
    double part[2][3] = {{0}}, weight[3][3] = {{0}, {0, 1, 0}, {0}};
    for (size_t i = 0; i < 2; i++) find_parts(grid, contact, across[i], point[across[i]], margin, part[i]);
    for (size_t a = 0; a < 3; a += 2) {
        weight[a][1] += part[0][a];
        weight[1][a] += part[1][a];
        weight[1][1] -= part[0][a] + part[1][a];
        for (size_t b = 0; b < 3; b += 2) {
            int diagonal[3] = {0, 0, 0};
            diagonal[across[0]] = (int)a - 1;
            diagonal[across[1]] = (int)b - 1;
            const double both = part[0][a] * part[1][b] * kinship_at(contact, diagonal);
            weight[a][b] += both;
            weight[a][1] -= both;
            weight[1][b] -= both;
            weight[1][1] += both;
        }
    }
    struct giem_stencil stencil = {0};
    for (size_t a = 0; a < 3; a++)
        for (size_t b = 0; b < 3; b++) {
            if (fabs(weight[a][b]) < least_weight) continue;
            size_t *cell = stencil.cell[stencil.count];
            memcpy(cell, contact->cell, sizeof contact->cell);
            cell[across[0]] += a - 1;
            cell[across[1]] += b - 1;
            for (size_t axis = 0; axis < 3; axis++)
                stencil.point[stencil.count][axis] =
                    axis == along ? point[axis] : nearest_within(grid, axis, cell[axis], point[axis], margin);
            stencil.weight[stencil.count++] = weight[a][b];
        }
    return stencil;
}

struct giem_stencil giem_stencil_for_integral(const struct giem_grid *grid, const struct giem_contact *contact,
                                              const double point[3])
{
    return giem_stencil_across(grid, contact, point, 2, grid->method == GIEM_BY_FFT ? GIEM_AT_CENTRES : CLEAR_OF_EDGES);
}
