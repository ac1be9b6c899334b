#include "formats/foreign/csv.h"

#include "formats/netcdf/solution_file.h"
#include "formats/netcdf/survey_files.h"
#include "formats/text/names.h"
#include "formats/text/table.h"
#include "model/true_shape.h"
#include "support/memory.h"

void giem_write_site(FILE *stream, const struct giem_sites *sites, size_t site)
{
    giem_write_field(stream, sites->name[site]);
    fprintf(stream, ",%.12g,%.12g,%.12g", sites->point[site][0], sites->point[site][1], sites->point[site][2]);
}

static void write_pair(FILE *stream, double a, double b)
{
    fprintf(stream, ",%.10g,%.10g", isnan(a) ? NAN : a + 0.0, isnan(b) ? NAN : b + 0.0);
}

void giem_write_complex(FILE *stream, giem_complex value) { write_pair(stream, creal(value), cimag(value)); }

void giem_end_with_error(FILE *stream, const double *error, size_t row)
{
    if (error && !isnan(error[row])) fprintf(stream, ",%.2g\n", error[row]);
    else fputs(",\n", stream);
}

void giem_write_mt_csv(FILE *stream, const struct giem_mt *mt, const struct giem_convention *convention)
{
    fputs("site,x,y,z,period,zxx_re,zxx_im,zxy_re,zxy_im,zyx_re,zyx_im,zyy_re,zyy_im,tx_re,tx_im,ty_re,ty_im,"
          "rho_xy,phase_xy,rho_yx,phase_yx,pt_xx,pt_xy,pt_yx,pt_yy,error\n",
          stream);
    for (size_t p = 0; p < mt->periods; p++)
        for (size_t site = 0; site < mt->sites.count; site++) {
            const size_t n = p * mt->sites.count + site;
            const struct giem_transfer transfer = giem_express(&mt->transfer[n], convention, n).transfer;
            const double period = mt->period[p];
            double tensor[2][2];
            giem_phase_tensor(&transfer, tensor);
            giem_write_site(stream, &mt->sites, site);
            fprintf(stream, ",%.12g", period);
            for (size_t i = 0; i < 2; i++)
                for (size_t j = 0; j < 2; j++)
                    giem_write_complex(stream, giem_per_ohm(convention->units) * transfer.impedance[i][j]);
            for (size_t i = 0; i < 2; i++) giem_write_complex(stream, transfer.tipper[i]);
            for (size_t i = 0; i < 2; i++)
                write_pair(stream, giem_apparent_resistivity(transfer.impedance[i][1 - i], period),
                           giem_phase(transfer.impedance[i][1 - i]));
            for (size_t i = 0; i < 2; i++) write_pair(stream, tensor[i][0], tensor[i][1]);
            giem_end_with_error(stream, mt->error, n);
        }
}

void giem_write_cells_csv(FILE *stream, const struct giem_anomaly *anomaly)
{
    fputs("x,y,z,dx,dy,dz,sigma_x_re,sigma_x_im,sigma_y_re,sigma_y_im,sigma_z_re,sigma_z_im\n", stream);
    for (const struct giem_cell *cell = anomaly->cell; cell < anomaly->cell + anomaly->count; cell++) {
        if (!giem_is_structure(anomaly, cell)) continue;
        const struct giem_box box = giem_true_box(anomaly, cell);
        for (size_t axis = 0; axis < 3; axis++) fprintf(stream, "%.12g,", (box.low[axis] + box.high[axis]) / 2);
        fprintf(stream, "%.12g,%.12g,%.12g", box.high[0] - box.low[0], box.high[1] - box.low[1],
                box.high[2] - box.low[2]);
        for (size_t axis = 0; axis < 3; axis++) giem_write_complex(stream, cell->sigma[axis]);
        fputc('\n', stream);
    }
}

void giem_write_history_csv(FILE *stream, const struct giem_file *solution)
{
    const size_t sources = giem_dimension(solution, "source");
    char **names = giem_get_strings(solution, "source");
    fputs("source,period,iteration,residual\n", stream);
    for (size_t s = 0; s < sources; s++) {
        const struct giem_history history = giem_read_history(solution, s / GIEM_SOURCE_BLOCK);
        for (size_t i = 0; i < history.iterations; i++) {
            giem_write_field(stream, names[s]);
            fprintf(stream, ",%.12g,%zu,%.6e\n", solution->lineage.period, i + 1,
                    history.residual[i * GIEM_SOURCE_BLOCK + s % GIEM_SOURCE_BLOCK]);
        }
        free(history.residual);
    }
    giem_free_strings(names, sources);
}

void giem_write_sites_csv(FILE *stream, const struct giem_sites *sites)
{
    fputs("name,x,y,z\n", stream);
    for (size_t n = 0; n < sites->count; n++) {
        giem_write_site(stream, sites, n);
        fputc('\n', stream);
    }
}

void giem_write_place(FILE *stream, const struct giem_frame *frame, const double position[2])
{
    double place[2];
    if (!giem_is_on_earth(frame)) {
        fputs(",,", stream);
        return;
    }
    giem_unproject(frame, position, place);
    fprintf(stream, ",%.8f,%.8f", place[0], place[1]);
}
