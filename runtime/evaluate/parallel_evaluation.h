/* runtime/evaluate/parallel_evaluation.h: runs large tables on several threads.
 *
 * Where the terms of a table belong to many nodes, each thread takes a range of those. Otherwise it takes a fixed share
 * of every table and adds into its own copy of the outputs, and the copies are added in order. */
#ifndef NM_RUNTIME_EVALUATE_PARALLEL_EVALUATION_H
#define NM_RUNTIME_EVALUATE_PARALLEL_EVALUATION_H

#include "runtime/evaluate/tape.h"

typedef enum { NM_VALUES, NM_SLOPES, NM_CURVATURES } nm_pass;

/* Runs the batches [first, end), whose terms must not feed one another. `out` is the tape's `partial` for
 * slopes and the Hessian for curvatures, with `size` entries. Small jobs stay on the calling thread. */
void nm_run_batches(nm_tape *tape, const nm_batch *first, const nm_batch *end, nm_pass pass, double *out,
                    nm_index size);

bool nm_is_divisible(const nm_batch *batch);

#endif
