/* The parts of the daemon, and the wiring between them. All of it belongs to the loop's thread,
 * unless a member says otherwise. */
#pragma once

#include "cbc_if/cbc_if.h"
#include "daemon/air_log.h"
#include "daemon/events.h"
#include "daemon/store/store.h"
#include "iub/server.h"

struct daemon {
    struct config *config; /* as at the start, but for what a reload can change */
    enum transport transport;
    int64_t started_unix_us;

    struct network network;
    struct iub_server nodes;
    struct cbc_if cbc;
    struct history history;
    struct store store;
    struct air_log air_log;
    struct events events; /* any thread */

    size_t cells_up[2];               /* by enum rat */
    uint64_t requests[INTERFACES][2]; /* by whether there was trouble */
    uint64_t findings[FINDING_CODES]; /* history entries that have each */
    struct timer housekeeping;
};

/* Takes the configuration. After a failure too, call daemon_close(). */
bool daemon_open(struct daemon *daemon, struct config *config, struct problem *problem);
void daemon_close(struct daemon *daemon);

void daemon_submit(struct daemon *daemon, struct request *request);
/* Logs a request and its answers, and adds them to the history and the event stream. Returns
 * the entry's number. */
uint64_t daemon_record(struct daemon *daemon, const struct exchange *exchange);
/* From any thread: whether the nodes have been looked after lately. */
bool daemon_is_scheduling(const struct daemon *daemon);

/* Takes over a new configuration's cells, profiles and allow lists, and frees it. Returns what
 * else differs, which needs a restart, or NULL. */
const char *daemon_reload(struct daemon *daemon, struct config *config);
/* Calls `say` for everything about a valid configuration that its author should know. */
void config_advise(const struct config *config, void (*say)(const char *text));
