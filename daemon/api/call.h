/* One HTTP request, as its handler sees it. */
#pragma once

#include <microhttpd.h>

#include "daemon/api/clients.h"
#include "daemon/api/turns.h"
#include "daemon/daemon.h"
#include "daemon/report.h"
#include "lib/json/draft.h"

#define PAGE_DEFAULT 200
#define PAGE_MAX 2000

struct call {
    struct daemon *daemon;
    struct MHD_Connection *connection;
    struct clients *clients;
    struct client *client;
    struct turns *turns;
    bool has_turn[WORKS];
    const struct route *route;
    char parameter[NAME_SIZE]; /* the part of the path in braces */
    json_t *body;
    struct exchange exchange; /* what the history will say of a change */

    /* The reply is JSON or a response of the handler's own. */
    unsigned status;
    json_t *reply;
    struct MHD_Response *response;
    size_t response_octets;
    bool busy;      /* refused with nothing done, so the client may ask again */
    bool streaming; /* the response has no end */

    struct warning *warning; /* during a job: the one that the path names */
    void *state;             /* the handler's */
    void (*job)(struct call *call);
    bool stored; /* wait for the store after the job */
    sem_t done;
};

enum access { ACCESS_OPEN, ACCESS_READ, ACCESS_WRITE };

struct route {
    const char *method, *path;
    void (*handle)(struct call *call);
    enum access access;
    bool takes_body;
    const char *query; /* the parameters it takes, each followed by a space */
};
extern const struct route routes[];

/* Runs `job` on the loop and waits for it. On a path with a warning's id, the job finds that
 * warning in the call, or does not run. Returns whether the call has not failed. */
bool call_run(struct call *call, void (*job)(struct call *call));
/* Also waits until what the job changed is on disk, and says so in the reply. */
bool call_change(struct call *call, void (*job)(struct call *call));

/* Waits for a turn at costly work, which lasts until the reply is ready, or fails the call. */
bool call_take_turn(struct call *call, enum work work);
void call_end_turns(struct call *call);

bool call_has_failed(const struct call *call);
/* These reply with application/problem+json (RFC 9457), and return false. */
bool call_fail(struct call *call, unsigned status, const char *format, ...) PRINTF(3);
bool call_refuse(struct call *call, const struct refusal *refusal);
bool call_fail_busy(struct call *call, const char *with);
/* Takes the data, which is from malloc(). */
void call_send(struct call *call, const char *content_type, void *data, size_t size);
/* For the caller to free. */
char *reply_text(const json_t *json);

const char *call_header(const struct call *call, const char *name);
const char *call_query(const struct call *call, const char *name);
/* These leave the default if the parameter is absent, and fail the call if it is wrong. */
bool call_number(struct call *call, const char *name, uint32_t max, uint32_t *number);
bool call_choice(struct call *call, const char *name, const char *const *choices, size_t count,
                 const char **choice);
/* On the loop: fails the call if there is none. */
struct cell *call_cell(struct call *call, const char *name);

/* Looks at item `index` on the loop. If it matches and `row` is not NULL, describes it there. */
enum visit { VISIT_END, VISIT_SKIP, VISIT_MATCH };
typedef enum visit visitor(struct call *call, size_t index, json_t **row);
/* Visits every item, a fraction of a millisecond at a time, and adds to the reply the page that
 * `offset` and `limit` ask for. A listing that proves long takes a turn. */
bool call_list(struct call *call, const char *name, uint32_t default_limit, visitor *visit);

typedef void handler(struct call *call);
handler get_index, get_file, get_status, get_health, get_readiness, get_metrics, get_events,
    post_reload;
handler get_cells, get_cell, post_lock, post_unlock, get_nodes, get_peers, get_history, get_record;
handler get_warnings, get_warning, get_delivery, post_warning, put_warning, delete_warning,
    post_reset;
handler get_timeline, get_cell_capture, get_warning_capture;
