/* sparse/factor/dissection.h: nested dissection by METIS. */
#ifndef NM_SPARSE_FACTOR_DISSECTION_H
#define NM_SPARSE_FACTOR_DISSECTION_H

#include "sparse/csc.h"

#define NM_DISSECTION_COST 6e4 /* per entry of the matrix, in operations of a factorization */

/* Gives the order of elimination for the pattern of A + A'. False if that fails, as it does without memory. */
bool nm_dissect(const nm_csc *pattern, nm_index *order);

#endif
