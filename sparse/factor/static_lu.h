/* sparse/factor/static_lu.h: supernodal L U, or L D L', with the pivots fixed in advance.
 *
 * The fill is that of the ordering, whatever the values. A rule may change a pivot, so the factors may be those of a
 * nearby matrix. They have the same bits on any number of threads, and the solutions have on the same number. */
#ifndef NM_SPARSE_FACTOR_STATIC_LU_H
#define NM_SPARSE_FACTOR_STATIC_LU_H

#include "sparse/factor/schedule.h"
#include "sparse/factor/supervisor.h"

typedef struct {
    enum {
        NM_RAISED,      /* one that is smaller in magnitude than its row's entry of `least` becomes that entry */
        NM_COUNTED,     /* exactly `negative` must be negative, and none zero */
        NM_KNOWN_SIGNS, /* those of the last `negative` unknowns are made negative, and the others positive */
        NM_MODIFIED     /* d becomes max(|d|, largest_below^2 / bound, floor), by Gill, Murray and Wright */
    } kind;
    bool symmetric; /* which halves the work and the memory; the upper triangle may then be left out */
    const double *least;
    nm_index negative;
    double bound, floor;
    double *added; /* out, for NM_MODIFIED: what was added to each diagonal entry */
} nm_pivot_rule;

/* What one thread works in. */
typedef struct {
    double *product, *scaled, *x, *part;
    nm_index *local, *places;
} nm_panel_room;

/* All zeros but `plan` and `supervisor` is a new one. Its memory is taken at the first factorization. */
typedef struct {
    const nm_panels *plan;
    nm_supervisor supervisor;
    nm_arena arena;
    bool symmetric;   /* the latest factors */
    double *sides[2]; /* the columns of L, with the pivots on its diagonal; the rows of U, as columns */
    nm_schedule factoring, solving;
    nm_panel_room *rooms;        /* by share */
    _Atomic(bool) *taken, *done; /* by run, and by panel */
    void *elsewhere;             /* the factors, if the supervisor's remote has them */
} nm_static_lu;

void nm_static_lu_close(nm_static_lu *lu); /* leaves it as new */

/* `values` go with the plan's pattern. */
nm_status nm_static_lu_factor(nm_static_lu *lu, const double *values, const nm_pivot_rule *rule);

/* static_solve.c: overwrites b with the solution. */
void nm_static_lu_solve(const nm_static_lu *lu, double *b);

#endif
