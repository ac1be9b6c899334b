#include "krylov/space.h"

#include <float.h>
#include <string.h>

#include "krylov/orthogonal.h"
#include "support/memory.h"

/* An image that adds no more than this part of itself is rounding. */
#define DEPENDENT_IN_SINGLE (10 * FLT_EPSILON)
#define DEPENDENT_IN_DOUBLE 1e-11
/* The recipe of a direction magnifies rounding by the inverse of the part that it adds. What is left out now comes up
 * again when the rest of its residual is gone. */
#define DEPENDENT_DIRECTION 0.02

static size_t recipe_length(const struct giem_space *space)
{
    return space->capacity + GIEM_MOST_RESIDUAL_SETS * space->sources;
}

static giem_complex *recipe_of(const struct giem_space *space, size_t column)
{
    return space->recipe + column * recipe_length(space);
}

/* Where a recipe has the residual that is being reduced. */
static size_t place_of_residual(const struct giem_space *space, size_t source)
{
    return space->capacity + space->residuals.count - space->sources + source;
}

struct giem_space giem_space_new(size_t sources, size_t steps, size_t length, bool single)
{
    const size_t capacity = steps * sources;
    struct giem_space space = {
        .sources = sources,
        .capacity = capacity,
        .images = giem_vectors_new(single ? sources : capacity, length, single),
        .residuals = giem_vectors_new(GIEM_MOST_RESIDUAL_SETS * sources, length, single),
        .triangle = GIEM_NEW(giem_complex, capacity * capacity),
        .projection = GIEM_NEW(giem_complex, sources * capacity),
        .step_norm = GIEM_NEW(double, capacity),
    };
    if (single) space.images.packed_data = giem_allocate_aligned(capacity * length, sizeof(giem_packed));
    space.recipe = GIEM_NEW(giem_complex, capacity * recipe_length(&space));
    giem_space_clear(&space);
    return space;
}

void giem_space_free(struct giem_space *space)
{
    void *const arrays[] = {space->images.data, space->images.packed_data, space->residuals.data, space->triangle,
                            space->recipe,      space->projection,         space->step_norm};
    for (size_t i = 0; i < GIEM_COUNT(arrays); i++) free(arrays[i]);
}

void giem_space_clear(struct giem_space *space)
{
    space->images.count = space->images.packed = space->residuals.count = 0;
}

bool giem_space_is_full(const struct giem_space *space)
{
    return space->images.count + space->sources > space->capacity;
}

struct giem_vectors giem_space_residuals(const struct giem_space *space)
{
    return giem_vectors_part(space->residuals, space->residuals.count - space->sources, space->sources);
}

/* Removes the residuals' parts along the images from `first` on. The recipes that hold a residual gain those parts. */
static void reduce_residuals(struct giem_space *space, size_t first)
{
    const size_t count = space->images.count - first;
    const struct giem_vectors images = giem_vectors_part(space->images, first, count);
    giem_complex *part = GIEM_NEW(giem_complex, space->sources * count);
    giem_vectors_dot(images, giem_space_residuals(space), part);
    for (size_t j = 0; j < space->sources; j++)
        for (size_t i = 0; i < count; i++) {
            const giem_complex taken = part[j * count + i];
            space->projection[j * space->capacity + first + i] += taken;
            for (size_t column = 0; column < space->images.count; column++) {
                giem_complex *recipe = recipe_of(space, column);
                recipe[first + i] += recipe[place_of_residual(space, j)] * taken;
            }
            part[j * count + i] = -taken;
        }
    giem_vectors_add(giem_space_residuals(space), part, images);
    free(part);
}

void giem_space_start(struct giem_space *space, const double *factor, struct giem_vectors residuals)
{
    if (giem_space_is_full(space) || space->residuals.count == GIEM_MOST_RESIDUAL_SETS * space->sources)
        giem_space_clear(space);
    space->last_added = 0;
    space->residuals.count += space->sources;
    giem_vectors_copy(giem_space_residuals(space), factor, residuals);
    reduce_residuals(space, 0);
}

/* The recipes of the directions go to the columns that their images will take. */
size_t giem_space_directions(struct giem_space *space, const enum giem_lead *lead, const double *norm,
                             struct giem_vectors directions)
{
    const size_t sources = space->sources, old = space->images.count;
    size_t *place = GIEM_NEW(size_t, 2 * sources), *origin = place + sources, count = 0;
    double *factor = GIEM_NEW(double, sources);
    for (size_t j = 0; j < sources; j++) {
        if (lead[j] == GIEM_NO_LEAD) continue;
        const bool from_image = lead[j] == GIEM_FROM_IMAGE && j < space->last_added;
        place[count] = from_image ? old - space->last_added + j : place_of_residual(space, j);
        factor[count] = from_image ? 1 : 1 / norm[j];
        giem_vectors_copy(giem_vectors_part(directions, count, 1), &factor[count],
                          from_image ? giem_vectors_part(space->images, place[count], 1)
                                     : giem_vectors_part(giem_space_residuals(space), j, 1));
        count++;
    }
    giem_complex *column = GIEM_NEW(giem_complex, sources * sources);
    count =
        giem_orthonormalise(giem_vectors_part(directions, 0, count), 0, DEPENDENT_DIRECTION, origin, column, sources);
    for (size_t n = 0; n < count; n++) {
        giem_complex *recipe = memset(recipe_of(space, old + n), 0, recipe_length(space) * sizeof *recipe);
        recipe[place[origin[n]]] = factor[origin[n]];
        for (size_t i = 0; i < recipe_length(space); i++) {
            for (size_t m = 0; m < n; m++) recipe[i] -= column[n * sources + m] * recipe_of(space, old + m)[i];
            recipe[i] /= creal(column[n * sources + n]);
        }
    }
    free(column);
    free(factor);
    free(place);
    return count;
}

struct giem_vectors giem_space_next_images(const struct giem_space *space, size_t count)
{
    return giem_vectors_part(space->images, space->images.count, count);
}

void giem_space_extend(struct giem_space *space, size_t count, const double *step_norm, bool by_all)
{
    const size_t old = space->images.count;
    size_t *origin = GIEM_NEW(size_t, count);
    space->last_added = giem_orthonormalise(giem_vectors_part(space->images, 0, old + count), old,
                                            space->images.single ? DEPENDENT_IN_SINGLE : DEPENDENT_IN_DOUBLE, origin,
                                            space->triangle + old * space->capacity, space->capacity);
    for (size_t n = 0; n < space->last_added; n++) {
        memmove(recipe_of(space, old + n), recipe_of(space, old + origin[n]),
                recipe_length(space) * sizeof *space->recipe);
        space->step_norm[old + n] = step_norm[origin[n]];
    }
    free(origin);
    space->images.count += space->last_added;
    if (space->images.single) giem_vectors_pack(&space->images);
    reduce_residuals(space, by_all ? 0 : old);
}

/* Solves R y = projection. */
static giem_complex *weights_of_directions(const struct giem_space *space, size_t source)
{
    giem_complex *y = giem_duplicate(space->projection + source * space->capacity, space->images.count, sizeof *y);
    for (size_t column = space->images.count; column-- > 0;) {
        const giem_complex *r = space->triangle + column * space->capacity;
        y[column] /= creal(r[column]);
        for (size_t row = 0; row < column; row++) y[row] -= r[row] * y[column];
    }
    return y;
}

void giem_space_noise(const struct giem_space *space, double rounding, double *noise)
{
    const double packing = space->images.single ? GIEM_PACKING_ROUNDING : 0;
    for (size_t j = 0; j < space->sources; j++) {
        giem_complex *y = weights_of_directions(space, j);
        double sum = 0;
        for (size_t column = 0; column < space->images.count; column++) {
            const double new_part = creal(space->triangle[column * space->capacity + column]);
            sum += giem_norm2(y[column]) * (pow(rounding * space->step_norm[column], 2) + pow(packing * new_part, 2));
        }
        noise[j] = sqrt(sum);
        free(y);
    }
}

void giem_space_take_correction(struct giem_space *space, struct giem_vectors correction)
{
    const size_t images = space->images.count, residuals = space->residuals.count;
    giem_complex *of_images = GIEM_NEW(giem_complex, space->sources * images);
    giem_complex *of_residuals = GIEM_NEW(giem_complex, space->sources * residuals);
    for (size_t j = 0; j < space->sources; j++) {
        giem_complex *y = weights_of_directions(space, j);
        for (size_t column = 0; column < images; column++) {
            const giem_complex *recipe = recipe_of(space, column);
            for (size_t i = 0; i < images; i++) of_images[j * images + i] += y[column] * recipe[i];
            for (size_t i = 0; i < residuals; i++)
                of_residuals[j * residuals + i] += y[column] * recipe[space->capacity + i];
        }
        free(y);
    }
    giem_vectors_combine(correction, of_images, space->images);
    giem_vectors_add(correction, of_residuals, space->residuals);
    memset(space->projection, 0, space->sources * space->capacity * sizeof *space->projection);
    free(of_images);
    free(of_residuals);
}

void giem_space_combine_steps(struct giem_space *space, struct giem_vectors steps, struct giem_vectors gain)
{
    const size_t images = space->images.count;
    giem_complex *weight = GIEM_NEW(giem_complex, space->sources * images);
    for (size_t j = 0; j < space->sources; j++) {
        giem_complex *y = weights_of_directions(space, j);
        memcpy(weight + j * images, y, images * sizeof *y);
        free(y);
    }
    giem_vectors_combine(gain, weight, giem_vectors_part(steps, 0, images));
    memset(space->projection, 0, space->sources * space->capacity * sizeof *space->projection);
    free(weight);
}
