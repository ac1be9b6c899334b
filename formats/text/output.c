#include "formats/text/output.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/memory.h"
#include "support/team.h"

struct identity {
    dev_t device;
    ino_t inode;
};

static struct identity *inputs;
static size_t input_count;

void giem_note_input(const char *path)
{
    struct stat status;
    if (stat(path, &status) || !S_ISREG(status.st_mode)) return;
    inputs = giem_grow(inputs, input_count, sizeof *inputs);
    inputs[input_count++] = (struct identity){status.st_dev, status.st_ino};
}

void giem_forget_input(const char *path)
{
    struct stat status;
    if (stat(path, &status)) return;
    for (size_t i = input_count; i-- > 0;)
        if (inputs[i].device == status.st_dev && inputs[i].inode == status.st_ino) inputs[i] = inputs[--input_count];
}

void giem_protect_inputs(const char *output)
{
    struct stat status;
    if (stat(output, &status)) return;
    for (size_t i = 0; i < input_count; i++)
        if (inputs[i].device == status.st_dev && inputs[i].inode == status.st_ino)
            giem_refuse(GIEM_IN(output), "is an input and would be overwritten; choose another output");
}

bool giem_is_standard(const char *path) { return !path || strcmp(path, "-") == 0; }

/* A pipe or a device cannot be renamed over. */
static bool is_stream(const char *path)
{
    struct stat status;
    if (giem_is_standard(path) || strncmp(path, "/dev/std", 8) == 0 || strncmp(path, "/dev/fd/", 8) == 0) return true;
    if (stat(path, &status)) return false;
    if (S_ISDIR(status.st_mode)) giem_refuse(GIEM_IN(path), "is a folder; name a file");
    return !S_ISREG(status.st_mode);
}

static char *scratch_file(void)
{
    const char *folder = getenv("TMPDIR");
    char *path = giem_format("%s/giem-XXXXXX", folder && *folder ? folder : "/tmp");
    const int descriptor = mkstemp(path);
    if (descriptor < 0) giem_fail("cannot create %s: %s; set TMPDIR", path, strerror(errno));
    close(descriptor);
    giem_remove_on_failure(path);
    return path;
}

char *giem_begin_file(const char *path)
{
    if (is_stream(path)) {
        if (giem_ranks() > 1) giem_refuse(GIEM_NOWHERE, "several ranks cannot write to a stream; name a file with -o");
        return scratch_file();
    }
    giem_protect_inputs(path);
    uint64_t owner = giem_rank() ? 0 : (uint64_t)getpid();
    giem_team_sum_integers(&owner, 1);
    char *temporary = giem_format("%s" GIEM_UNFINISHED "%zu", path, (size_t)owner);
    giem_remove_on_failure(temporary);
    /* HDF5 reports every failure to create as a lack of permission. */
    FILE *probe = giem_rank() ? NULL : fopen(temporary, "w");
    if (giem_rank() == 0 && (!probe || fclose(probe))) giem_fail("cannot write %s: %s", path, strerror(errno));
    return temporary;
}

static void copy(FILE *from, FILE *to, const char *name)
{
    char buffer[1 << 16];
    if (!from || !to) giem_fail("cannot write %s: %s", name, strerror(errno));
    for (size_t count = 0; (count = fread(buffer, 1, sizeof buffer, from)) > 0;)
        if (fwrite(buffer, 1, count, to) != count) break;
    if (ferror(from) || ferror(to) || fflush(to)) giem_fail("cannot write %s: %s", name, strerror(errno));
    if (from != stdin) fclose(from);
    if (to != stdout) fclose(to);
}

void giem_discard_file(char *temporary)
{
    unlink(temporary);
    giem_keep(temporary);
    free(temporary);
}

void giem_finish_file(char *temporary, const char *path)
{
    if (giem_is_standard(path)) copy(fopen(temporary, "r"), stdout, "standard output");
    else if (is_stream(path)) copy(fopen(temporary, "r"), fopen(path, "a"), path);
    else if (rename(temporary, path)) giem_fail("cannot write %s: %s", path, strerror(errno));
    giem_discard_file(temporary);
}

char *giem_spool_input(void)
{
    if (giem_ranks() > 1) giem_refuse(GIEM_NOWHERE, "several ranks cannot read standard input; name a file");
    char *path = scratch_file();
    copy(stdin, fopen(path, "w"), path);
    return path;
}

struct giem_output giem_output_open(const char *path)
{
    if (giem_is_standard(path)) return (struct giem_output){stdout, "standard output", NULL};
    struct giem_output output = {.path = path, .temporary = giem_begin_file(path)};
    output.stream = fopen(output.temporary, "w");
    if (!output.stream) giem_fail("cannot write %s: %s", path, strerror(errno));
    return output;
}

void giem_output_close(struct giem_output *output)
{
    if (fflush(output->stream) || ferror(output->stream) || (output->temporary && fclose(output->stream)))
        giem_fail("cannot write %s: %s", output->path, strerror(errno));
    if (output->temporary) giem_finish_file(output->temporary, output->path);
}

void giem_make_folder(const char *path)
{
    char *part = giem_format("%s/", path);
    for (char *slash = strchr(part + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        struct stat status;
        *slash = '\0';
        if (stat(part, &status) == 0 && !S_ISDIR(status.st_mode)) giem_refuse(GIEM_IN(part), "is not a folder");
        if (mkdir(part, 0777) && errno != EEXIST) giem_fail("cannot create the folder %s: %s", part, strerror(errno));
        *slash = '/';
    }
    free(part);
}
