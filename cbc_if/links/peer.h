/* A peer is a CBC or an MME at the other end of one link. Whatever the protocol, it is sent its
 * answers and its indications in order, and only once the store has committed what came before
 * them. */
#pragma once

#include "cbc_if/indications/sender.h"
#include "cbc_if/links/context.h"
#include "cbc_if/links/outbox.h"
#include "lib/net/watch.h"

/* The most that may wait to be sent to a CBC. */
#define CBC_QUEUE_OCTETS ((size_t)16 << 20)

extern const char *const peer_state_names[PEER_STATES];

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
    char name[PEER_SIZE];       /* see lib/peer_name.h */
    TAILQ_ENTRY(peer) siblings; /* for a CBC, in one of the context's lists */
    /* These two are the owner's, and are NULL unless it is pwsd that connects. */
    struct dialer *dialer;
    struct watch *watch; /* may be shared with other peers at the same address */

    enum peer_state state;
    /* Both are static text, or NULL. */
    const char *failure; /* why its last link or attempt failed; none once it is up */
    const char *refusal; /* the cause with which it refuses to set the node up */

    struct link *link;       /* borrowed; NULL while it is down */
    struct outbox outbox;    /* that link's */
    int64_t since_unix_us;   /* when the link last came up */
    uint64_t received, sent; /* PDUs, over all its links */
    /* Its last indication that needed more than one packet; 0 octets if none. */
    size_t long_indication_octets;
    int64_t long_indication_us;

    const struct peer_indicating *indicating; /* NULL unless it is being sent indications */
    /* Its `progress` outlasts the link. The owner sets its `changes` when it makes the peer, unless
     * the peer is never sent any. */
    struct indication_sender sender;
    struct timer sender_timer;
    bool is_sender_woken;     /* the timer is set for the next turn of the loop */
    bool changes_await_store; /* some changes will become sendable when the store has committed */
};

void peer_set_state(struct peer *peer, enum peer_state state);
/* For the link's `up` and `down`. In between, the link's user is the peer. */
void peer_up(struct peer *peer, struct link *link, enum peer_state state);
void peer_down(struct peer *peer, enum peer_state state);

void peer_set_refusal(struct peer *peer, const char *cause);
/* For a peer that pwsd dials, and that is not up: an attempt has failed, a link has ended, or the
 * peer has refused the set-up. `node` may be NULL, and `why` is static text. */
void peer_note_failure(struct peer *peer, const char *node, const char *why);
/* What is wrong with the peer's link, or NULL. It may write that into `text`. */
const char *peer_error(const struct peer *peer, char text[HEALTH_CAUSE_SIZE]);

/* ---- Exchanges ---- */

/* Starts an exchange now. `request` is empty for what pwsd sends unasked. */
struct exchange peer_begin_exchange(struct peer *peer, struct octets request);
/* Adds the exchange to the history, and sends its answers once what it changed is stored. Takes
 * over what the exchange owns, and leaves in it what any fault has done. */
void peer_finish_exchange(struct peer *peer, struct exchange *exchange);

/* ---- Indications ---- */

/* From now on the peer is sent the changes that it lacks, going by `sender.progress`. It borrows
 * `indicating`. */
void peer_start_indicating(struct peer *peer, const struct peer_indicating *indicating);
/* What has not arrived by now will be sent again after the next start. */
void peer_stop_indicating(struct peer *peer, bool ended_in_order);
/* There are more changes. They leave in a later turn of the loop, so this may be called while the
 * cell list is being replaced. */
void peer_wake_sender(struct peer *peer);
/* Takes over a warning indication that has just been sent, and keeps it until it has arrived. */
void peer_track(struct peer *peer, struct warning_indication *indication);
