#include "sparse/base.h"

#include <stdlib.h>

struct nm_chunk {
    _Alignas(max_align_t) struct nm_chunk *next;
};

void *nm_arena_alloc(nm_arena *arena, size_t count, size_t size)
{
    const bool representable = count <= (SIZE_MAX / 2) / size;
    struct nm_chunk *chunk = representable && !arena->failed ? calloc(1, sizeof *chunk + count * size) : NULL;
    if (!chunk) {
        arena->failed = true;
        return NULL;
    }
    chunk->next = arena->chunks;
    arena->chunks = chunk;
    return chunk + 1;
}

void nm_arena_free(nm_arena *arena)
{
    for (struct nm_chunk *chunk = arena->chunks, *next; chunk; chunk = next) {
        next = chunk->next;
        free(chunk);
    }
    *arena = (nm_arena){0};
}
