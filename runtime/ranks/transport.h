/* runtime/ranks/transport.h: messages between the processes that a launcher has started. */
#ifndef NM_RUNTIME_RANKS_TRANSPORT_H
#define NM_RUNTIME_RANKS_TRANSPORT_H

#include <stdbool.h>
#include <stddef.h>

/* Rank 0 takes another for dead after waiting this many seconds for it. The others wait for rank 0 without a limit,
 * as it may be busy with the base case or with a slow output. */
enum { NM_LONGEST_SILENCE = 7 };

enum { NM_FAILURE_STATUS = 3 }; /* of a job that loses a rank */

/* A failure to pass a message ends every process. */
typedef struct {
    int (*launched_as)(void); /* the rank that a launcher has given this process, or -1: then nothing is opened */
    void (*open)(int *rank, int *count);
    void (*close)(int failure); /* any exit status but 0 ends every process with it */
    void (*send)(int rank, const char *bytes, size_t length);
    char *(*receive)(int rank, size_t *length); /* waits for it; the caller frees it */
    int (*next_sender)(void);                   /* a rank whose message has begun to arrive, or -1 */
    void (*give_up_on)(int rank);               /* says that it is lost, and ends every process */
} nm_transport;

typedef struct nm_ranks {
    const nm_transport *transport;
    int rank, count;
    struct nm_shared_factors *factors; /* NULL without MUMPS */
} nm_ranks;

/* mpi_transport.c is linked, and MPI is needed, only if the linker is asked for nm_with_mpi. Otherwise a weak
 * definition of the function returns NULL. */
const nm_transport *nm_mpi(void);
extern const nm_transport nm_with_mpi;

#endif
