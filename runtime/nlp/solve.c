/* runtime/nlp/solve.c: the order in which the solver for programs tries its means. */
#include "runtime/nlp/work.h"

#include <limits.h>

enum {
    SMALLEST_FOR_CRASH = 100, /* variables and rows; below this, pivots are cheaper than a barrier */
    SMALLEST_FOR_MULTIGRID = 2000,
    LONGEST_SEARCH = 20000,  /* iterations, before another way is tried */
    FINISHING_EFFORT = 1000, /* that the path search gets after a crash, however large the problem */
    SADDLES = 20,
    RANDOM_RESTARTS = 6
};

typedef struct {
    nm_nlp_work work;
    const double *x, *y; /* the start */
    nm_answer held;      /* scratch for a restart */
    nm_answer solution;
    bool may_crash, large;
} solver;

static nm_outcome confirmed(nm_nlp_work *work, nm_outcome outcome)
{
    if (outcome == NM_STALLED && nm_nlp_is_acceptable(work))
        outcome = NM_SOLVED;
    return outcome == NM_SOLVED ? nm_nlp_confirm(work) : outcome;
}

/* Starts again where it is, with a scaling that suits the place. */
static bool rescale(solver *it)
{
    nm_nlp_save(&it->work, &it->held);
    return nm_nlp_start(&it->work, it->held.x, it->held.y, true);
}

/* After a barrier method: puts on its bound each variable that presses on a near one, and clears the
 * multipliers of rows that do not, which gives the path search its basis. */
static bool settle_on_bounds(solver *it)
{
    nm_nlp_work *work = &it->work;
    nm_nlp_save(work, &it->held);
    for (nm_index j = 0; j < work->n; j++) {
        const double push = work->lagrangian[j], bound = push > 0 ? work->box.lower[j] : work->box.upper[j];
        if (fabs(work->now.x[j] - bound) < nm_min(fabs(push), 1e-4))
            it->held.x[j] = bound;
    }
    for (nm_index i = 0; i < work->m; i++) {
        const double y = work->y[i],
                     slack = y > 0 ? work->row_upper[i] - work->now.g[i] : work->now.g[i] - work->row_lower[i];
        if (work->row_lower[i] != work->row_upper[i] && slack > fabs(y))
            it->held.y[i] = 0;
    }
    return nm_nlp_start(work, it->held.x, it->held.y, true);
}

static nm_outcome by_path(solver *it, long iterations, long effort)
{
    nm_nlp_work *work = &it->work;
    nm_outcome outcome = nm_nlp_search(work, iterations, effort);
    if (outcome == NM_STALLED && !nm_nlp_is_acceptable(work) && rescale(it))
        outcome = nm_nlp_search(work, iterations / 4, effort / 4);
    return confirmed(work, outcome);
}

static nm_outcome by_crash(solver *it, double barrier, bool may_adapt)
{
    nm_nlp_work *work = &it->work;
    const nm_outcome outcome = confirmed(work, nm_nlp_crash(work, barrier, may_adapt));
    if (outcome != NM_STALLED || !settle_on_bounds(it))
        return outcome;
    return by_path(it, 200, FINISHING_EFFORT + 10000000L / (1 + work->n + work->m));
}

/* Attempt 0 is the plain one. The next two change the method, and the others the starting point. */
static nm_outcome attempt(solver *it, int number, uint64_t *seed)
{
    nm_nlp_work *work = &it->work;
    const bool warm = number == 0 && work->monitor->options->warm;
    nm_copy(work->n, it->x, it->held.x);
    nm_project(work->box, it->held.x);
    if (number > 2 || (number > 1 && !it->may_crash))
        nm_scatter(work->box, it->held.x, number < 5 ? 0.1 : pow(3, number - 5), seed, it->held.x);
    if (!nm_nlp_start(work, it->held.x, number ? NULL : it->y, number != (it->may_crash ? 2 : 1)))
        return NM_EVALUATION_ERROR;
    nm_nlp_log(work, number ? "restart" : "start", NAN, "");
    if (number == 0 && nm_nlp_is_solved(work))
        return confirmed(work, NM_SOLVED);
    if (work->monitor->options->max_iterations == 0)
        nm_halt(work->monitor, NM_ITERATION_LIMIT);
    if (it->may_crash && number == 0 && work->m == 0 && work->n >= SMALLEST_FOR_MULTIGRID) {
        const nm_outcome outcome = confirmed(work, nm_nlp_crash_projected(work, warm));
        if (outcome != NM_STALLED)
            return outcome;
    }
    if (it->may_crash && warm && !work->monitor->halted) {
        if (nm_nlp_resume(work) && confirmed(work, NM_SOLVED) == NM_SOLVED)
            return NM_SOLVED;
        if (!nm_nlp_start(work, it->x, it->y, true))
            return NM_EVALUATION_ERROR;
    }
    if (it->may_crash && !work->monitor->halted && (it->large ? number != 1 || work->n + work->m > 5000 : number % 2))
        return by_crash(it, number == 1 && it->large ? 10 : 0.1, number == 0);
    return by_path(it, number ? 300 : LONGEST_SEARCH, LONG_MAX);
}

static nm_outcome find_stationary_point(solver *it)
{
    uint64_t seed = 1;
    const nm_outcome first = attempt(it, 0, &seed);
    nm_outcome outcome = first;
    const int attempts = first == NM_EVALUATION_ERROR     ? 0
                         : first == NM_UNBOUNDED          ? 2
                         : it->work.n + it->work.m < 1000 ? 3 + RANDOM_RESTARTS
                                                          : 4;
    for (int number = 1; number < attempts && outcome != NM_SOLVED && !it->work.monitor->halted; number++)
        outcome = attempt(it, number, &seed);
    const bool feasible = it->work.best.infeasibility <= it->work.monitor->options->tolerance;
    return outcome == NM_SOLVED ? outcome
                                : nm_ending(it->work.monitor, first == NM_INFEASIBLE && feasible ? NM_STALLED : first);
}

/* A saddle is given up only for something better: a lower solution, or proof that there is no bottom. */
static nm_outcome leave_saddles(solver *it)
{
    nm_nlp_work *work = &it->work;
    for (int k = 0; k < SADDLES && work->monitor->options->max_iterations > 0 && nm_nlp_leave_saddle(work); k++) {
        nm_nlp_log(work, "saddle", NAN, "negative curvature");
        const nm_outcome outcome =
            it->may_crash && it->large ? by_crash(it, 1e-4, false) : by_path(it, LONGEST_SEARCH, LONG_MAX);
        if (outcome == NM_UNBOUNDED || work->monitor->halted)
            return nm_ending(work->monitor, outcome);
        if (outcome != NM_SOLVED || work->now.f / work->weight >= it->solution.objective)
            break;
        nm_nlp_save(work, &it->solution);
    }
    return NM_SOLVED;
}

static nm_outcome solve(solver *it)
{
    nm_nlp_work *work = &it->work;
    const bool published = work->monitor->options->method >= NM_METHOD_PAPER;
    if (published && !nm_nlp_start(work, it->x, it->y, false))
        return NM_EVALUATION_ERROR;
    nm_outcome outcome = published ? nm_nlp_as_published(work) : find_stationary_point(it);
    if (outcome == NM_SOLVED && published)
        outcome = confirmed(work, outcome);
    if (outcome != NM_SOLVED)
        return outcome;
    nm_nlp_save(work, &it->solution);
    return published ? outcome : leave_saddles(it);
}

nm_result nm_solve_program(const nm_program *program, const nm_options *options, double *x, double *y)
{
    const nm_index n = program->variables, m = program->rows;
    nm_monitor monitor = nm_monitor_start(options);
    solver it = {.x = x, .y = y, .may_crash = options->method == NM_METHOD_AUTO, .large = n + m >= SMALLEST_FOR_CRASH};
    nm_outcome outcome = NM_OUT_OF_MEMORY;
    const bool opened = nm_nlp_work_open(&it.work, program, &monitor);
    nm_arena *arena = &it.work.arena;
    it.held = (nm_answer){.x = nm_new_doubles(arena, n), .y = nm_new_doubles(arena, m)};
    it.solution = (nm_answer){.x = nm_new_doubles(arena, n), .y = nm_new_doubles(arena, m)};
    if (opened && !arena->failed) {
        nm_project(it.work.box, x);
        nm_copy(n, x, it.work.best.x);
        outcome = solve(&it);
        const nm_answer *answer = outcome == NM_SOLVED ? &it.solution : &it.work.best;
        nm_copy(n, answer->x, x);
        nm_copy(m, answer->y, y);
        monitor.result.residual = answer->error;
    }
    nm_nlp_work_close(&it.work);
    monitor.result.outcome = outcome;
    return monitor.result;
}
