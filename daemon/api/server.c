/* HTTP: finding the route, and sending the reply. */
#include "daemon/api/api.h"

#include <errno.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "daemon/api/acceptor.h"
#include "daemon/api/body.h"
#include "daemon/api/guard.h"

#define IDLE_S 10
#define SMALL_REPLY_OCTETS ((size_t)256 << 10) /* such a one needs no room in the budget */
#define STACK_OCTETS ((size_t)512 << 10)

struct api {
    struct daemon *daemon;
    struct guard guard;
    struct MHD_Daemon *http;
    struct acceptor *acceptor;
    struct clients clients;
    struct turns turns;
    _Atomic int64_t logged_us;
    pthread_t closer;
    void (*closed)(void *user);
    void *user;
};

struct upload {
    struct call call;
    char allow[48]; /* the methods that the path has */
    struct body body;
};

/* The path is matched before it is decoded, so that a name may hold a slash. A NUL would cut a
 * name short and make it another's. */
static size_t unescape(void *user, struct MHD_Connection *connection, char *text)
{
    for (char *nul = text; (nul = strstr(nul, "%00"));)
        nul[2] = '1';
    return text[0] == '/' ? strlen(text) : MHD_http_unescape(text);
}

static bool matches(const char *pattern, const char *path, char parameter[NAME_SIZE])
{
    size_t before = strcspn(pattern, "{");
    if (!pattern[before] || strncmp(pattern, path, before) != 0)
        return strcmp(pattern, path) == 0;
    char encoded[3 * NAME_SIZE];
    size_t size = strcspn(path + before, "/");
    if (size == 0 || size >= sizeof encoded ||
        strcmp(strchr(pattern, '}') + 1, path + before + size) != 0)
        return false;
    snprintf(encoded, sizeof encoded, "%.*s", (int)size, path + before);
    MHD_http_unescape(encoded);
    return snprintf(parameter, NAME_SIZE, "%s", encoded) < NAME_SIZE;
}

static bool find_route(struct upload *u, const char *method, const char *path)
{
    method = strcmp(method, "HEAD") == 0 ? "GET" : method;
    for (const struct route *route = routes; route->path; route++) {
        if (!matches(route->path, path, u->call.parameter))
            continue;
        if (strcmp(route->method, method) == 0)
            return (u->call.route = route);
        size_t used = strlen(u->allow);
        snprintf(u->allow + used, sizeof u->allow - used, "%s%s", used ? ", " : "", route->method);
    }
    return u->allow[0]
               ? call_fail(&u->call, MHD_HTTP_METHOD_NOT_ALLOWED, "this path takes %s", u->allow)
               : call_fail(&u->call, MHD_HTTP_NOT_FOUND,
                           "there is no such path; /api/v1 lists them");
}

static enum MHD_Result check_parameter(void *user, enum MHD_ValueKind kind, const char *name,
                                       const char *value)
{
    struct call *call = user;
    struct refusal refusal;
    const char *known = call->route->query ? call->route->query : "";
    for (const char *at = known; *at; at = strchr(at, ' ') + 1)
        if (strncmp(at, name, strlen(name)) == 0 && at[strlen(name)] == ' ' && value)
            return MHD_YES;
    refuse(&refusal, name, "is not a parameter here, or has no value; this path takes: %s",
           *known ? known : "none");
    return call_refuse(call, &refusal) ? MHD_YES : MHD_NO;
}

static void log_refusal(struct api *api, const struct call *call, const char *method,
                        const char *path)
{
    if (monotonic_us() < api->logged_us + SECOND_US)
        return;
    api->logged_us = monotonic_us();
    log_about(LOG_WARNING, (struct subject){.peer = call->exchange.peer}, "rest %s %s refused: %s",
              method, path, json_string_value(json_object_get(call->reply, "detail")));
}

/* Everything that can be refused before the body is read. */
static bool admit(struct api *api, struct upload *u, const char *method, const char *path)
{
    struct call *call = &u->call;
    if (!find_route(u, method, path))
        return false;
    if (!guard_admits(&api->guard, call)) {
        log_refusal(api, call, method, path);
        return false;
    }
    if (call->route->access != ACCESS_OPEN) {
        client_trust(call->client);
        MHD_get_connection_values(call->connection, MHD_GET_ARGUMENT_KIND, check_parameter, call);
    }
    return !call_has_failed(call) && body_expect(&u->body, call);
}

static void add_to_history(struct call *call)
{
    daemon_record(call->daemon, &call->exchange);
}

static void record_change(struct upload *u)
{
    struct call *call = &u->call;
    struct exchange *x = &call->exchange;
    char *reply = must(json_dumps(call->reply, JSON_COMPACT)), outcome[SUMMARY_SIZE];
    const char *detail = json_string_value(json_object_get(call->reply, "detail")),
               *path = call->route->path;
    const char *after = strchr(path, '}');
    memcpy(outcome, x->summary, sizeof outcome);
    x->summary[0] = '\0';
    exchange_summarise(x, "%s %.*s%s%s, %u%s%s", call->route->method, (int)strcspn(path, "{"), path,
                       after ? call->parameter : "", after ? after + 1 : "", call->status,
                       detail ? ": " : outcome, detail ? detail : "");
    x->trouble |= call->status >= MHD_HTTP_BAD_REQUEST;
    x->request = (struct octets){(uint8_t *)u->body.data, u->body.data ? u->body.size : 0};
    x->answers = &(struct octets){(uint8_t *)reply, strlen(reply)};
    x->answer_count = 1;
    call->route = NULL; /* its warning may be gone by now */
    call_run(call, add_to_history);
    x->answers = NULL;
    free(reply);
}

static void format_reply(struct call *call)
{
    if (call->response)
        return;
    char *text = reply_text(call->reply);
    size_t size = strlen(text);
    text[size] = '\n';
    call_send(call, call_has_failed(call) ? "application/problem+json" : "application/json", text,
              size + 1);
}

/* Leaves only the octets to be sent, since a client may take its time over them. The reply to a
 * change is small, and must never be exchanged for one that says that nothing was done. */
static void prepare_response(struct upload *u, bool is_change)
{
    struct call *call = &u->call;
    format_reply(call);
    if (!is_change && call->response_octets > SMALL_REPLY_OCTETS &&
        !client_hold(call->client, HOLDING_REPLY, call->response_octets)) {
        MHD_destroy_response(call->response);
        call->response = NULL;
        call_fail_busy(call, "large replies");
        format_reply(call);
    }
    json_decref(call->body);
    call->body = NULL;
    if (!call_has_failed(call)) {
        json_decref(call->reply);
        call->reply = NULL;
    }
    call_end_turns(call);
    if (!call->streaming)
        client_end_work(call->client);
}

static enum MHD_Result respond(struct upload *u)
{
    struct call *call = &u->call;
    char location[48];
    snprintf(location, sizeof location, "/api/v1/warnings/%ju",
             (uintmax_t)call->exchange.warning_id);
    const char *const headers[][2] = {
        {"Cache-Control", "no-store"},
        {"X-Content-Type-Options", "nosniff"},
        {"Content-Security-Policy",
         "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"},
        {"Location", call->status == MHD_HTTP_CREATED ? location : NULL},
        {"Allow", call->status == MHD_HTTP_METHOD_NOT_ALLOWED ? u->allow : NULL},
        {"Retry-After", call->busy ? "1" : NULL},
        {"Connection", clients_are_full(call->clients) ? "close" : NULL},
        {"WWW-Authenticate", call->status == MHD_HTTP_UNAUTHORIZED ? "Bearer" : NULL}};
    for (size_t i = 0; i < COUNT(headers); i++)
        if (headers[i][1])
            MHD_add_response_header(call->response, headers[i][0], headers[i][1]);
    return MHD_queue_response(call->connection, call->status, call->response);
}

static const union address *peer_of(struct MHD_Connection *connection)
{
    return (const union address *)MHD_get_connection_info(connection,
                                                          MHD_CONNECTION_INFO_CLIENT_ADDRESS)
        ->client_addr;
}

static struct upload *upload_new(struct api *api, struct MHD_Connection *connection)
{
    struct upload *u = NEW(struct upload);
    struct client *client =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    u->call = (struct call){.daemon = api->daemon,
                            .connection = connection,
                            .clients = &api->clients,
                            .client = client,
                            .turns = &api->turns,
                            .status = MHD_HTTP_OK,
                            .exchange.interface = INTERFACE_REST};
    sem_init(&u->call.done, 0, 0);
    address_format(peer_of(connection), u->call.exchange.peer);
    return u;
}

/* Returns whether it was a request for a change. */
static bool handle(struct upload *u)
{
    struct call *call = &u->call;
    call->exchange.arrival_us = monotonic_us();
    call->exchange.arrival_unix_us = unix_us();
    if (body_parse(&u->body, call))
        call->route->handle(call);
    bool is_change = call->route->access == ACCESS_WRITE &&
                     !json_is_true(json_object_get(call->body, "dry_run"));
    if (is_change)
        record_change(u);
    return is_change;
}

static enum MHD_Result on_request(void *api, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *data,
                                  size_t *size, void **context)
{
    struct upload *u = *context;
    if (!u) {
        lower_thread_priority();
        u = *context = upload_new(api, connection);
        if (admit(api, u, method, path))
            return MHD_YES;
    } else if (*size) {
        struct octets part = {(const uint8_t *)data, *size};
        *size = 0;
        return body_add(&u->body, &u->call, part) ? MHD_YES : MHD_NO;
    }
    struct call *call = &u->call;
    if (!client_begin_work(call->client))
        return MHD_NO;
    prepare_response(u, !call_has_failed(call) && handle(u));
    if (call->busy && call->route) /* else the history has it */
        log_refusal(api, call, method, path);
    return respond(u);
}

static void on_completed(void *api, struct MHD_Connection *connection, void **context,
                         enum MHD_RequestTerminationCode code)
{
    struct upload *u = *context;
    if (!u)
        return;
    if (u->call.response)
        MHD_destroy_response(u->call.response);
    json_decref(u->call.reply);
    findings_free(&u->call.exchange.findings);
    free(u->body.data);
    client_end_request(u->call.client);
    free(u);
}

static void on_connection(void *user, struct MHD_Connection *connection, void **context,
                          enum MHD_ConnectionNotificationCode code)
{
    struct api *api = user;
    if (code == MHD_CONNECTION_NOTIFY_STARTED)
        *context = client_add(
            &api->clients,
            MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
            peer_of(connection));
    else
        client_remove(*context);
}

/* The library has no other way to say that it closed a connection for want of memory. Its other
 * messages are about what clients do wrong. */
static void on_library_message(void *unused, const char *format, va_list arguments)
{
    if (strstr(format, "Failed to create a") && strstr(format, "thread"))
        log_shortage(ENOMEM, "admin", "start a connection's thread (see also TasksMax)");
    else if (strstr(format, "Error allocating memory"))
        log_shortage(ENOMEM, "admin", "accept a connection");
}

static int open_socket(const union address *address, struct problem *problem)
{
    char text[ADDRESS_TEXT_SIZE];
    int fd = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
        bind(fd, &address->any, address_size(address)) == 0 && listen(fd, SOMAXCONN) == 0)
        return fd;
    fail(problem, "admin: cannot listen on %s: %s", address_format(address, text), strerror(errno));
    if (fd >= 0)
        close(fd);
    return -1;
}

static bool start(struct api *api, int fd, struct problem *problem)
{
    const struct guard *guard = &api->guard;
    struct MHD_OptionItem tls[] = {
        {guard->tls_key ? MHD_OPTION_HTTPS_MEM_KEY : MHD_OPTION_END, 0, guard->tls_key},
        {MHD_OPTION_HTTPS_MEM_CERT, 0, guard->tls_certificate},
        {MHD_OPTION_END, 0, NULL}};
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
                     MHD_USE_NO_LISTEN_SOCKET | MHD_USE_ERROR_LOG |
                     (guard->tls_key ? MHD_USE_TLS : 0);
    clients_init(&api->clients);
    turns_init(&api->turns);
    // clang-format off
    api->http = MHD_start_daemon(flags, 0, NULL, NULL, on_request, api,
        MHD_OPTION_EXTERNAL_LOGGER, on_library_message, NULL,
        MHD_OPTION_CONNECTION_LIMIT, 2U * CLIENTS_MAX,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_S,
        MHD_OPTION_THREAD_STACK_SIZE, STACK_OCTETS,
        MHD_OPTION_UNESCAPE_CALLBACK, unescape, NULL,
        MHD_OPTION_NOTIFY_COMPLETED, on_completed, api,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, api,
        MHD_OPTION_ARRAY, tls,
        MHD_OPTION_END);
    // clang-format on
    api->acceptor = api->http ? acceptor_start(fd, api->http, &api->clients, api->daemon) : NULL;
    if (api->http && !api->acceptor)
        MHD_stop_daemon(api->http);
    return api->acceptor || fail(problem, "admin: the HTTP server did not start");
}

bool api_check(const struct config *config, struct problem *problem)
{
    struct guard guard;
    bool valid = guard_load(&guard, config, endpoint_is_loopback(&config->admin.listen), problem);
    guard_free(&guard);
    return valid;
}

bool api_open(struct api **opened, struct daemon *daemon, struct problem *problem)
{
    const struct config *config = daemon->config;
    union address address = config->admin.listen.addresses[0];
    bool activated = sd_listen_fds(true) > 0;
    int fd = SD_LISTEN_FDS_START;
    if (activated && (sd_is_socket_inet(fd, AF_UNSPEC, SOCK_STREAM, true, 0) <= 0 ||
                      getsockname(fd, &address.any, &(socklen_t){sizeof address}) < 0))
        return fail(problem, "admin: the socket from systemd is not a TCP listener");
    if (!activated && !config->admin.enabled)
        return true;
    struct api *api = NEW(struct api);
    api->daemon = daemon;
    if (!guard_load(&api->guard, config, address_is_loopback(&address), problem) ||
        (!activated && (fd = open_socket(&address, problem)) < 0) || !start(api, fd, problem)) {
        guard_free(&api->guard);
        free(api);
        return false;
    }
    char text[ADDRESS_TEXT_SIZE];
    log_line(LOG_INFO, "admin: listening on http%s://%s", api->guard.tls_key ? "s" : "",
             address_format(&address, text));
    if (!address_is_loopback(&address) && !api->guard.tls_key)
        log_line(LOG_WARNING, "admin: without TLS, the token crosses the network in the clear");
    *opened = api;
    return true;
}

static void on_stopped(void *user)
{
    struct api *api = user;
    pthread_join(api->closer, NULL);
    api->closed(api->user);
    guard_free(&api->guard);
    free(api);
}

static void *stop(void *user)
{
    MHD_stop_daemon(((struct api *)user)->http);
    loop_post(on_stopped, user);
    return NULL;
}

void api_close(struct api *api, void (*closed)(void *user), void *user)
{
    if (!api) {
        closed(user);
        return;
    }
    api->closed = closed;
    api->user = user;
    events_close(&api->daemon->events);
    clients_close(&api->clients);
    turns_close(&api->turns);
    acceptor_stop(api->acceptor);
    if (pthread_create(&api->closer, NULL, stop, api) != 0)
        abort_for_memory();
}
