/* Guessing the active set from the last solution frees one layer of a grid at a time. A soft bound, a
 * spring of stiffness `penalty` times the diagonal, lets go of a band about 1 / sqrt(penalty) layers wide
 * instead. So where rough solves are cheap, the springs start weak and stiffen with each round, and the
 * number of rounds grows only with the logarithm of the size. */
#include "runtime/path/active_set.h"

#include "runtime/path/limits.h"

enum { SWEEPS = 2 };
#define FIRST_PENALTY 16.0 /* over the square of the layers that the free boundary may have to move */
#define STIFFENING 4.0
#define LAST_PENALTY 0.5
#define MOST_PROXIMAL 1e-3

bool nm_active_set_open(nm_active_set *it, const nm_csc *matrix, nm_box box, const double *warm, nm_monitor *monitor)
{
    *it = (nm_active_set){.monitor = monitor,
                          .box = box,
                          .solver = nm_block_solver_create(matrix, monitor->options->cache, nm_supervisor_of(monitor)),
                          .changes = warm ? 0 : box.n};
    it->shift = nm_new_doubles(&it->arena, box.n);
    it->residual = nm_new_doubles(&it->arena, box.n);
    it->held = nm_arena_alloc(&it->arena, (size_t)box.n, 1);
    it->was_held = nm_arena_alloc(&it->arena, (size_t)box.n, 1);
    for (nm_index i = 0; warm && it->was_held && i < box.n; i++)
        it->was_held[i] = (signed char)(warm[i] <= box.lower[i] ? -1 : warm[i] >= box.upper[i]);
    return nm_succeeded(monitor, it->solver && !it->arena.failed ? NM_OK : NM_NO_MEMORY);
}

void nm_active_set_close(nm_active_set *it)
{
    nm_block_solver_free(it->solver);
    nm_arena_free(&it->arena);
}

/* The linear function f + M d of the step d, in the box seen from z. */
typedef struct {
    nm_active_set *it;
    const double *z, *f;
    double *d;
    double penalty; /* of a soft round */
} linear;

static nm_share for_all_rows(const linear *model, nm_share_task *task)
{
    return nm_team_split(model->it->monitor->options->team, nm_csc_count(&model->it->solver->rows), model->it->box.n,
                         task, (void *)model);
}

static inline double value_of(const linear *model, nm_index i)
{
    const nm_csc *rows = &model->it->solver->rows;
    double value = model->f[i];
    for (nm_index k = rows->start[i]; k < rows->start[i + 1]; k++)
        value += rows->value[k] * model->d[rows->index[k]];
    return value;
}

static inline double bound_of(const linear *model, nm_index i, int side)
{
    return (side < 0 ? model->it->box.lower[i] : model->it->box.upper[i]) - model->z[i];
}

static inline signed char side_of(const linear *model, nm_index i, double d)
{
    return (signed char)(d <= bound_of(model, i, -1) ? -1 : d >= bound_of(model, i, 1));
}

/* Holds the variables that a Jacobi step would take out of the box. Its sum is how many are held. */
static void guess_bounds(void *self, nm_share *share)
{
    const linear *model = self;
    const nm_active_set *it = model->it;
    const double *diagonal = it->solver->diagonal;
    nm_index count = 0;
    for (nm_index i = share->from; i < share->to; i++) {
        it->held[i] = side_of(model, i, model->d[i] - value_of(model, i) / (diagonal[i] > 0 ? diagonal[i] : 1));
        count += it->held[i] != 0;
    }
    share->sums[0] = count;
}

/* Projected Gauss-Seidel, to and fro. */
static void relax(const linear *model)
{
    const nm_index n = model->it->box.n;
    for (int sweep = 0; sweep < SWEEPS; sweep++) {
        for (nm_index at = 0; at < n; at++) {
            const nm_index i = sweep % 2 ? n - 1 - at : at;
            const double inverse = 1 / model->it->solver->diagonal[i];
            model->d[i] =
                nm_clamp(model->d[i] - inverse * value_of(model, i), bound_of(model, i, -1), bound_of(model, i, 1));
        }
    }
}

static nm_status solve(const linear *model, double reduction)
{
    nm_active_set *it = model->it;
    return nm_must_stop(it->monitor) ? NM_SINGULAR
                                     : nm_block_solve(it->solver, it->shift, it->residual, reduction, model->d);
}

static void set_springs(void *self, nm_share *share)
{
    const linear *model = self;
    const nm_active_set *it = model->it;
    for (nm_index i = share->from; i < share->to; i++) {
        it->shift[i] = it->held[i] ? model->penalty * it->solver->diagonal[i] : 0;
        it->residual[i] =
            -value_of(model, i) - (it->held[i] ? it->shift[i] * (model->d[i] - bound_of(model, i, it->held[i])) : 0);
    }
}

static void find_sides(void *self, nm_share *share)
{
    const linear *model = self;
    for (nm_index i = share->from; i < share->to; i++)
        model->it->held[i] = side_of(model, i, model->d[i]);
}

static nm_status soft_round(linear model, double penalty)
{
    model.penalty = penalty;
    for_all_rows(&model, set_springs);
    const nm_status status = solve(&model, INFINITY);
    for_all_rows(&model, find_sides);
    return status;
}

static void find_free_residuals(void *self, nm_share *share)
{
    const linear *model = self;
    for (nm_index i = share->from; i < share->to; i++)
        model->it->residual[i] = model->it->held[i] ? 0 : -value_of(model, i);
}

/* A free variable with no diagonal may have lost all its neighbours to their bounds, so it gets a small one. */
static nm_status hard_round(const linear *model, double reduction)
{
    const nm_active_set *it = model->it;

    for (nm_index i = 0; i < it->box.n; i++)
        model->d[i] = it->held[i] ? bound_of(model, i, it->held[i]) : model->d[i];
    for_all_rows(model, find_free_residuals);
    const double largest = nm_largest(it->box.n, it->residual);
    for (nm_index i = 0; i < it->box.n; i++) {
        it->shift[i] = it->held[i]                                                ? INFINITY
                       : it->solver->diagonal[i] == 0 && nm_has_bound(it->box, i) ? MOST_PROXIMAL * nm_min(largest, 1)
                                                                                  : 0;
    }
    return solve(model, reduction);
}

static nm_index count_changes(const nm_active_set *it)
{
    nm_index count = 0;
    for (nm_index i = 0; i < it->box.n; i++)
        count += it->held[i] != it->was_held[i];
    memcpy(it->was_held, it->held, (size_t)it->box.n);
    return count;
}

nm_status nm_active_set_step(nm_active_set *it, const double *z, const double *f, double reduction, double *target)
{
    const linear model = {it, z, f, target, 0};
    const nm_box box = it->box;
    nm_status status = NM_OK;
    nm_fill(box.n, 0, target);
    /* On a square grid, the last step moved the free boundary by about changes / sqrt(n) layers. */
    double penalty = FIRST_PENALTY * box.n / nm_max((double)it->changes * it->changes, 1);
    const bool soft = penalty < LAST_PENALTY && nm_block_solver_is_multigrid(it->solver);
    const bool held = (soft || !it->solver->diffusive) && for_all_rows(&model, guess_bounds).sums[0] > 0;
    for (nm_index round = 0; penalty < LAST_PENALTY && status == NM_OK && nm_block_solver_is_multigrid(it->solver);
         round++) {
        status = soft_round(model, penalty);
        penalty *= STIFFENING;
        if (round == 0 && !held && !memchr(it->held, 1, (size_t)box.n) && !memchr(it->held, 0xFF, (size_t)box.n))
            break;
    }
    if (it->solver->diffusive) {
        relax(&model);
        for_all_rows(&model, guess_bounds);
    }
    it->changes = count_changes(it);
    /* An exact solve is wasted while the active set is still changing. */
    if (status == NM_OK)
        status = hard_round(
            &model, nm_max(reduction, it->changes > 0 ? nm_min(3 * sqrt(it->changes / (double)box.n), 0.3) : 1e-6));
    for (nm_index i = 0; i < box.n; i++)
        target[i] = it->held[i] < 0 ? box.lower[i] : it->held[i] > 0 ? box.upper[i] : z[i] + target[i];
    return status;
}
