#include "sched/lte/pcch.h"

#include "sched/cell/paging.h"
#include "sched/lte/sib1.h"
#include "sched/lte/windows.h"

/* TS 36.304 7.2, by duplex mode and Ns / 2. */
static const uint8_t paging_subframes[2][3][4] = {{{9}, {4, 9}, {0, 4, 5, 9}},
                                                  {{0}, {0, 5}, {0, 1, 5, 6}}};

/* TS 36.331 5.3.2.3: a paged UE looks for a warning SIB only if SIB1 lists it. */
static bool may_start_paging(const struct air_state *air, int slot)
{
    for (enum sib sib = SIB10; sib < WARNING_SIBS; sib++)
        if (carried_by(air, sib) & SLOT(slot) && !sib1_lists(&air->radio.lte, sib))
            return false;
    return air->frame >= air->radio.lte.page_from;
}

/* Each of the few forms is encoded once. */
static struct octets paging_message(bool etws, bool cmas)
{
    static struct encoded {
        uint8_t size, data[2];
    } all[2][2];
    struct encoded *message = &all[etws][cmas];
    if (!message->size) {
        struct per out = per_writer(message->data, sizeof message->data, PER_UNALIGNED);
        lte_paging(&out, &(struct lte_paging){etws, cmas});
        message->size = (uint8_t)per_size(&out);
    }
    return (struct octets){message->data, message->size};
}

/* TS 36.304 7.1: all Ns occasions of every paging frame. */
void pcch_send(struct scheduler *scheduler, frame_t end, slots_t paged)
{
    const struct lte_parameters *p = &scheduler->profile->radio.lte;
    slots_t sib12 = scheduler->air->radio.lte.sib12;
    if (!paged)
        return;
    /* nB below T leaves out frames, and nB above T adds occasions to each. */
    uint32_t period_frames = p->nb_log2 > 2 ? 1U << (p->nb_log2 - 2) : 1;
    uint32_t ns = p->nb_log2 < 2 ? 4U >> p->nb_log2 : 1;
    struct octets message = paging_message(paged & ~sib12, paged & sib12);
    for (uint32_t i = 0; i < ns; i++) {
        uint32_t subframe = paging_subframes[p->tdd][ns / 2][i];
        scheduler_send_until(scheduler, end,
                             (struct placement){IUB__CHANNEL__LTE_PCCH, 0, subframe, period_frames},
                             0, message);
    }
}

void pcch_step(struct scheduler *scheduler)
{
    struct air_state *air = scheduler->air;
    slots_t paged = 0;
    FOR_EACH_SLOT (slot, air->paging) {
        const struct scheduled_warning *scheduled = &scheduler->scheduled[slot];
        bool under_way = scheduled->cycle_start != NEVER || scheduled->last_page == air->frame - 1;
        if (under_way || may_start_paging(air, slot)) {
            paging_step(scheduler, slot);
            paged |= SLOT(slot);
        }
    }
    pcch_send(scheduler, air->frame + 1, paged);
}
