#include "tools/nodeb/umts/radio.h"

#include "tools/nodeb/umts/channels.h"
#include "tools/nodeb/umts/listening.h"
#include "tools/nodeb/umts/primary.h"
#include "tools/nodeb/umts/rrc_states.h"
#include "tools/nodeb/umts/system_information.h"
#include "tools/nodeb/umts/ues.h"

static bool is_radio_of(const Iub__Cell *setup)
{
    return setup->umts != NULL;
}

static bool has_possible_sccpchs(const Iub__Umts *umts)
{
    bool has_valid_np = umts->np % 18 == 0 && is_power_of_two_up_to(umts->np / 18, 8);
    return has_valid_np && (umts->pch_lanes | umts->fach_lanes) >> SCCPCH_MAX == 0;
}

static bool has_possible_hs_dsch(const Iub__Umts *umts)
{
    if (!umts->common_h_rntis)
        return !umts->hs_paging && !umts->hs_drx_cycle;
    return umts->common_h_rntis <= 4 &&
           (!umts->hs_drx_cycle || is_power_of_two_up_to(umts->hs_drx_cycle, 32));
}

static bool accepts(const Iub__Cell *setup)
{
    const Iub__Umts *umts = setup->umts;
    return is_power_of_two_up_to(umts->utran_paging_frames, 512) &&
           umts->fach_measurement_k <= 12 && has_possible_sccpchs(umts) &&
           has_possible_hs_dsch(umts);
}

static void configure_cell(struct sim_cell *cell, const Iub__Cell *setup)
{
    if (!cell->radio_state)
        cell->radio_state = NEW(struct umts_reception);
    umts_reception_of(cell)->setup = *setup->umts;
    cell->allows_security_checks = setup->umts->rel8;
}

static void forget_channels(struct umts_reception *reception)
{
    for (size_t i = 0; i < COUNT(reception->ccch); i++) {
        free(reception->ccch[i]);
        reception->ccch[i] = NULL;
    }
    free(reception->ctch);
    free(reception->schedule);
    reception->ctch = NULL;
    reception->schedule = NULL;
}

static void free_cell(struct sim_cell *cell)
{
    forget_channels(umts_reception_of(cell));
    free(cell->radio_state);
}

static void free_group(struct phone_group *group)
{
    struct umts_phones *umts = umts_phones_of(group);
    if (!umts)
        return;
    free(umts->phones);
    free(umts->waits);
    free(umts->dcch);
    free(umts);
}

static void camp(struct phone_group *group, frame_t frame)
{
    struct umts_reception *reception = umts_reception_of(group->cell);
    reception->has_had_security_phones |= group->wants_security;
    free_group(group);
    struct umts_phones *umts = group->radio_state = NEW(struct umts_phones);
    umts->phones = new_zeroed(group->count, sizeof *umts->phones);
    if (group->wants_security)
        umts->waits = new_zeroed(group->count, sizeof *umts->waits);
    if (group->state == PHONE_CELL_DCH)
        umts->dcch = new_zeroed(group->count, sizeof *umts->dcch);
    for (uint32_t phone = 0; phone < group->count; phone++) {
        umts->phones[phone] =
            (struct umts_phone){.cbs_until = -1, .sib5 = NO_SIB5, .earlier_sib5 = NO_SIB5};
        if (!reception->restarted)
            umts_phone_expect_mib(group, phone, reception->mib.tag, frame);
    }
}

static void resize_group(struct phone_group *group, uint32_t count)
{
    struct umts_phones *umts = umts_phones_of(group);
    if (!umts)
        return;
    umts->phones = phone_array_resized(umts->phones, sizeof *umts->phones, group->count, count);
    umts->dcch = phone_array_resized(umts->dcch, sizeof *umts->dcch, group->count, count);
    umts->waits = phone_array_resized(umts->waits, sizeof *umts->waits, group->count, count);
    umts->waiting_count = 0;
    for (uint32_t phone = 0; umts->waits && phone < count; phone++)
        umts->waiting_count += umts->waits[phone].is_waiting;
}

/* Phones that were in the cell keep its system information, and go on reading CBS. */
static void start_cell(struct sim_cell *cell, frame_t frame)
{
    struct umts_reception *reception = umts_reception_of(cell);
    forget_channels(reception);
    reception->restarted = true;
    for (struct phone_group *group = cell->groups; group; group = group->next)
        if (!group->radio_state)
            camp(group, frame);
}

static Iub__Phones__Text when_reads_text(const struct phone_group *group)
{
    if (!can_read_cbs_in(group->state))
        return IUB__PHONES__TEXT__NEVER;
    if (group->cbs_always)
        return IUB__PHONES__TEXT__ALWAYS;
    return group->supports_etws ? IUB__PHONES__TEXT__WHEN_PAGED : IUB__PHONES__TEXT__NEVER;
}

/* If so, a phone's paging occasions can take it away from the CTCH. */
static bool has_pch_apart_from_ctch(const struct sim_cell *cell)
{
    const Iub__Umts *setup = umts_setup_of(cell);
    return (setup->pch_lanes & ~setup->ctch_lanes) != 0;
}

const struct sim_radio umts_sim_radio = {
    .is_radio_of = is_radio_of,
    .accepts = accepts,
    .configure_cell = configure_cell,
    .start_cell = start_cell,
    .free_cell = free_cell,
    .count_phases = umts_phones_count_phases,
    .camp = camp,
    .resize_group = resize_group,
    .free_group = free_group,
    .hear = umts_phones_hear,
    .expire_timers = umts_phones_expire_t325,
    .when_reads_text = when_reads_text,
    .list_ues = umts_phones_list_ues,
    .cbs_always_name = "idle_cbs_on", /* ordinary cell broadcast comes without paging */
    .cbs_always_has_phases = has_pch_apart_from_ctch,
};
