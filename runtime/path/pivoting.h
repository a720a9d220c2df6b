/* runtime/path/pivoting.h: the state of a path, shared by path.c, sparse_pivots.c and block_pivots.c. */
#ifndef NM_RUNTIME_PATH_PIVOTING_H
#define NM_RUNTIME_PATH_PIVOTING_H

#include "runtime/path/path.h"
#include "sparse/factor/basis.h"
#include "sparse/solve/shifted_lu.h"

#include <math.h>

enum { BELOW = -1, INSIDE = 0, ABOVE = 1, MARKS = 6, FACTORING_EFFORT = 20 };

/* Variables are 0..n-1, and n stands for t. The basis holds all of them but `entering`. Inside,
 * r has norm 1 and t is measured as `travelled`, from 0 to `length`. */
typedef struct nm_pivoting {
    nm_arena arena;
    nm_monitor *monitor;
    const nm_csc *matrix;
    const double *lower, *upper;
    nm_index n;
    nm_basis *basis;
    nm_shifted_lu *blocks;     /* made when block pivots first need it */
    nm_index *basic, *columns; /* by position */
    signed char *cell;
    nm_index entering;
    double sense; /* in which it moves */
    double *r, *x0, length, travelled;
    double *rate, t_rate; /* by position, and of t, per unit of the entering variable's move */
    double *work;

    /* Anti-cycling: x is thought of as x + epsilon * tilt, which leaves no ties. */
    double *tilt;
    uint64_t signature, saved_signature; /* of the cells, to catch a loop by Brent's method */

    double *marks[MARKS];
} pivoting;

static inline nm_index column_of(const pivoting *p, nm_index variable)
{
    return variable == p->n ? 2 * p->n : p->cell[variable] == INSIDE ? variable : p->n + variable;
}

/* The bound that x_i meets when it moves in the direction of `rate`, or an infinite one. */
static inline double next_bound(const pivoting *p, nm_index i, double rate)
{
    const int side = rate > 0 ? ABOVE : BELOW;
    if (p->cell[i] == side || p->lower[i] == p->upper[i])
        return rate * INFINITY;
    return (p->cell[i] == INSIDE) == (side == ABOVE) ? p->upper[i] : p->lower[i];
}

/* Factors the basis afresh, and removes the rounding that has built up in x. */
bool nm_path_refactor(nm_path *path);

/* Both of these advance a path on which t has not yet entered the basis, and leave it out. */

/* Goes on for as long as the pivots are local and t rises, at a cost that follows the entries that they touch. If
 * `ahead` is given, it stops as soon as block pivots look cheaper, and counts there the breakpoints that are in sight.
 * False if a basis is singular. */
bool nm_path_pivot_sparsely(nm_path *path, long most_effort, nm_index *ahead);

nm_path_event nm_path_pivot_in_blocks(nm_path *path, long most_effort);

#endif
