#include "cbc_if/telling.h"

#define CELLS_IN_A_TURN 48 /* of the loop, or one PDU's if that is more */
#define POLL_MIN_US (20 * MS_US)
#define POLL_MAX_US SECOND_US
#define UNACKNOWLEDGED_MAX 131072 /* twice a PDU for each cell that there can be */

/* A bulletin or a receipt on its way. */
struct flight {
    STAILQ_ENTRY(flight) queue;
    uint64_t number; /* the news up to here arrives with it */
    int64_t acknowledged_us;
    struct reload *reload;
    struct receipt *receipt;
};

void telling_start(struct telling *t)
{
    t->sent_number = t->cleared_number = t->debt.arrived_number;
    t->unacknowledged_count = t->window_count = t->receipt_octets = 0;
    STAILQ_INIT(&t->acknowledged);
    STAILQ_INIT(&t->unacknowledged);
}

static struct flight *add_flight(struct telling *t, int64_t now_us)
{
    struct flight *flight = NEW(struct flight);
    flight->number = t->sent_number;
    STAILQ_INSERT_TAIL(&t->unacknowledged, flight, queue);
    if (!t->unacknowledged_count++)
        t->unacknowledged_us = now_us;
    t->sent_us = now_us;
    return flight;
}

void telling_carry(struct telling *t, struct receipt *receipt, int64_t now_us)
{
    if (t->receipt_octets + receipt_octets(receipt) > RECEIPTS_OCTETS_MAX) {
        receipt_free(receipt);
        return;
    }
    t->receipt_octets += receipt_octets(receipt);
    add_flight(t, now_us)->receipt = receipt;
}

static void start_clocks(struct telling *t, int64_t now_us)
{
    struct flight *flight;
    STAILQ_FOREACH (flight, &t->unacknowledged, queue) {
        flight->acknowledged_us = now_us;
        if (flight->reload)
            reload_start(t->reloads, flight->reload, now_us);
    }
    STAILQ_CONCAT(&t->acknowledged, &t->unacknowledged);
    t->unacknowledged_count = t->window_count = 0;
}

void telling_check(struct telling *t, int64_t now_us)
{
    if (t->unacknowledged_count && t->host.is_acknowledged(t->host.user))
        start_clocks(t, now_us);
}

static void end_first_flight(struct telling *t, bool arrived)
{
    struct flight *flight = STAILQ_FIRST(&t->acknowledged);
    STAILQ_REMOVE_HEAD(&t->acknowledged, queue);
    if (arrived) {
        t->debt.arrived_number = flight->number;
        t->debt.back_off_us = 0;
    }
    if (flight->reload)
        reload_resolve(flight->reload, arrived);
    if (flight->receipt)
        t->receipt_octets -= receipt_octets(flight->receipt);
    if (flight->receipt && !arrived)
        t->host.receipt_lost(t->host.user, flight->receipt);
    else
        receipt_free(flight->receipt);
    free(flight);
}

static int64_t next_arrival_us(const struct telling *t)
{
    const struct flight *first = STAILQ_FIRST(&t->acknowledged);
    return first ? first->acknowledged_us + ARRIVAL_US : NEVER;
}

/* Returns how many cells it named. */
static size_t send_bulletin(struct telling *t, int64_t now_us)
{
    struct bulletin bulletin;
    bool again = t->sent_number < t->debt.lost_number;
    uint64_t up_to = again ? MIN(t->cleared_number, t->debt.lost_number) : t->cleared_number;
    t->sent_number = news_take(t->news, t->sent_number, up_to, &bulletin);
    struct flight *flight = add_flight(t, now_us);
    t->window_count++;
    size_t named = 0;
    for (int kind = 0; kind < NEWS_KINDS; kind++) {
        const struct indication *indication = &bulletin.indications[kind];
        if (!indication->count)
            continue;
        struct exchange x = t->host.begin(t->host.user);
        indication_encode(&x, indication);
        if (again)
            exchange_summarise(&x, ", sent again");
        uint64_t entry = t->host.send(t->host.user, &x);
        if (kind == NEWS_DATA_LOST)
            flight->reload = reload_expect(indication, t->news->interface, entry);
        named += indication->count;
    }
    return named;
}

/* A link that is never idle is never seen to be acknowledged, so a full window only slows it. */
static int64_t next_bulletin_us(const struct telling *t)
{
    if (t->sent_number >= t->cleared_number)
        return NEVER;
    return t->window_count < WINDOW_FLIGHTS ? t->debt.retry_us : t->window_us + WINDOW_US;
}

int64_t telling_run(struct telling *t, int64_t now_us)
{
    telling_check(t, now_us);
    while (next_arrival_us(t) <= now_us)
        end_first_flight(t, true);
    for (size_t work = 0; work < CELLS_IN_A_TURN && next_bulletin_us(t) <= now_us;) {
        t->window_count %= WINDOW_FLIGHTS;
        t->window_us = now_us;
        size_t named = send_bulletin(t, now_us);
        work += MAX(named, 3); /* a PDU costs as much as a few cells */
    }
    int64_t next_us = MIN(next_arrival_us(t), next_bulletin_us(t));
    if (t->unacknowledged_count) /* no event says when, so ask, and ever less often */
        next_us = MIN(next_us, now_us + MIN(MAX(now_us - t->sent_us, POLL_MIN_US), POLL_MAX_US));
    return MAX(next_us, now_us);
}

void telling_end(struct telling *t, bool in_order, int64_t now_us)
{
    if (in_order)
        telling_check(t, now_us);
    while (!STAILQ_EMPTY(&t->acknowledged) && (in_order || next_arrival_us(t) <= now_us))
        end_first_flight(t, true);
    start_clocks(t, now_us); /* so that their reloads are given up in due course */
    while (!STAILQ_EMPTY(&t->acknowledged))
        end_first_flight(t, false);
    struct debt *debt = &t->debt;
    if (t->sent_number == debt->arrived_number)
        return;
    debt->lost_number = MAX(debt->lost_number, t->sent_number);
    debt->back_off_us = MIN(MAX(2 * debt->back_off_us, RETRY_MIN_US), RETRY_MAX_US);
    debt->retry_us = now_us + debt->back_off_us;
}

bool telling_is_done(const struct telling *t)
{
    return t->debt.arrived_number >= t->news->last_number && STAILQ_EMPTY(&t->acknowledged) &&
           !t->unacknowledged_count;
}

bool telling_is_stuck(const struct telling *t, int64_t patience_us, int64_t now_us)
{
    return t->unacknowledged_count > UNACKNOWLEDGED_MAX ||
           (t->unacknowledged_count && now_us - t->unacknowledged_us > patience_us);
}
