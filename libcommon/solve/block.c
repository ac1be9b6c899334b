#include "solve/block.h"

#include "support/memory.h"

double giem_last_residual(const struct giem_block_solution *block)
{
    double worst = 0;
    if (block->history.iterations == 0) return 1;
    for (size_t j = 0; j < block->count; j++) {
        const double residual = block->history.residual[(block->history.iterations - 1) * GIEM_SOURCE_BLOCK + j];
        if (!(residual <= worst)) worst = residual;
    }
    return worst;
}

void giem_history_add(struct giem_history *history, const double *residual, size_t sources)
{
    history->residual = giem_grow(history->residual, history->iterations, GIEM_SOURCE_BLOCK * sizeof *residual);
    for (size_t j = 0; j < sources; j++) history->residual[history->iterations * GIEM_SOURCE_BLOCK + j] = residual[j];
    history->iterations++;
}

enum giem_gmres_request giem_block_record(struct giem_block_solution *block, const double *residual, bool exact,
                                          double period)
{
    giem_history_add(&block->history, residual, block->count);
    if (period > 0)
        giem_progress("%s: iteration %zu, %s residual %.2e", giem_period_text(period).text, block->history.iterations,
                      exact ? "true" : "estimated", giem_last_residual(block));
    return block->poll ? block->poll(block->context) : GIEM_GO_ON;
}
