/* sparse/factor/dissection.h: nested dissection by METIS. */
#ifndef NM_SPARSE_FACTOR_DISSECTION_H
#define NM_SPARSE_FACTOR_DISSECTION_H

#include "sparse/csc.h"

/* Per entry of the matrix, in operations of a factorization. Neither ordering can be stopped half way. */
#define NM_DISSECTION_COST 9e4
#define NM_MINIMUM_DEGREE_COST 8e3

/* Gives the order of elimination for the pattern of A + A'. False if that fails, as it does without memory. */
bool nm_dissect(const nm_csc *pattern, nm_index *order);

#endif
