#include "sparse/base.h"

#include <stdlib.h>
#include <sys/mman.h>

struct nm_chunk {
    _Alignas(max_align_t) struct nm_chunk *next;
};

/* Huge pages spare a large array most of its page faults. */
static void advise_huge_pages(char *memory, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t huge = (size_t)1 << 21, skip = (huge - (uintptr_t)memory % huge) % huge;
    if (bytes >= skip + huge)
        (void)madvise(memory + skip, (bytes - skip) / huge * huge, MADV_HUGEPAGE);
#else
    (void)memory, (void)bytes;
#endif
}

void *nm_arena_alloc(nm_arena *arena, size_t count, size_t size)
{
    const bool representable = count <= (SIZE_MAX / 2) / size;
    struct nm_chunk *chunk = representable && !arena->failed ? calloc(1, sizeof *chunk + count * size) : NULL;
    if (!chunk) {
        arena->failed = true;
        return NULL;
    }
    advise_huge_pages((char *)chunk, count * size);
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
