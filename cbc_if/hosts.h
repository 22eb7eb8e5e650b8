/* What the CBCs that connect to pwsd are owed between their connections. SBc-AP gives a CBC no
 * name, so one is known by its IP address. Where several share one, each gets what any may lack. */
#pragma once

#include "cbc_if/telling.h"
#include "lib/net/address.h"

/* Those with a connection, and as many without. A host that is forgotten is told everything. */
#define HOSTS_MAX 128
/* A connection that has lasted this long stands for all that left the host before it came. */
#define REJOIN_US (60 * SECOND_US)

struct host {
    LIST_ENTRY(host) siblings;
    char address[ADDRESS_TEXT_SIZE];
    LIST_HEAD(, stay) stays;
    size_t away_count;     /* connections that have ended, and that no new one has replaced */
    struct debt away_debt; /* the most that any of them was owed */
    int64_t left_us;
    STAILQ_HEAD(, receipt) receipts;
    size_t receipt_octets;
};

/* One connection. */
struct stay {
    LIST_ENTRY(stay) siblings;
    struct host *host;
    struct debt *debt;
    int64_t since_us;
};

LIST_HEAD(hosts, host);

/* `peer` is an address with its port. Returns NULL for a host that is not known. */
struct host *hosts_find(const struct hosts *hosts, const char *peer);
/* Fills in `debt`, which is to last until host_leave(). */
void hosts_join(struct hosts *hosts, const char *peer, struct stay *stay, struct debt *debt,
                int64_t now_us);
void host_leave(struct stay *stay, int64_t now_us);
/* The number up to which every host has the news; 0 if there is no host. */
uint64_t hosts_arrived_number(const struct hosts *hosts);
void hosts_free(struct hosts *hosts);

/* Takes it over, for a later connection. The oldest give way at RECEIPTS_OCTETS_MAX. */
void host_keep_receipt(struct host *host, struct receipt *receipt);
/* The oldest, if the connection came after its request and so may be the same CBC's; or NULL. */
struct receipt *host_take_receipt(const struct stay *stay);

/* Whether two peers, each an address with its port, are on one host. */
bool is_same_host(const char *peer, const char *other);
