/* The simulated network as plain data: the simulator, its nodes and their cells. It has no sockets
 * and reads no clock, so the time is always an argument.
 *
 * Times are on the simulator's clock unless a comment says otherwise. Each node also has a clock of
 * its own, by which it counts frames (clock.h). */
#pragma once

#include "lib/capture/capture.h"
#include "lib/config/config.h"
#include "proto/core/plmn.h"
#include "tools/nodeb/backlog.h"
#include "tools/nodeb/radios.h"

/* A phone has shown or refused a primary notification or a text. The pointers are borrowed. */
struct phone_event {
    const char *cell, *kind;  /* the names of its cell and its group */
    uint32_t phone;           /* its index in the group */
    Iub__Report__Event event; /* that it showed the message, or why it did not */
    uint16_t message_id, serial;
    int64_t time_us;
    struct octets content; /* of a text that the phone has received whole; otherwise empty */
    bool about_text;       /* or else about the primary notification */
};

struct simulator {
    /* The owner sets these, and leaves the rest zeroed. */
    const struct config *config; /* borrowed */
    const char *pcap_dir;        /* where the captures go, or NULL for none */
    int64_t start_us;            /* the nodes' clocks and the phones' moves count from here */
    int64_t unix_offset_us;      /* added to the simulator's clock, it gives Unix time */
    int64_t tick_us;             /* between two calls of node_tick() for a node; 0 if negligible */
    void (*send)(void *link, struct octets message); /* to the daemon */

    /* The owner may set these. `on_block` may change the block, or return false to keep it off the
     * air. */
    bool (*on_block)(void *user, const char *cell, struct block *block);
    void (*on_event)(void *user, const struct phone_event *event);
    void *user;             /* for those two */
    struct backlog backlog; /* for an owner that runs the nodes in real time */

    /* The owner may read these. */
    struct sim_node **nodes;
    size_t node_count, node_capacity;
    uint64_t messages_received;     /* from the daemon, by all nodes */
    bool capture_failed;            /* some capture file could not be written */
    struct radio_counters counters; /* of what phones have met, for the tests */

    int64_t now_us; /* up to when a node was last played; the phones' memories age by it */
    struct message_space incoming, outgoing; /* for one message each, of whichever node */
};

/* A NodeB or eNodeB. */
struct sim_node {
    struct simulator *simulator;
    char name[NAME_SIZE];
    void *link;   /* what `send` is given; NULL while the node is not connected */
    void *dialer; /* for the simulator's owner, who makes the connections */

    int64_t clock_offset_us; /* what the node's clock read at the simulator's `start_us` */
    int32_t drift_ppm;       /* how much faster than the simulator's its clock runs */

    int64_t stamp;        /* of the daemon's last message, to be sent back */
    bool owes_answer;     /* the daemon has asked for a message, and has had none since */
    int64_t played_us;    /* its cells have been played up to here */
    int64_t reported_us;  /* the daemon has been sent what the phones did up to here */
    int64_t last_sent_us; /* when it last sent the daemon anything */
    int64_t captures_saved_us;
    int64_t next_move_us; /* none of its phones connects or reselects before this */
    char refusal[128];    /* why the daemon last turned it away, so that this is logged once */

    struct sim_cell **cells; /* owned */
    size_t cell_count;

    /* What its phones have done that the daemon has yet to be sent. phones/reports.c owns these. */
    struct unsent_report *reports;
    size_t report_count, report_capacity;
    uint32_t report_generation; /* starts at 1, and goes up whenever `reports` is emptied */
    uint64_t last_text_digest;  /* of the last warning whose content was reported on this link */
};

struct sim_cell {
    struct sim_node *node;
    char name[NAME_SIZE];

    /* From its set-up message, the Cell of iub.proto. */
    uint32_t id;            /* by which messages on the link refer to it */
    uint32_t paging_frames; /* the DRX cycle of an idle phone */
    uint64_t setup_hash;    /* of all but the id, to see whether its parameters have changed */

    /* By the system information. Until that has come, there is the set-up message's PLMN alone. */
    struct plmn_list plmns;

    const struct sim_radio *radio;
    void *radio_state; /* the radio's parameters, and what phones have decoded; the radio owns it */
    bool allows_security_checks; /* phones that want security check it here; the radio sets this */

    bool running;      /* it has been set up on the present link */
    bool owes_state;   /* the daemon has yet to be sent that it runs, or who is in it now */
    bool file_created; /* its capture file has been begun, so that more is appended */
    struct playout playout;
    struct capture *capture; /* NULL if the simulator writes no captures */
    struct pcapng file;      /* the records that have not been saved yet */

    struct phone_group *groups; /* owned, in the order of their coming */
    uint32_t last_phone_id;     /* the highest that it has given out */
    /* Bit i is set once the phones of config->phones[i], which reselect, have started here. They
     * must not be made again when they have left. */
    uint64_t reselecting_kinds_started;
};
