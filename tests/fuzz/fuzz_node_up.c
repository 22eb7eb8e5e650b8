/* What a node says to the daemon. */
#include "base/utf8.h"
#include "iub/receive.h"
#include "sched/delivery/delivery.h"
#include "tests/fuzz/support.h"
#include "tools/nodeb/clock.h"

/* Few inputs would guess the node's clock, so their times may count from it. */
static struct octets made_timely(struct wire *wire, struct octets message)
{
    struct simulator *s = &wire->rig->simulator;
    Iub__Up *up = node_link_unpack(&s->incoming, &iub__up__descriptor, message);
    if (!up)
        return message;
    up->time_us = node_clock_us(wire->node, wire->rig->now_us);
    up->stamp = wire->session->sent_us;
    for (size_t i = 0; i < up->n_late; i++) {
        up->late[i]->first_frame = up->time_us / FRAME_US - up->late[i]->first_frame % 1000;
        up->late[i]->last_frame = up->time_us / FRAME_US - up->late[i]->last_frame % 1000;
    }
    return node_link_pack(&s->outgoing, &up->base);
}

FUZZ(input)
{
    struct rig *rig = busy_rig(FUZZ_PROFILES "[nodeb]\nphones = none\n");
    for (int i = 0; i < 16 && input.size; i++) {
        struct wire *wire = &rig->wires[draw(&input, 2)];
        unsigned how = draw(&input, 8);
        struct octets message = draw_chunk(&input);
        if (!wire->session)
            wire_connect(wire); /* its own Hello is still on the way */
        iub_receive(wire->session, how % 2 ? made_timely(wire, message) : message, rig->now_us);
        free((void *)message.data);
        rig_run(rig, how / 2 * INT64_C(300));
    }
    const struct warning *warning = rig->network.warnings;
    for (const struct cell_record *t = warning->records; t < warning->records + warning->count;
         t++) {
        struct tally tallies[CELL_KINDS_MAX];
        REQUIRE(t->sent <= warning->payload->message.broadcasts);
        for (size_t i = delivery_tallies(t, tallies); i-- > 0;)
            REQUIRE(utf8_valid(tallies[i].kind->name) &&
                    tallies[i].got[PART_PRIMARY].count <= tallies[i].kind->count);
    }
    rig_free(rig);
}
