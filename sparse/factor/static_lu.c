#include "sparse/factor/static_lu.h"

#include "sparse/factor/elimination.h"
#include "sparse/factor/remote.h"
#include "sparse/memory.h"

#define SURE_TO_FIT 2e7   /* bytes; asking the system takes time */
#define BLAS_BUFFER 1.4e8 /* of addresses, for each thread; OpenBLAS cannot do without it */

void nm_static_lu_close(nm_static_lu *lu)
{
    const nm_remote *remote = lu->supervisor.remote;
    if (remote && lu->elsewhere)
        remote->release(remote->self, lu->elsewhere);
    nm_arena_free(&lu->arena);
    *lu = (nm_static_lu){.plan = lu->plan, .supervisor = lu->supervisor};
}

static void open_rooms(nm_static_lu *lu)
{
    const nm_panels *plan = lu->plan;
    nm_arena *arena = &lu->arena;
    lu->factoring = nm_schedule_new(plan, lu->supervisor.team, true, arena);
    lu->solving = nm_schedule_new(plan, lu->supervisor.team, false, arena);
    const int count = lu->factoring.shares > lu->solving.shares ? lu->factoring.shares : lu->solving.shares;
    lu->taken = nm_arena_alloc(arena, (size_t)lu->factoring.run_count, sizeof *lu->taken);
    lu->done = nm_arena_alloc(arena, (size_t)plan->count, sizeof *lu->done);
    lu->rooms = nm_arena_alloc(arena, (size_t)count, sizeof *lu->rooms);
    for (int k = 0; lu->rooms && k < count; k++)
        lu->rooms[k] = (nm_panel_room){nm_arena_room(arena, (size_t)plan->tallest * NM_WIDEST_PANEL, sizeof(double)),
                                       nm_arena_room(arena, (size_t)NM_WIDEST_PANEL * NM_WIDEST_PANEL, sizeof(double)),
                                       nm_arena_room(arena, (size_t)plan->n, sizeof(double)),
                                       nm_new_doubles(arena, plan->tallest),
                                       nm_arena_room(arena, (size_t)plan->n, sizeof(nm_index)),
                                       nm_new_indices(arena, plan->tallest)};
}

/* The system may grant more memory than there is, and then end the process when it is used. */
static bool make_room(nm_static_lu *lu, int sides)
{
    const double bytes = (double)lu->plan->size * sizeof(double),
                 more = bytes * (!lu->sides[0] + !lu->sides[sides - 1] * (sides - 1));
    if (!lu->rooms)
        open_rooms(lu);
    lu->arena.failed |= more > SURE_TO_FIT &&
                        (more > nm_spare_memory() || more + BLAS_BUFFER * lu->factoring.shares > nm_spare_addresses());
    for (int side = 0; side < sides; side++)
        if (!lu->sides[side])
            lu->sides[side] = nm_arena_room(&lu->arena, (size_t)lu->plan->size, sizeof(double));
    if (lu->arena.failed)
        nm_report_need(&lu->supervisor, sides * bytes);
    return !lu->arena.failed;
}

nm_status nm_static_lu_factor(nm_static_lu *lu, const double *values, const nm_pivot_rule *rule)
{
    const nm_remote *remote = rule->kind == NM_MODIFIED ? NULL : lu->supervisor.remote;
    const int sides = rule->symmetric ? 1 : 2;
    if (!nm_is_allowed(&lu->supervisor, sides * lu->plan->operations))
        return NM_SINGULAR;
    if (lu->elsewhere && (!remote || lu->symmetric != rule->symmetric))
        nm_static_lu_close(lu);
    lu->symmetric = rule->symmetric;
    if (remote && (lu->elsewhere || (!lu->rooms && remote->takes(remote->self, lu->plan,
                                                                 sides * (double)lu->plan->size * sizeof(double)))))
        return remote->factor(remote->self, &lu->elsewhere, lu, values, rule);
    if (!make_room(lu, sides))
        return NM_NO_MEMORY;
    return nm_eliminate(lu, values, rule) ? NM_OK : NM_SINGULAR;
}
