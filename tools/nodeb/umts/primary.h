/* UMTS model phones: the RRC procedure for a primary notification (TS 25.331 8.1.17). */
#pragma once

#include "tools/nodeb/umts/state.h"

/* The phone has received a PAGING TYPE 1 or a SYSTEM INFORMATION CHANGE INDICATION. */
void umts_phone_take_notice(struct phone_group *group, uint32_t phone,
                            const struct rrc_notice *notice, frame_t frame);
/* The phone has received an ETWS PRIMARY NOTIFICATION WITH SECURITY, on the CCCH or its DCCH. */
void umts_phone_take_notification(struct phone_group *group, uint32_t phone,
                                  const struct primary *primary, frame_t frame);
/* Ends the wait of each phone whose T325 ran out before this frame. */
void umts_phones_expire_t325(struct sim_cell *cell, frame_t frame);
