#include "runtime/driver/study/process.h"

#include <dlfcn.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

/* A signal handler has nowhere else to write. */
static atomic_bool interrupted; // NOLINT(cppcoreguidelines-avoid-non-const-global-variables)

static void on_signal(int number)
{
    (void)number;
    interrupted = true;
}

bool nm_was_interrupted(void)
{
    return interrupted;
}

void nm_catch_signals(bool catching)
{
    struct sigaction action = {.sa_handler = catching ? on_signal : SIG_DFL,
                               .sa_flags = (int)SA_RESETHAND | SA_RESTART};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

static void call_if_linked(const char *name, int argument)
{
    void *process = dlopen(NULL, RTLD_LAZY), *const symbol = process ? dlsym(process, name) : NULL;
    void (*function)(int);
    memcpy(&function, &symbol, sizeof function);
    if (function)
        function(argument);
    if (process)
        dlclose(process);
}

/* On the blocks of a sparse factor, OpenBLAS's threads and CHOLMOD's OpenMP regions cost more than they gain. */
void nm_prepare_process(void)
{
    call_if_linked("openblas_set_num_threads", 1);
    nm_prepare_thread();
}

void nm_prepare_thread(void)
{
    call_if_linked("omp_set_max_active_levels", 0);
}

void nm_keep_freed_memory(void)
{
#ifdef __GLIBC__
    mallopt(M_MMAP_MAX, 0);
    mallopt(M_TRIM_THRESHOLD, INT_MAX);
#endif
}
