/* Who may ask. Whoever can change anything here can raise an alarm. */
#pragma once

#include "daemon/api/call.h"

/* It owns the four secrets. Each is NULL if it is not configured. */
struct guard {
    char *token, *read_token;        /* for every route, and for those that only read */
    char *tls_certificate, *tls_key; /* in PEM */
    const struct words
        *hosts; /* the configuration's: names that Host may have if no token is set */
};

/* Reads the secrets. Unless the server listens on `loopback` only, a token is required. After a
 * failure too, call guard_free(). */
bool guard_load(struct guard *guard, const struct config *config, bool loopback,
                struct problem *problem);
void guard_free(struct guard *guard);
/* Fails the call unless its headers allow it. */
bool guard_admits(const struct guard *guard, struct call *call);
