/* Messages on stderr, and the one error path, which stops every rank. */
#ifndef GIEM_SUPPORT_REPORT_H
#define GIEM_SUPPORT_REPORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

#define GIEM_PRINTF(string, first) __attribute__((format(printf, string, first)))

enum { GIEM_EXIT_FAILED = 1, GIEM_EXIT_INPUT = 2 };
enum giem_verbosity { GIEM_QUIET, GIEM_NORMAL, GIEM_VERBOSE };

/* Where in its input something stands. The file may be NULL and the line 0. */
struct giem_place {
    const char *file;
    size_t line;
};

#define GIEM_IN(path) ((struct giem_place){(path), 0})
#define GIEM_NOWHERE GIEM_IN(NULL)

void giem_report_as(const char *tool);
void giem_set_verbosity(enum giem_verbosity level);
enum giem_verbosity giem_verbosity(void);

/* A user who gives frequencies is answered in hertz, and any other in seconds. */
void giem_speak_hertz(bool hertz);
bool giem_speaks_hertz(void);

static inline const char *giem_period_word(void) { return giem_speaks_hertz() ? "frequency" : "period"; }

struct giem_period_text {
    char text[32];
};

/* Such as "0.1 s" or "10 Hz". The text lasts to the end of the calling statement. */
struct giem_period_text giem_period_text(double period);

/* Only rank 0 speaks; stop ends the other ranks after a failure. */
void giem_report_in_team(size_t rank, void (*stop)(int status));
/* Where the ranks work apart, the first of each team speaks. */
void giem_report_as_leader(bool leads);

/* From now on a kind of warning shows only the first time. It is for a run that solves the same case many times. */
void giem_warn_of_each_once(void);

/* Files to remove should the run fail. The caller keeps the string until it calls giem_keep. */
void giem_remove_on_failure(const char *path);
void giem_keep(const char *path);
void giem_remove_unfinished(void); /* safe in a signal handler */

/* A run that failed: exit 1. */
_Noreturn void giem_fail(const char *format, ...) GIEM_PRINTF(1, 2);

/* Wrong usage or input: exit 2. */
_Noreturn void giem_refuse(struct giem_place place, const char *format, ...) GIEM_PRINTF(2, 3);

/* Warnings always show, notes unless quiet, details when verbose. */
void giem_warn(struct giem_place place, const char *format, ...) GIEM_PRINTF(2, 3);
void giem_note(const char *format, ...) GIEM_PRINTF(1, 2);
void giem_detail(const char *format, ...) GIEM_PRINTF(1, 2);

/* One line that a terminal shows until the next message; a detail elsewhere. */
void giem_progress(const char *format, ...) GIEM_PRINTF(1, 2);

#endif
