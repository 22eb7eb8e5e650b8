/* The latest batches sent to the nodes, kept as they were sent. They are small, and replaying
 * them gives every block of any cell, so timelines and captures cost nothing until asked for.
 * Its times are monotonic, so a step of the wall clock hides nothing. */
#pragma once

#include "lib/node_link/playout.h"
#include "sched/network.h"

struct air_chunk {
    uint8_t *data;
    size_t size, capacity;
};

struct air_log {
    struct air_chunk *chunks; /* a ring */
    size_t chunk_count;
    uint64_t current;
};

/* One cell's part of the log, copied out so that another thread can replay it. */
struct air_excerpt {
    char name[NAME_SIZE];
    uint32_t cell_id, np;
    bool tdd;
    uint64_t node_key, next_chunk, chunks_read;
    struct air_chunk notes;
};

void air_log_init(struct air_log *log, size_t octets);
void air_log_free(struct air_log *log);
void air_log_sent(struct air_log *log, const struct node *node, struct octets batch,
                  int64_t now_us);
void air_log_lost(struct air_log *log, const struct node *node, const Iub__Late *late,
                  int64_t now_us);

struct air_excerpt air_excerpt_of(const struct cell *cell);
/* Copies a little more, on the loop. Returns true when it has caught up, or has chased a log that
 * grows as fast as it is read for twice the log's length. */
bool air_excerpt_fill(struct air_excerpt *excerpt, const struct air_log *log);
/* Passes on the blocks between two times, without those that the node did not confirm. Their
 * times never go back. */
void air_excerpt_play(const struct air_excerpt *excerpt, int64_t from_us, int64_t until_us,
                      void (*take)(void *user, const struct block *block, int64_t time_us),
                      void *user);
void air_excerpt_free(struct air_excerpt *excerpt);
