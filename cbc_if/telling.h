/* Tells one peer the news over one link, and decides what has arrived. No socket and no clock.
 *
 * No indication has an answer, and what the peer's transport has acknowledged its program may never
 * read. But a program that closes with data unread resets or aborts the link. So an indication has
 * arrived once it is acknowledged, and the link has then ended in order or lasted ARRIVAL_US. */
#pragma once

#include "cbc_if/news.h"
#include "cbc_if/receipts.h"
#include "cbc_if/reloads.h"

#define ARRIVAL_US (3 * SECOND_US)
#define RETRY_MIN_US (100 * MS_US)
#define RETRY_MAX_US (10 * SECOND_US)
/* So many go out unacknowledged, and then as many in each WINDOW_US. */
#define WINDOW_FLIGHTS 1024
#define WINDOW_US SECOND_US

/* What outlasts the link. */
struct debt {
    uint64_t arrived_number;
    uint64_t lost_number; /* the news up to here has been sent before */
    int64_t retry_us, back_off_us;
};

struct telling_host {
    void *user;
    /* Starts an exchange in which the peer has asked nothing. */
    struct exchange (*begin)(void *user);
    /* Sends its answer at once, and frees it. Returns its number in the history. */
    uint64_t (*send)(void *user, struct exchange *exchange);
    bool (*is_acknowledged)(void *user);
    /* Takes over one that may not have arrived. */
    void (*receipt_lost)(void *user, struct receipt *receipt);
};

struct telling {
    struct telling_host host;
    const struct news *news;
    struct reloads *reloads;
    struct debt debt;
    uint64_t sent_number;
    uint64_t cleared_number; /* the caller's: the news up to here may be sent */

    STAILQ_HEAD(, flight) acknowledged, unacknowledged; /* oldest first */
    size_t unacknowledged_count, window_count, receipt_octets;
    int64_t sent_us, window_us; /* of the last flight, and of the last bulletin */
    int64_t unacknowledged_us;  /* since when */
};

/* The link is up. The caller has set the first four members. */
void telling_start(struct telling *telling);
/* Does a turn's work. Returns when to call again, or NEVER if only more news can bring more. */
int64_t telling_run(struct telling *telling, int64_t now_us);
/* Takes over a receipt that has just been sent. */
void telling_carry(struct telling *telling, struct receipt *receipt, int64_t now_us);
/* Looks whether all is acknowledged by now. telling_run() does so too. */
void telling_check(struct telling *telling, int64_t now_us);
/* The link has ended. What has not arrived is owed again, after a back-off. */
void telling_end(struct telling *telling, bool in_order, int64_t now_us);

/* Whether all the news has been sent, and all that was sent has arrived. */
bool telling_is_done(const struct telling *telling);
/* Whether the peer has left too much unacknowledged, or anything for longer than `patience_us`. */
bool telling_is_stuck(const struct telling *telling, int64_t patience_us, int64_t now_us);
