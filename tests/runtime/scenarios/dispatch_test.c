/* Rows go to the rank that is free. Rank 0's thread is held up here, and rank 1 is a stand-in that answers at once. */
#include "runtime/scenarios/dispatch.h"
#include "tests/support/suite.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { ROWS = 1000, MOST_TURNS = 100000 };

// NOLINTBEGIN(cppcoreguidelines-avoid-non-const-global-variables): a transport's functions have no argument for these
static atomic_bool released;
static _Thread_local bool is_solver;
static bool asked;
static nm_ticket in_hand[ROWS];
static size_t in_hand_count;
// NOLINTEND(cppcoreguidelines-avoid-non-const-global-variables)

static void hold_up(void)
{
    is_solver = true;
    while (!released)
        nanosleep(&(struct timespec){0, 1000000}, NULL);
}

/* So the thread gives its row back, and needs no model. */
static bool was_interrupted(void)
{
    return is_solver;
}

static void send_to_stand_in(int rank, const char *bytes, size_t length)
{
    CU_ASSERT_EQUAL(rank, 1);
    asked = true;
    in_hand_count = length / sizeof(nm_ticket);
    memcpy(in_hand, bytes, in_hand_count * sizeof(nm_ticket));
}

static int next_sender(void)
{
    return asked ? 1 : -1;
}

/* It answers in reverse order, and each parcel has its row as the length of a part. */
static char *receive_from_stand_in(int rank, size_t *length)
{
    const nm_rank_state state = {.threads = 2};
    char *bytes = malloc(sizeof state + in_hand_count * (sizeof(nm_ticket) + sizeof(nm_parcel)));
    CU_ASSERT_EQUAL(rank, 1);
    if (!bytes)
        abort();
    memcpy(bytes, &state, sizeof state);
    for (*length = sizeof state; in_hand_count; *length += sizeof(nm_ticket) + sizeof(nm_parcel)) {
        nm_ticket ticket = in_hand[--in_hand_count];
        const nm_parcel parcel = {.size = sizeof parcel, .lengths = {(size_t)ticket.row}};
        ticket.delivery = NM_DELIVERED;
        memcpy(bytes + *length, &ticket, sizeof ticket);
        memcpy(bytes + *length + sizeof ticket, &parcel, sizeof parcel);
        released = released || ticket.number == ROWS - 1;
    }
    asked = false;
    return bytes;
}

static void a_slow_rank_gets_one_row_and_the_order_holds(void)
{
    int32_t numbers[ROWS];
    for (int32_t i = 0; i < ROWS; i++)
        numbers[i] = 3 * i;
    const nm_ints rows = {numbers, ROWS, ROWS};
    const nm_transport transport = {
        .send = send_to_stand_in, .receive = receive_from_stand_in, .next_sender = next_sender};
    const nm_ranks ranks = {&transport, 0, 2, NULL};
    const nm_arguments arguments = {.threads = 1};
    const nm_agenda agenda = {
        .rows = rows, .arguments = &arguments, .process = {hold_up, was_interrupted}, .deadline = INFINITY};
    nm_dispatch *dispatch = nm_dispatch_start(&agenda, &ranks, &rows);
    CU_ASSERT_PTR_NOT_NULL_FATAL(dispatch);
    int32_t taken = 0;
    for (int turn = 0; taken < ROWS && turn < MOST_TURNS; turn++) {
        nm_parcel *parcel = NULL;
        const nm_delivery delivery = nm_dispatch_take(dispatch, &parcel);
        if (delivery == NM_NOT_YET)
            continue;
        CU_ASSERT_EQUAL(delivery, taken ? NM_DELIVERED : NM_NOT_BEGUN);
        CU_ASSERT(!parcel || parcel->lengths[0] == (size_t)numbers[taken]);
        free(parcel);
        taken++;
    }
    CU_ASSERT_EQUAL(taken, ROWS);
    released = true;
    nm_dispatch_free(dispatch);
}

int main(void)
{
    return RUN_TESTS(TEST(a_slow_rank_gets_one_row_and_the_order_holds));
}
