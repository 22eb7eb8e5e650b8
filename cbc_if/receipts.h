/* WRITE-REPLACE WARNING INDICATION and STOP WARNING INDICATION (TS 29.168 4.3.3C, 4.3.3D), from
 * when a request asks for one until it has arrived. They are called receipts here, to keep them
 * apart from the indications about cells. */
#pragma once

#include <sys/queue.h>

#include "cbc_if/exchange.h"

#define RECEIPTS_OCTETS_MAX ((size_t)2 << 20) /* for each link, and for each host that is away */

struct receipt {
    STAILQ_ENTRY(receipt) queue;
    struct octets pdu;
    uint64_t warning_id;
    int64_t made_us;
    uint16_t message_id, serial;
};

/* A copy of the exchange's answer, or NULL if that is no receipt. */
struct receipt *receipt_new(const struct exchange *exchange, size_t answer);
void receipt_free(struct receipt *receipt);
/* What it counts for against RECEIPTS_OCTETS_MAX. */
size_t receipt_octets(const struct receipt *receipt);

enum receipt_truth { RECEIPT_TRUE, RECEIPT_CORRECTED, RECEIPT_EMPTIED };
/* Takes out the cells and eNBs of which it is no longer true. It looks only at cells that have
 * changed after this number in the news; with 0, at all. */
enum receipt_truth receipt_correct(struct receipt *receipt, const struct network *network,
                                   uint64_t changed_after);
/* Makes it the answer of an exchange of its own. */
void receipt_describe(const struct receipt *receipt, struct exchange *exchange);
