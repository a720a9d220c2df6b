#include "runtime/path/monitor.h"

#include "sparse/factor/remote.h"

#include <math.h>
#include <time.h>

#define OPERATIONS_A_SECOND 4e10
#define LONGEST_SILENCE 2.0 /* seconds */

nm_options nm_default_options(void)
{
    return (nm_options){
        .method = NM_METHOD_AUTO, .memory = 4, .tolerance = 1e-6, .max_iterations = 100000, .time_limit = INFINITY};
}

const char *nm_outcome_name(nm_outcome outcome)
{
    static const char *const names[] = {"solved",     "infeasible",       "unbounded",
                                        "stalled",    "evaluation_error", "iteration_limit",
                                        "time_limit", "interrupted",      "out_of_memory"};
    return names[outcome];
}

double nm_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

nm_monitor nm_monitor_start(const nm_options *options)
{
    const double now = nm_seconds();
    return (nm_monitor){
        .options = options, .result = {.outcome = NM_STALLED, .residual = INFINITY}, .started = now, .last_line = now};
}

void nm_halt(nm_monitor *monitor, nm_outcome outcome)
{
    if (!monitor->halted)
        monitor->result.outcome = outcome;
    monitor->halted = true;
}

bool nm_must_stop(nm_monitor *monitor)
{
    const nm_options *options = monitor->options;
    const nm_progress *latest = &monitor->latest;
    if (options->cancelled && options->cancelled(options->observer))
        nm_halt(monitor, NM_INTERRUPTED);
    if (!options->log && options->time_limit == INFINITY)
        return monitor->halted;
    const double now = nm_seconds();
    if (now - monitor->started >= options->time_limit)
        nm_halt(monitor, NM_TIME_LIMIT);
    if (latest->phase && now - monitor->last_line > LONGEST_SILENCE)
        nm_log(monitor, latest->phase, latest->residual, latest->objective, NAN, "working");
    return monitor->halted;
}

bool nm_has_time_for(nm_monitor *monitor, double operations)
{
    const nm_options *options = monitor->options;
    const double limit = options->time_limit, cores = fmax(nm_team_shares(options->team, INFINITY),
                                                           options->remote ? options->remote->processes : 1);
    if (limit < INFINITY && nm_seconds() - monitor->started + operations / (cores * OPERATIONS_A_SECOND) > limit)
        nm_halt(monitor, NM_TIME_LIMIT);
    return !nm_must_stop(monitor);
}

bool nm_may_iterate(nm_monitor *monitor, bool crash)
{
    long *count = crash ? &monitor->result.crash_iterations : &monitor->result.iterations;
    if (*count >= monitor->options->max_iterations)
        nm_halt(monitor, NM_ITERATION_LIMIT);
    if (nm_must_stop(monitor))
        return false;
    ++*count;
    return true;
}

bool nm_succeeded(nm_monitor *monitor, nm_status status)
{
    if (status == NM_NO_MEMORY)
        nm_halt(monitor, NM_OUT_OF_MEMORY);
    return status == NM_OK;
}

void nm_log(nm_monitor *monitor, const char *phase, double residual, double objective, double step, const char *note)
{
    const nm_result *counts = &monitor->result;
    if (!monitor->options->log)
        return;
    monitor->latest = (nm_progress){
        phase, counts->iterations + counts->crash_iterations, counts->pivots, residual, objective, step, note};
    monitor->options->log(monitor->options->observer, &monitor->latest);
    monitor->last_line = nm_seconds();
}

static int span_of(const nm_memory *memory)
{
    return memory->length < 1 ? 1 : memory->length > NM_LONGEST_MEMORY ? NM_LONGEST_MEMORY : memory->length;
}

void nm_remember(nm_memory *memory, double merit)
{
    memory->values[memory->count++ % span_of(memory)] = merit;
}

double nm_reference(const nm_memory *memory)
{
    double largest = -INFINITY;
    for (int i = 0; i < memory->count && i < span_of(memory); i++)
        largest = fmax(largest, memory->values[i]);
    return largest;
}
