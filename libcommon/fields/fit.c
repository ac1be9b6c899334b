#include "fields/fit.h"

#include <string.h>

#include "support/linear.h"
#include "support/memory.h"

/* A face's weight is exp(-distance^2 / SPREAD), with the distance in cells. */
#define SPREAD 1.1
/* These keep slopes and curvatures small where the faces do not settle them, as parts of the faces' total weight. */
#define SLOPE_PENALTY 1e-4
#define CURVATURE_PENALTY 0.02
/* In the second format, conductivities within this ratio are of one rock. */
#define SHARP_LIMIT 1.3
/* The weight of faces beyond a level contact. Horizontal E crosses it, but may bend there. */
#define BEYOND_CONTACT 0.05
/* Less weight than the first in all is too little to go by, and the second is enough. */
#define LEAST_WEIGHT 0.01
#define ENOUGH_WEIGHT 0.03
/* Of a face: less rock than this does not tell its conductivity. */
#define LEAST_ROCK_ON_FACE 0.02

enum {
    SPAN = 2 * GIEM_REACH_OF_FIT + 1,
    MOST_FACES = 2 * SPAN * SPAN * SPAN,
    FIRST_SQUARE = 4,
    TERMS = 10,
    FITS_AT_ONCE = 512
};

/* What the ranks must add up for one point. */
struct rocks {
    double sigma[SPAN][3]; /* in the point's own column, for each layer and axis; 0 where unknown */
};

struct equations {
    double matrix[3][TERMS * TERMS];
};

struct place {
    const struct giem_anomaly *anomaly;
    const struct giem_stand *stand;
    size_t cell[3];
    bool in_sea; /* the fit is to the sea's share of the faces */
    const struct rocks *rocks;
    enum giem_fit_use use;
    double normal[3];
};

struct face {
    size_t unknown; /* of the cell's mean; its slope is three further */
    double slope;   /* E on the face is the mean and this much of the slope */
    double weight, polynomial[TERMS];
};

double giem_lead_of_sea(const struct giem_anomaly *anomaly, size_t layer)
{
    const double sea = anomaly->ground.sea.conductivity[0], host = cabs(anomaly->background[3 * layer]);
    if (!giem_is_under_sea_level(&anomaly->ground, giem_centre(&anomaly->grid, 2, layer)) || sea < host) return 0;
    return giem_presence(giem_unlikeness(sea, host));
}

static struct place place_of(const struct giem_anomaly *anomaly, const struct giem_stand *stand,
                             const struct rocks *rocks)
{
    struct place place = {.anomaly = anomaly, .stand = stand, .rocks = rocks};
    for (size_t axis = 0; axis < 3; axis++) place.cell[axis] = giem_cell_at(&anomaly->grid, axis, stand->point[axis]);
    place.in_sea = stand->medium == GIEM_IN_SEA && stand->sea_leads;
    return place;
}

static struct giem_shares own_shares(const struct place *place, const struct giem_cell *cell)
{
    const struct giem_ground *ground = &place->anomaly->ground;
    const double *z = &place->anomaly->grid.edge[2][cell->index[2]];
    if (!giem_has_ground(ground)) return (struct giem_shares){{{1, 1}, {1, 1}, {1, 1}}};
    const struct giem_roof roof = giem_roof_of(ground, cell->index[0], cell->index[1]);
    struct giem_shares shares = giem_rock_shares(&roof, z[0], z[1]);
    if (place->in_sea)
        for (size_t axis = 0; axis < 3; axis++)
            for (size_t side = 0; side < 2; side++)
                shares.of[axis][side] = giem_is_under_sea_level(ground, z[0]) ? 1 - shares.of[axis][side] : 0;
    const size_t index[3] = {cell->index[0], cell->index[1], cell->index[2]};
    for (size_t axis = 0; axis < 2; axis++)
        for (size_t side = 0; side < 2; side++)
            if (giem_is_step(ground, &place->anomaly->grid, index, axis, side)) shares.of[axis][side] = 0;
    return shares;
}

static double face_conductivity(const struct giem_cell *cell, size_t axis, size_t side)
{
    return sqrt(giem_norm2(giem_face_conductivity(cell, axis, side)));
}

/* Offsets run from 0 to SPAN, with the point's own cell at GIEM_REACH_OF_FIT. */
static const struct giem_cell *neighbour(const struct place *place, size_t i, size_t j, size_t k)
{
    return giem_find_cell(place->anomaly, place->cell[0] + i - GIEM_REACH_OF_FIT,
                          place->cell[1] + j - GIEM_REACH_OF_FIT, place->cell[2] + k - GIEM_REACH_OF_FIT);
}

/* Only the rank that holds the point's row does it. A cell that is not active is the host. */
static void find_rocks(const struct place *place, struct rocks *rocks)
{
    const struct giem_anomaly *anomaly = place->anomaly;
    if (place->cell[1] - anomaly->rows.first >= anomaly->rows.count) return;
    for (size_t k = 0; k < SPAN; k++) {
        const size_t layer = place->cell[2] + k - GIEM_REACH_OF_FIT;
        if (layer >= anomaly->grid.cells[2]) continue;
        struct giem_cell host = {.index = {(uint32_t)place->cell[0], (uint32_t)place->cell[1], (uint32_t)layer}};
        memcpy(host.sigma, &anomaly->background[3 * layer], sizeof host.sigma);
        const struct giem_cell *cell = neighbour(place, GIEM_REACH_OF_FIT, GIEM_REACH_OF_FIT, k);
        if (!cell) cell = &host;
        const struct giem_shares shares = own_shares(place, cell);
        for (size_t axis = 0; axis < 3; axis++) {
            const size_t side = shares.of[axis][1] > shares.of[axis][0];
            if (shares.of[axis][side] > LEAST_ROCK_ON_FACE)
                rocks->sigma[k][axis] = face_conductivity(cell, axis, side) / shares.of[axis][side];
        }
    }
}

/* A layer in which the column has no rock takes that of the next one beneath, or else above. */
static void complete_rocks(struct rocks *rocks)
{
    for (size_t axis = 0; axis < 3; axis++) {
        for (size_t k = SPAN - 1; k-- > 0;)
            if (rocks->sigma[k][axis] == 0) rocks->sigma[k][axis] = rocks->sigma[k + 1][axis];
        for (size_t k = 1; k < SPAN; k++)
            if (rocks->sigma[k][axis] == 0) rocks->sigma[k][axis] = rocks->sigma[k - 1][axis];
    }
}

static double likeness(const struct place *place, double a, double b)
{
    if (place->use == GIEM_AS_IN_SECOND_FORMAT) return a < SHARP_LIMIT * b && b < SHARP_LIMIT * a;
    return giem_kinship(giem_unlikeness(a, b));
}

/* 1 where a face is of the point's own rock, and 0 where E jumps on the way to it. */
static double kinship(const struct place *place, size_t layer, size_t axis, double sigma)
{
    if (place->in_sea || (place->anomaly->ground.stepped && axis < 2)) return 1;
    const double own = likeness(place, sigma, place->rocks->sigma[GIEM_REACH_OF_FIT][axis]);
    if (own == 1 || axis == 2) return own;
    return own + (1 - own) * BEYOND_CONTACT * likeness(place, sigma, place->rocks->sigma[layer][axis]);
}

/* Where a face's value of E applies: the middle of that, and the mean square about it along the face's axis. */
struct support {
    double middle[3], variance;
    double part; /* of the face's weight that goes to this one of its two cells */
};

static struct support support_of(const struct place *place, const struct giem_cell *cell, size_t axis, size_t side)
{
    const struct giem_grid *grid = &place->anomaly->grid;
    const size_t edge = cell->index[axis] + side;
    struct support support = {.part = 0.5};
    for (size_t a = 0; a < 3; a++)
        support.middle[a] = a == axis ? giem_edge(grid, a, edge) : giem_centre(grid, a, cell->index[a]);
    if (place->use == GIEM_ON_FACES) return support;
    /* The moments of a triangle with its peak on the face. */
    const double before = edge > 0 ? giem_width(grid, axis, edge - 1) : 0,
                 after = edge < grid->cells[axis] ? giem_width(grid, axis, edge) : 0;
    support.middle[axis] += (after - before) / 3;
    support.variance = (before * before + before * after + after * after) / 18;
    support.part = giem_width(grid, axis, cell->index[axis]) / (before + after);
    return support;
}

static struct face face_of(const struct place *place, const struct giem_cell *cell, size_t axis, size_t side,
                           double weight)
{
    const struct giem_grid *grid = &place->anomaly->grid;
    const struct support support = support_of(place, cell, axis, side);
    /* Where the resistivity is lumped onto the faces (giem_conductivity_matrix), the two uses are alike. */
    const double lumping = place->use == GIEM_ON_FACES ? giem_lumping(cell, axis) : 1;
    const double slope = GIEM_ROOT3 * giem_share_of_slope(lumping);
    double u[3];
    for (size_t a = 0; a < 3; a++)
        u[a] = (support.middle[a] - place->stand->point[a]) / giem_width(grid, a, place->cell[a]);
    struct face face = {
        (size_t)(cell - place->anomaly->cell) * GIEM_MOST_FUNCTIONS + axis,
        side ? slope : -slope,
        2 * support.part * weight * exp(-(u[0] * u[0] + u[1] * u[1] + u[2] * u[2]) / SPREAD),
        {1, u[0], u[1], u[2], u[0] * u[0], u[1] * u[1], u[2] * u[2], u[0] * u[1], u[0] * u[2], u[1] * u[2]}};
    face.polynomial[FIRST_SQUARE + axis] += support.variance / pow(giem_width(grid, axis, place->cell[axis]), 2);
    return face;
}

/* This rank's faces for each axis that they are square to. Each is listed once for each of its two cells. */
struct faces {
    size_t count[3];
    struct face face[3][MOST_FACES];
};

static void add_faces(const struct place *place, const size_t offset[3], struct faces *faces)
{
    const struct giem_cell *cell = neighbour(place, offset[0], offset[1], offset[2]);
    if (!cell) return;
    const struct giem_shares shares = own_shares(place, cell);
    const double presence = giem_is_all_active(&place->anomaly->grid, cell->index[2])
                                ? 1
                                : giem_presence(giem_unlikeness_to_host(place->anomaly, cell));
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t side = 0; side < 2; side++) {
            const double share = shares.of[axis][side];
            /* The outermost faces would have only one of their cells. */
            if (share <= 0 || offset[axis] == (side ? SPAN - 1 : 0)) continue;
            const double weight =
                presence * share * kinship(place, offset[2], axis, face_conductivity(cell, axis, side) / share);
            if (weight > 0) faces->face[axis][faces->count[axis]++] = face_of(place, cell, axis, side, weight);
        }
}

/* The caller frees them. */
static struct faces *list_faces(const struct place *place)
{
    struct faces *faces = giem_allocate_aligned(1, sizeof *faces);
    memset(faces->count, 0, sizeof faces->count);
    for (size_t j = 0; j < SPAN; j++)
        for (size_t i = 0; i < SPAN; i++)
            for (size_t k = 0; k < SPAN; k++) add_faces(place, (const size_t[3]){i, j, k}, faces);
    return faces;
}

static void add_equations(const struct place *place, struct equations *equations)
{
    struct faces *faces = list_faces(place);
    for (size_t axis = 0; axis < 3; axis++)
        for (size_t n = 0; n < faces->count[axis]; n++) {
            const struct face *face = &faces->face[axis][n];
            for (size_t a = 0; a < TERMS; a++)
                for (size_t b = 0; b < TERMS; b++)
                    equations->matrix[axis][a * TERMS + b] += face->weight * face->polynomial[a] * face->polynomial[b];
        }
    free(faces);
}

/* The first row of the matrix's inverse, which gives the polynomial's value at the point. Destroys the matrix. */
static void invert_first_row(double matrix[TERMS * TERMS], double row[TERMS])
{
    const double total = matrix[0];
    for (size_t a = 1; a < TERMS; a++)
        matrix[a * TERMS + a] += total * (a < FIRST_SQUARE ? SLOPE_PENALTY : CURVATURE_PENALTY);
    giem_dense_cholesky(matrix, TERMS);
    memset(row, 0, TERMS * sizeof *row);
    row[0] = 1;
    giem_divide_by_factor(row, 1, matrix, TERMS);
    for (size_t a = TERMS; a-- > 0;) {
        for (size_t b = a + 1; b < TERMS; b++) row[a] -= matrix[b * TERMS + a] * row[b];
        row[a] /= matrix[a * TERMS + a];
    }
}

void giem_ground_normal(const struct giem_anomaly *anomaly, const double point[2], double normal[3])
{
    const struct giem_ground *ground = &anomaly->ground;
    normal[2] = 1;
    for (size_t axis = 0; axis < 2; axis++) {
        const double half = giem_width(&anomaly->grid, axis, giem_cell_at(&anomaly->grid, axis, point[axis])) / 2;
        double low[2] = {point[0], point[1]}, high[2] = {point[0], point[1]};
        low[axis] -= half;
        high[axis] += half;
        normal[axis] = ground->stepped ? 0 : (giem_ground_at(ground, low) - giem_ground_at(ground, high)) / (2 * half);
    }
    const double size = hypot(hypot(normal[0], normal[1]), 1);
    for (size_t axis = 0; axis < 3; axis++) normal[axis] /= size;
}

/* The factor on the part of the fitted E that is square to the ground. No current leaves into the air; and from the
 * rock into a lake that conducts less, the current is the same on both sides. */
static double normal_factor(const struct place *place)
{
    if (!place->stand->on_ground || place->in_sea) return 1;
    if (place->stand->medium == GIEM_IN_ROCK) return 0;
    return place->rocks->sigma[GIEM_REACH_OF_FIT][2] / place->anomaly->ground.sea.conductivity[2];
}

static struct giem_fit solve_fit(const struct place *place, struct equations *equations)
{
    const double total = fmin(equations->matrix[0][0], equations->matrix[1][0]);
    struct giem_fit fit = {.share = giem_rise(total, LEAST_WEIGHT, ENOUGH_WEIGHT)};
    if (fit.share == 0) return fit;
    struct faces *faces = list_faces(place);
    const double *normal = place->normal;
    double row[TERMS];
    const double added = normal_factor(place) - 1;
    fit.term = GIEM_NEW(struct giem_fit_term, (size_t)3 * 2 * MOST_FACES);
    for (size_t axis = 0; axis < 3; axis++) {
        if (equations->matrix[axis][0] == 0) continue;
        invert_first_row(equations->matrix[axis], row);
        const struct face *face = faces->face[axis];
        for (size_t n = 0; n < faces->count[axis]; n++) {
            struct giem_fit_term *mean = &fit.term[fit.terms++], *slope = &fit.term[fit.terms++];
            double weight = 0;
            for (size_t a = 0; a < TERMS; a++) weight += face[n].weight * row[a] * face[n].polynomial[a];
            mean->unknown = face[n].unknown;
            slope->unknown = face[n].unknown + 3;
            for (size_t c = 0; c < 3; c++) {
                mean->weight[c] = weight * ((c == axis) + added * normal[c] * normal[axis]);
                slope->weight[c] = mean->weight[c] * face[n].slope;
            }
        }
    }
    free(faces);
    return fit;
}

struct giem_fit *giem_fit_points(const struct giem_anomaly *anomaly, const struct giem_stand *stands, size_t count,
                                 enum giem_fit_use use)
{
    struct giem_fit *fits = GIEM_NEW(struct giem_fit, count);
    struct place *place = GIEM_NEW(struct place, count);
    struct rocks *rocks = GIEM_NEW(struct rocks, count);
    struct equations *equations = GIEM_NEW(struct equations, count);
    for (size_t n = 0; n < count; n++) {
        place[n] = place_of(anomaly, &stands[n], &rocks[n]);
        place[n].use = anomaly->ground.stepped && use == GIEM_ON_FACES ? GIEM_BETWEEN_CENTRES : use;
        giem_ground_normal(anomaly, stands[n].point, place[n].normal);
        find_rocks(&place[n], &rocks[n]);
    }
    giem_team_sum((double *)rocks, count * sizeof *rocks / sizeof(double));
#pragma omp parallel for if (count > 1)
    for (size_t n = 0; n < count; n++) {
        complete_rocks(&rocks[n]);
        /* Off the bed of a lake that is the host, the integral serves. */
        const bool fits_rock = stands[n].medium == GIEM_IN_ROCK || stands[n].on_ground;
        if (fits_rock || place[n].in_sea) add_equations(&place[n], &equations[n]);
    }
    giem_team_sum((double *)equations, count * sizeof *equations / sizeof(double));
#pragma omp parallel for if (count > 1)
    for (size_t n = 0; n < count; n++) fits[n] = solve_fit(&place[n], &equations[n]);
    free(place);
    free(rocks);
    free(equations);
    return fits;
}

void giem_each_fit(const struct giem_anomaly *anomaly, const struct giem_stand *stands, size_t count,
                   struct giem_fit_user user)
{
    for (size_t first = 0; first < count; first += FITS_AT_ONCE) {
        const size_t at_once = giem_min(FITS_AT_ONCE, count - first);
        struct giem_fit *fits = giem_fit_points(anomaly, stands + first, at_once, GIEM_ON_FACES);
        for (size_t n = 0; n < at_once; n++) user.take(user.context, first + n, &fits[n]);
        giem_fits_free(fits, at_once);
    }
}

void giem_fits_free(struct giem_fit *fits, size_t count)
{
    for (size_t n = 0; n < count; n++) free(fits[n].term);
    free(fits);
}
