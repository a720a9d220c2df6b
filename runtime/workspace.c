#include "runtime/workspace.h"

#include "sparse/cholesky.h"
#include "sparse/lu.h"

void nm_workspace_close(nm_workspace *workspace)
{
    nm_lu_free(workspace->shelf.lu);
    nm_cholesky_free(workspace->shelf.cholesky);
    workspace->shelf.lu = NULL;
    workspace->shelf.cholesky = NULL;
}
