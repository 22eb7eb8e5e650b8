#include "tools/nodeb/lte/paging.h"

#include "tools/nodeb/phones/last_decoded.h"

#define NS_MAX 4 /* paging occasions in one paging frame */

/* 7.2: the subframes of the paging occasions, by Ns and then i_s. */
static const uint8_t fdd_subframes[NS_MAX + 1][NS_MAX] = {
    [1] = {9}, [2] = {4, 9}, [4] = {0, 4, 5, 9}};
static const uint8_t tdd_subframes[NS_MAX + 1][NS_MAX] = {
    [1] = {0}, [2] = {0, 5}, [4] = {0, 1, 5, 6}};

/* 7.1: finds the UE_ID, modulo nB, whose paging occasion the block is in. Returns false if the
 * block is in no paging occasion. */
static bool find_paged_ue_id(const struct sim_cell *cell, const struct block *block,
                             uint32_t *ue_id)
{
    const struct lte_reception *reception = lte_reception_of(cell);
    uint32_t t = cell->paging_frames, n = MIN(t, reception->nb), ns = reception->nb / n;
    uint32_t frame_in_cycle = (uint32_t)block->frame & (t - 1);
    if (frame_in_cycle % (t / n) != 0)
        return false;
    const uint8_t *subframes = reception->sib1.tdd ? tdd_subframes[ns] : fdd_subframes[ns];
    for (uint32_t i_s = 0; i_s < ns; i_s++) {
        if (subframes[i_s] == block->subframe) {
            *ue_id = i_s * n + frame_in_cycle / (t / n);
            return true;
        }
    }
    return false;
}

/* NULL if it is broken. The result lasts until the next call. */
static const struct lte_paging *decode_paging(struct octets message)
{
    static struct last_decoded last;
    static struct lte_paging paging;
    if (needs_decoding(&last, message)) {
        struct per p = per_reader(message, PER_UNALIGNED);
        paging = (struct lte_paging){0};
        lte_paging(&p, &paging);
        last.failed = p.failed;
    }
    return last.failed ? NULL : &paging;
}

static void take_paging(struct lte_phones *lte, uint32_t phone, const struct lte_paging *paging)
{
    if (paging->etws)
        phone_set_put(lte->paged[ETWS_INDICATION], phone, true);
    if (paging->cmas)
        phone_set_put(lte->paged[CMAS_INDICATION], phone, true);
    lte->any_paged = true;
}

void lte_phones_hear_paging(struct sim_cell *cell, const struct block *block)
{
    const struct lte_reception *reception = lte_reception_of(cell);
    const struct lte_paging *paging = decode_paging(block->data);
    uint32_t ue_id;
    if (!paging || !reception->has_sib1 || !find_paged_ue_id(cell, block, &ue_id))
        return;
    for (struct phone_group *group = cell->groups; group; group = group->next) {
        if (group->absent || !group->supports_etws)
            continue;
        for (uint32_t phone = first_phone_with(group, ue_id, reception->nb); phone < group->count;
             phone += reception->nb)
            if (!phone_loses(group, phone, block->channel, block->frame))
                take_paging(lte_phones_of(group), phone, paging);
    }
}
