/* One link: whole messages in, a bounded queue out. */
#include "lib/net/link_backend.h"

#include <errno.h>

#include "lib/net/udp_send.h"

#define READ_OCTETS 65536
#define READS_IN_A_TURN 16
#define HOLDS_MAX 64
#define PARTIAL_TIMEOUT_US (10 * SECOND_US)

struct queued {
    STAILQ_ENTRY(queued) queue;
    size_t size, sent;
    uint8_t data[];
};

static void run_ready(void *unused);
static TAILQ_HEAD(, link) ready = TAILQ_HEAD_INITIALIZER(ready);
static size_t ready_count;
static struct timer ready_timer = {.fire = run_ready};

void *link_owner(const struct link *link)
{
    return link->origin->spec.owner;
}

void **link_user(struct link *link)
{
    return &link->user;
}

const char *link_peer(const struct link *link)
{
    return link->peer;
}

int64_t link_arrival_us(const struct link *link)
{
    return link->arrival_us ? link->arrival_us : monotonic_us();
}

void link_wake(struct link *link)
{
    if (link->is_ready || !link->origin)
        return;
    link->is_ready = true;
    TAILQ_INSERT_TAIL(&ready, link, ready);
    ready_count++;
}

/* For wakes that do not come from a back end, which runs the links itself. */
static void wake_soon(struct link *link)
{
    link_wake(link);
    if (link->is_ready && !timer_pending(&ready_timer))
        timer_in(&ready_timer, 0);
}

static void unready(struct link *link)
{
    if (!link->is_ready)
        return;
    link->is_ready = false;
    TAILQ_REMOVE(&ready, link, ready);
    ready_count--;
}

void link_close(struct link *link, const char *why)
{
    if (link->state == LINK_CLOSING)
        return;
    link->state = LINK_CLOSING;
    link->why = why;
    wake_soon(link);
}

void link_finish(struct link *link)
{
    if (link->state == LINK_UP)
        link->state = LINK_FINISHING;
    wake_soon(link);
}

void link_hold(struct link *link)
{
    link->holds++;
}

void link_release(struct link *link)
{
    link->holds--;
    if (!link->origin && !link->holds)
        free(link);
    else if (link->state == LINK_FINISHING || link->holds == HOLDS_MAX - 1)
        wake_soon(link);
}

/* Returns the octets that the back end took. */
static size_t transmit(struct link *link, struct octets data)
{
    long sent = origin_backend(link->origin)->send(link, data);
    if (sent < 0 && sent != -EAGAIN)
        link_close(link, strerrordesc_np((int)-sent));
    return (size_t)MAX(sent, 0);
}

void link_send(struct link *link, struct octets message)
{
    if (link->state == LINK_CLOSING)
        return;
    size_t sent = link->queued_octets ? 0 : transmit(link, message), left = message.size - sent;
    if (left == 0 || link->state == LINK_CLOSING)
        return;
    if (link->queued_octets + left > link->origin->spec.queue_max) {
        link_close(link, "the peer does not read what is sent to it");
        return;
    }
    struct queued *queued = must(malloc(sizeof *queued + left));
    *queued = (struct queued){.size = left};
    memcpy(queued->data, message.data + sent, left);
    STAILQ_INSERT_TAIL(&link->queue, queued, queue);
    link->queued_octets += left;
}

bool link_is_acknowledged(struct link *link)
{
    if (!link->handle)
        return link->ended_acknowledged;
    return link->state != LINK_CLOSING && !link->queued_octets &&
           origin_backend(link->origin)->is_acknowledged(link);
}

bool link_ended_in_order(const struct link *link)
{
    return link->orderly;
}

static void drop_first_queued(struct link *link)
{
    struct queued *first = STAILQ_FIRST(&link->queue);
    STAILQ_REMOVE_HEAD(&link->queue, queue);
    link->queued_octets -= first->size;
    free(first);
}

static void flush(struct link *link)
{
    while (link->queued_octets && link->state != LINK_CLOSING) {
        struct queued *first = STAILQ_FIRST(&link->queue);
        size_t sent =
            transmit(link, (struct octets){first->data + first->sent, first->size - first->sent});
        if (sent == 0)
            return;
        if ((first->sent += sent) == first->size)
            drop_first_queued(link);
    }
}

static void consume_partial(struct link *link, size_t size)
{
    link->partial_size -= size;
    if (link->partial_size) {
        memmove(link->partial, link->partial + size, link->partial_size);
        return;
    }
    free(link->partial);
    link->partial = NULL;
    link->partial_capacity = 0;
}

static void deliver_partial(struct link *link, size_t size, uint32_t ppid)
{
    timer_stop(&link->partial_timer);
    link->origin->spec.message(link, (struct octets){link->partial, size}, ppid);
    consume_partial(link, size);
}

static void on_partial_timeout(void *user)
{
    struct link *link = user;
    if (link->state == LINK_UP && link->partial_size &&
        link->origin->spec.frame((struct octets){link->partial, link->partial_size}) == 0)
        deliver_partial(link, link->partial_size, 0);
}

/* TCP: passes on the next buffered message, if there is one. */
static bool deliver_framed(struct link *link)
{
    const struct link_spec *spec = &link->origin->spec;
    if (!spec->frame || !link->partial_size)
        return false;
    long size = spec->frame((struct octets){link->partial, link->partial_size});
    bool too_long = size == 0 && link->partial_size > spec->message_max;
    if (size == 0 && !link->ended && !too_long) {
        if (!timer_pending(&link->partial_timer))
            timer_in(&link->partial_timer, PARTIAL_TIMEOUT_US);
        return false;
    }
    deliver_partial(link, size > 0 ? (size_t)size : link->partial_size, 0);
    if (too_long)
        link_finish(link);
    return true;
}

/* Returns false when there is nothing more to read. */
static bool read_once(struct link *link)
{
    static uint8_t buffer[READ_OCTETS];
    const struct link_spec *spec = &link->origin->spec;
    if (link->ended) {
        link->why = "closed by the peer";
        link->state = LINK_FINISHING; /* a TCP client may still be waiting for its answers */
        return false;
    }
    struct received got = {0};
    int error = origin_backend(link->origin)->receive(link, buffer, sizeof buffer, &got);
    if (error) {
        if (error != -EAGAIN)
            link_close(link, strerrordesc_np(-error));
        return false;
    }
    link->ended = got.size == 0;
    if (link->ended)
        return true;
    if (!spec->frame && link->partial_size + got.size > spec->message_max) {
        link_close(link, "the peer sent a message over the size limit");
        return false;
    }
    if (got.complete && !link->partial_size) {
        spec->message(link, (struct octets){buffer, got.size}, got.ppid);
        return true;
    }
    link->partial = grow(link->partial, &link->partial_capacity, link->partial_size + got.size, 1);
    memcpy(link->partial + link->partial_size, buffer, got.size);
    link->partial_size += got.size;
    if (got.complete)
        deliver_partial(link, link->partial_size, got.ppid);
    return true;
}

static void read_some(struct link *link)
{
    for (unsigned turn = 0; link->state == LINK_UP; turn++) {
        /* Back-pressure: leave a peer's requests with the peer while its answers pile up. */
        if (link->holds >= HOLDS_MAX || link->queued_octets > link->origin->spec.queue_max / 2)
            return;
        if (turn == READS_IN_A_TURN) {
            wake_soon(link);
            return;
        }
        if (!deliver_framed(link) && !read_once(link))
            return;
    }
}

static void tear_down(struct link *link)
{
    struct origin *origin = link->origin;
    const char *why = link->why ? link->why : "closed";
    link->ended_acknowledged = link->orderly && link_is_acknowledged(link);
    link->state = LINK_CLOSING;
    link->holds++;
    if (link->handle)
        origin_backend(origin)->close(link, !link->orderly);
    if (link->was_up)
        origin->spec.down(link, why);
    unready(link);
    timer_stop(&link->partial_timer);
    free(link->partial);
    while (link->queued_octets)
        drop_first_queued(link);
    LIST_REMOVE(link, siblings);
    origin->link_count--;
    link->origin = NULL;
    if (origin->link_ended)
        origin->link_ended(origin, why, link->was_up);
    link_release(link);
}

void link_give_way(struct link *link)
{
    if (!link)
        return;
    link_close(link, "the peer has connected again");
    origin_backend(link->origin)->close(link, true);
}

void link_accepted(struct link *link)
{
    link->state = LINK_UP;
    link->was_up = true;
    link->origin->spec.up(link);
    link_wake(link);
}

static void serve(struct link *link)
{
    if (link->state == LINK_CONNECTING) {
        int error = origin_backend(link->origin)->connected(link);
        if (error == -EAGAIN)
            return;
        if (error)
            link_close(link, strerrordesc_np(-error));
        else
            link_accepted(link);
    }
    flush(link);
    read_some(link);
    link->orderly = link->state == LINK_FINISHING && !link->queued_octets && !link->holds;
    if (link->orderly || link->state == LINK_CLOSING)
        tear_down(link);
}

void links_run(void)
{
    /* Links that wake again meanwhile wait for the next turn of the loop. */
    for (size_t left = ready_count; left > 0 && ready_count > 0; left--) {
        struct link *link = TAILQ_FIRST(&ready);
        unready(link);
        serve(link);
    }
    if (ready_count && !timer_pending(&ready_timer))
        timer_in(&ready_timer, 0);
}

static void run_ready(void *unused)
{
    links_run();
}

struct link *link_new(struct origin *origin, const union address *peer)
{
    struct link *link = NEW(struct link);
    link->origin = origin;
    link->partial_timer = (struct timer){.fire = on_partial_timeout, .user = link};
    STAILQ_INIT(&link->queue);
    address_format(peer, link->peer);
    LIST_INSERT_HEAD(&origin->links, link, siblings);
    origin->link_count++;
    return link;
}

void origin_close(struct origin *origin)
{
    origin->link_ended = NULL;
    for (struct link *link = LIST_FIRST(&origin->links), *next; link; link = next) {
        next = LIST_NEXT(link, siblings);
        link->why = "closed here";
        tear_down(link);
    }
    if (origin->handle)
        origin_backend(origin)->undial(origin);
}

struct hearing listener_hearing(struct listener *listener)
{
    const struct link_backend *backend = origin_backend(&listener->origin);
    return backend->hearing ? backend->hearing(listener)
                            : (struct hearing){.until_us = monotonic_us()};
}

void links_begin_burst(void)
{
    udp_set_burst(true);
}

void links_end_burst(void)
{
    udp_set_burst(false);
}

void transport_finish(void)
{
    pools_finish();
    udp_finish();
    timer_stop(&ready_timer);
}
