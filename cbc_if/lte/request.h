/* What the write and kill procedures of SBc-AP and S1AP have in common: the operation, the cells
 * that the Warning Area List names, and the list of results. */
#pragma once

#include "proto/core/ap.h"
#include "sched/request/request.h"

/* Those that a Warning Area List can have. */
#define LTE_AREA_KINDS (1U << AREA_ECGI | 1U << AREA_TAI | 1U << AREA_EMERGENCY)

/* What a write or a kill asks for. `write_procedure` is the protocol's code for a write. */
enum operation lte_operation(const struct ap_pdu *pdu, uint8_t write_procedure);

/* Keeps the first mention of each area. An area costs as much as it has cells, so a list that
 * repeats a large area would otherwise cost its length times that. */
void drop_repeated_areas(struct ap_value *list);

/* Adds the cells that the Warning Area List names, or all if there is no list, of the nodes that
 * `chosen_nodes` marks by their index. The list must have no repeats. */
void lte_add_cells(struct request *request, const struct ap_pdu *pdu, const bool *chosen_nodes);
/* The same for one node, without a look at the rest of the network. The list may have repeats, and
 * one that concerns this node earns a finding. */
void lte_add_node_cells(struct request *request, const struct ap_pdu *pdu, struct node *node);

/* The cells that did as asked, each under the TAI or emergency area by which the request named it.
 * The caller frees `items`. */
struct ap_value lte_successful_cells(const struct request *request);
