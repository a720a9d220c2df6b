#include "sparse/solve/multigrid.h"

#include "sparse/factor/lu.h"
#include "sparse/products.h"
#include "sparse/solve/aggregate.h"
#include "sparse/solve/level.h"
#include "sparse/vector.h"

#include <stdlib.h>

enum { MOST_LEVELS = 20, COARSEST = 300 };

struct nm_multigrid {
    nm_arena arena;
    nm_level levels[MOST_LEVELS];
    int count;
    nm_lu *lu; /* of the last level, if that is small */
    nm_csc columns;
    nm_index *origin;
};

static bool add_level(nm_multigrid *grid)
{
    nm_level *fine = &grid->levels[grid->count - 1], *coarse = fine + 1;
    fine->group = nm_new_indices(&grid->arena, fine->rows.columns);
    const nm_index groups = fine->group ? nm_aggregate(&fine->rows, fine->group) : 0;
    if (groups == 0 || groups > 0.6 * fine->rows.columns)
        return false;
    fine->place = nm_aggregate_pattern(&fine->rows, fine->group, groups, &grid->arena, &coarse->rows);
    if (!fine->place)
        return false;
    coarse->rows.value = nm_new_doubles(&grid->arena, nm_csc_count(&coarse->rows));
    nm_level_open(coarse, fine->team, &grid->arena);
    nm_level_join(fine, coarse, &grid->arena);
    if (grid->arena.failed)
        return false;
    nm_level_update(fine, false);
    grid->count++;
    return true;
}

nm_multigrid *nm_multigrid_create(const nm_csc *rows, bool coarsen, nm_team *team)
{
    nm_multigrid *grid = calloc(1, sizeof *grid);
    if (!grid)
        return NULL;
    grid->levels[grid->count++].rows = *rows;
    nm_level_open(grid->levels, team, &grid->arena);
    while (coarsen && grid->count < MOST_LEVELS && grid->levels[grid->count - 1].rows.columns > COARSEST &&
           add_level(grid))
        continue;
    const nm_csc *last = &grid->levels[grid->count - 1].rows;
    if (grid->count > 1 && last->columns <= COARSEST) {
        grid->origin = nm_csc_transpose(last, &grid->arena, &grid->columns);
        grid->columns.value = nm_new_doubles(&grid->arena, nm_csc_count(last));
        grid->lu = nm_lu_create();
        grid->arena.failed |= !grid->lu;
    }
    if (!grid->arena.failed)
        return grid;
    nm_multigrid_free(grid);
    return NULL;
}

void nm_multigrid_free(nm_multigrid *grid)
{
    if (!grid)
        return;
    nm_lu_free(grid->lu);
    nm_arena_free(&grid->arena);
    free(grid);
}

nm_status nm_multigrid_update(nm_multigrid *grid, const double *shift)
{
    const nm_level *last = &grid->levels[grid->count - 1];
    grid->levels[0].shift = shift;
    for (nm_level *it = grid->levels; it <= last; it++)
        nm_level_update(it, grid->count == 1);
    if (!grid->lu)
        return NM_OK;
    for (nm_index k = 0; k < nm_csc_count(&grid->columns); k++) {
        const nm_index i = grid->columns.index[k];
        grid->columns.value[k] =
            grid->origin[k] == last->diagonal[i] && last->inverse[i] == 0 ? 1 : last->rows.value[grid->origin[k]];
    }
    return nm_lu_factor(grid->lu, &grid->columns);
}

void nm_multigrid_multiply(const nm_multigrid *grid, const double *x, double *y)
{
    nm_level_multiply(grid->levels, x, y, (const double *[2]){NULL}, NULL);
}

static bool improve(nm_multigrid *grid, int depth, double *residual, double *x);

static void cycle(nm_multigrid *grid, int depth, const double *b, double *x)
{
    const nm_level *it = &grid->levels[depth], *coarse = it->coarse;
    nm_level_descend(it, b, x);
    if (coarse && !coarse->coarse && grid->lu) {
        nm_copy(coarse->rows.columns, coarse->b, coarse->x);
        nm_lu_solve(grid->lu, coarse->x);
    } else if (coarse && 2.5 * coarse->rows.columns > it->rows.columns) { /* two visits would cost too much */
        cycle(grid, depth + 1, coarse->b, coarse->x);
    } else if (coarse && !improve(grid, depth + 1, coarse->b, coarse->x)) {
        nm_fill(coarse->rows.columns, 0, coarse->x);
    }
    nm_level_ascend(it, b, x);
}

void nm_multigrid_cycle(nm_multigrid *grid, const double *b, double *x)
{
    cycle(grid, 0, b, x);
}

typedef struct {
    const nm_level *it;
    double length, further, share;
    double *x, *residual; /* only the finest level has an x to add to, and a residual that is wanted afterwards */
} blend;

NM_VECTORISED static void take_blend(void *self, nm_share *part)
{
    const blend job = *(const blend *)self;
    const double *first = job.it->tries[0], *second = job.it->tries[1], *image = job.it->image,
                 *second_image = job.it->b;
    for (nm_index i = part->from, to = part->to; i < to; i++)
        job.x[i] =
            (job.residual ? job.x[i] : 0) + (job.length - job.further * job.share) * first[i] + job.further * second[i];
    for (nm_index i = part->from, to = part->to; job.residual && i < to; i++)
        job.residual[i] -= job.further * (second_image[i] - job.share * image[i]);
}

/* Two steps of flexible conjugate gradients: the residual ends orthogonal to both cycles' results. Below the finest
 * level the residual is the level's b, and x starts from 0. */
static bool improve(nm_multigrid *grid, int depth, double *residual, double *x)
{
    const nm_level *it = &grid->levels[depth];
    const nm_index n = it->rows.columns;
    double *first = it->tries[0], *second = it->tries[1];
    cycle(grid, depth, residual, first);
    const nm_share by_first = nm_level_multiply(it, first, it->image, (const double *[2]){first}, residual);
    const double first_first = by_first.sums[0], length = by_first.sums[2] / first_first;
    if (!(first_first > 0 && first_first < INFINITY))
        return false;
    nm_team_add_scaled(it->team, n, -length, it->image, residual);
    cycle(grid, depth, residual, second);
    const double second_first = nm_team_dot(it->team, n, second, it->image),
                 wanted = nm_team_dot(it->team, n, second, residual);
    const nm_share by_second = nm_level_multiply(it, second, it->b, (const double *[2]){first, second}, NULL);
    const double share = by_second.sums[0] / first_first, rest = by_second.sums[1] - share * second_first;
    nm_team_split(
        it->team, n, n, take_blend,
        &(blend){it, length, rest > 0 && rest < INFINITY ? wanted / rest : 0, share, x, depth ? NULL : residual});
    return true;
}

bool nm_multigrid_improve(nm_multigrid *grid, double *residual, double *x)
{
    return improve(grid, 0, residual, x);
}
