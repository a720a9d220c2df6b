/* runtime/mcp/solve.c: the order in which the complementarity solver tries its means. */
#include "runtime/mcp/work.h"
#include "runtime/ralph.h"

enum {
    SMALLEST_FOR_CRASH = 200, /* below this, pivots are cheaper than factorizations */
    ESCAPES = 4,
    RANDOM_RESTARTS = 12
};

static nm_outcome confirmed(nm_mcp_work *work, nm_outcome outcome)
{
    return outcome == NM_SOLVED ? nm_mcp_confirm(work) : outcome;
}

static nm_outcome search_and_escape(nm_mcp_work *work, nm_mcp_strategy strategy, int escapes)
{
    nm_outcome outcome = nm_mcp_search(work, strategy);
    for (strategy.proximal = 0; outcome == NM_STALLED && escapes-- > 0 && nm_mcp_escape(work);)
        outcome = nm_mcp_search(work, strategy);
    return confirmed(work, outcome == NM_SOLVED ? outcome : nm_ending(work->monitor, outcome));
}

/* Where active-set steps fail they leave a point no better to start from than the first. */
static void crash(nm_mcp_work *work, const double *start)
{
    if (!nm_mcp_is_solved(work) && !nm_mcp_crash_active(work) && !work->monitor->halted &&
        nm_mcp_start(work, start, true))
        nm_mcp_crash_interior(work);
}

/* Attempt 0 is the plain one. The others change the settings, then the starting point. */
static nm_outcome attempt(nm_mcp_work *work, const double *start, int number, uint64_t *seed)
{
    const nm_options *options = work->monitor->options;
    const bool may_crash = options->method == NM_METHOD_AUTO;
    nm_mcp_strategy strategy = {.memory = options->memory, .watchdog = options->memory > 1, .patience = 12};
    double *z = work->trial.z;
    nm_copy(work->n, start, z);
    if (number == 1)
        strategy = (nm_mcp_strategy){.memory = 1, .proximal = 1, .patience = 20};
    if (number == 3 || number == 4)
        nm_fill(work->n, number - 3, z);
    if (number > 4) {
        nm_project(work->box, z);
        if (number % 2)
            nm_fill(work->n, 0, z);
        nm_project(work->box, z);
        nm_scatter(work->box, z, pow(10, number % 3), seed, z);
    }
    if (!nm_mcp_start(work, z, number % 4 != 1))
        return nm_ending(work->monitor, NM_EVALUATION_ERROR);
    nm_mcp_log(work, number ? "restart" : "start", NAN, "");
    if (may_crash && (number == 2 || (number > 2 && work->n >= SMALLEST_FOR_CRASH)))
        nm_mcp_crash_interior(work);
    else if (may_crash && number == 0 && work->n >= SMALLEST_FOR_CRASH)
        crash(work, start);
    if (!may_crash && number == 2)
        strategy.memory = 20;
    return search_and_escape(work, strategy, number < 5 ? ESCAPES : 1);
}

static nm_outcome solve_by_attempts(nm_mcp_work *work, const double *start)
{
    uint64_t seed = 1;
    const nm_outcome first = attempt(work, start, 0, &seed);
    nm_outcome outcome = first;
    const int attempts = work->n < 10 * SMALLEST_FOR_CRASH ? 5 + RANDOM_RESTARTS : 4;
    for (int number = 1;
         outcome != NM_SOLVED && first != NM_EVALUATION_ERROR && !work->monitor->halted && number < attempts; number++)
        outcome = attempt(work, start, number, &seed);
    return outcome == NM_SOLVED ? outcome : nm_ending(work->monitor, first);
}

static void evaluate_and_count(void *self, const double *z, double *f, double *jacobian)
{
    nm_mcp_work *work = self;
    if (!work->monitor->result.evaluations || memcmp(z, work->anchor, (size_t)work->n * sizeof *z) != 0)
        work->monitor->result.evaluations++;
    nm_copy(work->n, z, work->anchor);
    work->problem->evaluate(work->problem->model, z, f, jacobian);
}

static nm_outcome solve_as_published(nm_mcp_work *work, const double *start)
{
    nm_mcp counted = *work->problem;
    counted.model = work;
    counted.evaluate = evaluate_and_count;
    nm_copy(work->n, start, work->now.z);
    const nm_outcome outcome = nm_ralph(&counted, work->monitor, work->now.z, work->previous);
    const long evaluations = work->monitor->result.evaluations;
    nm_project(work->box, work->now.z);
    nm_mcp_evaluate(work, &work->now);
    work->monitor->result.evaluations = evaluations;
    return confirmed(work, outcome);
}

nm_result nm_solve_mcp(const nm_mcp *problem, const nm_options *options, double *z)
{
    nm_monitor monitor = nm_monitor_start(options);
    nm_mcp_work work;
    nm_outcome outcome = NM_OUT_OF_MEMORY;
    if (nm_mcp_work_open(&work, problem, &monitor)) {
        nm_project(work.box, z);
        nm_copy(work.n, z, work.best);
        outcome = options->method >= NM_METHOD_PAPER ? solve_as_published(&work, z) : solve_by_attempts(&work, z);
        nm_copy(work.n, outcome == NM_SOLVED ? work.now.z : work.best, z);
        monitor.result.residual = outcome == NM_SOLVED ? work.now.residual : work.best_residual;
    }
    nm_mcp_work_close(&work);
    monitor.result.outcome = outcome;
    return monitor.result;
}
