/* Sends a change list to one peer as indications, and decides which have arrived. It has no socket
 * and no clock; all times are those of the caller's monotonic clock.
 *
 * No indication has an answer, and the peer's program may never read what its transport has
 * acknowledged. But a program that closes a link with data unread resets or aborts it. So an
 * indication has arrived once it is acknowledged, and the link has then ended in good order or
 * lasted for ARRIVAL_US. Until then it is in flight. */
#pragma once

#include "cbc_if/indications/change_list.h"
#include "cbc_if/indications/reloads.h"
#include "cbc_if/indications/warning_indication.h"

#define ARRIVAL_US (3 * SECOND_US)
/* The bounds of the pause before lost indications are sent again. It doubles with each loss. */
#define RETRY_MIN_US (100 * MS_US)
#define RETRY_MAX_US (10 * SECOND_US)
/* This many indication sets go out without an acknowledgement. After that, as many again go out
 * after each pause of WINDOW_US. */
#define WINDOW_SETS 1024
#define WINDOW_US SECOND_US

/* How far a peer has come in the change list. It carries over from one link to the next. */
struct peer_progress {
    uint64_t arrived_number; /* the changes up to here have arrived */
    uint64_t lost_number;    /* those up to here were sent on a link that ended, so are repeats */
    int64_t retry_us;        /* no change is sent before this time */
    int64_t back_off_us;     /* the last pause; 0 once anything has arrived */
};

/* What the sender needs of the link. */
struct sender_link {
    void *user; /* the first argument of each function below */
    /* Starts an exchange in which the peer has asked nothing. */
    struct exchange (*begin)(void *user);
    /* Sends the exchange's answer at once, and takes over what the exchange owns. Leaves in it
     * the mark of any injected fault. Returns the number of its entry in the history. */
    uint64_t (*send)(void *user, struct exchange *exchange);
    /* Whether the peer's transport has acknowledged all that was sent. */
    bool (*is_acknowledged)(void *user);
    /* Takes over one from sender_track() that may not have arrived. */
    void (*warning_indication_lost)(void *user, struct warning_indication *indication);
};

struct indication_sender {
    /* The owner sets these five before sender_start(). */
    struct sender_link link;
    const struct change_list *changes; /* borrowed */
    struct expected_reloads *reloads;  /* borrowed; gets the reloads that restarts ask for */
    struct peer_progress progress;
    /* Borrowed, as a reload may change it: the most cells in one indication. NULL for no limit but
     * the protocol's. */
    const uint32_t *cells_max;

    uint64_t sendable_number; /* the owner raises it: the changes up to here may be sent */
    uint64_t sent_number;     /* the changes up to here have been sent */

    /* What is in flight, oldest first. Both are owned. */
    STAILQ_HEAD(, in_flight) acknowledged, unacknowledged;
    size_t unacknowledged_count;
    int64_t unacknowledged_since_us;  /* when the oldest of those was sent */
    size_t warning_indication_octets; /* of all in flight */
    size_t window_count;              /* the sets sent since the last acknowledgement or pause */
    int64_t last_sent_us;             /* when anything was last sent */
    int64_t last_set_us;              /* when an indication set was last sent */
};

/* The link is up. */
void sender_start(struct indication_sender *sender);
/* Does the work of one turn of the loop. Returns when to call again, or NEVER if there is nothing
 * to do until `sendable_number` rises. */
int64_t sender_run(struct indication_sender *sender, int64_t now_us);
/* Takes over one that the caller has just sent, and keeps it until it has arrived. */
void sender_track(struct indication_sender *sender, struct warning_indication *indication,
                  int64_t now_us);
/* Looks whether all that was sent is acknowledged by now. sender_run() does so too. */
void sender_check_acknowledged(struct indication_sender *sender, int64_t now_us);
/* The link has ended. What has not arrived is to be sent on the next, after a pause. */
void sender_stop(struct indication_sender *sender, bool ended_in_order, int64_t now_us);

/* Whether any change has yet to arrive, be it sent or not. The link need not be up. */
bool sender_owes_changes(const struct indication_sender *sender);
/* Whether every change has been sent, and all that was sent has arrived. */
bool sender_is_done(const struct indication_sender *sender);
/* Whether the peer has left too much unacknowledged, or anything for longer than `patience_us`. */
bool sender_is_stuck(const struct indication_sender *sender, int64_t patience_us, int64_t now_us);
