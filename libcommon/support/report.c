#include "support/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

enum { MOST_UNFINISHED = 8, MOST_KINDS = 64, LONGEST_MESSAGE = 2048 };

static bool speaks_hertz;
static const char *tool_name = "giem";
static enum giem_verbosity verbosity = GIEM_NORMAL;
static size_t own_rank;
static bool speaks = true;
static void (*stop_team)(int status);
static const char *unfinished[MOST_UNFINISHED];
static bool progress_shown, warns_once;

void giem_report_as(const char *tool) { tool_name = tool; }

void giem_speak_hertz(bool hertz) { speaks_hertz = hertz; }

bool giem_speaks_hertz(void) { return speaks_hertz; }

struct giem_period_text giem_period_text(double period)
{
    struct giem_period_text said;
    if (speaks_hertz) snprintf(said.text, sizeof said.text, "%g Hz", 1 / period);
    else snprintf(said.text, sizeof said.text, "%g s", period);
    return said;
}

void giem_set_verbosity(enum giem_verbosity level) { verbosity = level; }

enum giem_verbosity giem_verbosity(void) { return verbosity; }

void giem_report_in_team(size_t rank, void (*stop)(int status))
{
    own_rank = rank;
    speaks = rank == 0;
    stop_team = stop;
}

void giem_report_as_leader(bool leads) { speaks = leads; }

void giem_warn_of_each_once(void) { warns_once = true; }

/* A warning's kind is its format. */
static bool is_news(const char *format)
{
    static const char *given[MOST_KINDS];
    size_t n = 0;
    bool news = true;
#pragma omp critical(kinds_of_warning)
    {
        while (n + 1 < MOST_KINDS && given[n] && given[n] != format) n++;
        news = given[n] != format;
        given[n] = format;
    }
    return news;
}

static void replace_unfinished(const char *old, const char *path)
{
    for (size_t i = 0; i < MOST_UNFINISHED; i++)
        if (unfinished[i] == old) {
            unfinished[i] = path;
            return;
        }
}

void giem_remove_on_failure(const char *path) { replace_unfinished(NULL, path); }

void giem_keep(const char *path) { replace_unfinished(path, NULL); }

/* One write for each message, so that those of parallel jobs do not mingle. */
GIEM_PRINTF(4, 0)
static void say(struct giem_place place, const char *label, bool passing, const char *format, va_list arguments)
{
    char text[LONGEST_MESSAGE], line[32] = "";
    vsnprintf(text, sizeof text, format, arguments);
    if (place.file && place.line) snprintf(line, sizeof line, ":%zu", place.line);
    fprintf(stderr, "%s%s: %s%s%s%s%s%s", progress_shown ? "\r\033[K" : "", tool_name, place.file ? place.file : "",
            line, place.file ? ": " : "", label, text, passing ? "" : "\n");
    progress_shown = passing;
}

void giem_remove_unfinished(void)
{
    for (size_t i = 0; i < MOST_UNFINISHED; i++)
        if (unfinished[i]) unlink(unfinished[i]);
}

GIEM_PRINTF(3, 0)
static _Noreturn void stop(int status, struct giem_place place, const char *format, va_list arguments)
{
    /* Most faults strike every rank: give rank 0 the time to be the one that tells. */
    if (own_rank > 0) sleep(2);
    say(place, "", false, format, arguments);
    giem_remove_unfinished();
    if (stop_team) stop_team(status);
    /* HDF5's exit handler crashes on a file that could not be written. */
    _exit(status);
}

void giem_fail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    stop(GIEM_EXIT_FAILED, GIEM_NOWHERE, format, arguments);
}

void giem_refuse(struct giem_place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    stop(GIEM_EXIT_INPUT, place, format, arguments);
}

void giem_warn(struct giem_place place, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (speaks && (!warns_once || is_news(format))) say(place, "warning: ", false, format, arguments);
    va_end(arguments);
}

void giem_note(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (speaks && verbosity >= GIEM_NORMAL) say(GIEM_NOWHERE, "", false, format, arguments);
    va_end(arguments);
}

void giem_detail(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    if (speaks && verbosity >= GIEM_VERBOSE) say(GIEM_NOWHERE, "", false, format, arguments);
    va_end(arguments);
}

void giem_progress(const char *format, ...)
{
    const bool passing = verbosity == GIEM_NORMAL && isatty(STDERR_FILENO);
    va_list arguments;
    va_start(arguments, format);
    if (speaks && (passing || verbosity == GIEM_VERBOSE)) say(GIEM_NOWHERE, "", passing, format, arguments);
    va_end(arguments);
}
