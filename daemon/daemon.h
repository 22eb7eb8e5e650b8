/* The parts of the daemon, and the wiring between them. All of it belongs to the loop's thread,
 * unless a member says otherwise. */
#pragma once

#include "cbc_if/cbc_if.h"
#include "daemon/air_log.h"
#include "daemon/events.h"
#include "daemon/store/store.h"
#include "iub/server.h"

struct daemon {
    struct config *config;    /* owned. It is as at the start, except for the allow lists */
    enum transport transport; /* the SCTP that is in use; never "auto" */
    int64_t started_unix_us;

    struct network network;
    struct iub_server nodes; /* the links toward nodes */
    struct cbc_if cbc;       /* the links toward CBCs and MMEs */
    struct history history;
    struct store store;
    struct air_log air_log;
    struct events events;      /* for any thread */
    struct timer housekeeping; /* announces and removes the warnings that have ended */

    /* For the status and the metrics. */
    size_t cells_up[RATS];                  /* by enum rat */
    uint64_t request_counts[INTERFACES][2]; /* the second index is 1 if there was trouble */
    uint64_t finding_counts[FINDING_CODES]; /* the history entries that have earned each */
};

/* Takes over the configuration. After a failure too, call daemon_close(). */
bool daemon_open(struct daemon *daemon, struct config *config, struct problem *problem);
void daemon_close(struct daemon *daemon);

/* Carries out a request from any interface. */
void daemon_submit(struct daemon *daemon, struct request *request);
/* Logs a request and its answers, and adds them to the history and the event stream. Returns
 * the entry's number. */
uint64_t daemon_note_exchange(struct daemon *daemon, const struct exchange *exchange);
/* Whether the loop has lately made its round of the nodes. For any thread. */
bool daemon_is_scheduling(const struct daemon *daemon);
/* Of all radios together. */
size_t daemon_cells_up(const struct daemon *daemon);

/* Takes over a new configuration's cells, profiles and allow lists, and frees it. Returns the name
 * of another key that has changed, which needs a restart, or NULL. */
const char *daemon_reload(struct daemon *daemon, struct config *config);
