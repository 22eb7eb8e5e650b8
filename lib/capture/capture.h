/* One cell's blocks as capture records. docs/node-link.md lists how each channel appears. */
#pragma once

#include "lib/capture/pcapng.h"
#include "lib/node_link/playout.h"

struct capture;

/* `np` matters in UMTS and `tdd` in LTE. The file belongs to the caller. */
struct capture *capture_new(struct pcapng *file, uint32_t np, bool tdd);
void capture_block(struct capture *capture, const struct block *block, int64_t unix_us);
/* Call when no more blocks will come for the last frame. */
void capture_flush(struct capture *capture);
void capture_free(struct capture *capture);
