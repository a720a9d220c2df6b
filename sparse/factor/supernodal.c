#include "sparse/factor/supernodal.h"

#include "sparse/vector.h"

#include <stdlib.h>

#define LEAST_PIVOT 1e-30
#define REPLACED_PIVOT 1e-6
enum { PANEL = 24, SMALL_PRODUCT = 512 };

void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *, const double *,
            const int *, const double *, const int *, const double *, double *, const int *);

struct nm_supernodal {
    nm_arena arena;
    const cholmod_factor *analysis;
    nm_index entry_count, *place; /* of each of the matrix's entries in `values` */
    nm_index *supernode_of;       /* by column */
    nm_index *local;              /* by row: its place in the current supernode */
    nm_index *waiting, *next;     /* the earlier supernodes that update each supernode, as lists */
    nm_index *progress;           /* by supernode: its first row that has not been used in an update */
    double *values, *pivots, *product, *scaled, *work, *gathered;
};

/* A dense block of `height` rows by `width` columns, the first of which is column `first` of L. */
typedef struct {
    nm_index first, width, height;
    const nm_index *rows;
    double *values;
} supernode;

static supernode supernode_at(const nm_supernodal *factor, nm_index s)
{
    const nm_index *first = factor->analysis->super, *rows = factor->analysis->pi, *values = factor->analysis->px;
    return (supernode){first[s], first[s + 1] - first[s], rows[s + 1] - rows[s],
                       (const nm_index *)factor->analysis->s + rows[s], factor->values + values[s]};
}

static nm_index find_row(const supernode *node, nm_index row)
{
    nm_index low = 0, high = node->height - 1;
    while (low < high) {
        const nm_index middle = low + (high - low) / 2;
        if (node->rows[middle] < row)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void place_entries(nm_supernodal *factor, const nm_csc *pattern)
{
    const nm_index *order = factor->analysis->Perm;
    nm_index *rank = factor->local;
    for (nm_index i = 0; i < pattern->columns; i++)
        rank[order[i]] = i;
    for (nm_index j = 0; j < pattern->columns; j++) {
        for (nm_index k = pattern->start[j]; k < pattern->start[j + 1]; k++) {
            const nm_index a = rank[pattern->index[k]], b = rank[j], column = a < b ? a : b;
            const supernode node = supernode_at(factor, factor->supernode_of[column]);
            factor->place[k] = (nm_index)(node.values - factor->values) + (column - node.first) * node.height +
                               find_row(&node, a + b - column);
        }
    }
}

nm_supernodal *nm_supernodal_create(const cholmod_factor *analysis, const nm_csc *pattern)
{
    nm_supernodal *factor = calloc(1, sizeof *factor);
    if (!factor)
        return NULL;
    nm_arena *arena = &factor->arena;
    const nm_index n = pattern->columns, count = (nm_index)analysis->nsuper;
    int64_t largest_block = 0;
    factor->analysis = analysis;
    factor->entry_count = nm_csc_count(pattern);
    factor->place = nm_new_indices(arena, factor->entry_count);
    factor->supernode_of = nm_new_indices(arena, n);
    factor->local = nm_new_indices(arena, n);
    factor->waiting = nm_new_indices(arena, count);
    factor->next = nm_new_indices(arena, count);
    factor->progress = nm_new_indices(arena, count);
    factor->values = nm_arena_room(arena, analysis->xsize, sizeof(double));
    factor->pivots = nm_new_doubles(arena, n);
    factor->work = nm_new_doubles(arena, n);
    factor->gathered = nm_new_doubles(arena, n);
    factor->product = nm_new_doubles(arena, (int64_t)analysis->maxcsize);
    for (nm_index s = 0; !arena->failed && s < count; s++) {
        const supernode node = supernode_at(factor, s);
        if ((int64_t)node.width * node.height > largest_block)
            largest_block = (int64_t)node.width * node.height;
        for (nm_index j = 0; j < node.width; j++)
            factor->supernode_of[node.first + j] = s;
    }
    factor->scaled = nm_new_doubles(arena, largest_block);
    if (arena->failed) {
        nm_supernodal_free(factor);
        return NULL;
    }
    place_entries(factor, pattern);
    return factor;
}

void nm_supernodal_free(nm_supernodal *factor)
{
    if (factor)
        nm_arena_free(&factor->arena);
    free(factor);
}

/* A target block with its distance between columns. It becomes keep * itself - L1 D L2', where L1 is
 * `rows` rows of a supernode from `top`, L2 the first `columns` of those, both in the supernode's
 * columns [from, to). Only its lower triangle has meaning. */
typedef struct {
    double *values;
    int stride, rows, columns;
    double keep;
} target;

NM_VECTORISED static void subtract_outer_product(const nm_supernodal *factor, const supernode *node, nm_index top,
                                                 nm_index from, nm_index to, target out)
{
    const int depth = to - from, stride = node->height;
    const double *l = node->values + (size_t)from * (size_t)stride + top, *pivots = factor->pivots + node->first + from,
                 minus_one = -1;
    if ((int64_t)out.rows * out.columns * depth <= SMALL_PRODUCT) {
        for (int j = 0; j < out.columns; j++) {
            double *column = out.values + (size_t)j * (size_t)out.stride + j;
            if (out.keep == 0)
                nm_fill(out.rows - j, 0, column);
            for (size_t k = 0; k < (size_t)depth; k++)
                nm_add_scaled(out.rows - j, -l[k * (size_t)stride + j] * pivots[k], l + k * (size_t)stride + j, column);
        }
        return;
    }
    for (size_t k = 0; k < (size_t)depth; k++)
        for (int j = 0; j < out.columns; j++)
            factor->scaled[k * (size_t)out.columns + j] = l[k * (size_t)stride + j] * pivots[k];
    for (int j = 0, block; j < out.columns; j += block) { /* in strips, to skip most of the upper triangle */
        const int rows = out.rows - j;
        block = out.columns - j < 8 * PANEL ? out.columns - j : 6 * PANEL;
        dgemm_("N", "T", &rows, &block, &depth, &minus_one, l + j, &stride, factor->scaled + j, &out.columns, &out.keep,
               out.values + (size_t)j * (size_t)out.stride + j, &out.stride);
    }
}

/* Puts a finished supernode on the list of the next one that its rows from `progress` on belong to. */
static void pass_on(nm_supernodal *factor, nm_index s, const supernode *node, nm_index progress)
{
    factor->progress[s] = progress;
    if (progress == node->height)
        return;
    const nm_index heir = factor->supernode_of[node->rows[progress]];
    factor->next[s] = factor->waiting[heir];
    factor->waiting[heir] = s;
}

static void apply_update(nm_supernodal *factor, const supernode *node, nm_index earlier)
{
    const supernode source = supernode_at(factor, earlier);
    const nm_index top = factor->progress[earlier], rows = source.height - top, *names = source.rows + top;
    nm_index columns = 0;
    while (columns < rows && names[columns] < node->first + node->width)
        columns++;
    subtract_outer_product(factor, &source, top, 0, source.width, (target){factor->product, rows, rows, columns, 0});
    for (nm_index j = 0; j < columns; j++) {
        double *column = node->values + (size_t)(names[j] - node->first) * (size_t)node->height;
        const double *update = factor->product + (size_t)j * (size_t)rows;
        for (nm_index i = j; i < rows; i++)
            column[factor->local[names[i]]] += update[i];
    }
    pass_on(factor, earlier, &source, top + columns);
}

typedef struct {
    const nm_modification *modification;
    nm_index most_negative, negative;
    nm_index positive; /* the number of unknowns whose pivots must be, or -1 if signs are free */
} pivoting;

static bool factor_column(nm_supernodal *factor, const supernode *node, nm_index j, pivoting *rule)
{
    double *column = node->values + (size_t)j * (size_t)node->height + j, pivot = column[0];
    const nm_index below = node->height - j - 1;
    if (rule->modification) {
        const double largest = nm_largest(below, column + 1);
        pivot = nm_max(nm_max(fabs(pivot), largest * largest / rule->modification->bound), rule->modification->floor);
        rule->modification->added[((const nm_index *)factor->analysis->Perm)[node->first + j]] = pivot - column[0];
    }
    if (rule->positive >= 0) {
        const double sign = ((const nm_index *)factor->analysis->Perm)[node->first + j] < rule->positive ? 1 : -1;
        if (!(sign * pivot > LEAST_PIVOT))
            pivot = sign * nm_max(REPLACED_PIVOT, fabs(pivot));
    }
    rule->negative += pivot < 0;
    factor->pivots[node->first + j] = pivot;
    const double inverse = 1 / pivot;
    for (nm_index i = 1; i <= below; i++)
        column[i] *= inverse;
    return isfinite(pivot) && isfinite(inverse) && rule->negative <= rule->most_negative;
}

/* Factors the columns [from, to) of a supernode by halves, so that most of the work is in large products. */
static bool factor_columns(nm_supernodal *factor, const supernode *node, nm_index from, nm_index to, pivoting *rule)
{
    if (to - from == 1)
        return factor_column(factor, node, from, rule);
    const nm_index middle = from + (to - from) / 2;
    if (!factor_columns(factor, node, from, middle, rule))
        return false;
    double *corner = node->values + (size_t)middle * (size_t)node->height + middle;
    subtract_outer_product(factor, node, middle, from, middle,
                           (target){corner, node->height, node->height - middle, to - middle, 1});
    return factor_columns(factor, node, middle, to, rule);
}

static nm_status factor_by_rule(nm_supernodal *factor, const double *values, pivoting rule)
{
    const nm_index count = (nm_index)factor->analysis->nsuper;

    bool sound = true;
    memset(factor->values, 0, factor->analysis->xsize * sizeof *factor->values);
    for (nm_index k = 0; k < factor->entry_count; k++)
        factor->values[factor->place[k]] = values[k];
    for (nm_index s = 0; s < count; s++)
        factor->waiting[s] = -1;
    for (nm_index s = 0; s < count && sound; s++) {
        const supernode node = supernode_at(factor, s);
        for (nm_index i = 0; i < node.height; i++)
            factor->local[node.rows[i]] = i;
        for (nm_index earlier = factor->waiting[s], following; earlier >= 0; earlier = following) {
            following = factor->next[earlier];
            apply_update(factor, &node, earlier);
        }
        sound = factor_columns(factor, &node, 0, node.width, &rule);
        pass_on(factor, s, &node, node.width);
    }
    return sound && rule.negative == rule.most_negative ? NM_OK : NM_SINGULAR;
}

nm_status nm_supernodal_factor(nm_supernodal *factor, const double *values, const nm_modification *modification,
                               nm_index negative)
{
    return factor_by_rule(factor, values, (pivoting){modification, negative, 0, -1});
}

nm_status nm_supernodal_factor_known(nm_supernodal *factor, const double *values, nm_index positive)
{
    return factor_by_rule(factor, values, (pivoting){NULL, (nm_index)factor->analysis->n - positive, 0, positive});
}

NM_VECTORISED void nm_supernodal_solve(nm_supernodal *factor, double *b)
{
    const nm_index n = (nm_index)factor->analysis->n, count = (nm_index)factor->analysis->nsuper,
                   *order = factor->analysis->Perm;
    double *x = factor->work, *part = factor->gathered;
    for (nm_index i = 0; i < n; i++)
        x[i] = b[order[i]];
    for (nm_index s = 0; s < count; s++) {
        const supernode node = supernode_at(factor, s);
        for (nm_index i = 0; i < node.height; i++)
            part[i] = x[node.rows[i]];
        for (nm_index j = 0; j < node.width; j++) {
            nm_add_scaled(node.height - j - 1, -part[j], node.values + (size_t)j * (size_t)node.height + j + 1,
                          part + j + 1);
            part[j] /= factor->pivots[node.first + j];
        }
        for (nm_index i = 0; i < node.height; i++)
            x[node.rows[i]] = part[i];
    }
    for (nm_index s = count - 1; s >= 0; s--) {
        const supernode node = supernode_at(factor, s);
        for (nm_index i = 0; i < node.height; i++)
            part[i] = x[node.rows[i]];
        for (nm_index j = node.width - 1; j >= 0; j--)
            part[j] -= nm_dot(node.height - j - 1, node.values + (size_t)j * (size_t)node.height + j + 1, part + j + 1);
        nm_copy(node.width, part, x + node.first);
    }
    for (nm_index i = 0; i < n; i++)
        b[order[i]] = x[i];
}
