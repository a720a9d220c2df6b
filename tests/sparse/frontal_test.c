/* The pivoted L D L', on matrices whose inertia follows from how they are made. */
#include "sparse/factor/cholesky.h"
#include "sparse/vector.h"
#include "tests/support/suite.h"

enum { ENTRIES_IN_A_ROW = 4 };

typedef struct {
    int variables, rows;
    double curvature; /* on the diagonal of the variables beyond the rows' count; the others have none */
    double units;     /* rows and columns are scaled by up to this factor, either way */
    bool repeats;     /* the last row is a copy of the first */
} shape;

/* [H J'; J 0]. The left square of J is diagonally dominant, so the matrix has the inertia of H on the other variables,
 * and one eigenvalue of each sign for each row. The last variable is in every row. */
static nm_csc saddle_matrix(nm_arena *arena, shape it, uint64_t *seed, double *scale)
{
    const int n = it.variables, size = n + it.rows, most = size + ENTRIES_IN_A_ROW * it.rows;
    double *values = nm_new_doubles(arena, most);
    nm_positions positions;
    nm_csc matrix;
    nm_positions_open(&positions, most);
    for (int j = 0; j < size; j++) {
        scale[j] = pow(it.units, 2 * nm_random(seed) - 1);
        values[positions.count] = j >= it.rows && j < n ? it.curvature : 0;
        nm_positions_add(&positions, j, j);
    }
    for (int i = 0; i < it.rows; i++) {
        const bool copy = it.repeats && i == it.rows - 1;
        const int columns[ENTRIES_IN_A_ROW] = {i, (i + 1) % n, (int)(nm_random(seed) * n), n - 1};
        for (int k = 0; k < ENTRIES_IN_A_ROW; k++) {
            values[positions.count] = copy ? values[size + k] : k ? 2 * nm_random(seed) - 1 : 4;
            nm_positions_add(&positions, n + i, copy ? positions.column[size + k] : columns[k]);
        }
    }
    const nm_index *place = nm_positions_compress(&positions, size, size, arena, &matrix);
    matrix.value = nm_new_doubles(arena, nm_csc_count(&matrix));
    for (int k = 0; k < most; k++)
        matrix.value[place[k]] += values[k];
    for (int j = 0; j < size; j++)
        for (nm_index k = matrix.start[j]; k < matrix.start[j + 1]; k++)
            matrix.value[k] *= scale[j] * scale[matrix.index[k]];
    return matrix;
}

static void check_shape(shape it, uint64_t *seed)
{
    const int size = it.variables + it.rows;
    nm_arena arena = {0};
    double *scale = nm_new_doubles(&arena, size), *x = nm_new_doubles(&arena, size), *b = nm_new_doubles(&arena, size),
           error = 0;
    const nm_csc matrix = saddle_matrix(&arena, it, seed, scale);
    nm_cholesky *factors = nm_cholesky_take(NULL, &matrix, (nm_supervisor){0});
    nm_index negative = -1;
    for (int j = 0; j < size; j++)
        x[j] = nm_random(seed) / scale[j];
    nm_csc_multiply_symmetric(&matrix, 1, x, b);
    for (int again = 0; again < 2; again++)
        CU_ASSERT_EQUAL_FATAL(nm_cholesky_factor_pivoted(factors, matrix.value, &negative), NM_OK);
    ASSERT_CLOSE(negative, it.curvature > 0 ? it.rows : it.variables, 0);
    nm_cholesky_solve_pivoted(factors, b);
    for (int j = 0; j < size; j++)
        error += fabs(b[j] - x[j]) * scale[j] / size;
    ASSERT_CLOSE(error, 0, 1e-6);
    nm_cholesky_free(factors);
    nm_arena_free(&arena);
}

static void test_inertia_and_solution(void)
{
    static const int sizes[][2] = {{1, 0}, {1, 1}, {3, 2}, {9, 9}, {40, 11}, {200, 199}, {500, 450}};
    uint64_t seed = 1;
    for (size_t k = 0; k < ROWS_IN(sizes); k++)
        for (int round = 0; round < 8; round++)
            check_shape((shape){sizes[k][0], sizes[k][1], round % 2 ? 1 : -1, round < 4 ? 1 : 1e3, false}, &seed);
}

static void test_singular(void)
{
    const shape shapes[] = {{1, 0, 0, 1, false}, {2, 2, 1, 1, true}, {30, 0, 0, 1, false}};
    uint64_t seed = 1;
    for (size_t k = 0; k < ROWS_IN(shapes); k++) {
        nm_arena arena = {0};
        const nm_csc matrix = saddle_matrix(&arena, shapes[k], &seed, nm_new_doubles(&arena, 30));
        nm_cholesky *factors = nm_cholesky_take(NULL, &matrix, (nm_supervisor){0});
        nm_index negative;
        CU_ASSERT_EQUAL(nm_cholesky_factor_pivoted(factors, matrix.value, &negative), NM_SINGULAR);
        nm_cholesky_free(factors);
        nm_arena_free(&arena);
    }
}

/* A transport problem's matrix: a variable for each of `side` squared routes, in the rows of its two ends. */
static nm_csc transport_matrix(nm_arena *arena, int side, double curvature)
{
    const int n = side * side, size = n + 2 * side;
    nm_csc matrix = {size, size, nm_new_indices(arena, size + 1), nm_new_indices(arena, size + 2 * n),
                     nm_new_doubles(arena, size + 2 * n)};
    for (int j = 0, k = 0; j < size; matrix.start[++j] = k) {
        const int rows[] = {j, n + j / side, n + side + j % side};
        for (int i = 0; i < (j < n ? 3 : 1); i++, k++) {
            matrix.index[k] = rows[i];
            matrix.value[k] = i ? 1 : j < n ? curvature : -1;
        }
    }
    return matrix;
}

static bool allows_unless_stopped(void *stopped, double operations)
{
    (void)operations;
    return !*(const bool *)stopped;
}

static void check_transport(int side, double curvature, bool stop, nm_status expected, bool costly)
{
    nm_arena arena = {0};
    bool stopped = false;
    const nm_csc matrix = transport_matrix(&arena, side, curvature);
    nm_cholesky *factors =
        nm_cholesky_take(NULL, &matrix, (nm_supervisor){.self = &stopped, .allows = allows_unless_stopped});
    nm_index negative = -1;
    stopped = stop;
    CU_ASSERT_EQUAL(nm_cholesky_factor_pivoted(factors, matrix.value, &negative), expected);
    CU_ASSERT_EQUAL(nm_cholesky_pivoting_was_costly(factors), costly);
    CU_ASSERT_EQUAL(negative, expected == NM_OK ? 2 * side : -1);
    nm_cholesky_free(factors);
    nm_arena_free(&arena);
}

/* Without curvature every route is delayed, and would fill a dense front of 14,400 rows. With it, 300 updates of 300
 * rows each would wait for the last front. */
static void test_work_and_memory_are_limited(void)
{
    check_transport(140, 1, false, NM_OK, false);
    check_transport(140, 1, true, NM_SINGULAR, false);
    check_transport(120, 0, false, NM_SINGULAR, true);
    check_transport(300, 1, false, NM_SINGULAR, true);
}

int main(void)
{
    return RUN_TESTS(TEST(test_inertia_and_solution), TEST(test_singular), TEST(test_work_and_memory_are_limited));
}
