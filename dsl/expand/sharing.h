/* dsl/expand/sharing.h: expands the items of a long loop on the model's team.
 *
 * The loop goes in rounds. In each, every thread expands some adjacent items as a guest, into a fragment of its own.
 * The host then joins the fragments in order, and drops what an earlier one has expanded too. So the nodes are those
 * that one thread would have made. Items that a guest gives up on are expanded by the host, which also reports their
 * errors. */
#ifndef NM_DSL_EXPAND_SHARING_H
#define NM_DSL_EXPAND_SHARING_H

#include "dsl/expand/expand.h"

enum {
    NM_NAME_DIMEN = 4, /* a guest's name for a defined member or a shared key: an address and its subscripts */
    NM_WARM_UP = 20000 /* items, entries and terms that the host does alone; that fills the caches which guests need */
};

/* Expands the items [from, to). A sum adds to *constant, and leaves its parts on the expander's stacks. */
typedef struct {
    void (*expand)(nm_expander *expander, void *self, int32_t from, int32_t to, double *constant);
    void *self;
    int32_t from, to;
} nm_items;

/* How a loop has gone so far. It starts with the expander's size. */
typedef struct {
    int64_t first_size, items;
    int setbacks;
} nm_pace;

/* To be asked after each item that the host has expanded alone. */
static inline bool nm_is_worth_sharing(const nm_expander *expander, nm_pace *pace)
{
    const nm_model *model = expander->instance->model;
    return model->team && ++pace->items + expander->size - pace->first_size > NM_WARM_UP;
}

/* The most items that the next round should have. */
int32_t nm_round_length(const nm_expander *expander, const nm_pace *pace);
void nm_expand_round(nm_expander *expander, nm_pace *pace, const nm_items *items, double *constant);

#endif
