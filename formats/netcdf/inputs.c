#include "formats/netcdf/inputs.h"

#include "support/report.h"

void giem_require_kin(const struct giem_file *file, const struct giem_lineage *lineage, const char *other)
{
    const char *conflict = giem_lineage_conflict(&file->lineage, lineage);
    if (conflict)
        giem_refuse(GIEM_IN(file->path),
                    "does not belong with %s: they differ in their %s; make both from the same case", other, conflict);
}

void giem_inputs_add(struct giem_inputs *inputs, struct giem_file file)
{
    for (const struct giem_file *other = inputs->file; other < inputs->file + inputs->count; other++) {
        if (giem_file_is(other, file.kind))
            giem_refuse(GIEM_IN(file.path), "is a second %s file, beside %s", file.kind, other->path);
        giem_require_kin(&file, &other->lineage, other->path);
    }
    if (inputs->count == GIEM_MOST_INPUTS) giem_refuse(GIEM_IN(file.path), "is one file too many");
    giem_lineage_merge(&inputs->lineage, &file.lineage);
    inputs->file[inputs->count++] = file;
}

struct giem_inputs giem_inputs_open(char *const *paths, size_t count, const char *kinds)
{
    struct giem_inputs inputs = {0};
    for (size_t i = 0; i < count; i++) giem_inputs_add(&inputs, giem_file_open(paths[i], kinds));
    return inputs;
}

void giem_inputs_close(struct giem_inputs *inputs)
{
    for (size_t i = 0; i < inputs->count; i++) giem_file_close(&inputs->file[i]);
}

const struct giem_file *giem_input_if_any(const struct giem_inputs *inputs, const char *kind)
{
    for (size_t i = 0; i < inputs->count; i++)
        if (giem_file_is(&inputs->file[i], kind)) return &inputs->file[i];
    return NULL;
}

const struct giem_file *giem_input(const struct giem_inputs *inputs, const char *kind)
{
    const struct giem_file *file = giem_input_if_any(inputs, kind);
    if (!file) giem_refuse(GIEM_NOWHERE, "a %s file is needed too; see --help", kind);
    return file;
}
