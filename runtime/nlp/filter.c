#include "runtime/nlp/filter.h"

#include <math.h>

#define VIOLATION_MARGIN 1e-5
#define OBJECTIVE_MARGIN 1e-8
#define ARMIJO 1e-8
#define SLOPE_POWER 2.3
#define VIOLATION_POWER 1.1
#define ROUNDING 1e-14

void nm_filter_start(nm_filter *filter, double violation)
{
    filter->count = 0;
    filter->least_violation = 1e-4 * fmax(1, violation);
    filter->most_violation = 1e4 * fmax(1, violation);
}

static bool at_most(double value, double limit)
{
    return value <= limit + ROUNDING * fabs(limit);
}

bool nm_filter_admits(const nm_filter *filter, nm_score score)
{
    for (int i = 0; i < filter->count; i++)
        if (score.violation > filter->entries[i].violation && !at_most(score.objective, filter->entries[i].objective))
            return false;
    return score.violation <= filter->most_violation;
}

static nm_score with_margins(nm_score score)
{
    return (nm_score){(1 - VIOLATION_MARGIN) * score.violation, score.objective - OBJECTIVE_MARGIN * score.violation};
}

void nm_filter_add(nm_filter *filter, nm_score score)
{
    int kept = 0, worst = 0;
    score = with_margins(score);
    for (int i = 0; i < filter->count; i++) {
        const nm_score entry = filter->entries[i];
        if (entry.violation >= score.violation && entry.objective >= score.objective)
            continue;
        worst = kept == 0 || entry.violation > filter->entries[worst].violation ? kept : worst;
        filter->entries[kept++] = entry;
    }
    if (kept == NM_FILTER_ROOM) { /* the most infeasible entry becomes a limit */
        filter->most_violation = filter->entries[worst].violation;
        filter->entries[worst] = filter->entries[--kept];
    }
    filter->entries[kept] = score;
    filter->count = kept + 1;
}

/* Whether the step promises more for the objective than there is infeasibility to remove. */
static bool serves_objective(nm_filter_step step, double length)
{
    return step.slope < 0 && length * pow(-step.slope, SLOPE_POWER) > pow(step.from.violation, VIOLATION_POWER);
}

static bool falls_enough(nm_filter_step step, double length, nm_score to)
{
    return at_most(to.objective, step.from.objective + step.allowance + ARMIJO * length * step.slope);
}

bool nm_filter_accepts(const nm_filter *filter, nm_filter_step step, double length, nm_score to)
{
    const nm_score needed = with_margins(step.from);
    if (!isfinite(to.objective) || !nm_filter_admits(filter, to) ||
        to.objective - step.from.objective > 1e5 * fmax(10, fabs(step.from.objective)))
        return false;
    if (step.from.violation <= filter->least_violation && serves_objective(step, length))
        return falls_enough(step, length, to);
    return (step.from.violation > 0 && to.violation <= needed.violation) || at_most(to.objective, needed.objective);
}

void nm_filter_record(nm_filter *filter, nm_filter_step step, double length, nm_score to)
{
    if (step.from.violation > 0 && !(serves_objective(step, length) && falls_enough(step, length, to)))
        nm_filter_add(filter, step.from);
}

double nm_filter_shortest(const nm_filter *filter, nm_filter_step step)
{
    double length = VIOLATION_MARGIN;
    if (step.slope < 0)
        length = fmin(length, OBJECTIVE_MARGIN * step.from.violation / -step.slope);
    if (step.slope < 0 && step.from.violation <= filter->least_violation)
        length = fmin(length, pow(step.from.violation, VIOLATION_POWER) / pow(-step.slope, SLOPE_POWER));
    return fmax(0.05 * length, 1e-14);
}
