/* A request's body: kept only where one is taken, and counted before it is built. */
#pragma once

#include "daemon/api/call.h"

struct body {
    char *data;            /* NULL if it is not kept */
    size_t size, capacity; /* the size counts what is not kept too */
    bool has_room;         /* in the budget for large bodies */
    int64_t started_us;
};

/* Before any of it is read, and after the guard. Fails the call if it cannot be taken. */
bool body_expect(struct body *body, struct call *call);
/* False if the client has had its time and octets, and is to be cut off. */
bool body_add(struct body *body, struct call *call, struct octets part);
/* Sets the call's `body`, if it takes and has one, or fails the call. */
bool body_parse(struct body *body, struct call *call);

/* What a JSON text would cost to build. The counts are never too low, even if it is not JSON. */
struct json_census {
    size_t values, structures, depth; /* structures are lists, objects and their keys */
};
struct json_census json_take_census(struct octets text);
/* Whether a request could have this shape, and if not, why. */
bool json_is_modest(struct json_census census, struct problem *problem);
