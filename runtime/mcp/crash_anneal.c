/* runtime/mcp/crash_anneal.c: smoothing steps that may raise the error, in rounds that each raise the smoothing again.
 *
 * A problem that is nearly monotone, such as friction among many bodies, can have a great many points that nearly solve
 * it. Methods that descend stop at one of them, and Lemke's path winds among them. Here each round shakes the point
 * loose and lets it settle elsewhere, until one settles on a solution. */
#include "runtime/mcp/smoothing.h"

#define SMOOTHING 10.0   /* the root of mu, over the typical error */
#define COOLING 0.5      /* the most that a step lowers that root by */
#define WARMING 1.05     /* or raises it by */
#define ALLOWANCE 1.15   /* by which a step may raise the error */
#define PROXIMAL 0.03    /* over the typical error */
#define RESTRAINT 0.7    /* the further proximal term of a variable, over the error that a full step would leave it */
#define WORST_ERROR 30.0 /* that counts there, over the typical one */
#define FADING 0.85      /* of that term at each step */
#define REHEATING 8.0
enum { MOST_ROUNDS = 200, PATIENCE = 40, BACKTRACKS = 10, SAME_ENDINGS = 3 };

typedef struct {
    nm_smoothing smoothing;
    nm_mcp_crash *crash;
    double *restraint; /* by variable */
    double heat;       /* the root of mu */
} annealing;

/* Returns the function's norm, or 0 without a step. */
static double find_step(annealing *job)
{
    nm_smoothing *it = &job->smoothing;
    const nm_mcp_work *work = it->work;
    const double typical = nm_smoothing_linearise(it, job->heat * job->heat) / sqrt(work->n);
    job->heat = nm_clamp(SMOOTHING * typical, COOLING * job->heat, WARMING * job->heat);
    it->mu = job->heat * job->heat;
    const double norm = nm_smoothing_linearise(it, it->mu);
    for (nm_index i = 0; i < work->n; i++)
        if (nm_has_bound(work->box, i))
            it->by_z[i] +=
                it->by_f[i] / work->weights[i] * nm_max(PROXIMAL * norm / sqrt(work->n) + job->restraint[i], 1e-8);
    return nm_smoothing_solve(it, norm) ? norm : 0;
}

/* Holding back the variables that spoil the full step lets the others take long steps. */
static void restrain(const annealing *job, double typical)
{
    for (nm_index i = 0; i < job->smoothing.work->n; i++)
        job->restraint[i] = nm_max(FADING * job->restraint[i],
                                   RESTRAINT * nm_min(fabs(job->smoothing.value[i]), WORST_ERROR * typical));
}

/* The shortest step is taken whatever it does to the error. */
static double take_step(annealing *job, double norm)
{
    nm_smoothing *it = &job->smoothing;
    for (int level = 0; level <= BACKTRACKS; level++) {
        const double length = ldexp(1, -level), after = nm_smoothing_try(it, length);
        if (level == 0)
            restrain(job, norm / sqrt(it->work->n));
        if (after < (level == BACKTRACKS ? INFINITY : ALLOWANCE * norm)) {
            nm_smoothing_accept(it);
            return length;
        }
    }
    return 0;
}

/* Returns the least typical error of the round, or 0 if there is no going on. */
static double settle(annealing *job)
{
    nm_mcp_work *work = job->smoothing.work;
    double record = INFINITY;
    for (int idle = 0; idle < PATIENCE; idle++) {
        if (nm_mcp_has_arrived(work, job->crash) || !nm_may_iterate(work->monitor, true) || !nm_mcp_linearise(work))
            return 0;
        const double norm = find_step(job), length = norm > 0 ? take_step(job, norm) : 0;
        if (length == 0)
            return 0;
        nm_mcp_log(work, "crash", length, "annealing");
        if (norm < 0.7 * record) {
            record = norm;
            idle = 0;
        }
    }
    return record / sqrt(work->n);
}

/* The rounds differ in their heat, as 1, 2, 1, 4 and so on. If they end alike all the same, luck plays no part. */
static void anneal(annealing *job)
{
    const nm_mcp_work *work = job->smoothing.work;
    const double hottest = nm_smoothing_linearise(&job->smoothing, 0) / sqrt(work->n);
    double before = work->now.merit;
    job->heat = SMOOTHING * hottest;
    for (int round = 1, alike = 0; round <= MOST_ROUNDS && alike < SAME_ENDINGS; round++) {
        const double typical = settle(job);
        if (typical == 0)
            return;
        alike = fabs(work->now.merit - before) < 0.02 * before || typical > 0.03 * hottest ? alike + 1 : 0;
        before = work->now.merit;
        job->heat = SMOOTHING * nm_min(REHEATING * (round & -round) * typical, hottest);
    }
}

void nm_mcp_crash_anneal(nm_mcp_work *work)
{
    nm_mcp_crash crash;
    if (nm_mcp_crash_open(work, &crash)) {
        annealing job = {.crash = &crash, .restraint = nm_new_doubles(&crash.arena, work->n)};
        if (nm_smoothing_open(&job.smoothing, work, &crash.arena))
            anneal(&job);
    }
    nm_mcp_crash_close(work, &crash, NM_SMOOTHING);
}
