/* sparse/factor/basis.h: a factored basis that is updated at each pivot.
 *
 * The basis B takes n columns from [M I r], numbered 0..n-1, n..2n-1 and 2n. Unit columns need no
 * factoring, so only the rest of B, less their rows, goes to the LU. A pivot appends one elementary
 * matrix to the product form of the inverse. */
#ifndef NM_SPARSE_FACTOR_BASIS_H
#define NM_SPARSE_FACTOR_BASIS_H

#include "sparse/csc.h"
#include "sparse/factor/factor_cache.h"
#include "sparse/factor/supervisor.h"
#include "sparse/scattered.h"

typedef struct nm_basis nm_basis;

/* `matrix` (square) and `r` are borrowed until nm_basis_free. After a change of their values the
 * basis must be factored again. The cache may be NULL. Returns NULL without memory. */
nm_basis *nm_basis_create(const nm_csc *matrix, const double *r, nm_factor_cache *cache);
void nm_basis_free(nm_basis *basis); /* accepts NULL */
void nm_basis_supervise(nm_basis *basis, nm_supervisor supervisor);

/* columns[p] is the column at position p. The unit column of row i must be at position i. */
nm_status nm_basis_factor(nm_basis *basis, const nm_index *columns);
double nm_basis_pivot_ratio(const nm_basis *basis); /* the smallest of those pivots over the largest */

/* Overwrites b with the solution of B x = b, by position. */
void nm_basis_solve(nm_basis *basis, double *b);

/* b += factor * column */
void nm_basis_add_column(const nm_basis *basis, nm_index column, double factor, double *b);

/* Replaces the column at `position` by the one whose solve gave `solved`. Returns false, with the
 * basis unchanged, when factoring afresh is cheaper or safer. It allocates nothing. */
bool nm_basis_replace(nm_basis *basis, nm_index position, const double *solved);

/* The solve for a column of M or I, and the replacement by it, at a cost that follows its nonzeros. */
nm_status nm_basis_solve_column(nm_basis *basis, nm_index column, nm_scattered *solved);
bool nm_basis_replace_scattered(nm_basis *basis, nm_index position, const nm_scattered *solved);

#endif
