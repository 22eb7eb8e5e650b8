#include "tools/nodeb/simulator.h"

#include "tools/nodeb/node.h"

struct sim_node *simulator_add_node(struct simulator *simulator, const char *name)
{
    simulator->nodes = grow(simulator->nodes, &simulator->node_capacity, simulator->node_count + 1,
                            sizeof(struct sim_node *));
    return simulator->nodes[simulator->node_count++] = sim_node_new(simulator, name);
}

void simulator_free(struct simulator *simulator, int64_t now_us)
{
    for (size_t i = 0; i < simulator->node_count; i++)
        sim_node_free(simulator->nodes[i], now_us);
    free(simulator->nodes);
    message_space_free(&simulator->incoming);
    message_space_free(&simulator->outgoing);
}
