/* runtime/api/model_open.c: opens an emitted model, solves it and closes it. */
#include "dsl/base/diagnostic.h"
#include "dsl/expand/lower.h"
#include "dsl/script/script.h"
#include "dsl/values/recursion.h"
#include "runtime/api/embedded.h"
#include "runtime/inputs/inputs.h"
#include "runtime/results/summary.h"

static normap_status solve(normap_solver *solver, double *x, double *y);
static void close_model(normap_solver *solver);

static const nm_solver_kind model_kind = {solve, NULL, close_model};

typedef struct {
    nm_embedded *it;
    nm_call *call;
    void *argument;
    normap_status status;
} errand;

static void run_errand(void *argument)
{
    errand *job = argument;
    job->status = job->call(job->it, job->argument);
}

normap_status nm_embedded_call(normap_solver *solver, nm_call *call, void *argument)
{
    errand job = {(nm_embedded *)solver, call, argument, nm_solver_enter(solver)};
    if (job.status)
        return job.status;
    if (solver->kind != &model_kind)
        return nm_refuse(solver, "this solver holds no model, so it has no names");
    nm_context *context = &job.it->model.context;
    job.it->model.team = solver->options.team;
    context->errors = 0;
    context->messages.length = 0;
    if (!nm_try_with_room(context, run_errand, &job))
        job.status = NORMAP_BAD_INPUT;
    nm_team_rest(solver->options.team);
    if (context->out_of_memory)
        return solver->broken = NORMAP_OUT_OF_MEMORY;
    if (context->messages.length) {
        context->messages.data[context->messages.length - 1] = '\0'; /* the last line's end */
        solver->message = context->messages.data;
    }
    return job.status;
}

static bool stop_at_solve(void *self)
{
    (void)self;
    return false;
}

/* A script that has failed halfway cannot be run again. */
static void run_part(nm_embedded *it, const nm_statement *first)
{
    it->solver.broken = NORMAP_BAD_INPUT;
    nm_model_run_part(&it->model, &(nm_host){.solve = stop_at_solve}, first);
    it->solver.broken = NORMAP_OK;
}

void nm_embedded_start(nm_embedded *it)
{
    const nm_statement *commands = it->commands;
    it->commands = NULL;
    if (commands)
        run_part(it, commands);
}

void nm_embedded_show_script(nm_embedded *it)
{
    it->model.program = (nm_statements){0};
    for (int k = 0; k < 2; k++) {
        nm_statement *block = nm_statement_new(&it->model.context, NM_BLOCK, (nm_span){0});
        block->body = it->script[k];
        nm_statements_add(&it->model.program, block);
    }
}

/* Keeps the settings and the script before its first solve, and cuts that after its last declaration or data. */
static normap_status load(nm_embedded *it, void *module)
{
    nm_statements settings = {0}, head = {0}, tail = {0};
    nm_load_module(&it->model, module);
    nm_model_lower(&it->model);
    bool solved = false;
    for (nm_statement *statement = it->model.program.first, *next; statement; statement = next) {
        next = statement->next;
        statement->next = NULL;
        solved |= statement->kind == NM_SOLVE;
        if (statement->kind == NM_SETTING || !solved)
            nm_statements_add(statement->kind == NM_SETTING ? &settings : &tail, statement);
        if (!solved && statement->kind < NM_SETTING) {
            nm_statements_add(&head, tail.first);
            head.last = tail.last;
            tail = (nm_statements){0};
        }
    }
    it->script[0] = head.first;
    it->script[1] = it->commands = tail.first;
    nm_embedded_show_script(it);
    run_part(it, settings.first);
    run_part(it, head.first);
    it->model.program = (nm_statements){0};
    return NORMAP_OK;
}

normap_status normap_open_model(const normap_module *module, normap_solver **solver)
{
    *solver = nm_solver_new(&model_kind, sizeof(nm_embedded));
    nm_embedded *it = (nm_embedded *)*solver;
    if (!it)
        return NORMAP_OUT_OF_MEMORY;
    nm_model_open(&it->model);
    if (!module)
        return nm_solver_opened(*solver, nm_refuse(*solver, "the module is null"));
    if (nm_module_mismatch(module)) {
        (*solver)->message = nm_module_mismatch(module);
        return nm_solver_opened(*solver, NORMAP_MISMATCH);
    }
    it->sensitivity = (nm_sensitivity){.solution = &it->solution, .options = &it->solver.options};
    it->kernels = module->kernels;
    return nm_solver_opened(*solver, nm_embedded_call(*solver, load, (void *)module));
}

static normap_status solve_model(nm_embedded *it, void *argument)
{
    nm_solution *solution = &it->solution;
    const nm_options *options = &it->solver.options;
    (void)argument;
    nm_embedded_start(it);
    nm_model_check(&it->model);
    nm_sensitivity_close(&it->sensitivity);
    nm_solution_close(solution);
    nm_solution_expand(solution, &it->model, it->kernels);

    nm_solution_pose(solution, options);
    nm_solution_solve(solution, options);
    it->solved_version = it->model.version;
    if (solution->result.outcome != NM_SOLVED)
        nm_report_ending(solution, options, &it->model.context.messages);
    return nm_record(&it->solver, solution->result, solution->objective);
}

static normap_status solve(normap_solver *solver, double *x, double *y) // NOLINT(readability-non-const-parameter)
{
    if (x || y)
        return nm_refuse(solver, "a model takes null for x and y; use normap_set and normap_get");
    return nm_embedded_call(solver, solve_model, NULL);
}

static void close_model(normap_solver *solver)
{
    nm_embedded *it = (nm_embedded *)solver;
    nm_embedded_drop_view(it);
    nm_sensitivity_close(&it->sensitivity);
    nm_solution_close(&it->solution);
    nm_model_close(&it->model);
}
