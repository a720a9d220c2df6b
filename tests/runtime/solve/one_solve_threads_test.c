/* Whole solves on several threads. CI runs this under ThreadSanitizer too. */
#include "tests/support/command.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *answer(const char *model, const char *setting, const char *threads)
{
    const outcome run =
        NORMAP("solve", model, "--set", setting, "--threads", threads, "--tol", "1e-9", "--json", "-", "--quiet");
    CU_ASSERT_EQUAL(run.status, 0);
    const char *values = strstr(run.out, "\"variables\"");
    return values ? values : "";
}

static void test_threads_repeat_their_bits_and_agree_with_one(void)
{
    static const char *const models[][2] = {
        {"film", "N=130"}, {"heating", "N=85"}, {"field/signorini", "N=8"}, {"field/cge", "N=20"}};
    for (size_t k = 0; k < ROWS_IN(models); k++) {
        const char *model = source_path(format("tests/bench/%s.mod", models[k][0]));
        const char *shared = answer(model, models[k][1], "3"), *alone = answer(model, models[k][1], "1");
        double worst = 0;
        CU_ASSERT_STRING_EQUAL(shared, answer(model, models[k][1], "3"));
        for (int count = 0; count < 2000; count++) {
            shared = strstr(shared + 1, "]\": ");
            alone = strstr(alone + 1, "]\": ");
            CU_ASSERT_FATAL(shared && alone);
            worst = fmax(fabs(strtod(shared + 4, NULL) - strtod(alone + 4, NULL)), worst);
        }
        ASSERT_CLOSE(worst, 0, 1e-6);
    }
}

/* Every term of the objective is least at x = a. Distant members share defined variables and sums, the sets and params
 * are computed on the way, and a string comes up late. */
static const char long_loops[] =
    "param N; param broken default 0; set I := 1..N;\n"
    "param a{i in I} := 1 + sin(i) / (if i = broken then 0 else 2);\n"
    "set NEAR{i in I} := {i, i mod N + 1} union {1 + 7 * i mod N};\n"
    "var x{i in I} >= a[i] - 1, := 2;\n"
    "var gap{i in I} = exp(x[i] - a[i]) - 1;\n"
    "var mixed{i in I} = gap[i] + 0.1 * (gap[1 + (i + N div 3) mod N] + gap[i])^3 + 0 * x[1];\n"
    "minimize miss: sum{i in I} (mixed[i]^2 + 1 + (if i = N - 99 then length('a' & i) - 6)\n"
    "    + (x[i] - a[i])^2 * (1 + (sum{k in 1..3} (x[k + i mod 5] - a[k + i mod 5]))^2 / N));\n"
    "s.t. room{i in I}: sum{j in NEAR[i]} gap[j] <= 9;\n";

static void test_a_shared_expansion_is_the_same_model(void)
{
    enum { N = 12000 };
    const char *model = write_file("long.mod", long_loops);
    const outcome alone = NORMAP("solve", model, "--set", "N=12000", "--max-iterations", "0", "--json", "-"),
                  shared = NORMAP("solve", model, "--set", "N=12000", "--max-iterations", "0", "--json", "-",
                                  "--threads", "3");
    double expected = N;
    for (int i = 1; i <= N; i++) {
        const double own = 1 - sin(i) / 2, other = 1 - sin(1 + (i + N / 3) % N) / 2;
        const double sum = 3 - (sin(1 + i % 5) + sin(2 + i % 5) + sin(3 + i % 5)) / 2;
        expected += pow(expm1(own) + 0.1 * pow(expm1(other) + expm1(own), 3), 2) + own * own * (1 + sum * sum / N);
    }
    ASSERT_CLOSE(json_number(shared.out, "objective") / expected, 1, 1e-12);
    CU_ASSERT_STRING_EQUAL(strstr(shared.err, "Worst"), strstr(alone.err, "Worst"));
}

static void test_threads_report_an_error_as_one_does(void)
{
    const char *model = write_file("long.mod", long_loops);
    const outcome shared = NORMAP("solve", model, "--set", "N=40000", "--set", "broken=33333", "--threads", "3");
    CU_ASSERT_EQUAL(shared.status, 2);
    ASSERT_CONTAINS(shared.err, "a[33333]");
    CU_ASSERT_STRING_EQUAL(shared.err, NORMAP("solve", model, "--set", "N=40000", "--set", "broken=33333").err);
}

int main(void)
{
    return RUN_TESTS(TEST(test_threads_repeat_their_bits_and_agree_with_one),
                     TEST(test_a_shared_expansion_is_the_same_model), TEST(test_threads_report_an_error_as_one_does));
}
