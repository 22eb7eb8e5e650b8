/* UMTS model phones: which channel each one's receiver is on in a frame. */
#pragma once

#include "tools/nodeb/umts/state.h"

/* See `count_phases` in struct sim_radio. */
uint32_t umts_phones_count_phases(const struct sim_cell *cell, enum phone_state state);

/* Calls `take` for each phone of the group that receives the block on `sccpch`. `notice` is the
 * PAGING TYPE 1 or SYSTEM INFORMATION CHANGE INDICATION in the block. */
typedef void notice_taker(struct phone_group *group, uint32_t phone,
                          const struct rrc_notice *notice, frame_t frame);
void umts_phones_for_each_receiver(struct phone_group *group, unsigned sccpch,
                                   const struct block *block, const struct rrc_notice *notice,
                                   notice_taker *take);

/* For a phone in a state that uses HS-DSCH. */
bool umts_phone_listens_to_hs_dsch(const struct phone_group *group, uint32_t phone, frame_t frame);
/* For a phone that waits for security information: whether it received the PDU that was sent in
 * `frame` on the same CCCH as `block`. */
bool umts_phone_receives_ccch(const struct phone_group *group, uint32_t phone, unsigned sccpch,
                              const struct block *block, frame_t frame);
/* Whether the phone has left the S-CCPCH of the CTCH for that of its PCH. `sib5` is the one that it
 * goes by, and must have a CTCH. */
bool umts_phone_is_away_for_paging(const struct phone_group *group, uint32_t phone,
                                   const struct rrc_sib5 *sib5, frame_t frame);
