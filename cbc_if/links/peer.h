/* A peer is a CBC or an MME at the other end of one link. Whatever the protocol, it is sent its
 * answers and its indications in order, and only once the store has committed what came before
 * them. */
#pragma once

#include "cbc_if/indications/sender.h"
#include "cbc_if/links/context.h"

/* The most that may wait to be sent to a CBC. */
#define CBC_QUEUE_OCTETS ((size_t)16 << 20)

struct peer;

/* How the owner of a peer has its indications sent, and what it hears back. */
struct peer_indicating {
    /* How long anything may stay unacknowledged before the link is closed. On SCTP it is NEVER:
     * SCTP finds a dead peer by itself, and the answers on such a link hide acknowledgements. */
    int64_t patience_us;
    /* The sender has had a turn, so more changes may have arrived. */
    void (*sender_ran)(struct peer *peer);
    /* Takes over one that may not have arrived. Needed only with peer_track(). */
    void (*warning_indication_lost)(struct peer *peer, struct warning_indication *indication);
};

struct peer {
    /* The owner sets these. */
    struct peer_context *context; /* borrowed */
    void *owner;                  /* for the functions of `indicating` */
    enum interface interface;
    char name[PEER_SIZE];  /* its address and port; for an MME, also the eNB's name */
    struct dialer *dialer; /* the owner's, if it is pwsd that connects; or NULL */
    bool ready; /* it may send requests: a CBC that has connected, an MME after S1 Setup */
    /* Static text, or NULL. For an MME, the cause with which it last refused the eNB. For the SABP
     * CBC, why the last link ended, if indications were lost with it. */
    const char *last_error;
    LIST_ENTRY(peer) siblings; /* among the CBCs that have connected to pwsd */

    struct link *link;       /* borrowed; NULL while it is down */
    int64_t since_unix_us;   /* when the link last came up */
    uint64_t received, sent; /* PDUs, over all its links */

    const struct peer_indicating *indicating; /* NULL unless it is being sent indications */
    struct indication_sender sender;          /* its `progress` outlasts the link */
    struct timer sender_timer;
    bool is_sender_woken;     /* the timer is set for the next turn of the loop */
    bool changes_await_store; /* some changes will become sendable when the store has committed */
};

LIST_HEAD(peer_list, peer);

/* For the link's `up` and `down`. In between, the link's user is the peer. */
void peer_up(struct peer *peer, struct link *link);
void peer_down(struct peer *peer);

/* ---- Exchanges ---- */

/* Starts an exchange now. `request` is empty for what pwsd sends unasked. */
struct exchange peer_begin_exchange(struct peer *peer, struct octets request);
/* Adds the exchange to the history, and sends its answers once what it changed is stored. Takes the
 * exchange over. */
void peer_finish_exchange(struct peer *peer, struct exchange *exchange);
/* The first step of that alone, for an owner that sends the answers itself: adds the exchange to
 * the history, and counts its answers as sent. Returns the number of its entry. */
uint64_t peer_add_to_history(struct peer *peer, const struct exchange *exchange);
/* Adds an exchange with one answer to the history, sends that at once, and frees the exchange.
 * Returns the number of its entry. */
uint64_t peer_send_now(struct peer *peer, struct exchange *exchange);

/* ---- Indications ---- */

/* From now on the peer is sent the changes that it lacks, going by `sender.progress`. Both
 * arguments are borrowed. */
void peer_start_indicating(struct peer *peer, const struct change_list *changes,
                           const struct peer_indicating *indicating);
/* What has not arrived by now will be sent again after the next start. */
void peer_stop_indicating(struct peer *peer, bool ended_in_order);
/* There are more changes. They leave in a later turn of the loop, so this may be called while the
 * cell list is being replaced. */
void peer_wake_sender(struct peer *peer);
/* Takes over a warning indication that has just been sent, and keeps it until it has arrived. */
void peer_track(struct peer *peer, struct warning_indication *indication);
