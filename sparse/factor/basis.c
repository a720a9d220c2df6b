#include "sparse/factor/basis.h"

#include "sparse/factor/lu.h"
#include "sparse/vector.h"

#include <stdlib.h>

enum {
    MOST_UPDATES = 200,
    UPDATES_PER_ROOT = 20, /* more sparse ones, by the root of n: each costs little, and factoring costs n */
    DENSE_UPDATES = 48     /* there is room for this many even if none has a zero */
};

/* Below this ratio of the LU's pivots, or of an update's pivot to its column, rounding has taken over. */
#define SINGULAR_RATIO 1e-15
#define SMALLEST_UPDATE_PIVOT 1e-8

/* x[position] /= pivot, then x -= x[position] * entries. */
typedef struct {
    nm_index position;
    double pivot;
    int64_t end; /* of its entries */
} update;

struct nm_basis {
    nm_arena arena;
    const nm_csc *matrix;
    const double *r;
    nm_lu *lu;
    nm_factor_cache *cache;

    nm_index *positions; /* of the factored block's rows and columns */
    nm_index *local;     /* by position: its place in the block, or -1 for a unit column */
    nm_csc block, rest;  /* the other columns: inside the block's rows, and outside them */
    double *work;

    nm_scattered inner; /* by place in the block */

    update *updates;
    int update_count, most_updates;
    nm_index *update_index;
    double *update_value;
    int64_t update_room;
};

static nm_csc new_matrix(nm_arena *arena, nm_index n, int64_t count)
{
    return (nm_csc){n, n, nm_new_indices(arena, n + 1), nm_new_indices(arena, count), nm_new_doubles(arena, count)};
}

nm_basis *nm_basis_create(const nm_csc *matrix, const double *r, nm_factor_cache *cache)
{
    const nm_index n = matrix->columns;
    nm_basis *basis = calloc(1, sizeof *basis);
    if (!basis)
        return NULL;
    nm_arena *arena = &basis->arena;
    basis->matrix = matrix;
    basis->r = r;
    basis->cache = cache;
    basis->lu = nm_lu_take(cache);
    basis->positions = nm_new_indices(arena, n);
    basis->local = nm_new_indices(arena, n);
    basis->block = new_matrix(arena, n, (int64_t)nm_csc_count(matrix) + n);
    basis->rest = new_matrix(arena, n, (int64_t)nm_csc_count(matrix) + n);
    basis->work = nm_new_doubles(arena, n);
    basis->inner = nm_scattered_new(arena, n);
    basis->most_updates = MOST_UPDATES + (int)(UPDATES_PER_ROOT * sqrt(n));
    basis->updates = nm_arena_alloc(arena, (size_t)basis->most_updates, sizeof *basis->updates);
    basis->update_room = (int64_t)DENSE_UPDATES * n;
    basis->update_index = nm_arena_room(arena, (size_t)basis->update_room, sizeof(nm_index));
    basis->update_value = nm_arena_room(arena, (size_t)basis->update_room, sizeof(double));
    if (basis->lu && !arena->failed)
        return basis;
    nm_basis_free(basis);
    return NULL;
}

void nm_basis_free(nm_basis *basis)
{
    if (!basis)
        return;
    nm_lu_put_back(basis->cache, basis->lu);
    nm_arena_free(&basis->arena);
    free(basis);
}

void nm_basis_supervise(nm_basis *basis, nm_supervisor supervisor)
{
    nm_lu_supervise(basis->lu, supervisor);
}

static void take_entry(nm_basis *basis, nm_index column, nm_index row, double value)
{
    const bool inside = basis->local[row] >= 0;
    nm_csc *part = inside ? &basis->block : &basis->rest;
    const nm_index place = part->start[column + 1]++;
    part->index[place] = inside ? basis->local[row] : row;
    part->value[place] = value;
}

nm_status nm_basis_factor(nm_basis *basis, const nm_index *columns)
{
    const nm_csc *matrix = basis->matrix;
    const nm_index n = matrix->columns;
    nm_index size = 0;
    for (nm_index p = 0; p < n; p++) {
        basis->local[p] = columns[p] == n + p ? -1 : size;
        if (basis->local[p] >= 0)
            basis->positions[size++] = p;
    }
    basis->block.rows = basis->block.columns = basis->rest.columns = size;
    for (nm_index j = 0; j < size; j++) {
        const nm_index column = columns[basis->positions[j]];
        basis->block.start[j + 1] = basis->block.start[j];
        basis->rest.start[j + 1] = basis->rest.start[j];
        if (column < n)
            for (nm_index k = matrix->start[column]; k < matrix->start[column + 1]; k++)
                take_entry(basis, j, matrix->index[k], matrix->value[k]);
        for (nm_index i = 0; column == 2 * n && i < n; i++)
            if (basis->r[i] != 0)
                take_entry(basis, j, i, basis->r[i]);
    }
    basis->update_count = 0;
    const nm_status status = nm_lu_factor(basis->lu, &basis->block);
    return status == NM_OK && nm_lu_pivot_ratio(basis->lu) < SINGULAR_RATIO ? NM_SINGULAR : status;
}

double nm_basis_pivot_ratio(const nm_basis *basis)
{
    return nm_lu_pivot_ratio(basis->lu);
}

void nm_basis_solve(nm_basis *basis, double *b)
{
    const nm_index size = basis->block.columns;
    for (nm_index j = 0; j < size; j++)
        basis->work[j] = b[basis->positions[j]];
    nm_lu_solve(basis->lu, basis->work);
    nm_csc_multiply(&basis->rest, -1, basis->work, b);
    for (nm_index j = 0; j < size; j++)
        b[basis->positions[j]] = basis->work[j];
    for (int u = 0; u < basis->update_count; u++) {
        const update *it = &basis->updates[u];
        const double x = b[it->position] / it->pivot;
        for (int64_t k = u ? it[-1].end : 0; x != 0 && k < it->end; k++)
            b[basis->update_index[k]] -= x * basis->update_value[k];
        b[it->position] = x;
    }
}

void nm_basis_add_column(const nm_basis *basis, nm_index column, double factor, double *b)
{
    const nm_csc *matrix = basis->matrix;
    const nm_index n = matrix->columns;
    if (column == 2 * n)
        nm_add_scaled(n, factor, basis->r, b);
    else if (column >= n)
        b[column - n] += factor;
    else
        for (nm_index k = matrix->start[column]; k < matrix->start[column + 1]; k++)
            b[matrix->index[k]] += factor * matrix->value[k];
}

bool nm_basis_replace(nm_basis *basis, nm_index position, const double *solved)
{
    const nm_index n = basis->matrix->columns;
    const double largest = nm_largest(n, solved), negligible = 1e-18 * fabs(solved[position]);
    int64_t end = basis->update_count ? basis->updates[basis->update_count - 1].end : 0;
    if (basis->update_count >= MOST_UPDATES || end + n > basis->update_room ||
        !(fabs(solved[position]) > SMALLEST_UPDATE_PIVOT * largest))
        return false;
    for (nm_index i = 0; i < n; i++) {
        basis->update_index[end] = i;
        basis->update_value[end] = solved[i];
        end += fabs(solved[i]) > negligible;
    }
    basis->updates[basis->update_count++] = (update){position, solved[position], end};
    return true;
}

static void add_entry(nm_basis *basis, nm_index row, double value, nm_scattered *outer)
{
    const bool inside = basis->local[row] >= 0;
    nm_scattered_add(inside ? &basis->inner : outer, inside ? basis->local[row] : row, value);
}

nm_status nm_basis_solve_column(nm_basis *basis, nm_index column, nm_scattered *solved)
{
    const nm_csc *matrix = basis->matrix, *rest = &basis->rest;
    nm_scattered_clear(solved);
    nm_scattered_clear(&basis->inner);
    if (column >= matrix->columns)
        add_entry(basis, column - matrix->columns, 1, solved);
    else
        for (nm_index k = matrix->start[column]; k < matrix->start[column + 1]; k++)
            add_entry(basis, matrix->index[k], matrix->value[k], solved);
    if (basis->inner.count && nm_lu_solve_scattered(basis->lu, &basis->inner) != NM_OK)
        return NM_NO_MEMORY;
    for (nm_index at = 0; at < basis->inner.count; at++) {
        const nm_index j = basis->inner.index[at];
        nm_scattered_add(solved, basis->positions[j], basis->inner.value[j]);
        for (nm_index k = rest->start[j]; k < rest->start[j + 1]; k++)
            nm_scattered_add(solved, rest->index[k], -basis->inner.value[j] * rest->value[k]);
    }
    for (int u = 0; u < basis->update_count; u++) {
        const update *it = &basis->updates[u];
        if (!solved->listed[it->position])
            continue;
        const double x = solved->value[it->position] / it->pivot;
        for (int64_t k = u ? it[-1].end : 0; fabs(x) > 1e-18 && k < it->end; k++)
            nm_scattered_add(solved, basis->update_index[k], -x * basis->update_value[k]);
        solved->value[it->position] = x;
    }
    return NM_OK;
}

bool nm_basis_replace_scattered(nm_basis *basis, nm_index position, const nm_scattered *solved)
{
    int64_t end = basis->update_count ? basis->updates[basis->update_count - 1].end : 0;
    if (basis->update_count == basis->most_updates || end + solved->count > basis->update_room)
        return false;
    for (nm_index k = 0; k < solved->count; k++) {
        basis->update_index[end] = solved->index[k];
        basis->update_value[end] = solved->value[solved->index[k]];
        end += fabs(basis->update_value[end]) > 1e-18 * fabs(solved->value[position]);
    }
    basis->updates[basis->update_count++] = (update){position, solved->value[position], end};
    return true;
}
