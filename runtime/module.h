/* What generated code and the normap library agree on. A generated file carries its own copy, so
 * these layouts never change: a later form of kernel gets a new version number. */
#ifndef NORMAP_MODULE_1
#define NORMAP_MODULE_1

/* A table of terms weight * shape(inputs, data) that share one shape. Each array has one record per term. */
typedef struct normap_terms {
    int count;
    const int *slots;    /* in `value`: the sum that the term adds to, then each input */
    const double *data;  /* the weight, then the shape's data */
    const int *partials; /* in `partial`: the sum's derivative by each input */
    const int *pairs;    /* in `hessian`: each second derivative that the key lists */
} normap_terms;

/* The loops over such a table. They add to their outputs. `second` may be null. */
typedef struct normap_kernel {
    const char *key; /* the shape in postfix, then for each input a mask of its second derivatives */
    void (*value)(const normap_terms *terms, double *value);
    void (*first)(const normap_terms *terms, double *value, double *partial);
    void (*second)(const normap_terms *terms, const double *value, const double *adjoint, double *hessian);
} normap_kernel;

typedef struct normap_file {
    const char *name;
    const char *const *pieces; /* its text, up to a null */
} normap_file;

/* Each list ends with a null. */
typedef struct normap_module {
    int version; /* 1 */
    const normap_kernel *kernels;
    const normap_file *files;    /* the model and its default data, in the order of reading */
    const char *const *settings; /* NAME=VALUE */
} normap_module;

#endif
