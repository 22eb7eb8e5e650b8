/* Message links over SCTP or TCP, on the event loop.
 *
 * Nothing here blocks, and no handler is called from inside link_send() or link_close(): a link
 * that fails goes down, and is freed, in a later turn of the loop. */
#pragma once

#include "lib/net/address.h"

enum transport { TRANSPORT_AUTO, TRANSPORT_KERNEL, TRANSPORT_UDP, TRANSPORT_TCP };
extern const char *const transport_names[4];

/* Settles `auto`. False if kernel SCTP is asked for and absent. */
bool transport_choose(enum transport *transport, struct problem *problem);
/* After every link and listener has been closed. */
void transport_finish(void);

struct link;

struct link_spec {
    const char *name; /* for the log */
    enum transport transport;
    struct endpoint endpoint;
    uint32_t ppid;
    size_t message_max, queue_max; /* octets; a peer that exceeds either is dropped */
    bool quiet;                    /* a node link: it has heartbeats of its own */

    /* Listeners only. */
    size_t links_max;
    const struct prefixes *allowed;

    void *owner;
    void (*up)(struct link *link);
    void (*message)(struct link *link, struct octets message, uint32_t ppid);
    void (*down)(struct link *link, const char *why);
    /* TCP only: as ap_frame(). What cannot be framed, or stays incomplete, is passed to
     * `message` as it is, to be answered as undecodable. */
    long (*frame)(struct octets buffered);
};

void *link_owner(const struct link *link);
/* One pointer for the handlers' own use. */
void **link_user(struct link *link);
const char *link_peer(const struct link *link);
/* In `message`: when it had arrived, which can be long before it is read. */
int64_t link_arrival_us(const struct link *link);

void link_send(struct link *link, struct octets message);
/* Sending to many peers is cheaper between these two. Nothing slow may be done there, as the last
 * few messages may wait until the end. */
void links_begin_burst(void);
void links_end_burst(void);
/* Whether the peer's transport has acknowledged all that was sent. Its program may not have read
 * it yet. In `down`, this is false unless the link ended in good order. */
bool link_is_acknowledged(struct link *link);
/* In `down`: whether the link ended in good order, and was neither reset nor aborted. */
bool link_ended_in_order(const struct link *link);
/* Aborts. */
void link_close(struct link *link, const char *why);
/* Stops reading, and closes in good order once nothing is queued or held. */
void link_finish(struct link *link);
/* Keeps the link's memory for an answer that is to come. Sending on a closed link does nothing,
 * and a link with many answers outstanding is not read. */
void link_hold(struct link *link);
void link_release(struct link *link);

/* Both copy the spec. Closing one closes its links, and calls `down` for them at once. */
struct listener *listener_open(const struct link_spec *spec, struct problem *problem);
void listener_close(struct listener *listener);
/* All that reached a listener's links in this span has been read, or will be in the loop's next
 * turn. Only within it does silence say anything about a peer. */
struct hearing {
    int64_t from_us, until_us;
    int64_t held_back_us; /* until then, what a peer lacks may not have been sent again */
};
struct hearing listener_hearing(struct listener *listener);
/* Keeps one link up, trying again with back-off. */
struct dialer *dialer_open(const struct link_spec *spec);
void dialer_close(struct dialer *dialer);
/* Why the last attempt or link ended, or NULL. */
const char *dialer_error(const struct dialer *dialer);
