#include "model/frame.h"

#include <proj.h>
#include <string.h>

#include "support/memory.h"

/* From longitude and latitude to east and north. Making one is slow, so the last is kept. */
struct projection {
    struct giem_frame frame;
    PJ *transform;
    double degree, metres; /* in the units that it takes, and of those that it gives */
};

static struct projection last;

static PJ *create(const char *definition)
{
    proj_log_level(PJ_DEFAULT_CTX, PJ_LOG_NONE);
    proj_context_set_enable_network(PJ_DEFAULT_CTX, 0);
    return proj_create(PJ_DEFAULT_CTX, definition);
}

/* A string of parameters is an operation, unless it says that it is a system. */
static PJ *create_crs(const char *crs)
{
    char *definition = giem_format("%s%s", crs, strstr(crs, "+proj") && !strstr(crs, "type=crs") ? " +type=crs" : "");
    PJ *system = create(definition);
    free(definition);
    return system;
}

const char *giem_fault_of_crs(const char *crs)
{
    PJ *system = create_crs(crs);
    if (!system) return "is not known to PROJ";
    const bool projected = proj_get_type(system) == PJ_TYPE_PROJECTED_CRS;
    proj_destroy(system);
    return projected ? NULL : "is not a projected system, with a northing and an easting";
}

static void use_crs(const char *crs)
{
    PJ *geographic = create("EPSG:4326"), *system = create_crs(crs);
    PJ *as_defined =
        geographic && system ? proj_create_crs_to_crs_from_pj(PJ_DEFAULT_CTX, geographic, system, NULL, NULL) : NULL;
    PJ *axes = system ? proj_crs_get_coordinate_system(PJ_DEFAULT_CTX, system) : NULL;
    last.transform = as_defined ? proj_normalize_for_visualization(PJ_DEFAULT_CTX, as_defined) : NULL;
    if (axes) proj_cs_get_axis_info(PJ_DEFAULT_CTX, axes, 0, NULL, NULL, NULL, &last.metres, NULL, NULL, NULL);
    PJ *const used[] = {geographic, system, as_defined, axes};
    for (size_t i = 0; i < GIEM_COUNT(used); i++) proj_destroy(used[i]);
}

static void use(const struct giem_frame *frame)
{
    const bool same_origin = frame->origin[0] == last.frame.origin[0] && frame->origin[1] == last.frame.origin[1];
    if (last.transform && strcmp(frame->crs, last.frame.crs) == 0 && (*frame->crs || same_origin)) return;
    proj_destroy(last.transform);
    last = (struct projection){*frame, NULL, *frame->crs ? 1 : GIEM_DEGREE, 1};
    if (*frame->crs) {
        use_crs(frame->crs);
    } else {
        char *definition =
            giem_format("+proj=tmerc +ellps=WGS84 +lat_0=%.17g +lon_0=%.17g", frame->origin[0], frame->origin[1]);
        last.transform = create(definition);
        free(definition);
    }
    if (!last.transform)
        giem_fail("PROJ cannot project to '%s'; is its data installed?",
                  *frame->crs ? frame->crs : "the case's origin");
}

void giem_project(const struct giem_frame *frame, const double geographic[2], double position[2])
{
    use(frame);
    const PJ_COORD to = proj_trans(last.transform, PJ_FWD,
                                   proj_coord(geographic[1] * last.degree, geographic[0] * last.degree, 0, HUGE_VAL));
    /* To a micrometre, so that the origin itself is exactly 0. */
    position[0] = round(1e6 * to.xy.y * last.metres) / 1e6 + 0.0;
    position[1] = round(1e6 * to.xy.x * last.metres) / 1e6 + 0.0;
}

void giem_unproject(const struct giem_frame *frame, const double position[2], double geographic[2])
{
    use(frame);
    const PJ_COORD to = proj_trans(last.transform, PJ_INV,
                                   proj_coord(position[1] / last.metres, position[0] / last.metres, 0, HUGE_VAL));
    const bool reached = isfinite(to.xy.x + to.xy.y);
    geographic[0] = reached ? to.xy.y / last.degree : frame->origin[0];
    geographic[1] = reached ? to.xy.x / last.degree : frame->origin[1];
}
