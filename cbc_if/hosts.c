#include "cbc_if/hosts.h"

#include <stdio.h>

static size_t host_length(const char *peer)
{
    const char *colon = strrchr(peer, ':');
    return colon ? (size_t)(colon - peer) : strlen(peer);
}

bool is_same_host(const char *peer, const char *other)
{
    size_t length = host_length(peer);
    return length == host_length(other) && memcmp(peer, other, length) == 0;
}

struct host *hosts_find(const struct hosts *hosts, const char *peer)
{
    struct host *host = LIST_FIRST(hosts);
    while (host && !is_same_host(host->address, peer))
        host = LIST_NEXT(host, siblings);
    return host;
}

static struct receipt *take_first_receipt(struct host *host)
{
    struct receipt *first = STAILQ_FIRST(&host->receipts);
    STAILQ_REMOVE_HEAD(&host->receipts, queue);
    host->receipt_octets -= receipt_octets(first);
    return first;
}

static void host_free(struct host *host)
{
    while (!STAILQ_EMPTY(&host->receipts))
        receipt_free(take_first_receipt(host));
    LIST_REMOVE(host, siblings);
    free(host);
}

static void make_room(struct hosts *hosts)
{
    size_t count = 0;
    struct host *host, *longest_away = NULL;
    LIST_FOREACH (host, hosts, siblings) {
        count++;
        if (LIST_EMPTY(&host->stays) && (!longest_away || host->left_us < longest_away->left_us))
            longest_away = host;
    }
    if (count >= HOSTS_MAX && longest_away)
        host_free(longest_away);
}

static struct host *host_new(struct hosts *hosts, const char *peer)
{
    make_room(hosts);
    struct host *host = NEW(struct host);
    snprintf(host->address, sizeof host->address, "%s", peer);
    STAILQ_INIT(&host->receipts);
    host->away_count = 1; /* and it has none of the news */
    LIST_INSERT_HEAD(hosts, host, siblings);
    return host;
}

static uint64_t host_arrived_number(const struct host *host)
{
    uint64_t number = host->away_count ? host->away_debt.arrived_number : UINT64_MAX;
    const struct stay *stay;
    LIST_FOREACH (stay, &host->stays, siblings)
        number = MIN(number, stay->debt->arrived_number);
    return number;
}

void hosts_join(struct hosts *hosts, const char *peer, struct stay *stay, struct debt *debt,
                int64_t now_us)
{
    struct host *host = hosts_find(hosts, peer);
    host = host ? host : host_new(hosts, peer);
    *debt = host->away_count ? host->away_debt : (struct debt){0};
    /* A CBC that has crashed may be back before its old association is seen to be dead. */
    debt->arrived_number = host_arrived_number(host);
    host->away_count -= host->away_count > 0;
    *stay = (struct stay){.host = host, .debt = debt, .since_us = now_us};
    LIST_INSERT_HEAD(&host->stays, stay, siblings);
}

void host_leave(struct stay *stay, int64_t now_us)
{
    struct host *host = stay->host;
    LIST_REMOVE(stay, siblings);
    if (stay->since_us >= host->left_us && now_us >= stay->since_us + REJOIN_US)
        host->away_count = 0;
    uint64_t others_number = host->away_count ? host->away_debt.arrived_number : UINT64_MAX;
    host->away_debt = *stay->debt;
    host->away_debt.arrived_number = MIN(others_number, stay->debt->arrived_number);
    host->away_count++;
    host->left_us = now_us;
}

uint64_t hosts_arrived_number(const struct hosts *hosts)
{
    uint64_t number = LIST_EMPTY(hosts) ? 0 : UINT64_MAX;
    const struct host *host;
    LIST_FOREACH (host, hosts, siblings)
        number = MIN(number, host_arrived_number(host));
    return number;
}

void hosts_free(struct hosts *hosts)
{
    for (struct host *host = LIST_FIRST(hosts), *next; host; host = next) {
        next = LIST_NEXT(host, siblings);
        host_free(host);
    }
}

void host_keep_receipt(struct host *host, struct receipt *receipt)
{
    STAILQ_INSERT_TAIL(&host->receipts, receipt, queue);
    host->receipt_octets += receipt_octets(receipt);
    while (host->receipt_octets > RECEIPTS_OCTETS_MAX)
        receipt_free(take_first_receipt(host));
}

struct receipt *host_take_receipt(const struct stay *stay)
{
    const struct receipt *first = STAILQ_FIRST(&stay->host->receipts);
    return first && first->made_us <= stay->since_us ? take_first_receipt(stay->host) : NULL;
}
