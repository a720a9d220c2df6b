/* runtime/scenarios/ranks.h: what rank 0 and the other processes say to each other.
 *
 * Rank 0 reads the files, solves the base case and writes the results. It sends another rank a request, with any new
 * rows for it. That rank replies as soon as a row is done, and otherwise after a tenth of a second, to show that it is
 * alive. The others speak only when rank 0 has asked, so no two ranks can wait for each other. */
#ifndef NM_RUNTIME_SCENARIOS_RANKS_H
#define NM_RUNTIME_SCENARIOS_RANKS_H

#include "runtime/ranks/transport.h"
#include "runtime/scenarios/pool.h"

typedef struct {
    int threads;
    bool interrupted; /* by a signal */
} nm_rank_state;

typedef struct {
    nm_rank_state state;
    char *bytes; /* the owner frees them */
    size_t length, taken;
} nm_reply;

/* On rank 0: gives the others the agenda; and lets them go, whether or not they have had one. */
void nm_ranks_assign(const nm_ranks *ranks, nm_context *context, nm_agenda *agenda);
void nm_ranks_dismiss(const nm_ranks *ranks);

/* On rank 0, in turn for any one rank. With `halt`, its pool is halted. */
void nm_ranks_ask(const nm_ranks *ranks, int rank, bool halt, const nm_ticket *tickets, int32_t count);
nm_reply nm_ranks_hear(const nm_ranks *ranks, int rank);
bool nm_reply_take(nm_reply *reply, nm_ticket *ticket); /* false when it has no more */

/* On the others: takes part in any factorizations until an agenda comes, and returns false if there will be none.
 * Then works until dismissed. */
bool nm_ranks_await(const nm_ranks *ranks, nm_context *context, nm_agenda *agenda);
void nm_ranks_serve(const nm_ranks *ranks, nm_context *context, const nm_agenda *agenda);

#endif
