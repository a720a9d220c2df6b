/* The benchmark models at small sizes: the crash phases against pivoting alone. */
#include "tests/support/command.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char *solve_bench(const char *name, int size, const char *method)
{
    const outcome run = NORMAP("solve", source_path(format("tests/bench/%s.mod", name)), "--set", format("N=%d", size),
                               "--method", method, "--tol", "1e-9", "--json", "-", "--quiet");
    ASSERT_CONTAINS(run.out, "\"status\": \"solved\"");
    return run.out;
}

/* Compares every entry of one family. */
static void expect_same(const char *first, const char *second, const char *family, double tolerance)
{
    const char *label = format("\"%s[", family);
    int count = 0;
    for (; (first = strstr(first, label)) && (second = strstr(second, label)); first++, second++, count++)
        ASSERT_CLOSE(strtod(strchr(first, ':') + 1, NULL), strtod(strchr(second, ':') + 1, NULL), tolerance);
    CU_ASSERT(count >= 100);
}

static void test_crash_and_pivoting_agree(void)
{
    static const struct {
        const char *name;
        int size;
        const char *family;
    } models[] = {{"membrane", 24, "u"},    {"plume", 24, "c"}, {"cournot", 60, "sales"}, {"traffic", 6, "load"},
                  {"membrane_qp", 20, "u"}, {"film", 20, "z"},  {"heating", 12, "temp"},  {"chain", 200, "x"}};
    for (size_t i = 0; i < sizeof models / sizeof *models; i++) {
        const char *crashed = solve_bench(models[i].name, models[i].size, "auto"),
                   *pivoted = solve_bench(models[i].name, models[i].size, "path");
        CU_ASSERT(json_number(crashed, "crash_iterations") > 0);
        ASSERT_CLOSE(json_number(pivoted, "crash_iterations"), 0, 0);
        expect_same(crashed, pivoted, models[i].family, 1e-5);
    }
}

static void test_membrane_as_conditions_and_as_program(void)
{
    expect_same(solve_bench("membrane", 70, "auto"), solve_bench("membrane_qp", 70, "auto"), "u", 1e-5);
}

/* Large enough for the iterative solves, against the factors that the barrier and the pivots use. */
static void test_iterative_solves_agree_with_factors(void)
{
    const char *iterated = solve_bench("plume", 50, "auto");
    ASSERT_CLOSE(json_number(iterated, "factorizations"), 0, 0);
    expect_same(iterated, solve_bench("plume", 50, "path"), "c", 1e-7);
    expect_same(solve_bench("cournot", 400, "auto"), solve_bench("cournot", 400, "path"), "sales", 1e-6);
}

static void test_pivots_update_the_basis(void)
{
    const char *json = solve_bench("membrane", 40, "path");
    CU_ASSERT(json_number(json, "pivots") >= 30 * json_number(json, "factorizations"));
}

static void test_a_convex_program_takes_block_pivots(void)
{
    const char *json = solve_bench("membrane_qp", 70, "path");
    CU_ASSERT(json_number(json, "pivots") > 1000 && json_number(json, "factorizations") < 40);
    expect_same(json, solve_bench("membrane", 70, "auto"), "u", 1e-6);
}

/* Waechter and Biegler's example, on which a barrier method must restore feasibility, beside rows that are far from
 * their bounds. Each x is least at 1. */
static void test_restoration_beside_far_bounds(void)
{
    const char *model =
        write_file("far.mod", "param N := 1500; param far;\n"
                              "var x{i in 1..N} := -2 - sin(i)^2; var s{1..N} >= 0, := 3; var t{1..N} >= 0, := 1;\n"
                              "minimize f: sum{i in 1..N} x[i];\n"
                              "s.t. a{i in 1..N}: x[i]^2 - s[i] = 1;\ns.t. b{i in 1..N}: x[i] - t[i] = 0.5;\n"
                              "s.t. c{i in 1..N}: x[i]^2 + s[i]^2 <= far;\n");
    for (int power = 6; power <= 15; power += 3) {
        const outcome run = NORMAP("solve", model, "--set", format("far=1e%d", power), "--json", "-");
        CU_ASSERT_EQUAL(run.status, 0);
        ASSERT_CLOSE(json_number(run.out, "objective"), 1500, 1e-3);
    }
}

int main(void)
{
    return RUN_TESTS(TEST(test_crash_and_pivoting_agree), TEST(test_membrane_as_conditions_and_as_program),
                     TEST(test_iterative_solves_agree_with_factors), TEST(test_pivots_update_the_basis),
                     TEST(test_restoration_beside_far_bounds), TEST(test_a_convex_program_takes_block_pivots));
}
