/* An inversion's pictures. Most are drawn from its files, as giem-plot draws them. */
#include "formats/plot/fit.h"
#include "formats/plot/plots.h"
#include "formats/text/output.h"
#include "tools/invert/invert.h"

static void draw_file(const struct giem_inversion_folder *folder, const char *name, const char *picture,
                      void (*draw)(struct giem_plot_request *request))
{
    char *plots = giem_path_in(folder, "plots"), *from = giem_path_in(folder, name),
         *to = giem_format("%s/%s", plots, picture);
    giem_make_folder(plots);
    draw(&(struct giem_plot_request){.figure.path = to, .path = &from, .paths = 1, .at = {NAN, NAN, NAN}});
    giem_forget_input(from);
    free(plots);
    free(from);
    free(to);
}

void giem_draw_mesh(const struct giem_inversion_folder *folder, const char *name)
{
    draw_file(folder, name, "mesh.png", giem_plot_cells);
}

void giem_draw_result(const struct giem_inversion_folder *folder, const struct giem_course *course,
                      const struct giem_measured *fitted)
{
    static const struct {
        const char *name;
        void (*draw)(struct giem_figure *figure, const struct giem_fit_picture *fit);
    } pictures[] = {{"plots/misfit.png", giem_plot_misfit},
                    {"plots/misfit-by-period.png", giem_plot_misfit_by_period},
                    {"plots/misfit-by-site.png", giem_plot_misfit_by_site},
                    {"plots/fit.png", giem_plot_fit}};
    const struct giem_fit_picture fit = {fitted, course, folder->job->inversion.settings.target_rms};
    draw_file(folder, "inverted.nc", "model.png", giem_plot_slices);
    giem_draw_mesh(folder, "inverted.nc");
    for (size_t i = 0; i < GIEM_COUNT(pictures); i++) {
        char *path = giem_path_in(folder, pictures[i].name);
        pictures[i].draw(&(struct giem_figure){.path = path}, &fit);
        free(path);
    }
    draw_file(folder, "fit.nc", "misfit-maps.png", giem_plot_misfit_maps);
    draw_file(folder, "fit.nc", "sites.pdf", giem_plot_sounding);
    if (giem_has_phase_tensors(fitted)) draw_file(folder, "fit.nc", "ellipses.pdf", giem_plot_ellipses);
}
