/* The latest batches sent to the nodes, kept as they were sent. They are small, and replaying
 * them gives every block of any cell, so timelines and captures cost nothing until asked for.
 * Its times are on the monotonic clock, so a step of the wall clock hides nothing. */
#pragma once

#include "lib/node_link/playout.h"
#include "sched/network.h"

/* Notes, one after another. A note is a batch that was sent, or frames that a node lost. */
struct air_chunk {
    uint8_t *data;         /* owned */
    size_t size, capacity; /* in octets */
};

/* It belongs to the loop's thread. */
struct air_log {
    struct air_chunk *chunks; /* a ring, indexed by a chunk's number */
    size_t chunk_count;
    uint64_t current_chunk; /* the number of the chunk that is being filled */
};

/* One cell's part of the log, copied out so that another thread can replay it. */
struct air_excerpt {
    struct cell_setup *setup; /* owned: the cell as its node was told it */
    uint64_t node_digest;     /* of the name of the cell's node */

    struct air_chunk notes; /* all of that node's */
    uint64_t next_chunk;    /* the number of the log's chunk to copy from next */
    uint64_t chunks_read;
};

void air_log_init(struct air_log *log, size_t octets);
void air_log_free(struct air_log *log);
void air_log_sent(struct air_log *log, const struct node *node, struct octets batch,
                  int64_t now_us);
/* These frames were planned, but the node did not send them or did not confirm them. */
void air_log_lost(struct air_log *log, const struct node *node, const Iub__Late *late,
                  int64_t now_us);

/* An excerpt that has no notes yet. */
struct air_excerpt air_excerpt_of(const struct cell *cell);
/* On the loop: copies from one more chunk. Returns true when it has caught up. The log may grow as
 * fast as it is read, so it also returns true once it has read twice the log's length. */
bool air_excerpt_fill(struct air_excerpt *excerpt, const struct air_log *log);
/* Passes on the blocks between two times, without those that were lost. Their times never go
 * back. */
void air_excerpt_play(const struct air_excerpt *excerpt, int64_t from_us, int64_t until_us,
                      void (*take)(void *user, const struct block *block, int64_t time_us),
                      void *user);
void air_excerpt_free(struct air_excerpt *excerpt);
