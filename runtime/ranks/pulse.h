/* runtime/ranks/pulse.h: notices a rank that has stopped answering, for which MUMPS would wait for ever.
 *
 * A thread on each rank sends beats to rank 0, which beats for rank 1 in turn. After NM_LONGEST_SILENCE it ends the
 * job. */
#ifndef NM_RUNTIME_RANKS_PULSE_H
#define NM_RUNTIME_RANKS_PULSE_H

#include "runtime/ranks/transport.h"
#include <mpi.h>
#include <pthread.h>
#include <stdatomic.h>

/* All zeros is one that has not started. */
typedef struct {
    const nm_ranks *ranks;
    MPI_Comm line;
    pthread_t thread;
    double *silences; /* by rank; negative for one that is not watched, or has taken its leave */
    bool running;
    atomic_bool ending;
} nm_pulse;

/* All ranks call these together. Without an MPI that allows threads, only the launcher can notice. */
void nm_pulse_start(nm_pulse *pulse, const nm_ranks *ranks);
void nm_pulse_stop(nm_pulse *pulse);

#endif
