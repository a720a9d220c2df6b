/* Factors, solves and multigrid on several threads, for solutions that are chosen first. CI runs this under
 * ThreadSanitizer too. */
#include "sparse/factor/cholesky.h"
#include "sparse/factor/static_lu.h"
#include "sparse/solve/block_solver.h"
#include "sparse/vector.h"
#include "tests/support/suite.h"

#include <fenv.h>

/* Diffusion on a grid, with `drift` toward lower numbers. With `lower` only that triangle is kept. */
static nm_csc grid(nm_arena *arena, const int sides[3], double drift, bool lower)
{
    const int n = sides[0] * sides[1] * sides[2];
    nm_positions positions;
    nm_csc matrix;
    nm_positions_open(&positions, 7 * (int64_t)n);
    for (int j = 0; j < n; j++) {
        nm_positions_add(&positions, j, j);
        for (int axis = 0, stride = 1; axis < 3; stride *= sides[axis++]) {
            if (j / stride % sides[axis] + 1 < sides[axis])
                nm_positions_add(&positions, j + stride, j);
            if (j / stride % sides[axis] > 0 && !lower)
                nm_positions_add(&positions, j - stride, j);
        }
    }
    CU_ASSERT_PTR_NOT_NULL_FATAL(nm_positions_compress(&positions, n, n, arena, &matrix));
    matrix.value = nm_new_doubles(arena, nm_csc_count(&matrix));
    for (int j = 0; j < n; j++)
        for (int k = matrix.start[j]; k < matrix.start[j + 1]; k++)
            matrix.value[k] = matrix.index[k] == j  ? (sides[2] > 1 ? 6 : 4)
                              : matrix.index[k] < j ? -1 - drift
                                                    : -1 + drift;
    return matrix;
}

static double wanted(int i)
{
    return sin(0.37 * i);
}

static double *right_side(nm_arena *arena, const nm_csc *matrix)
{
    double *x = nm_new_doubles(arena, matrix->rows), *b = nm_new_doubles(arena, matrix->rows);
    for (int i = 0; i < matrix->rows; i++)
        x[i] = wanted(i);
    nm_csc_multiply(matrix, 1, x, b);
    return b;
}

static double error_of(int n, const double *x)
{
    double squares = 0;
    for (int i = 0; i < n; i++)
        squares += (x[i] - wanted(i)) * (x[i] - wanted(i));
    return sqrt(squares / n);
}

static void add_up(void *self, nm_share *share)
{
    const volatile double *tiny = self;
    for (nm_index i = share->from; i < share->to; i++)
        share->sums[0] += i;
    share->largest = share->to;
    share->flags = 1U << share->number;
    share->sums[1] = share->number == share->count - 1 ? *tiny * *tiny : 0;
}

static void test_shares_cover_their_job(void)
{
    nm_team *team = nm_team_create(3);
    CU_ASSERT_EQUAL(nm_team_shares(team, 100), 1);
    for (int round = 0; round < 200; round++) {
        const int shares = 1 + round % 5;
        (void)feclearexcept(FE_UNDERFLOW);
        const nm_share total = nm_team_run(team, shares, round, add_up, &(double){1e-200});
        CU_ASSERT(fetestexcept(FE_UNDERFLOW));
        CU_ASSERT(total.sums[0] == round * (round - 1) / 2.0 && total.largest == round &&
                  total.flags == (1U << shares) - 1);
        if (round % 50 == 49)
            nm_team_rest(team);
    }
    nm_team_free(team);
}

static void test_factors_have_the_bits_of_one_thread(void)
{
    for (int symmetric = 0; symmetric < 2; symmetric++) {
        nm_arena arena = {0};
        const nm_csc matrix = grid(&arena, (const int[]){22, 22, 22}, symmetric ? 0 : 0.3, false);
        const nm_pivot_rule rule = {NM_RAISED, symmetric, .least = nm_new_doubles(&arena, matrix.rows)};
        nm_panels *plan = nm_panels_take(NULL, &matrix, &(nm_supervisor){0});
        nm_static_lu alone = {.plan = plan}, shared = {.plan = plan, .supervisor.team = nm_team_create(3)};
        double *first = right_side(&arena, &matrix), *second = right_side(&arena, &matrix);
        CU_ASSERT_EQUAL_FATAL(nm_static_lu_factor(&alone, matrix.value, &rule), NM_OK);
        CU_ASSERT_EQUAL_FATAL(nm_static_lu_factor(&shared, matrix.value, &rule), NM_OK);
        CU_ASSERT(shared.factoring.shares == 3 && shared.solving.shares == 3);
        CU_ASSERT(memcmp(alone.sides[0], shared.sides[0], (size_t)plan->size * sizeof(double)) == 0);
        nm_static_lu_solve(&shared, first);
        nm_static_lu_solve(&shared, second);
        ASSERT_CLOSE(error_of(matrix.rows, first), 0, 1e-12);
        CU_ASSERT(memcmp(first, second, (size_t)matrix.rows * sizeof(double)) == 0);
        nm_static_lu_close(&alone);
        nm_static_lu_close(&shared);
        nm_team_free(shared.supervisor.team);
        nm_panels_put_back(NULL, plan);
        nm_arena_free(&arena);
    }
}

/* The eigenvalues are 6 - 2 (cos a + cos b + cos c) for multiples of pi / 19. Four of them are below 0.2. */
static void test_threads_count_the_inertia(void)
{
    nm_arena arena = {0};
    const nm_csc lower = grid(&arena, (const int[]){18, 18, 18}, 0, true);
    nm_team *team = nm_team_create(2);
    nm_cholesky *factors = nm_cholesky_take(NULL, &lower, (nm_supervisor){.team = team});
    for (int j = 0; j < lower.columns; j++)
        lower.value[lower.start[j]] -= 0.2;
    for (int negative = 3; negative <= 5; negative++)
        CU_ASSERT_EQUAL(nm_cholesky_factor(factors, lower.value, negative), negative == 4 ? NM_OK : NM_SINGULAR);
    nm_cholesky_free(factors);
    nm_team_free(team);
    nm_arena_free(&arena);
}

static void test_multigrid_converges_on_threads(void)
{
    nm_arena arena = {0};
    long factorizations = 0;
    const nm_csc matrix = grid(&arena, (const int[]){211, 199, 1}, 0, false);
    const int n = matrix.rows;
    nm_team *team = nm_team_create(3);
    nm_block_solver *solver =
        nm_block_solver_create(&matrix, NULL, (nm_supervisor){.factorizations = &factorizations, .team = team});
    double *x = nm_new_doubles(&arena, n), *shift = nm_new_doubles(&arena, n), *b = right_side(&arena, &matrix);
    nm_block_solver_refresh(solver);
    for (int round = 0; round < 2; round++)
        CU_ASSERT_EQUAL(nm_block_solve(solver, shift, b, 1e-6, x), NM_OK);
    CU_ASSERT_EQUAL(factorizations, 0);
    ASSERT_CLOSE(error_of(n, x), 0, 1e-7);
    nm_block_solver_free(solver);
    nm_team_free(team);
    nm_arena_free(&arena);
}

int main(void)
{
    return RUN_TESTS(TEST(test_shares_cover_their_job), TEST(test_factors_have_the_bits_of_one_thread),
                     TEST(test_threads_count_the_inertia), TEST(test_multigrid_converges_on_threads));
}
