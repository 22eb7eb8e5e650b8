/* Requests to the daemon, with libcurl. A daemon that is busy is asked again. On any other failure,
 * all but rest_try() say why and end the program. The caller releases the JSON that they return. */
#pragma once

#include "tools/pwsctl/arguments.h"

struct rest_request {
    const char *method;
    const char *path;       /* what follows /api/v1. It may have one %s */
    const char *name;       /* what the %s stands for */
    json_t *query, *body;   /* borrowed; either may be NULL */
    bool is_never_a_repeat; /* it gets a new Idempotency-Key, so the daemon always carries it out */
    /* If set, it is given a refusal before that is shown, and may reword its "detail". */
    void (*reword)(const struct arguments *args, json_t *refusal);
};

json_t *rest_call(const struct arguments *args, struct rest_request request);
/* For what the command can do without: on any failure it returns NULL and says nothing. Unless
 * `is_absent` is NULL, it is set to whether nothing answered at all. */
json_t *rest_try(const struct arguments *args, struct rest_request request, bool *is_absent);
/* Returns the first page, with the rows of all the others added to its field `list`. */
json_t *rest_all_pages(const struct arguments *args, struct rest_request request, const char *list);
/* Passes on the body as it comes. It fails if nothing comes for `silence_s`. */
void rest_stream(const struct arguments *args, struct rest_request request, unsigned silence_s,
                 void (*take)(void *user, struct octets data), void *user);
