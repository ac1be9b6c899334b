#include "formats/case/outcome.h"

#include "support/report.h"

void giem_require_solved(struct giem_failure failure)
{
    if (failure.cause == GIEM_OUTSIDE_CELLS)
        giem_refuse(GIEM_NOWHERE, "the cells at the period %g s cannot take that survey", failure.period);
    if (failure.cause == GIEM_NO_CONVERGENCE)
        giem_fail("no convergence at the period %g s: the residual is %.2e after %zu iterations; raise solver's "
                  "max_iterations or tolerance",
                  failure.period, failure.residual, failure.iterations);
    if (failure.cause == GIEM_NOT_FINITE)
        giem_fail("the responses are not finite; narrow the inversion's range of resistivity");
}

void giem_require_no_objection(const struct giem_anomaly *anomaly, const struct giem_sources *sources,
                               const struct giem_sites *sites)
{
    const char *objection = giem_scheme_for(&anomaly->grid)->objection(anomaly, sources, sites);
    if (objection) giem_refuse(GIEM_NOWHERE, "%s", objection);
}
