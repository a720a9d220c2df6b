/* runtime/nlp/box_form.h: a program's optimality conditions as a complementarity problem over a box.
 *
 * Its variables are x and then the multipliers: a free one for an equation, and a signed one for each
 * finite bound of an inequality. F is the Lagrangian's gradient, and bound - g for a multiplier. */
#ifndef NM_RUNTIME_NLP_BOX_FORM_H
#define NM_RUNTIME_NLP_BOX_FORM_H

#include "runtime/nlp/work.h"

typedef struct {
    const nm_nlp_work *work;
    nm_index size;
    nm_index *row_of; /* by multiplier, from 0 */
    double *lower, *upper;
    nm_csc pattern;
    nm_index *place, *diagonal;
} nm_box_form;

/* Everything is allocated in `arena`, which tells of a failure. */
void nm_box_form_build(nm_box_form *form, const nm_nlp_work *work, nm_arena *arena);

/* F from the Lagrangian's gradient and the rows' values. */
void nm_box_form_function(const nm_box_form *form, const double *lagrangian, const double *g, double *f);

/* [H J'; -J 0], from the work's Hessian and Jacobian. */
void nm_box_form_matrix(const nm_box_form *form, double *values);

/* Between the rows' multipliers y and the last entries of a point z of the box. */
void nm_box_form_split(const nm_box_form *form, const double *y, double *z);
void nm_box_form_merge(const nm_box_form *form, const double *z, double *y);

#endif
