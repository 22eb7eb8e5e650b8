#include "tools/nodeb/lte/radio.h"

#include "tools/nodeb/lte/paging.h"
#include "tools/nodeb/lte/sib1.h"
#include "tools/nodeb/lte/warning_sibs.h"
#include "tools/nodeb/phones/memory.h"

static bool is_radio_of(const Iub__Cell *setup)
{
    return setup->lte != NULL;
}

static bool accepts(const Iub__Cell *setup)
{
    return is_power_of_two_up_to(setup->lte->nb, MIN(4 * setup->paging_frames, 1024));
}

/* LTE phones ignore security information, so the cell never allows security checks. */
static void configure_cell(struct sim_cell *cell, const Iub__Cell *setup)
{
    if (!cell->radio_state)
        cell->radio_state = NEW(struct lte_reception);
    lte_reception_of(cell)->nb = setup->lte->nb;
}

static void free_cell(struct sim_cell *cell)
{
    free(cell->radio_state);
}

/* TS 36.304 7.1: there are N * Ns paging occasions, which is nB. */
static uint32_t count_phases(const struct sim_cell *cell, enum phone_state state)
{
    return state == PHONE_IDLE || state == PHONE_CONNECTED ? lte_reception_of(cell)->nb : 0;
}

static struct lte_phones *new_phones(uint32_t count)
{
    struct lte_phones *lte = NEW(struct lte_phones);
    size_t words = phone_set_words(count);
    uint64_t *sets = new_zeroed((COUNT(lte->paged) + COUNT(lte->reading)) * words, sizeof *sets);
    for (size_t i = 0; i < COUNT(lte->paged); i++, sets += words)
        lte->paged[i] = sets;
    for (size_t i = 0; i < COUNT(lte->reading); i++, sets += words)
        lte->reading[i] = sets;
    lte->windows_before = new_zeroed(count, sizeof *lte->windows_before);
    return lte;
}

static void free_group(struct phone_group *group)
{
    struct lte_phones *lte = lte_phones_of(group);
    if (!lte)
        return;
    free(lte->paged[0]); /* all the sets */
    free(lte->windows_before);
    free(lte);
}

/* TS 36.331 5.2.2.4: in a new cell a phone drops partial messages, and looks for any warning SIBs
 * as if it had been paged for them. */
static void camp(struct phone_group *group, frame_t frame)
{
    const struct lte_reception *reception = lte_reception_of(group->cell);
    for (struct message_memory *memory = group->memories; memory; memory = memory->next)
        memory_discard_segments(memory);
    free_group(group);
    struct lte_phones *lte = group->radio_state = new_phones(group->count);
    if (!reception->has_sib1 || !group->supports_etws)
        return;
    for (uint32_t phone = 0; phone < group->count; phone++) {
        phone_set_put(lte->paged[ETWS_INDICATION], phone, true);
        phone_set_put(lte->paged[CMAS_INDICATION], phone, true);
        lte_phone_read_sib1(group, phone, &reception->sib1);
    }
}

/* The phones have lost the cell, and find it again. As they all camp anew, there is no need for a
 * `resize_group`. */
static void start_cell(struct sim_cell *cell, frame_t frame)
{
    struct lte_reception *reception = lte_reception_of(cell);
    *reception = (struct lte_reception){.nb = reception->nb};
    for (struct phone_group *group = cell->groups; group; group = group->next)
        camp(group, frame);
}

static void hear(struct sim_cell *cell, const struct block *block)
{
    if (block->channel == IUB__CHANNEL__LTE_PCCH)
        lte_phones_hear_paging(cell, block);
    else if (block->channel == IUB__CHANNEL__LTE_SIB1)
        lte_phones_hear_sib1(cell, block);
    else if (block->channel == IUB__CHANNEL__LTE_SI)
        lte_phones_hear_si(cell, block);
}

static Iub__Phones__Text when_reads_text(const struct phone_group *group)
{
    return group->supports_etws ? IUB__PHONES__TEXT__WHEN_PAGED : IUB__PHONES__TEXT__NEVER;
}

const struct sim_radio lte_sim_radio = {
    .is_radio_of = is_radio_of,
    .accepts = accepts,
    .configure_cell = configure_cell,
    .start_cell = start_cell,
    .free_cell = free_cell,
    .count_phases = count_phases,
    .camp = camp,
    .free_group = free_group,
    .hear = hear,
    .when_reads_text = when_reads_text,
};
