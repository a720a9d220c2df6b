/* sparse/factor/schedule.h: divides a plan's panels among threads.
 *
 * The small subtrees of the elimination tree depend on nothing outside themselves. They form runs of adjacent panels.
 * The panels above them are the top. */
#ifndef NM_SPARSE_FACTOR_SCHEDULE_H
#define NM_SPARSE_FACTOR_SCHEDULE_H

#include "sparse/factor/panels.h"

typedef struct {
    nm_index first, end;
    int share; /* the runs of each share are adjacent, and have about the same weight in all */
} nm_run;

typedef struct {
    int shares;
    nm_index run_count, top_count;
    nm_run *runs;
    nm_index *top; /* in order */
} nm_schedule;

/* A panel weighs as much as its operations in a factorization, or else as its entries. The arena tells of a failure. */
nm_schedule nm_schedule_new(const nm_panels *plan, const nm_team *team, bool by_operations, nm_arena *arena);

#endif
