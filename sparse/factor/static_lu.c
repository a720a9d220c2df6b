/* A panel has two sides, its columns of L and its rows of U, which are kept as columns too. They are treated alike: a
 * side loses multiples of its earlier columns, and the multipliers come from the other side. A symmetric matrix has
 * only the first side, and the multipliers are its own entries times the pivots. */
#include "sparse/factor/static_lu.h"

#include "sparse/vector.h"

#include <unistd.h>

enum { NARROW = 4, SMALL_PRODUCT = 600 };
#define CHECK_EVERY 2e8 /* operations */

void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *, const double *,
            const int *, const double *, const int *, const double *, double *, const int *);

void nm_static_lu_close(nm_static_lu *lu)
{
    nm_arena_free(&lu->arena);
    *lu = (nm_static_lu){.plan = lu->plan, .supervisor = lu->supervisor};
}

/* Some of a panel's columns, from row `top` down. The first `columns` of those rows are the columns that they update.
 */
typedef struct {
    const nm_panel *panel;
    nm_index from, depth, top, columns;
} source;

static inline int side_count(const nm_static_lu *lu)
{
    return lu->symmetric ? 1 : 2;
}

static inline double *place_of(const nm_static_lu *lu, int side, const nm_panel *panel, nm_index row, nm_index column)
{
    return lu->sides[side] + panel->values + (int64_t)column * panel->height + row;
}

/* A block of `columns` by `depth`, with the distance between its columns. */
static inline const double *multipliers(const nm_static_lu *lu, int side, const source *it, int *stride)
{
    *stride = lu->symmetric ? it->columns : it->panel->height;
    if (!lu->symmetric)
        return place_of(lu, !side, it->panel, it->top, it->from);
    for (nm_index k = 0; k < it->depth; k++) {
        const double *column = place_of(lu, 0, it->panel, 0, it->from + k), pivot = column[it->from + k];
        for (nm_index j = 0; j < it->columns; j++)
            lu->scaled[k * it->columns + j] = pivot * column[it->top + j];
    }
    return lu->scaled;
}

/* out = keep * out - the update, at least on and below the diagonal. */
static inline void subtract(const nm_static_lu *lu, int side, const source *it, double keep, double *out,
                            int out_stride)
{
    const int rows = it->panel->height - it->top, height = it->panel->height;
    int stride;
    const double *left = place_of(lu, side, it->panel, it->top, it->from), *right = multipliers(lu, side, it, &stride);
    if (it->columns > 1 && (int64_t)rows * it->columns * it->depth > SMALL_PRODUCT) {
        dgemm_("N", "T", &rows, &it->columns, &it->depth, &(double){-1}, left, &height, right, &stride, &keep, out,
               &out_stride);
        return;
    }
    for (int j = 0; j < it->columns; j++, out += out_stride) {
        const double *a = left, *b = right + j;
        int k = 0;
        if (keep == 0)
            nm_fill(rows - j, 0, out + j);
        for (; k + 2 <= it->depth; k += 2, a += 2 * (size_t)height, b += 2 * (size_t)stride) {
            const double p = b[0], q = b[stride];
#ifndef __clang__
#pragma GCC ivdep
#endif

            for (int i = j; i < rows; i++)
                out[i] -= p * a[i] + q * a[height + i];
        }
        if (k < it->depth)
            nm_add_scaled(rows - j, -b[0], a + j, out + j);
    }
}

/* For a source of one or two columns, where a product would cost more than it saves. */
static inline void update_directly(const nm_static_lu *lu, int side, const nm_panel *panel, const source *it)
{
    const nm_index height = it->panel->height, last = it->depth - 1, *rows = lu->plan->rows + it->panel->rows;
    const double *a = place_of(lu, side, it->panel, 0, 0), *b = a + (size_t)last * (size_t)height,
                 *other = place_of(lu, lu->symmetric ? 0 : !side, it->panel, 0, 0);
    const double by_a = lu->symmetric ? a[0] : 1, by_b = !last ? 0 : lu->symmetric ? b[1] : 1;
    for (nm_index j = it->top; j < it->top + it->columns; j++) {
        double *column = place_of(lu, side, panel, 0, rows[j] - panel->first);
        const double p = by_a * other[j], q = by_b * other[last * height + j];
        for (nm_index i = j; i < height; i++)
            column[lu->local[rows[i]]] -= p * a[i] + q * b[i];
    }
}

static inline void update(const nm_static_lu *lu, const nm_panel *panel, const source *it)
{
    const nm_index count = it->panel->height - it->top, *rows = lu->plan->rows + it->panel->rows + it->top;
    nm_index *places = lu->places;
    if (it->depth <= 2) {
        for (int side = 0; side < side_count(lu); side++)
            update_directly(lu, side, panel, it);
        return;
    }
    for (nm_index i = 0; i < count; i++)
        places[i] = lu->local[rows[i]];
    for (int side = 0; side < side_count(lu); side++) {
        if (places[count - 1] - places[0] == count - 1) {
            subtract(lu, side, it, 1, place_of(lu, side, panel, places[0], places[0]), panel->height);
            continue;
        }
        subtract(lu, side, it, 0, lu->product, count);
        for (nm_index j = 0; j < it->columns; j++) {
            double *restrict column = place_of(lu, side, panel, 0, places[j]);
            const double *restrict change = lu->product + (size_t)j * (size_t)count;
#pragma GCC unroll 4
            for (nm_index i = j; i < count; i++)
                column[places[i]] += change[i];
        }
    }
}

static inline bool factor_narrow(const nm_static_lu *lu, const nm_panel *panel, nm_index from, nm_index to,
                                 const double *least)
{
    const nm_index height = panel->height;
    for (nm_index j = from; j < to; j++) {
        double *lower = place_of(lu, 0, panel, 0, j);
        const double *upper = place_of(lu, !lu->symmetric, panel, 0, j),
                     floor = least[lu->plan->order[panel->first + j]];
        if (!isfinite(lower[j]))
            return false;
        lower[j] = fabs(lower[j]) < fabs(floor) ? floor : lower[j];
        const double inverse = 1 / lower[j];
        for (nm_index k = j + 1; k < to; k++) {
            nm_add_scaled(height - k, -upper[k] * inverse, lower + k, place_of(lu, 0, panel, k, k));
            if (!lu->symmetric)
                nm_add_scaled(height - k, -lower[k] * inverse, upper + k, place_of(lu, 1, panel, k, k));
        }
        for (nm_index i = j + 1; i < height; i++)
            lower[i] *= inverse;
    }
    return true;
}

/* Factors the columns [from, to) by halves, so that most of the work is in large products. */
NM_VECTORISED static bool factor_columns(const nm_static_lu *lu, const nm_panel *panel, nm_index from, nm_index to,
                                         const double *least)
{
    if (to - from <= NARROW)
        return factor_narrow(lu, panel, from, to, least);
    const nm_index middle = from + (to - from + NARROW) / (2 * NARROW) * NARROW;
    if (!factor_columns(lu, panel, from, middle, least))
        return false;
    for (int side = 0; side < side_count(lu); side++)
        subtract(lu, side, &(source){panel, from, middle - from, middle, to - middle}, 1,
                 place_of(lu, side, panel, middle, middle), panel->height);
    return factor_columns(lu, panel, middle, to, least);
}

static bool may_go_on(nm_static_lu *lu, double operations)
{
    lu->unchecked += operations;
    if (lu->unchecked < CHECK_EVERY)
        return true;
    lu->unchecked = 0;
    return nm_is_allowed(&lu->supervisor, 0);
}

NM_VECTORISED static bool gather(nm_static_lu *lu, const nm_panel *panel, const double *values)
{
    const nm_panels *plan = lu->plan;
    const nm_panel before = panel == plan->at ? (nm_panel){0} : panel[-1];
    for (int side = 0; side < side_count(lu); side++)
        memset(place_of(lu, side, panel, 0, 0), 0, (size_t)panel->height * (size_t)panel->width * sizeof(double));
    for (const nm_panel_entry *it = plan->entries + before.entries; it < plan->entries + panel->entries; it++)
        *place_of(lu, it->above && !lu->symmetric, panel, it->row, it->column) = values[it->source];
    for (nm_index i = 0; before.updates < panel->updates && i < panel->height; i++)
        lu->local[plan->rows[panel->rows + i]] = i;
    for (const nm_panel_update *it = plan->updates + before.updates; it < plan->updates + panel->updates; it++) {
        const nm_panel *earlier = &plan->at[it->source];
        update(lu, panel, &(source){earlier, 0, earlier->width, it->top, it->columns});
        if (!may_go_on(lu, (2.0 * earlier->width + 20) * it->columns * (earlier->height - it->top)))
            return false;
    }
    return true;
}

/* The system may grant more memory than there is, and then end the process when it is used. */
static bool make_room(nm_static_lu *lu)
{
    const nm_panels *plan = lu->plan;
    const double bytes = (double)plan->size * side_count(lu) * sizeof(double);
    if (!lu->sides[side_count(lu) - 1] && bytes > 1e9 && sysconf(_SC_PHYS_PAGES) > 0)
        lu->arena.failed |= bytes > (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    if (!lu->x) {
        lu->x = nm_new_doubles(&lu->arena, plan->n);
        lu->part = nm_new_doubles(&lu->arena, plan->tallest);
        lu->local = nm_new_indices(&lu->arena, plan->n);
        lu->places = nm_new_indices(&lu->arena, plan->tallest);
        lu->product = nm_arena_room(&lu->arena, (size_t)plan->tallest * NM_WIDEST_PANEL, sizeof(double));
        lu->scaled = nm_arena_room(&lu->arena, (size_t)NM_WIDEST_PANEL * NM_WIDEST_PANEL, sizeof(double));
    }
    for (int side = 0; side < side_count(lu); side++)
        if (!lu->sides[side])
            lu->sides[side] = nm_arena_room(&lu->arena, (size_t)plan->size, sizeof(double));
    if (lu->arena.failed)
        nm_report_need(&lu->supervisor, bytes);
    return !lu->arena.failed;
}

nm_status nm_static_lu_factor(nm_static_lu *lu, const double *values, const double *least, bool symmetric)
{
    const nm_panels *plan = lu->plan;
    lu->symmetric = symmetric;
    if (!nm_is_allowed(&lu->supervisor, side_count(lu) * plan->operations))
        return NM_SINGULAR;
    if (!make_room(lu))
        return NM_NO_MEMORY;
    for (const nm_panel *panel = plan->at; panel < plan->at + plan->count; panel++)
        if (!gather(lu, panel, values) || !factor_columns(lu, panel, 0, panel->width, least))
            return NM_SINGULAR;
    return NM_OK;
}

/* A narrow panel works on x in place, and a wider one on a copy of its rows. */
static inline void substitute_forward(const nm_static_lu *lu, const nm_panel *panel)
{
    const nm_index *rows = lu->plan->rows + panel->rows, height = panel->height;
    const double *column = lu->sides[0] + panel->values;
    double *x = lu->x, *part = lu->part;
    if (panel->width < NARROW) {
        for (nm_index j = 0; j < panel->width; j++, column += height) {
            const double known = x[panel->first + j];
            for (nm_index i = j + 1; i < height; i++)
                x[rows[i]] -= known * column[i];
        }
        return;
    }
    for (nm_index i = 0; i < height; i++)
        part[i] = x[rows[i]];
    nm_index j = 0;
    for (; j + 4 <= panel->width; j += 4, column += 4 * (size_t)height) {
        const double *a = column, *b = a + height, *c = b + height, *d = c + height;
        const double p = part[j], q = part[j + 1] -= p * a[j + 1], r = part[j + 2] -= p * a[j + 2] + q * b[j + 2],
                     s = part[j + 3] -= p * a[j + 3] + q * b[j + 3] + r * c[j + 3];
        for (nm_index i = j + 4; i < height; i++)
            part[i] -= (p * a[i] + q * b[i]) + (r * c[i] + s * d[i]);
    }
    for (; j < panel->width; j++, column += height)
        nm_add_scaled(height - j - 1, -part[j], column + j + 1, part + j + 1);
    for (nm_index i = 0; i < height; i++)
        x[rows[i]] = part[i];
}

static inline void substitute_backward(const nm_static_lu *lu, const nm_panel *panel)
{
    const nm_index *rows = lu->plan->rows + panel->rows, height = panel->height;
    const bool in_place = panel->width < NARROW;
    double *x = lu->x, *part = lu->part;
    for (nm_index i = panel->width; !in_place && i < height; i++)
        part[i] = x[rows[i]];
    for (nm_index j = panel->width - 1; j >= 0; j--) {
        const int64_t start = panel->values + (int64_t)j * height;
        const double *column = lu->sides[!lu->symmetric] + start, inverse = 1 / lu->sides[0][start + j];
        double sum = in_place ? 0 : nm_dot(height - j - 1, column + j + 1, part + j + 1);
        for (nm_index i = j + 1; in_place && i < height; i++)
            sum += column[i] * x[rows[i]];
        double *unknown = &x[panel->first + j];
        part[j] = *unknown = lu->symmetric ? *unknown * inverse - sum : (*unknown - sum) * inverse;
    }
}

NM_VECTORISED void nm_static_lu_solve(const nm_static_lu *lu, double *b)
{
    const nm_panels *plan = lu->plan;
    for (nm_index i = 0; i < plan->n; i++)
        lu->x[i] = b[plan->order[i]];
    for (nm_index s = 0; s < plan->count; s++)
        substitute_forward(lu, &plan->at[s]);
    for (nm_index s = plan->count - 1; s >= 0; s--)
        substitute_backward(lu, &plan->at[s]);
    for (nm_index i = 0; i < plan->n; i++)
        b[plan->order[i]] = lu->x[i];
}
