/* sparse/factor/dissection.h: the guard that a call of METIS needs.
 *
 * METIS takes SIGTERM for a report of its own failure, and swallows it. So the signal waits until METIS is done. It
 * also puts the handler back without its flags. */
#ifndef NM_SPARSE_FACTOR_DISSECTION_H
#define NM_SPARSE_FACTOR_DISSECTION_H

#include <signal.h>
#include <stddef.h>

typedef struct {
    struct sigaction action;
    sigset_t mask;
} nm_dissection_guard;

static inline void nm_before_dissection(nm_dissection_guard *guard)
{
    sigset_t term;
    sigemptyset(&term);
    sigaddset(&term, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &term, &guard->mask);
    sigaction(SIGTERM, NULL, &guard->action);
}

static inline void nm_after_dissection(const nm_dissection_guard *guard)
{
    sigaction(SIGTERM, &guard->action, NULL);
    pthread_sigmask(SIG_SETMASK, &guard->mask, NULL);
}

#endif
