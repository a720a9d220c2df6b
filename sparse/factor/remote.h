/* sparse/factor/remote.h: factors that are made and kept elsewhere: by other processes, or on disk. */
#ifndef NM_SPARSE_FACTOR_REMOTE_H
#define NM_SPARSE_FACTOR_REMOTE_H

#include "sparse/factor/static_lu.h"

typedef struct nm_remote {
    void *self;
    int processes;
    /* Whether to take factors that would need this much memory here. */
    bool (*takes)(void *self, const nm_panels *plan, double bytes);
    /* As nm_static_lu_factor, though it may pivot. *factors starts as NULL, and keeps its plan and its symmetry. */
    nm_status (*factor)(void *self, void **factors, const nm_static_lu *lu, const double *values,
                        const nm_pivot_rule *rule);
    void (*solve)(void *self, void *factors, double *b);
    void (*release)(void *self, void *factors);
} nm_remote;

#endif
