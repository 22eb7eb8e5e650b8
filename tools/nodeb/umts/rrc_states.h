/* What the RRC states of UMTS phones have in common. */
#pragma once

#include "lib/config/config.h"

static inline bool is_paged_on_sccpch(enum phone_state state)
{
    return state == PHONE_IDLE || state == PHONE_URA_PCH || state == PHONE_CELL_PCH;
}

static inline bool is_paged_on_hs_dsch(enum phone_state state)
{
    return state == PHONE_URA_PCH_HS || state == PHONE_CELL_PCH_HS ||
           state == PHONE_CELL_PCH_H_RNTI;
}

static inline bool is_cell_fach_on_hs_dsch(enum phone_state state)
{
    return state == PHONE_CELL_FACH_HS || state == PHONE_CELL_FACH_DRX;
}

/* TS 25.324 9.4: only in idle mode, URA_PCH and CELL_PCH. */
static inline bool can_read_cbs_in(enum phone_state state)
{
    return is_paged_on_sccpch(state) || is_paged_on_hs_dsch(state);
}
