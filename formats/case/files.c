/* The files that a name in the case stands for. */
#include <glob.h>
#include <string.h>
#include <unistd.h>

#include "formats/case/sections.h"
#include "formats/survey/recognise.h"
#include "support/memory.h"

/* Returns false where the path is no folder. */
static bool read_folder(struct giem_reading *reading, struct giem_listing *listing, const char *path,
                        struct giem_place from)
{
    size_t count = 0;
    char **file = giem_survey_files(path, from, &count);
    for (size_t i = 0; i < count; i++) giem_list_file(listing, giem_tree_own(&reading->tree, file[i]), from);
    free(file);
    return count > 0;
}

/* A name that is no file's may be a pattern for several. The tree keeps their paths, for later messages. */
void giem_read_files(struct giem_reading *reading, struct giem_listing *listing, const struct giem_node *node)
{
    const char *path = giem_tree_path(&reading->tree, node);
    if (read_folder(reading, listing, path, node->place)) return;
    char *pattern = giem_allocate(2 * strlen(path) + 1, 1), *to = pattern;
    for (size_t i = 0; path[i]; i++) {
        if (i + strlen(node->text) < strlen(path) && strchr("*?[\\", path[i])) *to++ = '\\';
        *to++ = path[i];
    }
    glob_t found = {0};
    if (access(path, F_OK) == 0 || glob(pattern, 0, NULL, &found)) giem_list_file(listing, path, node->place);
    for (size_t i = 0; i < found.gl_pathc; i++)
        giem_list_file(listing, giem_tree_own(&reading->tree, giem_format("%s", found.gl_pathv[i])), node->place);
    globfree(&found);
    free(pattern);
}
