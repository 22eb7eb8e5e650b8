#include "lib/net/udp/flow.h"

#include <usrsctp.h>

#include "lib/loop.h"
#include "lib/net/link_backend.h"

#define FLOWS_PER_ADDRESS                                                                          \
    32767 /* an alias has a port from 1 to this; those above are for sockets */
#define DETACHED_MAX 16384
#define DETACHED_US (5 * SECOND_US) /* lets a handshake or a shutdown finish */

/* Both tables have `capacity` places, of which at most half are in use. */
static struct {
    struct flow **by_number, **chains;
    uint32_t count, capacity, last_number;
    TAILQ_HEAD(, flow) detached; /* the longest idle first */
    size_t detached_count;
} flows = {.detached = TAILQ_HEAD_INITIALIZER(flows.detached)};

static void *alias_address(uint32_t number)
{
    return (void *)(uintptr_t)(1 + number / FLOWS_PER_ADDRESS); // NOLINT(performance-no-int-to-ptr)
}

struct alias flow_alias(const struct flow *flow)
{
    return (struct alias){alias_address(flow->number),
                          (uint16_t)(1 + flow->number % FLOWS_PER_ADDRESS)};
}

struct flow *flow_of(struct alias alias)
{
    size_t number = ((uintptr_t)alias.address - 1) * FLOWS_PER_ADDRESS + alias.port - 1;
    bool is_alias = alias.port >= 1 && alias.port <= FLOWS_PER_ADDRESS && number < flows.capacity;
    return is_alias ? flows.by_number[number] : NULL;
}

/* libusrsctp hashes an accepted association by the low ten bits of its two ports, ORed. Those bits
 * are zero in a listening port, so that the aliases' ports spread over the whole table. */
uint16_t flow_listening_port(unsigned index)
{
    return (uint16_t)(FLOWS_PER_ADDRESS + 1 + (index << 10));
}

uint16_t flow_shared_port(unsigned index)
{
    return (uint16_t)(FLOWS_PER_ADDRESS + 2 + index);
}

static struct flow **chain_of(const struct flow_key *key)
{
    const union address *remote = &key->path.remote;
    const uint16_t ports[] = {key->local_port, key->remote_port};
    uint64_t hash = hash_octets(HASH_START + (uint64_t)key->tunnel->fd, ports, sizeof ports);
    if (key->tunnel->listens)
        hash = hash_octets(hash, remote, address_size(remote));
    return &flows.chains[(uint32_t)(hash ^ hash >> 32) % flows.capacity];
}

static bool is_same_key(const struct flow_key *a, const struct flow_key *b)
{
    return a->tunnel == b->tunnel && a->local_port == b->local_port &&
           a->remote_port == b->remote_port && IN6_ARE_ADDR_EQUAL(&a->path.local, &b->path.local) &&
           memcmp(&a->path.remote.any, &b->path.remote.any, address_size(&a->path.remote)) == 0;
}

struct flow *flow_find(const struct flow_key *key)
{
    struct flow *flow = flows.capacity ? *chain_of(key) : NULL;
    while (flow && !is_same_key(&flow->key, key))
        flow = flow->next;
    return flow;
}

static void add_to_tables(struct flow *flow)
{
    struct flow **chain = chain_of(&flow->key);
    flow->next = *chain;
    *chain = flows.by_number[flow->number] = flow;
}

/* Gives libusrsctp one more address for aliases, and enlarges the tables to match. */
static void add_address(void)
{
    struct flow **old = flows.by_number;
    uint32_t old_capacity = flows.capacity;
    usrsctp_register_address(alias_address(old_capacity));
    flows.capacity += FLOWS_PER_ADDRESS;
    free(flows.chains);
    flows.chains = new_zeroed(flows.capacity, sizeof(struct flow *));
    flows.by_number = new_zeroed(flows.capacity, sizeof(struct flow *));
    for (uint32_t i = 0; i < old_capacity; i++)
        if (old[i])
            add_to_tables(old[i]);
    free(old);
}

static void add_detached(struct flow *flow)
{
    flow->idle_since_us = monotonic_us();
    TAILQ_INSERT_TAIL(&flows.detached, flow, detached);
    flows.detached_count++;
}

static void remove_detached(struct flow *flow)
{
    TAILQ_REMOVE(&flows.detached, flow, detached);
    flows.detached_count--;
}

struct flow *flow_new(const struct flow_key *key)
{
    if (flows.count >= flows.capacity / 2)
        add_address();
    /* Numbers are given out in rotation, because libusrsctp may still be closing the association of
     * a flow that has just been forgotten. */
    do
        flows.last_number = (flows.last_number + 1) % flows.capacity;
    while (flows.by_number[flows.last_number]);
    struct flow *flow = NEW(struct flow);
    *flow = (struct flow){.key = *key, .number = flows.last_number};
    add_to_tables(flow);
    flows.count++;
    LIST_INSERT_HEAD(&key->tunnel->flows, flow, siblings);
    key->tunnel->references++;
    add_detached(flow);
    return flow;
}

void flow_attach(struct flow *flow, struct link *link, void *association)
{
    remove_detached(flow);
    flow->link = link;
    flow->association = association;
}

void flow_detach(struct flow *flow)
{
    if (!flow->link)
        remove_detached(flow);
    flow->link = NULL;
    flow->association = NULL;
    add_detached(flow);
}

void flow_forget(struct flow *flow)
{
    struct flow **place = chain_of(&flow->key);
    while (*place != flow)
        place = &(*place)->next;
    *place = flow->next;
    flows.by_number[flow->number] = NULL;
    flows.count--;
    remove_detached(flow);
    LIST_REMOVE(flow, siblings);
    tunnel_unref(flow->key.tunnel);
    free(flow);
}

void flows_expire(int64_t now_us)
{
    for (struct flow *flow = TAILQ_FIRST(&flows.detached), *next; flow; flow = next) {
        if (flows.detached_count <= DETACHED_MAX && now_us < flow->idle_since_us + DETACHED_US)
            return;
        next = TAILQ_NEXT(flow, detached);
        flow_forget(flow);
    }
}

void flows_finish(void)
{
    for (uint32_t number = 0; number < flows.capacity; number += FLOWS_PER_ADDRESS)
        usrsctp_deregister_address(alias_address(number));
    free(flows.by_number);
    free(flows.chains);
    flows.by_number = flows.chains = NULL;
    flows.capacity = 0;
}
