/* sparse/solve/level.h: one level of a multigrid, and the passes over it.
 *
 * Each thread sweeps a range of the rows, and takes the other ranges' unknowns as they were before the sweep. A level
 * whose ranges would be much entangled is swept by one thread. */
#ifndef NM_SPARSE_SOLVE_LEVEL_H
#define NM_SPARSE_SOLVE_LEVEL_H

#include "sparse/csc.h"
#include "sparse/team.h"

typedef struct nm_level {
    nm_csc rows;
    const double *shift; /* or NULL */
    nm_index *diagonal;  /* places */
    double *inverse;     /* of the pivots of Gauss-Seidel; 0 for an unknown that is left out */
    double *b, *x, *tries[2], *image;

    struct nm_level *coarse; /* or NULL */
    nm_index *group, *place; /* toward that */

    nm_team *team;
    int shares;
    double *rough;                             /* the forward sweep's result, if there are several shares */
    nm_index first_group[NM_LARGEST_TEAM + 1]; /* that each share may add to */
    nm_index stray_count, *strays;             /* the rows whose group is another share's */
} nm_level;

/* Completes a level from its rows; and joins it to the next, once it has its groups. The arena tells of a failure. */
void nm_level_open(nm_level *it, nm_team *team, nm_arena *arena);
void nm_level_join(nm_level *it, nm_level *coarse, nm_arena *arena);

/* Finds the pivots, and the next level's matrix, which is the sum of this one's entries by groups. */
void nm_level_update(nm_level *it, bool alone);

/* y = A x. Its sums are y times each of the two vectors that is not NULL, and the first times `b` unless that is NULL.
 */
nm_share nm_level_multiply(const nm_level *it, const double *x, double *y, const double *const by[2], const double *b);

/* A forward sweep from zero, whose residual becomes the next level's b. */
void nm_level_descend(const nm_level *it, const double *b, double *x);

/* After that: adds the next level's x, and sweeps backward. */
void nm_level_ascend(const nm_level *it, const double *b, double *x);

#endif
