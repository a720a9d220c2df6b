/* The updated basis against fresh factorizations, and the patterns beneath it. */
#include "sparse/factor/basis.h"
#include "tests/support/dense.h"
#include "tests/support/suite.h"

static nm_csc random_matrix(nm_arena *arena, int n, uint64_t *seed)
{
    double *dense = nm_new_doubles(arena, (int64_t)n * n);
    for (int j = 0; j < n; j++) {
        for (int k = 0; k < 4; k++)
            dense[j * n + (int)(nm_random(seed) * n)] = 2 * nm_random(seed) - 1;
        dense[j * n + j] = 5 + nm_random(seed);
    }
    return compressed(arena, n, dense, false);
}

/* Swaps columns between the matrix's and the unit ones, with the dense column r in one place. */
static void check_updates(int n, int pivots, uint64_t seed)
{
    nm_arena arena = {0};
    const nm_csc matrix = random_matrix(&arena, n, &seed);
    double *r = nm_new_doubles(&arena, n), *b = nm_new_doubles(&arena, n), *x = nm_new_doubles(&arena, n),
           *y = nm_new_doubles(&arena, n);
    nm_index *columns = nm_new_indices(&arena, n);
    int updates = 0;
    for (int i = 0; i < n; i++) {
        r[i] = i ? nm_random(&seed) / n : 3;
        columns[i] = nm_random(&seed) < 0.8 ? i : n + i;
    }
    nm_basis *updated = nm_basis_create(&matrix, r, NULL), *fresh = nm_basis_create(&matrix, r, NULL);
    CU_ASSERT_EQUAL(nm_basis_factor(updated, columns), NM_OK);
    for (int pivot = 0; pivot < pivots; pivot++) {
        const int position = pivot == 3 ? 0 : 1 + (int)(nm_random(&seed) * (n - 1));
        columns[position] = position == 0 ? 2 * n : columns[position] < n ? n + position : position;
        nm_fill(n, 0, x);
        nm_basis_add_column(updated, columns[position], 1, x);
        nm_basis_solve(updated, x);
        if (nm_basis_replace(updated, position, x))
            updates++;
        else
            CU_ASSERT_EQUAL(nm_basis_factor(updated, columns), NM_OK);
        CU_ASSERT_EQUAL(nm_basis_factor(fresh, columns), NM_OK);
        for (int i = 0; i < n; i++)
            x[i] = y[i] = b[i] = nm_random(&seed) - 0.5;
        nm_basis_solve(updated, x);
        nm_basis_solve(fresh, y);
        for (int p = 0; p < n; p++)
            nm_basis_add_column(fresh, columns[p], -x[p], b);
        nm_add_scaled(n, -1, x, y);
        ASSERT_CLOSE(nm_norm(n, y), 0, 1e-11);
        ASSERT_CLOSE(nm_norm(n, b), 0, 1e-11);
    }
    CU_ASSERT(updates >= pivots - pivots / 30);
    nm_basis_free(updated);
    nm_basis_free(fresh);
    nm_arena_free(&arena);
}

static void test_updates_on_small_bases(void)
{
    for (int n = 2; n <= 40; n += 7)
        check_updates(n, 300, (uint64_t)n);
}

static void test_updates_on_a_large_basis(void)
{
    check_updates(700, 90, 1);
}

static void test_singular_basis_is_reported_and_recovers(void)
{
    nm_arena arena = {0};
    const nm_csc matrix = compressed(&arena, 2, (const double[]){1, 2, 2, 4}, false);
    double r[2] = {0}, b[2] = {3, 7};
    nm_basis *basis = nm_basis_create(&matrix, r, NULL);
    CU_ASSERT_EQUAL(nm_basis_factor(basis, (const nm_index[]){0, 1}), NM_SINGULAR);
    CU_ASSERT_EQUAL(nm_basis_factor(basis, (const nm_index[]){0, 3}), NM_OK);
    nm_basis_solve(basis, b); /* (1, 2) * 3 + (0, 1) * 1 */
    ASSERT_CLOSE(b[0], 3, 1e-15);
    ASSERT_CLOSE(b[1], 1, 1e-15);
    nm_basis_free(basis);
    nm_arena_free(&arena);
}

static void test_positions_merge_and_sort(void)
{
    const nm_index rows[] = {2, 0, 2, 1, 0}, columns[] = {1, 1, 1, 0, 1}, places[] = {2, 1, 2, 0, 1};
    nm_arena arena = {0};
    nm_positions positions;
    nm_csc pattern;
    nm_positions_open(&positions, 5);
    for (int k = 0; k < 5; k++)
        nm_positions_add(&positions, rows[k], columns[k]);
    const nm_index *place = nm_positions_compress(&positions, 3, 2, &arena, &pattern);
    CU_ASSERT_EQUAL(nm_csc_count(&pattern), 3);
    for (int k = 0; k < 5; k++) {
        CU_ASSERT_EQUAL(place[k], places[k]);
        CU_ASSERT_EQUAL(nm_csc_find(&pattern, rows[k], columns[k]), places[k]);
    }
    CU_ASSERT_EQUAL(nm_csc_find(&pattern, 1, 1), -1);
    nm_arena_free(&arena);
}

int main(void)
{
    return RUN_TESTS(TEST(test_updates_on_small_bases), TEST(test_updates_on_a_large_basis),
                     TEST(test_singular_basis_is_reported_and_recovers), TEST(test_positions_merge_and_sort));
}
