/* sparse/solve/aggregate.h: groups strongly coupled unknowns, for the next level of a multigrid. */
#ifndef NM_SPARSE_SOLVE_AGGREGATE_H
#define NM_SPARSE_SOLVE_AGGREGATE_H

#include "sparse/csc.h"

/* Gives each unknown the number of its group of about four, or -1 if its diagonal is so dominant that
 * it needs none. `rows` is the matrix's transpose. Returns the number of groups. */
nm_index nm_aggregate(const nm_csc *rows, nm_index *group);

/* Builds in `arena` the pattern that sums the entries by groups. Returns each entry's place in it, or -1
 * for one in no group; or NULL with arena->failed set. */
nm_index *nm_aggregate_pattern(const nm_csc *rows, const nm_index *group, nm_index groups, nm_arena *arena,
                               nm_csc *coarse);

#endif
