#include "sparse/csc.h"

#include <btf.h>
#include <string.h>

nm_csc nm_csc_copy_pattern(const nm_csc *matrix, nm_arena *arena)
{
    const nm_csc copy = {matrix->rows, matrix->columns, nm_new_indices(arena, matrix->columns + 1),
                         nm_new_indices(arena, nm_csc_count(matrix)), NULL};
    if (!arena->failed) {
        memcpy(copy.start, matrix->start, ((size_t)matrix->columns + 1) * sizeof(nm_index));
        memcpy(copy.index, matrix->index, (size_t)nm_csc_count(matrix) * sizeof(nm_index));
    }
    return copy;
}

bool nm_csc_same_pattern(const nm_csc *known, const nm_csc *matrix)
{
    return known->start && known->columns == matrix->columns &&
           memcmp(known->start, matrix->start, ((size_t)matrix->columns + 1) * sizeof(nm_index)) == 0 &&
           memcmp(known->index, matrix->index, (size_t)nm_csc_count(matrix) * sizeof(nm_index)) == 0;
}

void nm_positions_open(nm_positions *positions, int64_t capacity)
{
    *positions = (nm_positions){.arena.failed = capacity > INT32_MAX};
    positions->row = nm_arena_room(&positions->arena, (size_t)capacity, sizeof(nm_index));
    positions->column = nm_arena_room(&positions->arena, (size_t)capacity, sizeof(nm_index));
}

/* Turns counts[1..size] into the starts counts[0..size]. */
static void accumulate(nm_index *counts, nm_index size)
{
    for (nm_index i = 0; i < size; i++)
        counts[i + 1] += counts[i];
}

/* Visiting the positions by row gives each column its rows in order, with repeats adjacent. */
static void place_by_rows(const nm_positions *positions, const nm_index *by_row, nm_index *last_row, nm_index *next,
                          nm_index *place, nm_index *index)
{
    for (nm_index at = 0; at < positions->count; at++) {
        const nm_index k = by_row[at], row = positions->row[k], column = positions->column[k];
        if (last_row[column] != row + 1) {
            last_row[column] = row + 1;
            if (index)
                index[next[column]] = row;
            next[column]++;
        }
        place[k] = next[column] - 1;
    }
}

nm_index *nm_positions_compress(nm_positions *positions, nm_index rows, nm_index columns, nm_arena *arena,
                                nm_csc *pattern)
{
    nm_arena *scratch = &positions->arena;
    nm_index *row_start = nm_new_indices(scratch, rows + 1), *by_row = nm_new_indices(scratch, positions->count);
    nm_index *last_row = nm_new_indices(scratch, columns), *next = nm_new_indices(scratch, columns);
    nm_index *place = nm_new_indices(arena, positions->count);
    *pattern = (nm_csc){rows, columns, nm_new_indices(arena, columns + 1), NULL, NULL};
    arena->failed |= scratch->failed;
    if (!arena->failed) {
        for (nm_index k = 0; k < positions->count; k++)
            row_start[positions->row[k] + 1]++;
        accumulate(row_start, rows);
        for (nm_index k = 0; k < positions->count; k++)
            by_row[row_start[positions->row[k]]++] = k;
        place_by_rows(positions, by_row, last_row, pattern->start + 1, place, NULL);
        accumulate(pattern->start, columns);
        pattern->index = nm_new_indices(arena, nm_csc_count(pattern));
    }
    if (!arena->failed) {
        memset(last_row, 0, (size_t)columns * sizeof *last_row);
        memcpy(next, pattern->start, (size_t)columns * sizeof *next);
        place_by_rows(positions, by_row, last_row, next, place, pattern->index);
    }
    nm_arena_free(scratch);
    return arena->failed ? NULL : place;
}

nm_index *nm_csc_transpose(const nm_csc *matrix, nm_arena *arena, nm_csc *transposed)
{
    const nm_index count = nm_csc_count(matrix);
    nm_index *start = nm_new_indices(arena, matrix->rows + 2), *index = nm_new_indices(arena, count);
    nm_index *origin = nm_new_indices(arena, count);
    *transposed = (nm_csc){matrix->columns, matrix->rows, start, index, NULL};
    if (arena->failed)
        return NULL;
    for (nm_index k = 0; k < count; k++)
        start[matrix->index[k] + 2]++;
    accumulate(start + 1, matrix->rows);
    for (nm_index j = 0; j < matrix->columns; j++) {
        for (nm_index k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const nm_index place = start[matrix->index[k] + 1]++;
            index[place] = j;
            origin[place] = k;
        }
    }
    return origin;
}

nm_index *nm_csc_mirror(const nm_csc *lower, nm_arena *arena, nm_csc *full)
{
    const nm_index n = lower->columns;
    const int64_t room = 2 * (int64_t)nm_csc_count(lower);
    arena->failed |= room > INT32_MAX;
    nm_index *start = nm_new_indices(arena, n + 2), *place = nm_new_indices(arena, room);
    *full = (nm_csc){n, n, start, nm_new_indices(arena, room), nm_new_doubles(arena, room)};
    if (arena->failed)
        return NULL;
    for (nm_index j = 0; j < n; j++) {
        start[j + 2] += lower->start[j + 1] - lower->start[j];
        for (nm_index k = lower->start[j]; k < lower->start[j + 1]; k++)
            start[lower->index[k] + 2] += lower->index[k] != j;
    }
    accumulate(start + 1, n);
    for (nm_index j = 0, *pair = place; j < n; j++) {
        for (nm_index k = lower->start[j]; k < lower->start[j + 1]; k++, pair += 2) {
            const nm_index i = lower->index[k];
            pair[0] = start[j + 1]++;
            pair[1] = i == j ? pair[0] : start[i + 1]++;
            full->index[pair[0]] = i;
            full->index[pair[1]] = j;
        }
    }
    return place;
}

void nm_csc_mirror_values(const nm_csc *lower, const nm_index *place, double *values)
{
    for (nm_index k = 0; k < nm_csc_count(lower); k++, place += 2)
        values[place[0]] = values[place[1]] = lower->value[k];
}

void nm_csc_multiply(const nm_csc *a, double factor, const double *x, double *y)
{
    for (nm_index j = 0; j < a->columns; j++) {
        const double scale = factor * x[j];
        for (nm_index k = a->start[j]; scale != 0 && k < a->start[j + 1]; k++)
            y[a->index[k]] += scale * a->value[k];
    }
}

void nm_csc_multiply_transposed(const nm_csc *a, double factor, const double *x, double *y)
{
    for (nm_index j = 0; j < a->columns; j++) {
        double sum = 0;
        for (nm_index k = a->start[j]; k < a->start[j + 1]; k++)
            sum += a->value[k] * x[a->index[k]];
        y[j] += factor * sum;
    }
}

void nm_csc_multiply_triangle(const nm_csc *a, nm_index first, nm_index end, double factor, const double *x, double *y)
{
    for (nm_index j = first; j < end; j++) {
        const double scale = factor * x[j];
        double sum = 0;
        for (nm_index k = a->start[j]; k < a->start[j + 1]; k++) {
            const nm_index i = a->index[k];
            sum += a->value[k] * x[i];
            if (i != j)
                y[i] += scale * a->value[k];
        }
        y[j] += factor * sum;
    }
}

nm_index nm_csc_find(const nm_csc *matrix, nm_index row, nm_index column)
{
    nm_index low = matrix->start[column], high = matrix->start[column + 1];
    while (low < high) {
        const nm_index middle = low + (high - low) / 2;
        if (matrix->index[middle] < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low < matrix->start[column + 1] && matrix->index[low] == row ? low : -1;
}

nm_status nm_csc_match(const nm_csc *pattern, nm_index *column_of)
{
    const double most_passes = 200; /* over the entries; a matching short of the maximum is still one */
    nm_arena arena = {0};
    nm_index *work = nm_new_indices(&arena, 5 * (int64_t)pattern->columns);
    double done;
    if (!work)
        return NM_NO_MEMORY;
    btf_maxtrans(pattern->rows, pattern->columns, pattern->start, pattern->index, most_passes, &done, column_of, work);
    nm_arena_free(&arena);
    return NM_OK;
}
