#include "sparse/solve/aggregate.h"

#include "sparse/vector.h"

enum { GROUP_SIZE = 4, MOST_CANDIDATES = 48, UNGROUPED = -2 };
#define STRONG 0.25 /* of the row's strongest coupling */

/* The unknowns that could join a growing group, with their couplings to it. */
typedef struct {
    nm_index who[MOST_CANDIDATES];
    double strength[MOST_CANDIDATES];
    int count;
} candidates;

static void offer_neighbours(const nm_csc *rows, nm_index i, const nm_index *group, candidates *list)
{
    double strongest = 0;
    for (nm_index k = rows->start[i]; k < rows->start[i + 1]; k++)
        strongest = rows->index[k] != i ? nm_max(-rows->value[k], strongest) : strongest;
    for (nm_index k = rows->start[i]; k < rows->start[i + 1]; k++) {
        if (group[rows->index[k]] != UNGROUPED || !(-rows->value[k] > STRONG * strongest))
            continue;
        int at = 0;
        while (at < list->count && list->who[at] != rows->index[k])
            at++;
        if (at == MOST_CANDIDATES)
            continue;
        list->strength[at] = (at < list->count ? list->strength[at] : 0) - rows->value[k];
        list->who[at] = rows->index[k];
        list->count += at == list->count;
    }
}

/* Earlier candidates win near ties, which makes a square on a grid and not a line. */
static int grow_group(const nm_csc *rows, nm_index seed, nm_index number, nm_index *group)
{
    candidates list;
    int size = 0;
    list.count = 0;
    for (nm_index next = seed; next >= 0 && size < GROUP_SIZE; size++) {
        double best = 0;
        group[next] = number;
        if (size + 1 < GROUP_SIZE)
            offer_neighbours(rows, next, group, &list);
        next = -1;
        for (int at = 0; at < list.count; at++) {
            if (group[list.who[at]] == UNGROUPED && list.strength[at] > 1.3 * best) {
                best = list.strength[at];
                next = list.who[at];
            }
        }
    }
    return size;
}

static nm_index strongest_group(const nm_csc *rows, nm_index i, const nm_index *group)
{
    nm_index found = -1;
    double best = 0;
    for (nm_index k = rows->start[i]; k < rows->start[i + 1]; k++) {
        if (rows->index[k] != i && group[rows->index[k]] >= 0 && -rows->value[k] > best) {
            best = -rows->value[k];
            found = group[rows->index[k]];
        }
    }
    return found;
}

nm_index nm_aggregate(const nm_csc *rows, nm_index *group)
{
    nm_index groups = 0;
    for (nm_index i = 0; i < rows->columns; i++) {
        double diagonal = 0, others = 0;
        for (nm_index k = rows->start[i]; k < rows->start[i + 1]; k++)
            *(rows->index[k] == i ? &diagonal : &others) += fabs(rows->value[k]);
        group[i] = diagonal >= 5 * others ? -1 : UNGROUPED;
    }
    for (nm_index i = 0; i < rows->columns; i++) {
        if (group[i] == UNGROUPED && grow_group(rows, i, groups++, group) == 1) {
            group[i] = strongest_group(rows, i, group);
            groups--;
        }
    }
    return groups;
}

nm_index *nm_aggregate_pattern(const nm_csc *rows, const nm_index *group, nm_index groups, nm_arena *arena,
                               nm_csc *coarse)
{
    nm_positions positions;
    nm_positions_open(&positions, nm_csc_count(rows));
    for (nm_index i = 0; i < rows->columns; i++) {
        for (nm_index k = rows->start[i]; k < rows->start[i + 1]; k++) {
            const bool grouped = group[i] >= 0 && group[rows->index[k]] >= 0;
            nm_positions_add(&positions, grouped ? group[rows->index[k]] : 0, grouped ? group[i] : 0);
        }
    }
    nm_index *place = nm_positions_compress(&positions, groups, groups, arena, coarse);
    for (nm_index i = 0; place && i < rows->columns; i++)
        for (nm_index k = rows->start[i]; k < rows->start[i + 1]; k++)
            place[k] = group[i] >= 0 && group[rows->index[k]] >= 0 ? place[k] : -1;
    return place;
}
