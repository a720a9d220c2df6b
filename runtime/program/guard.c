#include "runtime/program/guard.h"

#include "runtime/program/process.h"
#include "runtime/program/session.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

/* Launchers signal the whole group, and a second SIGINT or SIGTERM would end the child at once. So the guard passes one
 * on as another signal, which can be repeated. */
#define RELAY SIGUSR2

static int await_child(int rank, pid_t child, const sigset_t *awaited)
{
    bool asked_to_end = false;
    int status = 0;
    for (int number = 0; waitpid(child, &status, WNOHANG) == 0;) {
        if (sigwait(awaited, &number) == 0 && number != SIGCHLD) {
            asked_to_end = true;
            kill(child, RELAY);
        }
    }
    if (WIFEXITED(status))
        return WEXITSTATUS(status);
    if (!asked_to_end)
        (void)fprintf(stderr, "error: rank %d was ended by signal %d (%s)%s, so the run ends\n", rank, WTERMSIG(status),
                      strsignal(WTERMSIG(status)), WTERMSIG(status) == SIGKILL ? ", perhaps for lack of memory" : "");
    return NM_EXIT_SURROUNDINGS;
}

bool nm_split_off_guard(int rank, int *status)
{
#ifdef __linux__
    const pid_t guard = getpid();
    sigset_t awaited, before;
    sigemptyset(&awaited);
    sigaddset(&awaited, SIGINT);
    sigaddset(&awaited, SIGTERM);
    sigaddset(&awaited, SIGCHLD);
    (void)signal(SIGCHLD, SIG_DFL);
    nm_interrupt_on(RELAY);
    pthread_sigmask(SIG_BLOCK, &awaited, &before);
    (void)fflush(NULL);
    const pid_t child = fork();
    if (child > 0) {
        prctl(PR_SET_NAME, "normap-guard");
        *status = await_child(rank, child, &awaited);
        return false;
    }
    if (child == 0 && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() != guard)
        (void)raise(SIGKILL);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
#else
    (void)rank, (void)status, (void)await_child;
#endif
    return true;
}
