/* The daemon's scheduler and node link joined to the simulator, on a virtual clock. Every block
 * that goes on the air is checked against the rules that always hold, and noted. */
#pragma once

#include "cbc_if/indications/owed.h"
#include "cbc_if/indications/reloads.h"
#include "cbc_if/s1ap/procedures.h"
#include "cbc_if/sabp/procedures.h"
#include "cbc_if/sbcap/procedures.h"
#include "iub/iub.h"
#include "proto/cbs/text.h"
#include "proto/umts/rlc.h"
#include "sched/delivery/verdict.h"
#include "tools/nodeb/simulator.h"

#define CELL_HEADER "name,rat,node,plmn,lac,sac,tac,eci,emergency_areas,profile\n"
#define RIG_UNIX_US (INT64_C(1768091445) * SECOND_US) /* the wall clock at the start */

#define REQUIRE(condition) ((condition) ? (void)0 : rig_fail(__FILE__, __LINE__, #condition))
_Noreturn void rig_fail(const char *file, int line, const char *what);

/* A block, or a whole text. The identifier is 0 where it carries none. */
struct aired {
    struct cell *cell;
    Iub__Channel channel;
    uint32_t lanes, subframe;
    frame_t frame, first_frame;
    int64_t time_us;
    uint16_t message_id, serial;
    uint8_t first_octet;
    enum sib sib;            /* LTE_SI */
    uint8_t listed, mib_tag; /* LTE_SIB1: one bit per enum sib */
    bool etws, cmas, ctch_indicator;
};

struct aired_list {
    struct aired *items;
    size_t count, capacity;
};

/* What one node's link does to messages. */
struct wire {
    struct rig *rig;
    struct sim_node *node;
    struct session *session;
    int64_t down_delay_us, up_delay_us;
    bool silent, closing;
    struct wire_end {
        struct wire *wire;
        STAILQ_HEAD(, in_flight) queue;
    } down, up;
};

struct rig {
    struct config *config;
    struct network network;
    struct iub iub;
    struct simulator simulator;
    struct daemon_services services;
    struct wire *wires;
    struct watched *watched;
    size_t watched_count;
    int64_t now_us, step_us;
    bool stalled;         /* the daemon does not run */
    int64_t backlog_us;   /* it runs, but reads each message this long after its arrival */
    int64_t held_back_us; /* as its transport says in `struct read_coverage` */

    bool (*drop)(const struct aired *block);   /* keeps a block off the air */
    void (*alter)(struct block *block);        /* changes one after it has been noted */
    void (*on_start)(const struct cell *cell); /* it has come on the air */
    bool forgetful;                            /* notes nothing, for long runs */
    struct aired_list blocks, texts;
    struct phone_event *events;
    size_t event_count, event_capacity;
    size_t cells_changed;
    uint64_t air_digest; /* of every block so far: its cell, channel, time and octets */

    enum interface interface; /* of rig_request(); REST at the start */
    struct expected_reloads reloads;
    uint64_t indications; /* Restart Indications so far, which numbers them */
    uint64_t unanswered;  /* the last that got a no_reload finding, or 0 */
};

/* `settings` are sections of a configuration file, and `cells` rows under CELL_HEADER, or under a
 * header of their own that begins with "name,". Returns NULL if they are refused. Every cell is on
 * the air afterwards. */
struct rig *rig_new(const char *settings, const char *cells, const char *pcap_dir);
void rig_free(struct rig *rig);
void rig_run(struct rig *rig, int64_t ms);
/* Runs the nodes, but not the daemon. */
void rig_stall(struct rig *rig, int64_t ms);
void rig_reload(struct rig *rig, const char *settings, const char *cells);

struct wire *rig_wire(struct rig *rig, const char *node);
void wire_connect(struct wire *wire);
void wire_cut(struct wire *wire);
/* What is due, both ways. rig_run() does this for the rig's own wires. */
void wire_deliver(struct wire *wire);

/* A set of finding codes, for comparing with FOUND(A) | FOUND(B). */
#define FOUND(name) (UINT64_C(1) << FINDING_##name)
uint64_t finding_bits(const struct findings *findings);

/* A request for the cells named with spaces between, or for all with NULL. */
struct outcome {
    enum cell_result result; /* the first cell's */
    uint32_t count;
    uint64_t findings; /* as finding_bits() gives them */
    struct warning *warning;
};
struct outcome rig_request(struct rig *rig, enum operation operation, struct message message,
                           const char *cells, int old_serial);

/* The delivery report's verdict. */
enum verdict rig_judge(const struct rig *rig, const struct warning *warning);

/* Adds security information with the rig's time. VALID_SIGNATURE makes phones accept it. */
struct message rig_sign(const struct rig *rig, struct message message);
#define VALID_SIGNATURE                                                                            \
    "[nodeb]\nvalid_signature = "                                                                  \
    "5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a5a\n"

/* Gives the request to its interface's procedures. `s1` is for S1AP alone. */
void rig_handle(struct rig *rig, struct exchange *exchange, struct s1_state *s1);

/* A write or a stop as a PDU, whose outcome has only findings and a warning. */
struct asking {
    enum interface interface;
    struct message message;
    const char *cells;   /* names, with spaces between */
    const char *enb;     /* S1AP: whose copy it is. SBc-AP: the Global eNB ID, or NULL */
    uint16_t old_serial; /* SABP: replaces this, unless it is 0 */
    bool stop;
};
struct outcome rig_ask(struct rig *rig, struct asking asking);
/* Its PDU alone. The caller frees the data. */
struct octets rig_encode(struct rig *rig, const struct asking *asking);
/* Takes the next indication that is owed for the eNB, as its PDU has it. False if none is. */
bool rig_indicate(struct rig *rig, enum interface interface, const char *enb,
                  struct indication *indication);

/* air.c, for rig.c */
bool rig_on_block(void *rig, const char *cell, struct block *block);
void rig_forget_cells(struct rig *rig);
