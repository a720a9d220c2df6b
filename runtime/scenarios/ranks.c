#include "runtime/scenarios/ranks.h"

#include "runtime/ranks/shared_factors.h"

#include <stdlib.h>
#include <string.h>

/* The first byte of a message from rank 0. A request is followed by a message of tickets if it says so.
 * A reply is an nm_rank_state and then tickets, each followed by its parcel if it is delivered. */
enum { AGENDA = 'A', SEND_MORE = 'M', TAKE_AND_SEND = 'T', HALT_AND_SEND = 'H', DISMISSED = 'D' };

enum { FULL_REPLY = 1 << 22 };
#define PATIENCE 0.1 /* seconds before an empty reply */

void nm_ranks_assign(const nm_ranks *ranks, nm_context *context, nm_agenda *agenda)
{
    nm_text message = {0};
    nm_text_format(context, &message, "%c", AGENDA);
    nm_agenda_pack(context, agenda, &message);
    for (int rank = 1; rank < ranks->count; rank++)
        ranks->transport->send(rank, message.data, message.length);
    nm_release(context, message.data);
}

void nm_ranks_ask(const nm_ranks *ranks, int rank, bool halt, const nm_ticket *tickets, int32_t count)
{
    ranks->transport->send(rank, &(char){count ? TAKE_AND_SEND : halt ? HALT_AND_SEND : SEND_MORE}, 1);
    if (count)
        ranks->transport->send(rank, (const char *)tickets, (size_t)count * sizeof *tickets);
}

nm_reply nm_ranks_hear(const nm_ranks *ranks, int rank)
{
    nm_reply reply = {.taken = sizeof reply.state};
    reply.bytes = ranks->transport->receive(rank, &reply.length);
    memcpy(&reply.state, reply.bytes, sizeof reply.state);
    return reply;
}

bool nm_reply_take(nm_reply *reply, nm_ticket *ticket)
{
    size_t size;
    if (reply->taken == reply->length)
        return false;
    memcpy(ticket, reply->bytes + reply->taken, sizeof *ticket);
    reply->taken += sizeof *ticket;
    if (ticket->delivery != NM_DELIVERED)
        return true;
    memcpy(&size, reply->bytes + reply->taken + offsetof(nm_parcel, size), sizeof size);
    ticket->parcel = malloc(size);
    if (ticket->parcel)
        memcpy(ticket->parcel, reply->bytes + reply->taken, size);
    else
        ticket->delivery = NM_LOST;
    reply->taken += size;
    return true;
}

void nm_ranks_dismiss(const nm_ranks *ranks)
{
    for (int rank = 1; rank < ranks->count; rank++)
        ranks->transport->send(rank, &(char){DISMISSED}, 1);
}

typedef struct {
    const nm_ranks *ranks;
    nm_context *context;
    nm_agenda *agenda;
    bool (*was_interrupted)(void);
    nm_pool *pool;
    char *message;
    size_t length;
    nm_ticket ticket;
} service;

static char next_message(service *it)
{
    free(it->message);
    it->message = it->ranks->transport->receive(0, &it->length);
    return it->message[0];
}

static void run_and_clean_up(service *it, nm_task *task)
{
    const bool finished = nm_try(it->context, task, it);
    nm_pool_free(it->pool);
    free(it->message);
    free(it->ticket.parcel);
    if (!finished)
        nm_unwind(it->context);
}

static void unpack(void *argument)
{
    const service *it = argument;
    nm_agenda_unpack(it->context, it->agenda, it->message + 1);
}

bool nm_ranks_await(const nm_ranks *ranks, nm_context *context, nm_agenda *agenda)
{
    service it = {.ranks = ranks, .context = context, .agenda = agenda};
    while (next_message(&it) == NM_FACTOR_ORDER)
        ranks->factors->obey(ranks->factors, it.message);
    if (it.message[0] != AGENDA) {
        free(it.message);
        return false;
    }
    run_and_clean_up(&it, unpack);
    return true;
}

static void accept_rows(service *it)
{
    next_message(it);
    for (size_t at = 0; at < it->length; at += sizeof(nm_ticket)) {
        nm_ticket ticket;
        memcpy(&ticket, it->message + at, sizeof ticket);
        nm_require_memory(it->context, nm_pool_give(it->pool, ticket));
    }
}

static void send_reply(service *it, nm_text *reply)
{
    const nm_rank_state state = {nm_pool_threads(it->pool), it->was_interrupted()};
    reply->length = 0;
    nm_text_bytes(it->context, reply, (const char *)&state, sizeof state);
    while (reply->length < FULL_REPLY &&
           nm_pool_take(it->pool, reply->length > sizeof state ? 0 : PATIENCE, &it->ticket)) {
        nm_text_bytes(it->context, reply, (const char *)&it->ticket, sizeof it->ticket);
        if (it->ticket.parcel)
            nm_text_bytes(it->context, reply, (const char *)it->ticket.parcel, it->ticket.parcel->size);
        free(it->ticket.parcel);
        it->ticket.parcel = NULL;
    }
    it->ranks->transport->send(0, reply->data, reply->length);
}

static void serve(void *argument)
{
    service *it = argument;
    nm_text reply = {0};
    nm_require_memory(it->context, it->pool != NULL);
    for (char order; (order = next_message(it)) != DISMISSED;) {
        if (order == TAKE_AND_SEND)
            accept_rows(it);
        if (order == HALT_AND_SEND)
            nm_pool_halt(it->pool);
        send_reply(it, &reply);
    }
}

void nm_ranks_serve(const nm_ranks *ranks, nm_context *context, const nm_agenda *agenda)
{
    service it = {.ranks = ranks,
                  .context = context,
                  .was_interrupted = agenda->process.was_interrupted,
                  .pool = nm_pool_start(agenda)};
    run_and_clean_up(&it, serve);
}
