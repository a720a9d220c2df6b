#include "sparse/products.h"

#include "sparse/vector.h"

#define DENSE_WORK 0.4 /* of an entry, beside a sparse one */

typedef struct {
    const double *x, *other;
    double *y, factor;
    const nm_product *product;
} operands;

NM_VECTORISED static void dot(void *self, nm_share *share)
{
    const operands *it = self;
    share->sums[0] = nm_dot(share->to - share->from, it->x + share->from, it->other + share->from);
}

double nm_team_dot(nm_team *team, nm_index n, const double *x, const double *y)
{
    return team ? nm_team_split(team, DENSE_WORK * n, n, dot, &(operands){.x = x, .other = y}).sums[0]
                : nm_dot(n, x, y);
}

NM_VECTORISED static void add_scaled(void *self, nm_share *share)
{
    const operands *it = self;
    nm_add_scaled(share->to - share->from, it->factor, it->x + share->from, it->y + share->from);
}

void nm_team_add_scaled(nm_team *team, nm_index n, double factor, const double *x, double *y)
{
    nm_team_split(team, DENSE_WORK * n, n, add_scaled, &(operands){.x = x, .y = y, .factor = factor});
}

nm_index nm_first_column(const nm_csc *matrix, int number, int count)
{
    const int64_t wanted = (int64_t)nm_csc_count(matrix) * number / count;
    nm_index low = number == count ? matrix->columns : 0, high = matrix->columns;
    while (low < high) {
        const nm_index middle = low + (high - low) / 2;
        if (matrix->start[middle] < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

nm_product nm_product_new(const nm_csc *matrix, bool triangle, nm_team *team, nm_arena *arena)
{
    const double entries = (1.0 + triangle) * nm_csc_count(matrix);
    const int shares = (int)nm_min(nm_team_shares(team, entries), 1 + entries / (matrix->rows + 1));
    return (nm_product){team, matrix, triangle, shares, nm_new_doubles(arena, (int64_t)(shares - 1) * matrix->rows)};
}

static void multiply_columns(void *self, nm_share *share)
{
    const operands *it = self;
    const nm_csc *a = it->product->matrix;
    const nm_index first = nm_first_column(a, share->number, share->count),
                   end = nm_first_column(a, share->number + 1, share->count);
    double *y = share->number ? it->product->parts + (size_t)(share->number - 1) * (size_t)a->rows : it->y;
    nm_fill(a->rows, 0, y);
    if (!it->product->triangle)
        nm_csc_multiply(&(nm_csc){a->rows, end - first, a->start + first, a->index, a->value}, 1, it->x + first, y);
    else
        nm_csc_multiply_triangle(a, first, end, 1, it->x, y);
}

static void add_parts(void *self, nm_share *share)
{
    const operands *it = self;
    const double *part = it->product->parts;
    for (int k = 1; k < share->count; k++, part += it->product->matrix->rows)
        nm_add_scaled(share->to - share->from, 1, part + share->from, it->y + share->from);
}

void nm_product_apply(const nm_product *product, const double *x, double *y)
{
    operands job = {.x = x, .y = y, .product = product};
    nm_team_run(product->team, product->shares, 0, multiply_columns, &job);
    nm_team_run(product->team, product->shares, product->matrix->rows, add_parts, &job);
}
