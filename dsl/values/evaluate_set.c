/* dsl/values/evaluate_set.c: the members of a set expression. */
#include "dsl/base/atom.h"
#include "dsl/base/diagnostic.h"
#include "dsl/values/entity.h"
#include "dsl/values/evaluate.h"

#include <math.h>

/* The most members of a range or a product: every position is exact in a double. */
#define LARGEST_IMPLICIT 9e15

nm_set nm_evaluate_range(nm_model *model, const nm_expr *expr, double *frame)
{
    const double first = nm_number(model, expr->args[0], frame), last = nm_number(model, expr->args[1], frame);
    const double step = expr->count == 3 ? nm_number(model, expr->args[2], frame) : 1;
    const double count = floor((last - first) / step) + 1;
    if (step == 0 || !isfinite(step))
        nm_fail(&model->context, expr->args[2]->span, "the step of a range cannot be %s",
                nm_atom_text(&model->context, step));
    if (!(count <= LARGEST_IMPLICIT))
        nm_fail(&model->context, expr->span, "this range has more than the limit of %.0g members", LARGEST_IMPLICIT);
    return (nm_set){
        .form = NM_SET_RANGE, .dimen = 1, .count = count > 0 ? (int64_t)count : 0, .first = first, .step = step};
}

static nm_set *product(nm_context *context, nm_set *left, nm_set *right, nm_span where)
{
    if ((double)left->count * (double)right->count > LARGEST_IMPLICIT)
        nm_fail(context, where, "this set has more than the limit of %.0g members", LARGEST_IMPLICIT);
    return nm_set_product(context, left, right);
}

/* The tuples of an indexing, or the values that `member` takes over it. */
static nm_set *gather(nm_model *model, const nm_indexing *indexing, const nm_expr *member, int dimen, double *frame)
{
    nm_set *set = nm_set_list(&model->context, dimen);
    double tuple[NM_MAX_DIMEN];
    nm_iterator each;
    for (nm_iterate(&each, model, indexing, frame); nm_next(&each);) {
        if (member)
            nm_evaluate_member(model, member, frame, tuple);
        nm_set_add(&model->context, set, member ? tuple : frame + indexing->slot, indexing->span);
    }
    return set;
}

nm_set *nm_indexing_set(nm_model *model, const nm_indexing *indexing, double *frame)
{
    if (!indexing->independent || indexing->condition)
        return gather(model, indexing, NULL, indexing->dimen, frame);
    nm_set *set = nm_evaluate_set(model, indexing->loops[0].set, frame);
    for (int i = 1; i < indexing->loop_count; i++)
        set = product(&model->context, set, nm_evaluate_set(model, indexing->loops[i].set, frame), indexing->span);
    return set;
}

/* Adds the members of `from` that are in `filter`, or are not; a NULL filter has no members. */
static void add_filtered(nm_context *context, nm_set *to, const nm_set *from, const nm_set *filter, bool inside,
                         nm_span where)
{
    double tuple[NM_MAX_DIMEN];
    if (from->count > NM_MAX_MEMBERS)
        nm_fail(context, where, "this set has more than the limit of %d members", NM_MAX_MEMBERS);
    for (int64_t i = 0; i < from->count; i++) {
        nm_set_member(from, i, tuple);
        if ((filter && nm_set_find(filter, tuple) >= 0) == inside)
            nm_set_add(context, to, tuple, where);
    }
}

/* Takes over both sets. */
static nm_set *combine(nm_context *context, nm_set_op op, nm_set *a, nm_set *b, nm_span where)
{
    if (op == NM_CROSS)
        return product(context, a, b, where);
    const bool extends_a = op == NM_UNION && a->of_guest == context->is_guest && a->references == 1 &&
                           a->form == NM_SET_LIST && !a->slices;
    nm_set *result = extends_a ? nm_set_retain(a) : nm_set_list(context, a->dimen);
    if (!extends_a)
        add_filtered(context, result, a, op == NM_UNION ? NULL : b, op == NM_INTER, where);
    if (op == NM_UNION || op == NM_SYMDIFF)
        add_filtered(context, result, b, op == NM_UNION ? NULL : a, false, where);
    nm_set_release(context, a);
    nm_set_release(context, b);
    return result;
}

static __attribute__((noinline)) nm_set *combine_iterated(nm_model *model, const nm_expr *expr, double *frame)
{
    nm_set *result = NULL;
    nm_iterator each;
    for (nm_iterate(&each, model, expr->indexing, frame); nm_next(&each);) {
        nm_set *part = nm_evaluate_set(model, expr->args[0], frame);
        result = result ? combine(&model->context, expr->op, result, part, expr->span) : part;
    }
    if (!result && expr->op == NM_INTER)
        nm_fail(&model->context, expr->span, "this is the intersection of no sets");
    return result ? result : nm_set_list(&model->context, expr->dimen);
}

static nm_set *compute_set(nm_model *model, const nm_expr *expr, double *frame)
{
    nm_context *context = &model->context;
    double tuple[NM_MAX_DIMEN] = {0};
    nm_set *set;
    switch (expr->kind) {
    case NM_REFERENCE:
        nm_evaluate_key(model, expr, frame, tuple);
        return nm_set_borrow(context, nm_members_of(model, expr->symbol, tuple, expr->span));
    case NM_RANGE: {
        const nm_set range = nm_evaluate_range(model, expr, frame);
        return nm_set_range(context, range.first, range.step, range.count);
    }
    case NM_MEMBERS:
        set = nm_set_list(context, expr->dimen);
        for (int32_t i = 0; i < expr->count; i++) {
            nm_evaluate_member(model, expr->args[i], frame, tuple);
            nm_set_add(context, set, tuple, expr->span);
        }
        return set;
    case NM_INDEXED: return nm_indexing_set(model, expr->indexing, frame);
    case NM_SETOF: return gather(model, expr->indexing, expr->args[0], expr->dimen, frame);
    case NM_IF: return nm_evaluate_set(model, expr->args[nm_number(model, expr->args[0], frame) != 0 ? 1 : 2], frame);
    default:
        if (expr->indexing)
            return combine_iterated(model, expr, frame);
        set = nm_evaluate_set(model, expr->args[0], frame);
        return combine(context, expr->op, set, nm_evaluate_set(model, expr->args[1], frame), expr->span);
    }
}

nm_set *nm_evaluate_set(nm_model *model, const nm_expr *expr, double *frame)
{
    nm_memo *memo = expr->memo;
    if (!memo)
        return compute_set(model, expr, frame);
    if (memo->version != model->version) {
        nm_require_host(&model->context);
        nm_set *set = compute_set(model, expr, frame);
        nm_set_release(&model->context, memo->set);
        *memo = (nm_memo){.version = model->version, .set = set};
    }
    return nm_set_borrow(&model->context, memo->set);
}

bool nm_contains(nm_model *model, const nm_expr *set, const double *tuple, double *frame)
{
    if (set->kind == NM_COMBINED && !set->indexing) {
        const bool first = nm_contains(model, set->args[0], tuple, frame);
        if (set->op == NM_UNION ? first : !first && set->op != NM_SYMDIFF)
            return first;
        const bool second =
            nm_contains(model, set->args[1], tuple + (set->op == NM_CROSS ? set->args[0]->dimen : 0), frame);
        return set->op == NM_DIFF || set->op == NM_SYMDIFF ? first != second : second;
    }
    nm_set *members = nm_evaluate_set(model, set, frame);
    const bool found = nm_set_find(members, tuple) >= 0;
    nm_set_release(&model->context, members);
    return found;
}

bool nm_is_subset(nm_model *model, const nm_expr *expr, double *frame)
{
    nm_set *part = nm_evaluate_set(model, expr->args[0], frame), *whole = nm_evaluate_set(model, expr->args[1], frame);
    double tuple[NM_MAX_DIMEN];
    bool within = part->count <= whole->count;
    for (int64_t i = 0; within && i < part->count; i++) {
        nm_set_member(part, i, tuple);
        within = nm_set_find(whole, tuple) >= 0;
    }
    nm_set_release(&model->context, part);
    nm_set_release(&model->context, whole);
    return within;
}

/* The position, from 0, that a call of first, last, member, next or prev picks. */
static double picked_position(nm_model *model, const nm_expr *expr, double *frame, const nm_set *set, double from)
{
    const nm_position which = expr->op;
    if (which == NM_FIRST || which == NM_LAST)
        return which == NM_FIRST ? 0 : (double)set->count - 1;
    if (which == NM_MEMBER)
        return nm_number(model, expr->args[0], frame) - 1;
    const nm_expr *named = expr->args[1];
    const double steps = expr->count == 3 ? nm_number(model, expr->args[2], frame) : 1, count = (double)set->count;
    const double position = which == NM_NEXT || which == NM_NEXTW ? from + steps : from - steps;
    const bool circular = named->kind == NM_REFERENCE && named->symbol->traits & NM_IS_CIRCULAR;
    return circular || which >= NM_NEXTW ? position - count * floor(position / count) : position;
}

double nm_evaluate_position(nm_model *model, const nm_expr *expr, double *frame)
{
    nm_context *context = &model->context;
    const nm_position which = expr->op;
    const nm_expr *named = expr->args[expr->count > 1];
    nm_set *set = nm_evaluate_set(model, named, frame);
    double result = (double)set->count, member = 0;
    if (expr->count > 1 && which != NM_MEMBER) {
        member = nm_evaluate(model, expr->args[0], frame);
        result = (double)nm_set_find(set, &member) + 1;
        if (result == 0 && which != NM_ORD0)
            nm_fail(context, expr->span, "%s is not a member of %s", nm_atom_text(context, member),
                    nm_excerpt(context, named->span, 40));
    }
    if (which >= NM_FIRST) {
        const double position = picked_position(model, expr, frame, set, result - 1);
        if (!(position >= 0 && position < (double)set->count && position == floor(position)))
            nm_fail(context, expr->span, "this asks for member number %s of %s, which has %lld",
                    nm_atom_text(context, position + 1), nm_excerpt(context, named->span, 40), (long long)set->count);
        nm_set_member(set, (int64_t)position, &result);
    }
    nm_set_release(context, set);
    return result;
}
