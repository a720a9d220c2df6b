/* sparse/products.h: products of vectors and of sparse matrices, shared among a team. */
#ifndef NM_SPARSE_PRODUCTS_H
#define NM_SPARSE_PRODUCTS_H

#include "sparse/csc.h"
#include "sparse/team.h"

double nm_team_dot(nm_team *team, nm_index n, const double *x, const double *y);
void nm_team_add_scaled(nm_team *team, nm_index n, double factor, const double *x, double *y); /* y += factor * x */

/* Each share of the columns adds into a vector of its own. */
typedef struct {
    nm_team *team;
    const nm_csc *matrix;
    bool triangle; /* of a symmetric matrix */
    int shares;
    double *parts;
} nm_product;

/* The matrix is borrowed. The arena tells of a failure. */
nm_product nm_product_new(const nm_csc *matrix, bool triangle, nm_team *team, nm_arena *arena);
void nm_product_apply(const nm_product *product, const double *x, double *y); /* y = A x */

/* The first column of a share, where all shares have about as many entries. */
nm_index nm_first_column(const nm_csc *matrix, int number, int count);

#endif
