/* sparse/csc.h: matrices in compressed sparse columns. */
#ifndef NM_SPARSE_CSC_H
#define NM_SPARSE_CSC_H

#include "sparse/base.h"

/* Column j holds rows index[start[j] .. start[j+1]), in increasing order unless its maker says
 * otherwise. The matrix does not own its arrays; a pattern has no `value`. */
typedef struct {
    nm_index rows, columns;
    nm_index *start, *index;
    double *value;
} nm_csc;

static inline nm_index nm_csc_count(const nm_csc *matrix)
{
    return matrix->start[matrix->columns];
}

static inline nm_csc nm_csc_with(const nm_csc *pattern, double *value)
{
    return (nm_csc){pattern->rows, pattern->columns, pattern->start, pattern->index, value};
}

/* A copy in `arena`, which tells of a failure. */
nm_csc nm_csc_copy_pattern(const nm_csc *matrix, nm_arena *arena);

/* `known` may be all zeros. */
bool nm_csc_same_pattern(const nm_csc *known, const nm_csc *matrix);

/* Positions, in any order and with repeats, that are being gathered into a pattern. */
typedef struct {
    nm_arena arena;
    nm_index *row, *column;
    nm_index count;
} nm_positions;

/* Makes room for `capacity` positions. If there is none, adding does nothing and compressing fails. */
void nm_positions_open(nm_positions *positions, int64_t capacity);

static inline void nm_positions_add(nm_positions *positions, nm_index row, nm_index column)
{
    if (positions->arena.failed)
        return;
    positions->row[positions->count] = row;
    positions->column[positions->count++] = column;
}

/* Builds the pattern in `arena` and frees the positions. Returns, for each position in the order of
 * adding, its place among the pattern's entries; or NULL with arena->failed set. */
nm_index *nm_positions_compress(nm_positions *positions, nm_index rows, nm_index columns, nm_arena *arena,
                                nm_csc *pattern);

/* Builds the transposed pattern in `arena`, with sorted rows. Returns for each of its entries the
 * place in `matrix`; or NULL with arena->failed set. */
nm_index *nm_csc_transpose(const nm_csc *matrix, nm_arena *arena, nm_csc *transposed);

/* Builds in `arena` the whole of a symmetric matrix from its lower triangle, with room for values.
 * Returns two places in it for each entry of `lower`; or NULL with arena->failed set. */
nm_index *nm_csc_mirror(const nm_csc *lower, nm_arena *arena, nm_csc *full);
void nm_csc_mirror_values(const nm_csc *lower, const nm_index *place, double *values);

/* y += factor * A x;  y += factor * A' x. */
void nm_csc_multiply(const nm_csc *a, double factor, const double *x, double *y);
void nm_csc_multiply_transposed(const nm_csc *a, double factor, const double *x, double *y);

/* y += factor * A x, for the symmetric matrix that the columns [first, end) of one triangle make; or all of them. */
void nm_csc_multiply_triangle(const nm_csc *a, nm_index first, nm_index end, double factor, const double *x, double *y);

static inline void nm_csc_multiply_symmetric(const nm_csc *a, double factor, const double *x, double *y)
{
    nm_csc_multiply_triangle(a, 0, a->columns, factor, x, y);
}

/* The place of entry (row, column), or -1. */
nm_index nm_csc_find(const nm_csc *matrix, nm_index row, nm_index column);

/* Pairs as many columns as possible with rows in which they have an entry: column_of[row] is the
 * row's column or -1. Columns need not be sorted. */
nm_status nm_csc_match(const nm_csc *pattern, nm_index *column_of);

#endif
