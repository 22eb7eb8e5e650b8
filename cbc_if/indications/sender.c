#include "cbc_if/indications/sender.h"

#include "cbc_if/indications/owed.h"
#include "cbc_if/protocols.h"

#define CELLS_IN_A_TURN 48  /* of the loop; the last set of a turn may go beyond it */
#define SET_COST_IN_CELLS 3 /* however few cells it names, a PDU costs as much as a few */
#define POLL_MIN_US (20 * MS_US)
#define POLL_MAX_US SECOND_US
#define UNACKNOWLEDGED_MAX 131072 /* two PDUs for each cell that there can be */

/* An indication set or a warning indication that has been sent, and has yet to arrive. */
struct in_flight {
    STAILQ_ENTRY(in_flight) queue;
    uint64_t number; /* when it arrives, the changes up to here have arrived */
    int64_t acknowledged_us;
    struct expected_reload *reload;                /* what its restart asks for, or NULL */
    struct warning_indication *warning_indication; /* owned; NULL for a set */
    bool is_restart_spoiled; /* by an injected fault, so that the peer owes no reload */
};

void sender_start(struct indication_sender *sender)
{
    sender->sent_number = sender->sendable_number = sender->progress.arrived_number;
    sender->unacknowledged_count = sender->window_count = sender->warning_indication_octets = 0;
    STAILQ_INIT(&sender->acknowledged);
    STAILQ_INIT(&sender->unacknowledged);
}

static struct in_flight *add_in_flight(struct indication_sender *sender, int64_t now_us)
{
    struct in_flight *sent = NEW(struct in_flight);
    sent->number = sender->sent_number;
    STAILQ_INSERT_TAIL(&sender->unacknowledged, sent, queue);
    if (sender->unacknowledged_count == 0)
        sender->unacknowledged_since_us = now_us;
    sender->unacknowledged_count++;
    sender->last_sent_us = now_us;
    return sent;
}

void sender_track(struct indication_sender *sender, struct warning_indication *indication,
                  int64_t now_us)
{
    size_t octets = sender->warning_indication_octets + warning_indication_octets(indication);
    if (octets > WARNING_INDICATIONS_OCTETS_MAX) {
        warning_indication_free(indication);
        return;
    }
    sender->warning_indication_octets = octets;
    add_in_flight(sender, now_us)->warning_indication = indication;
}

/* The time until they have arrived runs from now, and so does the peer's time for a reload. */
static void mark_all_acknowledged(struct indication_sender *sender, int64_t now_us)
{
    struct in_flight *sent;
    STAILQ_FOREACH (sent, &sender->unacknowledged, queue) {
        sent->acknowledged_us = now_us;
        if (sent->reload)
            reload_start(sender->reloads, sent->reload, now_us);
    }
    STAILQ_CONCAT(&sender->acknowledged, &sender->unacknowledged);
    sender->unacknowledged_count = sender->window_count = 0;
}

void sender_check_acknowledged(struct indication_sender *sender, int64_t now_us)
{
    if (sender->unacknowledged_count && sender->link.is_acknowledged(sender->link.user))
        mark_all_acknowledged(sender, now_us);
}

/* The oldest that is acknowledged has arrived, or is lost. */
static void resolve_oldest(struct indication_sender *sender, bool arrived)
{
    struct in_flight *sent = STAILQ_FIRST(&sender->acknowledged);
    STAILQ_REMOVE_HEAD(&sender->acknowledged, queue);
    if (arrived) {
        sender->progress.arrived_number = sent->number;
        sender->progress.back_off_us = 0;
    }
    if (sent->reload)
        reload_resolve(sent->reload, arrived && !sent->is_restart_spoiled);
    if (sent->warning_indication) {
        sender->warning_indication_octets -= warning_indication_octets(sent->warning_indication);
        if (arrived)
            warning_indication_free(sent->warning_indication);
        else
            sender->link.warning_indication_lost(sender->link.user, sent->warning_indication);
    }
    free(sent);
}

static int64_t next_arrival_us(const struct indication_sender *sender)
{
    const struct in_flight *oldest = STAILQ_FIRST(&sender->acknowledged);
    return oldest ? oldest->acknowledged_us + ARRIVAL_US : NEVER;
}

/* One that a fault drops or alters arrives like any other, so it is not sent again. But the peer is
 * not taken to know what it said. */
static void send_indication(const struct indication_sender *sender, struct in_flight *sent,
                            const struct indication *indication, bool asks_for_reload,
                            bool is_repeat)
{
    const struct sender_link *link = &sender->link;
    enum interface interface = sender->changes->interface;
    struct exchange exchange = link->begin(link->user);
    indication_encode(&exchange, indication);
    exchange.is_routine = is_repeat;
    if (is_repeat)
        exchange_summarise(&exchange, ", sent again");
    uint64_t entry_number = link->send(link->user, &exchange);

    bool is_spoiled =
        exchange_has_fault(&exchange, FAULT_DROP) || exchange_has_fault(&exchange, FAULT_ALTER);
    for (size_t i = 0; i < indication->count; i++)
        if (indication->cells[i])
            cell_indication_marks(indication->cells[i], interface)->is_spoiled = is_spoiled;
    if (asks_for_reload) {
        sent->reload = reload_expect(indication, interface, entry_number);
        sent->is_restart_spoiled = is_spoiled;
    }
}

/* Returns how many cells it named. */
static size_t send_next_set(struct indication_sender *sender, int64_t now_us)
{
    /* Repeats and new changes go in different sets, so that the history can say which is which. */
    bool is_repeat = sender->sent_number < sender->progress.lost_number;
    uint64_t up_to = sender->sendable_number;
    if (is_repeat)
        up_to = MIN(up_to, sender->progress.lost_number);
    size_t cells_max = sender->cells_max ? *sender->cells_max : INDICATION_CELLS_MAX;
    struct indication_set set;
    sender->sent_number =
        change_list_read(sender->changes, sender->sent_number, up_to, cells_max, &set);

    struct in_flight *sent = add_in_flight(sender, now_us);
    sender->window_count = sender->window_count % WINDOW_SETS + 1;
    sender->last_set_us = now_us;
    size_t cell_count = 0;
    for (int kind = 0; kind < INDICATION_KINDS; kind++) {
        const struct indication *indication = &set.indications[kind];
        if (!indication->count)
            continue;
        send_indication(sender, sent, indication, kind == INDICATION_DATA_LOST, is_repeat);
        cell_count += indication->count;
    }
    return cell_count;
}

/* A link that is never idle is never seen to have acknowledged everything. So a full window only
 * slows the sender down, and does not stop it. */
static int64_t next_set_us(const struct indication_sender *sender)
{
    if (sender->sent_number >= sender->sendable_number)
        return NEVER;
    bool is_window_full = sender->window_count >= WINDOW_SETS;
    return is_window_full ? sender->last_set_us + WINDOW_US : sender->progress.retry_us;
}

/* No event says when the peer has acknowledged, so the sender asks, and ever less often. */
static int64_t next_poll_us(const struct indication_sender *sender, int64_t now_us)
{
    if (!sender->unacknowledged_count)
        return NEVER;
    int64_t waited_us = now_us - sender->last_sent_us;
    return now_us + MIN(MAX(waited_us, POLL_MIN_US), POLL_MAX_US);
}

int64_t sender_run(struct indication_sender *sender, int64_t now_us)
{
    sender_check_acknowledged(sender, now_us);
    while (next_arrival_us(sender) <= now_us)
        resolve_oldest(sender, true);
    size_t cost_in_cells = 0;
    while (cost_in_cells < CELLS_IN_A_TURN && next_set_us(sender) <= now_us) {
        size_t cell_count = send_next_set(sender, now_us);
        cost_in_cells += MAX(cell_count, SET_COST_IN_CELLS);
    }
    int64_t next_us = MIN(next_arrival_us(sender), next_set_us(sender));
    next_us = MIN(next_us, next_poll_us(sender, now_us));
    return MAX(next_us, now_us);
}

static void back_off(struct peer_progress *progress, uint64_t sent_number, int64_t now_us)
{
    progress->lost_number = MAX(progress->lost_number, sent_number);
    progress->back_off_us = MIN(MAX(2 * progress->back_off_us, RETRY_MIN_US), RETRY_MAX_US);
    progress->retry_us = now_us + progress->back_off_us;
}

void sender_stop(struct indication_sender *sender, bool ended_in_order, int64_t now_us)
{
    if (ended_in_order)
        sender_check_acknowledged(sender, now_us);
    while (!STAILQ_EMPTY(&sender->acknowledged) &&
           (ended_in_order || next_arrival_us(sender) <= now_us))
        resolve_oldest(sender, true);
    /* The rest are lost. Their reloads are started all the same, to be given up in due course. */
    mark_all_acknowledged(sender, now_us);
    while (!STAILQ_EMPTY(&sender->acknowledged))
        resolve_oldest(sender, false);
    if (sender->sent_number != sender->progress.arrived_number)
        back_off(&sender->progress, sender->sent_number, now_us);
}

bool sender_owes_changes(const struct indication_sender *sender)
{
    return sender->progress.arrived_number < sender->changes->last_number;
}

bool sender_is_done(const struct indication_sender *sender)
{
    bool has_any_in_flight = sender->unacknowledged_count || !STAILQ_EMPTY(&sender->acknowledged);
    return !sender_owes_changes(sender) && !has_any_in_flight;
}

bool sender_is_stuck(const struct indication_sender *sender, int64_t patience_us, int64_t now_us)
{
    if (sender->unacknowledged_count > UNACKNOWLEDGED_MAX)
        return true;
    return sender->unacknowledged_count && now_us - sender->unacknowledged_since_us > patience_us;
}
