#include "dsl/expand/sharing.h"

#include "dsl/values/entity.h"

#define PART_WORK 20.0
enum { PARTS_FOR_A_GUEST = 60000, MOST_SETBACKS = 8, DROPPED = -1, KEPT = -2 };

typedef struct {
    nm_model model;
    nm_instance instance;
    nm_expander expander;
    nm_items items;
    double constant;
    bool finished;
} guest;

typedef struct {
    nm_expander *host;
    const nm_items *items;
    double *constant;
    int count;
    guest *guests;
    int32_t first_new; /* slot */
    int32_t *slots;    /* of the fragment at hand: where each of its nodes has gone */
    int setbacks;
} expansion;

static double parts_of_item(const nm_expander *expander, const nm_pace *pace)
{
    return 1 + (double)(expander->size - pace->first_size) / (double)pace->items;
}

int32_t nm_round_length(const nm_expander *expander, const nm_pace *pace)
{
    const int size = nm_team_shares(expander->instance->model->team, INT32_MAX);
    return size * (1 + (int32_t)(PARTS_FOR_A_GUEST / parts_of_item(expander, pace)));
}

static void expand_fragment(void *argument)
{
    guest *it = argument;
    nm_context *context = &it->model.context;
    it->instance.terms = nm_alloc(context, (size_t)it->model.shapes.count, sizeof *it->instance.terms);
    it->expander.names = nm_set_list(context, NM_NAME_DIMEN);
    NM_PUSH(context, it->instance.linear_starts, 0);
    it->items.expand(&it->expander, it->items.self, it->items.from, it->items.to, &it->constant);
}

static void visit(void *self, nm_share *share)
{
    const expansion *job = self;
    const nm_instance *whole = job->host->instance;
    guest *it = &job->guests[share->number];
    it->model = *whole->model;
    it->model.team = NULL;
    nm_context_open_guest(&it->model.context, &whole->model->context);
    it->model.context.must_stop = whole->model->context.must_stop;
    it->model.context.watcher = whole->model->context.watcher;
    it->instance = (nm_instance){&it->model,   whole->kind,  whole->variable_count, whole->start,
                                 whole->lower, whole->upper, whole->fixed,          .objective = -1};
    it->expander = (nm_expander){&it->instance, .zero = job->host->zero, .has_infinities = job->host->has_infinities,
                                 .skipped = whole->constants.count};
    it->items =
        (nm_items){job->items->expand, job->items->self, job->items->from + share->from, job->items->from + share->to};
    it->finished = nm_try(&it->model.context, expand_fragment, it);
}

static inline int32_t moved(const expansion *job, int32_t slot)
{
    return slot < job->first_new ? slot : job->slots[slot - job->first_new];
}

/* The host's slot for it, or -1. */
static int32_t known_slot(nm_model *model, const guest *it, const nm_named *named)
{
    if (named->symbol)
        return named->symbol->state->slots[named->position] - 1;
    const int64_t position = nm_set_find(nm_seen_by(model, named->plan), it->expander.keys.at + named->position);
    return position < 0 ? -1 : named->plan->slots.at[position];
}

/* A node that was made for something which the host has by now is dropped. Only the named ones among those have users.
 */
static void find_slots(const expansion *job, const guest *it)
{
    nm_expander *host = job->host;
    const int32_t count = it->instance.constants.count, zero = it->expander.zero - job->first_new;
    const nm_named *end = it->expander.named.at + it->expander.named.count;
    for (int32_t k = 0; k < count; k++)
        job->slots[k] = KEPT;
    for (const nm_named *named = it->expander.named.at; named < end; named++) {
        const int32_t slot = known_slot(host->instance->model, it, named);
        for (int32_t k = named->first - job->first_new; slot >= 0 && k < named->end - job->first_new; k++)
            job->slots[k] = job->slots[k] == KEPT ? DROPPED : job->slots[k];
        if (slot >= 0 && named->slot >= job->first_new)
            job->slots[named->slot - job->first_new] = slot;
    }
    if (it->expander.zero && zero >= 0 && host->zero)
        job->slots[zero] = host->zero;
}

static void join_nodes(const expansion *job, const nm_instance *part)
{
    nm_instance *whole = job->host->instance;
    nm_context *context = &whole->model->context;
    for (int32_t node = 0; node < part->constants.count; node++) {
        if (job->slots[node] != KEPT)
            continue;
        job->slots[node] = nm_slot_count(whole);
        for (int32_t k = part->linear_starts.at[node]; k < part->linear_starts.at[node + 1]; k++) {
            NM_PUSH(context, whole->linear_slots, moved(job, part->linear_slots.at[k]));
            NM_PUSH(context, whole->coefficients, part->coefficients.at[k]);
        }
        NM_PUSH(context, whole->constants, part->constants.at[node]);
        NM_PUSH(context, whole->linear_starts, whole->linear_slots.count);
        job->host->size += part->linear_starts.at[node + 1] - part->linear_starts.at[node];
    }
}

/* A term whose slot is still 0 belongs to the sum under way. */
static void join_terms(const expansion *job, const nm_terms *part, const nm_shape *shape, int32_t first_kept)
{
    nm_context *context = &job->host->instance->model->context;
    nm_terms *whole = &job->host->instance->terms[shape->number];
    const int32_t *slots = part->slots.at;
    const double *data = part->data.at;
    for (int32_t term = 0; term < part->count;
         term++, slots += shape->input_count + 1, data += shape->datum_count + 1) {
        if (slots[0] && moved(job, slots[0]) < first_kept)
            continue;
        for (int k = 0; k <= shape->input_count; k++)
            NM_PUSH(context, whole->slots, k || slots[0] ? moved(job, slots[k]) : 0);
        for (int k = 0; k <= shape->datum_count; k++)
            NM_PUSH(context, whole->data, data[k]);
        if (!slots[0])
            NM_PUSH(context, job->host->terms, (nm_term_place){shape->number, whole->count});
        whole->count++;
        job->host->size++;
    }
}

static void join_names(const expansion *job, const guest *it)
{
    nm_model *model = job->host->instance->model;
    for (const nm_named *named = it->expander.named.at; named < it->expander.named.at + it->expander.named.count;
         named++) {
        if (named->symbol) {
            named->symbol->state->slots[named->position] = moved(job, named->slot) + 1;
        } else if (known_slot(model, it, named) < 0) {
            nm_set_add(&model->context, named->plan->seen, it->expander.keys.at + named->position,
                       named->plan->expr->span);
            NM_PUSH(&model->context, named->plan->slots, moved(job, named->slot));
        }
    }
}

static void join(expansion *job, const guest *it)
{
    nm_expander *host = job->host;
    nm_instance *whole = host->instance;
    nm_context *context = &whole->model->context;
    const int32_t first_kept = nm_slot_count(whole);
    job->slots = nm_resize(context, job->slots, (size_t)it->instance.constants.count + 1, sizeof *job->slots);
    find_slots(job, it);
    join_nodes(job, &it->instance);
    for (int32_t s = 0; s < it->model.shapes.count; s++)
        join_terms(job, &it->instance.terms[s], it->model.shapes.at[s], first_kept);
    join_names(job, it);
    for (int32_t k = 0; k < it->expander.entries.count; k++)
        NM_PUSH(context, host->entries,
                (nm_linear_entry){moved(job, it->expander.entries.at[k].slot), it->expander.entries.at[k].coefficient});
    for (int32_t k = 0; k < it->instance.rows.count; k++) {
        nm_row row = it->instance.rows.at[k];
        row.body = moved(job, row.body);
        row.partner = moved(job, row.partner);
        NM_PUSH(context, whole->rows, row);
    }
    whole->kind = it->instance.rows.count && it->instance.kind == NM_KIND_MCP ? NM_KIND_MCP : whole->kind;
    host->size += it->expander.entries.count;
    host->zero = host->zero || !it->expander.zero ? host->zero : moved(job, it->expander.zero);
    host->has_infinities |= it->expander.has_infinities;
    *job->constant += it->constant;
}

static void join_all(void *argument)
{
    expansion *job = argument;
    for (const guest *it = job->guests; it < job->guests + job->count; it++) {
        nm_stop_if_asked(&job->host->instance->model->context);
        if (it->finished && job->host->size + it->expander.size <= NM_MAX_ENTRIES) {
            join(job, it);
        } else {
            job->setbacks = 1;
            it->items.expand(job->host, it->items.self, it->items.from, it->items.to, job->constant);
        }
    }
}

void nm_expand_round(nm_expander *expander, nm_pace *pace, const nm_items *items, double *constant)
{
    nm_model *model = expander->instance->model;
    const int32_t length = items->to - items->from;
    const int worth = nm_team_shares(model->team, PART_WORK * parts_of_item(expander, pace) * length);
    expansion job = {expander, items, constant, worth < length ? worth : length,
                     .first_new = nm_slot_count(expander->instance)};
    pace->items += length;
    if (job.count < 2 || pace->setbacks > MOST_SETBACKS) {
        items->expand(expander, items->self, items->from, items->to, constant);
        return;
    }
    job.guests = nm_alloc(&model->context, (size_t)job.count, sizeof *job.guests);
    nm_team_run(model->team, job.count, length, visit, &job);
    const bool joined = nm_try(&model->context, join_all, &job);
    for (int k = 0; k < job.count; k++)
        nm_context_close(&job.guests[k].model.context);
    nm_release(&model->context, job.guests);
    nm_release(&model->context, job.slots);
    pace->setbacks = job.setbacks ? pace->setbacks + 1 : 0;
    if (!joined)
        nm_unwind(&model->context);
}
