/* tests/support/ranks.h: starts a job under mpirun, and signals one of its ranks. */
#ifndef NM_TESTS_SUPPORT_RANKS_H
#define NM_TESTS_SUPPORT_RANKS_H

#include "tests/support/command.h"

#include <signal.h>
#include <stdlib.h>

/* Open MPI leaks as it starts. Its settings go by variables, which another MPI ignores. */
#define MPIRUN                                                                                                         \
    "env", "ASAN_OPTIONS=detect_leaks=0", "OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",              \
        "OMPI_MCA_rmaps_base_oversubscribe=1", "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe",                 \
        "OMPI_MCA_btl=self,vader", "OMPI_MCA_odls_base_sigkill_timeout=0", "MPIEXEC_TIMEOUT=60", "mpirun"

/* The program and its arguments follow. The process that is launched for rank k leaves its number in the file rankk. */
#define NOTED_RANKS(count) MPIRUN, "-n", count, "sh", "-c", "echo $$ >rank${PMIX_RANK:-$PMI_RANK}; exec \"$@\"", "sh"

/* That process is the guard, and its child does the work. */
static inline void signal_rank(int rank, int number)
{
    const long guard = strtol(read_file(format("rank%d", rank)), NULL, 10);
    const pid_t worker = (pid_t)strtol(RUN("pgrep", "-P", format("%ld", guard)).out, NULL, 10);
    CU_ASSERT(worker > 0 && kill(worker, number) == 0);
}

#endif
