#include "formats/foreign/fit_tables.h"

#include "formats/foreign/csv.h"

void giem_write_history_table(FILE *stream, const struct giem_course *course)
{
    fputs("iteration,rms,trade_off,roughness,evaluations,seconds,checked\n", stream);
    for (size_t i = 0; i < course->iterations; i++) {
        const struct giem_iteration *row = &course->history[i];
        fprintf(stream, "%zu,%.9g,%.9g,%.9g,%.0f,%.2f,%.0f\n", i, row->rms, row->trade_off, row->roughness,
                row->evaluations, row->seconds, row->checked);
    }
}

void giem_write_residual_table(FILE *stream, const struct giem_misfit *misfit, const struct giem_sites *sites)
{
    fputs("site,x,y,z,period,component,rotation,observed,predicted,error,residual,outlier\n", stream);
    for (size_t d = 0; d < misfit->data->count; d++) {
        const struct giem_observation *datum = &misfit->data->datum[d];
        giem_write_site(stream, sites, datum->site);
        fprintf(stream, ",%.12g,%s,%.9g,%.9g,%.9g,%.9g,%.9g,%d\n", misfit->seconds[datum->period],
                giem_measure_names[datum->measure], datum->rotation, datum->value, misfit->predicted[d], datum->error,
                misfit->residual[d], fabs(misfit->residual[d]) > misfit->cutoff);
    }
}

void giem_write_distortion_table(FILE *stream, const struct giem_misfit *misfit, const struct giem_sites *sites)
{
    fputs("site,x,y,z,cxx,cxy,cyx,cyy\n", stream);
    for (size_t n = 0; n < sites->count; n++) {
        double(*d)[2] = misfit->distortion[n];
        giem_write_site(stream, sites, n);
        fprintf(stream, ",%.9g,%.9g,%.9g,%.9g\n", 1 + d[0][0], d[0][1], d[1][0], 1 + d[1][1]);
    }
}
