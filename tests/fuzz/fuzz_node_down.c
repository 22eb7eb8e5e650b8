/* What the daemon says to a node. */
#include "tests/fuzz/support.h"

#include "tools/nodeb/clock.h"
#include "tools/nodeb/node.h"

/* Few inputs would guess the node's clock, so their frames may count from it. */
static struct octets made_timely(struct sim_node *node, struct octets message, int64_t now_us)
{
    static struct message_space in, out;
    Iub__Down *down = node_link_unpack(&in, &iub__down__descriptor, message);
    for (size_t i = 0; down && i < down->n_plans; i++)
        down->plans[i]->frame =
            node_clock_us(node, now_us) / FRAME_US - 16 + down->plans[i]->frame % 64;
    return down ? node_link_pack(&out, &down->base) : message;
}

FUZZ(input)
{
    struct rig *rig = must(rig_new(FUZZ_PROFILES, FUZZ_CELLS, NULL));
    rig->simulator.on_block = NULL; /* the rig's rules are for what the daemon really sends */
    rig->forgetful = true;
    for (int i = 0; i < 8 && input.size; i++) {
        struct sim_node *node = rig->wires[draw(&input, 2)].node;
        unsigned how = draw(&input, 8);
        struct octets message = draw_chunk(&input);
        node_receive(node, how % 2 ? made_timely(node, message, rig->now_us) : message,
                     rig->now_us);
        free((void *)message.data);
        node_tick(node, rig->now_us += how / 2 * (200 * MS_US));
    }
    rig_free(rig);
}
