/* UMTS model phones: the MIB and SIB5. A phone keeps the SIB5 that it has read until the value tags
 * tell it of another (TS 25.331 8.1.1.7), so phones in one cell may go by different ones. */
#pragma once

#include "tools/nodeb/umts/state.h"

/* The SIB5 that the phone goes by in this frame, or NULL while it has none. */
const struct rrc_sib5 *umts_phone_sib5(const struct phone_group *group, uint32_t phone,
                                       frame_t frame);
/* The phone has learnt that the MIB's value tag is, or will be, this one. It starts to read the
 * system information in `frame`, or else when that MIB comes. */
void umts_phone_expect_mib(const struct phone_group *group, uint32_t phone, uint8_t mib_tag,
                           frame_t frame);
void umts_phones_hear_mib(struct sim_cell *cell, const struct block *block);
void umts_phones_hear_sib5(struct sim_cell *cell, const struct block *block);
