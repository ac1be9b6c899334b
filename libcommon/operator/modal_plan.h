/* What the product by modes keeps from one product to the next. */
#ifndef GIEM_OPERATOR_MODAL_PLAN_H
#define GIEM_OPERATOR_MODAL_PLAN_H

#include "modal/mirror.h"
#include "operator/kernel.h"
#include "operator/operator.h"

/* A strip is one current in every layer, as [z][source][re, im], filled up to whole vectors. Between the two
 * transforms, each pair of a row and a kx has a strip for each current, and one more for the slope of Jy. */
enum { GIEM_JY_SLOPE = GIEM_CURRENTS, GIEM_STRIPS };

/* The modes of one axis, a family after the other. Along y each family is filled up to whole vectors. */
struct giem_modal_axis {
    struct giem_families families;
    size_t cells, places, first_place[2];
    char *forward, *backward; /* [part][cell][place] */
};

/* One thread's arrays. */
struct giem_modal_work {
    char *cells;   /* the strips of a row, or of a column */
    char *tiles;   /* [vector of ky][current][z][source][re, im][lane] */
    char *modes;   /* [ky][current's strip] */
    char *scratch; /* the sweep's */
    double dense_seconds;
};

struct giem_modal_plan {
    const struct giem_anomaly *anomaly;
    const struct giem_kernel *kernel;
    bool single;
    size_t real_bytes, lanes, lambdas, threads;
    struct giem_modal_axis axis[2];
    struct giem_range columns; /* this rank's places of kx */
    char *table, *pairs;       /* as struct giem_layer_sweep has them; the pairs for each vector of ky in each column */
    uint32_t *first_sample;    /* [column][place of ky] */
    giem_complex *unseen;      /* [z][axis]: 2 Re(sigma_b) / sigma_b, by which the spectra exceed T */
    char *by_row;              /* [rank that owns kx][own row][kx][strip] */
    char *by_column;           /* [row][own kx][strip]; the same array on one rank */
    size_t *row_counts, *column_counts;
    struct giem_modal_work *work;
    struct giem_operator_time time;
};

/* So many vectors of ky are transformed and swept at a time. */
enum { GIEM_TILES = 2 };

static inline size_t giem_whole_vectors(size_t reals, size_t lanes) { return (reals + lanes - 1) / lanes * lanes; }

void *giem_modal_plan(const struct giem_anomaly *anomaly, const struct giem_spectra *spectra,
                      struct giem_operator_setup setup);
void giem_modal_release(void *plan);

/* Of one rank's plan. */
double giem_modal_plan_bytes(const struct giem_operator_load *load, bool single);

#endif
