/* Writes the blocks that one cell sends as records of a capture file. docs/node-link.md lists how
 * each channel appears. */
#pragma once

#include "lib/capture/pcapng.h"
#include "lib/node_link/playout.h"

struct capture;

/* `setup` must have the parameters of exactly one radio, and is not kept. The file belongs to the
 * caller, and several captures may write to it. */
struct capture *capture_new(struct pcapng *file, const Iub__Cell *setup);
/* Takes the blocks in the order of their times. */
void capture_block(struct capture *capture, const struct block *block, int64_t unix_us);
/* Call when no more blocks will come for the last frame. */
void capture_flush(struct capture *capture);
/* Accepts NULL. */
void capture_free(struct capture *capture);
