/* Whether the solves of giem-sens or giem-invert fit in memory. */
#include "formats/case/case.h"
#include "support/memory.h"

enum { MOST_RANKS = 1 << 16 };

void giem_print_demand(const char *what, const struct giem_demand *demand, double reserved)
{
    if (giem_rank() > 0) return;
    printf("%s: %zu x %zu x %zu cells, by %s; %zu period(s) at a time on each of %zu team(s) of ranks; about %.0f MiB "
           "for each rank%s\n",
           what, demand->cells[0], demand->cells[1], demand->cells[2], giem_method_names[demand->method],
           demand->at_once, demand->teams, (demand->bytes + reserved) / GIEM_MIB,
           demand->fits ? "" : ", which does not fit");
    fflush(stdout);
}

struct giem_demand giem_require_room(const struct giem_case *job, const struct giem_sensing *setup,
                                     struct giem_needs needs, bool dry_run)
{
    const struct giem_place place = {job->path, job->grid_line};
    struct giem_machine machine = giem_this_machine(needs.reserved);
    const struct giem_demand demand = giem_demand_of(setup, needs.keeps_solutions, machine);
    if (dry_run) giem_print_demand("the solves", &demand, needs.reserved);
    if (demand.fits) return demand;
    const double has = (machine.memory + needs.reserved) / GIEM_GIB, wants = (demand.bytes + needs.reserved) / GIEM_GIB;
    while (machine.ranks < MOST_RANKS && !giem_demand_of(setup, needs.keeps_solutions, machine).fits)
        machine.ranks *= 2;
    if (machine.ranks < MOST_RANKS)
        giem_refuse(place,
                    "this run does not fit: each rank needs about %.1f GiB of memory and has %.1f. It would fit on %zu "
                    "ranks with that much each, or use fewer cells",
                    wants, has, machine.ranks);
    giem_refuse(place,
                "this run does not fit on any number of ranks: each needs about %.1f GiB of memory and has %.1f; use "
                "fewer cells%s",
                wants, has, giem_case_is_mt(job) ? "" : " or sources");
}
