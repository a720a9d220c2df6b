/* runtime/driver/attempts.c: runs the solver on a posed instance, judges its answer, and tries other forms. */
#include "dsl/diagnostic.h"
#include "runtime/driver/second_order.h"
#include "runtime/driver/solution.h"
#include "runtime/monitor.h"
#include "sparse/vector.h"

#define OPTIMALITY_FACTOR 90 /* `solved` promises stationarity within 100 times the tolerance */
#define NUDGE 1e-3           /* off a ridge, relative to a variable's size */
enum { TIGHTENINGS = 2, RIDGE_ROUNDS = 8 };

static bool is_sound(nm_solution *solution, double tolerance)
{
    const nm_instance *instance = &solution->instance;
    if (solution->rewrite)
        nm_rewrite_read_back(solution->rewrite);
    solution->worst = nm_worst_residuals(&solution->tape, true);
    solution->objective = instance->objective < 0 ? NAN : solution->tape.value[instance->objective];
    if (instance->players.count)
        solution->stationarity = nm_judge_players(solution->rewrite, tolerance, &solution->worst);
    else
        solution->stationarity =
            instance->objective < 0 ? 0 : nm_program_stationarity(&solution->form, &solution->steepest);
    solution->result.residual = nm_max(nm_worst_amount(&solution->worst), solution->stationarity);
    return nm_worst_amount(&solution->worst) <= tolerance && solution->stationarity <= OPTIMALITY_FACTOR * tolerance;
}

/* Runs the solver within what is left of the limits, and adds up its counts. */
static nm_outcome run_solver(nm_solution *solution, nm_options options, double started)
{
    nm_result *total = &solution->result;
    options.max_iterations -= total->iterations;
    options.time_limit -= nm_seconds() - started;
    const nm_result part = solution->as_program ? nm_solve_posed_program(&solution->form, &options)
                                                : nm_solve_posed_mcp(&solution->form, &options);
    total->iterations += part.iterations;
    total->crash_iterations += part.crash_iterations;
    total->pivots += part.pivots;
    total->evaluations += part.evaluations;
    total->factorizations += part.factorizations;
    nm_require_memory(&solution->instance.model->context, part.outcome != NM_OUT_OF_MEMORY);
    return part.outcome;
}

/* The posed problem differs from the model by slacks, scaled bounds and rows left out, so the solver's
 * word is not enough. A near miss is tightened; a miss that stays is the model's own. */
static nm_outcome solve_and_judge(nm_solution *solution, const nm_options *options, double started)
{
    nm_options tighter = *options;
    nm_outcome outcome = run_solver(solution, tighter, started);
    for (int k = 0; !is_sound(solution, options->tolerance) && outcome == NM_SOLVED; k++) {
        solution->contradictory = nm_worst_amount(&solution->worst) > 1e4 * options->tolerance;
        if (k == TIGHTENINGS || solution->contradictory)
            return isinf(solution->result.residual) ? NM_EVALUATION_ERROR
                   : solution->contradictory        ? NM_INFEASIBLE
                                                    : NM_STALLED;
        tighter.tolerance *= 1e-2;
        const nm_outcome again = run_solver(solution, tighter, started);
        outcome = again > NM_EVALUATION_ERROR || again == NM_UNBOUNDED ? again : outcome;
    }
    return outcome;
}

/* Equations that defeat the complementarity solver, or end on a bound, may yield to a search for a
 * feasible point. And a row that was made a bound may hold its variable just where a slope is undefined. */
static bool deserves_second_form(const nm_solution *solution, nm_outcome outcome, double tolerance)
{
    if (solution->as_program)
        return outcome == NM_EVALUATION_ERROR &&
               solution->form.chain.output_count < solution->form.instance->rows.count;
    return solution->form.instance->kind == NM_KIND_SYSTEM && (outcome == NM_STALLED || outcome == NM_INFEASIBLE) &&
           solution->result.residual > 100 * tolerance;
}

static nm_outcome solve_in_two_forms(nm_solution *solution, const nm_options *options, double started)
{
    const nm_outcome outcome = solve_and_judge(solution, options, started);
    if (!nm_may_transform(options) || !deserves_second_form(solution, outcome, options->tolerance))
        return outcome;
    nm_solution_pose_program(solution, !solution->as_program);
    return solve_and_judge(solution, options, started);
}

/* The written variables and duals, with the verdict on them. */
typedef struct {
    double *values;
    nm_solution judged;
} bookmark;

static bookmark mark(const nm_solution *solution)
{
    const nm_instance *instance = &solution->instance;
    double *values = nm_alloc(&instance->model->context,
                              (size_t)instance->variable_count + (size_t)instance->rows.count, sizeof *values);
    nm_copy(instance->variable_count, solution->tape.value, values);
    for (nm_index i = 0; i < instance->rows.count; i++)
        values[instance->variable_count + i] = instance->rows.at[i].dual;
    return (bookmark){values, *solution};
}

static void go_back(nm_solution *solution, const bookmark *to)
{
    nm_instance *instance = &solution->instance;
    nm_copy(instance->variable_count, to->values, solution->tape.value);
    for (nm_index i = 0; i < instance->rows.count; i++)
        instance->rows.at[i].dual = to->values[instance->variable_count + i];
    nm_tape_forward(&solution->tape, false);
    solution->objective = to->judged.objective;
    solution->worst = to->judged.worst;
    solution->stationarity = to->judged.stationarity;
    solution->steepest = to->judged.steepest;
    solution->contradictory = to->judged.contradictory;
    solution->result.residual = to->judged.result.residual;
}

static bool has_failed(nm_outcome outcome)
{
    return outcome != NM_SOLVED && outcome <= NM_EVALUATION_ERROR;
}

/* Solves from `start`, or else from the present point, with other kinks given variables. If that fails too, the
 * first ending stands unless this one came nearer. */
static nm_outcome try_rule(nm_solution *solution, nm_kink_rule rule, const bookmark *start, nm_outcome before,
                           const nm_options *options, double started)
{
    const bookmark first = mark(solution);
    if (start)
        go_back(solution, start);
    nm_solution_rewrite(solution, rule, options);
    nm_outcome outcome = solve_in_two_forms(solution, options, started);
    if (outcome != NM_SOLVED &&
        (before == NM_UNBOUNDED || !(solution->result.residual < first.judged.result.residual / 2))) {
        go_back(solution, &first);
        outcome = has_failed(outcome) ? before : outcome;
    }
    nm_release(&solution->instance.model->context, first.values);
    return outcome;
}

static bool adds_to_kinks(const nm_rewrite *rewrite)
{
    for (nm_index k = 0; k < rewrite->kinks.count; k++)
        if (rewrite->kinks.at[k].variable >= 0 || rewrite->kinks.at[k].share >= 0)
            return true;
    return false;
}

/* A program may have stalled on a kink whose place the text does not show to be convex. And a solution that is on
 * no kink may yield to the slopes of the sides taken. */
static nm_outcome solve_with_kinks(nm_solution *solution, const nm_options *options, double started)
{
    nm_rewrite *rewrite = solution->rewrite;
    const bookmark start = mark(solution);
    const bool added = adds_to_kinks(rewrite);
    nm_outcome outcome = solve_in_two_forms(solution, options, started);
    if (has_failed(outcome) && rewrite->rule == NM_CONVEX_KINKS &&
        nm_rewrite_count_kinks(rewrite, NM_PRESSED_KINKS) > nm_rewrite_count_kinks(rewrite, NM_CONVEX_KINKS))
        outcome = try_rule(solution, NM_PRESSED_KINKS, NULL, outcome, options, started);
    if (has_failed(outcome) && added)
        outcome = try_rule(solution, NM_NO_KINKS, &start, outcome, options, started);
    nm_release(&solution->instance.model->context, start.values);
    return outcome;
}

/* Marks a program's ridges as doubtful, as the verdict has done a game's, and counts them. */
static nm_index count_ridges(nm_solution *solution, double tolerance)
{
    const nm_rewrite *rewrite = solution->rewrite;
    const bool program = solution->instance.objective >= 0;
    nm_index count = 0;
    if (program)
        nm_rewrite_press(rewrite);
    for (nm_kink *kink = rewrite->kinks.at; kink < rewrite->kinks.at + rewrite->kinks.count; kink++) {
        if (program)
            kink->doubtful =
                nm_kink_is_ridge(kink, solution->tape.value, solution->tape.adjoint[kink->slot], tolerance);
        count += kink->doubtful;
    }
    return count;
}

/* Moves the point a little, toward the side of each ridge whose slope it has not been following. */
static void nudge(nm_solution *solution)
{
    const nm_rewrite *rewrite = solution->rewrite;
    nm_tape *tape = &solution->tape;
    nm_tape_clear_adjoints(tape);
    for (const nm_kink *kink = rewrite->kinks.at; kink < rewrite->kinks.at + rewrite->kinks.count; kink++) {
        const int toward = !kink->doubtful ? 0 : nm_kink_share(kink, tape) > 0.5 ? -kink->sign : kink->sign;
        for (int side = 0; side < 2; side++)
            tape->adjoint[kink->sides[side].slot] += (side ? toward : -toward) * kink->sides[side].factor;
    }
    nm_tape_reverse(tape, true);
    for (nm_index j = 0; j < tape->variables; j++)
        if (!rewrite->held[j] && tape->adjoint[j] != 0)
            tape->value[j] += copysign(NUDGE * nm_max(fabs(tape->value[j]), 1), tape->adjoint[j]);
}

/* A point on a ridge is stationary for the side whose slope was used, and says nothing of the other. A program
 * moves on if that lowers its objective, and a game if it ends on fewer ridges. */
static nm_outcome leave_ridges(nm_solution *solution, const nm_options *options, double started)
{
    nm_outcome outcome = NM_SOLVED;
    nm_index ridges = count_ridges(solution, options->tolerance);
    for (int round = 0; ridges && round < RIDGE_ROUNDS; round++) {
        const bookmark before = mark(solution);
        const double objective = solution->objective, noise = options->tolerance * nm_max(fabs(objective), 1);
        nudge(solution);
        nm_solution_rewrite(solution, solution->rewrite->rule, options);
        outcome = solve_and_judge(solution, options, started);
        const nm_index left = outcome == NM_SOLVED ? count_ridges(solution, options->tolerance) : 0;
        const bool better = solution->as_program ? nm_worst_amount(&solution->worst) <= options->tolerance &&
                                                       solution->form.sense * (solution->objective - objective) < -noise
                                                 : outcome == NM_SOLVED && left < ridges;
        if (!better)
            go_back(solution, &before);
        nm_release(&solution->instance.model->context, before.values);
        ridges = better ? left : 0;
        if (!better && outcome <= NM_EVALUATION_ERROR) {
            nm_solution_rewrite(solution, solution->rewrite->rule, options);
            outcome = solve_and_judge(solution, options, started);
        }
    }
    return outcome;
}

static void check_players(nm_solution *solution, nm_options options, double started)
{
    const nm_instance *instance = &solution->instance;
    nm_context *context = &instance->model->context;
    nm_index first = 0, count = 0;
    options.time_limit -= nm_seconds() - started;
    nm_require_memory(context, nm_check_players(solution->rewrite, &solution->form, &options));
    for (nm_index p = 0; p < instance->players.count; p++)
        if (solution->rewrite->not_optimal[p] && !count++)
            first = p;
    if (!count)
        return;
    const nm_player *player = &instance->players.at[first];
    nm_text names = {0};
    nm_spell_instance(instance->model, &names, player->member);
    if (count > 1)
        nm_text_format(context, &names, " and %d more", count - 1);
    nm_warn(context, player->member.symbol->span,
            "%s: stationary, but not at a local optimum, so this point may be no equilibrium; try another start",
            names.data);
    nm_release(context, names.data);
}

void nm_solution_solve(nm_solution *solution, const nm_options *options)
{
    const double started = nm_seconds();
    const bool kinks = solution->rewrite && solution->rewrite->kinks.count && nm_may_transform(options);
    nm_outcome outcome = (kinks ? solve_with_kinks : solve_in_two_forms)(solution, options, started);
    if (kinks && outcome == NM_SOLVED)
        outcome = leave_ridges(solution, options, started);
    if (solution->instance.players.count && outcome == NM_SOLVED)
        check_players(solution, *options, started);
    solution->result.outcome = outcome;
    solution->evaluate_seconds += solution->form.seconds;
    solution->solve_seconds = nm_seconds() - started;
    nm_instance_store(&solution->instance, solution->tape.value);
}
