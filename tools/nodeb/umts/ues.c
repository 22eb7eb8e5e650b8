#include "tools/nodeb/umts/ues.h"

#define LISTED_UES_MAX 256

/* The states that have a DCCH, and what iub.proto calls them. */
static const struct {
    bool has_dcch;
    Iub__Ue__State ue_state;
} states[PHONE_STATES] = {
    [PHONE_CELL_PCH_H_RNTI] = {true, IUB__UE__STATE__CELL_PCH_HS},
    [PHONE_CELL_FACH_HS] = {true, IUB__UE__STATE__CELL_FACH_HS},
    [PHONE_CELL_FACH_DRX] = {true, IUB__UE__STATE__CELL_FACH_HS_DRX},
    [PHONE_CELL_DCH] = {true, IUB__UE__STATE__CELL_DCH},
};

static bool has_dcch(const struct phone_group *group)
{
    return !group->absent && states[group->state].has_dcch;
}

static void add_ues(const struct phone_group *group, Iub__CellState *state)
{
    for (uint32_t phone = 0; phone < group->count && state->n_ues < LISTED_UES_MAX; phone++) {
        uint32_t identity = group->first_identity + phone;
        Iub__Ue *ue = state->ues[state->n_ues++] = must(malloc(sizeof *ue));
        iub__ue__init(ue);
        ue->id = group->first_phone_id + phone;
        ue->state = states[group->state].ue_state;
        ue->h_rnti = identity & UINT16_MAX;
        ue->occasion = identity % umts_setup_of(group->cell)->utran_paging_frames;
    }
}

/* Those in CELL_DCH come first in case the list fills up, as nothing else reaches them. */
void umts_phones_list_ues(const struct sim_cell *cell, Iub__CellState *state)
{
    state->ues = new_zeroed(LISTED_UES_MAX, sizeof(Iub__Ue *));
    for (const struct phone_group *group = cell->groups; group; group = group->next)
        if (has_dcch(group) && group->state == PHONE_CELL_DCH)
            add_ues(group, state);
    for (const struct phone_group *group = cell->groups; group; group = group->next)
        if (has_dcch(group) && group->state != PHONE_CELL_DCH)
            add_ues(group, state);
}

struct phone_group *umts_phones_find_ue(const struct sim_cell *cell, uint32_t id, uint32_t *phone)
{
    for (struct phone_group *group = cell->groups; group; group = group->next) {
        *phone = id - group->first_phone_id; /* a lower id wraps round to a large number */
        if (*phone < group->count)
            return has_dcch(group) ? group : NULL;
    }
    return NULL;
}
