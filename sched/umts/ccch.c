#include "sched/umts/ccch.h"

#include "proto/umts/rlc.h"
#include "proto/umts/rrc.h"
#include "sched/umts/fach.h"

#define EVEN_FRAMES 0x5555U

void ccch_owe(struct scheduler *scheduler)
{
    struct umts_air *u = &scheduler->air->radio.umts;
    if (scheduler->profile->radio.umts.procedure == PROCEDURE_REL8)
        u->ccch_owed |= SLOT(u->indicated_slot);
}

void ccch_restart_round(struct umts_air *u)
{
    u->ccch_owed |= SLOT(u->ccch);
    u->ccch = NO_SLOT;
}

/* Each round serves one of the primaries paged since its own last round, in turn. One whose cycle
 * is ending goes first: a phone that is paged for the next one stops waiting once it has that. */
static int next_in_turn(const struct umts_air *u)
{
    slots_t ending = u->ccch_owed & u->ccch_first;
    if (ending)
        return first_slot(ending);
    slots_t up_to_last = SLOT(u->ccch_last) * 2 - 1, later = u->ccch_owed & ~up_to_last;
    return first_slot(later ? later : u->ccch_owed);
}

static void begin_round(struct umts_air *u)
{
    u->ccch = u->ccch_last = (int8_t)next_in_turn(u);
    u->ccch_owed &= ~SLOT(u->ccch);
    u->ccch_first &= u->ccch_owed | SLOT(u->indicated_slot);
}

static struct octets notification_of(const struct scheduler *scheduler, int slot)
{
    return scheduled_payload(&scheduler->scheduled[slot])->radio.umts.ccch;
}

static void send_on_hs(struct scheduler *scheduler, struct octets sdu)
{
    uint8_t pdu[RRC_PRIMARY_MAX_OCTETS + 3];
    size_t size = rlc_flexible_size(sdu.size);
    uint32_t all_h_rntis = (1U << scheduler->profile->radio.umts.common_h_rntis) - 1;
    rlc_pdu(pdu, size, sdu, 0, &scheduler->air->radio.umts.hs_ccch_sn);
    scheduler_send(scheduler,
                   (struct placement){IUB__CHANNEL__HS_CCCH, all_h_rntis, 1, FACH_ROUND_FRAMES},
                   (struct octets){pdu, size});
}

/* Sends the blocks that belong in the `nth` frame of a copy. Returns how many there are. */
static unsigned send_on_fach(struct scheduler *scheduler, struct octets sdu, unsigned nth)
{
    const struct umts_parameters *p = &scheduler->profile->radio.umts;
    unsigned per_frame = fach_blocks_per_frame(p), pdus = rlc_pdu_count(sdu.size, FACH_PDU_OCTETS);
    uint8_t blocks[2][FACH_BLOCK_OCTETS];
    unsigned first = nth * per_frame, count = 0;
    for (; count < per_frame && first + count < pdus; count++) {
        blocks[count][0] = TCTF_CCCH;
        rlc_pdu(blocks[count] + 1, FACH_PDU_OCTETS, sdu, first + count,
                &scheduler->air->radio.umts.ccch_sn);
    }
    if (count)
        scheduler_send(
            scheduler,
            (struct placement){IUB__CHANNEL__FACH, fach_sccpchs(p), 0, FACH_ROUND_FRAMES},
            (struct octets){blocks[0], count * sizeof blocks[0]});
    return count;
}

uint32_t ccch_step(struct scheduler *scheduler)
{
    struct umts_air *u = &scheduler->air->radio.umts;
    const struct umts_parameters *p = &scheduler->profile->radio.umts;
    unsigned phase = (unsigned)(scheduler->air->frame % FACH_ROUND_FRAMES);
    if (phase == 0 && u->ccch_owed)
        begin_round(u);
    if (u->ccch == NO_SLOT)
        return 0;
    struct octets sdu = notification_of(scheduler, u->ccch);
    if (phase == FACH_ROUND_FRAMES - 1)
        u->ccch = NO_SLOT;
    unsigned into_copy = phase % CCCH_SECOND_COPY;
    if (into_copy == 0 && p->hs_common)
        send_on_hs(scheduler, sdu);
    if (into_copy % 2 || !fach_sccpchs(p))
        return 0;
    return send_on_fach(scheduler, sdu, into_copy / 2) * FACH_BLOCK_BITS;
}

uint32_t ccch_phases(const struct scheduler *scheduler, int slot)
{
    const struct umts_parameters *p = &scheduler->profile->radio.umts;
    unsigned pdus = rlc_pdu_count(notification_of(scheduler, slot).size, FACH_PDU_OCTETS);
    unsigned per_frame = fach_blocks_per_frame(p);
    unsigned frames = fach_sccpchs(p) ? howmany(pdus, per_frame) : 1;
    uint32_t first_copy = EVEN_FRAMES & ((1U << 2 * frames) - 1);
    uint32_t end_of_round = 1U << (FACH_ROUND_FRAMES - 1);
    return first_copy | first_copy << CCCH_SECOND_COPY | end_of_round;
}
