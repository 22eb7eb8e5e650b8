/* An exchange is one request and pwsd's answers to it, or one PDU that pwsd sends unasked. Each
 * becomes an entry in the history. */
#pragma once

#include "cbc_if/faults/rule.h"
#include "proto/core/ap_buffer.h"
#include "sched/request/request.h"

#define SUMMARY_SIZE 200

/* For cbc_if/faults/inject.h, while the exchange is under way. */
struct injection {
    struct fault_rules *rules; /* borrowed; NULL where there can be none */
    struct fault_rule *rule;   /* borrowed: the one that is to touch it, or NULL */
    enum fault_procedure procedure;
    bool asks_for_indication;
    size_t first_touched; /* the answers before this one are left alone */
    int64_t due_us;       /* until when the others are held back, or 0 */
};

struct exchange {
    enum interface interface;
    char peer[PEER_SIZE];    /* the name of the other side, which starts with its address */
    int64_t arrival_us;      /* when the exchange began, on the monotonic clock */
    int64_t arrival_unix_us; /* the same moment on the wall clock */
    struct octets request;   /* borrowed; empty for what pwsd sends unasked */
    struct octets *answers;  /* owned, with their data; in the order in which they are sent */
    size_t answer_count, answer_capacity;

    /* It is a step in getting a link up, or something that a link had lost. The link's own lines in
     * the log speak for it. */
    bool is_routine;
    /* It is an attempt at set-up, or a refusal of one, just like the last on its link. Thousands of
     * those would push the requests out of the history, so it gets no entry. */
    bool is_retry;

    uint32_t fault_id;              /* the injected fault that touched it, or 0 */
    enum fault_action fault_action; /* what that fault did */
    struct injection injection;

    bool trouble;                /* something was refused or not understood */
    bool has_message;            /* the next two are set */
    uint16_t message_id, serial; /* the Message Identifier and the Serial Number */
    uint64_t warning_id;         /* the warning that it concerns, or 0 */
    struct findings findings;    /* owned */
    char summary[SUMMARY_SIZE];  /* one line for the log and the history */
};

static inline bool exchange_has_fault(const struct exchange *exchange, enum fault_action action)
{
    return exchange->fault_id && exchange->fault_action == action;
}

/* Encodes the PDU as the next answer, with any diagnostics that a fault rule orders. Returns false,
 * and adds none, if it lacks a mandatory IE. */
bool exchange_answer(struct exchange *exchange, struct ap_pdu *pdu);
/* Adds an answer that is encoded already, and takes over its data. */
void exchange_add_answer(struct exchange *exchange, struct octets encoded);
/* Frees all but the first so many answers. */
void exchange_keep_answers(struct exchange *exchange, size_t count);
/* Appends to the summary. */
void exchange_summarise(struct exchange *exchange, const char *format, ...) PRINTF(2);
/* Notes the findings, the warning and the cells' results of a request that has been carried out. */
void exchange_note_outcome(struct exchange *exchange, const struct request *request);
void exchange_free(struct exchange *exchange);
