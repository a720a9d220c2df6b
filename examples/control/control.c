/* A control loop: measures, changes two params, solves again and applies the first push, 10,000 times. */
#include "cart.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { STEPS = 10000 };

static double microseconds(void)
{
    struct timespec now;
    (void)timespec_get(&now, TIME_UTC);
    return 1e6 * (double)(now.tv_sec % 100000) + 1e-3 * (double)now.tv_nsec;
}

static int ascending(const void *a, const void *b)
{
    const double *p = a, *q = b;
    return (*p > *q) - (*p < *q);
}

static normap_status plan(normap_solver *cart, double speed, double wanted, double *push)
{
    normap_status status = normap_set(cart, "speed_now", 1, &speed);
    status = status ? status : normap_set(cart, "wanted", 1, &wanted);
    status = status ? status : normap_solve(cart, NULL, NULL);
    return status ? status : normap_get(cart, "push[1]", 1, push);
}

int main(void)
{
    static double times[STEPS];
    normap_solver *cart;
    normap_status status = cart_open(&cart);
    double speed = 0, squares = 0;
    for (int step = 0; step < STEPS && !status; step++) {
        const double wanted = sin(0.01 * step), gust = 0.02 * sin(1.3 * step), began = microseconds();
        double push = 0;
        status = plan(cart, speed, wanted, &push);
        times[step] = microseconds() - began;
        speed += 0.1 * (push - 0.3 * speed * speed * speed) + gust;
        squares += (speed - wanted) * (speed - wanted);
    }
    if (status) {
        (void)fprintf(stderr, "%s\n", normap_message(cart));
    } else {
        qsort(times, STEPS, sizeof *times, ascending);
        printf("%d solves; the speed was off by %.4f (rms)\n", STEPS, sqrt(squares / STEPS));
        printf("microseconds a step: %.1f in the median, %.1f at the 99th percentile\n", times[STEPS / 2],
               times[STEPS - STEPS / 100]);
    }
    normap_close(cart);
    return status ? EXIT_FAILURE : EXIT_SUCCESS;
}
