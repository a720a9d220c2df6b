#include "runtime/path/path.h"

#include "runtime/path/limits.h"
#include "runtime/path/pivoting.h"
#include "sparse/vector.h"

#include <stdlib.h>

enum { FEWEST_FOR_BLOCKS = 100 };

#define NEGLIGIBLE_RATE 1e-13 /* of the direction's largest entry */
#define TIE_WIDTH 1e-11       /* how far a variable may overshoot, relative to its bound and to r */
#define SAFE_PIVOT 1e-3       /* of the largest among tied ones */
#define LOWEST_T (-1e9)

nm_path *nm_path_create(const nm_csc *matrix, const double *lower, const double *upper, nm_monitor *monitor)
{
    nm_arena arena = {0};
    const nm_index n = matrix->columns;
    nm_path *path = nm_arena_alloc(&arena, 1, sizeof *path);
    pivoting *p = nm_arena_alloc(&arena, 1, sizeof *p);
    if (!arena.failed) {
        *p = (pivoting){.monitor = monitor, .matrix = matrix, .lower = lower, .upper = upper, .n = n};
        double **const vectors[] = {&path->x, &path->before, &path->farthest, &p->r,
                                    &p->x0,   &p->rate,      &p->work,        &p->tilt};
        for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
            *vectors[i] = nm_new_doubles(&arena, n);
        for (int i = 0; i < MARKS; i++)
            p->marks[i] = nm_new_doubles(&arena, n);
        p->basic = nm_new_indices(&arena, n);
        p->columns = nm_new_indices(&arena, n);
        p->cell = nm_arena_alloc(&arena, (size_t)n, sizeof *p->cell);
        p->basis = arena.failed ? NULL : nm_basis_create(matrix, p->r, monitor->options->cache);
        if (p->basis)
            nm_basis_supervise(p->basis, nm_supervisor_of(monitor));
        p->arena = arena;
        path->pivoting = p;
        if (p->basis)
            return path;
    }
    nm_arena_free(&arena);
    return NULL;
}

void nm_path_free(nm_path *path)
{
    if (!path)
        return;
    nm_arena arena = path->pivoting->arena;
    nm_basis_free(path->pivoting->basis);
    nm_shifted_lu_free(path->pivoting->blocks);
    nm_arena_free(&arena);
}

static bool factor(pivoting *p)
{
    for (nm_index i = 0; i < p->n; i++) {
        p->basic[i] = i == p->entering ? p->n : i;
        p->columns[i] = column_of(p, p->basic[i]);
    }
    p->monitor->result.factorizations++;
    return nm_succeeded(p->monitor, nm_basis_factor(p->basis, p->columns));
}

bool nm_path_begin(nm_path *path, const double *x0, const double *r)
{
    pivoting *p = path->pivoting;
    uint64_t seed = 1;
    p->length = nm_max(nm_largest(p->n, r), 1e-300);
    for (nm_index i = 0; i < p->n; i++) {
        const double x = x0[i];
        p->r[i] = r[i] / p->length;
        path->x[i] = p->x0[i] = x;
        p->cell[i] = x <= p->lower[i] || p->lower[i] == p->upper[i] ? BELOW : x >= p->upper[i] ? ABOVE : INSIDE;
        p->tilt[i] = p->cell[i] * (1 + nm_random(&seed));
    }
    p->entering = p->n;
    p->sense = 1;
    p->travelled = path->t = path->t_before = path->t_farthest = 0;
    p->signature = p->saved_signature = 0;
    path->pivots = 0;
    path->effort = FACTORING_EFFORT;
    path->falling = false;
    return factor(p);
}

bool nm_path_begin_at_origin(nm_path *path, const double *f)
{
    const pivoting *p = path->pivoting;
    for (nm_index i = 0; i < p->n; i++) {
        const bool held = (p->lower[i] == 0 && f[i] > 0) || (p->upper[i] == 0 && f[i] < 0);
        p->x0[i] = held ? -f[i] : 0;
        p->work[i] = held ? 0 : f[i];
    }
    return nm_path_begin(path, p->x0, p->work);
}

bool nm_path_begin_on_ray(nm_path *path, const double *f)
{
    pivoting *p = path->pivoting;
    double *z = path->before, *r = p->work, slack = 0;
    for (nm_index i = 0; i < p->n; i++)
        z[i] = isfinite(p->lower[i]) ? p->lower[i] : isfinite(p->upper[i]) ? p->upper[i] : 0;
    nm_copy(p->n, f, r);
    nm_csc_multiply(p->matrix, 1, z, r);
    for (nm_index i = 0; i < p->n; i++)
        slack = nm_max(2 * fabs(r[i]), slack);
    for (nm_index i = 0; i < p->n; i++) {
        const double covering = isfinite(p->lower[i]) ? -slack : isfinite(p->upper[i]) ? slack : r[i];
        p->x0[i] = z[i] + covering - r[i];
        r[i] = covering;
    }
    return nm_path_begin(path, p->x0, r);
}

typedef struct {
    nm_index variable, position; /* -1 if nothing stops the move; no position for the entering one */
    double step, tilt_step, rate;
} stop;

static stop stop_of(const nm_path *path, nm_index variable, nm_index position, double rate)
{
    const pivoting *p = path->pivoting;
    return (stop){variable, position, nm_max((next_bound(p, variable, rate) - path->x[variable]) / rate, 0),
                  -p->tilt[variable] / rate, rate};
}

/* Harris's two passes: the longest move that overshoots no bound by much, then among the variables
 * that stop within it and are safe to pivot on, the one that the tilt puts first. */
static stop ratio_test(const nm_path *path)
{
    const pivoting *p = path->pivoting;
    const double negligible = NEGLIGIBLE_RATE * nm_max(nm_largest(p->n, p->rate), 1);
    nm_index *near = p->columns, near_count = 0;
    stop best = {-1, -1, INFINITY, INFINITY, 0};
    if (p->entering < p->n && isfinite(next_bound(p, p->entering, p->sense)))
        best = stop_of(path, p->entering, -1, p->sense);
    double reach = best.step + TIE_WIDTH * (best.step + p->length), fastest = 0;
    for (nm_index at = 0; at < p->n; at++) {
        const nm_index i = p->basic[at];
        const double rate = p->rate[at];
        if (fabs(rate) <= negligible || i == p->n)
            continue;
        const double bound = next_bound(p, i, rate), gap = rate > 0 ? bound - path->x[i] : path->x[i] - bound;
        if (isinf(bound) || gap > reach * fabs(rate))
            continue;
        reach = nm_min((nm_max(gap, 0) + TIE_WIDTH * (fabs(bound) + p->length)) / fabs(rate), reach);
        near[near_count++] = at;
    }
    const double remaining = nm_max(p->length - p->travelled, 0);
    if ((p->t_rate > negligible || p->entering == p->n) && remaining <= reach * p->t_rate)
        return (stop){p->n, -1, remaining / p->t_rate, 0, p->t_rate};
    if (best.step > reach)
        best.variable = -1;
    for (int pass = 0; pass < 2; pass++) {
        for (nm_index k = 0; k < near_count; k++) {
            const stop it = stop_of(path, p->basic[near[k]], near[k], p->rate[near[k]]);
            if (it.step > reach)
                continue;
            fastest = nm_max(fabs(it.rate), fastest);
            if (pass == 1 && fabs(it.rate) >= SAFE_PIVOT * fastest &&
                (best.variable < 0 || it.tilt_step < best.tilt_step))
                best = it;
        }
    }
    return best;
}

/* x += step * (rates by position), where `own` is the entering variable's rate. */
static void move(const pivoting *p, double *x, double step, const double *rates, double own)
{
    for (nm_index at = 0; at < p->n; at++)
        if (p->basic[at] < p->n)
            x[p->basic[at]] += step * rates[at];
    if (p->entering < p->n)
        x[p->entering] += step * own;
}

static double rate_of_t(const pivoting *p, const double *rates, double own)
{
    for (nm_index at = 0; at < p->n && p->entering < p->n; at++)
        if (p->basic[at] == p->n)
            return rates[at];
    return own;
}

/* Removes the rounding that has built up in A(x) - A(x0) + t r = 0, and returns the change due to t. */
static double correct(nm_path *path)
{
    pivoting *p = path->pivoting;
    double *error = p->work;
    for (nm_index i = 0; i < p->n; i++)
        error[i] = -p->travelled * p->r[i];
    for (nm_index i = 0; i < p->n; i++) {
        const double z = p->cell[i] == INSIDE ? path->x[i] : p->cell[i] == BELOW ? p->lower[i] : p->upper[i];
        const double z0 = nm_clamp(p->x0[i], p->lower[i], p->upper[i]);
        error[i] -= (path->x[i] - z) - (p->x0[i] - z0);
        if (z != z0)
            nm_basis_add_column(p->basis, i, z0 - z, error);
    }
    nm_basis_solve(p->basis, error);
    if (!nm_all_finite(p->n, error))
        return 0;
    move(p, path->x, 1, error, 0);
    return rate_of_t(p, error, 0);
}

bool nm_path_refactor(nm_path *path)
{
    path->effort += FACTORING_EFFORT;
    if (!factor(path->pivoting))
        return false;
    path->pivoting->travelled += correct(path);
    return true;
}

static uint64_t scramble(uint64_t key)
{
    key = (key + 1) * UINT64_C(0x9E3779B97F4A7C15);
    key = (key ^ key >> 32) * UINT64_C(0xBF58476D1CE4E5B9);
    return key ^ key >> 29;
}

/* The variable that stopped the move crosses into its next cell, and enters in the same direction. */
static nm_path_event pivot(nm_path *path, stop leaving)
{
    pivoting *p = path->pivoting;
    const nm_index i = leaving.variable;
    const int direction = leaving.rate > 0 ? 1 : -1;
    bool updated = true;
    path->x[i] = next_bound(p, i, leaving.rate);
    p->tilt[i] = 0;
    p->signature ^= scramble(2 * (uint64_t)i + (p->cell[i] + (p->cell[i] + direction) > 0));
    p->cell[i] = (signed char)(p->cell[i] + direction);
    if (leaving.position >= 0) {
        for (nm_index at = 0; at < p->n; at++)
            p->work[at] = -p->sense * p->rate[at];
        updated = nm_basis_replace(p->basis, leaving.position, p->work);
        p->basic[leaving.position] = p->entering;
    }
    p->entering = i;
    p->sense = direction;
    p->monitor->result.pivots++;
    path->pivots++;
    path->effort++;
    if (!updated && !nm_path_refactor(path))
        return NM_PATH_SINGULAR;
    const uint64_t state = p->signature ^ scramble(2 * (uint64_t)(p->n + i) + (direction > 0));
    const bool looped = state == p->saved_signature;
    if ((path->pivots & (path->pivots - 1)) == 0)
        p->saved_signature = state;
    return looped || path->t < LOWEST_T ? NM_PATH_ABANDONED : NM_PATH_BREAKPOINT;
}

nm_path_event nm_path_advance(nm_path *path)
{
    pivoting *p = path->pivoting;
    nm_copy(p->n, path->x, path->before);
    path->t_before = path->t;
    if (path->pivots % 16 == 15 && nm_must_stop(p->monitor))
        return NM_PATH_ABANDONED;
    nm_fill(p->n, 0, p->rate);
    nm_basis_add_column(p->basis, column_of(p, p->entering), -p->sense, p->rate);
    nm_basis_solve(p->basis, p->rate);
    if (!nm_all_finite(p->n, p->rate))
        return NM_PATH_SINGULAR;
    p->t_rate = rate_of_t(p, p->rate, p->sense);
    path->falling = p->t_rate < -1e-11 * nm_max(nm_largest(p->n, p->rate), 1);
    const stop leaving = ratio_test(path);
    if (leaving.variable < 0)
        return NM_PATH_RAY;
    move(p, path->x, leaving.step, p->rate, p->sense);
    p->travelled = leaving.variable == p->n ? p->length : p->travelled + leaving.step * p->t_rate;
    path->t = p->travelled / p->length;
    if (leaving.variable < p->n) {
        move(p, p->tilt, leaving.tilt_step, p->rate, p->sense);
        return pivot(path, leaving);
    }
    move(p, path->x, -correct(path) / p->t_rate, p->rate, p->sense);
    p->monitor->result.pivots++;
    return NM_PATH_END;
}

void nm_path_interpolate(const nm_path *path, double fraction, double *x)
{
    for (nm_index i = 0; i < path->pivoting->n; i++)
        x[i] = fraction == 1 ? path->x[i] : path->before[i] + fraction * (path->x[i] - path->before[i]);
}

/* The cheap ways along a large path. Block pivots would not notice a turn. */
static nm_path_event hurry(nm_path *path, bool through_turns, long most_effort)
{
    nm_index ahead = 0;
    if ((through_turns || path->monotone) && !nm_path_pivot_sparsely(path, most_effort, &ahead))
        return NM_PATH_SINGULAR;
    const nm_path_event event =
        ahead >= FEWEST_FOR_BLOCKS ? nm_path_pivot_in_blocks(path, most_effort) : NM_PATH_BREAKPOINT;
    if (event != NM_PATH_BREAKPOINT)
        return event;
    return !path->pivoting->monitor->halted && nm_path_pivot_sparsely(path, most_effort, NULL) ? event
                                                                                               : NM_PATH_SINGULAR;
}

nm_path_event nm_path_trace(nm_path *path, bool through_turns, long most_effort)
{
    const pivoting *p = path->pivoting;
    nm_path_event event = p->n >= NM_SMALLEST_HURRIED ? hurry(path, through_turns, most_effort) : NM_PATH_BREAKPOINT;
    nm_copy(p->n, event == NM_PATH_SINGULAR ? p->x0 : path->x, path->farthest);
    path->t_farthest = path->t;
    while (event == NM_PATH_BREAKPOINT) {
        event = path->effort < most_effort ? nm_path_advance(path) : NM_PATH_ABANDONED;
        if (path->falling && !through_turns)
            return NM_PATH_TURN;
        if (path->t <= path->t_farthest)
            continue;
        for (int level = 1; level <= MARKS; level++) {
            const double t = ldexp(1, -level);
            if (path->t_farthest < t && t <= path->t)
                nm_path_interpolate(path, (t - path->t_before) / (path->t - path->t_before), p->marks[level - 1]);
        }
        nm_copy(p->n, path->x, path->farthest);
        path->t_farthest = path->t;
    }
    return event;
}

const double *nm_path_mark(const nm_path *path, int level)
{
    return level >= 1 && level <= MARKS && ldexp(1, -level) <= path->t_farthest ? path->pivoting->marks[level - 1]
                                                                                : NULL;
}
