/* Text on the CTCH, with its BMC Schedule messages. */
#pragma once

#include "sched/cell/scheduler.h"

/* The operations measure, texts_on_channel, text_occasions, free_bps and carousel of
 * sched/rat_ops.h. A cell has one CTCH for all its texts. */
enum cell_result ctch_measure(const struct cell *cell, struct payload *payload,
                              struct scheduled_warning *scheduled);
slots_t ctch_texts(const struct cell *cell, const struct scheduled_warning *scheduled);
struct occasions ctch_text_occasions(const struct cell *cell,
                                     const struct scheduled_warning *scheduled);
enum cell_result ctch_free_bps(const struct cell *cell, uint32_t *bps);
struct carousel *ctch_carousel(struct air_state *air, int slot);

/* The next frame in which the cell must be stepped for the CTCH's sake, or NEVER. */
frame_t ctch_next(const struct scheduler *scheduler);
/* The first frame in which ctch_step() may do anything, if no text comes or goes until then. */
frame_t ctch_idle_until(const struct scheduler *scheduler);
/* Decides this frame, of which the PCH and FACH have taken `bits_used`. */
void ctch_step(struct scheduler *scheduler, uint32_t bits_used);
/* Breaks off the slot's broadcast, if that is in flight. */
void ctch_withdraw(struct scheduler *scheduler, int slot);
/* The slot has begun. If its text goes first, a background broadcast gives way. */
void ctch_make_way(struct scheduler *scheduler, int slot);
/* An outdated plan may have sent any text's Schedule message just before `from`. Keeps the CTCH
 * silent while phones may sleep for that, and returns the frame by which they are awake. */
frame_t ctch_outwait_schedule(struct scheduler *scheduler, frame_t from);
