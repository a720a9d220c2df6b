#include "runtime/api/entries.h"

#include "sparse/vector.h"

static normap_status check_pattern(normap_solver *solver, const char *what, normap_pattern given, nm_index rows,
                                   nm_index columns, nm_layout layout)
{
    if (!given.start || given.start[0] != 0)
        return nm_refuse(solver, "the %s's `start` must be an array that begins with 0", what);
    for (nm_index j = 0; j < columns; j++)
        if (given.start[j + 1] < given.start[j])
            return nm_refuse(solver, "the %s's start[%d] is less than start[%d]", what, j + 1, j);
    if (!given.index)
        return given.start[columns] ? nm_refuse(solver, "the %s's `index` is null", what) : NORMAP_OK;
    for (nm_index j = 0; j < columns; j++) {
        const nm_index least = layout == NM_LOWER ? j : 0;
        for (nm_index k = given.start[j]; k < given.start[j + 1]; k++)
            if (given.index[k] < least || given.index[k] >= rows)
                return nm_refuse(solver, "the %s's index[%d] is %d, but column %d has only the rows %d to %d", what, k,
                                 given.index[k], j, least, rows - 1);
    }
    return NORMAP_OK;
}

normap_status nm_entries_open(normap_solver *solver, const char *what, normap_pattern given, nm_index rows,
                              nm_index columns, nm_layout layout, nm_entries *entries)
{
    const bool empty = !given.start && !given.index && (layout != NM_SQUARE || !columns),
               transposed = layout == NM_TRANSPOSED;
    const normap_status status = empty ? NORMAP_OK : check_pattern(solver, what, given, rows, columns, layout);
    if (status)
        return status;
    nm_positions positions;
    entries->count = given.start && given.index ? given.start[columns] : 0;
    nm_positions_open(&positions, (int64_t)entries->count + columns);
    for (nm_index j = 0; entries->count && j < columns; j++)
        for (nm_index k = given.start[j]; k < given.start[j + 1]; k++)
            nm_positions_add(&positions, transposed ? j : given.index[k], transposed ? given.index[k] : j);
    for (nm_index j = 0; !transposed && j < columns; j++)
        nm_positions_add(&positions, j, j);
    entries->place = nm_positions_compress(&positions, columns, rows, &solver->arena, &entries->pattern);
    entries->values = nm_new_doubles(&solver->arena, entries->count);
    return solver->arena.failed ? NORMAP_OUT_OF_MEMORY : NORMAP_OK;
}

void nm_entries_place(const nm_entries *entries, const double *given, double *values)
{
    nm_fill(nm_csc_count(&entries->pattern), 0, values);
    for (nm_index k = 0; k < entries->count; k++)
        values[entries->place[k]] += given[k];
}

normap_status nm_take_bounds(normap_solver *solver, const char *what, nm_index count, const double *given_lower,
                             const double *given_upper, double *lower, double *upper)
{
    for (nm_index i = 0; i < count; i++) {
        lower[i] = given_lower ? given_lower[i] : -INFINITY;
        upper[i] = given_upper ? given_upper[i] : INFINITY;
        if (!(lower[i] <= upper[i]) || lower[i] == INFINITY || upper[i] == -INFINITY)
            return nm_refuse(solver, "no value lies within the bounds of %s %d, which are %g and %g", what, i, lower[i],
                             upper[i]);
    }
    return NORMAP_OK;
}

normap_status nm_require_finite(normap_solver *solver, const char *what, nm_index count, const double *values)
{
    if (!values && count)
        return nm_refuse(solver, "%s is null", what);
    for (nm_index i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return nm_refuse(solver, "%s[%d] is %g", what, i, values[i]);
    return NORMAP_OK;
}
