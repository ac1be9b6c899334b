/* A tool's start and end: one table drives its options, its help and the shell's completion. */
#ifndef GIEM_SUPPORT_OPTIONS_H
#define GIEM_SUPPORT_OPTIONS_H

#include "support/numbers.h"

/* Exactly one of the targets is set. */
struct giem_option {
    const char *name;
    char letter;
    const char *value; /* its name in the help, or choices as "one|two" */
    const char *help;
    bool *flag;
    const char **text;
    double *number;
    size_t *count; /* a whole number from 1, or the index of a choice */
};

struct giem_usage {
    const char *name, *operands, *summary;
    const char *output;                /* the help for -o */
    const struct giem_option *options; /* ends with a nameless one; may be NULL */
    size_t fewest, most;               /* operands; 0 for no upper limit */
    bool parallel;                     /* joins the MPI ranks that a launcher started */
};

struct giem_command {
    const char *output; /* NULL where -o was not given */
    char *const *operand;
    size_t operands;
};

struct giem_command giem_tool_start(const struct giem_usage *usage, int argc, char **argv);

/* Returns the exit status. */
int giem_tool_finish(void);

/* Replaces what a tool does on SIGTERM, SIGINT and SIGHUP, which is to remove its unfinished files and die. */
void giem_on_stop_signals(void (*handler)(int number));

/* The time and the command line, for a file's history. */
const char *giem_command_line(void);

#endif
