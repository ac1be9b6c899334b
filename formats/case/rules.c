/* The case's keys exclude and floors. */
#include <string.h>
#include <strings.h>

#include "formats/case/sections.h"
#include "support/memory.h"

/* As fractions: the end of a band holds a period that is printed as that end, and one period stands for those near. */
#define END_OF_BAND 1e-4
#define ONE_PERIOD 0.01

enum { MOST_RULES = 1000 };

#define BITS(first, count) (((UINT32_C(1) << (count)) - 1) << (first))
#define ELEMENT(number) BITS(GIEM_IMPEDANCE + 2 * (number), 2)
#define ZXY (ELEMENT(1) | BITS(GIEM_RHO_AND_PHASE, 2))
#define ZYX (ELEMENT(2) | BITS(GIEM_RHO_AND_PHASE + 2, 2))

/* An element of the impedance stands for its resistivity and phase too. */
static uint32_t measures_named(const struct giem_node *node)
{
    static const struct {
        const char *name;
        uint32_t measures;
    } groups[] = {{"zxx", ELEMENT(0)},
                  {"zxy", ZXY},
                  {"zyx", ZYX},
                  {"zyy", ELEMENT(3)},
                  {"tx", BITS(GIEM_TIPPER, 2)},
                  {"ty", BITS(GIEM_TIPPER + 2, 2)},
                  {"impedance", ELEMENT(0) | ZXY | ZYX | ELEMENT(3)},
                  {"diagonal", ELEMENT(0) | ELEMENT(3)},
                  {"off-diagonal", ZXY | ZYX},
                  {"tipper", BITS(GIEM_TIPPER, 4)},
                  {"phase-tensor", BITS(GIEM_TENSOR_OF_PHASE, 4)}};
    const char *name = giem_node_text(node);
    for (size_t g = 0; g < GIEM_COUNT(groups); g++)
        if (strcasecmp(name, groups[g].name) == 0) return groups[g].measures;
    for (size_t measure = GIEM_RHO_AND_PHASE; measure < GIEM_FIELD; measure++)
        if (strcasecmp(name, giem_measure_names[measure]) == 0) return BITS(measure, 1);
    giem_refuse(node->place,
                "'%.40s' is no component; write zxx, zxy, zyx, zyy, tx, ty, impedance, diagonal, off-diagonal, tipper, "
                "phase-tensor, or one such as rho_xy, phase_yx and ptxx",
                name);
}

static void read_band(const struct giem_node *node, bool frequencies, double period[2])
{
    const bool is_band = node->type == GIEM_LIST && node->count == 2;
    if (node->type == GIEM_MAP || (node->type == GIEM_LIST && (node->count == 0 || node->count > 2)))
        giem_refuse(node->place, "%s here is a band, [least, greatest], or one value", node->name);
    const double ends[2] = {giem_node_bound(giem_node_item(node, 0)), giem_node_bound(giem_node_item(node, is_band))};
    if (!(ends[0] >= 0 && ends[0] <= ends[1] && ends[1] > 0 && isfinite(ends[0])))
        giem_refuse(node->place, "a band is [least, greatest], with the least first, from 0 to inf");
    const double slack = 1 + (is_band ? END_OF_BAND : ONE_PERIOD);
    period[0] = (frequencies ? 1 / ends[1] : ends[0]) / slack;
    period[1] = (frequencies ? 1 / ends[0] : ends[1]) * slack;
}

static size_t length_of(const struct giem_node *list)
{
    const size_t count = giem_node_length(list, GIEM_MOST_SITES);
    if (count == 0) giem_refuse(list->place, "%s is empty; leave it out to mean all", list->name);
    return count;
}

static struct giem_rule read_rule(struct giem_tree *tree, const struct giem_node *node, bool of_floors)
{
    struct giem_rule rule = {.place = node->place, .period = {0, HUGE_VAL}, .floors = {NAN, NAN}};
    if (of_floors) giem_node_keys(node, "sites|periods|frequencies|components|error_floor|tipper_floor");
    else giem_node_keys(node, "sites|periods|frequencies|components");
    const struct giem_node *sites = giem_node_find(node, "sites"), *band = giem_node_find(node, "periods|frequencies"),
                           *components = giem_node_find(node, "components");
    if (!of_floors && !sites && !band && !components)
        giem_refuse(node->place, "this would exclude all data; give sites, periods or components");
    rule.floors = (struct giem_floors){giem_read_floor(node, "error_floor"), giem_read_floor(node, "tipper_floor")};
    if (of_floors && isnan(rule.floors.impedance) && isnan(rule.floors.tipper))
        giem_refuse(node->place, "each of the floors needs an error_floor or a tipper_floor");
    if (band) read_band(band, giem_node_find(node, "frequencies"), rule.period);
    if (!components) rule.measures = GIEM_ALL_RESPONSES;
    else
        for (size_t i = 0; i < length_of(components); i++)
            rule.measures |= measures_named(giem_node_item(components, i));
    rule.patterns = sites ? length_of(sites) : 0;
    rule.pattern = GIEM_NEW(const char *, rule.patterns);
    for (size_t i = 0; i < rule.patterns; i++)
        rule.pattern[i] = giem_tree_own(tree, giem_clean_name(giem_node_text(giem_node_item(sites, i)), sites->place));
    return rule;
}

static struct giem_rules read_rules(struct giem_tree *tree, const struct giem_node *root, bool of_floors)
{
    const struct giem_node *node = giem_node_find(root, of_floors ? "floors" : "exclude");
    if (!node) return (struct giem_rules){0};
    if (!giem_node_find(root, "data"))
        giem_refuse(node->place, "%s is of measured data, and needs the key data", node->name);
    const size_t count = node->type == GIEM_LIST ? giem_node_length(node, MOST_RULES) : 1;
    const struct giem_rules rules = {count, GIEM_NEW(struct giem_rule, count)};
    for (size_t r = 0; r < count; r++)
        rules.rule[r] = read_rule(tree, node->type == GIEM_LIST ? node->child[r] : node, of_floors);
    return rules;
}

void giem_read_choice(struct giem_reading *reading, const struct giem_node *root)
{
    reading->choice =
        (struct giem_choice_of_data){read_rules(&reading->tree, root, false), read_rules(&reading->tree, root, true),
                                     reading->job->inversion.floors};
}

static bool fits_any(const char *pattern, const struct giem_sites *sites)
{
    for (size_t n = 0; n < sites->count; n++)
        if (giem_name_fits(pattern, sites->name[n])) return true;
    return false;
}

static void check_rules(const struct giem_rules *rules, const struct giem_listing *listing)
{
    for (size_t r = 0; r < rules->count; r++) {
        const struct giem_rule *rule = &rules->rule[r];
        bool told = false;
        for (size_t i = 0; i < rule->patterns; i++) {
            if (fits_any(rule->pattern[i], &listing->sites) || fits_any(rule->pattern[i], &listing->excluded)) continue;
            giem_warn(rule->place, "'%.60s' is the name of no site; giem-data lists the names", rule->pattern[i]);
            told = true;
        }
        if (!rule->used && !told) giem_warn(rule->place, "this rule applies to no data, and so has no effect");
    }
}

void giem_check_choice(const struct giem_choice_of_data *choice, const struct giem_listing *listing)
{
    check_rules(&choice->exclude, listing);
    check_rules(&choice->floors, listing);
}
