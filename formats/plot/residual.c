/* The solver's residual against the iteration. */
#include "formats/netcdf/solution_file.h"
#include "formats/plot/curves.h"
#include "formats/plot/plots.h"
#include "support/memory.h"

void giem_plot_residual(struct giem_plot_request *request)
{
    struct giem_chart chart = {
        .x = {"iteration", false, 1, false}, .y = {{"relative residual", true, 10, false}}, .panels = 1};
    for (size_t i = 0; i < request->paths; i++) {
        struct giem_file file = giem_file_open(request->path[i], "solution checkpoint");
        const size_t sources = giem_dimension(&file, "source");
        char **names = giem_get_strings(&file, "source");
        for (size_t s = 0; s < sources; s++) {
            if (!giem_matches(request->source, names[s])) continue;
            const struct giem_history history = giem_read_history(&file, s / GIEM_SOURCE_BLOCK);
            struct giem_curve *curve = giem_chart_add(
                &chart,
                chart.curves < GIEM_MOST_CURVES ? giem_format("%s, %.3g s", names[s], file.lineage.period) : NULL,
                request->paths > 1 ? i : s);
            curve->dashed = request->paths > 1 && s % 2;
            giem_curve_add(curve, 0, 1, NAN);
            for (size_t k = 0; k < history.iterations; k++)
                giem_curve_add(curve, (double)k + 1, history.residual[k * GIEM_SOURCE_BLOCK + s % GIEM_SOURCE_BLOCK],
                               NAN);
            free(history.residual);
        }
        giem_free_strings(names, sources);
        giem_file_close(&file);
    }
    if (chart.curves == 0) giem_refuse(GIEM_IN(request->path[0]), "has no source that matches '%s'", request->source);
    giem_chart_draw(&chart, &request->figure, "Convergence");
}
