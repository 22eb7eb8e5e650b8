/* The primary notification on DCCH, to each connected UE (TS 25.331 8.1.17.2). */
#include "sched/cell.h"

#include "proto/umts/rlc.h"

#define HS_SUBFRAMES 5

void dcch_forget(struct scheduler *scheduler, slots_t slots, bool stop)
{
    if (!slots || !scheduler->cell->ue_count)
        return;
    for (struct ue *ue = scheduler->ues; ue < scheduler->ues + scheduler->cell->ue_count; ue++) {
        ue->served &= ~slots;
        if (stop && SLOT(ue->slot) & slots)
            ue->slot = NO_SLOT;
    }
    scheduler->air->umts.dcch_work = true;
}

static void send_dch(struct scheduler *scheduler, struct ue *ue, struct octets sdu)
{
    uint8_t pdu[DCH_PDU_OCTETS], block[DCH_BLOCK_OCTETS];
    struct per p = per_writer(block, sizeof block, PER_UNALIGNED);
    rlc_pdu(pdu, sizeof pdu, sdu, ue->at++, &ue->sn);
    if (scheduler_is_planning(scheduler)) {
        mac_dch(&p, pdu);
        scheduler_send(scheduler, (struct placement){IUB__CHANNEL__DCH, ue->id, 0, DCH_TTI_FRAMES},
                       (struct octets){block, sizeof block});
    }
    if (ue->at == rlc_pdu_count(sdu.size, sizeof pdu))
        ue->slot = NO_SLOT;
}

static bool listens(const struct scheduler *scheduler, const struct ue *ue)
{
    const struct profile *p = &scheduler->radio->profile;
    frame_t frame = scheduler->air->frame;
    if (ue->state == IUB__UE__STATE__CELL_PCH_HS) /* the frame after its indicator */
        return scheduler->air->paging &&
               (frame - 1 - ue->occasion) % profile_utran_cycle_frames(p) == 0;
    if (ue->state == IUB__UE__STATE__CELL_FACH_HS_DRX && p->hs_drx_cycle) /* 8.5.49 */
        return (frame - ue->h_rnti + 65536) % p->hs_drx_cycle < p->hs_drx_burst;
    uint32_t k = p->fach_measurement_k; /* 8.5.11 */
    return k == 0 || (frame - ue->h_rnti) % (1 << k) != 0;
}

static void send_hs(struct scheduler *scheduler, struct ue *ue, struct octets sdu,
                    uint32_t subframe)
{
    uint8_t pdu[RRC_PRIMARY_MAX_OCTETS + 3];
    size_t size = rlc_flexible_size(sdu.size);
    rlc_pdu(pdu, size, sdu, 0, &ue->sn);
    scheduler_send(scheduler, (struct placement){IUB__CHANNEL__HS_DCCH, ue->id, subframe, 1},
                   (struct octets){pdu, size});
    ue->slot = NO_SLOT;
}

void dcch_step(struct scheduler *scheduler)
{
    struct air_state *air = scheduler->air;
    struct umts_air *u = &air->umts;
    const struct profile *p = &scheduler->radio->profile;
    bool to_h_rntis = p->dcch_to_h_rnti && p->hs_common && p->procedure == PROCEDURE_REL8;
    uint32_t subframe = 0;
    u->dcch_work = false;
    u->dcch_busy = 0;
    for (size_t i = 0; i < scheduler->cell->ue_count; i++) {
        struct ue *ue = &scheduler->ues[i];
        bool dch = ue->state == IUB__UE__STATE__CELL_DCH;
        bool reachable =
            dch || (to_h_rntis && (ue->state != IUB__UE__STATE__CELL_PCH_HS || air->paging));
        slots_t owed = reachable ? air->primary & air->live & ~ue->served : 0;
        if (ue->slot == NO_SLOT && !owed)
            continue;
        u->dcch_work = true;
        if (dch ? air->frame % DCH_TTI_FRAMES == 0
                : subframe < HS_SUBFRAMES && listens(scheduler, ue)) {
            if (ue->slot == NO_SLOT) {
                ue->slot = (int8_t)__builtin_ctz(owed);
                ue->served |= SLOT(ue->slot);
                ue->at = 0;
            }
            struct octets sdu =
                scheduled_payload(&scheduler->scheduled[ue->slot])->dcch[p->procedure];
            if (dch)
                send_dch(scheduler, ue, sdu);
            else
                send_hs(scheduler, ue, sdu, subframe++);
        }
        /* CELL_DCH hears no paging, so a primary that waits for its turn must outlast that. */
        u->dcch_busy |= SLOT(ue->slot) | (dch ? owed & ~ue->served : 0);
    }
}
