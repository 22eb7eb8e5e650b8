/* The list of radios, as the scheduler sees them: their tables of operations, and the room that the
 * common structures keep for each. Only a radio's own folder looks into its member. */
#pragma once

#include "proto/iub.pb-c.h"
#include "sched/lte/state.h"
#include "sched/radio_parameters.h"
#include "sched/umts/state.h"

extern const struct rat_ops *const rat_ops[RATS];

#define CONTENT_MAX_OCTETS LTE_CONTENT_MAX /* the longest text that any radio carries */

/* In struct air_state: the state of its channels. */
union radio_air {
    struct umts_air umts;
    struct lte_air lte;
};

/* In struct cell: what it keeps besides, of which planning makes no copy. */
union radio_cell {
    struct umts_cell umts;
    struct lte_cell lte;
};

/* A connected UE that is sent warnings by itself. */
union radio_ue {
    struct umts_ue umts;
};

/* In struct scheduled_warning: the phones that its broadcasts so far cannot have reached. */
union radio_unserved {
    struct umts_unserved umts;
};

/* In struct cell_setup: its part of the Cell message of iub.proto. */
union radio_setup {
    Iub__Umts umts;
    Iub__Lte lte;
};

/* In struct payload. One warning can go to cells of every radio, so this is no union. */
struct radio_encodings {
    struct umts_encodings umts;
    struct lte_encodings lte;
};
