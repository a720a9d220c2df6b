#include "sparse/heap.h"

nm_heap nm_heap_new(nm_arena *arena, nm_index n)
{
    return (nm_heap){0, nm_new_indices(arena, n), nm_new_indices(arena, n), nm_new_doubles(arena, n)};
}

static bool precedes(const nm_heap *heap, nm_index a, nm_index b)
{
    return heap->key[a] < heap->key[b] || (heap->key[a] == heap->key[b] && a < b);
}

static void put(const nm_heap *heap, nm_index at, nm_index number)
{
    heap->items[at] = number;
    heap->place[number] = at + 1;
}

static void settle(const nm_heap *heap, nm_index at, nm_index number)
{
    for (; at > 0 && precedes(heap, number, heap->items[(at - 1) / 2]); at = (at - 1) / 2)
        put(heap, at, heap->items[(at - 1) / 2]);
    for (nm_index child; (child = 2 * at + 1) < heap->count; at = child) {
        child += child + 1 < heap->count && precedes(heap, heap->items[child + 1], heap->items[child]);
        if (!precedes(heap, heap->items[child], number))
            break;
        put(heap, at, heap->items[child]);
    }
    put(heap, at, number);
}

void nm_heap_set(nm_heap *heap, nm_index number, double key)
{
    heap->key[number] = key;
    settle(heap, heap->place[number] ? heap->place[number] - 1 : heap->count++, number);
}

nm_index nm_heap_pop(nm_heap *heap)
{
    const nm_index first = heap->items[0];
    if (--heap->count > 0)
        settle(heap, 0, heap->items[heap->count]);
    heap->place[first] = 0;
    return first;
}

void nm_heap_clear(nm_heap *heap)
{
    while (heap->count)
        heap->place[heap->items[--heap->count]] = 0;
}
