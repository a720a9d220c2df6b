/* runtime/presolve/dependent.c: finds equations that are sums of others, as one node's balance in a network is.
 *
 * Gaussian elimination takes the equations in turn. It stops where the work would no longer repay itself, and the
 * factorization's regularisation copes with any that are left. */
#include "runtime/presolve/tableau.h"
#include "sparse/heap.h"
#include "sparse/vector.h"

#define CANCELLED 1e-12 /* of a sum's terms */
#define THRESHOLD 0.1   /* of a pivot, over the largest entry of its row */
enum { WORK_FOR_AN_ENTRY = 20, ROOM_FOR_AN_ENTRY = 4 };

typedef struct {
    const nm_tableau *tableau;
    nm_index *uses; /* by column: in the equations that are still to come */

    /* The rows that have been kept, each divided by its pivot, which is not among its entries. Column n is the right
     * side. */
    nm_index count, *pivot, *start, room;
    nm_noted *entries;
    nm_index *row_with; /* by column: the kept row whose pivot it is, plus one */

    /* The row at hand. */
    double *value, *terms;
    nm_index length, *columns;
    nm_heap pending; /* kept rows */
    int64_t work;
} elimination;

static bool is_equation(const nm_tableau *it, nm_index i)
{
    return !it->row_gone[i] && it->row_lower[i] == it->row_upper[i];
}

static void add(elimination *job, nm_index j, double amount)
{
    if (job->terms[j] == 0 && amount != 0) {
        job->columns[job->length++] = j;
        if (job->row_with[j])
            nm_heap_set(&job->pending, job->row_with[j] - 1, job->row_with[j]);
    }
    job->value[j] += amount;
    job->terms[j] += fabs(amount);
}

static double value_at(const elimination *job, nm_index j)
{
    return fabs(job->value[j]) > CANCELLED * job->terms[j] ? job->value[j] : 0;
}

static void eliminate(elimination *job)
{
    while (job->pending.count) {
        const nm_index row = nm_heap_pop(&job->pending);
        const double factor = value_at(job, job->pivot[row]);
        job->value[job->pivot[row]] = 0;
        for (nm_index k = job->start[row]; factor != 0 && k < job->start[row + 1]; k++)
            add(job, job->entries[k].index, -factor * job->entries[k].value);
        job->work += 1 + job->start[row + 1] - job->start[row];
    }
}

/* The large entry whose column will come up least often, or -1 if nothing is left. */
static nm_index choose_pivot(const elimination *job)
{
    const nm_index *end = job->columns + job->length, n = job->tableau->n;
    double largest = 0;
    nm_index best = -1;
    for (const nm_index *j = job->columns; j < end; j++)
        largest = nm_max(*j < n ? fabs(value_at(job, *j)) : 0, largest);
    for (const nm_index *j = job->columns; largest > 0 && j < end; j++)
        if (*j < n && fabs(value_at(job, *j)) >= THRESHOLD * largest && (best < 0 || job->uses[*j] < job->uses[best]))
            best = *j;
    return best;
}

static void keep(elimination *job, nm_index pivot)
{
    nm_index end = job->start[job->count];
    for (const nm_index *j = job->columns; j < job->columns + job->length; j++)
        if (*j != pivot && value_at(job, *j) != 0)
            job->entries[end++] = (nm_noted){*j, job->value[*j] / job->value[pivot]};
    job->pivot[job->count] = pivot;
    job->start[++job->count] = end;
    job->row_with[pivot] = job->count;
}

/* An equation that contradicts the others stays, for the solver to report. */
static bool is_implied(elimination *job, nm_index i)
{
    const nm_tableau *it = job->tableau;
    NM_EACH_IN_ROW (it, i, e) {
        job->uses[e->column]--;
        add(job, e->column, e->value);
    }
    add(job, it->n, it->row_lower[i]);
    eliminate(job);
    const nm_index pivot = choose_pivot(job);
    const bool implied = pivot < 0 && value_at(job, it->n) == 0;
    if (pivot >= 0 && job->length <= job->room - job->start[job->count])
        keep(job, pivot);
    for (; job->length; job->length--)
        job->value[job->columns[job->length - 1]] = job->terms[job->columns[job->length - 1]] = 0;
    return implied;
}

void nm_tableau_find_implied(const nm_tableau *it, bool *implied)
{
    const int64_t entries = (int64_t)nm_csc_count(&it->given->jacobian) + it->m;
    nm_arena arena = {0};
    elimination job = {.tableau = it,
                       .uses = nm_new_indices(&arena, it->n),
                       .pivot = nm_new_indices(&arena, it->m),
                       .start = nm_new_indices(&arena, it->m + 1),
                       .room =
                           entries < INT32_MAX / ROOM_FOR_AN_ENTRY ? (nm_index)entries * ROOM_FOR_AN_ENTRY : INT32_MAX,
                       .row_with = nm_new_indices(&arena, it->n + 1),
                       .value = nm_new_doubles(&arena, it->n + 1),
                       .terms = nm_new_doubles(&arena, it->n + 1),
                       .columns = nm_new_indices(&arena, it->n + 1),
                       .pending = nm_heap_new(&arena, it->m)};
    job.entries = nm_arena_room(&arena, (size_t)job.room, sizeof *job.entries);
    for (nm_index i = 0; !arena.failed && i < it->m; i++)
        if (is_equation(it, i))
            NM_EACH_IN_ROW (it, i, e)
                job.uses[e->column]++;
    for (nm_index i = 0; !arena.failed && i < it->m && job.work < WORK_FOR_AN_ENTRY * entries; i++)
        implied[i] = is_equation(it, i) && is_implied(&job, i);
    nm_arena_free(&arena);
}
