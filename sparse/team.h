/* sparse/team.h: the threads that share one solve.
 *
 * A job is cut into shares by its size and the team's alone. Any member may do any share, the caller included, so the
 * bits do not depend on timing, or on whether the system gives the threads. They start with the first job that is worth
 * sharing. One thread uses a team at a time, and a share's task does not use it. NULL is a team of one. */
#ifndef NM_SPARSE_TEAM_H
#define NM_SPARSE_TEAM_H

#include "sparse/base.h"

enum { NM_LARGEST_TEAM = 64 };

typedef struct nm_team nm_team;

/* Share `number` of `count` has the items [from, to). Its results start at 0. */
typedef struct {
    int number, count;
    nm_index from, to;
    double sums[3], largest;
    unsigned flags;
} nm_share;

typedef void nm_share_task(void *self, nm_share *share);

nm_team *nm_team_create(int size); /* NULL for a size of 1, and without memory */
void nm_team_free(nm_team *team);

void nm_team_resize(nm_team *team, int size);

/* Ends the threads. They start again when they are needed. */
void nm_team_rest(nm_team *team);

/* How many shares a job is worth. Its work is counted in entries of a sparse product. */
int nm_team_shares(const nm_team *team, double work);

/* Runs the task on so many even shares of n items, and joins their results: sums in order, the largest, all flags.
 * Share 0 runs on the calling thread, and the others begin in order. An underflow in any of them is raised in the
 * caller. */
nm_share nm_team_run(nm_team *team, int shares, nm_index n, nm_share_task *task, void *self);

/* The same, on as many shares as the work is worth. */
static inline nm_share nm_team_split(nm_team *team, double work, nm_index n, nm_share_task *task, void *self)
{
    return nm_team_run(team, nm_team_shares(team, work), n, task, self);
}

static inline nm_index nm_share_start(nm_index n, int number, int count)
{
    return (nm_index)((int64_t)n * number / count);
}

/* One turn of a loop that waits for another member. `turn` counts from 0. */
void nm_team_pause(unsigned turn);

#endif
