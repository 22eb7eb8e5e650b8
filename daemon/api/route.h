/* One method on one path. daemon/api/routes.c lists them all. */
#pragma once

#include <stdbool.h>

struct call;

/* The token that a route needs, where tokens are configured. */
enum access {
    ACCESS_OPEN,  /* none */
    ACCESS_READ,  /* either */
    ACCESS_WRITE, /* not the read-only one. Unless it is a dry run, it goes into the history */
};

struct route {
    const char *method;
    const char *path;                  /* one segment may be a parameter, such as {id} */
    void (*handle)(struct call *call); /* runs on the connection's thread */
    enum access access;
    bool takes_body;
    const char *query_names; /* the query parameters it takes, each followed by a space; or NULL */
};
