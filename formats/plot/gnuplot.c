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

/* A PDF has so many pixels to the inch, which keeps its letters in proportion. */
#define PIXELS_IN_INCH 110.0

/* Lines have Okabe and Ito's colours, which colour-blind readers can tell apart. */
static const char style[] =
    "set encoding utf8\n"
    "set linetype 1 lc rgb '#0072b2' lw 2 pt 7\nset linetype 2 lc rgb '#d55e00' lw 2 pt 5\n"
    "set linetype 3 lc rgb '#009e73' lw 2 pt 9\nset linetype 4 lc rgb '#cc79a7' lw 2 pt 13\n"
    "set linetype 5 lc rgb '#e69f00' lw 2 pt 11\nset linetype 6 lc rgb '#56b4e9' lw 2 pt 15\nset linetype cycle 6\n"
    "set grid back lc rgb '#dddddd' lt 1 lw 1\nset tics out nomirror\nset pointsize 0.6\nset errorbars small\n"
    "set pointintervalbox 0\n";

/* Even samples of each colour map, from low values to high. Red is low, as MT papers draw conductors. */
void giem_figure_palette(const struct giem_figure *figure, enum giem_palette palette)
{
    enum { SAMPLES = 9 };
    static const uint32_t colours[][SAMPLES] = {
        [GIEM_VIRIDIS] = {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725},
        [GIEM_MAGMA] = {0x000004, 0x1c1044, 0x4f127b, 0x812581, 0xb5367a, 0xe55064, 0xfb8761, 0xfec287, 0xfcfdbf},
        [GIEM_TURBO] = {0x30123b, 0x466be3, 0x28bbec, 0x31f299, 0xa2fc3c, 0xedd03a, 0xfb8022, 0xd23105, 0x7a0403},
        [GIEM_RED_BLUE] = {0xb2182b, 0xd6604d, 0xf4a582, 0xfddbc7, 0xf7f7f7, 0xd1e5f0, 0x92c5de, 0x4393c3, 0x2166ac},
        [GIEM_GREY] = {0x101010, 0x2c2c2c, 0x484848, 0x646464, 0x808080, 0x9c9c9c, 0xb8b8b8, 0xd4d4d4, 0xf0f0f0}};
    fputs("set palette defined (", figure->script);
    for (size_t i = 0; i < SAMPLES; i++)
        fprintf(figure->script, "%s%zu '#%06x'", i ? ", " : "", i, (unsigned)colours[palette][i]);
    fputs(")\n", figure->script);
}

static enum giem_picture_format format_by_name(const char *path)
{
    static const char *const endings[] = {
        [GIEM_PNG] = ".png", [GIEM_SVG] = ".svg", [GIEM_PDF] = ".pdf", [GIEM_SCRIPT] = ".gp"};
    if (giem_is_standard(path)) return GIEM_SVG;
    const char *ending = strrchr(path, '.');
    if (ending)
        for (enum giem_picture_format format = GIEM_PNG; format <= GIEM_SCRIPT; format++)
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

bool giem_figure_has_pages(const struct giem_figure *figure)
{
    return (figure->format == GIEM_BY_NAME ? format_by_name(figure->path) : figure->format) == GIEM_PDF;
}

static void begin_page(const struct giem_figure *figure, const char *title)
{
    fputs("set multiplot title ", figure->script);
    giem_figure_quote(figure, figure->look.title ? figure->look.title : title);
    fputs(" noenhanced\n", figure->script);
}

void giem_figure_begin(struct giem_figure *figure, size_t width, size_t height, const char *title)
{
    const struct giem_look *look = &figure->look;
    figure->width = (double)(look->size[0] ? look->size[0] : width);
    figure->height = (double)(look->size[1] ? look->size[1] : height);

    if (figure->format == GIEM_BY_NAME) figure->format = format_by_name(figure->path);
    figure->script_path = giem_begin_file(figure->format == GIEM_SCRIPT ? figure->path : NULL);
    figure->script = fopen(figure->script_path, "w");
    if (!figure->script) giem_fail("cannot write %s: %s", figure->script_path, strerror(errno));
    if (figure->format == GIEM_PDF)
        fprintf(figure->script, "set terminal pdfcairo noenhanced size %g, %g font 'sans,11' linewidth 0.6\n",
                figure->width / PIXELS_IN_INCH, figure->height / PIXELS_IN_INCH);
    else
        fprintf(figure->script, "set terminal %s noenhanced size %g, %g font 'sans,11' background 'white'\n",
                figure->format == GIEM_SVG ? "svg" : "pngcairo", figure->width, figure->height);
    fputs(style, figure->script);
    giem_figure_palette(figure, look->palette);
    begin_page(figure, title);
}

void giem_figure_turn_page(const struct giem_figure *figure, const char *title)
{
    fputs("unset multiplot\n", figure->script);
    begin_page(figure, title);
}

/* gnuplot does not notice a full disk, so its picture comes through a pipe, and giem writes it. */
static void run_gnuplot(const char *script, FILE *picture)
{
    char program[] = "gnuplot", defaults[] = "--default-settings", *arguments[] = {program, defaults, NULL};
    posix_spawn_file_actions_t actions;
    pid_t child = 0;
    int status = 0, ends[2];
    if (pipe2(ends, O_CLOEXEC)) giem_fail("cannot run gnuplot: %s", strerror(errno));
    /* The script is UTF-8, and gnuplot complains of a locale that is not. */
    setenv("LC_ALL", "C.UTF-8", 1);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, script, O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    const int error = posix_spawnp(&child, program, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    if (error)
        giem_fail("cannot run gnuplot: %s; install it, or write its script with --format=gnuplot", strerror(error));
    char buffer[1 << 16];
    ssize_t count = 0;
    while ((count = read(ends[0], buffer, sizeof buffer)) > 0) fwrite(buffer, 1, (size_t)count, picture);
    close(ends[0]);
    if (waitpid(child, &status, 0) < 0 || status || count < 0)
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
    struct giem_output picture = giem_output_open(figure->path);
    run_gnuplot(figure->script_path, picture.stream);
    giem_discard_file(figure->script_path);
    giem_output_close(&picture);
}
