/* Large solves that meet a limit: of memory, or the user's patience. And the forecast that helps to stay within one. */
#include "tests/support/command.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Each row holds a few others far and wide, so the factors are nearly dense while the model is small. */
static const char tangle[] =
    "param N; var x{1..N};\n"
    "s.t. row{i in 1..N}: x[i] + 2 * x[1 + 7 * i mod N] - 3 * x[1 + i * i mod N] + 2 * x[1 + 131 * i mod N]\n"
    "    - 2 * x[1 + (i * i + 17 * i) * i mod N] + x[i]^3 / 9 = sin(i);\n";

/* The number after some words. */
static double number_after(const char *text, const char *words)
{
    const char *found = strstr(text, words);
    CU_ASSERT_PTR_NOT_NULL(found);
    return found ? strtod(found + strlen(words), NULL) : 0;
}

static void test_running_out_of_memory_keeps_the_best_point(void)
{
#ifndef __SANITIZE_ADDRESS__ /* which needs terabytes of addresses */
    const char *model = write_file("tangle.mod", tangle);
    const outcome run = RUN("sh", "-c", "ulimit -v 900000; exec \"$@\"", "sh", build_path("normap"), "solve", model,
                            "--set", "N=30011", "--json", "-");
    CU_ASSERT_EQUAL(run.status, 3);
    ASSERT_CONTAINS(run.out, "\"status\": \"out_of_memory\"");
    ASSERT_CLOSE(json_number(run.out, "x[30011]"), 0, 10);
    ASSERT_CONTAINS(run.err, " GB");
#endif
}

/* A dense matrix of order n has n (n + 1) / 2 entries in L, and L D L' takes n^3 / 3 operations. */
static void test_the_forecast_for_a_dense_matrix(void)
{
    const outcome run = NORMAP(
        "check", write_file("dense.mod", "var x{1..1200};\nminimize f: sum{i in 1..1200, j in 1..i} x[i] * x[j];\n"));
    ASSERT_CLOSE(number_after(run.out, "factors: about ") / (8e-6 * 1200 * 1201 / 2), 1.15, 0.15);
    ASSERT_CLOSE(number_after(run.out, " MB, and ") / (1200.0 * 1200 * 1200 / 3), 1, 0.02);
}

static void test_an_interrupt_ends_a_long_factorization(void)
{
    const pid_t child = start_command((const char *[]){"sh", "-c", "exec \"$@\" 2>log", "sh", build_path("normap"),
                                                       "solve", write_file("tangle.mod", tangle), "--set", "N=20011",
                                                       "--threads", "2", "--json", "-", NULL});
    for (int wait = 0; wait < 6000 && !strstr(read_file("log"), "working"); wait++)
        nanosleep(&(struct timespec){0, 10000000}, NULL);
    kill(child, SIGINT);
    const outcome run = finish_command(child);
    CU_ASSERT_EQUAL(run.status, 1);
    ASSERT_CONTAINS(run.out, "\"status\": \"interrupted\"");
    ASSERT_CLOSE(json_number(run.out, "x[20011]"), 0, 10);
}

int main(void)
{
    return RUN_TESTS(TEST(test_running_out_of_memory_keeps_the_best_point), TEST(test_the_forecast_for_a_dense_matrix),
                     TEST(test_an_interrupt_ends_a_long_factorization));
}
