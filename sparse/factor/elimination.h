/* sparse/factor/elimination.h: the arithmetic of a factorization by panels.
 *
 * Threads take whole subtrees first. Then they take the panels of the top in turn, and each waits only for the sources
 * that it has not got yet. Every panel gets its updates in the same order as on one thread. */
#ifndef NM_SPARSE_FACTOR_ELIMINATION_H
#define NM_SPARSE_FACTOR_ELIMINATION_H

#include "sparse/factor/static_lu.h"

/* The factors have their memory. False if the rule or the supervisor refuses. */
bool nm_eliminate(const nm_static_lu *lu, const double *values, const nm_pivot_rule *rule);

#endif
