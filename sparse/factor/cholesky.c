#include "sparse/factor/cholesky.h"

#include "sparse/factor/dissection.h"
#include "sparse/factor/frontal.h"
#include "sparse/factor/supernodal.h"
#include "sparse/vector.h"

#include <float.h>
#include <stdlib.h>

/* The least pivot of the modified factorization, over the largest entry. With one near the machine's
 * precision the path search stalls on Colville's second problem. */
#define PIVOT_FLOOR 1e-8

/* Nested dissection is tried when minimum degree leaves this much work per entry of the matrix. */
#define WORK_WORTH_DISSECTING 2e4

/* Below this work per entry, the fronts are too small to need the BLAS. */
#define THIN_WORK 2e3

struct nm_cholesky {
    cholmod_common common;
    nm_arena arena;
    nm_csc pattern;
    bool damaged; /* by a lack of memory */
    cholmod_factor *factor;
    cholmod_factor *blocks; /* a supernodal analysis, if `factor` is not one and one is needed */
    nm_supernodal *supernodal;
    bool own_factors; /* the latest are those of `supernodal` */
    nm_frontal *frontal;
    double work;
    cholmod_dense *solution, *scratch[2];
};

static cholmod_sparse view(const nm_cholesky *cholesky, double *values)
{
    const nm_csc *pattern = &cholesky->pattern;
    return (cholmod_sparse){.nrow = (size_t)pattern->rows,
                            .ncol = (size_t)pattern->columns,
                            .nzmax = (size_t)nm_csc_count(pattern),
                            .p = pattern->start,
                            .i = pattern->index,
                            .x = values,
                            .stype = -1,
                            .itype = CHOLMOD_INT,
                            .xtype = values ? CHOLMOD_REAL : CHOLMOD_PATTERN,
                            .dtype = CHOLMOD_DOUBLE,
                            .sorted = 1,
                            .packed = 1};
}

static void try_ordering(nm_cholesky *cholesky, int ordering)
{
    cholmod_sparse matrix = view(cholesky, NULL);
    cholesky->common.nmethods = 1;
    cholesky->common.method[0].ordering = ordering;
    cholmod_factor *factor = cholmod_analyze(&matrix, &cholesky->common);
    if (factor && (!cholesky->factor || cholesky->common.fl < cholesky->work)) {
        cholmod_free_factor(&cholesky->factor, &cholesky->common);
        cholesky->factor = factor;
        cholesky->work = cholesky->common.fl;
    } else {
        cholmod_free_factor(&factor, &cholesky->common);
    }
}

static void try_dissection(nm_cholesky *cholesky)
{
    nm_dissection_guard guard;
    nm_before_dissection(&guard);
    try_ordering(cholesky, CHOLMOD_METIS);
    nm_after_dissection(&guard);
}

static nm_cholesky *create(const nm_csc *pattern, bool may_dissect)
{
    nm_cholesky *cholesky = calloc(1, sizeof *cholesky);
    if (!cholesky)
        return NULL;
    cholesky->pattern = nm_csc_copy_pattern(pattern, &cholesky->arena);
    cholmod_start(&cholesky->common);
    cholesky->common.print = 0;
    cholesky->common.zrelax[0] = 0.3; /* fewer zeros in small supernodes, since solves are bound by memory */
    cholesky->common.quick_return_if_not_posdef = 1;
    if (!cholesky->arena.failed)
        try_ordering(cholesky, CHOLMOD_AMD);
    if (may_dissect && cholesky->work > WORK_WORTH_DISSECTING * nm_csc_count(pattern))
        try_dissection(cholesky);
    if (cholesky->factor)
        return cholesky;
    nm_cholesky_free(cholesky);
    return NULL;
}

nm_cholesky *nm_cholesky_take(nm_factor_cache *cache, const nm_csc *pattern)
{
    nm_cholesky *old = cache ? cache->cholesky : NULL;
    if (old) {
        cache->cholesky = NULL;
        if (!old->damaged && nm_csc_same_pattern(&old->pattern, pattern))
            return old;
        nm_cholesky_free(old);
    }
    return create(pattern, !cache || !cache->reentrant);
}

void nm_cholesky_put_back(nm_factor_cache *cache, nm_cholesky *cholesky)
{
    if (cache && cholesky) {
        nm_cholesky_free(cache->cholesky);
        cache->cholesky = cholesky;
    } else {
        nm_cholesky_free(cholesky);
    }
}

static nm_status lack_memory(nm_cholesky *cholesky)
{
    cholesky->damaged = true;
    return NM_NO_MEMORY;
}

void nm_cholesky_free(nm_cholesky *cholesky)
{
    if (!cholesky)
        return;
    nm_supernodal_free(cholesky->supernodal);
    nm_frontal_free(cholesky->frontal);
    cholmod_free_factor(&cholesky->factor, &cholesky->common);
    cholmod_free_factor(&cholesky->blocks, &cholesky->common);
    cholmod_free_dense(&cholesky->solution, &cholesky->common);
    cholmod_free_dense(&cholesky->scratch[0], &cholesky->common);
    cholmod_free_dense(&cholesky->scratch[1], &cholesky->common);
    cholmod_finish(&cholesky->common);
    nm_arena_free(&cholesky->arena);
    free(cholesky);
}

/* CHOLMOD's simplicial factors are L D L', with D in place of the diagonal of L. */
static nm_status factor_by_cholmod(nm_cholesky *cholesky, double *values, nm_index negative)
{
    cholmod_sparse matrix = view(cholesky, values);
    const cholmod_factor *factor = cholesky->factor;
    bool finite = true;
    cholesky->own_factors = false;
    nm_index found = 0;
    if (!cholmod_factorize(&matrix, cholesky->factor, &cholesky->common) || cholesky->common.status < CHOLMOD_OK)
        return lack_memory(cholesky);
    for (size_t j = 0; !factor->is_super && j < factor->minor; j++) {
        const double pivot = ((const double *)factor->x)[((const nm_index *)factor->p)[j]];
        found += pivot < 0;
        finite &= isfinite(pivot) != 0;
    }
    return factor->minor == factor->n && finite && found == negative ? NM_OK : NM_SINGULAR;
}

nm_status nm_cholesky_factor(nm_cholesky *cholesky, double *values)
{
    return factor_by_cholmod(cholesky, values, 0);
}

/* NULL without memory. */
static const cholmod_factor *supernodal_analysis(nm_cholesky *cholesky)
{
    if (!cholesky->factor->is_super && !cholesky->blocks) {
        cholmod_sparse matrix = view(cholesky, NULL);
        cholesky->common.supernodal = CHOLMOD_SUPERNODAL;
        cholesky->common.method[0].ordering = CHOLMOD_GIVEN;
        cholesky->blocks = cholmod_analyze_p(&matrix, cholesky->factor->Perm, NULL, 0, &cholesky->common);
    }
    return cholesky->factor->is_super ? cholesky->factor : cholesky->blocks;
}

static bool prepare_supernodal(nm_cholesky *cholesky)
{
    const cholmod_factor *analysis = supernodal_analysis(cholesky);
    if (analysis && !cholesky->supernodal)
        cholesky->supernodal = nm_supernodal_create(analysis, &cholesky->pattern);
    cholesky->own_factors = true;
    return cholesky->supernodal != NULL;
}

bool nm_cholesky_is_thin(const nm_cholesky *cholesky)
{
    return cholesky->work <= THIN_WORK * nm_csc_count(&cholesky->pattern);
}

nm_status nm_cholesky_factor_pivoted(nm_cholesky *cholesky, const double *values, nm_index *negative)
{
    const cholmod_factor *analysis = supernodal_analysis(cholesky);
    if (analysis && !cholesky->frontal)
        cholesky->frontal = nm_frontal_create(analysis, &cholesky->pattern);
    const nm_status status = cholesky->frontal ? nm_frontal_factor(cholesky->frontal, values, negative) : NM_NO_MEMORY;
    return status == NM_NO_MEMORY ? lack_memory(cholesky) : status;
}

bool nm_cholesky_pivoting_was_costly(const nm_cholesky *cholesky)
{
    return nm_frontal_is_costly(cholesky->frontal);
}

void nm_cholesky_solve_pivoted(nm_cholesky *cholesky, double *b)
{
    nm_frontal_solve(cholesky->frontal, b);
}

nm_status nm_cholesky_factor_signed(nm_cholesky *cholesky, double *values, nm_index negative)
{
    if (!cholesky->factor->is_super)
        return factor_by_cholmod(cholesky, values, negative);
    if (!prepare_supernodal(cholesky))
        return lack_memory(cholesky);
    return nm_supernodal_factor(cholesky->supernodal, values, NULL, negative);
}

nm_status nm_cholesky_factor_known(nm_cholesky *cholesky, double *values, nm_index positive)
{
    if (!cholesky->factor->is_super) {
        const nm_status status = factor_by_cholmod(cholesky, values, cholesky->pattern.columns - positive);
        if (status != NM_SINGULAR)
            return status;
    }
    if (!prepare_supernodal(cholesky))
        return lack_memory(cholesky);
    return nm_supernodal_factor_known(cholesky->supernodal, values, positive);
}

double nm_cholesky_operations(const nm_cholesky *cholesky)
{
    return cholesky->work;
}

nm_status nm_cholesky_factor_modified(nm_cholesky *cholesky, double *values, double *added)
{
    const nm_csc *pattern = &cholesky->pattern;
    const nm_index n = pattern->columns;
    double diagonal = 0, off_diagonal = 0;
    for (nm_index j = 0; j < n; j++) {
        diagonal = nm_max(fabs(values[pattern->start[j]]), diagonal);
        off_diagonal = nm_max(nm_largest(pattern->start[j + 1] - pattern->start[j] - 1, values + pattern->start[j] + 1),
                              off_diagonal);
    }
    const double largest = nm_max(diagonal, off_diagonal), floor = PIVOT_FLOOR * (largest > 0 ? largest : 1);
    nm_fill(n, 0, added);
    const nm_status plain = nm_cholesky_factor(cholesky, values);
    if (plain == NM_NO_MEMORY || (plain == NM_OK && cholmod_rcond(cholesky->factor, &cholesky->common) > PIVOT_FLOOR))
        return plain;
    if (!prepare_supernodal(cholesky))
        return lack_memory(cholesky);
    const double bound = nm_max(nm_max(diagonal, off_diagonal / nm_max(sqrt((double)n * n - 1), 1)), DBL_EPSILON);
    return nm_supernodal_factor(cholesky->supernodal, values, &(nm_modification){bound, floor, added}, 0);
}

nm_status nm_cholesky_solve(nm_cholesky *cholesky, double *b)
{
    const size_t n = (size_t)cholesky->pattern.columns;
    cholmod_dense right = {
        .nrow = n, .ncol = 1, .nzmax = n, .d = n, .x = b, .xtype = CHOLMOD_REAL, .dtype = CHOLMOD_DOUBLE};
    if (cholesky->own_factors) {
        nm_supernodal_solve(cholesky->supernodal, b);
        return NM_OK;
    }
    if (!cholmod_solve2(CHOLMOD_A, cholesky->factor, &right, NULL, &cholesky->solution, NULL, &cholesky->scratch[0],
                        &cholesky->scratch[1], &cholesky->common))
        return lack_memory(cholesky);
    nm_copy((nm_index)n, cholesky->solution->x, b);
    return NM_OK;
}
