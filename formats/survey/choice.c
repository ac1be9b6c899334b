#include "formats/survey/choice.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>

bool giem_name_fits(const char *pattern, const char *name)
{
    return strcmp(pattern, name) == 0 || fnmatch(pattern, name, 0) == 0;
}

static bool covers_site(const struct giem_rule *rule, const char *site)
{
    for (size_t i = 0; i < rule->patterns; i++)
        if (giem_name_fits(rule->pattern[i], site)) return true;
    return rule->patterns == 0;
}

static bool covers(const struct giem_rule *rule, struct giem_subject datum)
{
    return (rule->measures >> datum.measure & 1U) && datum.period >= rule->period[0] &&
           datum.period <= rule->period[1] && covers_site(rule, datum.site);
}

bool giem_excludes_site(const struct giem_choice_of_data *choice, const char *site)
{
    bool excluded = false;
    for (size_t r = 0; r < choice->exclude.count; r++) {
        struct giem_rule *rule = &choice->exclude.rule[r];
        if (rule->measures == GIEM_ALL_RESPONSES && rule->period[0] == 0 && isinf(rule->period[1]) &&
            covers_site(rule, site))
            excluded = rule->used = true;
    }
    return excluded;
}

bool giem_excludes(const struct giem_choice_of_data *choice, struct giem_subject datum)
{
    bool excluded = false;
    for (size_t r = 0; r < choice->exclude.count; r++)
        if (covers(&choice->exclude.rule[r], datum)) excluded = choice->exclude.rule[r].used = true;
    return excluded;
}

static double floor_of(struct giem_floors floors, size_t measure)
{
    return giem_is_tipper(measure) ? floors.tipper : floors.impedance;
}

double giem_floor_for(const struct giem_choice_of_data *choice, struct giem_subject datum)
{
    double least = floor_of(choice->usual, datum.measure);
    for (size_t r = 0; r < choice->floors.count; r++) {
        struct giem_rule *rule = &choice->floors.rule[r];
        if (isnan(floor_of(rule->floors, datum.measure)) || !covers(rule, datum)) continue;
        least = floor_of(rule->floors, datum.measure);
        rule->used = true;
    }
    return least;
}

static void free_rules(const struct giem_rules *rules)
{
    for (size_t r = 0; r < rules->count; r++) free(rules->rule[r].pattern);
    free(rules->rule);
}

void giem_choice_free(struct giem_choice_of_data *choice)
{
    free_rules(&choice->exclude);
    free_rules(&choice->floors);
}
