/* Runs GNU Make over giem.mk. It runs in the folder, so no name of the user's passes through Make or a shell. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "formats/folder/checkpoint.h"
#include "support/memory.h"
#include "support/options.h"
#include "tools/run/run.h"

#define REQUEST_FILE ".lock"

static volatile sig_atomic_t child, stopped;
static char *request_path, *solving_path;
static bool launches;

/* The other tools lie beside this one. Ends in a slash. */
static char *tool_folder(void)
{
    char *path = realpath("/proc/self/exe", NULL);
    if (!path) return giem_format("%s/", GIEM_BINDIR);
    strrchr(path, '/')[1] = '\0';
    return path;
}

char *giem_makefile_path(void)
{
    char *tools = tool_folder(), *found = NULL;
    char *const candidates[] = {giem_format("%s../share/giem/giem.mk", tools),
                                giem_format("%s../pipelines/giem.mk", tools), giem_format("%s/giem.mk", GIEM_DATADIR)};
    for (size_t i = 0; i < GIEM_COUNT(candidates); i++) {
        if (!found) found = realpath(candidates[i], NULL);
        free(candidates[i]);
    }
    free(tools);
    if (!found) giem_fail("cannot find giem.mk in %s; install giem again", GIEM_DATADIR);
    return found;
}

static void set(const char *name, char *value)
{
    setenv(name, value, 1);
    free(value);
}

/* Started by a launcher itself, giem-run must not hand its place in that job down to the stages. */
static void leave_launcher(void)
{
    static const char *const prefixes[] = {"OMPI_COMM_WORLD_", "OMPI_UNIVERSE_", "OMPI_APP_", "OMPI_MCA_ess",
                                           "OMPI_MCA_orte_",   "OMPI_MCA_pmix",  "PMI_",      "PMIX_"};
    const char *size = getenv("OMPI_COMM_WORLD_SIZE") ? getenv("OMPI_COMM_WORLD_SIZE") : getenv("PMI_SIZE");
    if (size && strtol(size, NULL, 10) > 1)
        giem_refuse(GIEM_NOWHERE, "giem-run starts its own ranks; run it once, with -n %s", size);
    if (!size && !getenv("PMIX_RANK")) return;
    for (size_t i = 0; i < GIEM_COUNT(prefixes); i++)
        for (char **entry = environ; *entry;) {
            char *name = giem_format("%.*s", (int)strcspn(*entry, "="), *entry);
            const bool removed =
                strncmp(name, prefixes[i], strlen(prefixes[i])) == 0 && strchr(*entry, '=') && unsetenv(name) == 0;
            entry = removed ? environ : entry + 1;
            free(name);
        }
}

/* Many short solves would fill the screen, so they are quiet. */
static void set_environment(const struct giem_run *run, bool quiet)
{
    static const char *const foreign[] = {"MAKEFLAGS", "GNUMAKEFLAGS", "MFLAGS",   "MAKELEVEL",
                                          "MAKEFILES", "GIEM_CASE",    "GIEM_OUT", "GIEM_LAUNCH"};
    static const char *const verbosity[] = {[GIEM_QUIET] = "-q", [GIEM_NORMAL] = "", [GIEM_VERBOSE] = "-v"};
    for (size_t i = 0; i < GIEM_COUNT(foreign); i++) unsetenv(foreign[i]);
    set("GIEM_BIN", tool_folder());
    set("OMP_NUM_THREADS", giem_format("%zu", run->threads));
    set("GIEM_SOLVE_FLAGS", giem_format("--checkpoint=%g --memory=%g", run->checkpoint,
                                        run->memory_given || !run->launcher ? run->memory / GIEM_GIB : 0));
    set("GIEM_RANKS", giem_format("%zu", run->ranks));
    /* A launcher may not pass its environment on to other machines. */
    launches = run->ranks > 1 || run->launcher;
    if (launches)
        set("GIEM_LAUNCH",
            giem_format("%s -n %zu env OMP_NUM_THREADS=%zu GIEM_RANKS=%zu GIEM_CHECKPOINT_REQUEST=" REQUEST_FILE,
                        run->launcher ? run->launcher : "mpirun", run->ranks, run->threads, run->ranks));
    setenv("GIEM_KEEP", (const char *const[]){"all", "solutions", "results"}[run->keep], 1);
    setenv("GIEM_FLAGS", verbosity[quiet && giem_verbosity() == GIEM_NORMAL ? GIEM_QUIET : giem_verbosity()], 1);
    setenv("GIEM_CHECKPOINT_REQUEST", REQUEST_FILE, 1);
    /* On one machine, Open MPI need not spend a fifth of a second of each stage looking for networks. */
    if (!run->launcher) setenv("OMPI_MCA_pml", "ob1", 0);
    /* An idle thread of GNU OpenMP would spin for milliseconds. Beside one other busy program, a run of many small
     * steps then takes twenty times as long. */
    if (!getenv("OMP_WAIT_POLICY")) setenv("GOMP_SPINCOUNT", "3000", 0);
    /* Open MPI would bind each rank to one core, and starve its threads. */
    if (run->threads > 1 || run->jobs > 1) setenv("OMPI_MCA_hwloc_base_binding_policy", "none", 0);
}

static void ask_for_checkpoint(int number)
{
    (void)number;
    utimensat(AT_FDCWD, request_path, NULL, 0);
}

/* mpirun kills its ranks a second after a signal, too soon for some checkpoints. So they are asked by a file. */
static void pass_on(int number)
{
    (void)number;
    const bool again = stopped;
    stopped = 1;
    if (child > 0 && (again || !launches || !giem_ask_solvers_to_stop(solving_path))) kill(child, SIGTERM);
}

/* The second target may be NULL. Returns whether it succeeded. */
static bool run_make(const char *folder, const char *target, const char *second, size_t jobs)
{
    char *makefile = giem_makefile_path(), *parallel = giem_format("-j%zu", jobs);
    int status = 0;
    fflush(stdout);
    const pid_t process = stopped ? -1 : fork();
    if (process == 0) {
        if (launches) setpgid(0, 0); /* out of reach of the terminal's signals */
#ifdef __linux__
        prctl(PR_SET_PDEATHSIG, SIGTERM);
#endif
        /* Make's and mpirun's own chatter is no result, and mpirun would swallow the input. */
        if (chdir(folder) == 0 && dup2(STDERR_FILENO, STDOUT_FILENO) >= 0 &&
            dup2(open("/dev/null", O_RDONLY), STDIN_FILENO) >= 0)
            execlp(GIEM_MAKE, GIEM_MAKE, "--silent", "--no-builtin-rules", parallel, "-f", makefile, target, second,
                   (char *)NULL);
        giem_fail("cannot run %s: %s; install GNU Make", GIEM_MAKE, strerror(errno));
    }
    child = process;
    const bool done = process > 0 && waitpid(process, &status, 0) == process && status == 0;
    child = 0;
    free(makefile);
    free(parallel);
    if (stopped)
        giem_fail("stopped by a signal; the same command goes on from the last finished stage or saved checkpoint");
    return done;
}

bool giem_can_plot(void)
{
    char *list = giem_format("%s", getenv("PATH") ? getenv("PATH") : ""), *rest = list;
    bool found = false;
    for (char *folder = strsep(&rest, ":"); folder && !found; folder = strsep(&rest, ":")) {
        char *path = giem_format("%s/gnuplot", folder);
        found = access(path, X_OK) == 0;
        free(path);
    }
    free(list);
    return found;
}

static bool solve_round(const struct giem_plan *plan, const struct giem_run *run)
{
    giem_prepare_folder(plan, run->keep);
    const struct giem_run shared = giem_share_machine(run, plan);
    set_environment(&shared, plan->groups || giem_case_is_transient(plan->job));
    return run_make(plan->folder, "giem-periods", NULL, shared.jobs);
}

void giem_execute(struct giem_plan *plan, const struct giem_run *run)
{
    leave_launcher();
    request_path = giem_format("%s/" REQUEST_FILE, plan->folder);
    solving_path = giem_format("%s/" REQUEST_FILE GIEM_SOLVING, plan->folder);
    unlink(solving_path);
    signal(SIGUSR1, ask_for_checkpoint);
    giem_on_stop_signals(pass_on);
    /* Tables and pictures take one core each. */
    const size_t light_jobs = giem_min(run->threads * run->ranks * run->jobs, 4);
    bool solved = solve_round(plan, run);
    while (solved && !run->keeps_grids && giem_refine(plan, run)) solved = solve_round(plan, run);
    /* Tables and pictures are made side by side. If that fails, the tables alone tell whether the run has. */
    const bool draws = solved && run->plots && giem_can_plot();
    const bool complete = draws && run_make(plan->folder, "giem-results", "giem-plots", light_jobs);
    if (!complete && (!solved || !run_make(plan->folder, "giem-results", NULL, light_jobs)))
        giem_fail("a stage failed in %s; the stages before it are kept", plan->folder);
    if (run->plots && !draws) giem_note("no pictures, since gnuplot is not installed");
    if (draws && !complete) giem_warn(GIEM_IN(plan->folder), "a picture could not be drawn; the results are complete");
    signal(SIGUSR1, SIG_IGN);
    giem_on_stop_signals(SIG_DFL);
    unlink(solving_path);
    free(solving_path);
    free(request_path);
}
