/* sparse/factor/static_lu.h: supernodal L U, or L D L', with the pivots fixed in advance.
 *
 * The fill is that of the ordering, whatever the values. A pivot that is too small is raised, so the factors may be
 * those of a nearby matrix, and solutions need refining. */
#ifndef NM_SPARSE_FACTOR_STATIC_LU_H
#define NM_SPARSE_FACTOR_STATIC_LU_H

#include "sparse/factor/panels.h"
#include "sparse/factor/supervisor.h"

/* All zeros but `plan` and `supervisor` is a new one. Its memory is taken at the first factorization. */
typedef struct {
    const nm_panels *plan;
    nm_supervisor supervisor;
    nm_arena arena;
    bool symmetric;   /* the latest factors */
    double *sides[2]; /* the columns of L, with the pivots on its diagonal; the rows of U, as columns */
    double *product, *scaled, *x, *part;
    nm_index *local, *places;
    double unchecked; /* operations since the supervisor was asked */
} nm_static_lu;

void nm_static_lu_close(nm_static_lu *lu); /* leaves it as new */

/* `values` go with the plan's pattern; if they are `symmetric`, the work and the memory are halved. A pivot smaller
 * than its row's entry of `least` in magnitude becomes that entry. */
nm_status nm_static_lu_factor(nm_static_lu *lu, const double *values, const double *least, bool symmetric);

/* Overwrites b with the solution. */
void nm_static_lu_solve(const nm_static_lu *lu, double *b);

#endif
