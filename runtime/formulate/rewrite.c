/* runtime/formulate/rewrite.c: restates players and kinks as an ordinary model.

 *
 * max(a, b) becomes a + s, where s >= 0 complements a + s - b >= 0. A program asks only for the two
 * inequalities, since its objective presses s down. If a is a constant, s >= a stands for the whole value. */
#include "runtime/formulate/rewrite.h"

#include "dsl/base/diagnostic.h"
#include "runtime/formulate/form.h"
#include "sparse/vector.h"

static nm_context *context_of(const nm_rewrite *rewrite)
{
    return &rewrite->written->model->context;
}

nm_index nm_rewrite_variable(nm_rewrite *rewrite, nm_added name, double lower, double upper, double start)
{
    nm_instance *instance = &rewrite->instance;
    NM_PUSH(context_of(rewrite), instance->added, name);
    instance->lower[instance->variable_count] = lower;
    instance->upper[instance->variable_count] = upper;
    instance->start[instance->variable_count] = nm_clamp(isfinite(start) ? start : 0, lower, upper);
    return instance->variable_count++;
}

void nm_rewrite_linear(nm_rewrite *rewrite, double coefficient, nm_index slot)
{
    if (slot < 0) {
        rewrite->constant += coefficient;
    } else if (coefficient != 0) {
        NM_PUSH(context_of(rewrite), rewrite->instance.linear_slots, slot);
        NM_PUSH(context_of(rewrite), rewrite->instance.coefficients, coefficient);
    }
}

static void add_term_to(nm_rewrite *rewrite, nm_index slot, const nm_shape *shape, double weight,
                        const nm_index *inputs, const double *data)
{
    nm_context *context = context_of(rewrite);
    nm_terms *terms = &rewrite->instance.terms[shape->number];
    NM_PUSH(context, terms->slots, slot);
    for (int i = 0; i < shape->input_count; i++)
        NM_PUSH(context, terms->slots, inputs[i]);
    NM_PUSH(context, terms->data, weight);
    for (int k = 0; k < shape->datum_count; k++)
        NM_PUSH(context, terms->data, data[k]);
    terms->count++;
}

void nm_rewrite_term(nm_rewrite *rewrite, const nm_shape *shape, double weight, const nm_index *inputs,
                     const double *data)
{
    add_term_to(rewrite, nm_slot_count(&rewrite->instance), shape, weight, inputs, data);
}

nm_index nm_rewrite_end_node(nm_rewrite *rewrite)
{
    nm_instance *instance = &rewrite->instance;
    NM_PUSH(context_of(rewrite), instance->constants, rewrite->constant);
    NM_PUSH(context_of(rewrite), instance->linear_starts, instance->linear_slots.count);
    rewrite->constant = 0;
    return nm_slot_count(instance) - 1;
}

void nm_rewrite_pair(nm_rewrite *rewrite, nm_member member, nm_index variable, nm_index slot, int sign, double offset)
{
    nm_instance *instance = &rewrite->instance;
    NM_PUSH(context_of(rewrite), instance->rows,
            (nm_row){.member = member,
                     .body = variable,
                     .partner = slot,
                     .lower = instance->lower[variable],
                     .upper = instance->upper[variable],
                     .offset = offset,
                     .sign = (int8_t)sign});
    instance->kind = rewrite->written->objective < 0 ? NM_KIND_MCP : NM_KIND_MPEC;
}

/* Between solutions a + s may be negative, which a root or a power of abs(e) could not take. So that is
 * max(-e, 0) + max(e, 0), with two variables. */
static bool is_split(const nm_kink *kink)
{
    return kink->enclosed && kink->sides[0].factor < 0;
}

static double exact_value(const nm_kink *kink, int part, const double *value)
{
    return is_split(kink)  ? nm_max(nm_kink_side(kink, part, value), 0)
           : kink->floored ? value[kink->slot]
                           : value[kink->slot] - nm_kink_side(kink, 0, value);
}

void nm_rewrite_press(const nm_rewrite *rewrite)
{
    nm_sweep_lagrangian(rewrite->source, rewrite->written->maximize ? -1 : 1, false);
}

static bool is_chosen(const nm_rewrite *rewrite, const nm_kink *kink, nm_kink_rule rule)
{
    return rule == NM_PAIRED_KINKS || (rule >= NM_CONVEX_KINKS && kink->convex) ||
           (rule == NM_PRESSED_KINKS && kink->sign * rewrite->source->adjoint[kink->slot] > 0);
}

nm_index nm_rewrite_count_kinks(nm_rewrite *rewrite, nm_kink_rule rule)
{
    nm_index count = 0;
    nm_rewrite_press(rewrite);
    for (nm_index k = 0; k < rewrite->kinks.count; k++)
        count += is_chosen(rewrite, &rewrite->kinks.at[k], rule);
    return count;
}

static void add_kink_variables(nm_rewrite *rewrite, const bool *needed)
{
    const double *value = rewrite->source->value;
    for (nm_index k = 0; k < rewrite->kinks.count; k++) {
        nm_kink *kink = &rewrite->kinks.at[k];
        if (!needed[kink->slot] || !is_chosen(rewrite, kink, rewrite->rule))
            continue;
        const double bound = kink->floored ? nm_kink_side(kink, 0, value) : 0;
        kink->variable = rewrite->instance.variable_count;
        for (int part = 0; part <= is_split(kink); part++)
            nm_rewrite_variable(rewrite, (nm_added){kink->member, NM_KINK_OF}, kink->sign > 0 ? bound : -INFINITY,
                                kink->sign > 0 ? INFINITY : bound, exact_value(kink, part, value));
    }
}

/* Says that the value which the variable gives is not short of one side of the kink. */
static void add_kink_row(nm_rewrite *rewrite, const nm_kink *kink, int side, nm_index variable)
{
    nm_rewrite_linear(rewrite, 1, variable);
    if (!kink->floored && !is_split(kink))
        nm_rewrite_linear(rewrite, kink->sides[0].factor, rewrite->image[kink->sides[0].slot]);
    nm_rewrite_linear(rewrite, -kink->sides[side].factor, rewrite->image[kink->sides[side].slot]);
    const nm_index excess = nm_rewrite_end_node(rewrite);
    if (rewrite->rule == NM_PAIRED_KINKS) {
        nm_rewrite_pair(rewrite, kink->member, variable, excess, 1, 0);
        return;
    }
    const double lead = (side ? 1 : -1) * nm_kink_gap(kink, rewrite->source->value),
                 dual = (rewrite->written->maximize ? -1 : 1) * rewrite->source->adjoint[kink->slot];
    NM_PUSH(context_of(rewrite), rewrite->instance.rows,
            (nm_row){.member = kink->member,
                     .body = excess,
                     .partner = -1,
                     .lower = kink->sign > 0 ? 0 : -INFINITY,
                     .upper = kink->sign > 0 ? INFINITY : 0,
                     .dual = !isfinite(dual) || lead < 0 ? 0
                             : lead > 0                  ? dual
                                                         : dual / 2,
                     .sign = 1});
}

static nm_index add_kink(nm_rewrite *rewrite, const nm_kink *kink)
{
    const bool split = is_split(kink);
    add_kink_row(rewrite, kink, !split, kink->variable);
    if (split)
        add_kink_row(rewrite, kink, 1, kink->variable + 1);
    if (kink->floored)
        return kink->variable;
    nm_rewrite_linear(rewrite, split ? 1 : kink->sides[0].factor,
                      split ? kink->variable + 1 : rewrite->image[kink->sides[0].slot]);
    nm_rewrite_linear(rewrite, 1, kink->variable);
    return nm_rewrite_end_node(rewrite);
}

static bool is_replaced(const nm_rewrite *rewrite, nm_index slot)
{
    const nm_kink *kink = nm_kink_at(&rewrite->kinks, slot);
    return kink && kink->variable >= 0;
}

static void copy_nodes(nm_rewrite *rewrite, const bool *needed)
{
    const nm_tape *tape = rewrite->source;
    nm_index *image = rewrite->image, inputs[NM_MAX_INPUTS];
    for (nm_index j = 0; j < tape->variables; j++)
        image[j] = j;
    for (nm_index node = 0, slot = tape->variables; node < tape->nodes; node++, slot++) {
        if (!needed[slot] || is_replaced(rewrite, slot)) {
            image[slot] = needed[slot] ? add_kink(rewrite, nm_kink_at(&rewrite->kinks, slot)) : -1;
            continue;
        }
        rewrite->constant = tape->constant[node];
        for (nm_index k = tape->start[node]; k < tape->linear_end[node]; k++)
            nm_rewrite_linear(rewrite, tape->coefficient[k], image[tape->input[k]]);
        image[slot] = nm_rewrite_end_node(rewrite);
    }
    for (const nm_batch *batch = tape->batches; batch < tape->batches + tape->batch_count; batch++) {
        const nm_shape *shape = batch->shape;
        const int *slots = batch->terms.slots;
        const double *data = batch->terms.data;
        for (int left = batch->terms.count; left > 0;
             left--, slots += shape->input_count + 1, data += shape->datum_count + 1) {
            for (int i = 0; i < shape->input_count; i++)
                inputs[i] = image[slots[i + 1]];
            if (needed[slots[0]] && !is_replaced(rewrite, slots[0]))
                add_term_to(rewrite, image[slots[0]], shape, data[0], inputs, data + 1);
        }
    }
}

/* A player's objective is not needed for its conditions, but the inputs of its terms are. */
static void find_needed(const nm_rewrite *rewrite, bool *needed)
{
    const nm_instance *written = rewrite->written;
    const nm_tape *tape = rewrite->source;
    for (nm_index i = 0; i < written->rows.count; i++) {
        const nm_row *row = &written->rows.at[i];
        needed[row->body] = needed[row->partner < 0 ? row->body : row->partner] = true;
    }
    for (nm_index p = 0; p < written->players.count; p++)
        needed[written->players.at[p].slot] |= !written->players.at[p].sense;
    if (written->objective >= 0)
        needed[written->objective] = true;
    for (const nm_batch *batch = tape->batches; batch < tape->batches + tape->batch_count; batch++) {
        const size_t width = (size_t)batch->shape->input_count + 1;
        for (size_t term = 0; term < (size_t)batch->terms.count; term++)
            for (size_t i = 1; i < width; i++)
                needed[batch->terms.slots[term * width + i]] = true;
    }
    nm_tape_mark_inputs(tape, needed);
}

static void copy_variables(nm_rewrite *rewrite)
{
    const nm_instance *written = rewrite->written;
    nm_instance *instance = &rewrite->instance;
    nm_context *context = context_of(rewrite);
    const size_t most = (size_t)written->variable_count + 3 * (size_t)rewrite->kinks.count +
                        (written->players.count ? 2 * (size_t)written->rows.count : 0);
    instance->terms = nm_alloc(context, (size_t)written->model->shapes.count, sizeof *instance->terms);
    instance->start = nm_alloc(context, most, sizeof(double));
    instance->lower = nm_alloc(context, most, sizeof(double));
    instance->upper = nm_alloc(context, most, sizeof(double));
    instance->fixed = nm_alloc(context, most, sizeof(bool));
    instance->variable_count = written->variable_count;
    nm_copy(written->variable_count, rewrite->source->value, instance->start);
    nm_copy(written->variable_count, written->lower, instance->lower);
    nm_copy(written->variable_count, written->upper, instance->upper);
    memcpy(instance->fixed, written->fixed, (size_t)written->variable_count * sizeof(bool));
    for (nm_index i = 0; i < written->families.count; i++)
        NM_PUSH(context, instance->families, written->families.at[i]);
    for (nm_index i = 0; i < written->added.count; i++)
        NM_PUSH(context, instance->added, written->added.at[i]);
    NM_PUSH(context, instance->linear_starts, 0);
}

/* A row that binds a player is already there, as its multiplier's pair. */
static void copy_rows(nm_rewrite *rewrite)
{
    const nm_instance *written = rewrite->written;
    nm_instance *instance = &rewrite->instance;
    rewrite->first_row = instance->rows.count;
    for (nm_index i = 0; i < written->rows.count; i++) {
        nm_row row = written->rows.at[i];
        row.body = rewrite->image[row.body];
        row.partner = row.partner < 0 ? -1 : rewrite->image[row.partner];
        if (!written->players.count || !rewrite->game.sense[i])
            NM_PUSH(context_of(rewrite), instance->rows, row);
    }
    instance->objective = written->objective < 0 ? -1 : rewrite->image[written->objective];
    for (nm_index k = 0; k < written->defined.count; k++)
        if (rewrite->image[written->defined.at[k].slot] >= 0)
            NM_PUSH(context_of(rewrite), instance->defined,
                    (nm_named_slot){written->defined.at[k].member, rewrite->image[written->defined.at[k].slot]});
}

static bool study(nm_rewrite *rewrite)
{
    nm_instance *written = rewrite->written;
    nm_form form;
    const bool *varying = nm_form_open(&form, written, rewrite->source) ? nm_form_varying(&form) : NULL;
    rewrite->held = nm_arena_alloc(&rewrite->arena, (size_t)written->variable_count, sizeof(bool));
    nm_tape_forward(rewrite->source, false);
    const bool enough =
        varying && rewrite->held && nm_find_kinks(&rewrite->kinks, written, rewrite->source, varying, &rewrite->arena);
    if (enough)
        memcpy(rewrite->held, form.held, (size_t)written->variable_count * sizeof(bool));
    nm_form_close(&form);
    return enough && (!written->players.count ||
                      nm_game_open(&rewrite->game, written, rewrite->source, rewrite->held, &rewrite->arena));
}

void nm_rewrite_open(nm_rewrite *rewrite, nm_instance *written, nm_tape *source, nm_kink_rule rule,
                     const normap_kernel *kernels)
{
    nm_context *context = &written->model->context;
    nm_arena *arena = &rewrite->arena;
    *rewrite = (nm_rewrite){.written = written,
                            .source = source,
                            .rule = rule,
                            .instance = {.model = written->model,
                                         .kind = written->kind,
                                         .objective_member = written->objective_member,
                                         .maximize = written->maximize,
                                         .written = written}};
    bool *needed = nm_arena_alloc(arena, (size_t)nm_slot_count(written), sizeof *needed);
    rewrite->image = nm_new_indices(arena, nm_slot_count(written));
    rewrite->multiplier = nm_new_indices(arena, written->rows.count);
    rewrite->doubt = nm_new_doubles(arena, written->players.count ? nm_slot_count(written) : 0);
    rewrite->slope_size = nm_new_doubles(arena, rewrite->written->variable_count);
    rewrite->not_optimal = nm_arena_alloc(arena, (size_t)written->players.count, sizeof(bool));
    nm_require_memory(context, !arena->failed && study(rewrite));
    nm_stop_on_errors(context);
    if (rule >= NM_CONVEX_KINKS)
        nm_rewrite_press(rewrite);
    find_needed(rewrite, needed);
    copy_variables(rewrite);
    add_kink_variables(rewrite, needed);
    if (written->players.count)
        nm_add_multipliers(rewrite);
    copy_nodes(rewrite, needed);
    if (written->players.count)
        nm_add_conditions(rewrite);
    copy_rows(rewrite);
    nm_require_memory(context, nm_tape_open(&rewrite->tape, &rewrite->instance, kernels));
}

void nm_rewrite_close(nm_rewrite *rewrite)
{
    nm_tape_close(&rewrite->tape);
    nm_arena_free(&rewrite->arena);
    if (rewrite->instance.model)
        nm_instance_release(&rewrite->instance);
    *rewrite = (nm_rewrite){0};
}

void nm_rewrite_read_back(nm_rewrite *rewrite)
{
    nm_instance *written = rewrite->written;
    nm_copy(written->variable_count, rewrite->tape.value, rewrite->source->value);
    nm_tape_forward(rewrite->source, true);
    for (nm_index i = 0, copy = rewrite->first_row; i < written->rows.count; i++) {
        nm_row *row = &written->rows.at[i];
        if (written->players.count && rewrite->game.sense[i]) {
            row->dual = nm_row_dual(rewrite, i);
            continue;
        }
        const bool priced = !written->players.count || written->objective >= 0;
        row->dual = priced ? rewrite->instance.rows.at[copy].dual : 0;
        row->body_dual = rewrite->instance.rows.at[copy++].body_dual;
    }
    for (nm_index k = 0; k < rewrite->kinks.count; k++) {
        const nm_kink *kink = &rewrite->kinks.at[k];
        for (int part = 0; kink->variable >= 0 && part <= is_split(kink); part++)
            rewrite->tape.value[kink->variable + part] = exact_value(kink, part, rewrite->source->value);
    }
    if (rewrite->kinks.count)
        nm_tape_forward(&rewrite->tape, true);
}
