/* Finds a market's equilibrium, then plans the first firm's output with a second model. */
#include "market.h"
#include "split.h"

#include <stdio.h>
#include <stdlib.h>

static void check(const normap_solver *solver, normap_status status)
{
    if (status == NORMAP_OK)
        return;
    (void)fprintf(stderr, "%s\n", normap_message(solver));
    exit(EXIT_FAILURE);
}

int main(void)
{
    normap_solver *market, *split;
    double price, output, slope, made[2], marginal;

    const normap_status opened = market_open(&market);
    check(market, opened);
    check(market, normap_set_members(market, "FIRM", 3, (const char *const[]){"ours", "rival", "laggard"}));
    check(market, normap_set(market, "cost", 3, (const double[]){10, 40, 70}));
    check(market, normap_solve(market, NULL, NULL));
    check(market, normap_get(market, "price", 1, &price));
    check(market, normap_get(market, "output['ours']", 1, &output));
    check(market, normap_sensitivity(market, "cost['rival']", "output['ours']", 1, &slope));
    printf("price %.3f; our output %.3f, and %.3f more for each unit of the rival's cost\n", price, output, slope);

    const normap_status opened_too = split_open(&split);
    check(split, opened_too);
    check(split, normap_set(split, "order", 1, &output));
    check(split, normap_solve(split, NULL, NULL));
    check(split, normap_get(split, "made", 2, made));
    check(split, normap_get(split, "fill.dual", 1, &marginal));
    printf("the plants make %.3f and %.3f, at a marginal cost of %.3f\n", made[0], made[1], marginal);

    normap_close(market);
    normap_close(split);
    return EXIT_SUCCESS;
}
