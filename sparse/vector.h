/* sparse/vector.h: operations on dense vectors of n entries. */
#ifndef NM_SPARSE_VECTOR_H
#define NM_SPARSE_VECTOR_H

#include "sparse/base.h"

#include <math.h>
#include <string.h>

/* Compiles a function twice, and picks its AVX2 form where the machine has that. Both give the same bits. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define NM_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define NM_VECTORISED
#endif

/* Unlike fmin and fmax these compile to one instruction. A NaN in `a` gives `b`. */
static inline double nm_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double nm_max(double a, double b)
{
    return a > b ? a : b;
}

static inline double nm_clamp(double x, double lower, double upper)
{
    return x < lower ? lower : x > upper ? upper : x;
}

static inline void nm_copy(nm_index n, const double *from, double *to)
{
    memmove(to, from, (size_t)n * sizeof *to);
}

static inline void nm_fill(nm_index n, double value, double *x)
{
    for (nm_index i = 0; i < n; i++)
        x[i] = value;
}

static inline void nm_swap(double **a, double **b)
{
    double *held = *a;
    *a = *b;
    *b = held;
}

/* y += factor * x */
static inline void nm_add_scaled(nm_index n, double factor, const double *restrict x, double *restrict y)
{
    for (nm_index i = 0; i < n; i++)
        y[i] += factor * x[i];
}

static inline double nm_dot(nm_index n, const double *x, const double *y)
{
    double sums[4] = {0};
    nm_index i = 0;
    for (; i + 4 <= n; i += 4)
        for (int lane = 0; lane < 4; lane++)
            sums[lane] += x[i + lane] * y[i + lane];
    for (; i < n; i++)
        sums[0] += x[i] * y[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

static inline double nm_norm(nm_index n, const double *x)
{
    return sqrt(nm_dot(n, x, x));
}

static inline bool nm_all_finite(nm_index n, const double *x)
{
    double sums[4] = {0};
    nm_index i = 0;
    for (; i + 4 <= n; i += 4)
        for (int lane = 0; lane < 4; lane++)
            sums[lane] += 0 * x[i + lane];
    for (; i < n; i++)
        sums[0] += 0 * x[i];
    return sums[0] + sums[1] + sums[2] + sums[3] == 0;
}

/* The largest magnitude. NaNs are passed over. */
static inline double nm_largest(nm_index n, const double *x)
{
    double largest[4] = {0};
    nm_index i = 0;
    for (; i + 4 <= n; i += 4)
        for (int lane = 0; lane < 4; lane++)
            largest[lane] = nm_max(fabs(x[i + lane]), largest[lane]);
    for (; i < n; i++)
        largest[0] = nm_max(fabs(x[i]), largest[0]);
    return nm_max(nm_max(largest[0], largest[1]), nm_max(largest[2], largest[3]));
}

/* The next of a reproducible sequence of numbers in [0, 1). Any seed will do. */
static inline double nm_random(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    uint64_t bits = *state ^ *state >> 31;
    bits *= UINT64_C(0xBF58476D1CE4E5B9);
    return (double)(bits >> 11) / 9007199254740992.0;
}

#endif
