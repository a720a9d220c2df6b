#include "runtime/driver/solution.h"

#include "dsl/diagnostic.h"
#include "runtime/monitor.h"
#include "sparse/vector.h"

#define OPTIMALITY_FACTOR 90 /* `solved` promises stationarity within 100 times the tolerance */
enum { TIGHTENINGS = 2 };

const char *nm_kind_code(nm_instance_kind kind)
{
    static const char *const codes[] = {"nlp", "system", "mcp", "mpec"};
    return codes[kind];
}

void nm_require_memory(nm_context *context, bool enough)
{
    context->out_of_memory |= !enough;
    if (!enough)
        nm_unwind(context);
}

void nm_solution_expand(nm_solution *solution, nm_model *model, const normap_kernel *kernels)
{
    const double started = nm_seconds();
    nm_instance_build(&solution->instance, model);
    solution->expanded = true;
    nm_require_memory(&model->context, nm_tape_open(&solution->tape, &solution->instance, kernels));
    solution->setup_seconds += nm_seconds() - started;
}

static _Noreturn void refuse_mpec(const nm_instance *instance)
{
    const nm_row *row = instance->rows.at;
    while (!row->member.symbol->partner)
        row++;
    nm_fail(
        &instance->model->context, instance->objective_member.symbol->span,
        "the objective '%s' together with 'complements' (in '%s') makes an MPEC, which is not supported; drop one of them",
        instance->objective_member.symbol->name, row->member.symbol->name);
}

/* The paper's methods take the model as written, and so does a report on the start. */
static bool may_transform(const nm_options *options)
{
    return options->method <= NM_METHOD_PATH && options->max_iterations > 0;
}

static void pose_as_program(nm_solution *solution, bool presolve)
{
    nm_form *form = &solution->form;
    solution->evaluate_seconds += form->seconds;
    solution->as_program = true;
    nm_form_close(form);
    nm_require_memory(&solution->instance.model->context,
                      nm_form_open(form, &solution->instance, &solution->tape) && nm_pose_program(form, presolve));
}

void nm_solution_pose(nm_solution *solution, const nm_options *options)
{
    const double started = nm_seconds();
    nm_instance *instance = &solution->instance;
    nm_context *context = &instance->model->context;
    nm_pairing pairing = NM_NOT_SQUARE;
    if (instance->kind == NM_KIND_MPEC)
        refuse_mpec(instance);
    if (instance->kind != NM_KIND_NLP) {
        nm_require_memory(context, nm_form_open(&solution->form, instance, &solution->tape));
        pairing = nm_pair_conditions(&solution->form);
        nm_require_memory(context, pairing == NM_NOT_SQUARE || (pairing == NM_PAIRED && nm_pose_mcp(&solution->form)));
        nm_stop_on_errors(context);
    }
    if (pairing == NM_NOT_SQUARE)
        pose_as_program(solution, may_transform(options));
    solution->setup_seconds += nm_seconds() - started;
}

static bool is_sound(nm_solution *solution, double tolerance)
{
    const nm_instance *instance = &solution->instance;
    solution->worst = nm_worst_residuals(&solution->tape, true);
    solution->objective = instance->objective < 0 ? NAN : solution->tape.value[instance->objective];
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
        return outcome == NM_EVALUATION_ERROR && solution->form.chain.output_count < solution->instance.rows.count;
    return solution->instance.kind == NM_KIND_SYSTEM && (outcome == NM_STALLED || outcome == NM_INFEASIBLE) &&
           solution->result.residual > 100 * tolerance;
}

void nm_solution_solve(nm_solution *solution, const nm_options *options)
{
    const double started = nm_seconds();
    nm_outcome outcome = solve_and_judge(solution, options, started);
    if (may_transform(options) && deserves_second_form(solution, outcome, options->tolerance)) {
        pose_as_program(solution, !solution->as_program);
        outcome = solve_and_judge(solution, options, started);
    }
    solution->result.outcome = outcome;
    solution->evaluate_seconds += solution->form.seconds;
    solution->solve_seconds = nm_seconds() - started;
    nm_instance_store(&solution->instance, solution->tape.value);
}

void nm_solution_close(nm_solution *solution)
{
    nm_form_close(&solution->form);
    nm_tape_close(&solution->tape);
    if (solution->expanded)
        nm_instance_release(&solution->instance);
    *solution = (nm_solution){0};
}
