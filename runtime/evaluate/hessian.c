/* runtime/evaluate/hessian.c: H = G' W G, where W holds the terms' second derivatives by their inputs and
 * row s of G is the gradient of slot s. Where every input has a column, H is W itself. */
#include "runtime/evaluate/chain.h"

#include "sparse/vector.h"
#include <stdatomic.h>
#include <stdlib.h>

/* One row of G' W, and the list of its entries. */
typedef struct {
    double *row;
    nm_index *touched;
    bool *mark;
} spreading;

typedef struct nm_curvature_map {
    /* W's lower triangle. Its indices are columns, then nodes. More `values` follow its
     * entries: one for all derivatives by constants, and one for each pair of inputs that are one slot. */
    nm_csc local;
    double *values;
    nm_index twin_count, *twins;

    /* For the product, if some input is a stage. */
    bool indirect;
    nm_csc upper, users; /* W's transpose; by column, the nodes of W whose gradients hold it */
    nm_index *upper_place;
    const double **user_value;
    spreading *rooms; /* by share */
} curvature_map;

/* Its index in W, or -1 if it is constant. */
static nm_index index_of(const nm_chain *chain, nm_index slot)
{
    const nm_index node = slot - chain->tape->variables;
    return chain->column[slot] >= 0 || node < 0 || !chain->count[node] ? chain->column[slot] : chain->columns + node;
}

static nm_gradient gradient_at(const nm_chain *chain, nm_index index)
{
    return nm_chain_gradient(chain, index < chain->columns ? chain->slot_of[index]
                                                           : chain->tape->variables + index - chain->columns);
}

enum { BY_CONSTANT = 1, TWIN = 2 };
enum { COLUMNS_BETWEEN_CHECKS = 64, MANY_COLUMNS = 2000 };

/* Adds a position for each second derivative of a batch, and notes the special ones in `kinds`. */
static void list_pairs(const nm_chain *chain, const nm_batch *batch, nm_positions *positions, unsigned char *kinds)
{
    const nm_shape *shape = batch->shape;
    const int *slots = batch->terms.slots + 1;
    for (int term = 0; term < batch->terms.count; term++, slots += shape->input_count + 1) {
        for (int i = 0; i < shape->input_count; i++) {
            for (uint32_t rest = shape->curved[i]; rest; rest &= rest - 1) {
                const int j = __builtin_ctz(rest);
                const nm_index a = index_of(chain, slots[i]), b = index_of(chain, slots[j]);
                const bool constant = a < 0 || b < 0;
                kinds[positions->count] = constant ? BY_CONSTANT : i != j && a == b ? TWIN : 0;
                chain->curvature->twin_count += kinds[positions->count] == TWIN;
                chain->curvature->indirect |= !constant && (a >= chain->columns || b >= chain->columns);
                nm_positions_add(positions, constant ? 0 : a > b ? a : b, constant ? 0 : a > b ? b : a);
            }
        }
    }
}

static bool plan_local(nm_chain *chain)
{
    curvature_map *map = chain->curvature;
    const nm_tape *tape = chain->tape;
    nm_batch *const end = tape->batches + tape->batch_count;
    int64_t total = chain->columns;
    nm_positions positions;
    nm_arena scratch = {0};
    for (const nm_batch *batch = tape->batches; batch < end; batch++)
        total += (int64_t)batch->terms.count * batch->shape->pair_count;
    nm_positions_open(&positions, total);
    unsigned char *kinds = nm_arena_alloc(&scratch, (size_t)total, 1);
    positions.arena.failed |= !kinds;
    for (nm_index j = 0; j < chain->columns; j++)
        nm_positions_add(&positions, j, j);
    for (const nm_batch *batch = tape->batches; batch < end && !positions.arena.failed; batch++)
        list_pairs(chain, batch, &positions, kinds);
    const nm_index size = map->indirect || !chain->columns ? chain->columns + tape->nodes + 1 : chain->columns;
    nm_index *place = nm_positions_compress(&positions, size, size, &chain->arena, &map->local);
    map->twins = nm_new_indices(&chain->arena, map->twin_count);
    map->values = nm_new_doubles(&chain->arena, place ? (int64_t)nm_csc_count(&map->local) + 1 + map->twin_count : 0);
    for (nm_index k = 0, twin = 0; kinds && place && !chain->arena.failed && k < total; k++) {
        if (kinds[k] == TWIN)
            map->twins[twin++] = place[k];
        if (kinds[k])
            place[k] = nm_csc_count(&map->local) + (kinds[k] == TWIN ? twin : 0);
    }
    nm_arena_free(&scratch);
    if (!place || chain->arena.failed)
        return false;
    place += chain->columns;
    for (nm_batch *batch = tape->batches; batch < end;
         place += (size_t)batch->terms.count * (size_t)batch->shape->pair_count, batch++)
        batch->terms.pairs = place;
    return true;
}

static bool is_in_local(const curvature_map *map, nm_index index)
{
    return map->local.start[index] < map->local.start[index + 1] ||
           map->upper.start[index] < map->upper.start[index + 1];
}

static bool plan_users(nm_chain *chain)
{
    curvature_map *map = chain->curvature;
    nm_index *start = nm_new_indices(&chain->arena, chain->columns + 2);
    map->upper_place = nm_csc_transpose(&map->local, &chain->arena, &map->upper);
    for (int pass = 0; pass < 2 && !chain->arena.failed; pass++) {
        for (nm_index index = 0; index < map->local.columns; index++) {
            const nm_gradient gradient = is_in_local(map, index) ? gradient_at(chain, index) : (nm_gradient){0};
            for (nm_index k = 0; gradient.index && k < gradient.count; k++) {
                const nm_index place = start[gradient.index[k] + 2 - pass]++;
                if (pass == 1) {
                    map->users.index[place] = index;
                    map->user_value[place] = &gradient.value[k];
                }
            }
        }
        for (nm_index j = 0; pass == 0 && j < chain->columns; j++)
            start[j + 2] += start[j + 1];
        if (pass == 0) {
            map->users = (nm_csc){map->local.columns, chain->columns, start,
                                  nm_new_indices(&chain->arena, start[chain->columns + 1]), NULL};
            map->user_value = nm_arena_alloc(&chain->arena, (size_t)start[chain->columns + 1], sizeof *map->user_value);
        }
    }
    map->rooms = nm_arena_alloc(&chain->arena, (size_t)chain->shares, sizeof *map->rooms);
    for (int k = 0; map->rooms && k < chain->shares; k++)
        map->rooms[k] = (spreading){nm_new_doubles(&chain->arena, map->local.columns),
                                    nm_new_indices(&chain->arena, map->local.columns + 1),
                                    nm_arena_alloc(&chain->arena, (size_t)map->local.columns, sizeof(bool))};
    return !chain->arena.failed;
}

static inline void touch(spreading room, nm_index index, double amount, nm_index *count)
{
    room.touched[*count] = index;
    *count += !room.mark[index];
    room.mark[index] = true;
    room.row[index] += amount;
}

/* Row j of G' W into the room. Returns how many entries it has, which are listed in `touched`. */
static nm_index spread(const curvature_map *map, spreading room, nm_index j)
{
    nm_index count = 0;
    for (nm_index u = map->users.start[j]; u < map->users.start[j + 1]; u++) {
        const nm_index a = map->users.index[u];
        const double slope = *map->user_value[u];
        for (nm_index k = map->local.start[a]; k < map->local.start[a + 1]; k++)
            touch(room, map->local.index[k], map->values[k] != 0 ? slope * map->values[k] : 0, &count);
        for (nm_index k = map->upper.start[a]; k < map->upper.start[a + 1]; k++) {
            const double entry = map->values[map->upper_place[k]];
            if (map->upper.index[k] != a)
                touch(room, map->upper.index[k], entry != 0 ? slope * entry : 0, &count);
        }
    }
    return count;
}

typedef struct {
    const nm_chain *chain;
    nm_index *seen; /* a vector of columns for each share */
    double *values;
    atomic_bool stopped;
} column_pass;

/* Counts the rows of column j of H from the diagonal down, and lists them unless `rows` is NULL. */
static nm_index column_pattern(const nm_chain *chain, spreading room, nm_index j, nm_index *seen, nm_index *rows)
{
    const nm_index stamp = rows ? -j - 1 : j + 1;
    nm_index found = 0;
    for (nm_index t = spread(chain->curvature, room, j) - 1; t >= 0; t--) {
        const nm_gradient gradient = gradient_at(chain, room.touched[t]);
        room.mark[room.touched[t]] = false;
        room.row[room.touched[t]] = 0;
        for (nm_index k = 0; k < gradient.count; k++) {
            const nm_index i = gradient.index[k];
            if (i < j || seen[i] == stamp)
                continue;
            seen[i] = stamp;
            if (rows)
                rows[found] = i;
            found++;
        }
    }
    return found;
}

static int by_index(const void *a, const void *b)
{
    return *(const nm_index *)a - *(const nm_index *)b;
}

/* Leaves each column's count after its start; or, once there is room, its rows. */
static void find_patterns(void *self, nm_share *share)
{
    column_pass *job = self;
    const nm_chain *chain = job->chain;
    const nm_csc *hessian = &chain->hessian;
    nm_index *seen = job->seen + (size_t)share->number * (size_t)chain->columns;
    for (nm_index j = nm_next_dealt(share, -1); j < chain->columns && !job->stopped; j = nm_next_dealt(share, j)) {
        nm_index *rows = hessian->index ? hessian->index + hessian->start[j] : NULL;
        const nm_index count = column_pattern(chain, chain->curvature->rooms[share->number], j, seen, rows);
        if (rows)
            qsort(rows, (size_t)count, sizeof *rows, by_index);
        else
            hessian->start[j + 1] = count;
        if (share->number == 0 && j % COLUMNS_BETWEEN_CHECKS == COLUMNS_BETWEEN_CHECKS / 2 &&
            hessian->columns >= MANY_COLUMNS && nm_tape_must_stop(chain->tape, -1))
            job->stopped = true;
    }
}

static bool plan_product(nm_chain *chain)
{
    nm_arena scratch = {0};
    nm_csc *hessian = &chain->hessian;
    column_pass job = {.chain = chain, .seen = nm_new_indices(&scratch, (int64_t)chain->shares * chain->columns)};
    *hessian = (nm_csc){chain->columns, chain->columns, nm_new_indices(&chain->arena, chain->columns + 1), NULL, NULL};
    if (job.seen && hessian->start) {
        int64_t total = 0;
        nm_team_run(chain->tape->team, chain->shares, 0, find_patterns, &job);
        for (nm_index j = 0; j < chain->columns; j++)
            hessian->start[j + 1] = (nm_index)(total += hessian->start[j + 1]);
        hessian->index = total <= INT32_MAX ? nm_new_indices(&chain->arena, total) : NULL;
    }
    if (hessian->index)
        nm_team_run(chain->tape->team, chain->shares, 0, find_patterns, &job);
    nm_arena_free(&scratch);
    return hessian->index && !job.stopped;
}

bool nm_chain_plan_hessian(nm_chain *chain)
{
    chain->curvature = nm_arena_alloc(&chain->arena, 1, sizeof *chain->curvature);
    if (!chain->curvature || !plan_local(chain))
        return false;
    chain->hessian = chain->curvature->local;
    chain->hessian.rows = chain->hessian.columns = chain->columns;
    return !chain->curvature->indirect || (plan_users(chain) && plan_product(chain));
}

static void multiply_out(void *self, nm_share *share)
{
    const column_pass *job = self;
    const nm_chain *chain = job->chain;
    const spreading room = chain->curvature->rooms[share->number];
    double *work = chain->work + (size_t)share->number * (size_t)chain->columns;
    for (nm_index j = nm_next_dealt(share, -1); j < chain->columns; j = nm_next_dealt(share, j)) {
        for (nm_index t = spread(chain->curvature, room, j) - 1; t >= 0; t--) {
            const nm_index index = room.touched[t];
            const nm_gradient gradient = gradient_at(chain, index);
            const double amount = room.row[index];
            for (nm_index k = 0; amount != 0 && k < gradient.count; k++)
                work[gradient.index[k]] += gradient.index[k] >= j ? amount * gradient.value[k] : 0;
            room.mark[index] = false;
            room.row[index] = 0;
        }
        for (nm_index k = chain->hessian.start[j]; k < chain->hessian.start[j + 1]; k++) {
            job->values[k] = work[chain->hessian.index[k]];
            work[chain->hessian.index[k]] = 0;
        }
    }
}

void nm_chain_hessian(nm_chain *chain, double *values)
{
    const curvature_map *map = chain->curvature;
    const nm_index count = nm_csc_count(&map->local);
    nm_fill(count + 1 + map->twin_count, 0, map->values);
    nm_tape_second(chain->tape, map->values, count + 1 + map->twin_count);
    for (nm_index k = 0; k < map->twin_count; k++)
        map->values[map->twins[k]] += 2 * map->values[count + 1 + k];
    if (map->indirect)
        nm_team_run(chain->tape->team, chain->shares, 0, multiply_out,
                    &(column_pass){.chain = chain, .values = values});
    else
        nm_copy(nm_csc_count(&chain->hessian), map->values, values);
}
