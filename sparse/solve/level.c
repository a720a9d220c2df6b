#include "sparse/solve/level.h"

#include "sparse/vector.h"

#define MOST_ENTANGLED 0.2 /* of the entries */

typedef struct {
    const nm_level *it;
    const double *b, *given, *by[2];
    double *x;
    bool alone;
} pass;

static void find_diagonal(void *self, nm_share *share)
{
    const nm_level *it = self;
    for (nm_index i = share->from; i < share->to; i++) {
        it->diagonal[i] = nm_csc_find(&it->rows, i, i);
        for (nm_index k = it->rows.start[i]; share->count > 1 && k < it->rows.start[i + 1]; k++)
            share->sums[0] += it->rows.index[k] < share->from || it->rows.index[k] >= share->to;
    }
}

void nm_level_open(nm_level *it, nm_team *team, nm_arena *arena)
{
    const nm_index n = it->rows.columns, entries = nm_csc_count(&it->rows);
    double **const vectors[] = {&it->inverse, &it->b, &it->x, &it->tries[0], &it->tries[1], &it->image};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = nm_arena_room(arena, (size_t)n, sizeof(double));
    it->diagonal = nm_new_indices(arena, n);
    it->team = team;
    it->shares = nm_team_shares(team, entries);
    while (!arena->failed && nm_team_run(team, it->shares, n, find_diagonal, it).sums[0] > MOST_ENTANGLED * entries)
        it->shares /= 2;
    it->rough = it->shares > 1 ? nm_arena_room(arena, (size_t)n, sizeof(double)) : NULL;
}

/* Groups are numbered in the order of their first rows, so a share gets those that begin in its range. */
void nm_level_join(nm_level *it, nm_level *coarse, nm_arena *arena)
{
    const nm_index n = it->rows.columns;
    it->coarse = coarse;
    it->strays = nm_arena_room(arena, it->shares > 1 ? (size_t)n : 0, sizeof *it->strays);
    for (int k = 0; it->strays && k < it->shares; k++) {
        nm_index end = it->first_group[k];
        for (nm_index i = nm_share_start(n, k, it->shares); i < nm_share_start(n, k + 1, it->shares); i++) {
            end = it->group[i] >= end ? it->group[i] + 1 : end;
            if (it->group[i] >= 0 && it->group[i] < it->first_group[k])
                it->strays[it->stray_count++] = i;
        }
        it->first_group[k + 1] = end;
    }
}

/* A row with no diagonal, such as a constraint's, gets the one that eliminating its earlier neighbours gives. */
static double induced_pivot(const nm_level *it, nm_index i)
{
    double pivot = 0;
    for (nm_index k = it->rows.start[i]; k < it->diagonal[i]; k++) {
        const nm_index j = it->rows.index[k], mirror = it->inverse[j] != 0 ? nm_csc_find(&it->rows, i, j) : -1;
        pivot -= mirror < 0 ? 0 : it->rows.value[k] * it->inverse[j] * it->rows.value[mirror];
    }
    return pivot;
}

static inline void add_to_group(const nm_level *it, nm_index i)
{
    const double *shift = it->shift;
    double *sums = it->coarse->rows.value;
    if (shift && shift[i] == INFINITY)
        return;
    sums[it->place[it->diagonal[i]]] += shift ? shift[i] : 0;
    for (nm_index k = it->rows.start[i]; k < it->rows.start[i + 1]; k++)
        if (it->place[k] >= 0 && !(shift && shift[it->rows.index[k]] == INFINITY))
            sums[it->place[k]] += it->rows.value[k];
}

static void update_range(void *self, nm_share *share)
{
    const pass *job = self;
    const nm_level *it = job->it;
    const nm_index first = it->first_group[share->number];
    if (it->coarse) {
        const nm_csc *sums = &it->coarse->rows;
        nm_fill(sums->start[it->first_group[share->number + 1]] - sums->start[first], 0,
                sums->value + sums->start[first]);
    }
    for (nm_index i = share->from; i < share->to; i++) {
        const double own = it->rows.value[it->diagonal[i]], shift = it->shift ? it->shift[i] : 0;
        const double pivot = own + shift + (job->alone && own == 0 && shift < INFINITY ? induced_pivot(it, i) : 0);
        it->inverse[i] = pivot != 0 ? 1 / pivot : job->alone;
        if (it->coarse && it->group[i] >= first)
            add_to_group(it, i);
    }
}

void nm_level_update(nm_level *it, bool alone)
{
    nm_team_run(it->team, alone ? 1 : it->shares, it->rows.columns, update_range, &(pass){it, .alone = alone});
    for (nm_index k = 0; k < it->stray_count; k++)
        add_to_group(it, it->strays[k]);
}

static inline double partial_dot(const nm_csc *rows, nm_index from, nm_index to, const double *x)
{
    double sum = 0;
    for (nm_index k = from; k < to; k++)
        sum += rows->value[k] * x[rows->index[k]];
    return sum;
}

static void multiply_range(void *self, nm_share *share)
{
    const pass job = *(const pass *)self;
    const nm_level *it = job.it;
    const nm_csc rows = it->rows;
    const double *x = job.given;
    double sums[3] = {0};
    for (nm_index i = share->from; i < share->to; i++) {
        const double y = job.x[i] = it->inverse[i] == 0 ? 0
                                                        : partial_dot(&rows, rows.start[i], rows.start[i + 1], x) +
                                                              (it->shift ? it->shift[i] * x[i] : 0);
        sums[0] += job.by[0] ? job.by[0][i] * y : 0;
        sums[1] += job.by[1] ? job.by[1][i] * y : 0;
        sums[2] += job.by[0] && job.b ? job.by[0][i] * job.b[i] : 0;
    }
    memcpy(share->sums, sums, sizeof sums);
}

nm_share nm_level_multiply(const nm_level *it, const double *x, double *y, const double *const by[2], const double *b)
{
    return nm_team_split(it->team, nm_csc_count(&it->rows), it->rows.columns, multiply_range,
                         &(pass){it, b, x, {by[0], by[1]}, y, false});
}

/* The first entry of row i whose column is not before `from`. The diagonal ends the search. */
static inline nm_index first_within(const nm_csc *rows, nm_index i, nm_index from)
{
    nm_index k = rows->start[i];
    while (rows->index[k] < from)
        k++;
    return k;
}

static void sweep_forward(void *self, nm_share *share)
{
    const pass *job = self;
    const nm_level *it = job->it;
    const nm_csc rows = it->rows;
    const nm_index from = share->from, to = share->to;
    const double *b = job->b;
    double *x = job->x;
    for (nm_index i = from; i < to; i++)
        x[i] = it->inverse[i] == 0
                   ? 0
                   : it->inverse[i] * (b[i] - partial_dot(&rows, first_within(&rows, i, from), it->diagonal[i], x));
}

/* The entries of row i that the forward sweep of the range from `from` has not seen. */
static inline double unswept(const nm_level *it, nm_index i, nm_index from, const double *x)
{
    const nm_csc *rows = &it->rows;
    double sum = partial_dot(rows, it->diagonal[i] + 1, rows->start[i + 1], x);
    for (nm_index k = rows->start[i]; from && rows->index[k] < from; k++)
        sum += rows->value[k] * x[rows->index[k]];
    return sum;
}

static void restrict_range(void *self, nm_share *share)
{
    const pass *job = self;
    const nm_level *it = job->it;
    const nm_index first = it->first_group[share->number], from = share->from, to = share->to;
    double *b = it->coarse->b;
    nm_fill(it->first_group[share->number + 1] - first, 0, b + first);
    for (nm_index i = from; i < to; i++)
        if (it->inverse[i] != 0 && it->group[i] >= first)
            b[it->group[i]] -= unswept(it, i, from, job->x);
}

void nm_level_descend(const nm_level *it, const double *b, double *x)
{
    const nm_index n = it->rows.columns;
    pass job = {it, b, .x = it->rough ? it->rough : x};
    nm_team_run(it->team, it->shares, n, sweep_forward, &job);
    if (it->coarse)
        nm_team_run(it->team, it->shares, n, restrict_range, &job);
    for (nm_index k = 0, share = 0; it->coarse && k < it->stray_count; k++) {
        const nm_index i = it->strays[k];
        while (nm_share_start(n, share + 1, it->shares) <= i)
            share++;
        if (it->inverse[i] != 0)
            it->coarse->b[it->group[i]] -= unswept(it, i, nm_share_start(n, share, it->shares), job.x);
    }
}

static inline double corrected(const nm_level *it, const double *rough, nm_index i)
{
    return rough[i] + (it->inverse[i] != 0 && it->group[i] >= 0 ? it->coarse->x[it->group[i]] : 0);
}

static void correct_and_sweep_back(void *self, nm_share *share)
{
    const pass *job = self;
    const nm_level *it = job->it;
    const nm_csc rows = it->rows;
    const nm_index from = share->from, to = share->to;
    const double *rough = job->given;
    double *x = job->x;
    for (nm_index i = from; i < to; i++)
        x[i] = corrected(it, rough, i);
    for (nm_index i = to - 1; i >= from; i--) {
        if (it->inverse[i] == 0)
            continue;
        nm_index first = rows.start[i], last = rows.start[i + 1] - 1;
        double rest = job->b[i];
        for (; rows.index[first] < from; first++)
            rest -= rows.value[first] * corrected(it, rough, rows.index[first]);
        for (; rows.index[last] >= to; last--)
            rest -= rows.value[last] * corrected(it, rough, rows.index[last]);
        rest -= partial_dot(&rows, first, it->diagonal[i], x);
        for (; last > it->diagonal[i]; last--) /* the newest value last */
            rest -= rows.value[last] * x[rows.index[last]];
        x[i] = it->inverse[i] * rest;
    }
}

/* The last level's ranges ignore each other, which keeps a symmetric matrix's sweeps definite. */
static void sweep_back(void *self, nm_share *share)
{
    const pass *job = self;
    const nm_level *it = job->it;
    const nm_csc rows = it->rows;
    const nm_index from = share->from, to = share->to;
    double *x = job->x;
    for (nm_index i = to - 1; i >= from; i--) {
        nm_index end = rows.start[i + 1];
        while (rows.index[end - 1] >= to)
            end--;
        x[i] = job->given[i] -
               (it->inverse[i] == 0 ? 0 : it->inverse[i] * partial_dot(&rows, it->diagonal[i] + 1, end, x));
    }
}

void nm_level_ascend(const nm_level *it, const double *b, double *x)
{
    nm_team_run(it->team, it->shares, it->rows.columns, it->coarse ? correct_and_sweep_back : sweep_back,
                &(pass){it, b, it->rough ? it->rough : x, .x = x});
}
