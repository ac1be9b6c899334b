/* The grid of an inversion: its choice, and the record of it that the inverted model carries. */
#include <string.h>

#include "formats/case/sections.h"
#include "support/memory.h"

char *giem_record_of_grid(const struct giem_grid_wish *wish)
{
    const size_t *parts = wish->refine;
    char basis[64] = "", degree[64] = "", refine[96] = "", margin[64] = "";
    if (wish->given.method != GIEM_STAGGERED) snprintf(basis, sizeof basis, ", basis: %s", wish->given.basis->name);
    if (wish->given.degree) snprintf(degree, sizeof degree, ", degree: %zu", wish->given.degree);
    if (parts[0]) snprintf(refine, sizeof refine, ", refine: [%zu, %zu, %zu]", parts[0], parts[1], parts[2]);
    if (wish->margin > 0) snprintf(margin, sizeof margin, ", margin: %.17g", wish->margin);
    return giem_format("{operator: %s%s%s%s%s}", giem_method_names[wish->given.method], basis, degree, refine, margin);
}

static struct giem_grid_wish read_record(char *record, const char *path)
{
    struct giem_tree tree =
        giem_tree_parse(&(struct giem_text){.data = record, .size = strlen(record), .place = GIEM_IN(path)});
    struct giem_grid_wish wish = {.given.basis = &giem_linear_basis};
    giem_node_keys(tree.root, "operator|basis|degree|refine|margin");
    giem_node_need(tree.root, "operator");
    giem_read_scheme(&wish, tree.root);
    const struct giem_node *margin = giem_node_find(tree.root, "margin");
    if (margin) wish.margin = giem_node_within(margin, 0, GIEM_FARTHEST);
    giem_tree_free(&tree);
    return wish;
}

/* Whether the case leaves the cells open, or gives just those of the model. */
static bool keeps_cells(const struct giem_grid_wish *wish, const struct giem_cube *model)
{
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t cells = wish->given.cells[axis];
        if (cells && cells != model->cells[axis]) return false;
        for (size_t i = 0; i < cells; i++) {
            const double *edge = wish->given.edge[axis] + i, *own = model->edge[axis] + i;
            if (fabs(edge[0] - own[0]) + fabs(edge[1] - own[1]) > GIEM_PRINTED_ROUNDING * (own[1] - own[0]))
                return false;
        }
    }
    return wish->cell[0] == 0;
}

void giem_open_cells(struct giem_grid_wish *wish)
{
    wish->given =
        (struct giem_grid){.basis = wish->given.basis, .method = wish->given.method, .degree = wish->given.degree};
    wish->cell[0] = wish->cell[1] = 0;
}

/* What the case says itself comes first. The record is of plane waves, and giem-sens needs more derivatives than the
 * draped grid has. */
static bool heeds_record(const struct giem_reading *reading, const struct giem_node *root, enum giem_method method)
{
    const struct giem_case *job = reading->job;
    if (giem_node_find(root, "sources") || !keeps_cells(&job->wish, &job->earth.cube)) return false;
    if (job->wish.method_given && job->wish.given.method != method) return false;
    if (method != GIEM_STAGGERED) return true;
    if (!job->wish.method_given && (reading->basis_given || job->wish.given.degree)) return false;
    return reading->purpose != GIEM_TO_DERIVE || !reading->has_ground || job->earth.ground.stepped;
}

static void take_record(struct giem_reading *reading, const struct giem_node *root)
{
    struct giem_case *job = reading->job;
    struct giem_grid_wish *wish = &job->wish;
    const struct giem_node *file = giem_node_need(giem_node_need(root, "model"), "modem|netcdf");
    const struct giem_grid_wish record = read_record(reading->record, giem_tree_path(&reading->tree, file));
    if (!record.method_given || !heeds_record(reading, root, record.given.method)) return;
    struct giem_grid given = wish->given;
    giem_open_cells(wish);
    giem_grid_free(&given);
    wish->method_given = job->import.gives_grid = true;
    wish->given.method = record.given.method;
    wish->on_mesh = record.given.method == GIEM_STAGGERED;
    wish->margin = record.margin;
    if (!reading->basis_given) wish->given.basis = record.given.basis;
    if (!wish->given.degree) wish->given.degree = record.given.degree;
    if (!wish->refine[0]) memcpy(wish->refine, record.refine, sizeof wish->refine);
}

void giem_take_inversion_grid(struct giem_reading *reading, const struct giem_node *root)
{
    struct giem_grid_wish *wish = &reading->job->wish;
    if (reading->record) take_record(reading, root);
    if (reading->purpose != GIEM_TO_INVERT) return;
    if (!wish->method_given && !reading->basis_given && !wish->given.degree) {
        wish->method_given = true;
        wish->given.method = GIEM_STAGGERED;
    }
    wish->on_mesh = wish->given.method == GIEM_STAGGERED;
}
