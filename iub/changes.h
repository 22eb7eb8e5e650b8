/* Changes from outside, each made between a commit of the node's cells and their new plans. */
#pragma once

#include "iub/iub.h"
#include "sched/configure.h"
#include "sched/request/request.h"

/* Carries out a request node by node, each getting its new plans before the next is looked at. */
void iub_submit(struct iub *iub, struct request *request);
/* Takes a new cell list. `node_leaving` may be NULL, and gets the host's `user`. */
void iub_configure(struct iub *iub, struct network_config config,
                   void (*node_leaving)(void *user, struct node *node));
/* A locked cell stays off the air, and keeps its warnings. */
void iub_lock(struct iub *iub, struct cell *cell, bool locked);
/* The node's lock keeps all its cells off the air, and leaves their own locks as they are. */
void iub_lock_node(struct iub *iub, struct node *node, bool locked);
/* Takes a connected node's cells off the air, unlocks it and puts them back. Whether they drop the
 * warnings of CBCs and MMEs goes by `loses_data`, and not by the configuration. */
void iub_restart_node(struct iub *iub, struct node *node, bool loses_data);
