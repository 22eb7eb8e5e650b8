/* A CBC of one request, on SABP or SBc-AP, toward this daemon or any other RNC or MME. */
#pragma once

#include "lib/loop.h"
#include "lib/net/link.h"
#include "tools/pwsctl/coverage.h"
#include "tools/pwsctl/pwsctl.h"

struct cbc {
    const struct ap_protocol *protocol;
    bool kill;
    struct draft draft;
    uint32_t old_serial;
    struct link_spec spec;
    struct timer timer;

    /* After cbc_ask(). */
    struct octets request;
    json_t *answers; /* decoded; at least one */
    bool refused;    /* an answer says so, of the whole or a part */
    struct coverage coverage;
};

/* Reads the command line, and touches no network. */
void cbc_prepare(struct cbc *cbc, struct invocation *in, bool kill);
/* Ends the program if nothing answers. */
void cbc_ask(struct cbc *cbc, const struct invocation *in);
void cbc_free(struct cbc *cbc);
