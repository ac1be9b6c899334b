/* The MPI ranks of a run. A process that no launcher started is a team of one and never starts MPI.
 * Every function that communicates is collective, and for the main thread alone. */
#ifndef GIEM_SUPPORT_TEAM_H
#define GIEM_SUPPORT_TEAM_H

#include "support/numbers.h"

struct giem_range {
    size_t first, count;
};

/* What two ranges have in common; it may be empty. */
static inline struct giem_range giem_overlap_of(struct giem_range a, struct giem_range b)
{
    const size_t first = giem_max(a.first, b.first), end = giem_min(a.first + a.count, b.first + b.count);
    return (struct giem_range){first, end > first ? end - first : 0};
}

struct giem_traffic {
    double bytes, messages; /* sent by this rank in exchanges */
    double reductions;
};

void giem_team_start(void);
void giem_team_stop(void);
size_t giem_rank(void);
size_t giem_ranks(void);
size_t giem_ranks_on_node(void);
size_t giem_threads(void);
size_t giem_thread(void);
double giem_clock(void);

/* Part `part` of `total` items dealt evenly into `parts`. */
struct giem_range giem_share(size_t total, size_t part, size_t parts);
struct giem_range giem_own_share(size_t total);

void giem_team_wait(void);
void giem_team_sum(double *values, size_t count);
void giem_team_sum_integers(uint64_t *values, size_t count);
double giem_team_max(double value);

/* Sends send_counts[r] consecutive items of item_bytes each to every rank r, and receives likewise. */
void giem_team_exchange(const void *send, const size_t *send_counts, void *receive, const size_t *receive_counts,
                        size_t item_bytes);

/* The same, but a rank's items for itself are left where they are. */
void giem_team_exchange_others(const void *send, const size_t *send_counts, void *receive, const size_t *receive_counts,
                               size_t item_bytes);

/* Deals whole jobs to the ranks in turn, and each rank's to its threads. Within a job the rank is a team of one. The
 * same job goes to the same rank every time. */
void giem_team_deal(size_t jobs, void (*work)(void *context, size_t job), void *context);

/* Deals all ranks in turn to so many teams, which are no more than the ranks. Within the work, each function here
 * speaks of the rank's own team alone. */
void giem_team_split(size_t teams, void (*work)(void *context, size_t team), void *context);

/* Runs so many jobs side by side, each with its share of this rank's threads. More than one is for a team of one. */
void giem_threads_deal(size_t jobs, size_t at_once, void (*work)(void *context, size_t job), void *context);

struct giem_traffic giem_team_traffic(void);

#endif
