#include "sparse/lu.h"

#include "sparse/vector.h"

#include <klu.h>
#include <stdlib.h>
#include <umfpack.h>

enum { LARGEST_FOR_KLU = 300 };

struct nm_lu {
    nm_arena arena; /* for the current pattern */
    nm_csc pattern;
    double *copy, *work;
    nm_index *integer_work;
    double size, pivot_ratio;

    klu_common common;
    klu_symbolic *small_symbolic;
    klu_numeric *small_numeric;

    double control[UMFPACK_CONTROL];
    void *symbolic, *numeric;
};

nm_lu *nm_lu_create(void)
{
    nm_lu *lu = calloc(1, sizeof *lu);
    if (!lu)
        return NULL;
    klu_defaults(&lu->common);
    lu->common.tol = 0.1;
    umfpack_di_defaults(lu->control);
    lu->control[UMFPACK_IRSTEP] = 0; /* callers refine against the matrix that they mean */
    return lu;
}

static void drop_factors(nm_lu *lu)
{
    klu_free_numeric(&lu->small_numeric, &lu->common);
    umfpack_di_free_numeric(&lu->numeric);
}

static void drop_analysis(nm_lu *lu)
{
    klu_free_symbolic(&lu->small_symbolic, &lu->common);
    umfpack_di_free_symbolic(&lu->symbolic);
    nm_arena_free(&lu->arena);
    lu->pattern = (nm_csc){0};
}

void nm_lu_free(nm_lu *lu)
{
    if (!lu)
        return;
    drop_factors(lu);
    drop_analysis(lu);
    free(lu);
}

void nm_lu_trust_diagonal(nm_lu *lu, bool trusting)
{
    lu->control[UMFPACK_STRATEGY] = trusting ? UMFPACK_STRATEGY_SYMMETRIC : UMFPACK_STRATEGY_AUTO;
    lu->control[UMFPACK_SYM_PIVOT_TOLERANCE] = trusting ? 1e-13 : UMFPACK_DEFAULT_SYM_PIVOT_TOLERANCE;
    drop_factors(lu);
    drop_analysis(lu);
}

static bool has_pattern(const nm_lu *lu, const nm_csc *matrix)
{
    const nm_csc *known = &lu->pattern;
    return known->start && known->columns == matrix->columns &&
           memcmp(known->start, matrix->start, ((size_t)matrix->columns + 1) * sizeof(nm_index)) == 0 &&
           memcmp(known->index, matrix->index, (size_t)nm_csc_count(matrix) * sizeof(nm_index)) == 0;
}

static nm_status analyse(nm_lu *lu, const nm_csc *matrix)
{
    const nm_index n = matrix->columns, count = nm_csc_count(matrix);
    drop_analysis(lu);
    nm_index *start = nm_new_indices(&lu->arena, n + 1), *index = nm_new_indices(&lu->arena, count);
    if (n > LARGEST_FOR_KLU) {
        lu->copy = nm_new_doubles(&lu->arena, n);
        lu->work = nm_new_doubles(&lu->arena, n);
        lu->integer_work = nm_new_indices(&lu->arena, n);
    }
    if (lu->arena.failed)
        return NM_NO_MEMORY;
    if (n > LARGEST_FOR_KLU)
        umfpack_di_symbolic(n, n, matrix->start, matrix->index, matrix->value, &lu->symbolic, lu->control, NULL);
    else if (n > 0)
        lu->small_symbolic = klu_analyze(n, matrix->start, matrix->index, &lu->common);
    if (n > 0 && !lu->symbolic && !lu->small_symbolic)
        return NM_NO_MEMORY;
    lu->pattern = (nm_csc){n, n, memcpy(start, matrix->start, ((size_t)n + 1) * sizeof *start),
                           memcpy(index, matrix->index, (size_t)count * sizeof *index), NULL};
    return NM_OK;
}

nm_status nm_lu_factor(nm_lu *lu, const nm_csc *matrix)
{
    drop_factors(lu);
    if (!has_pattern(lu, matrix) && analyse(lu, matrix) != NM_OK)
        return NM_NO_MEMORY;
    lu->size = 0;
    lu->pivot_ratio = 1;
    if (lu->small_symbolic) {
        lu->small_numeric = klu_factor(matrix->start, matrix->index, matrix->value, lu->small_symbolic, &lu->common);
        if (!lu->small_numeric)
            return lu->common.status == KLU_SINGULAR ? NM_SINGULAR : NM_NO_MEMORY;
        klu_rcond(lu->small_symbolic, lu->small_numeric, &lu->common);
        lu->size = lu->small_numeric->lnz + lu->small_numeric->unz + lu->small_numeric->nzoff;
        lu->pivot_ratio = lu->common.rcond;
    } else if (lu->symbolic) {
        double info[UMFPACK_INFO];
        const int status = umfpack_di_numeric(matrix->start, matrix->index, matrix->value, lu->symbolic, &lu->numeric,
                                              lu->control, info);
        if (status != UMFPACK_OK)
            return status == UMFPACK_WARNING_singular_matrix ? NM_SINGULAR : NM_NO_MEMORY;
        lu->size = info[UMFPACK_LNZ] + info[UMFPACK_UNZ];
        lu->pivot_ratio = info[UMFPACK_RCOND];
    }
    return lu->pivot_ratio > 0 ? NM_OK : NM_SINGULAR;
}

void nm_lu_solve(nm_lu *lu, double *b)
{
    const nm_index n = lu->pattern.columns;
    if (lu->small_numeric) {
        klu_solve(lu->small_symbolic, lu->small_numeric, n, 1, b, &lu->common);
    } else if (lu->numeric) {
        nm_copy(n, b, lu->copy);
        umfpack_di_wsolve(UMFPACK_A, NULL, NULL, NULL, b, lu->copy, lu->numeric, lu->control, NULL, lu->integer_work,
                          lu->work);
    }
}

double nm_lu_size(const nm_lu *lu)
{
    return lu->size;
}

double nm_lu_pivot_ratio(const nm_lu *lu)
{
    return lu->pivot_ratio;
}
