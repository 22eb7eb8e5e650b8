#include "daemon/api/api.h"

#include <errno.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "daemon/api/server.h"
#include "lib/log.h"

struct api {
    struct server server;
    pthread_t closer; /* waits for the connections' threads, which the loop must not do */
    void (*closed)(void *user);
    void *user;
};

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

bool api_check(const struct config *config, struct problem *problem)
{
    struct guard guard;
    bool valid = guard_load(&guard, config, endpoint_is_loopback(&config->admin.listen), problem);
    guard_free(&guard);
    return valid;
}

/* Listens on the address, unless systemd has passed a socket. */
static bool start(struct server *server, const union address *address, bool from_systemd,
                  struct problem *problem)
{
    if (!guard_load(&server->guard, server->daemon->config, address_is_loopback(address), problem))
        return false;
    int fd = from_systemd ? SD_LISTEN_FDS_START : open_socket(address, problem);
    return fd >= 0 && server_start(server, fd, problem);
}

static bool get_systemd_address(union address *address)
{
    return sd_is_socket_inet(SD_LISTEN_FDS_START, AF_UNSPEC, SOCK_STREAM, true, 0) > 0 &&
           getsockname(SD_LISTEN_FDS_START, &address->any, &(socklen_t){sizeof *address}) == 0;
}

bool api_open(struct api **opened, struct daemon *daemon, struct problem *problem)
{
    const struct config *config = daemon->config;
    union address address = config->admin.listen.addresses[0];
    bool from_systemd = sd_listen_fds(true) > 0;
    if (from_systemd && !get_systemd_address(&address))
        return fail(problem, "admin: the socket from systemd is not a TCP listener");
    if (!from_systemd && !config->admin.enabled)
        return true;
    struct api *api = NEW(struct api);
    api->server.daemon = daemon;
    if (!start(&api->server, &address, from_systemd, problem)) {
        guard_free(&api->server.guard);
        free(api);
        return false;
    }
    char text[ADDRESS_TEXT_SIZE];
    bool has_tls = api->server.guard.tls_key;
    log_line(LOG_INFO, "admin: listening on http%s://%s", has_tls ? "s" : "",
             address_format(&address, text));
    if (!address_is_loopback(&address) && !has_tls)
        log_line(LOG_WARNING, "admin: without TLS, the token crosses the network in the clear");
    *opened = api;
    return true;
}

static void on_stopped(void *user)
{
    struct api *api = user;
    pthread_join(api->closer, NULL);
    api->closed(api->user);
    guard_free(&api->server.guard);
    free(api);
}

static void *await_connections(void *user)
{
    struct api *api = user;
    server_finish(&api->server);
    loop_post(on_stopped, api);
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
    events_close(&api->server.daemon->events);
    server_stop_accepting(&api->server);
    if (pthread_create(&api->closer, NULL, await_connections, api) != 0)
        abort_for_memory();
}
