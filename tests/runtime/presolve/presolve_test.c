/* Linear and quadratic programs with a planted optimum, full of rows and variables that the presolve removes. */
#include "tests/support/command.h"

/* The costs are chosen so that the point p and the duals d satisfy the optimality conditions. Rows come in kinds: a
 * plain equation, a doubleton, a multiple of the row before, an inequality that binds, and one that never does. The
 * duals need not be unique, so the model itself measures how far the returned ones are from optimal. */
static const char model[] =
    "param seed; param n; param curve; set J := 1..n; set I := 1..n div 2;\n"
    "param u{k in 1..4, j in J} := abs(1e4 * sin(seed + 7.3 * k + 1.7 * j^1.5)) mod 1;\n"
    "param p{j in J} := if u[1, j] < 0.4 then 0 else 5 * u[2, j];\n"
    "param kind{i in I} := i mod 5;\n"
    "param base{i in I} := if kind[i] = 2 and i mod 2 = 0 then i - 1 else i;\n"
    "set S{i in I} := setof{k in 1..(if kind[base[i]] = 1 then 2 else 4)} 1 + floor(n * u[k, base[i]]);\n"
    "param a{i in I, j in S[i]} := (if base[i] = i then 1 else -3) * (0.5 + u[3, j]) * (-1)^(base[i] * j);\n"
    "param b{i in I} := sum{j in S[i]} a[i, j] * p[j];\n"
    "param d{i in I} := if kind[i] = 4 then 0 else if kind[i] = 3 then u[4, i] else u[4, i] - 0.5;\n"
    "set T{j in J} := {i in I: j in S[i]};\n"
    "param q{j in J} := if j mod 3 = 0 then curve else 0;\n"
    "param c{j in J} := sum{i in T[j]} a[i, j] * d[i] - q[j] * p[j] + (if p[j] = 0 then 0.1 + u[4, j]);\n"
    "var x{j in J} >= 0, <= if j mod 17 = 0 and p[j] = 0 then 0 else 10;\n"
    "minimize cost: sum{j in J} (c[j] * x[j] + q[j] * x[j]^2 / 2);\n"
    "row{i in I}: b[i] - (if kind[i] = 4 then 500) <= sum{j in S[i]} a[i, j] * x[j]\n"
    "    <= b[i] + (if kind[i] >= 3 then 700);\n"
    "data; %s model; solve;\n"
    "param push{J}; let {j in J} push[j] := c[j] + q[j] * x[j] - sum{i in T[j]} a[i, j] * row[i].dual;\n"
    "printf '{\"gap\": %%g, \"miss\": %%g, \"push\": %%g, \"idle\": %%g}\\n',\n"
    "    cost - sum{j in J} (c[j] * p[j] + q[j] * p[j]^2 / 2),\n"
    "    max{i in I} max(row[i].lb - row[i].body, row[i].body - row[i].ub),\n"
    "    max{j in J} abs(x[j] - max(0, min(x[j].ub, x[j] - push[j]))),\n"
    "    max{i in I: kind[i] >= 3} abs(min(row[i].dual, row[i].body - row[i].lb));\n";

static void check_draws(double curve)
{
    static const char *const measures[] = {"gap", "miss", "push", "idle"};
    for (int seed = 1; seed <= 8; seed++) {
        const char *data = format("param seed := %d; param n := %d; param curve := %g;", seed, 120 + 40 * seed, curve);
        const outcome run = NORMAP("solve", write_file("m.mod", format(model, data)));
        CU_ASSERT_EQUAL(run.status, 0);
        for (size_t k = 0; k < ROWS_IN(measures); k++)
            check_close(json_number(run.out, measures[k]), 0, 1e-5, format("%s: %s", data, measures[k]), __FILE__,
                        __LINE__);
    }
}

static void test_linear_programs(void)
{
    check_draws(0);
}

static void test_quadratic_programs(void)
{
    check_draws(2);
}

/* The balances of a ring add up to 0 = 0, so one is implied, unless the supplies do not add up. Everything goes one way
 * round, at a cost of 1 + 2 + ... + (n - 1). The chain of copies gives the presolve enough to gain. */
static void test_an_implied_equation_goes_and_a_contradiction_stays(void)
{
    const char *ring = write_file(
        "ring.mod",
        "param n := 200; param leak; var ahead{1..n} >= 0; var back{1..n} >= 0; var copy{1..n};\n"
        "minimize cost: sum{i in 1..n} (copy[i] + 999 * back[i]);\n"
        "s.t. same{i in 1..n}: copy[i] = ahead[i];\n"
        "s.t. balance{i in 1..n}: ahead[i] - back[i] - ahead[1 + (i + n - 2) mod n] + back[1 + (i + n - 2) mod n]\n"
        "    = if i < n then 1 else 1 - n + leak;\n");
    const outcome run = NORMAP("solve", ring, "--set", "leak=0", "--json", "-");
    ASSERT_CLOSE(json_number(run.out, "objective"), 199 * 200 / 2.0, 1e-5);
    ASSERT_CLOSE(json_number(run.out, "balance[200]"), 0, 0);
    ASSERT_CLOSE(json_number(run.out, "balance[1]"), 199, 1e-6);
    ASSERT_CONTAINS(NORMAP("solve", ring, "--set", "leak=1", "--json", "-").out, "\"infeasible\"");
}

/* The demands add up to one more than the supplies. */
static void test_a_contradiction_is_proved_without_restarts(void)
{
    const char *transport =
        write_file("short.mod", "set N := 1..20; var x{N, N} >= 0;\n"
                                "minimize cost: sum{i in N, j in N} (1 + (i * j) mod 17) * x[i, j];\n"
                                "s.t. supply{i in N}: sum{j in N} x[i, j] <= 10;\n"
                                "s.t. demand{j in N}: sum{i in N} x[i, j] >= if j = 1 then 11 else 10;\n");
    const outcome run = NORMAP("solve", transport);
    ASSERT_CONTAINS(run.out, "infeasible: ");
    ASSERT_CONTAINS(run.out, "These cannot all hold");
    ASSERT_CONTAINS(run.err, " start ");
    CU_ASSERT_PTR_NULL(strstr(run.err, "restart"));
}

int main(void)
{
    return RUN_TESTS(TEST(test_linear_programs), TEST(test_quadratic_programs),
                     TEST(test_a_contradiction_is_proved_without_restarts),
                     TEST(test_an_implied_equation_goes_and_a_contradiction_stays));
}
