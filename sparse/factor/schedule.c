#include "sparse/factor/schedule.h"

#define RUNS_FOR_A_SHARE 32.0
#define OVERHEAD 20.0         /* of a panel or an update, in entries */
#define ENTRY_OPERATIONS 30.0 /* of a dense product, that take as long as one entry */
#define LEAST_WORK 10.0       /* beside that of other jobs, as threads trade the lines of their caches here */

static double weight_of(const nm_panels *plan, nm_index s, bool by_operations)
{
    const nm_panel *panel = &plan->at[s];
    const double entries = (double)panel->width * panel->height;
    double weight = OVERHEAD + entries + (by_operations ? entries * panel->width / ENTRY_OPERATIONS : panel->height);
    for (int64_t k = s ? panel[-1].updates : 0; by_operations && k < panel->updates; k++) {
        const nm_panel_update *it = &plan->updates[k];
        const nm_panel *source = &plan->at[it->source];
        weight +=
            OVERHEAD + (double)it->columns * (source->height - it->top) * (1 + 2 * source->width / ENTRY_OPERATIONS);
    }
    return weight;
}

/* A panel's parent is the first that it updates. `weight` becomes that of each subtree. Returns the total. */
static double weigh_subtrees(const nm_panels *plan, bool by_operations, nm_index *parent, double *weight)
{
    double total = 0;
    for (nm_index s = 0; s < plan->count; s++) {
        total += weight[s] = weight_of(plan, s, by_operations);
        parent[s] = -1;
        for (int64_t k = s ? plan->at[s - 1].updates : 0; k < plan->at[s].updates; k++) {
            const nm_index source = plan->updates[k].source;
            if (parent[source] < 0) {
                parent[source] = s;
                weight[s] += weight[source];
            }
        }
    }
    return total;
}

/* Each subtree is adjacent panels that end with its root. */
static void cut(nm_schedule *it, nm_index count, const nm_index *parent, const double *weight, double grain)
{
    double below = 0, before = 0, held = 0;
    for (nm_index s = 0; s < count; s++)
        below += weight[s] <= grain && (parent[s] < 0 || weight[parent[s]] > grain) ? weight[s] : 0;
    for (nm_index s = 0, first = 0; s < count; s++) {
        if (weight[s] > grain) {
            it->top[it->top_count++] = s;
            first = s + 1;
        } else if (parent[s] < 0 || weight[parent[s]] > grain) {
            held += weight[s];
            if (held < 0.5 * grain && s + 1 < count && weight[s + 1] <= grain)
                continue;
            it->runs[it->run_count++] = (nm_run){first, s + 1, (int)((before + 0.5 * held) / below * it->shares)};
            before += held;
            held = 0;
            first = s + 1;
        }
    }
}

nm_schedule nm_schedule_new(const nm_panels *plan, const nm_team *team, bool by_operations, nm_arena *arena)
{
    nm_arena scratch = {0};
    nm_index *parent = team ? nm_new_indices(&scratch, plan->count) : NULL;
    double *weight = team ? nm_new_doubles(&scratch, plan->count) : NULL;
    const double total = weight ? weigh_subtrees(plan, by_operations, parent, weight) : 0;
    nm_schedule it = {.shares = nm_team_shares(team, total / LEAST_WORK)};
    it.runs = nm_arena_room(arena, it.shares > 1 ? (size_t)plan->count : 1, sizeof *it.runs);
    it.top = nm_arena_room(arena, it.shares > 1 ? (size_t)plan->count : 0, sizeof *it.top);
    arena->failed |= scratch.failed;
    if (!arena->failed && it.shares > 1 && weight)
        cut(&it, plan->count, parent, weight, total / (RUNS_FOR_A_SHARE * it.shares));
    else if (!arena->failed)
        it.runs[it.run_count++] = (nm_run){0, plan->count, 0};
    nm_arena_free(&scratch);
    return it;
}
