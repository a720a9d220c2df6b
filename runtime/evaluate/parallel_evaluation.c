#include "runtime/evaluate/parallel_evaluation.h"

#include "runtime/evaluate/interpret.h"
#include "sparse/vector.h"

#define STEP_WORK 0.5
#define FUNCTION_WORK 10.0
#define COPYING_WORK 1.0 /* for each entry of a copy, which must be well below the work that it frees */
enum { MOST_TERMS_OF_A_NODE = 2000 };

typedef struct {
    const nm_tape *tape;
    const nm_batch *first, *end;
    nm_pass pass;
    nm_index size;
    double *value, *out;
    int64_t copied; /* entries for each share */
} job;

static void run_table(const job *it, const nm_batch *batch, const normap_terms *terms)
{
    const normap_kernel *kernel = batch->kernel;
    if (it->pass == NM_CURVATURES && kernel && kernel->second)
        kernel->second(terms, it->value, it->tape->adjoint, it->out);
    else if (it->pass == NM_CURVATURES && batch->shape->pair_count)
        nm_interpret_second(batch->shape, terms, it->value, it->tape->adjoint, it->out);
    else if (it->pass != NM_CURVATURES && !kernel)
        nm_interpret_first(batch->shape, terms, it->value, it->pass == NM_SLOPES ? it->out : NULL);
    else if (it->pass == NM_SLOPES)
        kernel->first(terms, it->value, it->out);
    else if (it->pass == NM_VALUES)
        kernel->value(terms, it->value);
}

static void run_terms(const job *it, const nm_batch *batch, int64_t from, int64_t to)
{
    const nm_shape *shape = batch->shape;
    const normap_terms *all = &batch->terms;
    run_table(it, batch,
              &(normap_terms){(int)(to - from), all->slots + from * (shape->input_count + 1),
                              all->data + from * (shape->datum_count + 1), all->partials + from * shape->input_count,
                              all->pairs ? all->pairs + from * shape->pair_count : NULL});
}

static nm_index node_of(const nm_batch *batch, nm_index term)
{
    return batch->terms.slots[(int64_t)term * (batch->shape->input_count + 1)];
}

/* All derivatives by constants go to place 0, so a batch that has any cannot be divided. */
bool nm_is_divisible(const nm_batch *batch)
{
    for (nm_index term = 1, first = 0; term < batch->terms.count; term++) {
        first = node_of(batch, term) == node_of(batch, first) ? first : term;
        if (node_of(batch, term) < node_of(batch, term - 1) || term - first > MOST_TERMS_OF_A_NODE)
            return false;
    }
    for (int64_t k = 0; k < (int64_t)batch->terms.count * batch->shape->input_count; k++)
        if (batch->terms.partials[k] == 0)
            return false;
    return true;
}

static nm_index start_of_node(const nm_batch *batch, nm_index term)
{
    while (term > 0 && term < batch->terms.count && node_of(batch, term) == node_of(batch, term - 1))
        term--;
    return term;
}

static void run_nodes(void *self, nm_share *share)
{
    const job *it = self;
    run_terms(it, it->first, start_of_node(it->first, share->from), start_of_node(it->first, share->to));
}

/* A copy of the values holds the inputs, and zero at the nodes that this level adds to. */
static void run_on_copy(void *self, nm_share *share)
{
    job own = *(const job *)self;
    const nm_tape *tape = own.tape;
    own.out = tape->copies + share->number * own.copied;
    nm_fill(own.size, 0, own.out);
    if (own.pass != NM_CURVATURES) {
        own.value = own.out + own.size;
        nm_copy(tape->variables + tape->nodes, tape->value, own.value);
        for (nm_index at = tape->level_start[own.first->level]; at < tape->level_start[own.first->level + 1]; at++)
            if (tape->curved[tape->order[at]])
                own.value[tape->variables + tape->order[at]] = 0;
    }
    for (const nm_batch *batch = own.first; batch < own.end; batch++)
        run_terms(&own, batch, nm_share_start(batch->terms.count, share->number, share->count),
                  nm_share_start(batch->terms.count, share->number + 1, share->count));
}

static void add_copies(void *self, nm_share *share)
{
    const job *it = self;
    const nm_tape *tape = it->tape;
    const nm_index first = tape->level_start[it->first->level],
                   nodes = it->pass == NM_CURVATURES ? 0 : tape->level_start[it->first->level + 1] - first;
    for (const double *copy = tape->copies; copy < tape->copies + share->count * it->copied; copy += it->copied) {
        nm_add_scaled(share->to - share->from, 1, copy + share->from, it->out + share->from);
        for (nm_index k = nm_share_start(nodes, share->number, share->count);
             k < nm_share_start(nodes, share->number + 1, share->count); k++)
            if (tape->curved[tape->order[first + k]])
                tape->value[tape->variables + tape->order[first + k]] +=
                    copy[it->size + tape->variables + tape->order[first + k]];
    }
}

static double work_of(const nm_batch *batch, nm_pass pass)
{
    double work = 0;
    for (int k = 0; k < batch->shape->step_count; k++)
        work += nm_is_function(batch->shape->steps[k].op) ? FUNCTION_WORK : STEP_WORK;
    return work * batch->terms.count * (1 + pass);
}

/* How many copies the batches are worth, if there is room for them. */
static int make_copies(nm_tape *tape, const job *it)
{
    double work = 0, undivided = 0;
    for (const nm_batch *batch = it->first; batch < it->end; batch++) {
        work += work_of(batch, it->pass);
        undivided += batch->divisible && it->pass != NM_CURVATURES ? 0 : work_of(batch, it->pass);
    }
    int count = nm_team_shares(tape->team, work);
    while (count > 1 && undivided < 4 * COPYING_WORK * (double)it->copied * count)
        count--;
    if (count > 1 && tape->copies_size < count * it->copied) {
        nm_arena_free(&tape->copies_arena);
        tape->copies = nm_new_doubles(&tape->copies_arena, count * it->copied);
        tape->copies_size = tape->copies ? count * it->copied : 0;
    }
    return tape->copies ? count : 1;
}

void nm_run_batches(nm_tape *tape, const nm_batch *first, const nm_batch *end, nm_pass pass, double *out, nm_index size)
{
    const int64_t slots = (int64_t)tape->variables + tape->nodes;
    job it = {tape, first, end, pass, size, tape->value, out, size + (pass == NM_CURVATURES ? 0 : slots)};
    const int copies = tape->team ? make_copies(tape, &it) : 1;
    if (copies > 1) {
        nm_team_run(tape->team, copies, 0, run_on_copy, &it);
        nm_team_run(tape->team, copies, size, add_copies, &it);
        return;
    }
    for (; it.first < end; it.first++) {
        if (it.first->divisible && pass != NM_CURVATURES)
            nm_team_split(tape->team, work_of(it.first, pass), it.first->terms.count, run_nodes, &it);
        else
            run_table(&it, it.first, &it.first->terms);
    }
}
