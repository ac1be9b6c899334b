/* Numbers a mesh's elements by nested dissection (George 1973): each plane of elements after the two sides that it
 * parts.
 *
 * Where only faces link the elements, an oblique plane of the lattice parts them too, and with fewer elements for its
 * area. Taking those as well leaves far less fill than the planes along the axes alone, and a graph partitioner would
 * take longer than the factoring. */
#ifndef GIEM_PRECONDITION_ORDERING_H
#define GIEM_PRECONDITION_ORDERING_H

#include "support/numbers.h"

/* Elements that lie on each other, from this one down, and share one unknown. */
struct giem_node_stack {
    uint32_t index[3], height;
};

/* The dissection ends at leaves of some tens of stacks. They are best factored as dense blocks. */
struct giem_turn {
    uint32_t number;
    bool continues_leaf; /* the number before it lies in the same leaf */
};

/* Each stack's turn in the order. With `diagonals`, links also run aslant in the upright planes along x and y. */
struct giem_turn *giem_order_stacks(const struct giem_node_stack *stack, size_t count, bool diagonals);

#endif
