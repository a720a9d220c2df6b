#include "sparse/team.h"

#include <fenv.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>

#define LEAST_SHARE 2e4 /* of work; a smaller one costs more to hand over than it saves */
enum {

    TURNS_BETWEEN_YIELDS = 256,
    TURNS_BEFORE_SLEEP = 100000, /* a few milliseconds: waking a thread takes longer than most jobs do */
    STACK_BYTES = 1 << 23,
    COUNT_SHIFT = 16
};

struct nm_team {
    int size, started;
    bool refused; /* the system gave no more threads */
    pthread_t threads[NM_LARGEST_TEAM];
    pthread_mutex_t lock;
    pthread_cond_t wake;

    /* The job. It stays as it is while any share is unfinished. */
    nm_share_task *task;
    void *self;
    nm_index n;
    nm_share results[NM_LARGEST_TEAM];

    atomic_uint offer; /* the number of shares, shifted, plus the next one to take */
    atomic_int unfinished, sleepers;
    atomic_bool resting, underflow;
};

void nm_team_resize(nm_team *team, int size)
{
    team->size = size < NM_LARGEST_TEAM ? size : NM_LARGEST_TEAM;
}

nm_team *nm_team_create(int size)
{
    nm_team *team = size > 1 ? calloc(1, sizeof *team) : NULL;
    if (!team)
        return NULL;
    nm_team_resize(team, size);
    pthread_mutex_init(&team->lock, NULL);
    pthread_cond_init(&team->wake, NULL);
    return team;
}

void nm_team_free(nm_team *team)
{
    if (!team)
        return;
    nm_team_rest(team);
    pthread_mutex_destroy(&team->lock);
    pthread_cond_destroy(&team->wake);
    free(team);
}

int nm_team_shares(const nm_team *team, double work)
{
    return !team || work < 2 * LEAST_SHARE   ? 1
           : work < team->size * LEAST_SHARE ? (int)(work / LEAST_SHARE)
                                             : team->size;
}

void nm_team_pause(unsigned turn)
{
    if (turn % TURNS_BETWEEN_YIELDS == TURNS_BETWEEN_YIELDS - 1)
        sched_yield();
#if defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#endif
}

static nm_share do_share(nm_share_task *task, void *self, nm_index n, int number, int count)
{
    nm_share share = {number, count, nm_share_start(n, number, count), .to = nm_share_start(n, number + 1, count)};
    task(self, &share);
    return share;
}

static bool is_open(unsigned offer)
{
    return offer % (1U << COUNT_SHIFT) < offer >> COUNT_SHIFT;
}

static bool take_share(nm_team *team)
{
    unsigned offer = team->offer;
    while (is_open(offer) && !atomic_compare_exchange_weak(&team->offer, &offer, offer + 1))
        continue;
    if (!is_open(offer))
        return false;
    const int number = (int)(offer % (1U << COUNT_SHIFT));
    team->results[number] = do_share(team->task, team->self, team->n, number, (int)(offer >> COUNT_SHIFT));
    return true;
}

static void sleep_until_needed(nm_team *team)
{
    pthread_mutex_lock(&team->lock);
    team->sleepers++;
    while (!is_open(team->offer) && !team->resting)
        pthread_cond_wait(&team->wake, &team->lock);
    team->sleepers--;
    pthread_mutex_unlock(&team->lock);
}

static void wake_all(nm_team *team)
{
    pthread_mutex_lock(&team->lock);
    pthread_cond_broadcast(&team->wake);
    pthread_mutex_unlock(&team->lock);
}

static void *serve(void *argument)
{
    nm_team *team = argument;
    (void)feclearexcept(FE_UNDERFLOW);
    for (unsigned idle = 0; !team->resting; idle++) {
        if (take_share(team)) {
            if (fetestexcept(FE_UNDERFLOW)) {
                team->underflow = true;
                (void)feclearexcept(FE_UNDERFLOW);
            }
            team->unfinished--;
            idle = 0;
        } else if (idle < TURNS_BEFORE_SLEEP) {
            nm_team_pause(idle);
        } else {
            sleep_until_needed(team);
            idle = 0;
        }
    }
    return NULL;
}

/* Signals are left to the host's own threads. */
static void start_threads(nm_team *team, int wanted)
{
    pthread_attr_t attributes;
    sigset_t all, before;
    if (pthread_attr_init(&attributes) != 0)
        return;
    (void)pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    while (team->started < wanted && pthread_create(&team->threads[team->started], &attributes, serve, team) == 0)
        team->started++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    team->refused = team->started < wanted;
}

void nm_team_rest(nm_team *team)
{
    if (!team)
        return;
    team->resting = true;
    wake_all(team);
    while (team->started)
        pthread_join(team->threads[--team->started], NULL);
    team->resting = false;
    team->refused = false;
}

nm_share nm_team_run(nm_team *team, int shares, nm_index n, nm_share_task *task, void *self)
{
    if (shares == 1)
        return do_share(task, self, n, 0, 1);
    const int helpers = (shares < team->size ? shares : team->size) - 1;
    if (team->started < helpers && !team->refused)
        start_threads(team, helpers);
    team->task = task;
    team->self = self;
    team->n = n;
    team->unfinished = shares - 1;
    team->offer = ((unsigned)shares << COUNT_SHIFT) + 1;
    if (team->sleepers)
        wake_all(team);
    nm_share total = do_share(task, self, n, 0, shares);
    while (take_share(team))
        team->unfinished--;
    for (unsigned turn = 0; team->unfinished; turn++)
        nm_team_pause(turn);
    if (team->underflow) {
        team->underflow = false;
        (void)feraiseexcept(FE_UNDERFLOW);
    }
    for (int k = 1; k < shares; k++) {
        for (size_t i = 0; i < sizeof total.sums / sizeof *total.sums; i++)
            total.sums[i] += team->results[k].sums[i];
        total.largest = team->results[k].largest > total.largest ? team->results[k].largest : total.largest;
        total.flags |= team->results[k].flags;
    }
    return total;
}
