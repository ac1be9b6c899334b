/* A YAML or JSON document as a tree that remembers lines, and typed access that refuses with them. */
#ifndef GIEM_FORMATS_CASE_TREE_H
#define GIEM_FORMATS_CASE_TREE_H

#include "formats/text/text.h"

enum { GIEM_DEEPEST_NESTING = 32, GIEM_MOST_NODES = 400000, GIEM_MOST_ANCHORS = 10000 };

enum giem_node_type { GIEM_SCALAR, GIEM_LIST, GIEM_MAP };

struct giem_node {
    enum giem_node_type type;
    struct giem_place place;
    char *text;       /* of a scalar */
    const char *name; /* the key that it stands under, for messages */
    size_t count;
    struct giem_node **child; /* a map's are key, value, key, value ... */
    size_t weight;            /* its nodes once aliases are expanded */
};

struct giem_tree {
    const struct giem_node *root;
    size_t count;
    void **block; /* all that it has allocated */
    size_t nodes;
    struct giem_node **node;
};

struct giem_tree giem_tree_parse(const struct giem_text *text);
void giem_tree_free(struct giem_tree *tree);

/* The tree takes over the text, and returns it. */
char *giem_tree_own(struct giem_tree *tree, char *text);

/* A path that a scalar gives, relative to the document's folder. The tree owns it. */
const char *giem_tree_path(struct giem_tree *tree, const struct giem_node *node);

/* Refuses all but a map whose keys, in any letter case, are among those listed, each once. Keys are parted by '|'. */
void giem_node_keys(const struct giem_node *map, const char *keys);

/* The value under any of the keys. The first gives NULL where the second refuses. */
const struct giem_node *giem_node_find(const struct giem_node *map, const char *keys);
const struct giem_node *giem_node_need(const struct giem_node *map, const char *keys);

const char *giem_node_text(const struct giem_node *node);
double giem_node_number(const struct giem_node *node);
double giem_node_number_or(const struct giem_node *map, const char *keys, double otherwise);
double giem_node_within(const struct giem_node *node, double low, double high);
double giem_node_positive(const struct giem_node *node, double low, double high);
size_t giem_node_whole(const struct giem_node *node, size_t most);

/* The index of the word among the choices, parted by '|'. */
size_t giem_node_choice(const struct giem_node *node, const char *choices);

/* A single value counts as a list of one. */
size_t giem_node_length(const struct giem_node *node, size_t most);
const struct giem_node *giem_node_item(const struct giem_node *node, size_t index);

/* Metres, within GIEM_FARTHEST. */
#define GIEM_FARTHEST 1e8
double giem_node_position(const struct giem_node *node);
/* Also inf and -inf, as YAML and as people write them. */
double giem_node_bound(const struct giem_node *node);
void giem_node_positions(const struct giem_node *list, size_t count, double *values);

#endif
