/* dsl/values/set.h: ordered sets of tuples. Ranges and products are never stored member by member. */
#ifndef NM_DSL_VALUES_SET_H
#define NM_DSL_VALUES_SET_H

#include "dsl/base/context.h"

typedef enum { NM_SET_LIST, NM_SET_RANGE, NM_SET_PRODUCT } nm_set_form;

typedef struct nm_slice nm_slice;

typedef struct nm_set {
    nm_set_form form;
    int dimen;
    int references;
    bool of_guest; /* a guest counts references only to the sets that it has made */
    int64_t count;
    double first, step;          /* range */
    struct nm_set *left, *right; /* product; the right factor varies fastest */
    double *tuples;              /* list: count * dimen atoms */
    int32_t capacity;
    uint32_t mask;
    int32_t *buckets;
    nm_slice *slices;
} nm_set;

/* Each of these returns one reference, which nm_set_release gives up. */
nm_set *nm_set_list(nm_context *context, int dimen);
nm_set *nm_set_range(nm_context *context, double first, double step, int64_t count);
nm_set *nm_set_product(nm_context *context, nm_set *left, nm_set *right); /* takes over both */
nm_set *nm_set_retain(nm_set *set);
nm_set *nm_set_borrow(const nm_context *context, nm_set *set); /* the same, in code that a guest runs */
void nm_set_release(nm_context *context, nm_set *set);         /* accepts NULL */

/* Appends a tuple to a list unless it is there, and returns its position. `where` takes the blame
 * for a set that grows past the limit. A list that has been sliced must not grow. */
int32_t nm_set_add(nm_context *context, nm_set *set, const double *tuple, nm_span where);

/* The position of a tuple, or -1. */
int64_t nm_set_find(const nm_set *set, const double *tuple);
void nm_set_member(const nm_set *set, int64_t position, double *tuple);

/* The members of a set of at most NM_MAX_MEMBERS whose components in `mask` equal those of `pattern`, in order: returns
 * the first position or -1, and (*next)[position] is the following one. The index is built once. */
int32_t nm_set_slice(nm_context *context, nm_set *set, uint32_t mask, const double *pattern, const int32_t **next);

#endif
