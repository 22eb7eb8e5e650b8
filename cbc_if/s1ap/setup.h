/* The eNB's side of S1 Setup, TS 36.413 8.7.3. It knows nothing of sockets or timers. */
#pragma once

#include "cbc_if/exchange.h"

/* Where S1 Setup stands between one eNB and one MME. */
struct s1_state {
    struct node *node; /* the eNB; borrowed */
    bool set_up;       /* the MME has accepted the eNB on this association */
    /* S1 Setup has just failed. The caller clears this, and tries again after the time to wait. */
    bool has_just_failed;
    unsigned time_to_wait_s;
    const char *failure_cause; /* static text; NULL unless the last S1 Setup failed */
};

/* Encodes the node's S1 SETUP REQUEST as the exchange's answer. */
void s1ap_setup_request(struct exchange *exchange, const struct node *node);
/* For S1 SETUP RESPONSE and S1 SETUP FAILURE. */
void s1ap_handle_setup_outcome(struct exchange *exchange, const struct decoded_pdu *in,
                               struct s1_state *state);
