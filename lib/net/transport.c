#include "lib/net/transport.h"

#include <errno.h>
#include <unistd.h>

#include "lib/net/kernel_backend.h"
#include "lib/net/udp/pool_backend.h"
#include "lib/net/udp/send.h"
#include "lib/net/udp/socket_backend.h"
#include "lib/net/udp/stack.h"

const char *const transport_names[4] = {"auto", "kernel", "udp", "tcp"};

bool transport_choose(enum transport *transport, struct problem *problem)
{
    if (*transport == TRANSPORT_UDP)
        return true;
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_SCTP);
    if (fd < 0 && *transport == TRANSPORT_KERNEL)
        return fail(problem,
                    "this kernel offers no SCTP (%s); load the sctp module, or set "
                    "transport = udp in [sctp]",
                    strerror(errno));
    *transport = fd < 0 ? TRANSPORT_UDP : TRANSPORT_KERNEL;
    if (fd >= 0)
        close(fd);
    return true;
}

const struct link_backend *transport_backend(const struct link_spec *spec)
{
    if (spec->transport != TRANSPORT_UDP)
        return &kernel_backend;
    return spec->is_node_link ? &udp_pool_backend : &udp_socket_backend;
}

void transport_begin_burst(void)
{
    udp_set_burst(true);
}

void transport_end_burst(void)
{
    udp_set_burst(false);
}

void transport_finish(void)
{
    pools_finish();
    stack_finish();
    links_stop();
}
