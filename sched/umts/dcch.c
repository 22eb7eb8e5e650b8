#include "sched/umts/dcch.h"

#include <assert.h>

#include "proto/umts/rlc.h"
#include "proto/umts/rrc.h"

#define HS_SUBFRAMES 5
#define H_RNTIS 65536 /* a multiple of every DRX cycle, added to keep a difference positive */

static struct umts_ue known_or_new_ue(const struct cell *cell, const Iub__Ue *listed)
{
    struct umts_ue ue = {.id = listed->id,
                         .h_rnti = (uint16_t)listed->h_rnti,
                         .occasion = (uint16_t)listed->occasion,
                         .state = (uint8_t)listed->state,
                         .slot = NO_SLOT};
    for (size_t i = 0; i < cell->ue_count; i++)
        if (cell->ues[i].umts.id == ue.id && cell->ues[i].umts.state == ue.state)
            ue = cell->ues[i].umts;
    return ue;
}

const char *dcch_take_ues(struct cell *cell, const Iub__CellState *state)
{
    size_t room = MIN(state->n_ues, CELL_UES_MAX), count = 0, in_dch = 0;
    union radio_ue *ues = room ? new_zeroed(room, sizeof *ues) : NULL;
    /* CELL_DCH first: nothing else reaches those. */
    for (size_t i = 0; i < state->n_ues; i++)
        if (state->ues[i]->state == IUB__UE__STATE__CELL_DCH && in_dch++ < room)
            ues[count++].umts = known_or_new_ue(cell, state->ues[i]);
    for (size_t i = 0; i < state->n_ues && count < room; i++)
        if (state->ues[i]->state != IUB__UE__STATE__CELL_DCH)
            ues[count++].umts = known_or_new_ue(cell, state->ues[i]);
    free(cell->ues);
    cell->ues = ues;
    cell->ue_count = count;
    if (cell->air.primary)
        cell->air.radio.umts.dcch_work = cell->replan = true;
    static_assert(CELL_UES_MAX == 256, "the warning names the limit");
    return in_dch > room ? "more than 256 UEs are in CELL_DCH; the rest get no warnings" : NULL;
}

void dcch_send_again(struct scheduler *scheduler, slots_t slots)
{
    if (!slots || !scheduler->cell->ue_count)
        return;
    for (size_t i = 0; i < scheduler->cell->ue_count; i++)
        scheduler->ues[i].umts.served &= ~slots;
    scheduler->air->radio.umts.dcch_work = true;
}

void dcch_restart(struct scheduler *scheduler, slots_t slots)
{
    dcch_send_again(scheduler, slots);
    for (size_t i = 0; i < scheduler->cell->ue_count; i++) {
        struct umts_ue *ue = &scheduler->ues[i].umts;
        if (SLOT(ue->slot) & slots)
            ue->slot = NO_SLOT;
    }
}

/* The primary that is in flight to the UE. If none is, the first that it is `owed` begins. */
static struct octets primary_for(struct scheduler *scheduler, struct umts_ue *ue, slots_t owed)
{
    if (ue->slot == NO_SLOT) {
        ue->slot = (int8_t)first_slot(owed);
        ue->served |= SLOT(ue->slot);
        ue->next_pdu = 0;
    }
    const struct payload *payload = scheduled_payload(&scheduler->scheduled[ue->slot]);
    return payload->radio.umts.dcch[scheduler->profile->radio.umts.procedure];
}

static void send_dch(struct scheduler *scheduler, struct umts_ue *ue, struct octets sdu)
{
    uint8_t pdu[DCH_PDU_OCTETS], block[DCH_BLOCK_OCTETS];
    struct per p = per_writer(block, sizeof block, PER_UNALIGNED);
    rlc_pdu(pdu, sizeof pdu, sdu, ue->next_pdu++, &ue->sn);
    if (scheduler_is_planning(scheduler)) {
        mac_dch(&p, pdu);
        scheduler_send(scheduler, (struct placement){IUB__CHANNEL__DCH, ue->id, 0, DCH_TTI_FRAMES},
                       (struct octets){block, sizeof block});
    }
    if (ue->next_pdu == rlc_pdu_count(sdu.size, sizeof pdu))
        ue->slot = NO_SLOT;
}

static bool listens_on_hs(const struct scheduler *scheduler, const struct umts_ue *ue)
{
    const struct umts_parameters *p = &scheduler->profile->radio.umts;
    frame_t frame = scheduler->air->frame;
    if (ue->state == IUB__UE__STATE__CELL_PCH_HS) /* in the frame after its indicator */
        return scheduler->air->paging &&
               (frame - 1 - ue->occasion) % utran_cycle_frames(scheduler->profile) == 0;
    if (ue->state == IUB__UE__STATE__CELL_FACH_HS_DRX && p->hs_drx_cycle) /* 8.5.49 */
        return (frame - ue->h_rnti + H_RNTIS) % p->hs_drx_cycle < p->hs_drx_burst;
    uint32_t k = p->fach_measurement_k; /* 8.5.11 */
    return k == 0 || (frame - ue->h_rnti) % (1 << k) != 0;
}

static void send_hs(struct scheduler *scheduler, struct umts_ue *ue, struct octets sdu,
                    uint32_t subframe)
{
    uint8_t pdu[RRC_PRIMARY_MAX_OCTETS + 3];
    size_t size = rlc_flexible_size(sdu.size);
    rlc_pdu(pdu, size, sdu, 0, &ue->sn);
    scheduler_send(scheduler, (struct placement){IUB__CHANNEL__HS_DCCH, ue->id, subframe, 1},
                   (struct octets){pdu, size});
    ue->slot = NO_SLOT;
}

static bool gets_own_copy(const struct scheduler *scheduler, const struct umts_ue *ue)
{
    const struct umts_parameters *p = &scheduler->profile->radio.umts;
    if (ue->state == IUB__UE__STATE__CELL_DCH)
        return true;
    bool is_asleep = ue->state == IUB__UE__STATE__CELL_PCH_HS && !scheduler->air->paging;
    return p->dcch_to_h_rnti && p->hs_common && p->procedure == PROCEDURE_REL8 && !is_asleep;
}

void dcch_step(struct scheduler *scheduler)
{
    struct air_state *air = scheduler->air;
    struct umts_air *u = &air->radio.umts;
    uint32_t hs_subframe = 0;
    u->dcch_work = false;
    u->dcch_busy = 0;
    for (size_t i = 0; i < scheduler->cell->ue_count; i++) {
        struct umts_ue *ue = &scheduler->ues[i].umts;
        slots_t owed = gets_own_copy(scheduler, ue) ? air->primary & air->live & ~ue->served : 0;
        if (ue->slot == NO_SLOT && !owed)
            continue;
        u->dcch_work = true;
        if (ue->state == IUB__UE__STATE__CELL_DCH) {
            if (air->frame % DCH_TTI_FRAMES == 0)
                send_dch(scheduler, ue, primary_for(scheduler, ue, owed));
            /* It hears no paging, so a primary that waits for its turn must outlast that. */
            u->dcch_busy |= owed & ~ue->served;
        } else if (hs_subframe < HS_SUBFRAMES && listens_on_hs(scheduler, ue)) {
            send_hs(scheduler, ue, primary_for(scheduler, ue, owed), hs_subframe++);
        }
        u->dcch_busy |= SLOT(ue->slot);
    }
}
