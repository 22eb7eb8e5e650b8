#include "cbc_if/receipts.h"

#include "proto/core/sbcap.h"

/* An initiating message starts with a zero octet and its procedure code. */
static bool is_of(struct octets pdu, uint8_t procedure)
{
    return pdu.size > 1 && pdu.data[0] == 0 && pdu.data[1] == procedure;
}

struct receipt *receipt_new(const struct exchange *x, size_t answer)
{
    struct octets pdu = x->answers[answer];
    if (x->interface != INTERFACE_SBCAP ||
        !(is_of(pdu, SBCAP_WRITE_REPLACE_INDICATION) || is_of(pdu, SBCAP_STOP_INDICATION)))
        return NULL;
    struct receipt *receipt = NEW(struct receipt);
    *receipt = (struct receipt){.pdu = octets_copy(pdu),
                                .warning_id = x->warning_id,
                                .made_us = x->arrival_us,
                                .message_id = x->message_id,
                                .serial = x->serial};
    return receipt;
}

void receipt_free(struct receipt *receipt)
{
    if (receipt)
        free((void *)receipt->pdu.data);
    free(receipt);
}

size_t receipt_octets(const struct receipt *receipt)
{
    return sizeof *receipt + receipt->pdu.size;
}

struct correction {
    const struct receipt *receipt;
    const struct network *network;
    struct warning *warning; /* NULL if it is no longer listed */
    uint64_t changed_after;
};

static bool is_in_doubt(const struct correction *c, const struct cell *cell)
{
    return !c->changed_after || cell->toward_cbcs.change > c->changed_after;
}

static bool is_broadcasting(const struct correction *c, const struct cell *cell)
{
    return cell->on_air && cell_find(cell, c->receipt->message_id, c->receipt->serial, false);
}

/* A cell that has sent all that was asked of it did have the warning scheduled. */
static bool is_scheduled(const struct correction *c, const struct cell *cell)
{
    const struct cell_record *t = c->warning ? warning_record(c->warning, cell) : NULL;
    return is_broadcasting(c, cell) || (t && t->state == RECORD_COMPLETED);
}

/* The Broadcast Scheduled Area List says that its cells have the warning. The Cancelled and the
 * Empty Area List say that theirs have not. */
static bool is_true(const struct correction *c, enum ap_field list, area_t area)
{
    size_t count;
    const struct index_row *rows = network_area(c->network, area, &count);
    for (size_t i = 0; i < count; i++) {
        const struct cell *cell = rows[i].cell;
        if (is_in_doubt(c, cell) &&
            (list == AP_COMPLETED ? !is_scheduled(c, cell) : is_broadcasting(c, cell)))
            return false;
    }
    return count > 0 || list != AP_COMPLETED;
}

enum receipt_truth receipt_correct(struct receipt *receipt, const struct network *network,
                                   uint64_t changed_after)
{
    static const enum ap_field lists[] = {AP_COMPLETED, AP_CANCELLED, AP_EMPTY_ENBS};
    const struct correction c = {receipt, network, warning_find(network, receipt->warning_id),
                                 changed_after};
    struct decoded *in = ap_decode_new(&sbcap, receipt->pdu);
    struct ap_pdu out;
    answer_start(&out, in, AP_INITIATING);
    size_t listed = 0, left = 0;
    for (size_t i = 0; i < COUNT(lists); i++) {
        const struct ap_value *list = &in->pdu.value[lists[i]];
        size_t kept = 0;
        for (size_t j = 0; j < list->count; j++)
            if (is_true(&c, lists[i], list->items[j].area))
                list->items[kept++] = list->items[j];
        ap_set_list(&out, lists[i], list->items, kept);
        listed += list->count;
        left += kept;
    }
    if (left < listed) {
        struct octets corrected = ap_encode_new(&out);
        free((void *)receipt->pdu.data);
        receipt->pdu = corrected;
    }
    free(in);
    return left == listed ? RECEIPT_TRUE : left ? RECEIPT_CORRECTED : RECEIPT_EMPTIED;
}

void receipt_describe(const struct receipt *receipt, struct exchange *x)
{
    x->has_message = true;
    x->message_id = receipt->message_id;
    x->serial = receipt->serial;
    x->warning_id = receipt->warning_id;
    x->answers = grow(x->answers, &x->answer_capacity, x->answer_count + 1, sizeof *x->answers);
    x->answers[x->answer_count++] = octets_copy(receipt->pdu);
    exchange_summarise(x, "%s", ap_message(&sbcap, AP_INITIATING, receipt->pdu.data[1])->name);
}
