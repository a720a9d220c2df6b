/* runtime/active_set.h: one step toward the solution of a linear problem over a box, with a guess at
 * all of its active bounds at once. */
#ifndef NM_RUNTIME_ACTIVE_SET_H
#define NM_RUNTIME_ACTIVE_SET_H

#include "runtime/box.h"
#include "runtime/monitor.h"

typedef struct nm_active_set nm_active_set;

/* The matrix has every diagonal entry. It is borrowed, and its values may change between steps. */
nm_active_set *nm_active_set_create(const nm_csc *matrix, nm_box box, nm_monitor *monitor);
void nm_active_set_free(nm_active_set *solver); /* accepts NULL */

/* For the function f + M (target - z): guesses which variables end on a bound, puts them there in
 * `target`, and solves for the others, which may leave the box. A residual below `accuracy` is enough. */
nm_status nm_active_set_step(nm_active_set *solver, const double *z, const double *f, double accuracy, double *target);

/* Whether the latest matrix had a positive diagonal that dominates its rows. */
bool nm_active_set_is_dominant(const nm_active_set *solver);

#endif
