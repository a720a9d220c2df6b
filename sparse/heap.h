/* sparse/heap.h: a priority queue of the numbers 0..n-1, least key first, then least number. */
#ifndef NM_SPARSE_HEAP_H
#define NM_SPARSE_HEAP_H

#include "sparse/base.h"

typedef struct {
    nm_index count;
    nm_index *items;
    nm_index *place; /* by number: in `items`, plus one; 0 if it is not in the queue */
    double *key;     /* by number */
} nm_heap;

nm_heap nm_heap_new(nm_arena *arena, nm_index n);

/* Adds the number, or changes its key. */
void nm_heap_set(nm_heap *heap, nm_index number, double key);
nm_index nm_heap_pop(nm_heap *heap);
void nm_heap_clear(nm_heap *heap);

#endif
