/* HTTP: connections, limits, finding the route, and sending the reply. */
#include "daemon/api/api.h"

#include <errno.h>
#include <fcntl.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "daemon/api/guard.h"
#include "lib/text_file.h"

#define CONNECTIONS_MAX 128
#define IDLE_S 10
#define UPLOAD_US (30 * SECOND_US)
#define BODY_MAX_OCTETS ((size_t)2 << 20)
#define NESTING_MAX 8
#define STACK_OCTETS ((size_t)512 << 10)

struct api {
    struct daemon *daemon;
    struct guard guard;
    struct MHD_Daemon *http;
    atomic_uint connections;
    _Atomic int64_t logged_us;
    pthread_t closer;
    void (*closed)(void *user);
    void *user;
};

struct upload {
    struct call call;
    char allow[48]; /* the methods that the path has */
    char *data;
    size_t size, capacity;
    int64_t started_us;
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

static bool fail_too_large(struct call *call)
{
    return call_fail(call, MHD_HTTP_CONTENT_TOO_LARGE, "the body is over the limit of %zu MiB",
                     BODY_MAX_OCTETS >> 20);
}

/* Everything that can be refused before the body is read. */
static bool admit(struct api *api, struct upload *u, const char *method, const char *path)
{
    struct call *call = &u->call;
    const char *length = MHD_lookup_connection_value(call->connection, MHD_HEADER_KIND,
                                                     MHD_HTTP_HEADER_CONTENT_LENGTH);
    if (!find_route(u, method, path))
        return false;
    if (!guard_admits(&api->guard, call)) {
        if (monotonic_us() >= api->logged_us + SECOND_US) {
            api->logged_us = monotonic_us();
            log_about(LOG_WARNING, (struct subject){.peer = call->exchange.peer},
                      "rest %s %s refused: %s", method, path,
                      json_string_value(json_object_get(call->reply, "detail")));
        }
        return false;
    }
    if (length && strtoull(length, NULL, 10) > BODY_MAX_OCTETS)
        return fail_too_large(call);
    if (call->route->access != ACCESS_OPEN)
        MHD_get_connection_values(call->connection, MHD_GET_ARGUMENT_KIND, check_parameter, call);
    return call->status == MHD_HTTP_OK;
}

static bool is_shallow(const char *json, size_t size)
{
    bool in_string = false;
    for (size_t i = 0, depth = 0; i < size; i++) {
        if (in_string && json[i] == '\\')
            i++;
        else if (json[i] == '"')
            in_string = !in_string;
        else if (!in_string && (json[i] == '[' || json[i] == '{') && ++depth > NESTING_MAX)
            return false;
        else if (!in_string && (json[i] == ']' || json[i] == '}') && depth > 0)
            depth--;
    }
    return true;
}

static bool parse_body(struct upload *u)
{
    struct call *call = &u->call;
    struct problem problem;
    json_error_t error;
    bool guessed;
    if (u->size == 0)
        return true;
    /* Windows tools write byte-order marks and UTF-16. A code page could garble an alarm. */
    char *text =
        text_decode((struct octets){(uint8_t *)u->data, u->size}, "UTF-8", &guessed, &problem);
    if (!text)
        return call_fail(call, MHD_HTTP_BAD_REQUEST, "the body: %s", problem.text);
    if (!is_shallow(text, strlen(text)))
        call_fail(call, MHD_HTTP_BAD_REQUEST, "the body is nested more than %d deep", NESTING_MAX);
    else if (!(call->body = json_loads(text, JSON_REJECT_DUPLICATES | JSON_DECODE_ANY, &error)))
        call_fail(call, MHD_HTTP_BAD_REQUEST, "the body is not JSON: line %d, column %d: %s",
                  error.line, error.column, error.text);
    free(text);
    return call->body;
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
    x->request = (struct octets){(uint8_t *)u->data, u->size};
    x->answers = &(struct octets){(uint8_t *)reply, strlen(reply)};
    x->answer_count = 1;
    call->route = NULL; /* its warning may be gone by now */
    call_run(call, add_to_history);
    x->answers = NULL;
    free(reply);
}

static enum MHD_Result respond(struct upload *u)
{
    struct call *call = &u->call;
    if (!call->response) {
        char *text = must(json_dumps(call->reply, JSON_COMPACT | JSON_REAL_PRECISION(4)));
        size_t size = strlen(text);
        text[size] = '\n';
        call_send(call,
                  call->status >= MHD_HTTP_BAD_REQUEST ? "application/problem+json"
                                                       : "application/json",
                  text, size + 1);
    }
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
        {"WWW-Authenticate", call->status == MHD_HTTP_UNAUTHORIZED ? "Bearer" : NULL}};
    for (size_t i = 0; i < COUNT(headers); i++)
        if (headers[i][1])
            MHD_add_response_header(call->response, headers[i][0], headers[i][1]);
    return MHD_queue_response(call->connection, call->status, call->response);
}

static struct upload *upload_new(struct api *api, struct MHD_Connection *connection)
{
    struct upload *u = NEW(struct upload);
    u->call = (struct call){.daemon = api->daemon,
                            .connection = connection,
                            .status = MHD_HTTP_OK,
                            .exchange.interface = INTERFACE_REST};
    u->started_us = monotonic_us();
    sem_init(&u->call.done, 0, 0);
    const struct sockaddr *peer =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr;
    address_format((const union address *)peer, u->call.exchange.peer);
    return u;
}

static enum MHD_Result on_request(void *api, struct MHD_Connection *connection, const char *path,
                                  const char *method, const char *version, const char *data,
                                  size_t *size, void **context)
{
    struct upload *u = *context;
    if (!u) {
        lower_thread_priority();
        u = *context = upload_new(api, connection);
        return admit(api, u, method, path) ? MHD_YES : respond(u);
    }
    struct call *call = &u->call;
    if (*size) { /* no reply can be sent in the middle of a body */
        if (u->size + *size <= BODY_MAX_OCTETS) {
            u->data = grow(u->data, &u->capacity, u->size + *size, 1);
            memcpy(u->data + u->size, data, *size);
        }
        u->size += *size;
        *size = 0;
        return u->size <= 8 * BODY_MAX_OCTETS && monotonic_us() < u->started_us + UPLOAD_US
                   ? MHD_YES
                   : MHD_NO;
    }
    if (u->size > BODY_MAX_OCTETS) {
        fail_too_large(call);
        return respond(u);
    }
    call->exchange.arrival_us = monotonic_us();
    call->exchange.arrival_unix_us = unix_us();
    if (parse_body(u))
        call->route->handle(call);
    if (call->route->access == ACCESS_WRITE &&
        !json_is_true(json_object_get(call->body, "dry_run")))
        record_change(u);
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
    json_decref(u->call.body);
    json_decref(u->call.reply);
    findings_free(&u->call.exchange.findings);
    free(u->data);
    free(u);
}

/* At the library's own limit new clients would wait; here they are turned away at once. */
static enum MHD_Result on_accept(void *api, const struct sockaddr *peer, socklen_t size)
{
    return ((struct api *)api)->connections < CONNECTIONS_MAX ? MHD_YES : MHD_NO;
}

static void on_connection(void *user, struct MHD_Connection *connection, void **context,
                          enum MHD_ConnectionNotificationCode code)
{
    struct api *api = user;
    if (code == MHD_CONNECTION_NOTIFY_STARTED)
        api->connections++;
    else
        api->connections--;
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
                     (guard->tls_key ? MHD_USE_TLS : 0);
    fcntl(fd, F_SETFL, O_NONBLOCK);
    // clang-format off
    api->http = MHD_start_daemon(flags, 0, on_accept, api, on_request, api,
        MHD_OPTION_LISTEN_SOCKET, fd,
        MHD_OPTION_CONNECTION_LIMIT, 2U * CONNECTIONS_MAX,
        MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_S,
        MHD_OPTION_THREAD_STACK_SIZE, STACK_OCTETS,
        MHD_OPTION_UNESCAPE_CALLBACK, unescape, NULL,
        MHD_OPTION_NOTIFY_COMPLETED, on_completed, api,
        MHD_OPTION_NOTIFY_CONNECTION, on_connection, api,
        MHD_OPTION_ARRAY, tls,
        MHD_OPTION_END);
    // clang-format on
    return api->http || fail(problem, "admin: the HTTP server did not start");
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
    if (pthread_create(&api->closer, NULL, stop, api) != 0)
        abort();
}
