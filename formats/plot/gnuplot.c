#include "formats/plot/gnuplot.h"

#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <strings.h>
#include <sys/wait.h>
#include <unistd.h>

#include "formats/text/output.h"
#include "support/memory.h"

/* Lines in Okabe and Ito's colours, and surfaces in viridis: both hold up for colour-blind readers. */
static const char style[] =
    "set encoding utf8\n"
    "set linetype 1 lc rgb '#0072b2' lw 2 pt 7\nset linetype 2 lc rgb '#d55e00' lw 2 pt 5\n"
    "set linetype 3 lc rgb '#009e73' lw 2 pt 9\nset linetype 4 lc rgb '#cc79a7' lw 2 pt 13\n"
    "set linetype 5 lc rgb '#e69f00' lw 2 pt 11\nset linetype 6 lc rgb '#56b4e9' lw 2 pt 15\nset linetype cycle 6\n"
    "set palette defined (0 '#440154', 1 '#472d7b', 2 '#3b528b', 3 '#2c728e', 4 '#21918c', "
    "5 '#28ae80', 6 '#5ec962', 7 '#addc30', 8 '#fde725')\n"
    "set grid back lc rgb '#dddddd' lt 1 lw 1\nset tics out nomirror\nset pointsize 0.6\n";

static enum giem_picture_format format_by_name(const char *path)
{
    static const char *const endings[] = {
        [GIEM_PNG] = ".png", [GIEM_SVG] = ".svg", [GIEM_PDF] = ".pdf", [GIEM_SCRIPT] = ".gp"};
    if (giem_is_standard(path)) return GIEM_SVG;
    const char *ending = strrchr(path, '.');
    for (enum giem_picture_format format = GIEM_PNG; ending && format <= GIEM_SCRIPT; format++)
        if (strcasecmp(ending, endings[format]) == 0) return format;
    giem_refuse(GIEM_IN(path), "must end in .png, .svg, .pdf or .gp, or come with --format");
}

void giem_figure_quote(const struct giem_figure *figure, const char *text)
{
    /* Octal escapes, because gnuplot's scanner mistakes doubled quotes and runs what stands in backticks. */
    fputc('"', figure->script);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++)
        fprintf(figure->script, strchr("\"'`\\@#$;", *c) ? "\\%04o" : "%c", *c);
    fputc('"', figure->script);
}

void giem_figure_begin(struct giem_figure *figure, int width, int height, int rows, int columns, const char *title)
{
    if (figure->format == GIEM_BY_NAME) figure->format = format_by_name(figure->path);
    figure->script_path = giem_begin_file(figure->format == GIEM_SCRIPT ? figure->path : NULL);
    figure->script = fopen(figure->script_path, "w");
    if (!figure->script) giem_fail("cannot write %s: %s", figure->script_path, strerror(errno));
    if (figure->format == GIEM_PDF)
        fprintf(figure->script, "set terminal pdfcairo noenhanced size %g, %g font 'sans,11' linewidth 0.6\n",
                width / 110.0, height / 110.0);
    else
        fprintf(figure->script, "set terminal %s noenhanced size %d, %d font 'sans,11' background 'white'\n",
                figure->format == GIEM_SVG ? "svg" : "pngcairo", width, height);
    fprintf(figure->script, "%sset multiplot layout %d, %d title ", style, rows, columns);
    giem_figure_quote(figure, title);
    fputs(" noenhanced\n", figure->script);
}

static void run_gnuplot(const char *script, const char *picture)
{
    char program[] = "gnuplot", defaults[] = "--default-settings", *arguments[] = {program, defaults, NULL};
    posix_spawn_file_actions_t actions;
    pid_t child = 0;
    int status = 0;
    /* The script is UTF-8, and gnuplot complains of a locale that is not. */
    setenv("LC_ALL", "C.UTF-8", 1);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, script, O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, picture, O_WRONLY | O_TRUNC, 0);
    const int error = posix_spawnp(&child, program, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        giem_fail("cannot run gnuplot: %s; install it, or write its script with --format=gnuplot", strerror(error));
    if (waitpid(child, &status, 0) < 0 || status)
        giem_fail("gnuplot failed; --format=gnuplot writes the script that it was given");
}

void giem_figure_end(struct giem_figure *figure)
{
    fputs("unset multiplot\n", figure->script);
    if (ferror(figure->script) || fclose(figure->script))
        giem_fail("cannot write %s: %s", figure->script_path, strerror(errno));
    if (figure->format == GIEM_SCRIPT) {
        giem_finish_file(figure->script_path, figure->path);
        return;
    }
    char *picture = giem_begin_file(figure->path);
    run_gnuplot(figure->script_path, picture);
    giem_discard_file(figure->script_path);
    giem_finish_file(picture, figure->path);
}

void giem_span_include(struct giem_span *span, double value)
{
    if (!isfinite(value)) return;
    span->low = fmin(span->low, value);
    span->high = fmax(span->high, value);
}

/* 1, 2, 5 or finer over a short range; whole powers over a long one. */
static void logarithmic_tics(FILE *script, const char *axis, struct giem_span decades)
{
    const double range = decades.high - decades.low;
    const int stride = 1 + (int)(range / 9);
    const char *labelled = range < 0.9 ? "123456789" : (range < 2.6 ? "125" : "1"), *separator = "";
    fprintf(script, "set %stics (", axis);
    for (int power = (int)floor(decades.low); power <= (int)ceil(decades.high); power++)
        for (int digit = 1; digit <= (range < 7 ? 9 : 1); digit++, separator = ", ") {
            const double value = digit * pow(10, power);
            if (strchr(labelled, '0' + digit) && power % stride == 0)
                fprintf(script, "%s'%g' %g", separator, value, value);
            else fprintf(script, "%s'' %g 1", separator, value);
        }
    fputs(")\n", script);
}

void giem_figure_axis(const struct giem_figure *figure, const char *axis, const char *label, struct giem_span span,
                      bool logarithmic, double least)
{
    if (!(span.low <= span.high) || (logarithmic && span.high <= 0)) span = (struct giem_span){1, 1};
    if (logarithmic) span = (struct giem_span){log10(fmax(span.low, 1e-16 * span.high)), log10(span.high)};
    const double range = span.high - span.low, margin = fmax(strcmp(axis, "cb") ? 0.04 * range : 0,
                                                             ((logarithmic ? log10(least) : least) - range) / 2);
    span = (struct giem_span){span.low - margin, span.high + margin};
    fprintf(figure->script, "%sset logscale %s\nset %slabel ", logarithmic ? "" : "un", axis, axis);
    giem_figure_quote(figure, label);
    fprintf(figure->script, "\nset %srange [%.9g:%.9g]\n", axis, logarithmic ? pow(10, span.low) : span.low,
            logarithmic ? pow(10, span.high) : span.high);
    if (logarithmic) logarithmic_tics(figure->script, axis, span);
    else fprintf(figure->script, "set %stics autofreq\n", axis);
}
