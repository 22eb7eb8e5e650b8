/* The command line, parsed. */
#pragma once

#include <jansson.h>

#include "base/base.h"

/* main() owns it. A text is NULL if it was not given. */
struct arguments {
    const char *operand; /* the word after the command, such as a warning's id or a cell's name */
    const char *second_operand; /* the word after that */
    json_t *body;               /* the options that are fields of a request body, as an object */
    json_t *query;              /* the options that are query parameters, likewise */
    json_t *given;              /* how often each option is there, by its name */

    /* How to reach the daemon. */
    const char *url, *token_file, *ca_file;

    /* For acting as a CBC. */
    const char *cbc_protocol; /* --via */
    const char *cbc_address;  /* --to: the RNC or MME */
    const char *transport, *old_serial;

    const char *output;  /* the file for a capture */
    const char *timeout; /* as it was typed */
    uint32_t timeout_s;  /* how long --wait waits for the phones */
    const char *within;  /* how long `expect` waits, as it was typed */
    bool last_number;    /* print only the number of the newest history entry */
    bool json;           /* print one JSON document */
    bool wait;           /* wait for the daemon and its cells to come up, and for the verdict */
    bool strict;         /* fail on a finding */
};
