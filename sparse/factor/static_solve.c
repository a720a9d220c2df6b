/* sparse/factor/static_solve.c: solves with the factors of static_lu.h.
 *
 * Each share takes its runs in a vector of its own, where it also collects their effect on the top. The top goes panel
 * by panel in the first share's vector, and the part of a large panel that lies below its diagonal block is shared out.
 */
#include "sparse/factor/remote.h"
#include "sparse/vector.h"

enum { NARROW = 4 };

/* A narrow panel works on x in place, and a wider one on a copy of its rows. Only the first `height` rows count. */
static inline void substitute_forward(const nm_static_lu *lu, const nm_panel *panel, nm_index height,
                                      const nm_panel_room *room)
{
    const nm_index *rows = lu->plan->rows + panel->rows, stride = panel->height;
    const double *column = lu->sides[0] + panel->values;
    double *x = room->x, *part = room->part;
    if (panel->width < NARROW) {
        for (nm_index j = 0; j < panel->width; j++, column += stride) {
            const double known = x[panel->first + j];
            for (nm_index i = j + 1; i < height; i++)
                x[rows[i]] -= known * column[i];
        }
        return;
    }
    for (nm_index i = 0; i < height; i++)
        part[i] = x[rows[i]];
    nm_index j = 0;
    for (; j + 4 <= panel->width; j += 4, column += 4 * (size_t)stride) {
        const double *a = column, *b = a + stride, *c = b + stride, *d = c + stride;
        const double p = part[j], q = part[j + 1] -= p * a[j + 1], r = part[j + 2] -= p * a[j + 2] + q * b[j + 2],
                     s = part[j + 3] -= p * a[j + 3] + q * b[j + 3] + r * c[j + 3];
        for (nm_index i = j + 4; i < height; i++)
            part[i] -= (p * a[i] + q * b[i]) + (r * c[i] + s * d[i]);
    }
    for (; j < panel->width; j++, column += stride)
        nm_add_scaled(height - j - 1, -part[j], column + j + 1, part + j + 1);
    for (nm_index i = 0; i < height; i++)
        x[rows[i]] = part[i];
}

static inline void substitute_backward(const nm_static_lu *lu, const nm_panel *panel, nm_index height,
                                       const nm_panel_room *room)
{
    const nm_index *rows = lu->plan->rows + panel->rows;
    const bool in_place = panel->width < NARROW;
    double *x = room->x, *part = room->part;
    for (nm_index i = panel->width; !in_place && i < height; i++)
        part[i] = x[rows[i]];
    for (nm_index j = panel->width - 1; j >= 0; j--) {
        const int64_t start = panel->values + (int64_t)j * panel->height;
        const double *column = lu->sides[!lu->symmetric] + start, inverse = 1 / lu->sides[0][start + j];
        double sum = in_place ? 0 : nm_dot(height - j - 1, column + j + 1, part + j + 1);
        for (nm_index i = j + 1; in_place && i < height; i++)
            sum += column[i] * x[rows[i]];
        double *unknown = &x[panel->first + j];
        part[j] = *unknown = lu->symmetric ? *unknown * inverse - sum : (*unknown - sum) * inverse;
    }
}

typedef struct {
    const nm_static_lu *lu;
    double *b;
    const nm_panel *panel; /* of the top */
} solving;

static inline nm_index end_of(const nm_panel *panel)
{
    return panel->first + panel->width;
}

NM_VECTORISED static void forward_in_runs(void *self, nm_share *share)
{
    const solving *job = self;
    const nm_static_lu *lu = job->lu;
    const nm_panels *plan = lu->plan;
    const nm_panel_room *room = &lu->rooms[share->number];
    for (const nm_index *s = lu->solving.top; s < lu->solving.top + lu->solving.top_count; s++)
        for (nm_index i = plan->at[*s].first; i < end_of(&plan->at[*s]); i++)
            room->x[i] = share->number ? 0 : job->b[plan->order[i]];
    for (const nm_run *run = lu->solving.runs; run < lu->solving.runs + lu->solving.run_count; run++) {
        if (run->share != share->number || run->first == run->end)
            continue;
        for (nm_index i = plan->at[run->first].first; i < end_of(&plan->at[run->end - 1]); i++)
            room->x[i] = job->b[plan->order[i]];
        for (const nm_panel *panel = plan->at + run->first; panel < plan->at + run->end; panel++)
            substitute_forward(lu, panel, panel->height, room);
    }
}

NM_VECTORISED static void backward_in_runs(void *self, nm_share *share)
{
    const solving *job = self;
    const nm_static_lu *lu = job->lu;
    const nm_panels *plan = lu->plan;
    const nm_panel_room *room = &lu->rooms[share->number];
    for (const nm_index *s = lu->solving.top; s < lu->solving.top + lu->solving.top_count; s++)
        for (nm_index i = plan->at[*s].first; i < end_of(&plan->at[*s]); i++)
            *(share->number ? &room->x[i] : &job->b[plan->order[i]]) = lu->rooms->x[i];
    for (const nm_run *run = lu->solving.runs + lu->solving.run_count; run-- > lu->solving.runs;) {
        if (run->share != share->number || run->first == run->end)
            continue;
        for (const nm_panel *panel = plan->at + run->end; panel-- > plan->at + run->first;)
            substitute_backward(lu, panel, panel->height, room);
        for (nm_index i = plan->at[run->first].first; i < end_of(&plan->at[run->end - 1]); i++)
            job->b[plan->order[i]] = room->x[i];
    }
}

/* For a share of the rows below the diagonal block. */
NM_VECTORISED static void forward_below(void *self, nm_share *share)
{
    const solving *job = self;
    const nm_panel *panel = job->panel;
    const size_t stride = (size_t)panel->height;
    const nm_index count = share->to - share->from, top = panel->width + share->from,
                   *rows = job->lu->plan->rows + panel->rows + top;
    double *x = job->lu->rooms->x, *restrict part = job->lu->rooms[share->number].part;
    const double *a = job->lu->sides[0] + panel->values + top, *known = x + panel->first;
    nm_index j = 0;
    nm_fill(count, 0, part);
    for (; j + 4 <= panel->width; j += 4, a += 4 * stride) {
        const double *b = a + stride, *c = b + stride, *d = c + stride;
        const double p = known[j], q = known[j + 1], r = known[j + 2], s = known[j + 3];
        for (nm_index i = 0; i < count; i++)
            part[i] += (p * a[i] + q * b[i]) + (r * c[i] + s * d[i]);
    }
    for (; j < panel->width; j++, a += stride)
        nm_add_scaled(count, known[j], a, part);
    for (nm_index i = 0; i < count; i++)
        x[rows[i]] -= part[i];
}

/* For a share of the columns. */
NM_VECTORISED static void backward_below(void *self, nm_share *share)
{
    const solving *job = self;
    const nm_static_lu *lu = job->lu;
    const nm_panel *panel = job->panel;
    const nm_index count = panel->height - panel->width, *rows = lu->plan->rows + panel->rows + panel->width;
    double *x = lu->rooms->x, *part = lu->rooms[share->number].part;
    for (nm_index i = 0; i < count; i++)
        part[i] = x[rows[i]];
    for (nm_index j = share->from; j < share->to; j++) {
        const double *column = lu->sides[!lu->symmetric] + panel->values + (int64_t)j * panel->height;
        x[panel->first + j] -= (lu->symmetric ? column[j] : 1) * nm_dot(count, column + panel->width, part);
    }
}

static int shares_below(const nm_static_lu *lu, const nm_panel *panel)
{
    const int shares = nm_team_shares(lu->supervisor.team, (double)panel->width * (panel->height - panel->width));
    return shares < lu->solving.shares ? shares : lu->solving.shares;
}

NM_VECTORISED static void solve_top(solving *job)
{
    const nm_static_lu *lu = job->lu;
    for (nm_index k = 0; k < lu->solving.top_count; k++) {
        const nm_panel *panel = job->panel = &lu->plan->at[lu->solving.top[k]];
        const int shares = shares_below(lu, panel);
        for (int other = 1; other < lu->solving.shares; other++)
            nm_add_scaled(panel->width, 1, lu->rooms[other].x + panel->first, lu->rooms->x + panel->first);
        substitute_forward(lu, panel, shares > 1 ? panel->width : panel->height, lu->rooms);
        if (shares > 1)
            nm_team_run(lu->supervisor.team, shares, panel->height - panel->width, forward_below, job);
    }
    for (nm_index k = lu->solving.top_count - 1; k >= 0; k--) {
        const nm_panel *panel = job->panel = &lu->plan->at[lu->solving.top[k]];
        const int shares = shares_below(lu, panel);
        if (shares > 1)
            nm_team_run(lu->supervisor.team, shares, panel->width, backward_below, job);
        substitute_backward(lu, panel, shares > 1 ? panel->width : panel->height, lu->rooms);
    }
}

void nm_static_lu_solve(const nm_static_lu *lu, double *b)
{
    solving job = {lu, b, NULL};
    if (lu->elsewhere) {
        lu->supervisor.remote->solve(lu->supervisor.remote->self, lu->elsewhere, b);
        return;
    }
    nm_team_run(lu->supervisor.team, lu->solving.shares, 0, forward_in_runs, &job);
    solve_top(&job);
    nm_team_run(lu->supervisor.team, lu->solving.shares, 0, backward_in_runs, &job);
}
