#include "lib/net/udp_stack.h"

#include <errno.h>

#include "lib/net/retry_budget.h"

#define TICK_US (50 * MS_US)
#define TICK_MAX_US (100 * MS_US)
#define DYNAMIC_PORTS_FROM 49152 /* RFC 6335 */
/* A listener for nodes that is this far behind takes no new association. The node asks again. */
#define BACKLOG_US (100 * MS_US)

/* RFC 9260 3.1, 3.2 */
struct packet {
    uint16_t source_port, destination_port;
    uint32_t tag, checksum;
};
struct chunk {
    uint8_t type, flags;
    uint16_t length;
};
enum { CHUNK_DATA = 0, CHUNK_INIT = 1 };

static void tick(void *unused);

static struct {
    bool started, is_ticking, takes_node_packet;
    struct retry_budget retries;
    struct timer timer;
    int64_t ticked_us, time_us; /* the last tick, on our clock and on the stack's */
    int64_t held_back_us;       /* the last retransmission that the budget did not allow */
} stack = {.timer = {.fire = tick}, .time_us = 3600 * SECOND_US};

/* Time for which the loop was away is left out of the stack's clock, as the acknowledgements from
 * then are still to be read. */
static int64_t since_tick_us(void)
{
    return MIN(monotonic_us() - stack.ticked_us, TICK_MAX_US);
}

static int64_t stack_now_us(void)
{
    return stack.time_us + retry_budget_timers_us(&stack.retries, since_tick_us());
}

/* Reads first, so that nothing is sent again while its acknowledgement waits in our own socket. */
static void tick(void *unused)
{
    if (!tunnels_read() && since_tick_us() < TICK_MAX_US) {
        timer_in(&stack.timer, 0);
        return;
    }
    int64_t before_ms = stack.time_us / MS_US;
    stack.time_us = stack_now_us();
    retry_budget_earn(&stack.retries, 0, (uint32_t)(since_tick_us() / MS_US));
    stack.ticked_us = monotonic_us();
    stack.is_ticking = true;
    usrsctp_handle_timers((uint32_t)(stack.time_us / MS_US - before_ms));
    stack.is_ticking = false;
    links_run();
    flows_expire(stack.ticked_us);
    timer_at(&stack.timer, stack.ticked_us + TICK_US);
}

/* The linker gives libusrsctp this in place of the wall clock, which can step. */
int __wrap_gettimeofday(struct timeval *time, void *zone);                      // NOLINT
__attribute__((used)) int __wrap_gettimeofday(struct timeval *time, void *zone) // NOLINT
{
    int64_t now_us = stack_now_us();
    *time = (struct timeval){now_us / SECOND_US, now_us % SECOND_US};
    return 0;
}

/* The linker also puts this before the library's measurement of a round trip; 0 discards it. The
 * library sends nothing again that is younger than its estimate, whatever the limit on the timeout.
 * After a stall, or a loss in the handshake, a lost packet would wait for seconds. So node links go
 * unmeasured. No option does that; the parameters are those of version 0.9.5. */
// NOLINTBEGIN
typedef int measure_round_trip(void *tcb, void *association, void *path, struct timeval *sent,
                               int from_sack);
measure_round_trip __real_sctp_calculate_rto, __wrap_sctp_calculate_rto;
__attribute__((used)) int __wrap_sctp_calculate_rto(void *tcb, void *association, void *path,
                                                    struct timeval *sent, int from_sack)
{
    if (stack.takes_node_packet)
        return 0;
    return __real_sctp_calculate_rto(tcb, association, path, sent, from_sack);
}
// NOLINTEND

static uint8_t first_chunk_type(const struct packet *packet)
{
    return ((const struct chunk *)(packet + 1))->type;
}

static bool has_data(const uint8_t *packet, size_t size)
{
    struct chunk chunk;
    for (size_t at = sizeof(struct packet); at + sizeof chunk <= size;
         at += ROUND_UP(MAX(ntohs(chunk.length), 1U), 4)) {
        memcpy(&chunk, packet + at, sizeof chunk);
        if (chunk.type == CHUNK_DATA)
            return true;
    }
    return false;
}

/* Data that a timer sends is a retransmission. One that is held back here is tried again later. */
static bool is_held_back(const struct flow *flow, const uint8_t *packet, size_t size)
{
    if (!stack.is_ticking || !flow->key.tunnel->user->is_quiet || !has_data(packet, size) ||
        retry_budget_spend(&stack.retries))
        return false;
    stack.held_back_us = stack.ticked_us;
    return true;
}

struct hearing stack_hearing(struct tunnel *tunnel)
{
    struct hearing hearing = tunnel_hearing(tunnel);
    hearing.held_back_us = stack.held_back_us;
    return hearing;
}

static int output(void *address, void *data, size_t size, uint8_t tos, uint8_t dont_fragment)
{
    struct packet *packet = data;
    const struct flow *flow = flow_of((struct alias){address, packet->destination_port});
    if (!flow || is_held_back(flow, data, size))
        return 0;
    packet->source_port = flow->key.local_port;
    packet->destination_port = flow->key.remote_port;
    packet->checksum = 0;
    packet->checksum = usrsctp_crc32c(data, size);
    tunnel_send(flow->key.tunnel, &flow->key.path, (struct octets){data, size});
    return 0;
}

static bool is_intact(struct packet *packet, size_t size)
{
    if (size < sizeof *packet + sizeof(struct chunk))
        return false;
    uint32_t checksum = packet->checksum;
    packet->checksum = 0;
    return checksum == usrsctp_crc32c(packet, size);
}

static bool admits(struct tunnel *tunnel, const struct datagram *datagram, bool is_init)
{
    if (!tunnel->listens)
        return true;
    struct listener *listener = tunnel->listener;
    if (!listener || !listener_admits(listener, &datagram->path.remote, false))
        return false;
    return !is_init || !tunnel->user->is_quiet ||
           monotonic_us() < datagram->arrival_us + BACKLOG_US;
}

struct listener *flow_listener(const struct flow *flow)
{
    const struct tunnel *tunnel = flow->key.tunnel;
    return flow->key.local_port == htons(address_port(&tunnel->address)) ? tunnel->listener : NULL;
}

static void input(struct flow *flow, struct packet *packet, size_t size)
{
    const struct tunnel_user *user = flow->key.tunnel->user;
    struct alias alias = flow_alias(flow);
    packet->source_port = alias.port;
    packet->destination_port = user->port_for(flow);
    retry_budget_earn(&stack.retries, user->is_quiet, 0);
    stack.takes_node_packet = user->is_quiet;
    usrsctp_conninput(alias.address, packet, size, 0);
    stack.takes_node_packet = false;
    user->after_input(flow);
}

static void on_received(struct tunnel *tunnel, struct datagram *datagram)
{
    struct packet *packet = datagram->data;
    if (!is_intact(packet, datagram->size))
        return;
    const struct flow_key key = {tunnel, datagram->path, packet->destination_port,
                                 packet->source_port};
    struct flow *flow = flow_find(&key);
    bool is_init = first_chunk_type(packet) == CHUNK_INIT, is_stray = !flow && !is_init;
    if (!flow && !admits(tunnel, datagram, is_init))
        return;
    if (!flow)
        flow = flow_new(&key);
    else if (flow->link)
        flow->link->arrival_us = datagram->arrival_us;
    else
        flow_loosen(flow);
    input(flow, packet, datagram->size);
    if (is_stray && !flow->link) /* the stack has sent its ABORT, if one is due */
        flow_forget(flow);
}

/* No need to wait for retransmissions to say so. */
static void on_refused(struct tunnel *tunnel)
{
    struct flow *flow;
    LIST_FOREACH (flow, &tunnel->flows, siblings)
        if (flow->link)
            link_close(flow->link, strerrordesc_np(ECONNREFUSED));
}

static void start(void)
{
    stack.started = true;
    stack.ticked_us = monotonic_us();
    /* The plain initialiser would start threads and open sockets on every address. */
    usrsctp_init_nothreads(0, output, NULL);
    usrsctp_enable_crc32c_offload(); /* the checksum is over the real ports */
    usrsctp_sysctl_set_sctp_rto_initial_default(RTO_MIN_MS);
    usrsctp_sysctl_set_sctp_rto_min_default(RTO_MIN_MS);
    usrsctp_sysctl_set_sctp_init_rto_max_default(RTO_MAX_MS);
    usrsctp_sysctl_set_sctp_delayed_sack_time_default(SACK_DELAY_MS);
    usrsctp_sysctl_set_sctp_heartbeat_interval_default(HEARTBEAT_MS);
    usrsctp_sysctl_set_sctp_sendspace(SEND_BUFFER_OCTETS);
    usrsctp_sysctl_set_sctp_nr_outgoing_streams_default(2);
    usrsctp_sysctl_set_sctp_ecn_enable(0);
    usrsctp_sysctl_set_sctp_asconf_enable(0);
    usrsctp_sysctl_set_sctp_auto_asconf(0);
    usrsctp_sysctl_set_sctp_auth_enable(0);
    usrsctp_tunable_set_sctp_pcbtblsize(64); /* no socket has more associations */
    /* Each new association would search the tags of all that have just ended. An old packet finds
     * no association anyway, as its alias has gone. */
    usrsctp_sysctl_set_sctp_vtag_time_wait(0);
    timer_in(&stack.timer, TICK_US);
}

int stack_open_tunnel(const union address *address, struct listener *listener,
                      const struct tunnel_user *user, struct tunnel **opened)
{
    static const struct tunnel_handlers handlers = {on_received, on_refused, links_run};
    if (!stack.started)
        start();
    int error = tunnel_open(address, listener, &handlers, opened);
    if (error)
        return error;
    (*opened)->listener = listener;
    (*opened)->user = user;
    (*opened)->last_sctp_port = (uint16_t)arc4random();
    return 0;
}

void stack_close_listening(struct tunnel *tunnel)
{
    tunnel->listener = NULL;
    tunnel_unref(tunnel);
}

struct flow *stack_dial_flow(struct tunnel *tunnel)
{
    struct flow_key key = {.tunnel = tunnel, .remote_port = htons(address_port(&tunnel->address))};
    do
        key.local_port = htons(++tunnel->last_sctp_port | DYNAMIC_PORTS_FROM);
    while (flow_find(&key));
    return flow_new(&key);
}

void stack_set_options(struct socket *socket, const struct link_spec *spec)
{
    const int on = 1;
    /* The stack scans all its timers at each tick, so an idle association should have none. */
    struct sctp_paddrparams path = {.spp_address = {.ss_family = AF_CONN},
                                    .spp_pathmaxrxt = retransmissions_max(spec),
                                    .spp_pathmtu = 1400,
                                    .spp_flags = SPP_PMTUD_DISABLE |
                                                 (spec->quiet ? SPP_HB_DISABLE : SPP_HB_ENABLE)};
    /* Node links do not back off one by one, as they have the retry budget. */
    struct sctp_rtoinfo rto = {.srto_max = spec->quiet ? RTO_MIN_MS : RTO_MAX_MS};
    struct sctp_assocparams association = {.sasoc_asocmaxrxt = retransmissions_max(spec)};
    usrsctp_set_non_blocking(socket, 1);
    SET_OPTION(socket, IPPROTO_SCTP, SCTP_RTOINFO, rto);
    SET_OPTION(socket, IPPROTO_SCTP, SCTP_ASSOCINFO, association);
    SET_OPTION(socket, IPPROTO_SCTP, SCTP_NODELAY, on);
    SET_OPTION(socket, IPPROTO_SCTP, SCTP_RECVRCVINFO, on);
    SET_OPTION(socket, IPPROTO_SCTP, SCTP_PEER_ADDR_PARAMS, path);
}

void stack_close_socket(struct socket *socket, bool abort)
{
    const struct linger at_once = {.l_onoff = 1};
    usrsctp_set_upcall(socket, NULL, NULL);
    if (abort)
        SET_OPTION(socket, SOL_SOCKET, SO_LINGER, at_once);
    usrsctp_close(socket);
}

bool stack_is_acknowledged(struct socket *socket, sctp_assoc_t association)
{
    struct sctp_status status = {.sstat_assoc_id = association};
    return usrsctp_getsockopt(socket, IPPROTO_SCTP, SCTP_STATUS, &status,
                              &(socklen_t){sizeof status}) == 0 &&
           status.sstat_unackdata == 0;
}

void udp_finish(void)
{
    if (!stack.started)
        return;
    flows_expire(NEVER);
    timer_stop(&stack.timer);
    usrsctp_handle_timers(1000); /* closed sockets are freed by a timer */
    flows_finish();
    stack.started = usrsctp_finish() != 0;
}
