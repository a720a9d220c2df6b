/* sparse/scattered.h: a dense vector that knows where its few nonzeros are. */
#ifndef NM_SPARSE_SCATTERED_H
#define NM_SPARSE_SCATTERED_H

#include "sparse/base.h"

typedef struct {
    nm_index count, *index;
    double *value;
    bool *listed;
} nm_scattered;

static inline nm_scattered nm_scattered_new(nm_arena *arena, nm_index n)
{
    return (nm_scattered){0, nm_new_indices(arena, n), nm_new_doubles(arena, n),
                          nm_arena_alloc(arena, (size_t)n, sizeof(bool))};
}

static inline void nm_scattered_add(nm_scattered *x, nm_index i, double amount)
{
    if (!x->listed[i])
        x->index[x->count++] = i;
    x->listed[i] = true;
    x->value[i] += amount;
}

static inline void nm_scattered_clear(nm_scattered *x)
{
    for (; x->count; x->count--) {
        x->value[x->index[x->count - 1]] = 0;
        x->listed[x->index[x->count - 1]] = false;
    }
}

#endif
