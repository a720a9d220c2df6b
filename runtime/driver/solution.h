/* runtime/driver/solution.h: one solve of the model as it stands, from expansion to verdict. */
#ifndef NM_DRIVER_SOLUTION_H
#define NM_DRIVER_SOLUTION_H

#include "runtime/driver/form.h"
#include "runtime/driver/verdict.h"

typedef struct {
    nm_instance instance;
    nm_tape tape;
    nm_form form;
    bool expanded, as_program;

    nm_result result;
    double objective; /* NaN if there is none */
    nm_worst worst;
    double stationarity;
    nm_index steepest;  /* the variable with that error */
    bool contradictory; /* a row that the solver could not change does not hold */
    double setup_seconds, solve_seconds, evaluate_seconds;
} nm_solution;

/* These fail through the model's context. The solution starts as all zeros, and nm_solution_close is
 * safe after any failure. Expanding gives the instance and the tape; posing gives the form. */
void nm_solution_expand(nm_solution *solution, nm_model *model, const normap_kernel *kernels);
void nm_solution_pose(nm_solution *solution, const nm_options *options);

/* Solves, judges the answer on the model as written, and gives it to the model's variables. */
void nm_solution_solve(nm_solution *solution, const nm_options *options);
void nm_solution_close(nm_solution *solution);

const char *nm_kind_code(nm_instance_kind kind); /* "nlp", "system", "mcp" or "mpec" */

/* Unwinds as out of memory unless `enough`. */
void nm_require_memory(nm_context *context, bool enough);

#endif
