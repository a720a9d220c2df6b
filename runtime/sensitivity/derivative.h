/* runtime/sensitivity/derivative.h: the derivative of a solution by a parameter, from one factorization of its basis.
 *
 * Each unknown, a variable or a multiplier, is paired with a function. Near a regular solution one of the two
 * stays on its bound, which makes a square linear system. */
#ifndef NM_RUNTIME_SENSITIVITY_DERIVATIVE_H
#define NM_RUNTIME_SENSITIVITY_DERIVATIVE_H

#include "runtime/normap.h"
#include "runtime/path/problem.h"
#include "sparse/factor/basis.h"

/* All zeros is a closed one. */
typedef struct {
    bool opened;
    normap_status status; /* NORMAP_OK, or why no derivative can be had */
    nm_arena arena;
    nm_index variables, size; /* the multipliers follow the variables */
    bool *nonbasic;           /* as the matrix was equilibrated */
    nm_csc matrix;            /* the functions by the unknowns, equilibrated */
    double *rows, *columns;   /* its scales */
    nm_basis *basis;
    signed char *side; /* -1 or 1 where a variable or a row rests on that bound, else 0 */
    bool *weak;        /* it does, and yet nothing presses it there */
    bool *pinched;     /* its two bounds are equal */
    double *work, *known, *step;
    nm_index culprit; /* after NORMAP_DEGENERATE: a variable, or `variables` plus a row, that is weak and moves */
} nm_derivative;

/* The problem is borrowed for this call only. A failure shows in nm_derivative_solve. */
void nm_derivative_open_mcp(nm_derivative *it, const nm_mcp *problem, const double *z, double tolerance);
void nm_derivative_open_program(nm_derivative *it, const nm_program *program, const double *x, const double *y,
                                double tolerance);
void nm_derivative_close(nm_derivative *it);

/* With NORMAP_DEGENERATE the derivatives are those for which every bound that is reached stays active.
 * With any other failure they are NaN. dy may be NULL. */
normap_status nm_derivative_solve(nm_derivative *it, const normap_change *change, double *dx, double *dy);

#endif
