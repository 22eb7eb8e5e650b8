/* The HTTP connections, and the memory that their bodies and replies hold. When either runs short,
 * a client that keeps the daemon waiting is dropped to make room. All of it is for any thread. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <sys/queue.h>

#include "lib/net/address.h"

#define CLIENTS_MAX 128

/* Each has a budget of its own, so that readers cannot keep a warning out. */
enum holding { HOLDING_BODY, HOLDING_REPLY, HOLDINGS };

struct client;

struct clients {
    pthread_mutex_t lock;
    pthread_cond_t changed;
    LIST_HEAD(, client) list;
    size_t count, held_octets[HOLDINGS];
    uint64_t arrivals;
    int64_t quiet_until_us; /* for the log */
    atomic_size_t limit;    /* CLIENTS_MAX, or fewer if descriptors are scarce */
    atomic_bool closing;
};

void clients_init(struct clients *clients);
/* Ends every wait. */
void clients_close(struct clients *clients);

/* Waits until there is room for one more. False once closing. */
bool clients_make_room(struct clients *clients);
bool clients_are_full(struct clients *clients);
uint64_t clients_arrivals(struct clients *clients);
/* Waits briefly for client_add() to take the arrivals beyond this number. */
void clients_await_arrival(struct clients *clients, uint64_t arrivals);

/* The descriptor must stay open until client_remove(). */
struct client *client_add(struct clients *clients, int fd, const union address *peer);
void client_remove(struct client *client);
/* It has shown a valid token, or needs none. Strangers are dropped before it. */
void client_trust(struct client *client);
/* While the daemon works for a client, that client is not dropped. False if it has been. */
bool client_begin_work(struct client *client);
void client_end_work(struct client *client);
/* Waits a few seconds at most. False if there is still no room. */
bool client_hold(struct client *client, enum holding holding, size_t octets);
/* Its request is over, and holds nothing. */
void client_end_request(struct client *client);
