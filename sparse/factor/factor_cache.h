/* sparse/factor/factor_cache.h: where factorizations wait between solves, so that a pattern that comes again is not
 * analysed again.
 *
 * Factors that are made with a cache have the same bits as those made without. */
#ifndef NM_SPARSE_FACTOR_FACTOR_CACHE_H
#define NM_SPARSE_FACTOR_FACTOR_CACHE_H

#include <stdbool.h>

/* All zeros is an empty one. One thread uses it at a time. */
typedef struct nm_factor_cache {
    struct nm_lu *lu;
    struct nm_cholesky *cholesky;
    struct nm_panels *panels;
    bool reentrant; /* order without METIS, which has global state and sets signal handlers */
} nm_factor_cache;

void nm_factor_cache_clear(nm_factor_cache *cache);

#endif
