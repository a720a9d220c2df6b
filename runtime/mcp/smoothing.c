#include "runtime/mcp/smoothing.h"

#define FORCING 0.03 /* the residual that a linear solve may leave */

bool nm_smoothing_open(nm_smoothing *it, nm_mcp_work *work, nm_arena *arena)
{
    *it = (nm_smoothing){.work = work, .mu = INFINITY};
    double **const vectors[] = {&it->x, &it->trial, &it->step, &it->value, &it->by_z, &it->by_f, &it->bracing};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = nm_new_doubles(arena, work->n);
    if (!arena->failed)
        nm_copy(work->n, work->now.z, it->x);
    return nm_succeeded(work->monitor, arena->failed ? NM_NO_MEMORY : NM_OK);
}

/* The norm of the function at x, whose projection is `at`. The bracing counts from the present point. */
static double linearise(const nm_smoothing *it, const double *x, const nm_iterate *at, double mu)
{
    const nm_mcp_work *work = it->work;
    double *f = it->value, *outside = it->by_z;
    for (nm_index i = 0; i < work->n; i++) {
        outside[i] = x[i] - at->z[i];
        f[i] = at->f[i] + it->bracing[i] * (x[i] - it->x[i]);
    }
    nm_csc_multiply(&work->jacobian, 1, outside, f);
    for (nm_index i = 0; i < work->n; i++) {
        it->value[i] = -nm_fischer_burmeister(x[i], work->weights[i] * f[i], work->box.lower[i], work->box.upper[i], mu,
                                              &it->by_z[i], &it->by_f[i]);
        it->by_f[i] *= work->weights[i];
    }
    return nm_norm(work->n, it->value);
}

double nm_smoothing_linearise(const nm_smoothing *it, double mu)
{
    return linearise(it, it->x, &it->work->now, mu);
}

bool nm_smoothing_solve(const nm_smoothing *it, double norm)
{
    nm_shifted_lu *lu = it->work->factors;
    nm_shifted_lu_set(lu, it->by_z, it->by_f);
    return nm_succeeded(it->work->monitor, nm_shifted_lu_solve(lu, it->value, 1e-4 * norm, FORCING * norm, it->step));
}

double nm_smoothing_try(const nm_smoothing *it, double length)
{
    nm_mcp_work *work = it->work;
    for (nm_index i = 0; i < work->n; i++) {
        it->trial[i] = it->x[i] + length * it->step[i];
        work->trial.z[i] = nm_clamp(it->trial[i], work->box.lower[i], work->box.upper[i]);
    }
    return nm_mcp_evaluate(work, &work->trial) ? linearise(it, it->trial, &work->trial, it->mu) : INFINITY;
}

void nm_smoothing_accept(nm_smoothing *it)
{
    nm_mcp_accept(it->work);
    nm_swap(&it->x, &it->trial);
}
