#include "daemon/api/routes.h"

#include "daemon/api/handlers/capture.h"
#include "daemon/api/handlers/cells.h"
#include "daemon/api/handlers/delivery.h"
#include "daemon/api/handlers/event_stream.h"
#include "daemon/api/handlers/faults.h"
#include "daemon/api/handlers/files.h"
#include "daemon/api/handlers/history.h"
#include "daemon/api/handlers/kill.h"
#include "daemon/api/handlers/metrics.h"
#include "daemon/api/handlers/nodes.h"
#include "daemon/api/handlers/peers.h"
#include "daemon/api/handlers/status.h"
#include "daemon/api/handlers/timeline.h"
#include "daemon/api/handlers/warnings.h"
#include "daemon/api/handlers/write.h"

#define V1 "/api/v1"
#define PAGED "offset limit "
#define BODY true
#define NO_BODY false

static void get_index(struct call *call);

// clang-format off
const struct route routes[] = {
    {"GET",    V1,                          get_index,           ACCESS_OPEN,  NO_BODY, NULL},
    {"GET",    V1 "/openapi.json",          get_file,            ACCESS_OPEN,  NO_BODY, NULL},
    {"GET",    V1 "/status",                get_status,          ACCESS_READ,  NO_BODY, NULL},
    {"GET",    V1 "/warnings",              get_warnings,        ACCESS_READ,  NO_BODY, PAGED "state "},
    {"POST",   V1 "/warnings",              post_warning,        ACCESS_WRITE, BODY,    NULL},
    {"GET",    V1 "/warnings/{id}",         get_warning,         ACCESS_READ,  NO_BODY, PAGED "state "},
    {"PUT",    V1 "/warnings/{id}",         put_warning,         ACCESS_WRITE, BODY,    NULL},
    {"DELETE", V1 "/warnings/{id}",         delete_warning,      ACCESS_WRITE, NO_BODY, NULL},
    {"GET",    V1 "/warnings/{id}/delivery", get_delivery,       ACCESS_READ,  NO_BODY, PAGED "verdict "},
    {"GET",    V1 "/warnings/{id}/capture", get_warning_capture, ACCESS_READ,  NO_BODY, "cell "},
    {"GET",    V1 "/cells",                 get_cells,           ACCESS_READ,  NO_BODY, PAGED "search rat state node "},
    {"GET",    V1 "/cells/{name}",          get_cell,            ACCESS_READ,  NO_BODY, NULL},
    {"POST",   V1 "/cells/{name}/lock",     post_lock,           ACCESS_WRITE, NO_BODY, NULL},
    {"POST",   V1 "/cells/{name}/unlock",   post_unlock,         ACCESS_WRITE, NO_BODY, NULL},
    {"GET",    V1 "/cells/{name}/timeline", get_timeline,        ACCESS_READ,  NO_BODY, "seconds warning "},
    {"GET",    V1 "/cells/{name}/capture",  get_cell_capture,    ACCESS_READ,  NO_BODY, "seconds "},
    {"GET",    V1 "/nodes",                 get_nodes,           ACCESS_READ,  NO_BODY, PAGED "search rat state "},
    {"GET",    V1 "/nodes/{name}",          get_node,            ACCESS_READ,  NO_BODY, NULL},
    {"POST",   V1 "/nodes/{name}/lock",     post_node_lock,      ACCESS_WRITE, NO_BODY, NULL},
    {"POST",   V1 "/nodes/{name}/unlock",   post_node_unlock,    ACCESS_WRITE, NO_BODY, NULL},
    {"POST",   V1 "/nodes/{name}/restart",  post_node_restart,   ACCESS_WRITE, BODY,    NULL},
    {"GET",    V1 "/capture",               get_history_capture, ACCESS_READ,  NO_BODY, "after cell "},
    {"GET",    V1 "/peers",                 get_peers,           ACCESS_READ,  NO_BODY, PAGED "interface "},
    {"GET",    V1 "/history",               get_history,         ACCESS_READ,  NO_BODY, PAGED "interface warning after order pdus "},
    {"GET",    V1 "/history/{number}",      get_history_entry,   ACCESS_READ,  NO_BODY, NULL},
    {"POST",   V1 "/peers/{name}/drop",     post_peer_drop,      ACCESS_WRITE, NO_BODY, NULL},
    {"GET",    V1 "/faults",                get_faults,          ACCESS_READ,  NO_BODY, PAGED},
    {"POST",   V1 "/faults",                post_fault,          ACCESS_WRITE, BODY,    NULL},
    {"DELETE", V1 "/faults",                delete_faults,       ACCESS_WRITE, NO_BODY, NULL},
    {"GET",    V1 "/faults/{id}",           get_fault,           ACCESS_READ,  NO_BODY, NULL},
    {"DELETE", V1 "/faults/{id}",           delete_fault,        ACCESS_WRITE, NO_BODY, NULL},
    {"GET",    V1 "/events",                get_events,          ACCESS_READ,  NO_BODY, NULL},
    {"POST",   V1 "/reset",                 post_reset,          ACCESS_WRITE, BODY,    NULL},
    {"POST",   V1 "/reload",                post_reload,         ACCESS_WRITE, NO_BODY, NULL},
    {"GET",    "/healthz",                  get_health,          ACCESS_OPEN,  NO_BODY, NULL},
    {"GET",    "/readyz",                   get_readiness,       ACCESS_OPEN,  NO_BODY, NULL},
    {"GET",    "/metrics",                  get_metrics,         ACCESS_READ,  NO_BODY, NULL},
    {"GET",    "/",                         get_file,            ACCESS_OPEN,  NO_BODY, NULL},
    {"GET",    "/page/{file}",              get_file,            ACCESS_OPEN,  NO_BODY, NULL},
    {0},
};
// clang-format on

static void get_index(struct call *call)
{
    json_t *list = json_array();
    for (const struct route *route = routes; route->path; route++)
        json_array_append_new(list,
                              json_pack("{ss ss ss}", "method", route->method, "path", route->path,
                                        "query", route->query_names ? route->query_names : ""));
    call->reply = json_pack("{so}", "routes", list);
}
