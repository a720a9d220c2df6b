#include "runtime/solve/forecast.h"

#include "sparse/factor/cholesky.h"

#define PADDING 1.2 /* the zeros that panels store, over the entries */

/* Adds the matrix to a lower triangle, with its columns numbered from `first`. */
static void add_folded(nm_positions *positions, const nm_csc *matrix, nm_index first)
{
    for (nm_index j = 0; j < matrix->columns; j++) {
        nm_positions_add(positions, first + j, first + j);
        for (nm_index k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const nm_index a = matrix->index[k], b = first + j;
            nm_positions_add(positions, a > b ? a : b, a > b ? b : a);
        }
    }
}

nm_forecast nm_forecast_factors(const nm_solution *solution)
{
    const bool program = solution->as_program;
    const nm_csc *square = program ? &solution->form.program.hessian : &solution->form.mcp.jacobian,
                 *rows = &solution->form.program.jacobian;
    const nm_index size = square->columns + (program ? rows->columns : 0);
    nm_arena arena = {0};
    nm_positions positions;
    nm_csc lower;
    nm_positions_open(&positions, (int64_t)size + nm_csc_count(square) + (program ? nm_csc_count(rows) : 0));
    add_folded(&positions, square, 0);
    if (program)
        add_folded(&positions, rows, square->columns);
    nm_cholesky *analysis = nm_positions_compress(&positions, size, size, &arena, &lower)
                                ? nm_cholesky_take(NULL, &lower, (nm_supervisor){0})
                                : NULL;
    const double sides = program ? 1 : 2;
    const nm_forecast forecast = {analysis ? sides * PADDING * sizeof(double) * nm_cholesky_entries(analysis) : 0,
                                  analysis ? sides * nm_cholesky_operations(analysis) : 0};
    const bool found = analysis != NULL;
    nm_cholesky_free(analysis);
    nm_arena_free(&arena);
    nm_require_memory(&solution->instance.model->context, found);
    return forecast;
}
