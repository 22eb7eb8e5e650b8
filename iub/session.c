/* Node to daemon: the handshake, the node's clock, and what it reports. */
#include "iub/iub.h"

#include "lib/log.h"
#include "sched/delivery.h"

#define EPOCH_SPAN_US (5 * SECOND_US)
#define CLOCK_JUMP_US (8 * SECOND_US)
#define STUCK_US (3 * SECOND_US)
#define LEAD_MAX_US SECOND_US
#define LEAD_SLACK_US (5 * MS_US)

static struct subject subject(const struct session *s)
{
    return (struct subject){.peer = s->peer, .node = s->node ? s->node->name : NULL};
}

struct session *iub_opened(struct iub *iub, void *link, const char *peer)
{
    struct session *s = NEW(struct session);
    *s = (struct session){.iub = iub,
                          .link = link,
                          .peer = peer,
                          .wake_us = NEVER,
                          .opened_us = iub->host.now_us(iub->host.user),
                          .lead_us = iub->lead_us};
    LIST_INSERT_HEAD(&iub->sessions, s, siblings);
    iub->session_count++;
    return s;
}

static void report_lost(struct session *s, const Iub__Late *late)
{
    if (s->iub->host.lost)
        s->iub->host.lost(s->iub->host.user, s->node, late);
}

bool session_lose_cell(struct session *s, struct cell *cell)
{
    frame_t unknown = s->node->confirmed;
    bool was_on_air = cell->on_air;
    cell_commit(cell, unknown);
    for (int text = 0; text < 2 && cell->running; text++) {
        cell_missed(cell, unknown, NEVER, text);
        report_lost(
            s, &(Iub__Late){
                   .cell = cell->id, .first_frame = unknown, .last_frame = NEVER, .text = text});
    }
    cell_disconnect(cell);
    return was_on_air;
}

void session_detach(struct session *s, const char *why)
{
    struct node *node = s->node;
    s->closing = true;
    if (!node)
        return;
    log_about(LOG_WARNING, subject(s), "down: %s", why);
    struct cell *gone[NODE_CELLS_MAX];
    size_t count = 0;
    for (size_t i = 0; i < node->cell_count; i++)
        if (session_lose_cell(s, node->cells[i]))
            gone[count++] = node->cells[i];
    s->iub->nodes_up--;
    node->session = NULL;
    s->node = NULL;
    if (count)
        s->iub->host.cells_changed(s->iub->host.user, gone, count);
}

void iub_closed(struct session *s, const char *why)
{
    session_detach(s, why);
    if (s->iub->cursor == s)
        s->iub->cursor = LIST_NEXT(s, siblings);
    LIST_REMOVE(s, siblings);
    s->iub->session_count--;
    free(s);
}

static void drop(struct session *s, const char *why)
{
    if (!s->node)
        log_about(LOG_WARNING, subject(s), "node link dropped: %s", why);
    session_detach(s, why);
    s->iub->host.close(s->link, why);
}

static void describe_umts(Iub__Umts *umts, const struct profile *p)
{
    iub__umts__init(umts);
    umts->utran_paging_frames = profile_utran_cycle_frames(p);
    umts->np = p->np;
    umts->pch_lanes = p->sccpch.pch;
    umts->fach_lanes = profile_fach_lanes(p);
    umts->ctch_lanes = p->sccpch.ctch;
    umts->fach_measurement_k = p->fach_measurement_k;
    umts->common_h_rntis = p->hs_common ? p->common_h_rntis : 0;
    umts->hs_paging = p->hs_paging != 0;
    umts->hs_drx_cycle = p->hs_drx_cycle;
    umts->hs_drx_burst = p->hs_drx_burst;
    umts->rel8 = p->procedure == PROCEDURE_REL8;
    umts->cbs_drx_level2 = profile_has_schedule(p);
}

void session_send_setup(struct session *s)
{
    struct described {
        Iub__Cell cell;
        Iub__Umts umts;
        Iub__Lte lte;
    } *all = new_zeroed(s->node->cell_count, sizeof *all);
    Iub__Cell *pointers[NODE_CELLS_MAX];
    for (size_t i = 0; i < s->node->cell_count; i++) {
        struct cell *cell = s->node->cells[i];
        const struct profile *p = &cell->radio->profile;
        struct described *d = &all[i];
        iub__cell__init(pointers[i] = &d->cell);
        d->cell.id = cell->id;
        d->cell.name = cell->config.name;
        d->cell.plmn = area_plmn(cell->config.id);
        d->cell.paging_frames = p->paging_cycle_ms / 10;
        if (cell->config.rat == RAT_UMTS) {
            describe_umts(d->cell.umts = &d->umts, p);
        } else {
            iub__lte__init(d->cell.lte = &d->lte);
            d->lte.tdd = p->tdd != 0;
            d->lte.nb = profile_nb(p);
        }
    }
    Iub__Setup setup = IUB__SETUP__INIT;
    Iub__Down down = IUB__DOWN__INIT;
    setup.version = IUB_VERSION;
    setup.cells = pointers;
    setup.n_cells = s->node->cell_count;
    down.setup = &setup;
    session_send(s, &down);
    free(all);
}

static void take_hello(struct session *s, const Iub__Hello *hello, int64_t epoch_us)
{
    struct node *node = network_node(s->iub->network, hello->name);
    const char *refusal = hello->version < 1 ? "this version of the link is not spoken here"
                          : !node            ? "no cell in the cell list has this node"
                          : node->session    ? "another node of this name is connected"
                                             : NULL;
    if (refusal) {
        Iub__Down down = IUB__DOWN__INIT;
        down.refusal = (char *)refusal;
        log_about(LOG_WARNING, subject(s), "node \"%.64s\" refused: %s", hello->name, refusal);
        session_send(s, &down);
        s->closing = true;
        s->iub->host.close(s->link, NULL);
        return;
    }
    s->node = node;
    node->session = s;
    s->iub->nodes_up++;
    node->epoch_us = s->epoch_us[0] = s->epoch_us[1] = epoch_us;
    node->confirmed = s->heard_node_us / FRAME_US;
    log_about(LOG_INFO, subject(s), "up");
    session_send_setup(s);
}

/* A message can be delayed but not early, so the earliest epoch that any implies is the best. Old
 * samples expire, which follows drift. The error is the shortest one-way delay, and it makes
 * reported times later, never earlier. */
static void track_clock(struct session *s, int64_t epoch_us)
{
    if (s->heard_us >= s->epoch_since_us + EPOCH_SPAN_US) {
        s->epoch_since_us = s->heard_us;
        s->epoch_us[1] = s->epoch_us[0];
        s->epoch_us[0] = epoch_us;
    }
    s->epoch_us[0] = MIN(s->epoch_us[0], epoch_us);
    int64_t best_us = MIN(s->epoch_us[0], s->epoch_us[1]);
    if (s->wake_us != NEVER)
        session_wake_at(s, s->wake_us + best_us - s->node->epoch_us);
    s->node->epoch_us = best_us;
}

static struct cell *cell_by_id(const struct session *s, uint32_t id)
{
    for (size_t i = 0; i < s->node->cell_count; i++)
        if (s->node->cells[i]->id == id)
            return s->node->cells[i];
    return NULL; /* from before a reload */
}

static void take_population(struct session *s, struct cell *cell, const Iub__CellState *state)
{
    struct phone_kind kinds[CELL_KINDS_MAX];
    size_t count = MIN(state->n_phones, CELL_KINDS_MAX);
    for (size_t i = 0; i < count; i++) {
        const Iub__Phones *phones = state->phones[i];
        kinds[i] = (struct phone_kind){.count = MIN(phones->count, 1U << 20),
                                       .primary = phones->primary,
                                       .text = phones->text,
                                       .audience = phones->audience};
        memcpy(kinds[i].name, phones->kind, strnlen(phones->kind, KIND_SIZE - 1));
        printable(kinds[i].name);
    }
    cell->population = population_share(s->iub->network, kinds, count, state->strict_phones);
}

static void take_ues(struct session *s, struct cell *cell, const Iub__CellState *state)
{
    struct ue ues[CELL_UES_MAX];
    size_t count = 0, listed = cell->config.rat == RAT_UMTS ? state->n_ues : 0;
    for (int dch = 1; dch >= 0; dch--) { /* CELL_DCH first: nothing else reaches those */
        for (size_t i = 0; i < listed; i++) {
            const Iub__Ue *ue = state->ues[i];
            if ((ue->state == IUB__UE__STATE__CELL_DCH) != dch)
                continue;
            if (count < CELL_UES_MAX)
                ues[count++] = (struct ue){.id = ue->id,
                                           .h_rnti = (uint16_t)ue->h_rnti,
                                           .occasion = (uint16_t)ue->occasion,
                                           .state = (uint8_t)ue->state};
            else if (dch && i + 1 == listed)
                log_about(LOG_WARNING, (struct subject){.cell = cell->config.name},
                          "more than %d UEs are in CELL_DCH; the rest get no warnings",
                          CELL_UES_MAX);
        }
    }
    if (cell->config.rat == RAT_UMTS)
        cell_set_ues(cell, ues, count);
}

/* Returns how many cells came on the air, in `started`. */
static size_t take_cell_states(struct session *s, const Iub__Up *up, frame_t open,
                               struct cell **started)
{
    size_t count = 0;
    for (size_t i = 0; i < up->n_cells; i++) {
        struct cell *cell = cell_by_id(s, up->cells[i]->cell);
        if (!cell)
            continue;
        take_population(s, cell, up->cells[i]);
        take_ues(s, cell, up->cells[i]);
        cell->running = true;
        if (!cell->on_air && !cell->locked) {
            cell_resume(cell, open);
            started[count++] = cell;
        }
    }
    return count;
}

static bool is_sound(const struct session *s, const Iub__Late *late)
{
    return late->first_frame >= 0 && late->first_frame <= late->last_frame &&
           late->last_frame <= s->heard_node_us / FRAME_US;
}

/* Once for each lead tried, and at most to twice it: one hiccup should not slow later kills. */
static void lengthen_lead(struct session *s, const Iub__Late *late)
{
    if (late->first_frame < s->lead_changed)
        return;
    int64_t late_us = s->heard_node_us - late->first_frame * FRAME_US;
    s->lead_changed = session_open_frame(s);
    s->lead_us = MIN(s->lead_us + MIN(late_us, s->lead_us) + LEAD_SLACK_US, LEAD_MAX_US);
    log_about(LOG_DEBUG, subject(s), "frames came %d ms late; the lead is now %d ms",
              (int)MIN(late_us / MS_US, INT32_MAX), (int)(s->lead_us / MS_US));
}

static void make_good(struct session *s, const Iub__Late *late)
{
    struct cell *cell = cell_by_id(s, late->cell);
    if (!cell)
        return;
    s->iub->counters.late_reports++;
    s->iub->counters.late_frames += (uint64_t)(late->last_frame - late->first_frame + 1);
    report_lost(s, late);
    cell_missed(cell, late->first_frame, late->last_frame, late->text);
}

static void take_changes(struct session *s, const Iub__Up *up)
{
    for (size_t i = 0; i < up->n_late; i++)
        if (is_sound(s, up->late[i]))
            lengthen_lead(s, up->late[i]);
    frame_t open = session_commit(s);
    for (size_t i = 0; i < up->n_late; i++)
        if (is_sound(s, up->late[i]))
            make_good(s, up->late[i]);
    struct cell *started[NODE_CELLS_MAX];
    size_t count = take_cell_states(s, up, open, started);
    session_flush(s, open);
    if (count)
        s->iub->host.cells_changed(s->iub->host.user, started, count);
}

static bool keeps_reading(struct session *s, int64_t stamp)
{
    if (stamp > s->read_us || stamp >= s->sent_us)
        s->stuck_us = 0;
    if (stamp < s->sent_us && !s->stuck_us)
        s->stuck_us = s->heard_us;
    s->read_us = MAX(s->read_us, MIN(stamp, s->sent_us));
    return !s->stuck_us || s->heard_us < s->stuck_us + STUCK_US;
}

/* What went on the air is unknown from the frame in which the node last spoke, or last read. */
static void confirm_frames(struct session *s)
{
    int64_t known_us =
        s->stuck_us ? MIN(s->heard_node_us, s->read_us - s->node->epoch_us) : s->heard_node_us;
    s->node->confirmed = MAX(s->node->confirmed, known_us / FRAME_US);
}

void iub_receive(struct session *s, struct octets message)
{
    struct iub *iub = s->iub;
    if (s->closing)
        return;
    const Iub__Up *up = node_link_unpack(&iub->in, &iub__up__descriptor, message);
    int64_t now_us = iub->host.now_us(iub->host.user);
    if (!up || up->time_us < 0 || up->time_us > IUB_TIME_MAX_US) {
        drop(s, "it sent something that is not a message of iub.proto");
        return;
    }
    if (!s->node != (up->hello != NULL)) {
        drop(s, "Hello must be its first message, and no other");
        return;
    }
    if (s->node && up->time_us < s->heard_node_us) {
        drop(s, "its clock went backwards");
        return;
    }
    if (s->node && now_us - up->time_us < s->node->epoch_us - CLOCK_JUMP_US) {
        drop(s, "its clock jumped");
        return;
    }
    int64_t quiet_us = now_us - s->heard_us;
    s->heard_us = now_us;
    s->heard_node_us = up->time_us;
    if (!s->node) {
        s->epoch_since_us = now_us;
        take_hello(s, up->hello, now_us - up->time_us);
        return;
    }
    if (!keeps_reading(s, up->stamp)) {
        drop(s, "it does not read what is sent to it");
        return;
    }
    track_clock(s, now_us - up->time_us);
    if (up->n_late || up->n_cells)
        take_changes(s, up);
    else /* with nothing late, the lead eases back over some seconds */
        s->lead_us -=
            (s->lead_us - iub->lead_us) * MIN(quiet_us, IUB_HEARTBEAT_US) / (4 * SECOND_US);
    confirm_frames(s);
    for (size_t i = 0; i < up->n_reports; i++) {
        struct cell *cell = cell_by_id(s, up->reports[i]->cell);
        int64_t base_us = up->reports[i]->base_us; /* can be the end of a TTI that has begun */
        if (cell && base_us >= 0 && base_us <= up->time_us + SECOND_US)
            delivery_report(cell, up->reports[i]);
    }
}
