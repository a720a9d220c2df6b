/* runtime/nlp/convex.c: the barrier method where the rows are linear and the objective is convex.
 *
 * Such a program needs no filter and no test of the inertia. Mehrotra's start and his predictor, with Gondzio's
 * correctors, take long steps with one factorization each. */
#include "runtime/nlp/barrier.h"
#include "runtime/nlp/kkt.h"
#include "runtime/path/limits.h"
#include "sparse/factor/cholesky.h"

#define ACCURACY 1e-10  /* of a linear solve */
#define INACCURATE 1e-6 /* one after which the factors are made with pivoting */
#define SPOILT 1e-2     /* and one that is not used */
#define FIRMING 30.0
#define MOST_FIRMNESS 1e4
#define FAR_GAP 1e3 /* times the usual one: such a bound may be a placeholder */
enum { MOST_ITERATIONS = 300, PATIENCE = 30, FINAL_PATIENCE = 4, BACKTRACKS = 10, REFINEMENTS = 10, CORRECTORS = 2 };

typedef struct {
    nm_barrier barrier;
    nm_nlp_work *work;
    double *y, *lagrangian;
    double *change;        /* of each bound's multiplier */
    double *kept;          /* the targets before a correction */
    double primal, dual;   /* the longest lengths that keep the gaps and the multipliers positive */
    double residual_worth; /* what the residuals of the rows and the slopes may be hiding of the objective */
    double records[3];     /* the least mu, and the least of those two residuals */
    double firmness;       /* as in nm_kkt_terms */
    double error;          /* of the latest solve */
    double aimed, far;     /* mu; a gap that is far beyond the usual one */
    bool linear, quadratic, pivoted;
} convex;

static void find_lagrangian(const convex *job)
{
    nm_copy(job->work->n, job->work->gradient, job->lagrangian);
    nm_csc_multiply(&job->work->jacobian, 1, job->y, job->lagrangian);
}

/* Where the optimal face has no end, a barrier would push its variables out until rounding spoils the steps. */
static double damping_of(const convex *job, const nm_bound *bound)
{
    const nm_barrier *it = &job->barrier;
    const double width = it->upper[bound->variable] - it->lower[bound->variable];
    return width > 1e4 * job->far && nm_gap(bound, it->v) < 0.5 * width ? job->aimed / job->far : 0;
}

/* Newton's step toward gap * multiplier = extra. */
static void find_step(convex *job, int refinements)
{
    nm_barrier *it = &job->barrier;
    double primal = 1e-3, dual = 1e-3;
    nm_fill(it->size, 0, it->slope);
    for (const nm_bound *bound = it->bounds; bound < it->bounds + it->bound_count; bound++)
        it->slope[bound->variable] += bound->sign * (damping_of(job, bound) - bound->extra / nm_gap(bound, it->v));
    nm_barrier_right_side(it, job->lagrangian, job->y, it->c);
    job->error = nm_kkt_solve_regularised(job->work->kkt, it->step, ACCURACY, refinements);
    nm_barrier_read_step(it, job->y);
    for (nm_index k = 0; k < it->bound_count; k++) {
        const nm_bound *bound = &it->bounds[k];
        const double inverse = 1 / nm_gap(bound, it->v), widening = bound->sign * it->step[bound->variable];
        job->change[k] = (bound->extra - bound->multiplier * widening) * inverse - bound->multiplier;
        primal = nm_max(-widening * inverse, primal);
        if (-job->change[k] > dual * bound->multiplier)
            dual = -job->change[k] / bound->multiplier;
    }
    job->primal = 1 / (job->linear ? primal : nm_max(primal, dual));
    job->dual = job->linear ? 1 / dual : job->primal;
}

static double product_after(const convex *job, nm_index k, double primal, double dual)
{
    const nm_barrier *it = &job->barrier;
    const nm_bound *bound = &it->bounds[k];
    return (nm_gap(bound, it->v) + primal * bound->sign * it->step[bound->variable]) *
           (bound->multiplier + dual * job->change[k]);
}

static double mean_product(const convex *job, double primal, double dual)
{
    double total = 0;
    for (nm_index k = 0; k < job->barrier.bound_count; k++)
        total += product_after(job, k, primal, dual);
    return total / job->barrier.bound_count;
}

/* Aims to bring the products that longer steps would give back near mu. Returns whether the steps have grown. */
static bool recentre(convex *job, double mu)
{
    nm_barrier *it = &job->barrier;
    const double primal = nm_min(job->primal, 1), dual = nm_min(job->dual, 1);
    const double hoped[2] = {nm_min(1.5 * primal + 0.1, 1), nm_min(1.5 * dual + 0.1, 1)};
    for (nm_index k = 0; k < it->bound_count; k++) {
        const double product = product_after(job, k, hoped[0], hoped[1]);
        job->kept[k] = it->bounds[k].extra;
        it->bounds[k].extra += nm_max(nm_clamp(product, 0.1 * mu, 10 * mu) - product, -10 * mu);
    }
    find_step(job, 0);
    const bool grown = nm_min(job->primal, 1) + nm_min(job->dual, 1) > 1.01 * (primal + dual) &&
                       nm_min(job->primal, job->dual) >= 0.9 * nm_min(primal, dual);
    for (nm_index k = 0; !grown && k < it->bound_count; k++)
        it->bounds[k].extra = job->kept[k];
    return grown;
}

static bool predict_and_correct(convex *job, double mu)
{
    nm_barrier *it = &job->barrier;
    for (nm_index k = 0; k < it->bound_count; k++)
        it->bounds[k].extra = 0;
    job->aimed = 0;
    nm_barrier_linearise(it);
    if (!nm_barrier_factor_convex(it, job->y, job->pivoted, job->firmness))
        return false;
    find_step(job, 0);
    const double primal = nm_min(job->primal, 1), dual = nm_min(job->dual, 1),
                 ratio = mean_product(job, primal, dual) / mu;
    const double aimed = nm_max(mu * nm_clamp(ratio * ratio * ratio, 1e-6, 0.8),
                                nm_min(0.01 * job->residual_worth / it->bound_count, 0.8 * mu)),
                 weight = nm_min(nm_min(primal, dual) * 10, 1);
    for (nm_index k = 0; k < it->bound_count; k++)
        it->bounds[k].extra = aimed - weight * it->bounds[k].sign * it->step[it->bounds[k].variable] * job->change[k];
    job->aimed = aimed;
    if (nm_min(primal, dual) < 0.9) {
        find_step(job, 0);
        for (int k = 0; k < CORRECTORS && nm_min(job->primal, job->dual) < 0.9 && recentre(job, aimed);)
            k++;
    }
    find_step(job, REFINEMENTS);
    return nm_all_finite(it->size, it->step);
}

/* A step that is far off would undo the work so far. Rounding spoils factors less when their proximal terms are larger.
 */
static bool find_direction(convex *job, double mu)
{
    bool found = predict_and_correct(job, mu);
    job->pivoted |= job->error > INACCURATE;
    while (!(found && job->error < SPOILT) && job->firmness < MOST_FIRMNESS && !job->work->monitor->halted) {
        job->firmness = FIRMING * nm_max(job->firmness, 1);
        found = predict_and_correct(job, mu);
    }
    job->firmness /= job->error < INACCURATE ? 3 : 1;
    return found;
}

/* Returns the primal length, or 0. */
static double take_step(convex *job, double mu)
{
    nm_barrier *it = &job->barrier;
    nm_nlp_work *work = job->work;
    const double share =
        nm_clamp(1 - mean_product(job, nm_min(job->primal, 1), nm_min(job->dual, 1)) / mu * 0.1, 0.9, 0.9999);
    double primal = nm_min(share * job->primal, 1), dual = nm_min(share * job->dual, 1);
    for (int k = 0; !nm_barrier_try(it, it->step, primal) || !nm_nlp_accept(work); k++) {
        if (k == BACKTRACKS)
            return 0;
        primal *= 0.5;
        dual *= 0.5;
    }
    nm_swap(&it->v, &it->trial);
    nm_add_scaled(work->m, dual, it->dy, job->y);
    for (nm_index k = 0; k < it->bound_count; k++)
        it->bounds[k].multiplier += dual * job->change[k];
    return primal;
}

/* The nearest point that satisfies the rows, and the multipliers that balance the gradient best. */
static bool solve_least_squares(convex *job)
{
    nm_barrier *it = &job->barrier;
    nm_nlp_work *work = job->work;
    const nm_index n = work->n;
    nm_copy(n, work->now.x, it->v);
    for (nm_index i = 0; i < it->size; i++) {
        it->v[i] = i < n ? it->v[i] : nm_clamp(work->now.g[i - n], it->lower[i], it->upper[i]);
        it->diagonal[i] = i < n || it->lower[i] != it->upper[i];
        it->step[i] = i < n ? 0 : it->v[i] - work->now.g[i - n];
        it->slope[i] = i < n ? -work->gradient[i] : 0;
    }
    if (!nm_kkt_factor_convex(work->kkt, (nm_kkt_terms){.diagonal = it->diagonal, .pinned = it->pinned}))
        return false;
    nm_kkt_solve_regularised(work->kkt, it->step, NM_ROUGH, 0);
    nm_kkt_solve_regularised(work->kkt, it->slope, NM_ROUGH, 0);
    for (nm_index i = 0; i < it->size; i++)
        it->v[i] += it->diagonal[i] * it->step[i];
    nm_copy(work->m, it->slope + n, job->y);
    find_lagrangian(job);
    return nm_all_finite(it->size, it->v) && nm_all_finite(n, job->lagrangian);
}

static double push_on(const convex *job, const nm_bound *bound)
{
    const nm_index n = job->work->n;
    return bound->sign * (bound->variable < n ? job->lagrangian[bound->variable] : -job->y[bound->variable - n]);
}

/* Mehrotra's start moves all gaps and all multipliers up by amounts that suit the most negative ones. */
static bool start(convex *job)
{
    nm_barrier *it = &job->barrier;
    nm_nlp_work *work = job->work;
    double squares[2] = {0}, worst[2] = {0};
    /* An earlier solution is on its bounds, which is the worst place to start from. */
    if (job->quadratic && work->monitor->options->warm) {
        nm_fill(work->n, 0, work->trial.x);
        nm_project(work->box, work->trial.x);
        if (!nm_nlp_evaluate(work, &work->trial) || !nm_nlp_accept(work))
            return false;
    }
    if (!solve_least_squares(job))
        return false;
    for (const nm_bound *bound = it->bounds; bound < it->bounds + it->bound_count; bound++) {
        const nm_index i = bound->variable;
        const double outside = -bound->sign * (it->v[i] - bound->value), push = push_on(job, bound);
        const double moved = i < work->n ? it->v[i] - work->now.x[i] : it->step[i];
        worst[0] = nm_max(outside, worst[0]);
        worst[1] = nm_max(isfinite(it->lower[i]) && isfinite(it->upper[i]) ? 0 : -push, worst[1]);
        squares[0] += moved * moved;
        squares[1] += push * push;
    }
    const double gap = nm_max(nm_max(worst[0], sqrt(squares[0] / it->bound_count)), 0.1);
    const double multiplier = nm_max(nm_max(worst[1], sqrt(squares[1] / it->bound_count)), 1e-4);
    job->far = FAR_GAP * gap;
    for (nm_index i = 0; i < it->size; i++) {
        const double margin = nm_min(gap, 0.25 * (it->upper[i] - it->lower[i]));
        it->v[i] = nm_clamp(it->v[i], it->lower[i] + margin, it->upper[i] - margin);
    }
    for (nm_bound *bound = it->bounds; bound < it->bounds + it->bound_count; bound++) {
        const double own = nm_gap(bound, it->v);
        bound->multiplier = (nm_max(push_on(job, bound), 0) + multiplier) * nm_min(job->far / own, 1);
    }
    nm_copy(work->n, it->v, work->trial.x);
    return nm_nlp_evaluate(work, &work->trial) && nm_nlp_accept(work);
}

static bool is_finished(convex *job, double mu)
{
    nm_nlp_work *work = job->work;
    const double allowed =
        0.1 * work->judge.tolerance * nm_max(fabs(work->now.f), work->weight / nm_max(work->units.objective, 1));
    if (work->infeasibility > work->judge.tolerance ||
        (mu * job->barrier.bound_count + 0.1 * job->residual_worth > allowed && mu > 1e-16) ||
        work->error > 1e3 * work->judge.tolerance)
        return false;
    const nm_accuracy found = nm_nlp_judge(work);
    return nm_max(found.error, found.written) <= work->judge.tolerance;
}

/* Whether one of the things that Newton's steps cut has fallen: the products, and the residuals of the rows and of the
 * slopes. */
static bool has_gained(convex *job, double mu)
{
    const nm_barrier *it = &job->barrier;
    const nm_nlp_work *work = job->work;
    double *rest = work->spare[0], violation = 0;
    for (nm_index i = 0; i < it->size; i++)
        rest[i] = it->lower[i] == it->upper[i] ? 0 : i < work->n ? job->lagrangian[i] : -job->y[i - work->n];
    for (const nm_bound *bound = it->bounds; bound < it->bounds + it->bound_count; bound++)
        rest[bound->variable] -= bound->sign * bound->multiplier;
    job->residual_worth = 0;
    for (nm_index i = 0; i < it->size; i++) {
        const double miss = i < work->n ? 0 : fabs(work->now.g[i - work->n] - it->v[i]);
        violation = nm_max(miss, violation);
        job->residual_worth += i < work->n ? fabs(rest[i] * it->v[i]) : miss * fabs(job->y[i - work->n]);
    }

    const double parts[] = {mu, violation, nm_largest(it->size, rest)};
    bool gained = false;
    for (int k = 0; k < 3; k++) {
        gained |= parts[k] < 0.8 * job->records[k] && job->records[k] > 1e-12;
        job->records[k] = parts[k] < 0.8 * job->records[k] ? parts[k] : job->records[k];
    }
    return gained;
}

static nm_outcome iterate(convex *job)
{
    nm_barrier *it = &job->barrier;
    nm_nlp_work *work = job->work;
    double least_mu = INFINITY, length = NAN;
    work->held.error = INFINITY;
    for (int k = 0, idle = 0;
         k < MOST_ITERATIONS && idle < (work->held.error < 1e3 * work->judge.tolerance ? FINAL_PATIENCE : PATIENCE);
         k++, idle++) {
        const double mu = mean_product(job, 0, 0);
        find_lagrangian(job);
        nm_copy(work->m, job->y, work->y);
        nm_barrier_tie_multipliers(it);
        nm_nlp_assess(work);
        if (k)
            nm_nlp_log(work, "crash", length, "interior");
        const bool gained = has_gained(job, mu);
        if (is_finished(job, mu))
            return NM_SOLVED;

        idle = gained || work->error < 0.9 * work->held.error ? 0 : idle;

        least_mu = nm_min(mu, least_mu);
        if (work->error < work->held.error)
            nm_nlp_save(work, &work->held);

        if (!(mu < 1e12 * least_mu) || nm_largest(work->n, work->now.x) > NM_FAR_AWAY ||
            !nm_may_iterate(work->monitor, true))
            break;
        if (!job->quadratic)
            nm_nlp_curve(work, 1, NULL);
        if (!find_direction(job, mu) || (length = take_step(job, mu)) == 0)
            break;
    }

    if (work->held.error < work->error)
        nm_nlp_start(work, work->held.x, work->held.y, NM_IN_SAME_UNITS);
    return NM_STALLED;
}

static bool has_positive_diagonal(const nm_csc *hessian, bool *diagonal)
{
    *diagonal = true;
    for (nm_index j = 0; j < hessian->columns; j++) {
        const double own = hessian->value[hessian->start[j]];
        for (nm_index k = hessian->start[j] + 1; k < hessian->start[j + 1]; k++) {
            const double entry = hessian->value[k];
            *diagonal &= entry == 0;
            if (entry * entry > (1 + 1e-9) * own * hessian->value[hessian->start[hessian->index[k]]])
                return false;
        }
        if (own < 0)
            return false;
    }
    return true;
}

/* The objective must be a sum of convex functions of one variable each, or a convex quadratic. */
static bool suits(convex *job)
{
    nm_nlp_work *work = job->work;
    const nm_csc *hessian = &work->hessian;
    const nm_outline *outline = &work->units.outline;
    bool separable;
    if (!outline->linear_rows || !job->barrier.bound_count)
        return false;
    nm_nlp_curve(work, 1, NULL);
    job->quadratic = outline->quadratic;
    job->linear = job->quadratic && nm_largest(nm_csc_count(hessian), hessian->value) == 0;
    return has_positive_diagonal(hessian, &separable) &&
           (separable ||
            (job->quadratic &&
             (!work->m || nm_succeeded(work->monitor,
                                       nm_test_semidefinite(&work->hessian, 1e-10, nm_supervisor_of(work->monitor))))));
}

nm_outcome nm_nlp_crash_convex(nm_nlp_work *work, bool *suited)
{
    convex job = {.work = work, .records = {INFINITY, INFINITY, INFINITY}};
    const bool opened = nm_barrier_open(&job.barrier, work, 0);
    nm_arena *arena = &job.barrier.arena;
    nm_outcome outcome = NM_STALLED;
    job.y = nm_new_doubles(arena, work->m);
    job.lagrangian = nm_new_doubles(arena, work->n);
    job.change = nm_new_doubles(arena, job.barrier.bound_count);
    job.kept = nm_new_doubles(arena, job.barrier.bound_count);
    *suited = nm_succeeded(work->monitor, opened && !arena->failed ? NM_OK : NM_NO_MEMORY) && suits(&job);
    if (*suited && start(&job))
        outcome = iterate(&job);
    nm_arena_free(arena);
    work->inside = *suited;
    work->curves_up = *suited;
    return outcome == NM_SOLVED ? outcome : nm_ending(work->monitor, outcome);
}
