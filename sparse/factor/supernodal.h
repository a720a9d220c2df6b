/* sparse/factor/supernodal.h: left-looking L D L' on CHOLMOD's ordering and supernodes.
 *
 * It serves the two cases that CHOLMOD's own supernodal code cannot: pivots that are changed once
 * their column is known, and pivots of either sign. */
#ifndef NM_SPARSE_FACTOR_SUPERNODAL_H
#define NM_SPARSE_FACTOR_SUPERNODAL_H

#include "sparse/csc.h"

#include <cholmod.h>

typedef struct nm_supernodal nm_supernodal;

/* Each pivot d becomes max(|d|, largest_below^2 / bound, floor), by Gill, Murray and Wright. */
typedef struct {
    double bound, floor;
    double *added; /* out: what was added to each diagonal entry of the matrix */
} nm_modification;

/* `analysis` is a supernodal one of the lower triangle `pattern`, and is borrowed until the end. */
nm_supernodal *nm_supernodal_create(const cholmod_factor *analysis, const nm_csc *pattern);
void nm_supernodal_free(nm_supernodal *factor); /* accepts NULL */

/* NM_SINGULAR unless exactly `negative` pivots are negative and none is zero. `modification` may be NULL. */
nm_status nm_supernodal_factor(nm_supernodal *factor, const double *values, const nm_modification *modification,
                               nm_index negative);
void nm_supernodal_solve(nm_supernodal *factor, double *b);

/* For a matrix that is known to be quasi-definite, with its first `positive` pivots positive and the rest negative. A
 * pivot that rounding has left too small, or with the wrong sign, is replaced. */
nm_status nm_supernodal_factor_known(nm_supernodal *factor, const double *values, nm_index positive);

#endif
