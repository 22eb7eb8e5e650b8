/* Which phones are in which cell. */
#include "tools/nodeb/phones.h"

#define REPORTED_UES_MAX 256

static void plan_moves(struct group *group, const struct phones_config *kind)
{
    int64_t start_us = group->cell->node->simulator->start_us;
    group->absent = kind->connect_after_s > 0;
    if (!group->absent && !kind->reselect.count)
        return;
    group->moves = new_zeroed(kind->reselect.count + 1, sizeof *group->moves);
    if (group->absent) {
        group->moves[0].at_us = start_us + kind->connect_after_s * SECOND_US;
        memcpy(group->moves[group->move_count++].cell, group->cell->name, NAME_SIZE);
    }
    for (size_t i = 0; i < kind->reselect.count; i++) {
        uint32_t after_s = 0;
        struct move *move = &group->moves[group->move_count++];
        snprintf(move->cell, sizeof move->cell, "%s",
                 reselection_parse(kind->reselect.list[i], &after_s));
        move->at_us = start_us + after_s * SECOND_US;
    }
    group->cell->node->next_move_us = 0;
}

static void join(struct group *group, struct sim_cell *cell)
{
    struct group **last = &cell->groups;
    while (*last)
        last = &(*last)->next;
    *last = group;
    group->next = NULL;
    group->cell = cell;
    group->first_ue_id = cell->last_ue_id + 1;
    cell->last_ue_id += group->count;
    cell->state_changed = true;
}

static uint32_t count_in(const struct sim_cell *cell, enum phone_state state, bool every_phase)
{
    uint32_t phases = model_of(cell)->count(cell, state);
    return every_phase ? phases : MIN(phases, 1);
}

static struct group *group_named(const struct sim_cell *cell, const char *name)
{
    struct group *group = cell->groups;
    while (group && strncmp(group->name, name, sizeof group->name - 1) != 0)
        group = group->next;
    return group;
}

/* Returns the new group, or NULL if the cell lacks the state or has these phones already. */
static struct group *add_group(struct sim_cell *cell, const struct phones_config *kind)
{
    const struct config *config = cell->node->simulator->config;
    uint32_t count = count_in(cell, kind->state, kind->imsi == UNSET);
    if (!count || group_named(cell, kind->name))
        return NULL;
    struct group *group = NEW(struct group);
    memcpy(group->name, kind->name, sizeof group->name - 1);
    group->state = kind->state;
    group->etws = kind->etws;
    group->security = kind->security;
    group->ignore_pages_s = kind->ignore_pages_s;
    group->authenticated = kind->authenticated;
    group->audience = kind->test_phone ? IUB__PHONES__AUDIENCE__BOTH : IUB__PHONES__AUDIENCE__REAL;
    group->cbs_always = kind->cbs_always;
    for (size_t i = 0; i < kind->trusted_plmns.count; i++)
        plmn_parse(kind->trusted_plmns.list[i], &group->trusted_plmns[group->trusted_count++]);
    group->every_phase = kind->imsi == UNSET;
    group->count = count;
    group->first_id = group->every_phase ? 0 : kind->imsi;
    group->loss_percent = config->block_loss_percent;
    group->loss_key = hash_octets(HASH_START + config->seed, cell->name, NAME_SIZE);
    group->loss_key = hash_octets(group->loss_key, group->name, sizeof group->name);
    join(group, cell);
    plan_moves(group, kind);
    return group;
}

static bool is_configured(const struct config *config, const char *name)
{
    for (size_t i = 0; i < config->phones_count; i++)
        if (strcmp(config->phones[i].name, name) == 0)
            return true;
    return false;
}

/* Returns the cell's built-in group of this name, or NULL if it has none. */
static struct group *add_built_in(struct sim_cell *cell, const char *name,
                                  struct phones_config kind)
{
    if (is_configured(cell->node->simulator->config, name))
        return NULL;
    kind.etws = kind.authenticated = true;
    snprintf(kind.name, sizeof kind.name, "%s", name);
    add_group(cell, &kind);
    return group_named(cell, name);
}

static void add_built_ins(struct sim_cell *cell, enum built_in_phones wanted)
{
    if (wanted == PHONES_NONE)
        return;
    for (uint32_t state = 0; state < (wanted == PHONES_ALL ? PHONE_STATES : 1); state++)
        add_built_in(cell, phone_state_names[state],
                     (struct phones_config){.state = state, .imsi = UNSET});

    /* A phone that reads CBS all the time has a phase only where it is paged away from the CTCH. */
    const struct phones_config reader = {.cbs_always = true};
    bool paged_elsewhere = !cell->is_lte && cell->umts.pch_lanes & ~cell->umts.ctch_lanes;
    struct group *cbs_on = cell->is_lte ? NULL : add_built_in(cell, "idle_cbs_on", reader);
    if (cbs_on) /* no paging comes with ordinary cell broadcast */
        cbs_on->every_phase = paged_elsewhere;
    struct group *tester = add_built_in(cell, "test_phone", reader);
    if (tester) {
        tester->audience = IUB__PHONES__AUDIENCE__TEST;
        tester->every_phase = paged_elsewhere;
    }
}

static void add_configured(struct sim_cell *cell, const struct config *config)
{
    for (size_t i = 0; i < config->phones_count; i++) {
        const struct phones_config *kind = &config->phones[i];
        bool belongs = !kind->cell || strcmp(kind->cell, cell->name) == 0;
        if (belongs && !(cell->kinds_sent_off >> i & 1) && add_group(cell, kind) &&
            kind->reselect.count)
            cell->kinds_sent_off |= UINT64_C(1) << i;
    }
}

static void free_group(struct group *group)
{
    memory_free(group);
    model_of(group->cell)->free_group(group);
    free(group->moves);
    free(group);
}

void population_update(struct sim_cell *cell)
{
    const struct config *config = cell->node->simulator->config;
    add_built_ins(cell, config->built_in_phones);
    add_configured(cell, config);
    struct group *next = cell->groups;
    cell->groups = NULL;
    for (struct group *group; (group = next);) {
        uint32_t count = count_in(cell, group->state, group->every_phase);
        next = group->next;
        if (!count) {
            free_group(group);
            continue;
        }
        if (count != group->count) {
            model_of(cell)->resize(group, count);
            memory_resize(group, count);
        }
        join(group, cell);
    }
}

void population_free(struct sim_cell *cell)
{
    for (struct group *group = cell->groups, *next; group; group = next) {
        next = group->next;
        free_group(group);
    }
    cell->groups = NULL;
    cell->kinds_sent_off = 0;
    model_of(cell)->free_cell(cell);
}

static struct sim_cell *find_cell(const struct simulator *s, const char *name)
{
    for (size_t i = 0; i < s->node_count; i++)
        for (size_t j = 0; j < s->nodes[i]->cell_count; j++)
            if (strcmp(s->nodes[i]->cells[j]->name, name) == 0)
                return s->nodes[i]->cells[j];
    return NULL;
}

/* Returns whether the group has left its place in the list. */
static bool move(struct group **place, int64_t now_us)
{
    struct group *group = *place;
    struct sim_cell *from = group->cell;
    const char *name = group->moves[group->next_move++].cell;
    struct sim_cell *to = strcmp(name, from->name) ? find_cell(from->node->simulator, name) : from;
    if (!to || to->is_lte != from->is_lte || !model_of(to)->count(to, group->state)) {
        log_about(LOG_WARNING, (struct subject){.cell = name},
                  "phones \"%s\" cannot reselect: the cell is not running or lacks their state",
                  group->name);
        return false;
    }
    node_speak(from->node, now_us); /* their reports belong to the old cell */
    node_play(to->node, now_us);
    *place = group->next;
    from->state_changed = true;
    group->absent = false;
    join(group, to);
    for (struct sighting *s = group->sightings; s; s = s->next)
        s->report_round = 0;
    model_of(to)->camp(group, node_clock_us(to->node, now_us) / FRAME_US);
    to->node->next_move_us = 0;
    return true;
}

void population_move(struct sim_node *node, int64_t now_us)
{
    int64_t next_us = NEVER;
    for (size_t i = 0; i < node->cell_count; i++) {
        for (struct group **place = &node->cells[i]->groups; *place;) {
            const struct group *group = *place;
            int64_t at_us =
                group->next_move < group->move_count ? group->moves[group->next_move].at_us : NEVER;
            next_us = MIN(next_us, at_us);
            if (at_us > now_us || !move(place, now_us))
                place = &(*place)->next;
        }
    }
    node->next_move_us = next_us;
}

static Iub__Phones__Text reads_text(const struct group *group)
{
    if (group->cell->is_lte)
        return group->etws ? IUB__PHONES__TEXT__WHEN_PAGED : IUB__PHONES__TEXT__NEVER;
    if (group->state >= PHONE_CELL_FACH) /* TS 25.324 9.4: idle, URA_PCH and CELL_PCH only */
        return IUB__PHONES__TEXT__NEVER;
    return group->cbs_always ? IUB__PHONES__TEXT__ALWAYS
           : group->etws     ? IUB__PHONES__TEXT__WHEN_PAGED
                             : IUB__PHONES__TEXT__NEVER;
}

static void add_ues(const struct group *group, Iub__CellState *state)
{
    Iub__Ue ue;
    for (uint32_t i = 0;
         i < group->count && state->n_ues < REPORTED_UES_MAX && umts_describe_ue(group, i, &ue);
         i++)
        state->ues[state->n_ues++] = new_copy(&ue, sizeof ue);
}

void population_state(const struct sim_cell *cell, Iub__CellState *state)
{
    size_t capacity = 0;
    iub__cell_state__init(state);
    state->cell = cell->id;
    state->strict_phones = true;
    state->ues = new_zeroed(REPORTED_UES_MAX, sizeof(Iub__Ue *));
    for (int dch = 1; dch >= 0 && !cell->is_lte; dch--) /* nothing else reaches CELL_DCH */
        for (const struct group *group = cell->groups; group; group = group->next)
            if (!group->absent && (group->state == PHONE_CELL_DCH) == dch)
                add_ues(group, state);
    for (const struct group *group = cell->groups; group; group = group->next) {
        if (group->absent)
            continue;
        state->phones = grow(state->phones, &capacity, state->n_phones + 1, sizeof(Iub__Phones *));
        Iub__Phones *phones = state->phones[state->n_phones++] = NEW(Iub__Phones);
        iub__phones__init(phones);
        phones->kind = (char *)group->name;
        phones->count = group->count;
        phones->primary = group->etws;
        phones->text = reads_text(group);
        phones->audience = group->audience;
    }
}

void population_state_free(Iub__CellState *state)
{
    while (state->n_ues > 0)
        free(state->ues[--state->n_ues]);
    while (state->n_phones > 0)
        free(state->phones[--state->n_phones]);
    free(state->ues);
    free(state->phones);
}
