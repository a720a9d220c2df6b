/* runtime/program/guard.h: tells of a rank that has been killed.
 *
 * A launcher would pass on the signal's status, and say little. So the process that it starts stays behind as a guard,
 * and a child of it does the work. When the system runs out of memory, it is the child that it kills. */
#ifndef NM_RUNTIME_PROGRAM_GUARD_H
#define NM_RUNTIME_PROGRAM_GUARD_H

#include <stdbool.h>

/* Returns true in the child, and also if there can be none. The guard returns false once the child has ended, with the
 * exit status in *status. */
bool nm_split_off_guard(int rank, int *status);

#endif
