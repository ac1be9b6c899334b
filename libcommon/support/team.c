#include "support/team.h"

#include <limits.h>
#include <mpi.h>
#include <omp.h>
#include <sched.h>
#include <string.h>

#include "support/memory.h"

enum { LARGEST_REDUCTION = 1 << 26 };

static bool started;
static int own_rank, rank_count = 1, node_ranks = 1;
static MPI_Comm team;
static MPI_Request *requests;
static struct giem_traffic traffic;

static void abort_team(int status) { MPI_Abort(MPI_COMM_WORLD, status); }

/* A launcher that does not speak MPI's protocol starts copies, each of which would do all the work. */
static void check_alone(void)
{
    const char *wanted = getenv("GIEM_RANKS"), *tasks = getenv("SLURM_STEP_NUM_TASKS");
    static const char *const advice = "with Slurm, add --mpi=pmix or --mpi=pmi2 to srun";
    if (wanted && strtol(wanted, NULL, 10) > 1)
        giem_fail("%s ranks were asked for, but the launcher started lone copies; %s", wanted, advice);
    if (!wanted && tasks && strtol(tasks, NULL, 10) > 1)
        giem_warn(GIEM_NOWHERE, "this is one of %s lone tasks; if they were to share one job, then %s", tasks, advice);
}

/* The ranks of this node that may run on the same cores as this one. */
static size_t count_sharing(MPI_Comm node)
{
    cpu_set_t own, *all = GIEM_NEW(cpu_set_t, (size_t)node_ranks);
    size_t sharing = 0;
    if (sched_getaffinity(0, sizeof own, &own)) memset(&own, 0xff, sizeof own);
    MPI_Allgather(&own, sizeof own, MPI_BYTE, all, sizeof own, MPI_BYTE, node);
    for (int rank = 0; rank < node_ranks; rank++) {
        CPU_AND(&all[rank], &all[rank], &own);
        sharing += CPU_COUNT(&all[rank]) > 0;
    }
    free(all);
    return sharing;
}

void giem_team_start(void)
{
    /* MPI_Init costs a third of a second, which a lone process need not pay. */
    if (!getenv("OMPI_COMM_WORLD_SIZE") && !getenv("PMI_RANK") && !getenv("PMIX_RANK")) {
        check_alone();
        return;
    }
    int provided = 0;
    MPI_Comm node = MPI_COMM_NULL;
    /* giem shares no file pointer, and this part of Open MPI overruns a buffer with a long path. */
    setenv("OMPI_MCA_sharedfp", "^lockedfile", 0);
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, &own_rank);
    MPI_Comm_size(MPI_COMM_WORLD, &rank_count);
    if (rank_count == 1) check_alone();
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
    MPI_Comm_size(node, &node_ranks);
    const size_t sharing = count_sharing(node);
    MPI_Comm_free(&node);
    if (!getenv("OMP_NUM_THREADS") && sharing > 1)
        omp_set_num_threads((int)giem_max(1, (size_t)omp_get_num_procs() / sharing));
    requests = GIEM_NEW(MPI_Request, 2 * giem_ranks());
    team = MPI_COMM_WORLD;
    started = true;
    giem_report_in_team(giem_rank(), abort_team);
}

void giem_team_stop(void)
{
    if (!started) return;
    free(requests);
    MPI_Finalize();
    started = false;
    giem_report_in_team(giem_rank(), NULL);
}

size_t giem_rank(void) { return (size_t)own_rank; }

size_t giem_ranks(void) { return (size_t)rank_count; }

size_t giem_ranks_on_node(void) { return (size_t)node_ranks; }

size_t giem_threads(void) { return (size_t)omp_get_max_threads(); }

size_t giem_thread(void) { return (size_t)omp_get_thread_num(); }

double giem_clock(void) { return omp_get_wtime(); }

struct giem_range giem_share(size_t total, size_t part, size_t parts)
{
    const size_t first = total * part / parts;
    return (struct giem_range){first, total * (part + 1) / parts - first};
}

struct giem_range giem_own_share(size_t total) { return giem_share(total, giem_rank(), giem_ranks()); }

void giem_team_wait(void)
{
    if (rank_count > 1) MPI_Barrier(team);
}

static void reduce(void *values, size_t count, MPI_Datatype type, MPI_Op operation)
{
    if (rank_count > 1)
        for (size_t done = 0; done < count; done += LARGEST_REDUCTION) {
            MPI_Allreduce(MPI_IN_PLACE, (uint64_t *)values + done, (int)giem_min(count - done, LARGEST_REDUCTION), type,
                          operation, team);
            traffic.reductions++;
        }
}

void giem_team_sum(double *values, size_t count) { reduce(values, count, MPI_DOUBLE, MPI_SUM); }

void giem_team_sum_integers(uint64_t *values, size_t count) { reduce(values, count, MPI_UINT64_T, MPI_SUM); }

double giem_team_max(double value)
{
    reduce(&value, 1, MPI_DOUBLE, MPI_MAX);
    return value;
}

static int mpi_count(size_t count)
{
    if (count > INT_MAX) giem_fail("a message of %zu items is too long for MPI; use more ranks", count);
    return (int)count;
}

/* Counts are in items and offsets in size_t, so no figure in bytes has to fit an int. */
void giem_team_exchange_others(const void *send, const size_t *send_counts, void *receive, const size_t *receive_counts,
                               size_t item_bytes)
{
    MPI_Datatype item = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(mpi_count(item_bytes), MPI_BYTE, &item);
    MPI_Type_commit(&item);
    int pending = 0;
    char *into = receive;
    const char *from = send;
    for (int rank = 0; rank < rank_count; rank++) {
        if (receive_counts[rank] && rank != own_rank)
            MPI_Irecv(into, mpi_count(receive_counts[rank]), item, rank, 0, team, &requests[pending++]);
        into += receive_counts[rank] * item_bytes;
    }
    for (int rank = 0; rank < rank_count; rank++) {
        if (send_counts[rank] && rank != own_rank) {
            MPI_Isend(from, mpi_count(send_counts[rank]), item, rank, 0, team, &requests[pending++]);
            traffic.bytes += (double)(send_counts[rank] * item_bytes);
            traffic.messages++;
        }
        from += send_counts[rank] * item_bytes;
    }
    MPI_Waitall(pending, requests, MPI_STATUSES_IGNORE);
    MPI_Type_free(&item);
}

void giem_team_exchange(const void *send, const size_t *send_counts, void *receive, const size_t *receive_counts,
                        size_t item_bytes)
{
    size_t sent = 0, received = 0;
    for (int rank = 0; rank < own_rank; rank++) {
        sent += send_counts[rank];
        received += receive_counts[rank];
    }
    memcpy((char *)receive + received * item_bytes, (const char *)send + sent * item_bytes,
           send_counts[own_rank] * item_bytes);
    giem_team_exchange_others(send, send_counts, receive, receive_counts, item_bytes);
}

void giem_threads_deal(size_t jobs, size_t at_once, void (*work)(void *context, size_t job), void *context)
{
    const size_t threads = giem_threads();
    if (at_once <= 1) {
        for (size_t job = 0; job < jobs; job++) work(context, job);
        return;
    }
    omp_set_max_active_levels(threads >= 2 * at_once ? 2 : 1);
#pragma omp parallel for schedule(dynamic) num_threads((int)at_once)
    for (size_t job = 0; job < jobs; job++) {
        omp_set_num_threads((int)giem_max(threads / at_once, 1));
        work(context, job);
    }
}

/* The jobs of one rank are every so many. */
struct turns {
    size_t first, step;
    void (*work)(void *context, size_t job);
    void *context;
};

static void take_turn(void *context, size_t turn)
{
    const struct turns *turns = context;
    turns->work(turns->context, turns->first + turn * turns->step);
}

static void become(size_t rank, size_t ranks)
{
    own_rank = (int)rank;
    rank_count = (int)ranks;
    giem_report_as_leader(rank == 0);
}

void giem_team_deal(size_t jobs, void (*work)(void *context, size_t job), void *context)
{
    const size_t rank = giem_rank(), ranks = giem_ranks(), own = (jobs + ranks - 1 - rank) / ranks;
    if (ranks > 1) become(0, 1);
    giem_threads_deal(own, own < giem_threads() ? 1 : giem_threads(), take_turn,
                      &(struct turns){rank, ranks, work, context});
    if (ranks > 1) become(rank, ranks);
}

void giem_team_split(size_t teams, void (*work)(void *context, size_t team), void *context)
{
    const size_t rank = giem_rank(), ranks = giem_ranks(), own = rank % teams;
    if (ranks > 1) MPI_Comm_split(MPI_COMM_WORLD, (int)own, own_rank, &team);
    become(rank / teams, (ranks + teams - 1 - own) / teams);
    work(context, own);
    become(rank, ranks);
    if (ranks > 1) MPI_Comm_free(&team);
    team = MPI_COMM_WORLD;
}

struct giem_traffic giem_team_traffic(void) { return traffic; }
