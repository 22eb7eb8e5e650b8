#include "tools/nodeb/node.h"

#include "lib/log.h"
#include "tools/nodeb/cell.h"
#include "tools/nodeb/cell_capture.h"
#include "tools/nodeb/clock.h"
#include "tools/nodeb/phones/reports.h"
#include "tools/nodeb/reselection.h"
#include "tools/nodeb/setup.h"
#include "tools/nodeb/transmitter.h"
#include "tools/nodeb/uplink.h"

#define REPORT_PERIOD_US (400 * MS_US)
/* This is shorter than the link asks for, to leave time for a stall and a lost packet. */
#define HEARTBEAT_PERIOD_US (1500 * MS_US)
#define CAPTURE_SAVE_PERIOD_US SECOND_US

struct sim_node *sim_node_new(struct simulator *simulator, const char *name)
{
    struct sim_node *node = NEW(struct sim_node);
    *node =
        (struct sim_node){.simulator = simulator, .next_move_us = NEVER, .report_generation = 1};
    snprintf(node->name, sizeof node->name, "%s", name);
    node_clock_init(node);
    return node;
}

void sim_node_free(struct sim_node *node, int64_t now_us)
{
    node_disconnected(node, now_us);
    while (node->cell_count > 0)
        sim_cell_free(node->cells[--node->cell_count]);
    node_clear_reports(node);
    free(node->reports);
    free(node->cells);
    free(node);
}

void node_connected(struct sim_node *node, void *link, int64_t now_us)
{
    node->link = link;
    node->last_text_digest = 0;
    node->reported_us = now_us;
    node->stamp = 0;
    node_clear_reports(node);
    uplink_send_hello(node, now_us);
}

void node_disconnected(struct sim_node *node, int64_t now_us)
{
    node->simulator->now_us = node->played_us = now_us;
    for (size_t i = 0; i < node->cell_count; i++)
        sim_cell_stop(node->cells[i], node_first_open_frame(node, now_us));
    node->link = NULL;
}

/* What the node has played or sent cannot be taken back. */
static int64_t never_backwards(const struct sim_node *node, int64_t time_us)
{
    return MAX(time_us, MAX(node->played_us, node->last_sent_us));
}

void node_keep_alive(struct sim_node *node, int64_t now_us)
{
    now_us = never_backwards(node, now_us);
    if (node->link && now_us >= node->last_sent_us + HEARTBEAT_PERIOD_US)
        uplink_send_heartbeat(node, now_us);
}

static void save_captures_if_due(struct sim_node *node, int64_t now_us)
{
    if (!node->simulator->pcap_dir || now_us < node->captures_saved_us + CAPTURE_SAVE_PERIOD_US)
        return;
    node->captures_saved_us = now_us;
    for (size_t i = 0; i < node->cell_count; i++)
        cell_capture_save(node->cells[i]);
}

/* With nothing to report, the message is a heartbeat. It goes now if the next tick is too late. */
static bool is_time_to_report(const struct sim_node *node, int64_t now_us)
{
    int64_t pause_us =
        node->report_count ? REPORT_PERIOD_US : HEARTBEAT_PERIOD_US - node->simulator->tick_us;
    return node->owes_answer || now_us >= node->last_sent_us + pause_us;
}

void node_tick(struct sim_node *node, int64_t now_us)
{
    now_us = never_backwards(node, now_us);
    node_play(node, now_us);
    if (now_us >= node->next_move_us)
        reselection_move_phones(node, now_us);
    save_captures_if_due(node, now_us);
    if (!node->link)
        return;
    uplink_send_cell_states(node, now_us);
    if (is_time_to_report(node, now_us))
        uplink_send_reports(node, now_us);
}

static struct sim_cell *cell_with_id(const struct sim_node *node, uint32_t id)
{
    for (size_t i = 0; i < node->cell_count; i++)
        if (node->cells[i]->id == id)
            return node->cells[i];
    return NULL;
}

static Iub__Late late_message(uint32_t cell_id, const struct lateness *frames, bool is_text)
{
    Iub__Late late = IUB__LATE__INIT;
    late.cell = cell_id;
    late.first_frame = frames->first;
    late.last_frame = frames->last;
    late.text = is_text;
    return late;
}

/* Returns why the link should be dropped, or NULL. */
static const char *take_plans(struct sim_node *node, const Iub__Down *down, int64_t now_us)
{
    Iub__Late late[2 * NODE_CELLS_MAX], *pointers[2 * NODE_CELLS_MAX];
    size_t late_count = 0;
    if (down->n_plans > NODE_CELLS_MAX)
        return "the daemon sent more plans than a node has cells";
    frame_t open = node_first_open_frame(node, now_us);
    for (size_t i = 0; i < down->n_plans; i++) {
        struct sim_cell *cell = cell_with_id(node, down->plans[i]->cell);
        if (!cell || !cell->running)
            continue;
        struct lateness frames[2] = {0};
        if (!playout_add(&cell->playout, down, i, open, frames))
            return "the daemon sent a plan that breaks the link's rules";
        for (int is_text = 0; is_text < 2; is_text++) {
            if (!frames[is_text].any)
                continue;
            late[late_count] = late_message(cell->id, &frames[is_text], is_text);
            pointers[late_count] = &late[late_count];
            late_count++;
        }
    }
    if (late_count)
        uplink_send_late(node, pointers, late_count, now_us);
    return NULL;
}

static void log_refusal_if_new(struct sim_node *node, const char *refusal)
{
    if (!refusal[0] || strncmp(refusal, node->refusal, sizeof node->refusal - 1) == 0)
        return;
    snprintf(node->refusal, sizeof node->refusal, "%s", refusal);
    log_about(LOG_WARNING, (struct log_subject){.node = node->name}, "refused: %s", node->refusal);
}

const char *node_receive(struct sim_node *node, struct octets message, int64_t arrival_us)
{
    int64_t now_us = never_backwards(node, arrival_us);
    const Iub__Down *down =
        node_link_unpack(&node->simulator->incoming, &iub__down__descriptor, message);
    if (!down)
        return "the daemon sent something that is not a message of iub.proto";
    node->simulator->messages_received++;
    node->stamp = down->stamp;
    node->owes_answer |= down->wants_answer;
    log_refusal_if_new(node, down->refusal);
    const char *error = down->setup ? node_take_setup(node, down->setup, now_us) : NULL;
    return error ? error : take_plans(node, down, now_us);
}
