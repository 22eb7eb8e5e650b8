/* The primary notification with its security information on the CCCH, which each page promises in
 * the Release 8 procedure (TS 25.331 8.1.17.2). sched/umts/fach.h shows its frames. */
#pragma once

#include "sched/cell/scheduler.h"

/* This frame has a page for the indicated slot. */
void ccch_owe(struct scheduler *scheduler);
/* Decides this frame. Returns the bits that it takes beside the CTCH. */
uint32_t ccch_step(struct scheduler *scheduler);
/* The frames of a round in which ccch_step() does anything for this primary, one bit for each. */
uint32_t ccch_phases(const struct scheduler *scheduler, int slot);
/* Breaks off the round that is running. Its primary is owed another. */
void ccch_restart_round(struct umts_air *umts);
