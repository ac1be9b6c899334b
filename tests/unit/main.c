#include <string.h>

#include "operator/kernel.h"
#include "support/linear.h"
#include "tests/unit/unit.h"

static int failures;

void check_that(bool holds, const char *text, const char *file, int line)
{
    if (holds) return;
    printf("%s:%d: not true: %s\n", file, line, text);
    failures++;
}

void check_below(double value, double limit, const char *text, const char *file, int line)
{
    if (value <= limit) return;
    printf("%s:%d: %s is %g, over %g\n", file, line, text, value, limit);
    failures++;
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } tests[] = {
        {"kernels", test_kernels},
        {"transforms", test_transforms},
        {"dense-matrix", test_dense_matrix},
        {"reciprocity", test_reciprocity},
        {"contraction", test_contraction},
        {"depolarisation", test_depolarisation},
        {"sweeps", test_sweeps},
        {"panels", test_panels},
        {"mirror", test_mirror},
        {"orthogonal", test_orthogonal},
        {"nodes", test_nodes},
        {"lateral-modes", test_lateral_modes},
        {"two-operators", test_two_operators},
        {"staggered", test_staggered},
        {"draped-cells", test_draped_cells},
        {"draped-sheets", test_draped_sheets},
        {"hankel", test_hankel},
        {"whole-space", test_whole_space},
        {"packing", test_packing},
        {"gmres", test_gmres},
        {"cholesky", test_cholesky},
        {"averaging", test_averaging},
        {"projection", test_projection},
        {"covariance", test_covariance},
        {"misfit", test_misfit},
        {"minimiser", test_minimiser},
        {"gating", test_gating},
        {"decays", test_decays},
    };
    if (argc != 2) giem_fail("usage: unit TEST");
    /* This prepares every kernel. */
    giem_choose_kernel();
    for (size_t i = 0; i < GIEM_COUNT(tests); i++)
        if (strcmp(argv[1], tests[i].name) == 0) {
            tests[i].run();
            return failures > 0;
        }
    giem_fail("there is no test %s", argv[1]);
}
