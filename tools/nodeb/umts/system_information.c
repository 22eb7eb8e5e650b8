/* UMTS model phones: the MIB and SIB5. A phone keeps the SIB5 that it has read until the value tags
 * tell it of another (TS 25.331 8.1.1.7), so phones in one cell may go by different ones. */
#include "tools/nodeb/umts/umts.h"

static uint8_t place_known(const struct umts_phone *phone, frame_t frame)
{
    return frame >= phone->sib5_from ? phone->sib5 : phone->earlier_sib5;
}

const struct rrc_sib5 *si_known(const struct group *group, uint32_t phone, frame_t frame)
{
    uint8_t place = place_known(&group->umts->phone[phone], frame);
    return place == NO_SIB5 ? NULL : &group->cell->umts_reception->sib5s[place];
}

/* The next MIB, then the next SIB5, whose segments leave out the MIB's frames. */
static frame_t end_of_reading(const struct rrc_mib *mib, frame_t from)
{
    frame_t next_mib = ROUND_UP(from, MIB_PERIOD_FRAMES);
    return ROUND_UP(next_mib, SIB5_PERIOD_FRAMES) + SIB5_POSITION_FRAMES +
           3 * (frame_t)mib->sib5_segments;
}

/* 8.1.1.5: it reads the MIB that was announced, and SIB5 only if that has another value tag. */
static void read_if_announced(const struct umts_reception *r, struct umts_phone *phone,
                              frame_t frame)
{
    if (!r->sib5_count || phone->announced_tag != r->mib.tag || phone->mib_tag == r->mib.tag)
        return;
    phone->mib_tag = r->mib.tag;
    if (phone->sib5_tag == r->mib.sib5_tag)
        return;
    phone->sib5_tag = r->mib.sib5_tag;
    phone->earlier_sib5 = place_known(phone, frame);
    phone->sib5 = r->sib5_on_air;
    phone->sib5_from = end_of_reading(&r->mib, frame);
}

void si_announce(const struct group *group, uint32_t i, uint8_t mib_tag, frame_t frame)
{
    struct umts_phone *phone = &group->umts->phone[i];
    if (mib_tag == phone->mib_tag)
        return;
    phone->announced_tag = mib_tag;
    read_if_announced(group->cell->umts_reception, phone, frame);
}

static bool is_in_use(const struct sim_cell *cell, uint8_t place)
{
    for (const struct group *group = cell->groups; group; group = group->next)
        for (uint32_t i = 0; i < group->count; i++)
            if (group->umts->phone[i].sib5 == place || group->umts->phone[i].earlier_sib5 == place)
                return true;
    return false;
}

/* The place of an equal SIB5, or else a free one, or NO_SIB5. */
static uint8_t place_for(struct sim_cell *cell, const struct rrc_sib5 *sib5)
{
    struct umts_reception *r = cell->umts_reception;
    for (uint8_t place = 0; place < r->sib5_count; place++)
        if (octets_equal((struct octets){(const uint8_t *)&r->sib5s[place], sizeof *sib5},
                         (struct octets){(const uint8_t *)sib5, sizeof *sib5}))
            return place;
    for (uint8_t place = 0; place < r->sib5_count; place++)
        if (!is_in_use(cell, place))
            return place;
    return r->sib5_count < SIB5_VERSIONS ? r->sib5_count++ : NO_SIB5;
}

static void hear_sib5(struct sim_cell *cell, const struct rrc_sib5 *sib5, frame_t frame)
{
    struct umts_reception *r = cell->umts_reception;
    bool first = !r->sib5_count;
    uint8_t place = place_for(cell, sib5);
    if (place == NO_SIB5)
        return;
    r->sib5_on_air = place;
    memcpy(&r->sib5s[place], sib5, sizeof *sib5);
    r->mib = r->last_mib;
    cell->plmn = r->mib.plmn;
    for (struct group *group = cell->groups; group; group = group->next) {
        for (uint32_t i = 0; i < group->count; i++) {
            struct umts_phone *phone = &group->umts->phone[i];
            if (r->restarted)
                phone->announced_tag = r->mib.tag;
            read_if_announced(r, phone, frame);
            if (first) /* phones camp on a cell by reading this, so none was there before */
                phone->sib5_from = frame;
        }
    }
    r->restarted = false;
}

void si_hear(struct sim_cell *cell, const struct block *block)
{
    struct umts_reception *r = cell->umts_reception;
    struct per p = per_reader(block->data, PER_UNALIGNED);
    if (block->channel == IUB__CHANNEL__MIB) {
        struct rrc_mib mib = {0};
        rrc_mib(&p, &mib);
        r->last_mib = p.failed ? (struct rrc_mib){0} : mib;
        return;
    }
    struct rrc_sib5 sib5;
    memset(&sib5, 0, sizeof sib5); /* also its padding, as place_for() compares octets */
    rrc_sib5(&p, &sib5);
    bool has_occasions = !sib5.ctch_indicator || sib5.ctch_k < sib5.ctch_n;
    bool has_indicators = !sib5.sccpch.pch || sib5.np;
    if (!p.failed && r->last_mib.tag && has_occasions && has_indicators)
        hear_sib5(cell, &sib5, block->frame);
}
