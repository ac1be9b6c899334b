/* The library's unit tests. Each is a function that main.c lists; all random numbers are seeded. */
#ifndef GIEM_TESTS_UNIT_UNIT_H
#define GIEM_TESTS_UNIT_UNIT_H

#include "model/anomaly.h"
#include "operator/operator.h"
#include "support/memory.h"

#define CHECK(condition) check_that((condition), #condition, __FILE__, __LINE__)
#define CHECK_BELOW(value, limit) check_below((value), (limit), #value, __FILE__, __LINE__)

void check_that(bool holds, const char *text, const char *file, int line);
void check_below(double value, double limit, const char *text, const char *file, int line);

double uniform(double low, double high);
size_t pick(size_t low, size_t high);
giem_complex *random_vector(size_t count);
double relative_difference(const giem_complex *value, const giem_complex *reference, size_t count);

/* Every cell is active. */
struct fixture {
    struct giem_anomaly anomaly;
    struct giem_spectra spectra;
};

struct fixture fixture_of(struct giem_grid grid, struct giem_layers layers, double period);
struct fixture random_fixture(const struct giem_basis *basis, bool dispersive);
/* The same on uneven cells, by modes. Some axes run to the walls, and some are uniform. */
struct fixture random_modal_fixture(const struct giem_basis *basis, bool dispersive);
void fixture_free(struct fixture *fixture);

/* T x for each source, through the fast product. */
giem_complex *times_tensor(const struct fixture *fixture, const giem_complex *x, size_t sources, bool single,
                           double resident_bytes);

void test_kernels(void);
void test_sweeps(void);
void test_panels(void);
void test_mirror(void);
void test_orthogonal(void);
void test_nodes(void);
void test_transforms(void);
void test_dense_matrix(void);
void test_reciprocity(void);
void test_contraction(void);
void test_depolarisation(void);
void test_lateral_modes(void);
void test_two_operators(void);
void test_staggered(void);
void test_draped_cells(void);
void test_draped_sheets(void);
void test_hankel(void);
void test_whole_space(void);
void test_packing(void);
void test_gmres(void);
void test_cholesky(void);
void test_averaging(void);
void test_projection(void);
void test_covariance(void);
void test_misfit(void);
void test_minimiser(void);
void test_gating(void);
void test_decays(void);

#endif
