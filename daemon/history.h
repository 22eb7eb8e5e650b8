/* The latest requests from every interface, with their answers, as they were on the wire. */
#pragma once

#include <stdatomic.h>

#include "cbc_if/exchange.h"

/* Beyond either limit, the oldest entries are dropped. */
#define HISTORY_ENTRIES_MAX 4096
#define HISTORY_MAX_OCTETS ((size_t)16 << 20)

/* Never changes once it is in the history, so any thread that holds a reference may read it. */
struct history_entry {
    atomic_uint references;
    uint64_t number;          /* counts from 1; it is 0 until the entry is added */
    struct exchange exchange; /* its request and answers point into `packed_pdus` */
    /* The request and then each answer, each after its size in four octets, big-endian. Owned. */
    struct octets packed_pdus;
};

/* It belongs to the loop's thread. */
struct history {
    struct history_entry *ring[HISTORY_ENTRIES_MAX]; /* referenced; indexed by number */
    uint64_t first_number;                           /* of the oldest entry */
    uint64_t next_number;                            /* one more than that of the newest */
    size_t pdu_octets;                               /* in all entries together */
};

/* Copies the exchange. The caller holds the one reference. */
struct history_entry *history_entry_new(const struct exchange *exchange);
/* The same for a stored entry, whose PDUs are not in `exchange`. NULL if they are broken. */
struct history_entry *history_entry_unpack(const struct exchange *exchange,
                                           struct octets packed_pdus);
struct history_entry *history_entry_ref(struct history_entry *entry);
void history_entry_unref(struct history_entry *entry);

/* Takes over the reference, and numbers the entry unless it has a number. */
void history_add(struct history *history, struct history_entry *entry);
/* That of the newest entry, or 0 if there is none. */
uint64_t history_last_number(const struct history *history);
/* NULL if the entry is no longer, or not yet, there. */
struct history_entry *history_get(const struct history *history, uint64_t number);
/* Replaces the entry with a copy that has these findings too. Returns the copy, or NULL if the
 * entry is gone. */
struct history_entry *history_amend(struct history *history, uint64_t number,
                                    const struct findings *findings);
/* The same, with only the first so many answers, and with `remark` after its summary. */
struct history_entry *history_cut_answers(struct history *history, uint64_t number, size_t count,
                                          const char *remark);
void history_free(struct history *history);
