/* runtime/evaluate/tape.h: evaluates an instance's slots with the generated kernels.
 *
 * Nodes are grouped in levels, so that each kernel runs over long tables. Derivatives here are local:
 * those of a node by its direct inputs. chain.h joins them. */
#ifndef NM_RUNTIME_EVALUATE_TAPE_H
#define NM_RUNTIME_EVALUATE_TAPE_H

#include "dsl/expand/instance.h"
#include "runtime/module.h"
#include "sparse/csc.h"

/* The terms of one shape at one level. Without a compiled kernel they are interpreted. */
typedef struct {
    const nm_shape *shape;
    const normap_kernel *kernel;
    normap_terms terms;
    nm_index level;
    bool divisible; /* its terms are in the order of their nodes, and no node has many of them */
} nm_batch;

typedef struct {
    const nm_instance *instance;
    nm_arena arena;
    nm_index variables, nodes;
    double *value, *adjoint; /* by slot */

    double *size; /* by slot: what an error in it is measured against, once `measured` */
    bool measured;
    /* By node: its distinct inputs are input[start .. start+1), the linear ones up to linear_end. */
    nm_index *start, *linear_end, *input;
    double *constant, *coefficient, *partial;
    bool *curved; /* it has terms */
    bool *staged; /* some input is a node */

    nm_index level_count, *level_start, *order;
    nm_batch *batches; /* by level */
    nm_index batch_count;

    nm_team *team;
    double *copies; /* of the outputs, for its members */
    int64_t copies_size;
    nm_arena copies_arena;
} nm_tape;

/* Reorders the instance's terms, and borrows them; its linear parts move to the tape.
 * `kernels` may be NULL. False without memory, or if the model's context is asked to stop. */
bool nm_tape_open(nm_tape *tape, nm_instance *instance, const normap_kernel *kernels);
void nm_tape_close(nm_tape *tape);

/* For each turn of a long loop that sets a model up; -1 asks at once. */
static inline bool nm_tape_must_stop(const nm_tape *tape, nm_index turn)
{
    return (turn + 1) % NM_TICKS_BETWEEN_CHECKS == 0 && nm_is_asked_to_stop(&tape->instance->model->context);
}

/* From the variables' entries of `value`: the nodes' values, and `partial` too if `slopes`. */
void nm_tape_forward(nm_tape *tape, bool slopes);

/* From the variables' entries of `size`: each node's, as the sum of its terms' magnitudes by the latest slopes. */
void nm_tape_measure(nm_tape *tape);

/* The caller zeroes the adjoints and seeds some. The reverse sweep then gives each slot the derivative
 * of the seeded sum; variables only if `to_variables`. */
void nm_tape_clear_adjoints(nm_tape *tape);
void nm_tape_reverse(nm_tape *tape, bool to_variables);

/* Adds each term's second derivatives, times its node's adjoint, at the batches' `pairs`. */
void nm_tape_second(nm_tape *tape, double *hessian, nm_index size);

/* Extends marks on slots to every slot that they depend on, or that depends on them. */
void nm_tape_mark_inputs(const nm_tape *tape, bool *marked);
void nm_tape_mark_users(const nm_tape *tape, bool *marked);

/* Whether the slot is slope * variable + intercept for one variable that is not `held`. Those that
 * are held count as constants, at their present values. */
typedef struct {
    nm_index variable;
    double slope, intercept;
} nm_affine;

bool nm_tape_affine(const nm_tape *tape, nm_index slot, const bool *held, nm_affine *affine);

#endif
