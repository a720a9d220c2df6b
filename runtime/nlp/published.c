/* runtime/nlp/published.c: a program as section 5 of the paper poses it, with the modified Cholesky
 * factorization making the whole Hessian positive definite for the damped method. */
#include "runtime/nlp/box_form.h"
#include "runtime/path/limits.h"
#include "runtime/path/ralph.h"
#include "sparse/factor/cholesky.h"

typedef struct {
    nm_nlp_work *work;
    nm_box_form form;
    nm_cholesky *cholesky;
    double *added;
} conditions;

/* F is affine in the multipliers, so the model is evaluated only when x changes. */
static bool move_to(const conditions *it, const double *z)
{
    nm_nlp_work *work = it->work;
    nm_copy(work->n, z, work->trial.x);
    if (memcmp(z, work->now.x, (size_t)work->n * sizeof *z) != 0 &&
        !(nm_nlp_evaluate(work, &work->trial) && nm_nlp_accept(work)))
        return false;
    nm_box_form_merge(&it->form, z, work->y);
    nm_nlp_assess(work);
    return true;
}

static void evaluate(void *self, const double *z, double *f, double *jacobian)
{
    const conditions *it = self;
    nm_nlp_work *work = it->work;
    if (!move_to(it, z)) {
        nm_fill(it->form.size, NAN, f);
        return;
    }
    nm_box_form_function(&it->form, work->lagrangian, work->now.g, f);
    if (!jacobian)
        return;
    nm_nlp_curve(work, 1, work->y);
    nm_box_form_matrix(&it->form, jacobian);
    if (!it->cholesky)
        return;
    work->monitor->result.factorizations++;
    if (nm_succeeded(work->monitor, nm_cholesky_factor_modified(it->cholesky, work->hessian.value, it->added)))
        for (nm_index j = 0; j < work->n; j++)
            jacobian[it->form.diagonal[j]] += it->added[j];
}

nm_outcome nm_nlp_as_published(nm_nlp_work *work)
{
    nm_arena arena = {0};
    const bool damped = work->monitor->options->method == NM_METHOD_PAPER;
    conditions it = {.work = work,
                     .cholesky = damped ? nm_cholesky_take(work->monitor->options->cache, &work->hessian,
                                                           nm_supervisor_of(work->monitor))
                                        : NULL,
                     .added = nm_new_doubles(&arena, work->n)};
    nm_outcome outcome = NM_OUT_OF_MEMORY;
    nm_box_form_build(&it.form, work, &arena);
    double *z = nm_new_doubles(&arena, it.form.size), *previous = nm_new_doubles(&arena, it.form.size);
    if (!arena.failed && (it.cholesky || !damped)) {
        const nm_mcp problem = {it.form.size, it.form.lower, it.form.upper, it.form.pattern, &it, evaluate, {0}};
        nm_copy(work->n, work->now.x, z);
        nm_box_form_split(&it.form, work->y, z);
        outcome = nm_ralph(&problem, work->monitor, work->tolerance, z, previous);
        move_to(&it, z);
        nm_copy(work->n, previous, work->previous);
    }
    nm_cholesky_free(it.cholesky);
    nm_arena_free(&arena);
    return outcome;
}
