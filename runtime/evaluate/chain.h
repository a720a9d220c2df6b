/* runtime/evaluate/chain.h: the chain rule through the stages: sparse Jacobians and Hessians in terms of
 * the solver's variables.
 *
 * Substituting a stage with a long gradient, such as a market's total, would make a dense block. Such a
 * stage is lifted instead: it gets a column, and a row that says that its change equals its
 * linearisation. Its value is always computed from the variables, so that row's residual is zero, and
 * Newton's step for the variables is exactly that of the dense system. */
#ifndef NM_RUNTIME_EVALUATE_CHAIN_H
#define NM_RUNTIME_EVALUATE_CHAIN_H

#include "runtime/evaluate/tape.h"

typedef struct {
    nm_index count;
    const nm_index *index; /* columns, in no order */
    const double *value;
} nm_gradient;

typedef struct {
    nm_tape *tape;
    nm_arena arena;
    nm_index *column;  /* by slot, or -1 */
    nm_index *slot_of; /* by column: the free variables, then the lifted stages */
    nm_index free_count, columns;

    /* Column k is the gradient of output k; those of the lifted stages' rows follow. */
    const nm_index *outputs;
    nm_index output_count;
    nm_csc jacobian, hessian;

    /* By node: where its gradient is. A plain node's is its local one. */
    bool *plain, *needed;
    nm_index *first, *count;
    nm_index *plain_index;
    nm_index *index, capacity;
    double *value;
    double *level_work; /* by level: of joining its nodes' gradients; NULL without a team */
    int shares;
    double *work; /* a vector of columns for each share, left as zeros */
    struct nm_curvature_map *curvature;
} nm_chain;

/* Variables that are not `held` become columns, in order. `outputs` are slots, and are borrowed. Only
 * with `second` is there a Hessian. False without memory, or if the model's context was asked to stop. */
bool nm_chain_open(nm_chain *chain, nm_tape *tape, const bool *held, const nm_index *outputs, nm_index output_count,
                   bool second);
void nm_chain_close(nm_chain *chain);

/* Sets the tape's free variables from the solver's. */
void nm_chain_load(const nm_chain *chain, const double *x);

/* After nm_tape_forward with slopes: the Jacobian's values. */
void nm_chain_jacobian(nm_chain *chain, double *values);

/* After nm_chain_jacobian and a reverse sweep: the lower triangle of the seeded sum's Hessian. */
void nm_chain_hessian(nm_chain *chain, double *values);

/* For hessian.c. The first is the gradient of a node's own definition, whether or not it is lifted. The second is a
 * slot's, which is a unit vector if it has a column. */
static inline nm_gradient nm_own_gradient(const nm_chain *chain, nm_index node)
{
    const nm_index first = chain->first[node];
    if (chain->plain[node])
        return (nm_gradient){chain->count[node], chain->plain_index + first, chain->tape->partial + first};
    return (nm_gradient){chain->count[node], chain->index ? chain->index + first : NULL,
                         chain->value ? chain->value + first : NULL};
}

static inline nm_gradient nm_chain_gradient(const nm_chain *chain, nm_index slot)
{
    static const double one = 1;
    if (chain->column[slot] >= 0 || slot < chain->tape->variables)
        return (nm_gradient){chain->column[slot] >= 0, &chain->column[slot], &one};
    return nm_own_gradient(chain, slot - chain->tape->variables);
}

bool nm_chain_plan_hessian(nm_chain *chain);

/* Work that is uneven is dealt out in blocks. This is the item after `at` in a share, whose first is the one after -1.
 */
static inline nm_index nm_next_dealt(const nm_share *share, nm_index at)
{
    enum { BLOCK = 64 };
    return at < 0 ? share->number * BLOCK : (at + 1) % BLOCK ? at + 1 : at + 1 + (share->count - 1) * BLOCK;
}

#endif
