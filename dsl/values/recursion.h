/* dsl/values/recursion.h: work that recurses deeper than the caller's stack allows. It continues on a thread with a
 * stack of its own, while the caller waits. */
#ifndef NM_DSL_VALUES_RECURSION_H
#define NM_DSL_VALUES_RECURSION_H

#include "dsl/base/context.h"

/* A guest marks nothing as under way, so it leaves a deeper chain to its host, which can tell a circle. */
enum { NM_DEEPEST_GUEST = 40 };

/* Runs the task where there is room to solve a model that is nested this deep. False without memory for that. */
bool nm_run_with_room(int nesting, nm_task *task, void *argument);

/* The same for nm_try, with the nesting of the context's model, or the greatest if none has been read yet. */
bool nm_try_with_room(nm_context *context, nm_task *task, void *argument);

/* Runs a definition that another one waits for. A chain past NM_MAX_RECURSION is an error at `span`. */
void nm_descend(nm_context *context, nm_span span, nm_task *task, void *argument);

#endif
