/* The daemon's cells, and which of them a PDU addresses. The map of no cells is all zeros. */
#pragma once

#include "lib/json/selectors.h"
#include "proto/core/ap.h"
#include "tools/pwsctl/arguments.h"
#include "tools/pwsctl/expect/cell_set.h"

struct cell_map {
    json_t *cells; /* the rows of /cells. A cell's place is its index here */
    json_t *enbs;  /* each eNB's Global eNB ID as text, by its node's name */
    /* Lists of places, by the kind and text of an area or a Global eNB ID. */
    json_t *places;
    struct cell_set umts, lte;
};

void cell_map_fetch(struct cell_map *map, const struct arguments *args);
void cell_map_free(struct cell_map *map);

/* The caller frees each set. */
struct cell_set cells_in_selection(const struct cell_map *map, const struct selection *area);
/* Those that a request or an indication addresses. On S1AP, `enb_name` has the link. */
struct cell_set cells_in_pdu(const struct cell_map *map, const struct ap_pdu *pdu,
                             const char *enb_name);
/* A new list of the names of the first `most`. */
json_t *cell_names(const struct cell_map *map, const struct cell_set *set, size_t most);
