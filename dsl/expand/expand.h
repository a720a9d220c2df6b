/* dsl/expand/expand.h: carries out plans, adding nodes and terms to an instance. */
#ifndef NM_DSL_EXPAND_EXPAND_H
#define NM_DSL_EXPAND_EXPAND_H

#include "dsl/expand/instance.h"
#include "dsl/expand/plan.h"

typedef struct {
    int32_t slot;
    double coefficient;
} nm_linear_entry;

typedef struct {
    int32_t shape, term;
} nm_term_place;

/* What a guest has expanded once for all: a member of a defined variable, or else a key of a shared plan. */
typedef struct {
    nm_symbol *symbol;
    nm_plan *plan;
    int64_t position; /* of the member, or of the key among the guest's `keys` */
    int32_t slot;
    int32_t first, end; /* the slots that were made for it */
} nm_named;

/* The parts of the nodes under way are on two stacks, as stages are finished inside their users. */
typedef struct {
    nm_instance *instance;
    NM_VECTOR(nm_linear_entry) entries;
    NM_VECTOR(nm_term_place) terms;
    int32_t zero;        /* the slot of the constant 0, or 0 if there is none yet */
    int64_t size;        /* entries and terms so far */
    bool has_infinities; /* some variable is held at an infinite value */

    /* A guest's instance holds only new nodes, which it numbers on from its host's. */
    int32_t skipped;
    nm_set *names; /* of `named` */
    NM_VECTOR(nm_named) named;
    nm_doubles keys;
} nm_expander;

/* The slot that holds the plan's value. A lone variable is its own slot. */
int32_t nm_expand(nm_expander *expander, nm_plan *plan, double *frame);

/* What a shared plan has expanded so far, made empty at its first use in an expansion. */
nm_set *nm_seen_by(nm_model *model, nm_plan *plan);

#endif
