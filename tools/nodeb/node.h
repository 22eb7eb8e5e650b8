/* A simulated node's side of its link to the daemon: what it does when the link comes and goes,
 * when a message arrives, and as time passes. docs/node-link.md has the rules. */
#pragma once

#include "tools/nodeb/network.h"

struct sim_node *sim_node_new(struct simulator *simulator, const char *name);
/* Plays it up to `now_us` and finishes its captures. The simulator must no longer use it. */
void sim_node_free(struct sim_node *node, int64_t now_us);

/* The node says Hello on `link`, which is only ever passed to the simulator's `send`. */
void node_connected(struct sim_node *node, void *link, int64_t now_us);
/* Returns why the link should be dropped, or NULL. */
const char *node_receive(struct sim_node *node, struct octets message, int64_t arrival_us);
/* Its cells fall silent, and its phones keep what they know. */
void node_disconnected(struct sim_node *node, int64_t now_us);

/* Puts on the air what was due before now, and reports when there is reason to. Frames are played
 * after the fact, so how often this is called changes nothing but how soon the daemon hears. */
void node_tick(struct sim_node *node, int64_t now_us);
/* For when node_tick() is overdue: sends a heartbeat if one is due, without the cost of playing. */
void node_keep_alive(struct sim_node *node, int64_t now_us);
