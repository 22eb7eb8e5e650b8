/* The HTTP connections, and the memory that their bodies and replies hold. When either runs short,
 * a client that keeps the daemon waiting is dropped to make room. All of it is for any thread. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <sys/queue.h>

#include "lib/net/address.h"

#define CLIENTS_MAX 128

/* Bodies and replies have separate budgets of memory, so that readers cannot keep a warning out. */
enum budget { BUDGET_BODIES, BUDGET_REPLIES, BUDGETS };

/* One connection. */
struct client;

struct clients {
    pthread_mutex_t lock; /* guards what is not atomic, and every struct client */
    pthread_cond_t changed;
    LIST_HEAD(, client) list;
    size_t count;
    size_t reserved_octets[BUDGETS]; /* by all clients together */
    uint64_t arrivals;               /* clients that have ever been added */
    int64_t log_quiet_until_us;      /* until then, the dropping of a client is not logged again */
    atomic_size_t limit;             /* CLIENTS_MAX, or fewer if descriptors are scarce */
    atomic_bool closing;             /* nobody waits any more */
};

void clients_init(struct clients *clients);
/* Ends every wait. */
void clients_close(struct clients *clients);

/* Waits until there is room for one more client. False once closing. */
bool clients_make_room(struct clients *clients);
bool clients_are_full(struct clients *clients);
uint64_t clients_arrivals(struct clients *clients);
/* Waits briefly for client_add(), unless it has been called since clients_arrivals() gave this. */
void clients_await_arrival(struct clients *clients, uint64_t arrivals);

/* The descriptor must stay open until client_remove(). */
struct client *client_add(struct clients *clients, int fd, const union address *peer);
void client_remove(struct client *client);
/* The client has shown a valid token, or needs none. Until then it is a stranger, and strangers
 * are dropped first. */
void client_trust(struct client *client);
/* While the daemon works for a client, that client is not dropped. False if it already was. */
bool client_begin_work(struct client *client);
void client_end_work(struct client *client);
/* Waits a few seconds at most for room in the budget. False if there is still none. */
bool client_reserve(struct client *client, enum budget budget, size_t octets);
/* Gives back what the request has reserved. */
void client_end_request(struct client *client);
