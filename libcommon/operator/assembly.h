/* Makes the tensor from the horizontal and vertical integrals. For each block,
 *
 *     T(kx, ky) = sum over terms of [X(kx, q) Y(ky, q)] * fit(q, m) * V(m, entry),
 *
 * which is real matrix products, with no transform of the tensor and no communication but of the directions. */
#ifndef GIEM_OPERATOR_ASSEMBLY_H
#define GIEM_OPERATOR_ASSEMBLY_H

#include "filter/hint.h"
#include "layered/vint.h"
#include "operator/tensor.h"

/* Collective. */
struct giem_tensor giem_tensor_assemble(const struct giem_grid *grid, const struct giem_hint *hint,
                                        const struct giem_vint *vint);

/* Memory is for one rank, beside the inputs. */
struct giem_cost giem_assembly_cost(const struct giem_grid *grid, size_t ranks, size_t threads);

#endif
