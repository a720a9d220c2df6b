#include "sparse/solve/multigrid.h"

#include "sparse/factor/lu.h"
#include "sparse/solve/aggregate.h"
#include "sparse/vector.h"

#include <stdlib.h>

enum { MOST_LEVELS = 20, COARSEST = 300 };

typedef struct {
    nm_csc rows;
    const double *shift;     /* or NULL */
    nm_index *diagonal;      /* places */
    double *inverse;         /* of the pivots of Gauss-Seidel; 0 for an unknown that is left out */
    nm_index *group, *place; /* toward the next level */
    double *b, *x, *tries[2], *image;
} level;

struct nm_multigrid {
    nm_arena arena;
    level levels[MOST_LEVELS];
    int count;
    nm_lu *lu; /* of the last level, if that is small */
    nm_csc columns;
    nm_index *origin;
};

static void open_level(nm_arena *arena, level *it)
{
    const nm_index n = it->rows.columns;
    double **const vectors[] = {&it->inverse, &it->b, &it->x, &it->tries[0], &it->tries[1], &it->image};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = nm_new_doubles(arena, n);
    it->diagonal = nm_new_indices(arena, n);
    for (nm_index i = 0; !arena->failed && i < n; i++)
        it->diagonal[i] = nm_csc_find(&it->rows, i, i);
}

/* The next level's matrix is the sum of this one's entries by groups. */
static void sum_by_groups(const level *fine, const level *coarse)
{
    const nm_csc *rows = &fine->rows;
    const double *shift = fine->shift;
    nm_fill(nm_csc_count(&coarse->rows), 0, coarse->rows.value);
    for (nm_index i = 0; i < rows->columns; i++) {
        if (fine->group[i] < 0 || (shift && shift[i] == INFINITY))
            continue;
        coarse->rows.value[fine->place[fine->diagonal[i]]] += shift ? shift[i] : 0;
        for (nm_index k = rows->start[i]; k < rows->start[i + 1]; k++)
            if (fine->place[k] >= 0 && !(shift && shift[rows->index[k]] == INFINITY))
                coarse->rows.value[fine->place[k]] += rows->value[k];
    }
}

static bool add_level(nm_multigrid *grid)
{
    level *fine = &grid->levels[grid->count - 1], *coarse = fine + 1;
    fine->group = nm_new_indices(&grid->arena, fine->rows.columns);
    const nm_index groups = fine->group ? nm_aggregate(&fine->rows, fine->group) : 0;
    if (groups == 0 || groups > 0.6 * fine->rows.columns)
        return false;
    fine->place = nm_aggregate_pattern(&fine->rows, fine->group, groups, &grid->arena, &coarse->rows);
    if (!fine->place)
        return false;
    coarse->rows.value = nm_new_doubles(&grid->arena, nm_csc_count(&coarse->rows));
    open_level(&grid->arena, coarse);
    if (grid->arena.failed)
        return false;
    sum_by_groups(fine, coarse);
    grid->count++;
    return true;
}

nm_multigrid *nm_multigrid_create(const nm_csc *rows, bool coarsen)
{
    nm_multigrid *grid = calloc(1, sizeof *grid);
    if (!grid)
        return NULL;
    grid->levels[grid->count++].rows = *rows;
    open_level(&grid->arena, grid->levels);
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

/* A row with no diagonal, such as a constraint's, gets the one that eliminating its earlier neighbours gives. */
static double induced_pivot(const level *it, nm_index i)
{
    double pivot = 0;
    for (nm_index k = it->rows.start[i]; k < it->diagonal[i]; k++) {
        const nm_index j = it->rows.index[k], mirror = it->inverse[j] != 0 ? nm_csc_find(&it->rows, i, j) : -1;
        pivot -= mirror < 0 ? 0 : it->rows.value[k] * it->inverse[j] * it->rows.value[mirror];
    }
    return pivot;
}

static void find_pivots(const level *it, bool alone)
{
    for (nm_index i = 0; i < it->rows.columns; i++) {
        const double own = it->rows.value[it->diagonal[i]], shift = it->shift ? it->shift[i] : 0;
        const double pivot = own + shift + (alone && own == 0 && shift < INFINITY ? induced_pivot(it, i) : 0);
        it->inverse[i] = pivot != 0 ? 1 / pivot : alone;
    }
}

nm_status nm_multigrid_update(nm_multigrid *grid, const double *shift)
{
    const level *last = &grid->levels[grid->count - 1];
    grid->levels[0].shift = shift;
    for (const level *it = grid->levels; it <= last; it++) {
        find_pivots(it, grid->count == 1);
        if (it < last)
            sum_by_groups(it, it + 1);
    }
    if (!grid->lu)
        return NM_OK;
    for (nm_index k = 0; k < nm_csc_count(&grid->columns); k++) {
        const nm_index i = grid->columns.index[k];
        grid->columns.value[k] =
            grid->origin[k] == last->diagonal[i] && last->inverse[i] == 0 ? 1 : last->rows.value[grid->origin[k]];
    }
    return nm_lu_factor(grid->lu, &grid->columns);
}

static inline double partial_dot(const nm_csc *rows, nm_index from, nm_index to, const double *x)
{
    double sum = 0;
    for (nm_index k = from; k < to; k++)
        sum += rows->value[k] * x[rows->index[k]];
    return sum;
}

static void multiply(const level *it, const double *x, double *y)
{
    const nm_csc rows = it->rows;
    for (nm_index i = 0; i < rows.columns; i++)
        y[i] = it->inverse[i] == 0
                   ? 0
                   : partial_dot(&rows, rows.start[i], rows.start[i + 1], x) + (it->shift ? it->shift[i] * x[i] : 0);
}

void nm_multigrid_multiply(const nm_multigrid *grid, const double *x, double *y)
{
    multiply(grid->levels, x, y);
}

static bool improve(nm_multigrid *grid, int depth, double *residual, double *x);

static void cycle(nm_multigrid *grid, int depth, const double *b, double *x)
{
    const level *it = &grid->levels[depth], *coarse = depth + 1 < grid->count ? it + 1 : NULL;
    const nm_csc rows = it->rows;
    for (nm_index i = 0; i < rows.columns; i++)
        x[i] =
            it->inverse[i] == 0 ? 0 : it->inverse[i] * (b[i] - partial_dot(&rows, rows.start[i], it->diagonal[i], x));
    if (!coarse) {
        for (nm_index i = rows.columns - 1; i >= 0; i--)
            x[i] -= it->inverse[i] == 0
                        ? 0
                        : it->inverse[i] * partial_dot(&rows, it->diagonal[i] + 1, rows.start[i + 1], x);
        return;
    }
    /* After a forward sweep from zero, the residual is what the upper triangle adds. */
    nm_fill(coarse->rows.columns, 0, coarse->b);
    for (nm_index i = 0; i < rows.columns; i++)
        if (it->inverse[i] != 0 && it->group[i] >= 0)
            coarse->b[it->group[i]] -= partial_dot(&rows, it->diagonal[i] + 1, rows.start[i + 1], x);
    if (depth + 2 == grid->count && grid->lu) {
        nm_copy(coarse->rows.columns, coarse->b, coarse->x);
        nm_lu_solve(grid->lu, coarse->x);
    } else if (2.5 * coarse->rows.columns > rows.columns) { /* two visits would cost too much */
        cycle(grid, depth + 1, coarse->b, coarse->x);
    } else {
        nm_fill(coarse->rows.columns, 0, coarse->x);
        improve(grid, depth + 1, coarse->b, coarse->x);
    }
    for (nm_index i = 0; i < rows.columns; i++)
        x[i] += it->inverse[i] != 0 && it->group[i] >= 0 ? coarse->x[it->group[i]] : 0;
    for (nm_index i = rows.columns - 1; i >= 0; i--) {
        if (it->inverse[i] == 0)
            continue;
        double rest = b[i] - partial_dot(&rows, rows.start[i], it->diagonal[i], x);
        for (nm_index k = rows.start[i + 1] - 1; k > it->diagonal[i]; k--) /* the newest value last */
            rest -= rows.value[k] * x[rows.index[k]];
        x[i] = it->inverse[i] * rest;
    }
}

void nm_multigrid_cycle(nm_multigrid *grid, const double *b, double *x)
{
    cycle(grid, 0, b, x);
}

/* Two steps of flexible conjugate gradients: the residual ends orthogonal to both cycles' results. */
static bool improve(nm_multigrid *grid, int depth, double *residual, double *x)
{
    const level *it = &grid->levels[depth];
    const nm_index n = it->rows.columns;
    double *first = it->tries[0], *second = it->tries[1], *image = it->image;
    cycle(grid, depth, residual, first);
    multiply(it, first, image);
    const double first_first = nm_dot(n, first, image);
    if (!(first_first > 0 && first_first < INFINITY))
        return false;
    const double length = nm_dot(n, first, residual) / first_first;
    nm_add_scaled(n, -length, image, residual);
    cycle(grid, depth, residual, second);
    const double second_first = nm_dot(n, second, image), wanted = nm_dot(n, second, residual);
    double *second_image = depth ? residual : it->b; /* only the finest level's residual is wanted afterwards */
    multiply(it, second, second_image);
    const double share = nm_dot(n, first, second_image) / first_first,
                 rest = nm_dot(n, second, second_image) - share * second_first;
    const double further = rest > 0 && rest < INFINITY ? wanted / rest : 0;
    for (nm_index i = 0; i < n; i++)
        x[i] += (length - further * share) * first[i] + further * second[i];
    for (nm_index i = 0; !depth && i < n; i++)
        residual[i] -= further * (second_image[i] - share * image[i]);
    return true;
}

bool nm_multigrid_improve(nm_multigrid *grid, double *residual, double *x)
{
    return improve(grid, 0, residual, x);
}
