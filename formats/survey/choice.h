/* The rules by which a case leaves out some of its data, or gives them floors of their own. */
#ifndef GIEM_FORMATS_SURVEY_CHOICE_H
#define GIEM_FORMATS_SURVEY_CHOICE_H

#include "sensitivity/data.h"
#include "support/report.h"

struct giem_rule {
    struct giem_place place;
    size_t patterns; /* none for all sites */
    const char **pattern;
    double period[2];          /* s: the shortest and the longest */
    uint32_t measures;         /* a bit for each */
    struct giem_floors floors; /* nan where it gives none */
    bool used;                 /* it has met a datum */
};

#define GIEM_ALL_RESPONSES ((UINT32_C(1) << GIEM_FIELD) - 1)

struct giem_rules {
    size_t count;
    struct giem_rule *rule;
};

struct giem_choice_of_data {
    struct giem_rules exclude, floors;
    struct giem_floors usual; /* the case's own, where no rule gives one; nan where it gives none */
};

/* What a rule is asked about. */
struct giem_subject {
    const char *site;
    double period;
    size_t measure;
};

bool giem_name_fits(const char *pattern, const char *name);

/* These three mark the rules that apply as used. */
bool giem_excludes_site(const struct giem_choice_of_data *choice, const char *site);
bool giem_excludes(const struct giem_choice_of_data *choice, struct giem_subject datum);
/* That of the last rule with one, or else the usual one. */
double giem_floor_for(const struct giem_choice_of_data *choice, struct giem_subject datum);

void giem_choice_free(struct giem_choice_of_data *choice);

#endif
