/* runtime/presolve/reduce.c: the reductions of linear rows. Each notes what restore.c needs to undo it. */
#include "runtime/presolve/tableau.h"
#include "sparse/vector.h"

#define ROUNDING 1e-13   /* of a sum's terms */
#define LEAST_RATIO 1e-3 /* of a doubleton's pivot to its other coefficient */
enum { MOST_PASSES = 50, LONGEST_MOVED_COLUMN = 1000 };

static bool is_curved(const nm_tableau *it, nm_index j)
{
    return it->given->outline.curved[j];
}

static bool has_room(const nm_tableau *it, nm_index count)
{
    return count <= it->noted_room - it->noted_count;
}

static nm_reduction_step *begin(nm_tableau *it, nm_reduction_kind kind, nm_index row, nm_index column)
{
    nm_reduction_step *step = &it->steps[it->step_count++];
    *step = (nm_reduction_step){kind, row, column, -1, it->noted_count, .count = 0};
    if (row >= 0) {
        step->lower = it->row_lower[row];
        step->upper = it->row_upper[row];
    }
    if (column >= 0) {
        step->cost = it->cost[column];
        step->least = it->lower[column];
        step->most = it->upper[column];
    }
    return step;
}

static void note(nm_tableau *it, nm_reduction_step *step, nm_index index, double value)
{
    it->noted[it->noted_count++] = (nm_noted){index, value};
    step->count++;
}

static void remove_element(const nm_tableau *it, nm_element *element)
{
    it->row_count[element->row]--;
    it->column_count[element->column]--;
    element->value = 0;
}

static void drop_row(const nm_tableau *it, nm_index i)
{
    NM_EACH_IN_ROW (it, i, e)
        remove_element(it, e);
    it->row_gone[i] = true;
}

/* a - b, which is exactly 0 where they agree but for rounding. */
static double difference(double a, double b)
{
    return fabs(a - b) <= ROUNDING * fabs(b) ? 0 : a - b;
}

static void shift_row(const nm_tableau *it, nm_index i, double constant)
{
    it->row_lower[i] = difference(it->row_lower[i], constant);
    it->row_upper[i] = difference(it->row_upper[i], constant);
}

static void fix(nm_tableau *it, nm_index j, double value)
{
    it->lower[j] = it->upper[j] = value;
    if (!has_room(it, it->column_count[j]))
        return;
    nm_reduction_step *step = begin(it, NM_FIXED, -1, j);
    NM_EACH_IN_COLUMN (it, j, e) {
        note(it, step, e->row, e->value);
        shift_row(it, e->row, e->value * value);
        remove_element(it, e);
    }
    it->constant += it->cost[j] * value;
    it->column_gone[j] = true;
}

/* Narrows an interval to [least, most]. False, with no change, if they do not meet. */
static bool narrow(double *lower, double *upper, double least, double most, nm_reduction_step *step)
{
    double from = nm_max(least, *lower), to = nm_min(most, *upper);
    if (isfinite(from) && isfinite(to) && difference(from, to) == 0)
        from = to = nm_clamp(from, *lower, *upper);
    if (!(from <= to) || from == INFINITY || to == -INFINITY)
        return false;
    step->gave_lower = from > *lower;
    step->gave_upper = to < *upper;
    *lower = from;
    *upper = to;
    return true;
}

static void make_bound(nm_tableau *it, nm_index i, const nm_element *only)
{
    const nm_index j = only->column;
    const double a = it->row_lower[i] / only->value + 0.0, b = it->row_upper[i] / only->value + 0.0;
    nm_reduction_step *step = begin(it, NM_BOUNDED, i, j);
    step->pivot = only->value;
    if (narrow(&it->lower[j], &it->upper[j], nm_min(a, b), nm_max(a, b), step))
        drop_row(it, i);
    else
        it->step_count--;
}

/* The row can hold only with each of its variables on one bound. `sign` is 1 if that makes it least. */
static void force(nm_tableau *it, nm_index i, int sign)
{
    if (!has_room(it, it->row_count[i]))
        return;
    nm_reduction_step *step = begin(it, NM_FORCED, i, -1);
    step->pivot = sign;
    NM_EACH_IN_ROW (it, i, e)
        note(it, step, e->column, e->value);
    drop_row(it, i);
    for (const nm_noted *term = it->noted + step->first; term < it->noted + step->first + step->count; term++)
        fix(it, term->index, sign * term->value > 0 ? it->lower[term->index] : it->upper[term->index]);
}

static void compare_with_bounds(nm_tableau *it, nm_index i)
{
    double least = 0, most = 0;
    NM_EACH_IN_ROW (it, i, e) {
        least += e->value * (e->value > 0 ? it->lower[e->column] : it->upper[e->column]);
        most += e->value * (e->value > 0 ? it->upper[e->column] : it->lower[e->column]);
    }
    if (least >= it->row_lower[i] && most <= it->row_upper[i])
        drop_row(it, i);
    else if (isfinite(least) && difference(it->row_upper[i], least) == 0)
        force(it, i, 1);
    else if (isfinite(most) && difference(it->row_lower[i], most) == 0)
        force(it, i, -1);
    else if (least >= it->row_lower[i] && it->row_lower[i] != it->row_upper[i])
        it->row_lower[i] = -INFINITY;
    else if (most <= it->row_upper[i] && it->row_lower[i] != it->row_upper[i])
        it->row_upper[i] = INFINITY;
}

static nm_element *find(const nm_tableau *it, nm_index i, nm_index j)
{
    if (it->given->jacobian.start[i + 1] - it->given->jacobian.start[i] <= it->column_count[j]) {
        NM_EACH_IN_ROW (it, i, e)
            if (e->column == j)
                return e;
        return NULL;
    }
    NM_EACH_IN_COLUMN (it, j, e)
        if (e->row == i)
            return e;
    return NULL;
}

/* Puts intercept + slope * (variable k) in the place of an element's variable. */
static void rewrite(const nm_tableau *it, nm_element *element, nm_index k, double intercept, double slope)
{
    nm_element *there = find(it, element->row, k);
    const double value = slope * element->value;
    shift_row(it, element->row, element->value * intercept);
    if (!there) {
        *element = (nm_element){element->row, k, it->head[k], value};
        it->head[k] = (nm_index)(element - it->elements);
        it->column_count[k]++;
        return;
    }
    remove_element(it, element);
    if (difference(there->value, -value) == 0)
        remove_element(it, there);
    else
        there->value += value;
}

/* An equation in two variables gives the one as a function of the other, which takes over its bounds. */
static void substitute(nm_tableau *it, nm_index i, const nm_element *pivot, const nm_element *other)
{
    const nm_index j = pivot->column, k = other->column;
    const double intercept = it->row_lower[i] / pivot->value, slope = -other->value / pivot->value;
    const double a = difference(it->lower[j], intercept) / slope + 0.0,
                 b = difference(it->upper[j], intercept) / slope + 0.0;
    nm_reduction_step *step = begin(it, NM_SUBSTITUTED, i, j);
    step->other = k;
    step->pivot = pivot->value;
    step->other_value = other->value;
    if (!has_room(it, it->column_count[j]) || !narrow(&it->lower[k], &it->upper[k], nm_min(a, b), nm_max(a, b), step)) {
        it->step_count--;
        return;
    }
    drop_row(it, i);
    for (nm_element *e = nm_element_at(it, it->head[j]), *next; e; e = next) {
        next = nm_element_at(it, e->next);
        if (e->value == 0)
            continue;
        note(it, step, e->row, e->value);
        rewrite(it, e, k, intercept, slope);
    }
    it->constant += it->cost[j] * intercept;
    it->cost[k] += it->cost[j] * slope;
    it->column_gone[j] = true;
}

static bool may_go(const nm_tableau *it, const nm_element *pivot, const nm_element *other)
{
    return !is_curved(it, pivot->column) && it->column_count[pivot->column] <= LONGEST_MOVED_COLUMN &&
           fabs(pivot->value) >= LEAST_RATIO * fabs(other->value);
}

static void reduce_row(nm_tableau *it, nm_index i)
{
    nm_element *pair[2] = {NULL, NULL};
    if (it->row_count[i] <= 2)
        NM_EACH_IN_ROW (it, i, e)
            pair[pair[0] != NULL] = e;
    if (pair[0] && !pair[1]) {
        make_bound(it, i, pair[0]);
        return;
    }
    compare_with_bounds(it, i);
    if (it->row_gone[i] || !pair[1] || it->row_lower[i] != it->row_upper[i])
        return;
    const int first = it->column_count[pair[1]->column] < it->column_count[pair[0]->column];
    if (may_go(it, pair[first], pair[!first]))
        substitute(it, i, pair[first], pair[!first]);
    else if (may_go(it, pair[!first], pair[first]))
        substitute(it, i, pair[!first], pair[first]);
}

/* A variable that only one row holds is that row's slack. Its cost goes to the row's other variables. */
static void make_slack(nm_tableau *it, nm_element *only)
{
    const nm_index i = only->row, j = only->column;
    const double a = only->value, price = it->cost[j] / a;
    if ((price != 0 && it->row_lower[i] != it->row_upper[i]) || !has_room(it, it->row_count[i]))
        return;
    nm_reduction_step *step = begin(it, NM_SLACKENED, i, j);
    step->pivot = a;
    remove_element(it, only);
    NM_EACH_IN_ROW (it, i, e) {
        note(it, step, e->column, e->value);
        it->cost[e->column] = difference(it->cost[e->column], price * e->value);
    }
    it->constant += price != 0 ? price * it->row_lower[i] : 0;
    it->row_lower[i] -= a * (a > 0 ? it->upper[j] : it->lower[j]);
    it->row_upper[i] -= a * (a > 0 ? it->lower[j] : it->upper[j]);
    it->column_gone[j] = true;
}

/* A variable that neither its cost nor any row keeps from a bound goes there. */
static void reduce_column(nm_tableau *it, nm_index j)
{
    bool may_fall = it->cost[j] >= 0 && isfinite(it->lower[j]), may_rise = it->cost[j] <= 0 && isfinite(it->upper[j]);
    nm_element *last = NULL;
    if (it->lower[j] == it->upper[j]) {
        fix(it, j, it->lower[j]);
        return;
    }
    if (is_curved(it, j))
        return;
    NM_EACH_IN_COLUMN (it, j, e) {
        may_fall &= !isfinite(e->value > 0 ? it->row_lower[e->row] : it->row_upper[e->row]);
        may_rise &= !isfinite(e->value > 0 ? it->row_upper[e->row] : it->row_lower[e->row]);
        last = e;
    }
    if (!last && it->cost[j] == 0)
        fix(it, j, nm_clamp(0, it->lower[j], it->upper[j]));
    else if (may_fall || (may_rise && it->cost[j] < 0)) /* an upper bound that nothing asks for may be a placeholder */
        fix(it, j, may_fall ? it->lower[j] : it->upper[j]);
    else if (last && it->column_count[j] == 1)
        make_slack(it, last);
}

/* Row i is `ratio` times row `kept`, if it is any multiple of it; else this returns 0. */
static double ratio_of(const nm_tableau *it, nm_index i, nm_index kept)
{
    double ratio = 0;
    if (it->row_count[i] != it->row_count[kept])
        return 0;
    NM_EACH_IN_ROW (it, i, e) {
        const nm_element *there = find(it, kept, e->column);
        ratio = ratio == 0 && there ? e->value / there->value : ratio;
        if (!there || difference(e->value, ratio * there->value) != 0)
            return 0;
    }
    return ratio;
}

static void merge(nm_tableau *it, nm_index i, nm_index kept, double ratio)
{
    const double a = it->row_lower[i] / ratio, b = it->row_upper[i] / ratio;
    nm_reduction_step *step = begin(it, NM_MERGED, i, -1);
    step->other = kept;
    step->pivot = ratio;
    if (narrow(&it->row_lower[kept], &it->row_upper[kept], nm_min(a, b), nm_max(a, b), step))
        drop_row(it, i);
    else
        it->step_count--;
}

/* Rows with the same variables meet in a table by a digest of those. */
static void merge_duplicates(nm_tableau *it, nm_index *table, size_t size)
{
    memset(table, 0xFF, size * sizeof *table);
    for (nm_index i = 0; i < it->m; i++) {
        uint64_t digest = 0;
        if (it->row_gone[i] || it->row_count[i] < 2)
            continue;
        NM_EACH_IN_ROW (it, i, e) {
            uint64_t seed = (uint64_t)e->column;
            digest += (uint64_t)(0x1p53 * nm_random(&seed));
        }
        nm_index *kept = &table[digest % size];
        const double ratio = *kept < 0 ? 0 : ratio_of(it, i, *kept);
        if (ratio != 0)
            merge(it, i, *kept, ratio);
        else
            *kept = i;
    }
}

static nm_index count_gone(const nm_tableau *it)
{
    nm_index gone = 0;
    for (nm_index i = 0; i < it->m; i++)
        gone += it->row_gone[i];
    for (nm_index j = 0; j < it->n; j++)
        gone += it->column_gone[j];
    return gone;
}

void nm_tableau_reduce(nm_tableau *it)
{
    const size_t size = 4 * (size_t)it->m + 1;
    nm_index *table = nm_arena_room(&it->arena, size, sizeof *table), gone = 0;
    for (int pass = 0; table && pass < MOST_PASSES; pass++) {
        const nm_index before = gone;
        for (nm_index i = 0; i < it->m; i++)
            if (!it->row_gone[i])
                reduce_row(it, i);
        for (nm_index j = 0; j < it->n; j++)
            if (!it->column_gone[j])
                reduce_column(it, j);
        if (pass % 4 == 1 || pass == 0)
            merge_duplicates(it, table, size);
        gone = count_gone(it);
        if (gone - before <= (it->n + it->m - gone) / 1000) /* too little for another pass */
            break;
    }
    bool *implied = nm_arena_alloc(&it->arena, (size_t)it->m, sizeof *implied);
    if (implied)
        nm_tableau_find_implied(it, implied);

    for (nm_index i = 0; implied && i < it->m; i++)
        if (!it->row_gone[i] &&
            (implied[i] || it->row_count[i] == 0 || (!isfinite(it->row_lower[i]) && !isfinite(it->row_upper[i]))))
            drop_row(it, i); /* one that cannot hold is found out by the verdict on the given program */
}
