/* Puts an iub on the event loop: a listener for the nodes, and the tick that sends their plans. */
#pragma once

#include "iub/iub.h"
#include "lib/config/config.h"
#include "lib/loop.h"

struct iub_server {
    struct iub iub;
    struct listener *listener; /* owned; NULL without an [iub] section */
    struct timer tick;
    _Atomic int64_t serviced_all_us; /* when every node was last looked after */
};

/* Fills in the host's clock and link functions. */
void iub_server_init(struct iub_server *server, struct network *network, struct iub_host host,
                     int64_t lead_us);
/* `service` must outlive the server. */
bool iub_server_listen(struct iub_server *server, const struct service *service,
                       enum transport transport, struct problem *problem);
/* As iub_submit(). When it returns, the first plans have left. */
void iub_server_submit(struct iub_server *server, struct request *request);
void iub_server_close(struct iub_server *server);
