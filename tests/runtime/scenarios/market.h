/* tests/runtime/scenarios/market.h: scenarios for market.mod, and the command that starts ranks. */
#ifndef NM_TESTS_RUNTIME_SCENARIOS_MARKET_H
#define NM_TESTS_RUNTIME_SCENARIOS_MARKET_H

#include "tests/support/ranks.h"
#include "tests/support/suite.h"

#include <stdint.h>
#include <stdio.h>

/* Seeded rows for the market, among them some that are bad and some that change its size. */
static inline const char *market_rows(int count)
{
    FILE *file = fopen("market.csv", "w");
    uint32_t seed = 7;
    CU_ASSERT_PTR_NOT_NULL_FATAL(file);
    (void)fputs("tax,size,cost[3],N\n", file);
    for (int i = 0; file && i < count; i++) {
        seed = seed * 1664525 + 1013904223;
        (void)fprintf(file, "%.2f,%d,%u,%s\n", (seed >> 24) / 128.0, i % 41 == 40 ? -1 : 300 + (int)(seed >> 8 & 255),
                      1 + (seed >> 16 & 7), i % 13 == 12 ? "20" : "");
    }
    (void)fclose(file);
    return "market.csv";
}

#endif
