/* Blocks on any channel, to model phones that are waiting for a warning, and to the capture. */
#include "tests/fuzz/support.h"

#include "tools/nodeb/clock.h"

FUZZ(input)
{
    struct rig *rig = busy_rig(FUZZ_PROFILES "[phones secure]\nsecurity = yes\n");
    struct pcapng file = {0};
    pcapng_start(&file);
    struct capture *umts = capture_new(&file, &(Iub__Cell){.umts = &(Iub__Umts){.np = 18}});
    struct capture *lte = capture_new(&file, &(Iub__Cell){.lte = &(Iub__Lte){.tdd = false}});
    for (frame_t frames = 0; input.size;) {
        struct block block = {.channel = draw(&input, IUB__CHANNEL__LTE_SI + 1)};
        struct sim_node *node =
            rig_wire(rig, block.channel >= IUB__CHANNEL__LTE_SIB1 ? "enb" : "nb")->node;
        struct sim_cell *cell = node->cells[draw(&input, 2)];
        frames += draw(&input, 32);
        block.frame = ROUND_UP(node_clock_us(node, rig->now_us) / FRAME_US, 64) + frames;
        block.subframe = draw(&input, 10);
        block.lanes = draw(&input, 256);
        block.lanes += block.channel == IUB__CHANNEL__DCH || block.channel == IUB__CHANNEL__HS_DCCH
                           ? MAX(cell->last_phone_id, 255) - 255
                           : 0;
        block.data = draw_chunk(&input);
        if (block.data.size > 0 && block.data.size <= BLOCK_MAX_OCTETS) {
            cell->radio->hear(cell, &block);
            capture_block(umts, &block, RIG_UNIX_US);
            capture_block(lte, &block, RIG_UNIX_US);
        }
        free((void *)block.data.data);
    }
    capture_flush(umts);
    capture_flush(lte);
    pcapng_sort(&file);
    capture_free(umts);
    capture_free(lte);
    free(file.data);
    rig_free(rig);
}
