#include "tools/nodeb/clock.h"

#define SFN_CYCLE_US (SFN_FRAMES * FRAME_US)

void node_clock_init(struct sim_node *node)
{
    const struct config *config = node->simulator->config;
    /* Real nodes are not synchronised, not even within a frame. */
    uint64_t hash = hash_octets(HASH_START, node->name, strlen(node->name));
    node->clock_offset_us = (int64_t)((hash >> 8) % SFN_CYCLE_US);
    for (size_t i = 0; i < config->node_count; i++) {
        const struct node_config *section = &config->nodes[i];
        if (strcmp(section->name, node->name) != 0)
            continue;
        node->drift_ppm = section->drift_ppm;
        if (section->frame_offset != UNSET)
            node->clock_offset_us = section->frame_offset * FRAME_US;
    }
}

int64_t node_clock_us(const struct sim_node *node, int64_t simulator_us)
{
    int64_t elapsed_us = simulator_us - node->simulator->start_us;
    return node->clock_offset_us + elapsed_us + elapsed_us * node->drift_ppm / SECOND_US;
}

int64_t simulator_clock_us(const struct sim_node *node, int64_t node_us)
{
    int64_t elapsed_us = node_us - node->clock_offset_us;
    return node->simulator->start_us + elapsed_us -
           elapsed_us * node->drift_ppm / (SECOND_US + node->drift_ppm);
}

frame_t node_current_frame(const struct sim_node *node, int64_t now_us)
{
    return node_clock_us(node, now_us) / FRAME_US;
}

frame_t node_first_open_frame(const struct sim_node *node, int64_t now_us)
{
    return node_current_frame(node, now_us) + 1;
}
