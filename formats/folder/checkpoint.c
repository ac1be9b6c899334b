#include "formats/folder/checkpoint.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "formats/folder/cached.h"
#include "formats/text/output.h"
#include "support/memory.h"
#include "support/options.h"

static volatile sig_atomic_t save_asked, stop_asked;

static void on_signal(int number)
{
    if (number == SIGUSR1) save_asked = 1;
    else stop_asked = 1;
}

/* giem-run passes its own SIGUSR1 on by touching a file, which reaches any node through any launcher. */
static double request_time(void)
{
    const char *path = getenv("GIEM_CHECKPOINT_REQUEST");
    struct stat status;
    return giem_rank() == 0 && path && stat(path, &status) == 0
               ? (double)status.st_mtim.tv_sec + 1e-9 * (double)status.st_mtim.tv_nsec
               : 0;
}

static int solving_file = -1;

static void announce_solver(void)
{
    const char *request = getenv("GIEM_CHECKPOINT_REQUEST");
    if (giem_rank() > 0 || !request) return;
    char *path = giem_format("%s" GIEM_SOLVING, request);
    solving_file = open(path, O_RDWR | O_CREAT, 0666);
    if (solving_file >= 0) flock(solving_file, LOCK_SH);
    free(path);
}

static bool stop_is_written(void)
{
    struct stat status;
    return solving_file >= 0 && fstat(solving_file, &status) == 0 && status.st_size > 0;
}

bool giem_ask_solvers_to_stop(const char *solving)
{
    const int file = open(solving, O_WRONLY);
    if (file < 0) return false;
    const bool asked = flock(file, LOCK_EX | LOCK_NB) != 0 && write(file, "stop\n", 5) > 0;
    close(file);
    return asked;
}

void giem_checkpoints_watch(struct giem_checkpoints *checkpoints)
{
    checkpoints->last_time = giem_clock();
    checkpoints->last_request = request_time();
    if (giem_is_standard(checkpoints->output)) return;
    announce_solver();
    signal(SIGUSR1, on_signal);
    giem_on_stop_signals(on_signal);
}

static char *path_of(const struct giem_checkpoints *checkpoints, size_t block)
{
    return giem_format("%s.checkpoint-%zu", checkpoints->output, block + 1);
}

static enum giem_gmres_request poll_for_request(void *context)
{
    struct giem_checkpoints *c = context;
    const double request = request_time();
    const bool due = save_asked || request != c->last_request || giem_clock() - c->last_time >= c->interval;
    save_asked = 0;
    if (stop_is_written()) stop_asked = 1;
    c->last_request = request;
    return (enum giem_gmres_request)giem_team_max(stop_asked ? GIEM_SAVE_AND_STOP : (due ? GIEM_SAVE : GIEM_GO_ON));
}

static void save(void *context, const struct giem_block_solution *block)
{
    struct giem_checkpoints *c = context;
    char *path = path_of(c, c->block);
    struct giem_file file =
        giem_solution_create(path, "checkpoint", c->lineage, c->anomaly, block->sources, block->count);
    giem_solution_put(&file, c->anomaly, (struct giem_range){0, block->count}, block->field);
    giem_solution_commit(&file, &block->history, block->count);
    giem_note("saved %s after %zu iterations", path, block->history.iterations);
    c->last_time = giem_clock();
    free(path);
}

void giem_checkpoints_attach(struct giem_checkpoints *c, size_t number, struct giem_block_solution *block)
{
    if (giem_is_standard(c->output)) return;
    char *path = path_of(c, number);
    c->block = number;
    block->context = c;
    block->poll = poll_for_request;
    block->save = save;
    if (giem_keep_if_current(path, "checkpoint", c->lineage)) {
        struct giem_file file = giem_file_open_cached(path, "checkpoint");
        giem_solution_get(&file, c->anomaly, (struct giem_range){0, block->count}, block->field);
        block->history = giem_read_history(&file, 0);
        block->guessed = true;
        giem_file_close(&file);
        giem_note("resuming from %s, after %zu iterations", path, block->history.iterations);
    }
    free(path);
}

void giem_checkpoints_remove(const struct giem_checkpoints *checkpoints, size_t blocks)
{
    if (giem_rank() == 0 && !giem_is_standard(checkpoints->output))
        for (size_t block = 0; block < blocks; block++) {
            char *path = path_of(checkpoints, block);
            unlink(path);
            free(path);
        }
}
