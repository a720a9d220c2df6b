/* runtime/workspace.h: what one solve leaves for the next: the analyses of its matrices.
 *
 * It suits any sequence of problems, and saves time where their patterns repeat. No result depends on it.
 * One solve uses it at a time. */
#ifndef NM_RUNTIME_WORKSPACE_H
#define NM_RUNTIME_WORKSPACE_H

#include "runtime/problem.h"
#include "sparse/shelf.h"

/* All zeros is an empty one. */
typedef struct nm_workspace {
    nm_shelf shelf;
} nm_workspace;

static inline nm_shelf *nm_shelf_of(const nm_options *options)
{
    return options->workspace ? &options->workspace->shelf : NULL;
}

void nm_workspace_close(nm_workspace *workspace); /* leaves it empty */

#endif
