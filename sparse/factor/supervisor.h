/* sparse/factor/supervisor.h: how a long factorization keeps to its caller's limits, and what help it has. */
#ifndef NM_SPARSE_FACTOR_SUPERVISOR_H
#define NM_SPARSE_FACTOR_SUPERVISOR_H

#include "sparse/team.h"

/* All zeros allows everything. A factorization that is refused returns NM_SINGULAR. */
typedef struct {
    void *self;
    bool (*allows)(void *self, double operations); /* that are still to do; 0 if that is not known */
    double *bytes_needed;                          /* out, after NM_NO_MEMORY; may be NULL */
    long *factorizations;                          /* a count to add to; may be NULL */
    nm_team *team;
    const struct nm_remote *remote; /* or NULL */
} nm_supervisor;

static inline bool nm_is_allowed(const nm_supervisor *supervisor, double operations)
{
    return !supervisor->allows || supervisor->allows(supervisor->self, operations);
}

static inline void nm_report_need(const nm_supervisor *supervisor, double bytes)
{
    if (supervisor->bytes_needed)
        *supervisor->bytes_needed = bytes;
}

static inline void nm_count_factorization(const nm_supervisor *supervisor)
{
    if (supervisor->factorizations)
        ++*supervisor->factorizations;
}

#endif
