/* The latest requests from every interface, with their answers, as they were on the wire. */
#pragma once

#include <stdatomic.h>

#include "cbc_if/exchange.h"

#define HISTORY_RECORDS 4096
#define HISTORY_OCTETS ((size_t)16 << 20)

/* Never changes once it is in the history, so any thread that holds a reference may read it. */
struct history_entry {
    atomic_uint references;
    uint64_t number;
    struct exchange exchange; /* its request and answers point into `packed` */
    struct octets packed;     /* each of them after its size in four octets, highest first */
};

struct history {
    struct history_entry *ring[HISTORY_RECORDS];
    uint64_t first, next; /* numbers */
    size_t octets;
};

struct history_entry *record_new(const struct exchange *exchange);
/* For a stored one: takes everything but the PDUs from `exchange`. NULL if `packed` is broken. */
struct history_entry *record_unpack(const struct exchange *exchange, struct octets packed);
struct history_entry *record_ref(struct history_entry *entry);
void record_unref(struct history_entry *entry);

/* Takes the reference, and numbers the record unless it has a number. */
void history_add(struct history *history, struct history_entry *entry);
/* NULL if it is no longer, or not yet, there. */
struct history_entry *history_get(const struct history *history, uint64_t number);
/* Puts a copy with these further findings in the record's place, and returns that, or NULL. */
struct history_entry *history_amend(struct history *history, uint64_t number,
                                    const struct findings *findings);
void history_free(struct history *history);
