/* One HTTP request, as its handler sees it. A handler runs on the connection's thread, so it may
 * touch the daemon's state only in a job: a short function that call_run() runs on the loop. */
#pragma once

#include <microhttpd.h>

#include "daemon/api/clients.h"
#include "daemon/api/route.h"
#include "daemon/api/throttle.h"
#include "daemon/daemon.h"
#include "lib/json/describe.h"
#include "lib/json/draft.h"

struct call {
    /* All of these outlive the call. */
    struct daemon *daemon;
    struct MHD_Connection *connection;
    struct clients *clients;
    struct client *client; /* this connection */
    struct throttle *throttle;

    /* The request. */
    const struct route *route; /* NULL if none matched; cleared before the history is written */
    char path_parameter[PEER_SIZE]; /* what the path has where the route's has braces */
    json_t *body;                   /* owned; NULL if there is none */
    struct exchange exchange;       /* its peer and arrival, and what the history will say of it */

    /* The handler sets `reply`, or else makes a response of its own. The call owns both. */
    unsigned status; /* the HTTP status; 200 to begin with */
    json_t *reply;
    struct MHD_Response *response;
    size_t response_octets;
    bool is_streaming;    /* the response has no end */
    bool refused_as_busy; /* nothing was done, so the client may ask again */
    char location[48];    /* for status 201: the path of what was made, unless that is a warning */
    char allowed_methods[48]; /* for status 405: those that the path has */

    void *context;           /* the handler's own, to share with its jobs */
    struct warning *warning; /* valid only during a job: the one that the path names, or NULL */

    /* For call.c alone. */
    void (*job)(struct call *call);
    bool waits_for_store; /* after the job */
    sem_t job_done;
    bool has_permit[WORK_KINDS];
};

/* Runs `job` on the loop and waits for it. If the path names a warning that does not exist, it
 * fails the call instead. Returns false if the call has failed. */
bool call_run(struct call *call, void (*job)(struct call *call));
/* Also waits until what the job changed is on disk, and says in the reply whether it is. */
bool call_run_and_store(struct call *call, void (*job)(struct call *call));

/* Waits for a permit for costly work, or fails the call. It is kept until the reply is ready. */
bool call_acquire_permit(struct call *call, enum costly_work work);
void call_release_permits(struct call *call);

bool call_has_failed(const struct call *call);
/* These reply with application/problem+json (RFC 9457), and return false. */
bool call_fail(struct call *call, unsigned status, const char *format, ...) PRINTF(3);
bool call_refuse(struct call *call, const struct refusal *refusal);
bool call_fail_busy(struct call *call, const char *busy_with);
/* Makes the response, and takes over the data, which is from malloc(). */
void call_send(struct call *call, const char *content_type, void *data, size_t size);
/* JSON in the form that replies have. The caller frees it. */
char *reply_text(const json_t *json);

/* NULL if the request has none of that name. */
const char *call_header(const struct call *call, const char *name);
/* In a job. Fails the call and returns NULL if there is no such cell. */
struct cell *call_find_cell(struct call *call, const char *name);
