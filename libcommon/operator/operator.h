/* The two ways to apply T, behind one interface: by the FFT on even cells (convolution.h), and by lateral modes on
 * cells of any width (operator/modal_product.h). The grid says which. Each does the work of three stages, and says what
 * it costs. */
#ifndef GIEM_OPERATOR_OPERATOR_H
#define GIEM_OPERATOR_OPERATOR_H

#include "filter/hint.h"
#include "modal/spectra.h"
#include "operator/equation.h"
#include "operator/expanded.h"

/* What giem-hint makes, and what giem-tensor makes. The other operator's member is empty. */
struct giem_horizontal {
    struct giem_hint fft;
    struct giem_lateral lateral[2];
};

struct giem_spectra {
    struct giem_tensor fft;
    struct giem_modal_spectra modal;
};

void giem_horizontal_free(struct giem_horizontal *horizontal);
void giem_spectra_free(struct giem_spectra *spectra);

struct giem_operator_setup {
    bool single;
    size_t sources;        /* the most vectors at once */
    double resident_bytes; /* for this rank's columns of kx; the others are expanded in every product */
    /* May be NULL: a plan in single precision for as many sources, which outlives this one's products and is idle
     * during them. This one may use its working memory. */
    const void *lender;
};

struct giem_operator_time {
    size_t products;
    double total, dense;            /* s; the dense part is the mean over threads */
    struct giem_residence resident; /* none where the operator expands nothing */
};

struct giem_operator_load {
    const struct giem_grid *grid;
    size_t sources; /* at once */
    size_t ranks, threads;
};

/* Bytes are for one rank. */
struct giem_operator_cost {
    double spectra_bytes; /* as they are read */
    double work_bytes;    /* of one plan, without resident columns */
    size_t columns;       /* of all ranks, that may be kept expanded; none where the operator expands nothing */
    double column_bytes;
    double flops;           /* of all ranks, in the dense part of one product for one source */
    double expansion_flops; /* of expanding every column once */
    double left_out;        /* by the bands: a forecast of that share of column_bytes and of flops */
    bool single_pays;
};

struct giem_operator_type {
    double most_contrast_in_single; /* single precision's rounding is multiplied by the contrast */
    double spread_of_rounding;      /* a product's rounding, over that of one number */
    size_t fewest_workers;          /* the preconditioner is cut into patches for at least so many */

    /* Where giem-vint samples the vertical integrals. */
    struct giem_sampling (*sampling)(const struct giem_grid *grid);
    struct giem_horizontal (*horizontal)(const struct giem_grid *grid);
    /* Collective. */
    struct giem_spectra (*assemble)(const struct giem_grid *grid, const struct giem_horizontal *horizontal,
                                    const struct giem_vint *vint);

    /* The plan borrows the anomaly and the spectra. */
    void *(*plan)(const struct giem_anomaly *anomaly, const struct giem_spectra *spectra,
                  struct giem_operator_setup setup);
    /* Collective: y = x - weight x - T (weight x). The vectors have the plan's precision. */
    void (*apply)(void *plan, struct giem_weights weight, const void *x, void *y, size_t sources);
    struct giem_operator_time (*time)(const void *plan);
    void (*release)(void *plan);

    /* Memory is for one rank, beside the stage's inputs. */
    struct giem_cost (*hint_cost)(const struct giem_operator_load *load);
    struct giem_cost (*tensor_cost)(const struct giem_operator_load *load);
    struct giem_operator_cost (*product_cost)(const struct giem_operator_load *load, bool single);
};

const struct giem_operator_type *giem_operator_for(const struct giem_grid *grid);

#endif
