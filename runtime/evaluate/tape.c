#include "runtime/evaluate/tape.h"

#include "runtime/evaluate/parallel_evaluation.h"
#include "sparse/vector.h"

#include <stdlib.h>

#define NODE_WORK 3.0

typedef struct {
    nm_tape *tape;
    nm_instance *instance;
    nm_arena scratch;
    nm_index *use_start, *uses; /* by node: the inputs of its terms; later their places in `partial` */
    nm_index **partials;        /* by shape */
    nm_index *level, *place;    /* by node; by slot, within the node at hand */
} layout;

static nm_index shape_count(const layout *job)
{
    return job->instance->model->shapes.count;
}

static const nm_shape *shape_at(const layout *job, nm_index number)
{
    return job->instance->model->shapes.at[number];
}

/* Groups the terms' inputs by node. Each entry of `partials` becomes its place in `uses`. */
static bool gather_uses(layout *job)
{
    nm_tape *tape = job->tape;
    int64_t total = 0;
    for (nm_index s = 0; s < shape_count(job); s++) {
        const nm_terms *terms = &job->instance->terms[s];
        const int inputs = shape_at(job, s)->input_count;
        total += (int64_t)terms->count * inputs;
        job->partials[s] = nm_new_indices(&job->scratch, (int64_t)terms->count * inputs);
        for (size_t k = 0; k < (size_t)terms->count; k++)
            job->use_start[terms->slots.at[k * (size_t)(inputs + 1)] - tape->variables + 2] += inputs;
    }
    job->uses = nm_new_indices(&job->scratch, total);
    if (job->scratch.failed || total + job->instance->linear_slots.count >= INT32_MAX)
        return false;
    for (nm_index node = 0; node < tape->nodes; node++)
        job->use_start[node + 2] += job->use_start[node + 1];
    for (nm_index s = 0; s < shape_count(job); s++) {
        const nm_index *slots = job->instance->terms[s].slots.at, inputs = shape_at(job, s)->input_count;
        nm_index *partial = job->partials[s];
        for (nm_index k = 0; k < job->instance->terms[s].count; k++, slots += inputs + 1) {
            for (int i = 1; i <= inputs; i++) {
                *partial = job->use_start[slots[0] - tape->variables + 1]++;
                job->uses[*partial++] = slots[i];
            }
        }
    }
    return true;
}

static bool is_constant(const nm_tape *tape, nm_index slot)
{
    const nm_index node = slot - tape->variables;
    return node >= 0 && !tape->curved[node] && tape->start[node] == tape->start[node + 1];
}

/* The place of an input among the node's entries, which is new if need be. Entry 0 belongs to no node. */
static nm_index entry_for(const layout *job, nm_index node, nm_index slot)
{
    nm_tape *tape = job->tape;
    if (job->place[slot] < tape->start[node]) {
        job->place[slot] = tape->start[node + 1]++;
        tape->input[job->place[slot]] = slot;
        tape->coefficient[job->place[slot]] = 0;
    }
    if (slot >= tape->variables) {
        tape->staged[node] = true;
        if (job->level[slot - tape->variables] >= job->level[node])
            job->level[node] = job->level[slot - tape->variables] + 1;
    }
    return job->place[slot];
}

static void merge_entries(const layout *job, nm_index node)
{
    nm_tape *tape = job->tape;
    const nm_instance *instance = job->instance;
    tape->start[node + 1] = tape->start[node];
    tape->constant[node] = instance->constants.at[node];
    tape->curved[node] = job->use_start[node] < job->use_start[node + 1];
    for (nm_index k = instance->linear_starts.at[node]; k < instance->linear_starts.at[node + 1]; k++) {
        const nm_index slot = instance->linear_slots.at[k];
        if (is_constant(tape, slot))
            tape->constant[node] += instance->coefficients.at[k] * tape->constant[slot - tape->variables];
        else
            tape->coefficient[entry_for(job, node, slot)] += instance->coefficients.at[k];
    }
    tape->linear_end[node] = tape->start[node + 1];
    for (nm_index k = job->use_start[node]; k < job->use_start[node + 1]; k++)
        job->uses[k] = is_constant(tape, job->uses[k]) ? 0 : entry_for(job, node, job->uses[k]);
    if (job->level[node] >= tape->level_count)
        tape->level_count = job->level[node] + 1;
}

static void order_nodes(const layout *job)
{
    nm_tape *tape = job->tape;
    for (nm_index node = 0; node < tape->nodes; node++)
        tape->level_start[job->level[node] + 2]++;
    for (nm_index level = 0; level < tape->level_count; level++)
        tape->level_start[level + 2] += tape->level_start[level + 1];
    for (nm_index node = 0; node < tape->nodes; node++)
        tape->order[tape->level_start[job->level[node] + 1]++] = node;
}

typedef struct {
    nm_index level, term;
} ranked;

static int by_rank(const void *a, const void *b)
{
    const ranked *p = a, *q = b;
    return p->level != q->level ? p->level - q->level : p->term - q->term;
}

static int by_level(const void *a, const void *b)
{
    const nm_batch *p = a, *q = b;
    return p->level != q->level ? p->level - q->level : p->shape->number - q->shape->number;
}

static void permute(const ranked *ranks, nm_index count, void *records, size_t size, char *copy)
{
    memcpy(copy, records, (size_t)count * size);
    for (size_t k = 0; k < (size_t)count; k++)
        memcpy((char *)records + k * size, copy + (size_t)ranks[k].term * size, size);
}

static nm_index level_of_term(const layout *job, nm_index shape, size_t term)
{
    return job->level[job->instance->terms[shape].slots.at[term * (size_t)(shape_at(job, shape)->input_count + 1)] -
                      job->tape->variables];
}

/* Sorts a shape's terms by level, and returns the number of levels among them; -1 without memory. */
static nm_index sort_terms(const layout *job, nm_index number)
{
    const nm_terms *terms = &job->instance->terms[number];
    const size_t count = (size_t)terms->count, inputs = (size_t)shape_at(job, number)->input_count,
                 data = (size_t)shape_at(job, number)->datum_count;
    nm_index levels = count > 0;
    bool sorted = true;
    for (size_t k = 1; k < count; k++)
        sorted &= level_of_term(job, number, k - 1) <= level_of_term(job, number, k);
    if (!sorted) {
        nm_arena arena = {0};
        ranked *ranks = nm_arena_alloc(&arena, count, sizeof *ranks);
        char *copy = nm_arena_alloc(&arena, count * (inputs + data + 1), sizeof(double));
        for (size_t k = 0; copy && k < count; k++)
            ranks[k] = (ranked){level_of_term(job, number, k), (nm_index)k};
        if (copy) {
            qsort(ranks, count, sizeof *ranks, by_rank);
            permute(ranks, terms->count, terms->slots.at, (inputs + 1) * sizeof(nm_index), copy);
            permute(ranks, terms->count, terms->data.at, (data + 1) * sizeof(double), copy);
            permute(ranks, terms->count, job->partials[number], inputs * sizeof(nm_index), copy);
        }
        nm_arena_free(&arena);
        if (!copy)
            return -1;
    }
    for (size_t k = 1; k < count; k++)
        levels += level_of_term(job, number, k - 1) != level_of_term(job, number, k);
    return levels;
}

static void add_batches(const layout *job, nm_index number, const normap_kernel *kernel)
{
    nm_tape *tape = job->tape;
    const nm_shape *shape = shape_at(job, number);
    const nm_terms *terms = &job->instance->terms[number];
    const size_t count = (size_t)terms->count, inputs = (size_t)shape->input_count;
    nm_index *partials = nm_new_indices(&tape->arena, (int64_t)(count * inputs));
    while (kernel && kernel->key && strcmp(kernel->key, shape->key) != 0)
        kernel++;
    for (size_t k = 0; partials && k < count * inputs; k++)
        partials[k] = job->uses[job->partials[number][k]];
    for (size_t k = 0; partials && k < count; k++) {
        const nm_index level = level_of_term(job, number, k);
        if (k == 0 || level != tape->batches[tape->batch_count - 1].level) {
            const normap_terms table = {0, terms->slots.at + k * (inputs + 1),
                                        terms->data.at + k * (size_t)(shape->datum_count + 1), partials + k * inputs,
                                        NULL};
            tape->batches[tape->batch_count++] =
                (nm_batch){shape, kernel && kernel->key ? kernel : NULL, table, level, false};
        }
        tape->batches[tape->batch_count - 1].terms.count++;
    }
}

static bool lay_out(layout *job, const normap_kernel *kernels)
{
    nm_tape *tape = job->tape;
    nm_arena *arena = &tape->arena;
    if (job->scratch.failed || !gather_uses(job))
        return false;
    const int64_t room = 1 + (int64_t)job->use_start[tape->nodes] + job->instance->linear_slots.count;
    tape->input = nm_arena_room(arena, (size_t)room, sizeof *tape->input);
    tape->coefficient = nm_arena_room(arena, (size_t)room, sizeof *tape->coefficient);
    if (arena->failed)
        return false;
    tape->start[0] = 1;
    tape->coefficient[0] = tape->input[0] = 0;
    for (nm_index node = 0; node < tape->nodes; node++) {
        if (nm_tape_must_stop(tape, node))
            return false;
        merge_entries(job, node);
    }
    nm_instance_release_linear(job->instance);
    int64_t batches = 0;
    for (nm_index s = 0, levels; s < shape_count(job); s++, batches += levels)
        if ((levels = sort_terms(job, s)) < 0 ||
            (job->instance->terms[s].count >= NM_TICKS_BETWEEN_CHECKS && nm_tape_must_stop(tape, -1)))
            return false;
    tape->partial = nm_new_doubles(arena, tape->start[tape->nodes]);
    tape->level_start = nm_new_indices(arena, tape->level_count + 2);
    tape->batches = nm_arena_alloc(arena, (size_t)batches, sizeof *tape->batches);
    if (arena->failed)
        return false;
    order_nodes(job);
    for (nm_index s = 0; s < shape_count(job); s++)
        add_batches(job, s, kernels);
    qsort(tape->batches, (size_t)tape->batch_count, sizeof *tape->batches, by_level);
    for (nm_index k = 0; tape->team && k < tape->batch_count; k++)
        tape->batches[k].divisible = nm_is_divisible(&tape->batches[k]);
    nm_copy(tape->start[tape->nodes], tape->coefficient, tape->partial);
    return !arena->failed;
}

bool nm_tape_open(nm_tape *tape, nm_instance *instance, const normap_kernel *kernels)
{
    const nm_index nodes = instance->constants.count, slots = nm_slot_count(instance);
    *tape = (nm_tape){
        .instance = instance, .variables = instance->variable_count, .nodes = nodes, .team = instance->model->team};
    nm_arena *arena = &tape->arena;
    tape->value = nm_new_doubles(arena, slots);
    tape->adjoint = nm_new_doubles(arena, slots);
    tape->size = nm_new_doubles(arena, slots);
    tape->start = nm_new_indices(arena, nodes + 1);
    tape->linear_end = nm_new_indices(arena, nodes);
    tape->order = nm_new_indices(arena, nodes);
    tape->constant = nm_new_doubles(arena, nodes);
    tape->curved = nm_arena_alloc(arena, (size_t)nodes, sizeof(bool));
    tape->staged = nm_arena_alloc(arena, (size_t)nodes, sizeof(bool));
    layout job = {.tape = tape, .instance = instance};
    job.use_start = nm_new_indices(&job.scratch, nodes + 2);
    job.level = nm_new_indices(&job.scratch, nodes);
    job.place = nm_new_indices(&job.scratch, slots);
    job.partials = nm_arena_alloc(&job.scratch, (size_t)shape_count(&job), sizeof *job.partials);
    const bool done = !arena->failed && lay_out(&job, kernels);
    nm_arena_free(&job.scratch);
    if (done)
        nm_copy(tape->variables, instance->start, tape->value);
    return done;
}

void nm_tape_close(nm_tape *tape)
{
    nm_arena_free(&tape->arena);
    nm_arena_free(&tape->copies_arena);
}

typedef struct {
    const nm_tape *tape;
    const nm_index *nodes;
    bool slopes;
} level_pass;

static void start_nodes(void *self, nm_share *share)
{
    const level_pass *job = self;
    const nm_tape *tape = job->tape;
    const bool slopes = job->slopes;
    const double *value = tape->value, *coefficient = tape->coefficient;
    for (const nm_index *at = job->nodes + share->from, *end = job->nodes + share->to; at < end; at++) {
        const nm_index node = *at;
        double sum = tape->constant[node];
        for (nm_index k = tape->start[node]; k < tape->linear_end[node]; k++)
            sum += coefficient[k] * value[tape->input[k]];
        tape->value[tape->variables + node] = sum;
        for (nm_index k = tape->start[node]; slopes && tape->curved[node] && k < tape->start[node + 1]; k++)
            tape->partial[k] = coefficient[k];
    }
}

void nm_tape_forward(nm_tape *tape, bool slopes)
{
    const nm_batch *batch = tape->batches, *end = batch + tape->batch_count;
    for (nm_index level = 0; level < tape->level_count; level++) {
        const nm_index count = tape->level_start[level + 1] - tape->level_start[level];
        nm_team_split(tape->team, NODE_WORK * count, count, start_nodes,
                      &(level_pass){tape, tape->order + tape->level_start[level], slopes});
        const nm_batch *first = batch;
        while (batch < end && batch->level == level)
            batch++;
        nm_run_batches(tape, first, batch, slopes ? NM_SLOPES : NM_VALUES, tape->partial,
                       slopes ? tape->start[tape->nodes] : 0);
    }
}

void nm_tape_clear_adjoints(nm_tape *tape)
{
    nm_fill(tape->variables + tape->nodes, 0, tape->adjoint);
}

/* A zero hides an undefined derivative: that of a branch which was not taken. */
void nm_tape_reverse(nm_tape *tape, bool to_variables)
{
    for (nm_index node = tape->nodes - 1; node >= 0; node--) {
        const double adjoint = tape->adjoint[tape->variables + node];
        if (adjoint != 0 && (to_variables || tape->staged[node]))
            for (nm_index k = tape->start[node]; k < tape->start[node + 1]; k++)
                tape->adjoint[tape->input[k]] += tape->partial[k] != 0 ? adjoint * tape->partial[k] : 0;
    }
}

void nm_tape_second(nm_tape *tape, double *hessian, nm_index size)
{
    nm_run_batches(tape, tape->batches, tape->batches + tape->batch_count, NM_CURVATURES, hessian, size);
}

void nm_tape_mark_inputs(const nm_tape *tape, bool *marked)
{
    for (nm_index node = tape->nodes - 1; node >= 0; node--)
        for (nm_index k = tape->start[node]; marked[tape->variables + node] && k < tape->start[node + 1]; k++)
            marked[tape->input[k]] = true;
}

void nm_tape_mark_users(const nm_tape *tape, bool *marked)
{
    for (nm_index node = 0; node < tape->nodes; node++)
        for (nm_index k = tape->start[node]; !marked[tape->variables + node] && k < tape->start[node + 1]; k++)
            marked[tape->variables + node] = marked[tape->input[k]];
}

bool nm_tape_affine(const nm_tape *tape, nm_index slot, const bool *held, nm_affine *affine)
{
    const nm_index node = slot - tape->variables;
    *affine = (nm_affine){slot, 1, 0};
    if (node < 0)
        return !held[slot];
    if (tape->curved[node] || tape->staged[node])
        return false;
    *affine = (nm_affine){-1, 0, tape->constant[node]};
    for (nm_index k = tape->start[node]; k < tape->start[node + 1]; k++) {
        if (held[tape->input[k]])
            affine->intercept += tape->coefficient[k] * tape->value[tape->input[k]];
        else if (affine->variable >= 0)
            return false;
        else
            *affine = (nm_affine){tape->input[k], tape->coefficient[k], affine->intercept};
    }
    return affine->slope != 0 && isfinite(affine->intercept);
}

void nm_tape_measure(nm_tape *tape)
{
    for (nm_index node = 0; node < tape->nodes; node++) {
        double size = fabs(tape->constant[node]) + fabs(tape->value[tape->variables + node]);
        for (nm_index k = tape->start[node]; k < tape->start[node + 1]; k++) {
            const double term = fabs(tape->partial[k]) * tape->size[tape->input[k]];
            size += term < INFINITY ? term : 0;
        }
        tape->size[tape->variables + node] = size;
    }
    tape->measured = true;
}
