/* The operations through which a capture reaches one radio's way of writing blocks. Each radio has
 * a folder that fills in this table, and a row in radios.c. */
#pragma once

#include "lib/capture/pcapng.h"
#include "lib/node_link/playout.h"

struct capture_radio {
    /* Whether the set-up message has this radio's parameters. */
    bool (*is_radio_of)(const Iub__Cell *setup);
    /* Returns the state of one cell's capture, which the other operations are given. */
    void *(*new_writer)(struct pcapng *file, const Iub__Cell *setup);
    /* Ignores a block on a channel that the radio does not have. */
    void (*write_block)(void *writer, const struct block *block, int64_t unix_us);
    /* Writes what was waiting for more blocks of its frame. NULL if nothing ever waits. */
    void (*flush)(void *writer);
    void (*free_writer)(void *writer);
};
