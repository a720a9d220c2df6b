/* The crash phases and the large paths of the complementarity solver, on small sizes of the field's models. */
#include "tests/support/command.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static outcome solve_field(const char *name, const char *size, const char *method)
{
    const outcome run = NORMAP("solve", source_path(format("tests/bench/%s.mod", name)), "--set", size, "--method",
                               method, "--tol", "1e-9", "--json", "-");
    ASSERT_CONTAINS(run.out, "\"status\": \"solved\"");
    return run;
}

static void test_smoothing_agrees_with_pivoting(void)
{
    const outcome smoothed = solve_field("field/cge", "N=16", "auto"),
                  pivoted = solve_field("field/cge", "N=16", "path");
    ASSERT_CONTAINS(smoothed.err, "smoothing");
    for (int region = 1; region <= 16; region++)
        ASSERT_CLOSE(json_number(smoothed.out, format("pco2[%d]", region)),
                     json_number(pivoted.out, format("pco2[%d]", region)), 1e-6);
}

static void test_smoothing_leaves_a_point_where_a_constraint_has_no_slope(void)
{
    const char *json = solve_field("crossing_game", "T=30", "auto").out;
    CU_ASSERT(json_number(json, "pivots") < 1000);
    for (int t = 1; t <= 30; t++)
        CU_ASSERT(hypot(json_number(json, format("x[1,%d,1]", t)) - json_number(json, format("x[2,%d,1]", t)),
                        json_number(json, format("x[1,%d,2]", t)) - json_number(json, format("x[2,%d,2]", t))) >
                  1 - 1e-6);
}

static void test_block_pivots_agree_with_the_crash(void)
{
    const char *pivoted = solve_field("membrane", "N=70", "path").out,
               *crashed = solve_field("membrane", "N=70", "auto").out;
    CU_ASSERT(json_number(pivoted, "iterations") == 1 && json_number(pivoted, "pivots") > 1000);
    CU_ASSERT(json_number(pivoted, "factorizations") < 40);
    for (int i = 1; i <= 70; i++)
        ASSERT_CLOSE(json_number(pivoted, format("u[%d,%d]", i, 1 + 3 * i % 70)),
                     json_number(crashed, format("u[%d,%d]", i, 1 + 3 * i % 70)), 1e-7);
}

/* Newton's method overshoots the root of atan from 50 away, and three halvings do not mend that. */
static void test_a_few_wrong_rows_are_mended_locally(void)
{
    const char *model = write_file("local.mod", "param N := 6000;\n"
                                                "var x {i in 1..N} := if i = 3000 then 52 else 2;\n"
                                                "s.t. row {i in 1..N}: x[i] >= -1e6 complements\n"
                                                "    atan(x[i] - 2) + 1e-4 * (x[i mod N + 1] - 2) >= 0;\n");
    const outcome run = NORMAP("solve", model, "--json", "-");
    ASSERT_CONTAINS(run.err, "local");
    ASSERT_CONTAINS(run.out, "\"status\": \"solved\"");
    ASSERT_CLOSE(json_number(run.out, "x[3000]"), 2, 1e-5);
}

/* Demand d flows from 1 to N over a chain of resistances 1, so that the potential at 1 is (N - 1) d. The equations are
 * declared in another order than their multipliers, and none holds its own. */
static void test_equations_find_their_multipliers(void)
{
    const char *model = write_file(
        "chain.mod",
        "param N := 900;\nvar flow {1..N-1} >= -9, <= 9;\nvar drop {1..N-1};\nvar pull {1..N-1};\n"
        "var level {1..N-1};\n"
        "s.t. carry {i in 1..N-1}: -9 <= flow[i] <= 9 complements pull[i] - level[i] + (if i < N - 1 then level[i+1]);\n"
        "s.t. keep {i in 1..N-1}: flow[i] = if i = 1 then 2 else flow[i-1];\n"
        "s.t. cost {i in 1..N-1}: drop[i] = pull[i];\n"
        "s.t. same {i in 1..N-1}: drop[i] = flow[i];\n");
    const outcome run = NORMAP("solve", model, "--json", "-");
    ASSERT_CONTAINS(run.out, "\"status\": \"solved\"");
    ASSERT_CLOSE(json_number(run.out, "level[1]"), 899 * 2, 1e-3);
}

/* Descent stalls on this pile. Only the floor changes the spheres' vertical momentum, and Coulomb's law must hold
 * there. */
static void test_annealing_settles_a_pile(void)
{
    enum { LAYERS = 7, BODIES = 140 };
    const double shake = 0.02, friction = 0.4;
    const outcome run = NORMAP("solve", source_path("tests/bench/field/pile.mod"), "--set", format("N=%d", LAYERS),
                               "--set", format("shake=%g", shake), "--json", "-");
    double gained = 0, pushed = 0;
    ASSERT_CONTAINS(run.out, "\"status\": \"solved\"");
    for (int a = 1; a <= BODIES; a++)
        gained += (1 + 0.5 * sin(a)) * (json_number(run.out, format("v[%d,3]", a)) - shake * sin(16 * a + 3) + 0.0981);
    for (int a = BODIES - LAYERS * LAYERS + 1; a <= BODIES; a++) {
        const double normal = json_number(run.out, format("normal[%d,0]", a));
        double spare = friction * normal;
        for (int k = 1; k <= 4; k++)
            spare -= json_number(run.out, format("friction[%d,0,%d]", a, k));
        ASSERT_CLOSE(fmin(normal, json_number(run.out, format("v[%d,3]", a))), 0, 1e-6);
        ASSERT_CLOSE(fmin(spare, json_number(run.out, format("slip[%d,0]", a))), 0, 1e-6);
        pushed += normal;
    }
    ASSERT_CLOSE(gained, pushed, 1e-5);
}

int main(void)
{
    return RUN_TESTS(TEST(test_smoothing_agrees_with_pivoting),
                     TEST(test_smoothing_leaves_a_point_where_a_constraint_has_no_slope),
                     TEST(test_block_pivots_agree_with_the_crash), TEST(test_a_few_wrong_rows_are_mended_locally),
                     TEST(test_equations_find_their_multipliers), TEST(test_annealing_settles_a_pile));
}
