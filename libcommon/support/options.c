#include "support/options.h"

#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "config.h"
#include "support/memory.h"
#include "support/team.h"

enum { MOST_OPTIONS = 32, WITHOUT_LETTER = 256 };

static char history[2048];
static double start_time;

const char *giem_command_line(void) { return history; }

static void record_history(const char *name, int argc, char *const *argv)
{
    const time_t now = time(NULL);
    struct tm utc;
    size_t length = strftime(history, sizeof history, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now, &utc));
    for (int i = 0; i < argc && length < sizeof history; i++)
        length += (size_t)snprintf(history + length, sizeof history - length, " %s", i ? argv[i] : name);
}

static void print_help(const struct giem_usage *usage, const struct giem_option *table)
{
    printf("Usage: %s [OPTION]... %s\n%s\n\n", usage->name, usage->operands, usage->summary);
    for (const struct giem_option *option = table; option->name; option++) {
        int width = option->letter ? printf("  -%c, ", option->letter) : printf("      ");
        width += printf("--%s%s%s", option->name, option->value ? "=" : "", option->value ? option->value : "");
        if (width > 26) printf("\n");
        printf("%*s%s\n", width > 26 ? 28 : 28 - width, "", option->help);
    }
    printf("\nSee %s(1), and giem(7) for axes, signs and units.\n", usage->name);
}

static size_t choice_of(const struct giem_option *option, const char *text)
{
    size_t index = 0;
    for (const char *choice = option->value; *choice; index++) {
        const size_t length = strcspn(choice, "|");
        if (length == strlen(text) && strncasecmp(choice, text, length) == 0) return index;
        choice += length + (choice[length] == '|');
    }
    giem_refuse(GIEM_NOWHERE, "--%s takes %s, not '%s'", option->name, option->value, text);
}

static void assign(const struct giem_option *option, const char *text)
{
    if (option->flag) {
        *option->flag = true;
    } else if (option->text) {
        if (!*text) giem_refuse(GIEM_NOWHERE, "--%s needs a value", option->name);
        *option->text = text;
    } else if (option->value && strchr(option->value, '|')) {
        *option->count = choice_of(option, text);
    } else {
        char *end = NULL;
        const double number = strtod(text, &end);
        if (end == text || *end || !isfinite(number))
            giem_refuse(GIEM_NOWHERE, "--%s takes a number, not '%s'", option->name, text);
        if (option->number) *option->number = number;
        else if (number >= 1 && number <= INT32_MAX && number == floor(number)) *option->count = (size_t)number;
        else giem_refuse(GIEM_NOWHERE, "--%s takes a whole number from 1, not '%s'", option->name, text);
    }
}

void giem_on_stop_signals(void (*handler)(int number))
{
    static const int stops[] = {SIGTERM, SIGINT, SIGHUP};
    /* One that nohup or a shell has turned off stays off. */
    for (size_t i = 0; i < GIEM_COUNT(stops); i++)
        if (signal(stops[i], handler) == SIG_IGN) signal(stops[i], SIG_IGN);
}

static void clean_up_and_die(int number)
{
    giem_remove_unfinished();
    signal(number, SIG_DFL);
    raise(number);
}

static int code_of(const struct giem_option *table, size_t i)
{
    return table[i].letter ? table[i].letter : WITHOUT_LETTER + (int)i;
}

static void parse(const struct giem_usage *usage, const struct giem_option *table, int argc, char **argv)
{
    struct option names[MOST_OPTIONS + 1] = {{0}};
    char letters[2 * MOST_OPTIONS + 2] = ":";
    for (size_t i = 0, length = 1; table[i].name; i++) {
        names[i] =
            (struct option){table[i].name, table[i].value ? required_argument : no_argument, NULL, code_of(table, i)};
        if (table[i].letter) letters[length++] = table[i].letter;
        if (table[i].letter && table[i].value) letters[length++] = ':';
    }
    for (int code = 0; (code = getopt_long(argc, argv, letters, names, NULL)) != -1;) {
        if (code == ':') giem_refuse(GIEM_NOWHERE, "option '%s' needs a value", argv[optind - 1]);
        if (code == '?' && optopt > 0 && optopt < WITHOUT_LETTER)
            giem_refuse(GIEM_NOWHERE, "wrong option '-%c'; see '%s --help'", optopt, usage->name);
        if (code == '?')
            giem_refuse(GIEM_NOWHERE, "unknown option '%s'; see '%s --help'", argv[optind - 1], usage->name);
        for (size_t i = 0; table[i].name; i++)
            if (code == code_of(table, i)) assign(&table[i], optarg);
    }
}

struct giem_command giem_tool_start(const struct giem_usage *usage, int argc, char **argv)
{
    struct giem_command command = {0};
    bool quiet = false, verbose = false, help = false, version = false;
    const struct giem_option common[] = {
        {"quiet", 'q', NULL, "print only errors and warnings", .flag = &quiet},
        {"verbose", 'v', NULL, "also print iterations, times and memory", .flag = &verbose},
        {"help", 'h', NULL, "print this help", .flag = &help},
        {"version", 0, NULL, "print the version", .flag = &version},
    };
    struct giem_option table[MOST_OPTIONS + 1] = {{"output", 'o', "PATH", usage->output, .text = &command.output}};
    size_t count = 1;
    if (usage->options)
        for (const struct giem_option *option = usage->options; option->name; option++) table[count++] = *option;
    for (size_t i = 0; i < GIEM_COUNT(common); i++) table[count++] = common[i];

    start_time = giem_clock();
    giem_report_as(usage->name);
    /* A file-size limit is to give a write error; a batch system's warning is for giem-solve. */
    signal(SIGXFSZ, SIG_IGN);
    signal(SIGUSR1, SIG_IGN);
    giem_on_stop_signals(clean_up_and_die);
    record_history(usage->name, argc, argv);
    if (usage->parallel) giem_team_start();
    parse(usage, table, argc, argv);
    if (help) print_help(usage, table);
    else if (version) printf("%s (giem) %s\n", usage->name, PACKAGE_VERSION);
    if (help || version) exit(giem_tool_finish());
    if (quiet || verbose) giem_set_verbosity(quiet ? GIEM_QUIET : GIEM_VERBOSE);
    command.operand = argv + optind;
    command.operands = (size_t)(argc - optind);
    if (command.operands < usage->fewest || (usage->most && command.operands > usage->most))
        giem_refuse(GIEM_NOWHERE, "expected %s; see '%s --help'", usage->operands, usage->name);
    return command;
}

int giem_tool_finish(void)
{
    if (fflush(stdout) || ferror(stdout)) giem_fail("cannot write to standard output");
    double memory = giem_peak_memory();
    giem_team_sum(&memory, 1);
    giem_detail("done in %.3f s, peak memory %.0f MiB", giem_clock() - start_time, memory / GIEM_MIB);
    giem_team_stop();
    return 0;
}
