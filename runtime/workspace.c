#include "runtime/workspace.h"

void nm_workspace_close(nm_workspace *workspace)
{
    nm_lu_free(workspace->lu);
    *workspace = (nm_workspace){0};
}
