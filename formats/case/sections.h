/* The readers of a case's sections. */
#ifndef GIEM_FORMATS_CASE_SECTIONS_H
#define GIEM_FORMATS_CASE_SECTIONS_H

#include "formats/case/case.h"
#include "formats/case/tree.h"

#define GIEM_LEAST_CONDUCTIVITY 1e-14
#define GIEM_MOST_CONDUCTIVITY 1e10
/* m: the least that a cell, a layer or a body may measure. */
#define GIEM_SMALLEST 1e-4

struct giem_reading {
    struct giem_tree tree;
    struct giem_case *job;
    double surface; /* z of the surface in an imported model's coordinates */
};

void giem_read_background(struct giem_reading *reading, const struct giem_node *node);
void giem_read_bodies(struct giem_reading *reading, const struct giem_node *node);
void giem_read_wish(struct giem_reading *reading, const struct giem_node *node);
void giem_read_import(struct giem_reading *reading, const struct giem_node *node);
void giem_read_source_list(struct giem_reading *reading, const struct giem_node *node);

/* Sites, periods, origin and tipper base, which may all come from one file. */
void giem_read_survey(struct giem_reading *reading, const struct giem_node *root);

bool giem_is_deck(const struct giem_node *root);
void giem_read_deck(struct giem_reading *reading, const struct giem_node *root);

/* Shared by the case and the deck. */
void giem_read_interfaces(struct giem_layers *layers, size_t count, const struct giem_node *thickness,
                          struct giem_place otherwise);
void giem_read_edges(struct giem_grid *grid, size_t axis, const struct giem_node *list);

#endif
