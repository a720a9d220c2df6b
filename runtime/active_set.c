#include "runtime/active_set.h"

#include "sparse/cholesky.h"
#include "sparse/lu.h"

#include <stdlib.h>

enum { SWEEPS = 100 };
#define OVERRELAXATION 1.7

struct nm_active_set {
    nm_arena arena;
    nm_monitor *monitor;
    const nm_csc *matrix;
    nm_box box;
    nm_csc rows; /* the transpose */
    nm_index *origin, *local;
    double *diagonal, *residual, *right;
    nm_csc block;
    nm_lu *lu;
    bool dominant, symmetric;
};

nm_active_set *nm_active_set_create(const nm_csc *matrix, nm_box box, nm_monitor *monitor)
{
    nm_active_set *solver = calloc(1, sizeof *solver);
    if (!solver)
        return NULL;
    const nm_index n = box.n, count = nm_csc_count(matrix);
    *solver = (nm_active_set){.monitor = monitor, .matrix = matrix, .box = box, .lu = nm_lu_create()};
    nm_arena *arena = &solver->arena;
    solver->origin = nm_csc_transpose(matrix, arena, &solver->rows);
    solver->rows.value = nm_new_doubles(arena, count);
    solver->local = nm_new_indices(arena, n);
    solver->diagonal = nm_new_doubles(arena, n);
    solver->residual = nm_new_doubles(arena, n);
    solver->right = nm_new_doubles(arena, n);
    solver->block = (nm_csc){0, 0, nm_new_indices(arena, n + 1), nm_new_indices(arena, count), nm_new_doubles(arena, count)};
    if (solver->lu && !arena->failed)
        return solver;
    nm_active_set_free(solver);
    return NULL;
}

void nm_active_set_free(nm_active_set *solver)
{
    if (!solver)
        return;
    nm_lu_free(solver->lu);
    nm_arena_free(&solver->arena);
    free(solver);
}

bool nm_active_set_is_dominant(const nm_active_set *solver)
{
    return solver->dominant;
}

static void inspect(nm_active_set *solver)
{
    const nm_csc *matrix = solver->matrix, *rows = &solver->rows;
    solver->dominant = solver->symmetric = true;
    for (nm_index i = 0; i < solver->box.n; i++) {
        double others = 0;
        for (nm_index k = rows->start[i]; k < rows->start[i + 1]; k++) {
            const double value = rows->value[k] = matrix->value[solver->origin[k]];
            solver->symmetric &= rows->index[k] == matrix->index[k] && fabs(value - matrix->value[k]) <= 1e-13 * fabs(value);
            if (rows->index[k] == i)
                solver->diagonal[i] = value;
            else
                others += fabs(value);
        }
        solver->symmetric &= rows->start[i] == matrix->start[i];
        solver->dominant &= solver->diagonal[i] > 0 && solver->diagonal[i] >= (1 - 1e-6) * others;
    }
}

/* Projected successive overrelaxation on the step d. It moves the free boundary far at little cost. */
static void relax(const nm_active_set *solver, const double *z, const double *f, double *d)
{
    const nm_csc *rows = &solver->rows;
    for (int sweep = 0; sweep < SWEEPS && !nm_must_stop(solver->monitor); sweep++) {
        for (nm_index i = 0; i < solver->box.n; i++) {
            double value = f[i];
            for (nm_index k = rows->start[i]; k < rows->start[i + 1]; k++)
                value += rows->value[k] * d[rows->index[k]];
            d[i] = nm_clamp(d[i] - (sweep < SWEEPS - 5 ? OVERRELAXATION : 1) * value / solver->diagonal[i], solver->box.lower[i] - z[i], solver->box.upper[i] - z[i]);
        }
    }
}

/* Fixes in `d` the variables that a Jacobi step would take out of the box, and numbers the others. */
static void guess_bounds(nm_active_set *solver, const double *z, const double *f, double *d)
{
    const nm_box box = solver->box;
    nm_index size = 0;
    nm_copy(box.n, f, solver->residual);
    nm_csc_multiply(solver->matrix, 1, d, solver->residual);
    for (nm_index i = 0; i < box.n; i++) {
        const double reach = d[i] - solver->residual[i] / (solver->diagonal[i] > 0 ? solver->diagonal[i] : 1);
        const double lower = box.lower[i] - z[i], upper = box.upper[i] - z[i];
        solver->local[i] = reach <= lower || reach >= upper ? -1 : size++;
        d[i] = solver->local[i] < 0 ? nm_clamp(reach, lower, upper) : d[i];
    }
    solver->block.rows = solver->block.columns = size;
}

static void extract_block(nm_active_set *solver, bool lower_triangle)
{
    const nm_csc *matrix = solver->matrix;
    nm_index count = 0;
    for (nm_index j = 0; j < solver->box.n; j++) {
        if (solver->local[j] < 0)
            continue;
        for (nm_index k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            solver->block.index[count] = solver->local[matrix->index[k]];
            solver->block.value[count] = matrix->value[k];
            count += solver->block.index[count] >= (lower_triangle ? solver->local[j] : 0);
        }
        solver->block.start[solver->local[j] + 1] = count;
    }
}

static nm_status solve_block(nm_active_set *solver)
{
    nm_status status = NM_SINGULAR;
    if (solver->symmetric) {
        extract_block(solver, true);
        nm_cholesky *cholesky = nm_cholesky_create(&solver->block);
        status = cholesky ? nm_cholesky_factor(cholesky, solver->block.value) : NM_NO_MEMORY;
        status = status == NM_OK ? nm_cholesky_solve(cholesky, solver->right) : status;
        nm_cholesky_free(cholesky);
        solver->monitor->result.factorizations++;
    }
    if (status != NM_SINGULAR)
        return status;
    extract_block(solver, false);
    solver->monitor->result.factorizations++;
    status = nm_lu_factor(solver->lu, &solver->block);
    if (status != NM_OK || nm_lu_pivot_ratio(solver->lu) < 1e-13)
        return status == NM_OK ? NM_SINGULAR : status;
    nm_lu_solve(solver->lu, solver->right);
    return NM_OK;
}

nm_status nm_active_set_step(nm_active_set *solver, const double *z, const double *f, double accuracy, double *target)
{
    const nm_box box = solver->box;
    double *d = target;
    (void)accuracy;
    inspect(solver);
    nm_fill(box.n, 0, d);
    if (solver->dominant)
        relax(solver, z, f, d);
    guess_bounds(solver, z, f, d);
    nm_copy(box.n, f, solver->residual);
    nm_csc_multiply(solver->matrix, 1, d, solver->residual);
    for (nm_index i = 0; i < box.n; i++)
        if (solver->local[i] >= 0)
            solver->right[solver->local[i]] = -solver->residual[i];
    const nm_status status = solver->block.columns ? solve_block(solver) : NM_OK;
    for (nm_index i = 0; i < box.n; i++) {
        if (solver->local[i] >= 0)
            target[i] = z[i] + d[i] + solver->right[solver->local[i]];
        else
            target[i] = d[i] == box.lower[i] - z[i] ? box.lower[i] : box.upper[i];
    }
    return status;
}
