/* A request's body. It is kept only if the route takes one, and measured before it is parsed. */
#pragma once

#include "daemon/api/call.h"

struct body {
    char *data;            /* owned; NULL if it is not kept */
    size_t size, capacity; /* in octets. The size also counts what is not kept */
    bool is_reserved;      /* it has its memory from BUDGET_BODIES */
    int64_t started_us;    /* when the upload began */
};

/* Call it after the guard, and before any of the body is read. Fails the call if the body cannot
 * be taken. */
bool body_expect(struct body *body, struct call *call);
/* False if the client has taken too long or sent far too much, and is to be cut off. */
bool body_add(struct body *body, struct call *call, struct octets piece);
/* Sets the call's `body` if one was kept, or fails the call. */
bool body_parse(struct body *body, struct call *call);
