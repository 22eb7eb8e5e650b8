/* A CBC that sends one request, on SABP or SBc-AP, to this daemon or to any other RNC or MME. */
#pragma once

#include "lib/json/draft.h"
#include "lib/loop.h"
#include "lib/net/link.h"
#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/cbc/coverage.h"

struct cbc {
    /* From the command line. */
    const struct ap_protocol *protocol;
    bool is_kill;        /* otherwise it writes the warning */
    struct draft draft;  /* the warning and its area */
    uint32_t old_serial; /* of the warning to kill or replace */
    struct link_spec spec;
    struct timer timer; /* ends the wait for the link, or for more answers */

    /* After cbc_send_request(). It owns all of them. */
    struct octets request; /* as it was sent */
    json_t *answers;       /* decoded; there is at least one */
    bool refused;          /* some answer refuses the request, in whole or in part */
    struct coverage coverage;
};

/* Reads the command line, and does not use the network. */
void cbc_prepare(struct cbc *cbc, struct arguments *args, bool is_kill);
/* Collects the answers too. Ends the program if none comes. */
void cbc_send_request(struct cbc *cbc, const struct arguments *args);
void cbc_free(struct cbc *cbc);
