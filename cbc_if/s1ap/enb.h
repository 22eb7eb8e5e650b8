/* Each LTE node as an eNB, which keeps an SCTP association with every MME. `node->enb` is owned
 * here. */
#pragma once

#include "cbc_if/links/peer.h"
#include "lib/config/config.h"

/* Opens the eNBs of new nodes, and has those that have changed do S1 Setup again. */
void enbs_configure(struct peer_context *context, const struct mmes *mmes);
/* Does nothing for a node that has no eNB. */
void enb_close(struct node *node);

/* Has the cell's last change sent to the MMEs of its eNB. */
void enb_indicate_change(struct cell *cell);
/* The MME with this index in the configuration, as the node's peer; or NULL. */
struct peer *enb_peer(const struct node *node, size_t mme);
