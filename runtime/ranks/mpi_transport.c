/* runtime/ranks/mpi_transport.c: the transport, by MPI. Only the main thread calls it. */
#include "runtime/ranks/transport.h"

#include <mpi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum {
    PIECE_BYTES = 1 << 22, /* each passes well within the longest silence */
    SHORTEST_NAP = 20000,  /* nanoseconds */
    LONGEST_NAP = 2000000
};

/* Alone, MPI_Init would start a daemon only to find that there is one rank. */
static int launched_as(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *rank = getenv(names[i]);
        if (rank)
            return (int)strtol(rank, NULL, 10);
    }
    return -1;
}

/* A second thread takes the pulse of a shared solve. */
static void open_ranks(int *rank, int *count)
{
    int provided;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &provided);
    MPI_Comm_rank(MPI_COMM_WORLD, rank);
    MPI_Comm_size(MPI_COMM_WORLD, count);
}

static void close_ranks(int failure)
{
    if (failure)
        MPI_Abort(MPI_COMM_WORLD, failure);
    MPI_Finalize();
}

static void give_up_on(int rank)
{
    (void)fprintf(
        stderr,
        "error: rank %d has not answered for %d seconds, so the run ends; --resume goes on from the rows that the file of --json holds\n",
        rank, NM_LONGEST_SILENCE);
    close_ranks(NM_FAILURE_STATUS);
}

/* MPI's own waits spin, and would take half of the core from the thread that solves. Adding up the naps leaves out any
 * time for which the job was suspended. */
static void doze_until_done(MPI_Request *request, int rank)
{
    struct timespec nap = {0, SHORTEST_NAP};
    double silence = 0;
    for (int done = 0; MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE), !done;) {
        if (rank && silence > NM_LONGEST_SILENCE)
            give_up_on(rank);
        nanosleep(&nap, NULL);
        silence += (double)nap.tv_nsec / 1e9;
        nap.tv_nsec += nap.tv_nsec < LONGEST_NAP ? nap.tv_nsec / 4 : 0;
    }
}

static void send_piece(int rank, const void *bytes, int length)
{
    MPI_Request request;
    MPI_Isend(bytes, length, MPI_BYTE, rank, 0, MPI_COMM_WORLD, &request);
    doze_until_done(&request, rank);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
}

static void receive_piece(int rank, void *bytes, int length)
{
    MPI_Request request;
    MPI_Irecv(bytes, length, MPI_BYTE, rank, 0, MPI_COMM_WORLD, &request);
    doze_until_done(&request, rank);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
}

static int piece_of(size_t left)
{
    return left < PIECE_BYTES ? (int)left : PIECE_BYTES;
}

static void send_message(int rank, const char *bytes, size_t length)
{
    const uint64_t announced = length;
    send_piece(rank, &announced, sizeof announced);
    for (size_t at = 0; at < length; at += PIECE_BYTES)
        send_piece(rank, bytes + at, piece_of(length - at));
}

static char *receive_message(int rank, size_t *length)
{
    uint64_t announced;
    receive_piece(rank, &announced, sizeof announced);
    *length = announced;
    char *bytes = malloc(*length + 1);
    if (!bytes) {
        (void)fputs("error: out of memory\n", stderr);
        close_ranks(NM_FAILURE_STATUS);
    }
    for (size_t at = 0; bytes && at < *length; at += PIECE_BYTES)
        receive_piece(rank, bytes + at, piece_of(*length - at));
    return bytes;
}

/* A probe may only set a message on its way, for the next one to find. */
static int next_sender(void)
{
    MPI_Status status;
    int found = 0;
    for (int probe = 0; probe < 2 && !found; probe++)
        MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &found, &status);
    return found ? status.MPI_SOURCE : -1;
}

const nm_transport nm_with_mpi = {launched_as,     open_ranks,  close_ranks, send_message,
                                  receive_message, next_sender, give_up_on};

const nm_transport *nm_mpi(void)
{
    return &nm_with_mpi;
}
