/* One period's equation on a grid, whatever its discretisation. The tools and the inversion know only this.
 *
 * A solution is an array of [source][cell][function], for the cells of a struct giem_anomaly. What the functions are is
 * the scheme's own affair. Fields at sites, and weights on them, are [source][site][GIEM_FIELDS].
 *
 * A change of the model acts as one more source. The equation is symmetric, so weights on the sites' fields are a
 * source too, and its solution is the adjoint field. So three functions form a drive, and one solves for any of them.
 */
#ifndef GIEM_SCHEME_SCHEME_H
#define GIEM_SCHEME_SCHEME_H

#include "fields/fields.h"
#include "model/earth.h"
#include "scheme/green.h"
#include "solve/block.h"
#include "solve/budget.h"
#include "staggered/preconditioner.h"

/* All of it is borrowed, and must outlive the plan. */
struct giem_period_setup {
    const struct giem_anomaly *anomaly;
    const struct giem_green *green;
    const struct giem_sources *sources;
    size_t width; /* the most solutions at once, up to GIEM_SOURCE_BLOCK */
    struct giem_settings settings;
    double memory;                      /* bytes for this rank */
    bool silent;                        /* it is one of many solves, and tells nothing of itself */
    const struct giem_factors *factors; /* may be NULL */
    const struct giem_sites *watched;   /* may be NULL; a scheme that takes the survey solves until these are right */
    /* NULL unless derivatives are wanted. Each solve then has `width` solutions. */
    const struct giem_sites *sites;
    const struct giem_earth *shapes; /* as struct giem_sighting has them */
};

/* What one block of solutions is solved for. An array that is not needed is NULL. */
struct giem_drive {
    struct giem_range sources; /* of the setup; none for a derivative */
    /* The scheme lays these out as it needs. */
    giem_complex *incident; /* a field in the host */
    giem_complex *current;
    giem_complex *boundary; /* E on the walls */
    giem_complex *at_sites; /* an adjoint's weights; or what a change does to the sites' fields by itself */
    bool is_adjoint;
};

/* Some sources, their solution, and where their fields are wanted. */
struct giem_sighting {
    const struct giem_earth *shapes; /* the bodies, for sites in cells that they cut; may be NULL */
    const struct giem_anomaly *anomaly;
    const struct giem_source *sources;
    size_t count;
    const giem_complex *field;
    const struct giem_sites *sites;
    bool swapped;                   /* the solutions are those of giem_dipoles_at the sites */
    const struct giem_sources *all; /* of the case, of which these are some */
};

/* One solution of a source, and one of an adjoint drive. */
struct giem_pairing {
    size_t source;
    const giem_complex *field;
    const struct giem_drive *drive;
    size_t place; /* of the adjoint in its block */
    const giem_complex *adjoint;
};

/* Memory is of all ranks, beside the programs themselves. */
struct giem_stage_costs {
    struct giem_cost hint, vint, tensor, fields;
    double network; /* bytes of the factors */
};

/* All is collective. */
struct giem_scheme {
    /* What the preconditioner keeps for all periods of one model. NULL in a scheme that has nothing of that kind. */
    struct giem_factors (*factor)(const struct giem_anomaly *anomaly, struct giem_settings settings);

    void *(*plan)(const struct giem_period_setup *setup);
    void (*release)(void *plan);

    struct giem_drive (*form_sources)(void *plan, struct giem_range sources);
    enum giem_gmres_status (*solve)(void *plan, struct giem_drive *drive, struct giem_block_solution *block);

    /* Sets each source's share in the cells, before any plan. NULL in a scheme that has no such thing. */
    void (*place_sources)(const struct giem_anomaly *anomaly, const struct giem_sources *sources);
    /* Why the model cannot take these sources or sites, or NULL if it can. The caller frees it. Nothing else here may
     * be asked of a survey that has such an objection. */
    char *(*objection)(const struct giem_anomaly *anomaly, const struct giem_sources *sources,
                       const struct giem_sites *sites);

    /* The fields of giem-fields, which need no plan; and a warning of doubtful sites, which may be NULL. */
    struct giem_site_fields (*fields)(const struct giem_sighting *sighting);
    void (*warn_of_sites)(const struct giem_anomaly *anomaly, const struct giem_sites *sites);

    /* Its solve stops on the sites, and may swap them with the sources. Its solutions then serve only that survey. */
    bool takes_survey;

    /* Its derivatives, but for form_change, may have their cells on many ranks. Those of the others need a team of one.
     */
    bool spreads_derivatives;

    /* These four need the setup's sites. The first writes the fields there over zeros, the same as `fields` gives. They
     * are linear in the drive and in its solution. The second is its transpose. The third is NULL in a scheme that has
     * only gradients. */
    void (*observe)(void *plan, const struct giem_drive *drive, const giem_complex *field, giem_complex *at_sites);
    struct giem_drive (*form_adjoint)(void *plan, const giem_complex *weights);
    /* `change` is that of ln(conductivity) of the rock in each cell, and `field` is the sources' solution. */
    struct giem_drive (*form_change)(void *plan, struct giem_range sources, const giem_complex *field,
                                     const double *change);
    /* For each cell: the derivative, by that logarithm, of one source's fields times the weights of one adjoint. */
    void (*gradient)(void *plan, const struct giem_pairing *pairing, giem_complex *by_cell);

    struct giem_budget (*budget)(const struct giem_workload *work, double memory);
    struct giem_stage_costs (*costs)(const struct giem_workload *work, size_t sites);
};

extern const struct giem_scheme giem_galerkin_scheme, giem_staggered_scheme, giem_draped_scheme;

const struct giem_scheme *giem_scheme_for(const struct giem_grid *grid);

void giem_drive_free(struct giem_drive *drive);

#endif
