#include "daemon/api/clients.h"

#include "daemon/api/throttle.h"
#include "lib/log.h"
#include "lib/loop.h"
#include "lib/timed_wait.h"

/* How long a client may keep the daemon waiting before it can be dropped for another. */
#define STRANGER_GRACE_US (100 * MS_US)
#define TRUSTED_GRACE_US (2 * SECOND_US)
#define LOG_QUIET_US (10 * SECOND_US)
#define RECHECK_US (20 * MS_US)

static const size_t budget_octets[BUDGETS] = {
    [BUDGET_BODIES] = (size_t)16 << 20, [BUDGET_REPLIES] = (size_t)64 << 20};

struct client {
    struct clients *clients;
    LIST_ENTRY(client) siblings;
    int fd;
    uint64_t host_key; /* the same for all clients at one IP address */
    bool trusted;
    bool working;                /* the daemon is working for it */
    bool dropped;                /* its socket is shut down, but its thread has yet to remove it */
    int64_t waited_for_since_us; /* since when the daemon has been waiting for it */
    size_t reserved_octets[BUDGETS];
};

void clients_init(struct clients *clients)
{
    pthread_mutex_init(&clients->lock, NULL);
    pthread_cond_init(&clients->changed, NULL);
    clients->limit = CLIENTS_MAX;
}

static void wake_and_unlock(struct clients *clients)
{
    pthread_cond_broadcast(&clients->changed);
    pthread_mutex_unlock(&clients->lock);
}

void clients_close(struct clients *clients)
{
    pthread_mutex_lock(&clients->lock);
    clients->closing = true;
    wake_and_unlock(clients);
}

static bool can_drop(const struct client *c, int64_t now_us)
{
    int64_t grace_us = c->trusted ? TRUSTED_GRACE_US : STRANGER_GRACE_US;
    return !c->working && !c->dropped && now_us >= c->waited_for_since_us + grace_us;
}

/* Its own thread sees the end of the stream, and tidies up. */
static void drop(struct client *c)
{
    c->dropped = true;
    shutdown(c->fd, SHUT_RDWR);
    pthread_cond_broadcast(&c->clients->changed);
    if (monotonic_us() < c->clients->log_quiet_until_us)
        return;
    c->clients->log_quiet_until_us = monotonic_us() + LOG_QUIET_US;
    log_line(LOG_WARNING, "admin: dropping idle or slow HTTP clients, to make room for others");
}

static size_t count_from_host(const struct clients *clients, uint64_t host_key)
{
    size_t count = 0;
    const struct client *c;
    LIST_FOREACH (c, &clients->list, siblings)
        count += c->host_key == host_key;
    return count;
}

/* Of the host with the most connections, the one that has kept the daemon waiting longest. Every
 * client starts as a stranger, so strangers keep a quarter of the places; beyond that they can
 * only push each other out. */
static struct client *choose_to_free_place(const struct clients *clients)
{
    struct client *c, *chosen = NULL;
    size_t strangers = 0, staying = 0, most = 0;
    LIST_FOREACH (c, &clients->list, siblings) {
        strangers += !c->trusted && !c->working && !c->dropped;
        staying += !c->dropped;
    }
    if (staying < clients->limit)
        return NULL;
    bool only_strangers = strangers > clients->limit / 4;
    LIST_FOREACH (c, &clients->list, siblings) {
        if (c->working || c->dropped || (c->trusted && only_strangers))
            continue;
        size_t count = count_from_host(clients, c->host_key);
        if (!chosen || count > most ||
            (count == most && c->waited_for_since_us < chosen->waited_for_since_us)) {
            chosen = c;
            most = count;
        }
    }
    return chosen;
}

bool clients_make_room(struct clients *clients)
{
    pthread_mutex_lock(&clients->lock);
    while (clients->count >= clients->limit && !clients->closing) {
        struct client *chosen = choose_to_free_place(clients);
        if (chosen && can_drop(chosen, monotonic_us()))
            drop(chosen);
        wait_until(&clients->changed, &clients->lock, monotonic_us() + RECHECK_US);
    }
    pthread_mutex_unlock(&clients->lock);
    return !clients->closing;
}

bool clients_are_full(struct clients *clients)
{
    pthread_mutex_lock(&clients->lock);
    bool full = clients->count >= clients->limit;
    pthread_mutex_unlock(&clients->lock);
    return full;
}

uint64_t clients_arrivals(struct clients *clients)
{
    pthread_mutex_lock(&clients->lock);
    uint64_t arrivals = clients->arrivals;
    pthread_mutex_unlock(&clients->lock);
    return arrivals;
}

void clients_await_arrival(struct clients *clients, uint64_t arrivals)
{
    int64_t until_us = monotonic_us() + SECOND_US;
    pthread_mutex_lock(&clients->lock);
    while (clients->arrivals == arrivals && !clients->closing &&
           wait_until(&clients->changed, &clients->lock, until_us))
        continue;
    pthread_mutex_unlock(&clients->lock);
}

static uint64_t host_key_of(const union address *peer)
{
    return peer->any.sa_family == AF_INET6
               ? hash_octets(HASH_START, &peer->v6.sin6_addr, sizeof peer->v6.sin6_addr)
               : peer->v4.sin_addr.s_addr;
}

struct client *client_add(struct clients *clients, int fd, const union address *peer)
{
    struct client *c = NEW(struct client);
    *c = (struct client){clients, .fd = fd, .host_key = host_key_of(peer),
                         .waited_for_since_us = monotonic_us()};
    pthread_mutex_lock(&clients->lock);
    LIST_INSERT_HEAD(&clients->list, c, siblings);
    clients->count++;
    clients->arrivals++;
    wake_and_unlock(clients);
    return c;
}

void client_remove(struct client *c)
{
    pthread_mutex_lock(&c->clients->lock);
    LIST_REMOVE(c, siblings);
    c->clients->count--;
    wake_and_unlock(c->clients);
    free(c);
}

void client_trust(struct client *c)
{
    pthread_mutex_lock(&c->clients->lock);
    c->trusted = true;
    c->waited_for_since_us = monotonic_us();
    pthread_mutex_unlock(&c->clients->lock);
}

bool client_begin_work(struct client *c)
{
    pthread_mutex_lock(&c->clients->lock);
    bool working = c->working = !c->dropped;
    pthread_mutex_unlock(&c->clients->lock);
    return working;
}

void client_end_work(struct client *c)
{
    pthread_mutex_lock(&c->clients->lock);
    c->working = false;
    c->waited_for_since_us = monotonic_us();
    pthread_mutex_unlock(&c->clients->lock);
}

/* Of the clients that hold some of this budget, the one that has kept the daemon waiting longest.
 * NULL if those already dropped will free enough. */
static struct client *choose_to_free_memory(const struct clients *clients, enum budget budget,
                                            size_t octets)
{
    struct client *c, *chosen = NULL;
    int64_t now_us = monotonic_us();
    LIST_FOREACH (c, &clients->list, siblings) {
        octets += c->dropped ? 0 : c->reserved_octets[budget];
        if (c->reserved_octets[budget] && can_drop(c, now_us) &&
            (!chosen || c->waited_for_since_us < chosen->waited_for_since_us))
            chosen = c;
    }
    return octets > budget_octets[budget] ? chosen : NULL;
}

/* A reservation that is larger than the whole budget fits if it is the only one. */
static bool fits(const struct clients *clients, enum budget budget, size_t octets)
{
    size_t reserved = clients->reserved_octets[budget];
    return !reserved || reserved + octets <= budget_octets[budget];
}

bool client_reserve(struct client *c, enum budget budget, size_t octets)
{
    struct clients *clients = c->clients;
    int64_t until_us = monotonic_us() + BUSY_WAIT_US;
    pthread_mutex_lock(&clients->lock);
    while (!fits(clients, budget, octets) && !c->dropped && !clients->closing &&
           monotonic_us() < until_us) {
        struct client *chosen = choose_to_free_memory(clients, budget, octets);
        if (chosen)
            drop(chosen);
        wait_until(&clients->changed, &clients->lock, monotonic_us() + RECHECK_US);
    }
    bool reserved = fits(clients, budget, octets);
    if (reserved) {
        c->reserved_octets[budget] += octets;
        clients->reserved_octets[budget] += octets;
        c->waited_for_since_us = monotonic_us();
    }
    pthread_mutex_unlock(&clients->lock);
    return reserved;
}

void client_end_request(struct client *c)
{
    pthread_mutex_lock(&c->clients->lock);
    for (enum budget budget = 0; budget < BUDGETS; budget++) {
        c->clients->reserved_octets[budget] -= c->reserved_octets[budget];
        c->reserved_octets[budget] = 0;
    }
    c->working = false;
    wake_and_unlock(c->clients);
}
