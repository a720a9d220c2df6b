#include "compiler/ampl/watch.h"

#include "runtime/monitor.h"

#include <dlfcn.h>
#include <math.h>
#include <signal.h>
#include <string.h>

static void stop_signals(sigset_t *set)
{
    sigemptyset(set);
    sigaddset(set, SIGINT);
    sigaddset(set, SIGTERM);
}

/* The signals are blocked while the solver runs, so one that came is still pending. Once it is taken, a second
 * one ends the process. */
static bool is_cancelled(void *observer)
{
    bool *cancelled = observer;
    sigset_t set;
    stop_signals(&set);
    if (!*cancelled && sigtimedwait(&set, NULL, &(struct timespec){0}) > 0) {
        *cancelled = true;
        pthread_sigmask(SIG_UNBLOCK, &set, NULL);
    }
    return *cancelled;
}

/* Modelling tools show standard output as the solver's log. */
static void print_line(void *observer, const nm_progress *line)
{
    (void)observer;
    (void)printf("%5ld  %-7s residual %8.2e  pivots %-7ld", line->iteration, line->phase, line->residual, line->pivots);
    if (!isnan(line->objective))
        (void)printf(" objective %-15.8e", line->objective);
    (void)printf(" %s\n", line->note);
    (void)fflush(stdout);
}

/* CHOLMOD's OpenMP regions cost more than they gain. */
static void keep_to_one_thread(void)
{
    void *process = dlopen(NULL, RTLD_LAZY), *symbol = process ? dlsym(process, "omp_set_max_active_levels") : NULL;
    void (*set_levels)(int);
    memcpy(&set_levels, &symbol, sizeof set_levels);
    if (set_levels)
        set_levels(0);
    if (process)
        dlclose(process);
}

void nm_solve_watched(nm_session *session, nm_options options, bool log)
{
    bool cancelled = false;
    sigset_t set, before;
    options.observer = &cancelled;
    options.cancelled = is_cancelled;
    options.log = log ? print_line : NULL;
    options.time_limit -= nm_seconds() - session->started;
    keep_to_one_thread();
    nm_session_say(session, "");
    stop_signals(&set);
    pthread_sigmask(SIG_BLOCK, &set, &before);
    nm_solution_solve(&session->solution, &options);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}
