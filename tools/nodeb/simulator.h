/* Radio nodes and their model phones. No sockets and no clock: time is an argument. */
#pragma once

#include "lib/capture/capture.h"
#include "lib/config/config.h"
#include "tools/nodeb/backlog.h"

struct group;
struct sim_cell;

/* A phone's alert, text or refusal, as it happens. */
struct phone_event {
    const char *cell, *kind;
    uint32_t phone;
    Iub__Report__Event event;
    uint16_t message_id, serial;
    int64_t time_us; /* the simulator's clock */
    struct octets content;
    bool about_text;
};

struct simulator {
    const struct config *config;
    const char *pcap_dir; /* or NULL */
    int64_t start_us, now_us;
    int64_t unix_offset_us; /* added to the simulator's clock */
    int64_t tick_us;        /* between two calls of node_tick() for a node; 0 for "short" */
    void (*send)(void *link, struct octets message);

    /* Optional. `on_block` may change the block, or return false to keep it off the air. */
    bool (*on_block)(void *user, const char *cell, struct block *block);
    void (*on_event)(void *user, const struct phone_event *event);
    void *user;
    uint64_t messages; /* from the daemon */
    uint64_t t325_expiries, untrue_schedules;

    struct sim_node **nodes;
    size_t node_count, node_capacity;
    struct message_space in, out;
    struct backlog backlog;
    bool capture_failed;
};

struct sim_node {
    struct simulator *simulator;
    char name[NAME_SIZE];
    void *link; /* NULL while there is none */
    void *dialer;
    int64_t clock_offset_us;
    int32_t drift_ppm;
    int64_t stamp; /* of the daemon's last message */
    bool owes_answer;
    int64_t played_us;   /* its cells have been played up to here */
    int64_t reported_us; /* and the daemon has been sent what came of that, up to here */
    int64_t spoke_us, saved_us, next_move_us;
    char refusal[128]; /* the last, so that it is logged once */

    struct sim_cell **cells;
    size_t cell_count;

    struct open_report {
        Iub__Report report;
        size_t capacity;
        int64_t last_us;
    } * reports;
    size_t report_count, report_capacity;
    uint32_t report_round; /* changes when the reports are sent */
    uint64_t digest_sent;
};

struct sim_cell {
    struct sim_node *node;
    char name[NAME_SIZE];
    uint32_t id, plmn, paging_frames;
    bool is_lte;
    Iub__Umts umts;
    Iub__Lte lte;
    uint64_t settings_hash;
    bool running, state_changed;

    struct playout playout;
    struct pcapng file;
    struct capture *capture;
    bool file_created;

    struct group *groups;
    uint32_t last_ue_id;
    uint64_t kinds_sent_off; /* the [phones] sections that have started here and may have left */
    struct umts_reception *umts_reception;
    struct lte_reception *lte_reception;
};

struct sim_node *simulator_add_node(struct simulator *simulator, const char *name);
/* Plays to `now_us` and finishes the captures. */
void simulator_free(struct simulator *simulator, int64_t now_us);
/* The same for one node, which the simulator must no longer list. */
void node_free(struct sim_node *node, int64_t now_us);

void node_connected(struct sim_node *node, void *link, int64_t now_us);
/* Returns why the link should be dropped, or NULL. */
const char *node_receive(struct sim_node *node, struct octets message, int64_t arrival_us);
/* The node falls silent, and its phones keep what they know. */
void node_disconnected(struct sim_node *node, int64_t now_us);
/* Puts on the air what was due before now, and reports when there is reason to. Frames are played
 * after the fact, so how often this is called changes nothing but how soon the daemon hears. */
void node_tick(struct sim_node *node, int64_t now_us);
/* For when node_tick() is overdue: speaks if the node must, without the cost of playing. */
void node_keep_alive(struct sim_node *node, int64_t now_us);
/* Reports at once. */
void node_speak(struct sim_node *node, int64_t now_us);

/* Between the simulator's clock and a node's. */
int64_t node_clock_us(const struct sim_node *node, int64_t simulator_us);
int64_t simulator_clock_us(const struct sim_node *node, int64_t node_us);
/* Plays the node's cells up to now, without reporting. */
void node_play(struct sim_node *node, int64_t now_us);

/* cell_capture.c */
void cell_capture_open(struct sim_cell *cell);
/* Appends what has been captured to the cell's file. */
void cell_capture_save(struct sim_cell *cell);
