/* runtime/driver/equilibrium.c: judges players on the model as it was written.
 *
 * The slopes are computed here from the written tape and the reported duals, and not taken from the conditions
 * that the solver was given. */
#include "runtime/box.h"
#include "runtime/driver/rewrite.h"

static double residual_of(double z, double f, double lower, double upper)
{
    return isfinite(z) && isfinite(f) ? nm_natural_residual(z, f, lower, upper) : INFINITY;
}

/* A kink's two slopes may be mixed only where the point is on it. */
static void blend_kinks(const nm_rewrite *rewrite, nm_worst *worst)
{
    for (nm_index k = 0; k < rewrite->kinks.count; k++) {
        nm_kink *kink = &rewrite->kinks.at[k];
        kink->doubtful = false;
        if (kink->share < 0)
            continue;
        const double share = rewrite->tape.value[kink->share];
        nm_kink_blend(kink, rewrite->source, share);
        nm_worst_offer(worst, residual_of(share, -nm_kink_gap(kink, rewrite->source->value), 0, 1), kink->member);
    }
}

/* Adds the party's slopes to its variables' adjoints, and leaves the nodes' at zero. */
static double sweep_party(nm_rewrite *rewrite, nm_index party, double tolerance)
{
    nm_game *game = &rewrite->game;
    const nm_instance *written = rewrite->written;
    const nm_tape *tape = rewrite->source;
    const nm_edge *const end = game->edges + nm_game_edges(game, party);
    double mixed = 0;
    for (const nm_edge *edge = game->edges; edge < end; edge++) {
        double *adjoint = &tape->adjoint[edge->input];
        if (edge->entry < 0)
            *adjoint += written->players.at[party - 1].sense;
        else if (edge->user < 0)
            *adjoint -= game->sense[edge->entry] * written->rows.at[edge->entry].dual;
        else if (tape->adjoint[edge->user] != 0 && tape->partial[edge->entry] != 0)
            *adjoint += tape->adjoint[edge->user] * tape->partial[edge->entry];
    }
    for (const nm_edge *edge = game->edges; edge < end && edge->input >= tape->variables; edge++) {
        nm_kink *kink = nm_kink_at(&rewrite->kinks, edge->input);
        const double adjoint = tape->adjoint[edge->input];
        tape->adjoint[edge->input] = 0;
        if (!kink || !nm_game_moves(game, kink->slot) || !nm_kink_is_ridge(kink, tape->value, adjoint, tolerance))
            continue;
        const double share = nm_kink_share(kink, tape);
        mixed = nm_max(fabs(adjoint) * nm_min(share, 1 - share), mixed);
        kink->doubtful = true;
        if (party)
            rewrite->not_optimal[party - 1] = true;
    }
    return mixed;
}

double nm_judge_players(nm_rewrite *rewrite, double tolerance, nm_worst *worst)
{
    const nm_instance *written = rewrite->written;
    nm_tape *tape = rewrite->source;
    double mixed = 0;
    blend_kinks(rewrite, worst);
    nm_tape_clear_adjoints(tape);
    memset(rewrite->not_optimal, 0, (size_t)written->players.count * sizeof *rewrite->not_optimal);
    for (nm_index party = 0; party <= written->players.count; party++)
        mixed = nm_max(sweep_party(rewrite, party, tolerance), mixed);
    for (nm_index i = 0; i < written->rows.count; i++) {
        const nm_row *row = &written->rows.at[i];
        if (rewrite->game.sense[i])
            nm_worst_offer(
                worst, residual_of(tape->value[row->body], rewrite->game.sense[i] * row->dual, row->lower, row->upper),
                row->member);
    }
    for (nm_index p = 0; p < written->players.count; p++) {
        const nm_player *player = &written->players.at[p];
        const nm_csc *owned = &rewrite->game.owned;
        const double value = tape->value[player->slot];
        double residual = player->sense && !isfinite(value) ? INFINITY : 0;
        for (const nm_index *j = owned->index + owned->start[p + 1]; j < owned->index + owned->start[p + 2]; j++)
            if (!rewrite->held[*j])
                residual = nm_max(residual_of(tape->value[*j], tape->adjoint[*j] + (player->sense ? 0 : value),
                                              written->lower[*j], written->upper[*j]),
                                  residual);
        nm_worst_offer(worst, residual, player->member);
    }
    return mixed;
}
