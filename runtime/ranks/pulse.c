#include "runtime/ranks/pulse.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define NAP 0.02 /* seconds */
enum { BEAT, FAREWELL };
enum { NAPS_BETWEEN_BEATS = 25 };

static void send_beat(const nm_pulse *pulse, int kind)
{
    MPI_Send(NULL, 0, MPI_BYTE, pulse->ranks->rank == 0, kind, pulse->line);
}

static void hear_beats(const nm_pulse *pulse)
{
    MPI_Status status;
    for (int found; MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, pulse->line, &found, &status), found;) {
        MPI_Recv(NULL, 0, MPI_BYTE, status.MPI_SOURCE, status.MPI_TAG, pulse->line, MPI_STATUS_IGNORE);
        pulse->silences[status.MPI_SOURCE] = status.MPI_TAG == FAREWELL ? -1 : 0;
    }
}

/* Adding up the naps leaves out any time for which the job was suspended. Returns whether any rank is still watched. */
static bool count_silences(const nm_pulse *pulse)
{
    bool watching = false;
    for (int rank = 0; rank < pulse->ranks->count; rank++) {
        watching |= pulse->silences[rank] >= 0;
        if (pulse->silences[rank] >= 0 && (pulse->silences[rank] += NAP) > NM_LONGEST_SILENCE) {
            (void)fprintf(stderr, "error: rank %d has not answered for %d seconds, so the run ends\n", rank,
                          NM_LONGEST_SILENCE);
            pulse->ranks->transport->close(NM_FAILURE_STATUS);
        }
    }
    return watching;
}

static void *keep_beating(void *argument)
{
    const nm_pulse *pulse = argument;
    bool left = false;
    for (unsigned naps = 0; count_silences(pulse) || !left; naps++) {
        const bool leaving = pulse->ending;
        if (!left && (leaving || naps % NAPS_BETWEEN_BEATS == 0))
            send_beat(pulse, leaving ? FAREWELL : BEAT);
        left = leaving;
        nanosleep(&(struct timespec){0, (long)(NAP * 1e9)}, NULL);
        hear_beats(pulse);
    }
    return NULL;
}

void nm_pulse_start(nm_pulse *pulse, const nm_ranks *ranks)
{
    int level;
    sigset_t all, before;
    MPI_Query_thread(&level);
    if (pulse->running || ranks->count == 1 || level != MPI_THREAD_MULTIPLE)
        return;
    pulse->ranks = ranks;
    pulse->silences = calloc((size_t)ranks->count, sizeof *pulse->silences);
    for (int rank = 0; pulse->silences && rank < ranks->count; rank++)
        pulse->silences[rank] = (ranks->rank == 0 ? rank > 0 : ranks->rank == 1 && rank == 0) ? 0 : -1;
    MPI_Comm_dup(MPI_COMM_WORLD, &pulse->line);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pulse->running = pulse->silences && pthread_create(&pulse->thread, NULL, keep_beating, pulse) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!pulse->running) {
        (void)fprintf(stderr, "error: rank %d is out of memory\n", ranks->rank);
        ranks->transport->close(NM_FAILURE_STATUS);
    }
}

void nm_pulse_stop(nm_pulse *pulse)
{
    if (!pulse->running)
        return;
    pulse->ending = true;
    pthread_join(pulse->thread, NULL);
    MPI_Comm_free(&pulse->line);
    free(pulse->silences);
}
