/* The daemon's side of the node link: sessions, each node's clock, and when to send what.
 *
 * It has no sockets and reads no clock itself, so tests run it on a virtual one. */
#pragma once

#include <sys/queue.h>

#include "iub/agenda.h"
#include "iub/outage.h"
#include "lib/net/link.h"
#include "lib/node_link/node_link.h"
#include "sched/request.h"

#define IUB_TICK_US (50 * MS_US)

struct iub_host {
    void *user;
    int64_t (*now_us)(void *user);
    void (*send)(void *link, struct octets message);
    /* With no reason, closes after what has been sent. iub_closed() follows later. */
    void (*close)(void *link, const char *why);
    /* These cells of one node have all come on the air, or all gone off it. */
    void (*cells_changed)(void *user, struct cell *const *cells, size_t count);
    /* For the air log; either may be NULL. */
    void (*sent)(void *user, const struct node *node, struct octets batch);
    void (*lost)(void *user, const struct node *node, const Iub__Late *late);
};

struct session {
    struct agenda_item turn; /* first, so that the session is found from it */
    LIST_ENTRY(session) siblings;
    struct iub *iub;
    void *link;
    const char *peer;
    char *name;        /* from Hello, until the node is admitted */
    struct node *node; /* NULL before that, and once it is being closed */
    bool closing;
    /* When its Hello arrived; when its last message did, and what the node's clock said in that. */
    int64_t hello_us, heard_us, heard_node_us;
    int64_t wake_us; /* when its cells next need a commit or a plan */
    /* When the last message was sent, and the last that the node has read. */
    int64_t sent_us, read_us;
    bool has_all_plans; /* it has read everything so far, and none of it is left to repair */
    int64_t stuck_us;   /* since when it has said that it is no further, or 0 */
    /* The least-delayed clock sample of this span of time and of the last one. */
    int64_t epoch_us[2], epoch_since_us;
    int64_t lead_us;
    frame_t lead_changed;

    /* What the node has reported as late, and has yet to be made good. */
    Iub__Late *late;
    size_t late_count, late_capacity;
    int64_t repair_at_us;
    int64_t repaired_us, repair_pause_us; /* the last repair, and the least time to the next */
};

struct iub {
    struct iub_host host;
    struct network *network;
    int64_t lead_us;
    LIST_HEAD(, session) sessions;
    size_t session_count, nodes_up;
    struct agenda agenda;
    struct hearing hearing;
    struct outage outage;
    int64_t serviced_us, admitted_us; /* the last iub_service(), and the last node let in */
    struct plan plan;
    struct message_space in, out;
    struct iub_counters {
        uint64_t batches, octets, cell_frames, late_frames, stalled_frames, late_reports,
            node_drops;
    } counters;
};

void iub_init(struct iub *iub, struct network *network, struct iub_host host, int64_t lead_us);
/* After every session has closed. */
void iub_free(struct iub *iub);

/* `peer` must outlive the session. */
struct session *iub_opened(struct iub *iub, void *link, const char *peer);
void iub_receive(struct session *session, struct octets message, int64_t arrival_us);
void iub_closed(struct session *session, const char *why);

/* Keeps every node supplied, makes repairs, admits nodes and drops silent ones. Call every
 * IUB_TICK_US. Works for a short while, and returns false if it wants to go on at once. */
bool iub_service(struct iub *iub, struct hearing hearing);

/* Carries out a request node by node, each getting its new plans before the next is looked at. */
void iub_submit(struct iub *iub, struct request *request);
void iub_configure(struct iub *iub, struct network_config config,
                   void (*node_leaving)(void *user, struct node *node));
void iub_lock(struct iub *iub, struct cell *cell, bool locked);

/* ---- Within iub/ ---- */

static inline int64_t iub_now_us(const struct iub *iub)
{
    return iub->host.now_us(iub->host.user);
}

static inline struct subject session_subject(const struct session *s)
{
    return (struct subject){.peer = s->peer, .node = s->node ? s->node->name : NULL};
}

/* service.c */
/* Whether input or plans have been waiting for the loop. Work that can wait then does. */
bool iub_is_behind(const struct iub *iub);
/* Has iub_service() look at the session by then. */
void session_look_at(struct session *session, int64_t at_us);

/* supply.c */
/* The first frame that a message sent now can still change. */
frame_t session_open_frame(const struct session *session);
/* Commits the node's cells up to that frame, which it returns, and takes back what was late. */
frame_t session_commit(struct session *session);
/* The frame before which the node is known to have had all of the cell's plans in time. */
frame_t session_confirmed_until(const struct session *session, const struct cell *cell);
/* Follows each commit. */
void session_flush(struct session *session, frame_t open);
void session_wake_at(struct session *session, int64_t wake_us);
void session_send(struct session *session, Iub__Down *down);

/* admission.c */
/* For a session that has said Hello: admits its node, refuses it, or looks at it again later. */
void session_try_admission(struct session *session);
void session_refuse(struct session *session, const char *why);
void session_send_setup(struct session *session);

/* repair.c */
void repair_note(struct session *session, const Iub__Late *late);
/* The node has had nothing late for this long. */
void repair_ease_lead(struct session *session, int64_t quiet_us);
/* When to commit and flush for what has been noted, or NEVER. */
int64_t repair_due_us(const struct session *session);
/* The first frame that has been noted, or NEVER. */
frame_t repair_first_frame(const struct session *session);
/* After a commit: has the cells take back what has been noted. */
void repair_cells(struct session *session);

/* session.c */
/* NULL for an id from before a reload. */
struct cell *session_cell(const struct session *session, uint32_t id);
void session_report_lost(struct session *session, const Iub__Late *late);
/* The node will say no more about this cell. Returns whether it was on the air. */
bool session_lose_cell(struct session *session, struct cell *cell);
/* Aborts the link. The node's cells leave the air, and the session takes no more messages. */
void session_drop(struct session *session, const char *why);
