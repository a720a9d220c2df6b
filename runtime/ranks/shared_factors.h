/* runtime/ranks/shared_factors.h: factorizations that the ranks of one solve share, by MUMPS.
 *
 * Rank 0 holds the model and runs the solver. For each call of MUMPS it sends the others an order, and they join in. */
#ifndef NM_RUNTIME_RANKS_SHARED_FACTORS_H
#define NM_RUNTIME_RANKS_SHARED_FACTORS_H

#include "runtime/ranks/transport.h"
#include "sparse/factor/remote.h"

enum { NM_FACTOR_ORDER = 'F' }; /* the first byte of such a message */

typedef struct nm_shared_factors {
    nm_remote remote; /* for rank 0 */
    bool quiet;       /* it does not tell where factors go */
    void (*obey)(struct nm_shared_factors *self, const char *order);
    void (*close)(struct nm_shared_factors *self); /* on every rank, after the last order */
} nm_shared_factors;

/* mumps.c is linked only if the linker is asked for nm_with_mumps. Otherwise a weak definition returns NULL. */
nm_shared_factors *nm_share_factors(const nm_ranks *ranks);
extern const int nm_with_mumps;

#endif
