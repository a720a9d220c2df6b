/* runtime/api/entries.h: a caller's matrices, bounds and points, checked and put in the solver's form. */
#ifndef NM_API_ENTRIES_H
#define NM_API_ENTRIES_H

#include "runtime/api/solver.h"

typedef enum {
    NM_SQUARE,     /* gains every diagonal entry */
    NM_LOWER,      /* the same, and has nothing above them */
    NM_TRANSPOSED, /* its rows become columns */
} nm_layout;

typedef struct {
    nm_csc pattern;
    nm_index count, *place; /* the caller's entries, and where each goes */
    double *values;         /* room for them */
} nm_entries;

/* Everything lives in the solver's arena. `what` names the matrix in a refusal. */
normap_status nm_entries_open(normap_solver *solver, const char *what, normap_pattern given, nm_index rows,
                              nm_index columns, nm_layout layout, nm_entries *entries);

/* The values for `pattern`, from those in the caller's order. */
void nm_entries_place(const nm_entries *entries, const double *given, double *values);

/* Copies bounds that may be NULL, unless no value lies between a pair. `what` is "variable" or "row". */
normap_status nm_take_bounds(normap_solver *solver, const char *what, nm_index count, const double *given_lower,
                             const double *given_upper, double *lower, double *upper);

/* Refuses an array that is NULL or holds a number that is not finite. */
normap_status nm_require_finite(normap_solver *solver, const char *what, nm_index count, const double *values);

#endif
