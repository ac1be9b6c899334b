#include "formats/netcdf/bodies.h"

#include <string.h>

#include "support/memory.h"

/* One row of the variable "body". */
struct record {
    double shape, vertices;
    struct giem_box bounds;
    double centre[3], half[3], axes[3][3];
};

enum { NUMBERS = sizeof(struct record) / sizeof(double) };

void giem_put_bodies(const struct giem_file *file, const struct giem_earth *earth)
{
    struct record *record = GIEM_NEW(struct record, earth->bodies);
    size_t vertices = 0;
    for (size_t b = 0; b < earth->bodies; b++) {
        const struct giem_body *body = &earth->body[b];
        record[b] = (struct record){.shape = body->shape, .vertices = (double)body->vertices, .bounds = body->bounds};
        memcpy(record[b].centre, body->centre, sizeof body->centre);
        memcpy(record[b].half, body->half, sizeof body->half);
        memcpy(record[b].axes, body->axes, sizeof body->axes);
        vertices += body->vertices;
    }
    giem_add_dimension(file, "body", earth->bodies);
    giem_add_dimension(file, "body_number", NUMBERS);
    giem_put(
        file,
        (struct giem_variable){"shapes", "body body_number", NULL, "each body's shape; see giem-model(5)", GIEM_DOUBLE},
        record);
    free(record);
    if (vertices == 0) return;
    giem_add_dimension(file, "vertex", vertices);
    giem_define(file, (struct giem_variable){"outlines", "vertex side", "m", "x and y of the prisms' corners, in turn",
                                             GIEM_DOUBLE});
    for (size_t b = 0, first = 0; b < earth->bodies; first += earth->body[b++].vertices)
        if (earth->body[b].vertices)
            giem_put_part(file, "outlines", (struct giem_part){.first = {first, earth->body[b].vertices}},
                          earth->body[b].vertex);
}

struct giem_earth giem_read_body_shapes(const struct giem_file *file)
{
    struct giem_earth earth = {.bodies = giem_has_dimension(file, "body") ? giem_dimension(file, "body") : 0};
    if (earth.bodies == 0) return earth;
    struct record *record = giem_get(file, "shapes", GIEM_DOUBLE, earth.bodies * NUMBERS);
    earth.body = GIEM_NEW(struct giem_body, earth.bodies);
    for (size_t b = 0, first = 0; b < earth.bodies; first += earth.body[b++].vertices) {
        struct giem_body *body = &earth.body[b];
        *body = (struct giem_body){.shape = (enum giem_shape)record[b].shape,
                                   .vertices = (size_t)record[b].vertices,
                                   .bounds = record[b].bounds};
        memcpy(body->centre, record[b].centre, sizeof body->centre);
        memcpy(body->half, record[b].half, sizeof body->half);
        memcpy(body->axes, record[b].axes, sizeof body->axes);
        if (body->vertices == 0) continue;
        body->vertex = giem_allocate(body->vertices, sizeof *body->vertex);
        giem_get_part(file, "outlines", (struct giem_part){.first = {first, body->vertices}}, body->vertex);
    }
    free(record);
    return earth;
}
