/* runtime/solve/forecast.h: what one factorization of a posed problem would cost. */
#ifndef NM_RUNTIME_SOLVE_FORECAST_H
#define NM_RUNTIME_SOLVE_FORECAST_H

#include "runtime/solve/solution.h"

typedef struct {
    double bytes, operations;
} nm_forecast;

/* For L D L' of a program's conditions, or L U of a complementarity problem's Jacobian, with every unknown free. It
 * fails through the model's context. */
nm_forecast nm_forecast_factors(const nm_solution *solution);

#endif
