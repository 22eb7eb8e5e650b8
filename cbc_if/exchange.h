/* One PDU from a CBC or MME and our answers to it. The procedures know nothing of sockets. */
#pragma once

#include "proto/core/ap_buffer.h"
#include "sched/request.h"

#define SUMMARY_SIZE 200

struct exchange {
    enum interface interface;
    char peer[PEER_SIZE];
    int64_t arrival_us, arrival_unix_us;
    struct octets request; /* borrowed; empty for what we send unasked */
    struct octets *answers;
    size_t answer_count, answer_capacity;

    bool trouble; /* anything was refused or not understood */
    bool has_message;
    uint16_t message_id, serial;
    uint64_t warning_id;
    struct findings findings;
    char summary[SUMMARY_SIZE];
};

/* What the procedures need from the daemon. */
struct core {
    struct network *network;
    void *user;
    void (*submit)(void *user, struct request *request);
    /* Calls `done` on the loop, in order, once every change so far is on disk or cannot be. */
    void (*when_stored)(void *user, void (*done)(void *argument), void *argument);
    /* Adds it to the history, and returns its number there. */
    uint64_t (*record)(void *user, const struct exchange *exchange);
    /* Adds to a history entry what has come to light since. */
    void (*amend)(void *user, uint64_t number, const struct findings *findings);
    size_t indication_cells;
};

void sabp_handle(const struct core *core, struct exchange *exchange);
void sbcap_handle(const struct core *core, struct exchange *exchange);

/* One eNB's association with one MME. */
struct s1_state {
    struct node *node;
    bool set_up;
    bool refused; /* an S1 SETUP FAILURE has just come */
    unsigned wait_s;
    const char *cause; /* of the last S1 SETUP FAILURE, until a setup succeeds */
};
void s1ap_handle(const struct core *core, struct exchange *exchange, struct s1_state *state);
void s1ap_setup_request(struct exchange *exchange, const struct node *node);

/* Encodes the PDU as the next answer. False if it lacks a mandatory IE. */
bool exchange_answer(struct exchange *exchange, struct ap_pdu *pdu);
void exchange_summarise(struct exchange *exchange, const char *format, ...) PRINTF(2);
void exchange_note_outcome(struct exchange *exchange, const struct request *request);
void exchange_free(struct exchange *exchange);

/* ---- For the procedures ---- */

/* Decodes the request. Returns NULL, having answered as clause 10 asks, if there is nothing to do
 * for its procedure. A PDU with rejected IEs is returned, for the procedure to refuse. */
struct decoded *exchange_open(struct exchange *exchange, const struct ap_protocol *protocol);
/* ERROR INDICATION about `in`. */
void exchange_error(struct exchange *exchange, const struct decoded *in, uint32_t cause);
/* For a message that we know but do not expect. */
void exchange_unexpected(struct exchange *exchange, const struct decoded *in, uint32_t cause);
/* Starts an answer with the request's identifier and serial, and any IEs to report. */
void answer_start(struct ap_pdu *out, const struct decoded *in, enum ap_kind kind);
void request_start(const struct core *core, const struct exchange *exchange,
                   const struct ap_pdu *pdu, enum operation operation, struct request *request);
/* In place of request_run(), for one that reaches no cell: its findings are still noted. */
void request_refuse(struct exchange *exchange, struct request *request);
/* Submits it and notes the outcome in the exchange. */
void request_run(const struct core *core, struct exchange *exchange, struct request *request);

/* Keeps the first of each. An area costs as much as it has cells, so without this a list that
 * repeats a large one would cost the product. */
void drop_repeated_areas(struct ap_value *list);
/* Adds the cells that the Warning Area List names in the nodes chosen by index. It has no repeats.
 */
void lte_add_cells(struct request *request, const struct ap_pdu *pdu, const bool *chosen);
/* The same for one node and any list. It does not look at the rest of the network. */
void lte_add_node_cells(struct request *request, const struct ap_pdu *pdu, struct node *node);
/* The cells that did as asked, grouped as the request's list was. The caller frees `items`. */
struct ap_value lte_results(const struct request *request);
