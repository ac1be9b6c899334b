/* The UBC mesh and model files. */
#include <string.h>

#include "formats/foreign/models.h"
#include "support/memory.h"

/* An octree's file has the counts, the corner, one cell's three sides, the number of cells, and four numbers for each.
 */
static void refuse_octree(const struct giem_text *text)
{
    static const size_t octree[] = {3, 3, 3, 1, 4};
    enum { HEAD_BYTES = 2048 };
    struct giem_text head = {.data = giem_format("%.*s", HEAD_BYTES, text->data)};
    size_t alike = 0;
    head.cursor = head.data;
    for (char *line = NULL; alike < GIEM_COUNT(octree) && (line = giem_next_line(&head)); alike++) {
        line[strcspn(line, "!")] = '\0';
        if (strchr(line, '*') || giem_split(line, NULL, 0) != octree[alike]) break;
    }
    /* A rectilinear mesh of 3 x 1 x 4 cells has the same five lines, and no more. */
    const bool goes_on = head.cursor[strspn(head.cursor, " \t\n")] != '\0';
    giem_text_free(&head);
    if (alike == GIEM_COUNT(octree) && goes_on)
        giem_refuse(text->place, "is a UBC octree mesh, which giem does not read. It takes rectilinear UBC meshes, "
                                 "ModEM models and netCDF cubes");
}

static struct giem_cube read_mesh(const char *path, struct giem_place from)
{
    struct giem_text text = giem_text_read(path, GIEM_LARGEST_CASE, from);
    refuse_octree(&text);
    struct giem_numbers numbers = {.text = &text};
    static const size_t axes[3] = {1, 0, 2}; /* east comes first */
    double counts[3], corner[3];
    for (size_t i = 0; i < 3; i++) counts[axes[i]] = giem_need_number(&numbers, "a count of cells");
    struct giem_cube cube = giem_cube_of_size(counts, text.place);
    for (size_t i = 0; i < 3; i++) corner[axes[i]] = giem_need_number(&numbers, "the mesh's corner");
    corner[2] = -corner[2];
    for (size_t i = 0; i < 3; i++) giem_read_widths(&cube, axes[i], &numbers);
    giem_need_end(&numbers, "the counts on the first line call for");
    giem_place_cube(&cube, corner, GIEM_IN(path));
    giem_text_free(&text);
    return cube;
}

struct giem_cube giem_read_ubc(const char *mesh, const char *values, bool resistivity, struct giem_place from)
{
    const struct giem_cube cube = read_mesh(mesh, from);
    struct giem_text text = giem_text_read(values, GIEM_LARGEST_MODEL, from);
    struct giem_numbers numbers = {.text = &text};
    for (size_t i = 0; i < cube.cells[0]; i++)
        for (size_t j = 0; j < cube.cells[1]; j++)
            for (size_t k = 0; k < cube.cells[2]; k++) {
                const double value = giem_need_number(&numbers, "a cell's value");
                /* The usual marks of a cell above the ground. */
                const bool no_data = value == -100 || value == -99999;
                *giem_cube_at(&cube, i, j, k) = no_data ? 0 : giem_checked_conductivity(value, resistivity, text.place);
            }
    giem_need_end(&numbers, "the mesh has cells");
    giem_text_free(&text);
    return cube;
}
