/* sparse/solve/multigrid.h: iterative solves for matrices like those of diffusion, whose factors fill in.
 *
 * It is aggregation multigrid with Notay's K-cycle. The aggregates are chosen once. Changing the values,
 * the diagonal or the set of unknowns after that costs one pass over the entries. */
#ifndef NM_SPARSE_SOLVE_MULTIGRID_H
#define NM_SPARSE_SOLVE_MULTIGRID_H

#include "sparse/csc.h"
#include "sparse/team.h"

typedef struct nm_multigrid nm_multigrid;

/* `rows` is the matrix's transpose, with every diagonal entry, and is borrowed until the end. Without
 * `coarsen` there is one level: symmetric Gauss-Seidel. NULL without memory. */
nm_multigrid *nm_multigrid_create(const nm_csc *rows, bool coarsen, nm_team *team);
void nm_multigrid_free(nm_multigrid *grid); /* accepts NULL */

/* The system becomes A + diag(shift). An unknown with an infinite shift is left out, and solves to 0.
 * `shift` is borrowed until the next update. */
nm_status nm_multigrid_update(nm_multigrid *grid, const double *shift);

/* y = A x */
void nm_multigrid_multiply(const nm_multigrid *grid, const double *x, double *y);

/* One cycle: x = roughly A^-1 b. */
void nm_multigrid_cycle(nm_multigrid *grid, const double *b, double *x);

/* Adds to x the best blend of two cycles on `residual`, which it updates. Returns false, with no change,
 * if the matrix shows itself not positive. */
bool nm_multigrid_improve(nm_multigrid *grid, double *residual, double *x);

#endif
