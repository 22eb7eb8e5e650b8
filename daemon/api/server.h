/* The HTTP server, on libmicrohttpd. It takes each request through the router, the guard and its
 * handler to the response. */
#pragma once

#include "daemon/api/guard.h"

struct server {
    /* The owner sets these before the start, and frees the guard. */
    struct daemon *daemon;
    struct guard guard;

    struct MHD_Daemon *http;
    struct acceptor *acceptor;
    struct clients clients;
    struct throttle throttle;
    _Atomic int64_t refusal_logged_us; /* when a refusal was last logged; once a second at most */
};

/* On the loop. Takes over the listening socket, unless it fails. */
bool server_start(struct server *server, int fd, struct problem *problem);
/* On the loop. It also ends the waits of the requests that are under way. */
void server_stop_accepting(struct server *server);
/* After that, and not on the loop: waits until those requests have ended. */
void server_finish(struct server *server);
