#include "runtime/nlp/box_form.h"

static void add_multiplier(nm_box_form *form, nm_index row, double lower, double upper)
{
    form->row_of[form->size - form->work->n] = row;
    form->lower[form->size] = lower;
    form->upper[form->size++] = upper;
}

static void build_pattern(nm_box_form *form, nm_arena *arena)
{
    const nm_csc *hessian = &form->work->hessian, *jacobian = &form->work->jacobian;
    const nm_index n = form->work->n;
    nm_positions positions;
    nm_positions_open(&positions,
                      2 * (int64_t)nm_csc_count(hessian) + 4 * (int64_t)nm_csc_count(jacobian) + form->size);
    for (nm_index i = 0; i < form->size; i++)
        nm_positions_add(&positions, i, i);
    for (nm_index j = 0; j < n; j++) {
        for (nm_index k = hessian->start[j]; k < hessian->start[j + 1]; k++) {
            nm_positions_add(&positions, hessian->index[k], j);
            nm_positions_add(&positions, j, hessian->index[k]);
        }
    }
    for (nm_index i = n; i < form->size; i++) {
        for (nm_index k = jacobian->start[form->row_of[i - n]]; k < jacobian->start[form->row_of[i - n] + 1]; k++) {
            nm_positions_add(&positions, jacobian->index[k], i);
            nm_positions_add(&positions, i, jacobian->index[k]);
        }
    }
    form->diagonal = nm_positions_compress(&positions, form->size, form->size, arena, &form->pattern);
    form->place = form->diagonal ? form->diagonal + form->size : NULL;
}

void nm_box_form_build(nm_box_form *form, const nm_nlp_work *work, nm_arena *arena)
{
    const int64_t room = work->n + 2 * (int64_t)work->m;
    *form = (nm_box_form){.work = work,
                          .size = work->n,
                          .row_of = nm_new_indices(arena, room - work->n),
                          .lower = nm_new_doubles(arena, room),
                          .upper = nm_new_doubles(arena, room)};
    if (arena->failed)
        return;
    nm_copy(work->n, work->box.lower, form->lower);
    nm_copy(work->n, work->box.upper, form->upper);
    for (nm_index i = 0; i < work->m; i++) {
        const bool equation = work->row_lower[i] == work->row_upper[i];
        if (isfinite(work->row_lower[i]))
            add_multiplier(form, i, -INFINITY, equation ? INFINITY : 0);
        if (isfinite(work->row_upper[i]) && !equation)
            add_multiplier(form, i, 0, INFINITY);
    }
    build_pattern(form, arena);
}

void nm_box_form_function(const nm_box_form *form, const double *lagrangian, const double *g, double *f)
{
    const nm_nlp_work *work = form->work;
    nm_copy(work->n, lagrangian, f);
    for (nm_index i = work->n; i < form->size; i++) {
        const nm_index row = form->row_of[i - work->n];
        f[i] = (form->lower[i] == 0 ? work->row_upper[row] : work->row_lower[row]) - g[row];
    }
}

void nm_box_form_matrix(const nm_box_form *form, double *values)
{
    const nm_csc *hessian = &form->work->hessian, *jacobian = &form->work->jacobian;
    const nm_index n = form->work->n, *place = form->place;
    for (nm_index k = 0; k < nm_csc_count(hessian); k++, place += 2)
        values[place[0]] = values[place[1]] = hessian->value[k];
    for (nm_index i = n; i < form->size; i++) {
        values[form->diagonal[i]] = 0;
        for (nm_index k = jacobian->start[form->row_of[i - n]]; k < jacobian->start[form->row_of[i - n] + 1];
             k++, place += 2) {
            values[place[0]] = jacobian->value[k];
            values[place[1]] = -jacobian->value[k];
        }
    }
}

void nm_box_form_split(const nm_box_form *form, const double *y, double *z)
{
    for (nm_index i = form->work->n; i < form->size; i++)
        z[i] = nm_clamp(y[form->row_of[i - form->work->n]], form->lower[i], form->upper[i]);
}

void nm_box_form_merge(const nm_box_form *form, const double *z, double *y)
{
    nm_fill(form->work->m, 0, y);
    for (nm_index i = form->work->n; i < form->size; i++)
        y[form->row_of[i - form->work->n]] += z[i];
}
