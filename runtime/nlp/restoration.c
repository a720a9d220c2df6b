/* runtime/nlp/restoration.c: regains feasibility for the crash phase.
 *
 * It minimises |c| plus barrier terms by damped Newton steps. With y = c / |c| as multipliers, the
 * step's system is the usual one with constraints that yield by |c|. It is solved for the new multipliers
 * and not for their change, which would lose the step of a slack that is far from its bounds to rounding. */
#include "runtime/nlp/barrier.h"
#include "runtime/nlp/kkt.h"

enum { MOST_STEPS = 300, PATIENCE = 15, BACKTRACKS = 30 };

typedef struct {
    nm_barrier *barrier;
    double *y, *lagrangian, *zeros;
    double damping;
    double promised; /* the latest step's slope, over |c| */
} restoration;

static double merit_at(const nm_barrier *it, const double *v, const nm_point *point, double norm)
{
    double squares = 0;
    for (nm_index i = 0; i < it->work->m; i++)
        squares += (point->g[i] - v[it->work->n + i]) * (point->g[i] - v[it->work->n + i]);
    return squares / (2 * norm) + nm_barrier_score(it, v, &(nm_point){.g = point->g}).objective;
}

/* Returns the length of the step taken, or 0. */
static double restoring_step(restoration *job)
{
    nm_barrier *it = job->barrier;
    nm_nlp_work *work = it->work;
    nm_barrier_linearise(it);
    const double norm = nm_max(nm_norm(work->m, it->c), 1e-100);
    for (nm_index i = 0; i < work->m; i++)
        job->y[i] = it->c[i] / norm;
    nm_fill(work->n, 0, job->lagrangian);
    nm_csc_multiply(&work->jacobian, 1, job->y, job->lagrangian);
    nm_nlp_curve(work, 0, job->y);
    if (!nm_barrier_factor(it, norm, job->damping))
        return 0;
    nm_barrier_solve(it, job->zeros, job->zeros, it->c);
    const double slope = nm_dot(work->n, job->lagrangian, it->step) - nm_dot(work->m, job->y, it->step + work->n) +
                         nm_dot(it->size, it->slope, it->step);
    const double merit = merit_at(it, it->v, &work->now, norm), reach = nm_barrier_reach(it, it->step);
    job->promised = -slope / norm;
    for (int level = 0; level < BACKTRACKS; level++) {
        const double length = ldexp(reach, -level);
        if (nm_barrier_try(it, it->step, length) &&
            merit_at(it, it->trial, &work->trial, norm) <= merit + 1e-4 * length * slope &&
            nm_barrier_accept(it, it->step)) {
            job->damping = level ? nm_min(4 * nm_max(job->damping, it->shift), 1e10) : nm_max(job->damping / 5, 1e-12);
            return length;
        }
    }
    return 0;
}

static void recentre(nm_barrier *it, double mu)
{
    it->mu = mu;
    for (nm_bound *bound = it->bounds; bound < it->bounds + it->bound_count; bound++)
        bound->multiplier = mu / nm_gap(bound, it->v);
}

static nm_outcome iterate(restoration *job, double outer_mu)
{
    nm_barrier *it = job->barrier;
    nm_nlp_work *work = it->work;
    const double first = nm_barrier_score(it, it->v, &work->now).violation;
    double recent = first;
    for (int k = 1; k <= MOST_STEPS && nm_may_iterate(work->monitor, true); k++) {
        const double length = restoring_step(job), mu = it->mu;
        nm_nlp_assess(work);
        nm_nlp_log(work, "crash", length, "restoring");
        it->mu = outer_mu;
        const nm_score score = nm_barrier_score(it, it->v, &work->now);
        it->mu = mu;
        if (length > 0 && score.violation <= 0.5 * first &&
            (nm_filter_admits(&it->filter, score) || score.violation <= 1e-6 * first))
            return NM_SOLVED;
        const double barrier_share = it->mu * it->bound_count / nm_max(nm_norm(work->m, it->c), 1e-100);
        if (barrier_share > 1e-6 && (length == 0 || job->promised < nm_max(0.1 * barrier_share, 1e-3) || k % 5 == 0))
            it->mu *= 0.2;
        else if (length == 0 || job->promised < 1e-10 ||
                 (k % PATIENCE == 1 && k > 1 && score.violation > 0.999 * recent))
            return work->infeasibility > work->tolerance ? NM_INFEASIBLE : NM_STALLED;
        recent = k % PATIENCE == 1 ? score.violation : recent;
    }
    return NM_STALLED;
}

nm_outcome nm_barrier_restore(nm_barrier *it)
{
    nm_nlp_work *work = it->work;
    nm_arena arena = {0};
    restoration job = {
        it, nm_new_doubles(&arena, work->m), nm_new_doubles(&arena, work->n), nm_new_doubles(&arena, it->size), 0, 0};
    const double mu = it->mu, norm = nm_norm(work->m, it->c);
    nm_outcome outcome = NM_OUT_OF_MEMORY;
    if (nm_succeeded(work->monitor, arena.failed ? NM_NO_MEMORY : NM_OK)) {
        nm_filter_add(&it->filter, nm_barrier_score(it, it->v, &work->now));
        job.damping = nm_clamp(0.1 * norm / (1 + nm_dot(work->n, it->v, it->v)), 1e-8, 1);
        recentre(it, norm / nm_max(it->bound_count, 1));
        nm_kkt_forget_shift(work->kkt); /* it suited multipliers that have run off */
        outcome = iterate(&job, mu);
        recentre(it, mu);
    }
    nm_arena_free(&arena);
    if (outcome != NM_SOLVED)
        return nm_ending(work->monitor, outcome);
    if (!nm_filter_admits(&it->filter, nm_barrier_score(it, it->v, &work->now)))
        it->filter.count = 0;
    for (nm_bound *bound = it->bounds; bound < it->bounds + it->bound_count; bound++)
        bound->multiplier = nm_min(bound->multiplier, 1e3);
    nm_barrier_estimate_multipliers(it);
    return NM_SOLVED;
}
