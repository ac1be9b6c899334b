#include "model/system.h"

#include <proj.h>
#include <proj_experimental.h>
#include <string.h>

#include "support/memory.h"

struct giem_system {
    struct giem_system_facts facts;
    /* A system about a place has only its definition, since a whole one needs PROJ's database, which is slow. */
    PJ *crs;
    char *definition;
    PJ *transform; /* from longitude and latitude to east and north */
    double degree; /* in the unit that it takes */
};

static PJ *create(const char *definition)
{
    proj_log_level(PJ_DEFAULT_CTX, PJ_LOG_NONE);
    proj_context_set_enable_network(PJ_DEFAULT_CTX, 0);
    return proj_create(PJ_DEFAULT_CTX, definition);
}

static PJ *replaced(PJ *old, PJ *new)
{
    proj_destroy(old);
    return new;
}

/* A string of parameters is an operation, unless it says that it is a system. */
static PJ *create_crs(const char *text)
{
    const bool is_operation = strstr(text, "+proj") && !strstr(text, "type=crs") && !strchr(text, '[');
    char *definition = giem_format("%s%s", text, is_operation ? " +type=crs" : "");
    PJ *crs = create(definition);
    free(definition);
    if (crs && proj_get_type(crs) == PJ_TYPE_COMPOUND_CRS)
        return replaced(crs, proj_crs_get_sub_crs(PJ_DEFAULT_CTX, crs, 0));
    return crs;
}

/* A bound system is a plain one with its shift to another datum. */
static PJ *plain_of(const PJ *crs)
{
    return proj_get_type(crs) == PJ_TYPE_BOUND_CRS ? proj_get_source_crs(PJ_DEFAULT_CTX, crs)
                                                   : proj_clone(PJ_DEFAULT_CTX, crs);
}

/* Returns whether it is projected or geographic. */
static bool find_facts(struct giem_system *system)
{
    PJ *plain = plain_of(system->crs), *axes = plain ? proj_crs_get_coordinate_system(PJ_DEFAULT_CTX, plain) : NULL;
    const PJ_TYPE type = axes ? proj_get_type(plain) : PJ_TYPE_UNKNOWN;
    const char *direction[2] = {"", ""};
    struct giem_system_facts *facts = &system->facts;
    if (axes)
        for (int axis = 0; axis < 2; axis++)
            proj_cs_get_axis_info(PJ_DEFAULT_CTX, axes, axis, NULL, NULL, &direction[axis], &facts->metres, NULL, NULL,
                                  NULL);
    facts->name = proj_get_name(system->crs);
    facts->geographic = type == PJ_TYPE_GEOGRAPHIC_2D_CRS || type == PJ_TYPE_GEOGRAPHIC_3D_CRS;
    if (facts->geographic) facts->metres = 1;
    /* About the north pole both axes are said to point south, each along its own meridian. */
    facts->backward = strcmp(direction[0], "west") == 0 || strcmp(direction[1], "west") == 0 ||
                      (strcmp(direction[0], "south") == 0) != (strcmp(direction[1], "south") == 0);
    proj_destroy(axes);
    proj_destroy(plain);
    return facts->geographic || type == PJ_TYPE_PROJECTED_CRS;
}

struct giem_system *giem_system_open(const char *definition, const char *datum)
{
    struct giem_system *system = GIEM_NEW(struct giem_system, 1);
    PJ *base = datum ? create(datum) : NULL, *world = create("EPSG:4326");
    if (!world) giem_fail("PROJ does not know WGS 84; is its data installed?");
    *system = (struct giem_system){.crs = create_crs(definition), .degree = 1};
    if (system->crs && base)
        system->crs = replaced(system->crs, proj_crs_alter_geodetic_crs(PJ_DEFAULT_CTX, system->crs, base));
    if (system->crs && find_facts(system)) {
        PJ *as_defined = proj_create_crs_to_crs_from_pj(PJ_DEFAULT_CTX, world, system->crs, NULL, NULL);
        if (as_defined)
            system->transform = replaced(as_defined, proj_normalize_for_visualization(PJ_DEFAULT_CTX, as_defined));
    }
    proj_destroy(base);
    proj_destroy(world);
    if (system->transform) return system;
    giem_system_free(system);
    return NULL;
}

struct giem_system *giem_system_about(const double origin[2])
{
    struct giem_system *system = GIEM_NEW(struct giem_system, 1);
    char *operation = giem_format("+proj=tmerc +ellps=WGS84 +lat_0=%.17g +lon_0=%.17g", origin[0], origin[1]);
    *system = (struct giem_system){
        .facts = {.name = "the transverse Mercator about its origin", .metres = 1},
        .definition = giem_format("+proj=tmerc +datum=WGS84 +lat_0=%.15g +lon_0=%.15g", origin[0], origin[1]),
        .transform = create(operation),
        .degree = GIEM_DEGREE};
    free(operation);
    if (!system->transform) giem_fail("PROJ cannot project about (%g, %g)", origin[0], origin[1]);
    return system;
}

void giem_system_free(struct giem_system *system)
{
    if (!system) return;
    proj_destroy(system->crs);
    proj_destroy(system->transform);
    free(system->definition);
    free(system);
}

struct giem_system_facts giem_facts_of(const struct giem_system *system) { return system->facts; }

uint32_t giem_epsg_code(const struct giem_system *system)
{
    /* Of 100: the same system under another name. */
    enum { EQUIVALENT = 70 };
    if (!system->crs || proj_get_type(system->crs) == PJ_TYPE_BOUND_CRS) return 0;
    int *confidence = NULL;
    PJ_OBJ_LIST *list = proj_identify(PJ_DEFAULT_CTX, system->crs, "EPSG", NULL, &confidence);
    PJ *best = list && proj_list_get_count(list) > 0 && confidence[0] >= EQUIVALENT
                   ? proj_list_get(PJ_DEFAULT_CTX, list, 0)
                   : NULL;
    const char *code = best ? proj_get_id_code(best, 0) : NULL;
    const uint32_t number = code ? (uint32_t)strtoul(code, NULL, 10) : 0;
    proj_destroy(best);
    proj_list_destroy(list);
    proj_int_list_destroy(confidence);
    return number;
}

char *giem_short_definition(const struct giem_system *system)
{
    if (system->definition) return giem_format("%s", system->definition);
    const uint32_t code = giem_epsg_code(system);
    if (code) return giem_format("EPSG:%u", (unsigned)code);
    const char *text = proj_as_proj_string(PJ_DEFAULT_CTX, system->crs, PJ_PROJ_5, NULL);
    return giem_format("%s", text ? text : "");
}

char *giem_wkt_of(const struct giem_system *system)
{
    const char *const options[] = {"MULTILINE=NO", NULL};
    PJ *crs = system->crs ? proj_clone(PJ_DEFAULT_CTX, system->crs) : create_crs(system->definition);
    const char *text = crs ? proj_as_wkt(PJ_DEFAULT_CTX, crs, PJ_WKT2_2019, options) : NULL;
    if (!text) giem_fail("PROJ cannot describe %s", system->facts.name);
    char *wkt = giem_format("%s", text);
    proj_destroy(crs);
    return wkt;
}

void giem_to_system(const struct giem_system *system, const double place[2], double position[2])
{
    const PJ_COORD to = proj_trans(system->transform, PJ_FWD,
                                   proj_coord(place[1] * system->degree, place[0] * system->degree, 0, HUGE_VAL));
    position[0] = to.xy.y * system->facts.metres;
    position[1] = to.xy.x * system->facts.metres;
}

void giem_from_system(const struct giem_system *system, const double position[2], double place[2])
{
    const double metres = system->facts.metres;
    const PJ_COORD to =
        proj_trans(system->transform, PJ_INV, proj_coord(position[1] / metres, position[0] / metres, 0, HUGE_VAL));
    place[0] = to.xy.y / system->degree;
    place[1] = to.xy.x / system->degree;
}
