/* runtime/mcp/smoothing.h: Newton's step on Fischer and Burmeister's function, smoothed as Kanzow does.
 *
 * It never decides which bounds are active, so it does not oscillate between guesses, and all its matrices have one
 * pattern. Its points x may leave the box. F is evaluated only at their projections z, and goes on linearly outside. */
#ifndef NM_RUNTIME_MCP_SMOOTHING_H
#define NM_RUNTIME_MCP_SMOOTHING_H

#include "runtime/mcp/work.h"

typedef struct {
    nm_mcp_work *work;
    double *x, *trial, *step;
    double *value, *by_z, *by_f; /* minus the function, and its slopes */
    double *bracing;             /* added to the diagonal of F, from x */
    double mu;
} nm_smoothing;

/* It starts at `now`. False without memory, which halts the solve. */
bool nm_smoothing_open(nm_smoothing *it, nm_mcp_work *work, nm_arena *arena);

/* Sets `value` and the slopes at x, for this mu, and returns the function's norm. */
double nm_smoothing_linearise(const nm_smoothing *it, double mu);

/* Newton's step for the slopes as they are, which the caller may have raised. */
bool nm_smoothing_solve(const nm_smoothing *it, double norm);

/* The norm after a step of this length, or infinity where F is undefined. `value` is then that point's. */
double nm_smoothing_try(const nm_smoothing *it, double length);

/* Moves to the point that was tried last. */
void nm_smoothing_accept(nm_smoothing *it);

#endif
