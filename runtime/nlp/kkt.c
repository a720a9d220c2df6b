#include "runtime/nlp/kkt.h"

#include "sparse/cholesky.h"
#include "sparse/krylov.h"
#include "sparse/vector.h"

#include <stdlib.h>

#define REGULARISATION 1e-9
#define MOST_REGULARISATION 1e-5
#define FIRST_SHIFT 1e-4
#define MOST_SHIFT 1e30

struct nm_kkt {
    nm_arena arena;
    nm_monitor *monitor;
    const nm_csc *hessian, *jacobian;
    nm_index n, size;
    nm_csc matrix;   /* the lower triangle, unregularised between calls */
    nm_index *place; /* of the Hessian's entries, then the Jacobian's */
    nm_cholesky *factors;
    const bool *pinned;
    double *exact_diagonal, *scale, *right, *first, *work;
    nm_krylov krylov;
    double regularisation, last_shift;
};

/* GMRES sees rows scaled by their diagonals, so that a barrier's huge entries do not hide the rest. */
static void multiply(void *self, const double *x, double *y)
{
    const nm_kkt *kkt = self;
    nm_fill(kkt->size, 0, y);
    nm_csc_multiply_symmetric(&kkt->matrix, 1, x, y);
    for (nm_index i = 0; i < kkt->size; i++)
        y[i] *= kkt->scale[i];
}

static void precondition(void *self, double *x)
{
    const nm_kkt *kkt = self;
    for (nm_index i = 0; i < kkt->size; i++)
        x[i] /= kkt->scale[i];
    nm_succeeded(kkt->monitor, nm_cholesky_solve(kkt->factors, x));
}

nm_kkt *nm_kkt_create(const nm_csc *hessian, const nm_csc *jacobian, nm_monitor *monitor)
{
    nm_kkt *kkt = calloc(1, sizeof *kkt);
    if (kkt)
        *kkt = (nm_kkt){.monitor = monitor, .hessian = hessian, .jacobian = jacobian, .n = hessian->columns,
                        .size = hessian->columns + jacobian->columns, .regularisation = REGULARISATION};
    return kkt;
}

/* The pattern and its analysis wait for the first use, as some solves need none. */
static bool prepare(nm_kkt *kkt)
{
    const nm_csc *hessian = kkt->hessian, *jacobian = kkt->jacobian;
    nm_positions positions;
    nm_positions_open(&positions, (int64_t)nm_csc_count(hessian) + nm_csc_count(jacobian) + jacobian->columns);
    for (nm_index j = 0; j < kkt->n; j++)
        for (nm_index k = hessian->start[j]; k < hessian->start[j + 1]; k++)
            nm_positions_add(&positions, hessian->index[k], j);
    for (nm_index i = 0; i < jacobian->columns; i++)
        for (nm_index k = jacobian->start[i]; k < jacobian->start[i + 1]; k++)
            nm_positions_add(&positions, kkt->n + i, jacobian->index[k]);
    for (nm_index i = kkt->n; i < kkt->size; i++)
        nm_positions_add(&positions, i, i);
    kkt->place = nm_positions_compress(&positions, kkt->size, kkt->size, &kkt->arena, &kkt->matrix);
    kkt->matrix.value = nm_new_doubles(&kkt->arena, kkt->place ? nm_csc_count(&kkt->matrix) : 0);
    double **const vectors[] = {&kkt->exact_diagonal, &kkt->scale, &kkt->right, &kkt->first, &kkt->work};
    for (size_t i = 0; i < sizeof vectors / sizeof *vectors; i++)
        *vectors[i] = nm_new_doubles(&kkt->arena, kkt->size);
    kkt->krylov = (nm_krylov){kkt->size, kkt, multiply, precondition, nm_krylov_space(&kkt->arena, kkt->size)};
    kkt->factors = kkt->arena.failed ? NULL : nm_cholesky_create(&kkt->matrix);
    return nm_succeeded(kkt->monitor, kkt->factors ? NM_OK : NM_NO_MEMORY);
}

void nm_kkt_free(nm_kkt *kkt)
{
    if (!kkt)
        return;
    nm_cholesky_free(kkt->factors);
    nm_arena_free(&kkt->arena);
    free(kkt);
}

static void assemble(nm_kkt *kkt, nm_kkt_terms terms, double shift)
{
    const nm_csc *matrix = &kkt->matrix;
    const nm_index curved = nm_csc_count(kkt->hessian), sloped = nm_csc_count(kkt->jacobian);
    for (nm_index k = 0; k < curved; k++)
        matrix->value[kkt->place[k]] = terms.without_hessian ? 0 : kkt->hessian->value[k];
    for (nm_index k = 0; k < sloped; k++)
        matrix->value[kkt->place[curved + k]] = kkt->jacobian->value[k];
    for (nm_index j = 0; j < kkt->size; j++) {
        const double given = terms.diagonal ? terms.diagonal[j] : 0;
        double *diagonal = &matrix->value[matrix->start[j]];
        *diagonal = j < kkt->n ? *diagonal + given + shift : -given;
        for (nm_index k = matrix->start[j]; terms.pinned && k < matrix->start[j + 1]; k++)
            if (terms.pinned[j] || terms.pinned[matrix->index[k]])
                matrix->value[k] = k > matrix->start[j] ? 0 : j < kkt->n ? 1 : -1;
        kkt->exact_diagonal[j] = *diagonal;
        kkt->scale[j] = 1 / sqrt(nm_max(fabs(*diagonal), 1));
    }
    kkt->pinned = terms.pinned;
}

static nm_status factor_regularised(nm_kkt *kkt, nm_index *negative)
{
    const nm_csc *matrix = &kkt->matrix;
    const nm_index rows = kkt->size - kkt->n;
    for (nm_index j = 0; rows && j < kkt->size; j++)
        matrix->value[matrix->start[j]] += j < kkt->n ? kkt->regularisation : -kkt->regularisation;
    kkt->monitor->result.factorizations++;
    *negative = 0;
    const nm_status status = rows ? nm_cholesky_factor_signed(kkt->factors, matrix->value, rows, negative) : nm_cholesky_factor(kkt->factors, matrix->value);
    for (nm_index j = 0; j < kkt->size; j++)
        matrix->value[matrix->start[j]] = kkt->exact_diagonal[j];
    return status;
}

bool nm_kkt_factor(nm_kkt *kkt, nm_kkt_terms terms, double shift)
{
    nm_index negative;
    if (nm_must_stop(kkt->monitor) || (!kkt->factors && !prepare(kkt)))
        return false;
    assemble(kkt, terms, shift);
    kkt->regularisation = REGULARISATION;
    return nm_succeeded(kkt->monitor, factor_regularised(kkt, &negative));
}

/* The schedule of shifts is that of Waechter and Biegler. */
double nm_kkt_convexify(nm_kkt *kkt, nm_kkt_terms terms, double least)
{
    if (nm_kkt_factor(kkt, terms, least))
        return least;
    double shift = nm_max(kkt->last_shift > 0 ? nm_max(kkt->last_shift / 3, 1e-20) : FIRST_SHIFT, 4 * least);
    while (!nm_kkt_factor(kkt, terms, shift)) {
        shift *= kkt->last_shift > 0 && shift < 1e5 * kkt->last_shift ? 8 : 100;
        if (shift > MOST_SHIFT || kkt->monitor->halted)
            return -1;
    }
    kkt->last_shift = shift;
    return shift;
}

bool nm_kkt_solve(nm_kkt *kkt, double *b)
{
    const nm_index size = kkt->size;
    for (nm_index i = 0; i < size; i++)
        kkt->right[i] = kkt->pinned && kkt->pinned[i] ? 0 : b[i] * kkt->scale[i];
    const double norm = nm_norm(size, kkt->right);
    nm_copy(size, kkt->right, b);
    precondition(kkt, b);
    nm_copy(size, b, kkt->first);
    const double noise = 1e-15 * nm_norm(size, b);
    const double residual = nm_krylov_improve(&kkt->krylov, kkt->right, b, 1e-10 * norm + noise, NM_KRYLOV_STEPS);
    if (residual <= 1e-5 * norm + 100 * noise && nm_norm(size, b) <= 1e23 * noise)
        return true;
    nm_copy(size, kkt->first, b);
    return false;
}
