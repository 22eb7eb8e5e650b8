#include "tools/nodeb/transmitter.h"

#include "tools/nodeb/clock.h"

static void transmit(struct sim_cell *cell, const struct block *block)
{
    if (cell->capture) {
        int64_t time_us = simulator_clock_us(cell->node, block_time_us(block));
        capture_block(cell->capture, block, time_us + cell->node->simulator->unix_offset_us);
    }
    if (cell->groups)
        cell->radio->hear(cell, block);
}

static void on_block(void *user, const struct block *block)
{
    struct sim_cell *cell = user;
    const struct simulator *simulator = cell->node->simulator;
    if (!simulator->on_block) {
        transmit(cell, block);
        return;
    }
    struct block changed = *block;
    if (simulator->on_block(simulator->user, cell->name, &changed))
        transmit(cell, &changed);
}

void sim_cell_play(struct sim_cell *cell, frame_t until)
{
    playout_play(&cell->playout, until, on_block, cell);
    if (cell->capture)
        capture_flush(cell->capture);
    if (cell->radio->expire_timers)
        cell->radio->expire_timers(cell, until);
}

void node_play(struct sim_node *node, int64_t now_us)
{
    node->simulator->now_us = node->played_us = now_us;
    frame_t current = node_current_frame(node, now_us);
    for (size_t i = 0; i < node->cell_count; i++)
        sim_cell_play(node->cells[i], current);
}
