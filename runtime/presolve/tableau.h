/* runtime/presolve/tableau.h: a program's linear rows as they are reduced, and the record of how to undo that. */
#ifndef NM_RUNTIME_PRESOLVE_TABLEAU_H
#define NM_RUNTIME_PRESOLVE_TABLEAU_H

#include "runtime/path/problem.h"

/* An entry whose value is 0 has been removed. */
typedef struct {
    nm_index row, column, next; /* in its column, or -1 */
    double value;
} nm_element;

/* A coefficient as it was when a step was taken. */
typedef struct {
    nm_index index;
    double value;
} nm_noted;

typedef enum { NM_FIXED, NM_BOUNDED, NM_FORCED, NM_SLACKENED, NM_SUBSTITUTED, NM_MERGED } nm_reduction_kind;

typedef struct {
    nm_reduction_kind kind;
    nm_index row, column, other; /* the last is the variable, or the row, that stays */
    nm_index first, count;       /* of its noted coefficients */
    double pivot, other_value;   /* the row's coefficients of `column` and of `other` */
    double cost, lower, upper;   /* the column's cost; the row's bounds */
    double least, most;          /* the column's bounds */
    bool gave_lower, gave_upper; /* to what stays */
} nm_reduction_step;

typedef struct {
    const nm_program *given;
    nm_arena arena;
    nm_index n, m;
    nm_element *elements;                      /* of a row: from given->jacobian.start */
    nm_index *head, *row_count, *column_count; /* by column; by row; by column */
    double *lower, *upper, *cost;              /* a curved variable's cost is only what the reductions have added */
    double *row_lower, *row_upper, constant;
    bool *row_gone, *column_gone;
    nm_reduction_step *steps;
    nm_noted *noted;
    nm_index step_count, noted_count, noted_room;
} nm_tableau;

/* Reads the linear rows at x. False if they or the costs are undefined there, or without memory, which the arena tells.
 */
bool nm_tableau_open(nm_tableau *it, const nm_program *given, const double *x);

/* reduce.c: removes what it can. */
void nm_tableau_reduce(nm_tableau *it);

/* dependent.c: marks equations that the others imply. Without memory it marks none. */
void nm_tableau_find_implied(const nm_tableau *it, bool *implied);

/* restore.c. x and y hold the values of the variables and the rows that have stayed, and get the rest. */
void nm_tableau_restore(nm_tableau *it, double *x, double *y);

#define NM_EACH_IN_ROW(it, i, e)                                                                                       \
    for (nm_element * (e) = (it)->elements + (it)->given->jacobian.start[i];                                           \
         (e) < (it)->elements + (it)->given->jacobian.start[(i) + 1]; (e)++)                                           \
        if ((e)->value != 0)

#define NM_EACH_IN_COLUMN(it, j, e)                                                                                    \
    for (nm_element * (e) = nm_element_at(it, (it)->head[j]); (e); (e) = nm_element_at(it, (e)->next))                 \
        if ((e)->value != 0)

static inline nm_element *nm_element_at(const nm_tableau *it, nm_index place)
{
    return place < 0 ? NULL : it->elements + place;
}

#endif
