#include "tests/unit/cbc_if/faults/virtual_peer.h"

#include <errno.h>

#include "iub/changes.h"
#include "lib/net/link_backend.h"
#include "tests/unit/cbc_if/faults/rule_text.h"

#define TIMERS_MAX 32
#define STEP_MS 10
#define MOMENT_MS INT64_C(50)

struct virtual_peer peer;
static enum interface interface;
static struct octets unread; /* what the peer has sent */

/* ---- The link ---- */

static int connect_at_once(struct link *link)
{
    link->handle = peer.link = link;
    peer.link_count++;
    link_wake(link);
    return 0;
}

static int is_connected(struct link *link)
{
    return 0;
}

static int receive(struct link *link, uint8_t *buffer, size_t capacity, struct received *got)
{
    if (!unread.size)
        return -EAGAIN;
    memcpy(buffer, unread.data, unread.size);
    *got = (struct received){unread.size, .ends_message = true};
    unread.size = 0;
    return 0;
}

static long hear(struct link *link, struct octets pdu)
{
    if (peer.heard_count < HEARD_MAX)
        peer.heard[peer.heard_count] = (struct heard){rig->now_us, pdu.data[1]};
    peer.heard_count++;
    return (long)pdu.size;
}

static bool is_acknowledged(struct link *link)
{
    return true;
}

static void close_link(struct link *link, bool abort)
{
    link->handle = peer.link = NULL;
}

/* ---- What the linker replaces ---- */

static struct alarm {
    struct timer *timer; /* NULL if the place is free */
    int64_t at_us;
} alarms[TIMERS_MAX];

/* The timer's own, or a free one. */
static struct alarm *alarm_of(const struct timer *timer)
{
    struct alarm *unused = NULL;
    for (struct alarm *alarm = alarms; alarm < alarms + TIMERS_MAX; alarm++) {
        if (alarm->timer == timer)
            return alarm;
        unused = alarm->timer ? unused : alarm;
    }
    return must(unused);
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
#define WRAPPER __attribute__((used)) /* or link-time optimisation drops it */

WRAPPER const struct link_backend *__wrap_transport_backend(const struct link_spec *spec)
{
    static const struct link_backend backend = {.connect = connect_at_once,
                                                .connected = is_connected,
                                                .receive = receive,
                                                .send = hear,
                                                .is_acknowledged = is_acknowledged,
                                                .close = close_link};
    return &backend;
}

WRAPPER int64_t __wrap_monotonic_us(void)
{
    return rig ? rig->now_us : 0;
}

WRAPPER void __wrap_timer_at(struct timer *timer, int64_t at_us)
{
    *alarm_of(timer) = (struct alarm){timer, at_us};
}

WRAPPER void __wrap_timer_in(struct timer *timer, int64_t delay_us)
{
    __wrap_timer_at(timer, rig->now_us + delay_us);
}

WRAPPER bool __wrap_timer_pending(const struct timer *timer)
{
    return alarm_of(timer)->timer;
}

WRAPPER void __wrap_timer_stop(struct timer *timer)
{
    alarm_of(timer)->timer = NULL;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

void peer_run(int64_t ms)
{
    for (; ms > 0; ms -= STEP_MS) {
        links_run();
        for (struct alarm *alarm = alarms; alarm < alarms + TIMERS_MAX; alarm++) {
            struct timer *timer = alarm->timer;
            if (timer && alarm->at_us <= rig->now_us) {
                alarm->timer = NULL;
                timer->fire(timer->user);
            }
        }
        rig_run(rig, STEP_MS);
    }
}

/* ---- The daemon ---- */

static void at_once(void *user, void (*done)(void *argument), void *argument)
{
    done(argument);
}

static uint64_t add_to_history(void *user, const struct exchange *exchange)
{
    peer.findings |= finding_bits(&exchange->findings);
    return ++peer.entry_count;
}

static void amend_history(void *user, uint64_t entry_number, const struct findings *findings)
{
    peer.findings |= finding_bits(findings);
}

static void note_unsent(void *user, uint64_t entry_number, size_t sent_count)
{
    peer.unsent_number = entry_number;
}

void peer_start(enum interface chosen, const char *settings)
{
    static const char *const sections[] = {[INTERFACE_SABP] = "[sabp]\ncbc = 127.0.0.1:1\n",
                                           [INTERFACE_SBCAP] = "[sbcap]\nconnect = 127.0.0.1:1\n",
                                           [INTERFACE_S1AP] = "[s1ap]\nmme = 127.0.0.1:1\n"};
    char all[256];
    interface = chosen;
    snprintf(all, sizeof all, "%s%s", sections[interface], settings);
    start_rig(all, UMTS_CELL LTE_CELL);
    rig->config->sabp.enabled = false;
    for (size_t i = 0; i < rig->network.cell_count; i++)
        rig->network.cells[i]->indications_owed = 0;
    peer = (struct virtual_peer){.cbc.services = rig->services};
    struct daemon_services *services = &peer.cbc.services;
    services->when_stored = at_once;
    services->add_to_history = add_to_history;
    services->amend_history = amend_history;
    services->note_unsent = note_unsent;
    assert_true(cbc_if_open(&peer.cbc, rig->config, TRANSPORT_KERNEL, &(struct problem){0}));
}

int peer_end(void **state)
{
    cbc_if_close(&peer.cbc);
    links_stop();
    return end_rig(state);
}

void peer_order(const char *fields)
{
    struct refusal refusal;
    struct fault_rule *rule = rule_from_text(fields, &refusal);
    if (!rule)
        fail_msg("%s", refusal.problem.text);
    fault_rules_add(&peer.cbc.context.faults, rule, rig->now_us);
    peer_run(MOMENT_MS);
}

void peer_send(struct octets pdu)
{
    assert_non_null(peer.link);
    unread = pdu;
    link_wake(peer.link);
    peer_run(MOMENT_MS);
}

static const char *cell_name(void)
{
    return interface == INTERFACE_SABP ? "u1" : "l1";
}

void peer_ask(struct asking asking)
{
    asking.interface = interface;
    asking.cells = cell_name();
    asking.enb = "enb";
    struct octets pdu = rig_encode(rig, &asking);
    peer_send(pdu);
    free((void *)pdu.data);
}

void peer_lock_cell(bool locked)
{
    struct cell *cell = network_cell(&rig->network, cell_name());
    iub_lock(&rig->iub, cell, locked);
    cbc_if_cells_changed(&peer.cbc, &cell, 1);
    peer_run(4 * MOMENT_MS); /* SABP's changes gather first */
}
