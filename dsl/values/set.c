#include "dsl/values/set.h"

#include "dsl/base/atom.h"
#include "dsl/base/capacity.h"
#include "dsl/base/diagnostic.h"

struct nm_slice {
    uint32_t mask;
    nm_set *groups; /* the distinct values of the masked components */
    int32_t *first, *next;
    nm_slice *other;
};

static nm_set *create(nm_context *context, nm_set set)
{
    nm_set *made = nm_alloc(context, 1, sizeof *made);
    *made = set;
    made->references = 1;
    made->of_guest = context->is_guest;
    return made;
}

nm_set *nm_set_list(nm_context *context, int dimen)
{
    return create(context, (nm_set){.form = NM_SET_LIST, .dimen = dimen});
}

nm_set *nm_set_range(nm_context *context, double first, double step, int64_t count)
{
    return create(context, (nm_set){.form = NM_SET_RANGE, .dimen = 1, .count = count, .first = first, .step = step});
}

nm_set *nm_set_product(nm_context *context, nm_set *left, nm_set *right)
{
    return create(context, (nm_set){.form = NM_SET_PRODUCT,
                                    .dimen = left->dimen + right->dimen,
                                    .count = left->count * right->count,
                                    .left = left,
                                    .right = right});
}

nm_set *nm_set_retain(nm_set *set)
{
    set->references++;
    return set;
}

nm_set *nm_set_borrow(const nm_context *context, nm_set *set)
{
    return set->of_guest == context->is_guest ? nm_set_retain(set) : set;
}

void nm_set_release(nm_context *context, nm_set *set)
{
    if (!set || set->of_guest != context->is_guest || --set->references > 0)
        return;
    while (set->slices) {
        nm_slice *slice = set->slices;
        set->slices = slice->other;
        nm_set_release(context, slice->groups);
        nm_release(context, slice->first);
        nm_release(context, slice->next);
        nm_release(context, slice);
    }
    nm_set_release(context, set->left);
    nm_set_release(context, set->right);
    nm_release(context, set->tuples);
    nm_release(context, set->buckets);
    nm_release(context, set);
}

static const double *stored_tuple(const nm_set *set, int64_t position)
{
    return set->tuples + position * set->dimen;
}

/* The bucket that holds this tuple's position plus one, or the empty one where it belongs. */
static int32_t *bucket_of(const nm_set *set, const double *tuple)
{
    uint64_t hash = 0;
    for (int i = 0; i < set->dimen; i++) {
        hash ^= nm_atom_bits(tuple[i]);
        hash = (hash ^ hash >> 32) * UINT64_C(0x9E3779B97F4A7C15);
        hash = (hash ^ hash >> 29) * UINT64_C(0xBF58476D1CE4E5B9);
    }
    for (uint32_t at = (uint32_t)(hash >> 32);; at++) {
        int32_t *bucket = &set->buckets[at & set->mask];
        if (!*bucket)
            return bucket;
        const double *held = stored_tuple(set, *bucket - 1);
        int i = 0;
        while (i < set->dimen && nm_same_atom(held[i], tuple[i]))
            i++;
        if (i == set->dimen)
            return bucket;
    }
}

static void enlarge(nm_context *context, nm_set *set)
{
    const int32_t capacity = set->capacity ? 2 * set->capacity : 2;
    set->tuples = nm_resize(context, set->tuples, (size_t)capacity * (size_t)set->dimen, sizeof *set->tuples);
    int32_t *buckets = nm_alloc(context, 2 * (size_t)capacity, sizeof *buckets);
    nm_release(context, set->buckets);
    set->buckets = buckets;
    set->capacity = capacity;
    set->mask = 2 * (uint32_t)capacity - 1;
    for (int32_t i = 0; i < set->count; i++)
        *bucket_of(set, stored_tuple(set, i)) = i + 1;
}

int32_t nm_set_add(nm_context *context, nm_set *set, const double *tuple, nm_span where)
{
    if (set->count == set->capacity)
        enlarge(context, set);
    int32_t *bucket = bucket_of(set, tuple);
    if (!*bucket) {
        if (set->count == NM_MAX_MEMBERS)
            nm_fail(context, where, "this set has more than the limit of %d members", NM_MAX_MEMBERS);
        for (int i = 0; i < set->dimen; i++)
            set->tuples[set->count * set->dimen + i] = tuple[i];
        *bucket = (int32_t)++set->count;
    }
    return *bucket - 1;
}

static inline int64_t find_in_range(const nm_set *set, double atom)
{
    if (set->step == 1 && atom >= set->first && atom - set->first < (double)set->count) {
        const int64_t whole = (int64_t)(atom - set->first);
        if (set->first + (double)whole == atom)
            return whole;
    }
    const double steps = (atom - set->first) / set->step;
    if (!(steps > -0.5 && steps < (double)set->count - 0.5))
        return -1;
    const int64_t position = (int64_t)(steps + 0.5); // NOLINT(bugprone-incorrect-roundings): steps > -0.5
    return set->first + (double)position * set->step == atom ? position : -1;
}

static inline int64_t find_in_factor(const nm_set *set, const double *tuple)
{
    return set->form == NM_SET_RANGE ? find_in_range(set, tuple[0]) : nm_set_find(set, tuple);
}

int64_t nm_set_find(const nm_set *set, const double *tuple)
{
    if (set->form == NM_SET_RANGE)
        return find_in_range(set, tuple[0]);
    if (set->form == NM_SET_LIST)
        return set->count ? *bucket_of(set, tuple) - 1 : -1;
    const int64_t left = find_in_factor(set->left, tuple);
    const int64_t right = find_in_factor(set->right, tuple + set->left->dimen);
    return left < 0 || right < 0 ? -1 : left * set->right->count + right;
}

void nm_set_member(const nm_set *set, int64_t position, double *tuple)
{
    if (set->form == NM_SET_RANGE) {
        tuple[0] = set->first + (double)position * set->step;
    } else if (set->form == NM_SET_LIST) {
        for (int i = 0; i < set->dimen; i++)
            tuple[i] = stored_tuple(set, position)[i];
    } else {
        nm_set_member(set->left, position / set->right->count, tuple);
        nm_set_member(set->right, position % set->right->count, tuple + set->left->dimen);
    }
}

static int project(const double *tuple, int dimen, uint32_t mask, double *part)
{
    int count = 0;
    for (int i = 0; i < dimen; i++)
        if (mask >> i & 1)
            part[count++] = tuple[i];
    return count;
}

static nm_slice *build_slice(nm_context *context, nm_set *set, uint32_t mask)
{
    double tuple[NM_MAX_DIMEN] = {0}, part[NM_MAX_DIMEN] = {0};
    nm_slice *slice = nm_alloc(context, 1, sizeof *slice);
    slice->mask = mask;
    slice->groups = nm_set_list(context, __builtin_popcount(mask));
    slice->first = nm_alloc(context, (size_t)set->count, sizeof *slice->first);
    slice->next = nm_alloc(context, (size_t)set->count, sizeof *slice->next);
    for (int32_t position = (int32_t)set->count - 1; position >= 0; position--) {
        const int64_t known = slice->groups->count;
        nm_set_member(set, position, tuple);
        project(tuple, set->dimen, mask, part);
        const int32_t group = nm_set_add(context, slice->groups, part, (nm_span){0});
        slice->next[position] = group < known ? slice->first[group] : -1;
        slice->first[group] = position;
    }
    slice->other = set->slices;
    set->slices = slice;
    return slice;
}

int32_t nm_set_slice(nm_context *context, nm_set *set, uint32_t mask, const double *pattern, const int32_t **next)
{
    double part[NM_MAX_DIMEN] = {0};
    nm_slice *slice = set->slices;
    while (slice && slice->mask != mask)
        slice = slice->other;
    if (!slice && !set->of_guest)
        nm_require_host(context);
    if (!slice)

        slice = build_slice(context, set, mask);
    project(pattern, set->dimen, mask, part);
    const int64_t group = nm_set_find(slice->groups, part);
    *next = slice->next;
    return group < 0 ? -1 : slice->first[group];
}
