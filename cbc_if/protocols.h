/* The list of the protocols, and of which of them reports the cells of each radio. The code that
 * all protocols share learns how they differ only from here. */
#pragma once

#include "cbc_if/exchange.h"
#include "cbc_if/findings/syntax.h"
#include "cbc_if/indications/indication.h"

/* Each protocol's folder defines one, in its protocol.c. */
struct cbc_protocol {
    const struct ap_protocol *wire; /* its tables of messages and IEs */
    bool peers_are_mmes;            /* otherwise they are CBCs */

    /* ---- Requests ---- */

    uint8_t write_procedure; /* the procedure code of Write-Replace */
    /* Whether the procedure has to do with warnings. Only those are checked for findings. */
    bool (*is_warning_procedure)(uint8_t procedure);
    const struct syntax_rules *syntax;
    /* Adds the findings that a request's area IEs show without a look at the network. */
    void (*check_area_lists)(struct findings *findings, const struct ap_pdu *pdu);
    /* Adds the findings that only a write's IEs show, and not the message that it asks for. */
    void (*check_write)(struct findings *findings, const struct ap_pdu *pdu,
                        const struct message *message);

    /* ---- Injected faults ---- */

    struct procedure_codes procedures[FAULT_PROCEDURES];
    enum rat rat;                 /* of the cells that its requests reach */
    unsigned area_kinds;          /* a bit for each enum area_kind by which they name those */
    uint32_t unspecified_cause;   /* for a refusal whose rule gives none */
    bool has_cause_for_each_area; /* otherwise a refused area is only left out of the results */

    /* ---- Restart and failure indications ---- */

    /* In one PDU: no more than INDICATION_CELLS_MAX, and no fewer than one cell has identities. */
    size_t indication_cells_max;
    /* A restart indication can say that the cells still have their warnings. If it cannot, it
     * always means that they are lost. */
    bool can_say_data_available;
    const char *reload_clause; /* what FINDING_NO_RELOAD cites; NULL for its usual clause */
    /* Encodes the indication as the exchange's outgoing PDU, and summarises it. `areas` has the
     * indication's areas as the items of a list. */
    void (*encode_indication)(struct exchange *exchange, const struct indication *indication,
                              struct ap_item *areas);
    /* Optional. Every peer has received the cell's last change, so it knows the cell's state. */
    void (*note_arrival)(struct cell *cell, int64_t now_us);
};

/* Not for INTERFACE_REST. */
const struct cbc_protocol *protocol_of(enum interface interface);

/* The interface on which CBCs hear of the cell's restarts and failures. */
enum interface interface_to_cbcs(const struct cell *cell);
/* Whether this radio's nodes have links of their own to MMEs, and report their cells there too. */
bool reports_to_mmes(enum rat rat);

/* Encodes the indication as the exchange's outgoing PDU, in the protocol of the exchange's
 * interface. */
void indication_encode(struct exchange *exchange, const struct indication *indication);
