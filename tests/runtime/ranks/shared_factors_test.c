/* One solve on several ranks, for answers that are planted. */
#include "tests/support/ranks.h"

#include <math.h>
#include <string.h>
#include <time.h>

/* The form is a program that is convex only along its rows, or a system with drift. Either has the solution x = sin(i).
 */
static const char model[] =
    "param N default 5200; param form; param root{i in 1..N} := sin(i); set I := 1..N;\n"
    "param far{i in I} := 1 + (i + 69) mod N; param reach default 0;\n"
    "var x{I} := 0.5; var d{i in I} = x[i] - root[i]; var y{i in I: form = 1};\n"
    "minimize f{k in 1..1: form = 1}: sum{i in I} (3 * d[i]^2 + d[i]^4 - y[i]^2 + d[i] * (d[far[i]] + d[i mod N + 1]));\n"
    "s.t. tie{i in I: form = 1}: y[i] = d[i] + d[i]^3 / 10;\n"
    "s.t. drift{i in I: form = 2}: d[i] + d[i]^3 + 2 * d[far[i]] - 2 * d[1 + (i + N - 71) mod N] + 0.3 * d[i mod N + 1]\n"
    "    + (if reach then d[1 + i * i mod N] + d[1 + 131 * i mod N]) / 9 = 0;\n";

static void expect_roots(outcome run, const char *note)
{
    CU_ASSERT_EQUAL(run.status, 0);
    ASSERT_CONTAINS(run.err, note);
    for (int i = 1; i <= 5200; i += 57)
        ASSERT_CLOSE(json_number(run.out, format("x[%d]", i)), sin(i), 1e-6);
}

static void test_ranks_share_both_kinds_of_factors(void)
{
    CU_ASSERT_EQUAL_FATAL(NORMAP("build", write_file("m.mod", model), "--mpi", "-o", "m").status, 0);
    expect_roots(RUN(MPIRUN, "-n", "2", "./m", "--set", "form=1", "--tol", "1e-9", "--json", "-"),
                 "MUMPS factors 15600 unknowns");
    expect_roots(RUN(MPIRUN, "-n", "3", "./m", "--set", "form=2", "--tol", "1e-9", "--json", "-"),
                 "MUMPS factors 5200 unknowns");
    const outcome alone = RUN(MPIRUN, "-n", "1", "./m", "--set", "form=2", "--tol", "1e-9", "--json", "-");
    expect_roots(alone, "solved");
    CU_ASSERT_PTR_NULL(strstr(alone.err, "MUMPS"));
}

static outcome lose_rank(int rank, int number)
{
    write_file("log", "");
    write_file("old.json", "earlier");
    const pid_t launcher = start_command((const char *[]){NOTED_RANKS("2"), "sh", "-c", "exec \"$@\" 2>>log", "sh",
                                                          "./m", "--set", "form=2", "--set", "N=9001", "--set",
                                                          "reach=1", "--tol", "1e-13", "--json", "old.json", NULL});
    for (int wait = 0; wait < 6000 && !strstr(read_file("log"), "MUMPS"); wait++)
        nanosleep(&(struct timespec){0, 10000000}, NULL);
    signal_rank(rank, number);
    outcome run = finish_command(launcher);
    run.err = read_file("log");
    CU_ASSERT_EQUAL(run.status, 3);
    CU_ASSERT_STRING_EQUAL(read_file("old.json"), "earlier");
    return run;
}

static void test_a_lost_rank_ends_the_solve(void)
{
    ASSERT_CONTAINS(lose_rank(1, SIGKILL).err, "rank 1 was ended by signal 9");
    ASSERT_CONTAINS(lose_rank(0, SIGSTOP).err, "rank 0 has not answered");
}

int main(void)
{
    return RUN_TESTS(TEST(test_ranks_share_both_kinds_of_factors), TEST(test_a_lost_rank_ends_the_solve));
}
