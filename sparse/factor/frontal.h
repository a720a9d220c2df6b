/* sparse/factor/frontal.h: multifrontal L D L' with threshold pivoting, after Duff and Reid, on CHOLMOD's supernodes.
 *
 * D has blocks of size 1 and 2, and a column with no stable pivot waits for a later front. So the inertia is right
 * for any symmetric matrix. The fronts are not blocked for the cache, so this suits factors that are very sparse. */
#ifndef NM_SPARSE_FACTOR_FRONTAL_H
#define NM_SPARSE_FACTOR_FRONTAL_H

#include "sparse/csc.h"
#include "sparse/factor/supervisor.h"

#include <cholmod.h>

typedef struct nm_frontal nm_frontal;

/* `analysis` is a postordered supernodal one of the lower triangle `pattern`. Both are borrowed until the end. */
nm_frontal *nm_frontal_create(const cholmod_factor *analysis, const nm_csc *pattern);
void nm_frontal_free(nm_frontal *factor); /* accepts NULL */

/* Counts the negative eigenvalues. NM_SINGULAR means that one is zero to rounding, that the work or the
 * memory would be many times that of the analysis, or that the supervisor has stopped it. */
nm_status nm_frontal_factor(nm_frontal *factor, const double *values, nm_supervisor supervisor, nm_index *negative);
void nm_frontal_solve(nm_frontal *factor, double *b);

/* Whether the last factorization was given up for its work or memory. False for NULL. */
bool nm_frontal_is_costly(const nm_frontal *factor);

#endif
