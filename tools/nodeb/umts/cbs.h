/* UMTS model phones: when they read the CTCH, and what they get from it. */
#pragma once

#include "tools/nodeb/umts/state.h"

/* The phone has had a new ETWS indication in this frame, and reads CBS from the next one on. */
void umts_phone_start_cbs(const struct phone_group *group, uint32_t phone, frame_t frame);
/* A phone that has begun to ignore pages goes back to normal idle mode. */
void umts_phone_stop_cbs_if_ignoring_pages(const struct phone_group *group, uint32_t phone,
                                           frame_t frame);
void umts_phones_hear_ctch(struct sim_cell *cell, const struct block *block);
