/* Node to daemon: the node's clock, and what it reports. */
#include "iub/iub.h"

#include "lib/log.h"
#include "sched/delivery.h"

#define EPOCH_SPAN_US (5 * SECOND_US)
#define CLOCK_JUMP_US (8 * SECOND_US)
#define STUCK_US (3 * SECOND_US)

struct session *iub_opened(struct iub *iub, void *link, const char *peer)
{
    struct session *s = NEW(struct session);
    *s = (struct session){.iub = iub,
                          .link = link,
                          .peer = peer,
                          .wake_us = NEVER,
                          .heard_us = iub_now_us(iub),
                          .lead_us = iub->lead_us};
    LIST_INSERT_HEAD(&iub->sessions, s, siblings);
    iub->session_count++;
    session_look_at(s, s->heard_us + IUB_SILENCE_US);
    return s;
}

void session_report_lost(struct session *s, const Iub__Late *late)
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
        session_report_lost(
            s, &(Iub__Late){
                   .cell = cell->id, .first_frame = unknown, .last_frame = NEVER, .text = text});
    }
    cell_disconnect(cell);
    return was_on_air;
}

static void detach(struct session *s, const char *why)
{
    struct node *node = s->node;
    s->closing = true;
    if (!node)
        return;
    log_about(LOG_WARNING, session_subject(s), "down: %s", why);
    struct cell *gone[NODE_CELLS_MAX];
    size_t count = 0;
    for (size_t i = 0; i < node->cell_count; i++)
        if (session_lose_cell(s, node->cells[i]))
            gone[count++] = node->cells[i];
    s->iub->nodes_up--;
    s->iub->counters.node_drops++;
    node->session = NULL;
    s->node = NULL;
    if (count)
        s->iub->host.cells_changed(s->iub->host.user, gone, count);
}

void iub_closed(struct session *s, const char *why)
{
    detach(s, why);
    agenda_remove(&s->iub->agenda, &s->turn);
    LIST_REMOVE(s, siblings);
    s->iub->session_count--;
    free(s->name);
    free(s->late);
    free(s);
}

void session_drop(struct session *s, const char *why)
{
    if (!s->node)
        log_about(LOG_WARNING, session_subject(s), "node link dropped: %s", why);
    detach(s, why);
    s->iub->host.close(s->link, why);
}

static void take_hello(struct session *s, const Iub__Hello *hello)
{
    s->name = must(strndup(hello->name, NAME_SIZE));
    s->hello_us = s->epoch_since_us = s->heard_us;
    s->epoch_us[0] = s->epoch_us[1] = s->heard_us - s->heard_node_us;
    if (hello->version < 1)
        session_refuse(s, "this version of the link is not spoken here");
    else
        session_try_admission(s);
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
    if (!s->node)
        return;
    if (s->wake_us != NEVER)
        session_wake_at(s, s->wake_us + best_us - s->node->epoch_us);
    s->node->epoch_us = best_us;
}

struct cell *session_cell(const struct session *s, uint32_t id)
{
    for (size_t i = 0; i < s->node->cell_count; i++)
        if (s->node->cells[i]->id == id)
            return s->node->cells[i];
    return NULL;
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
        struct cell *cell = session_cell(s, up->cells[i]->cell);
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

static void take_cells(struct session *s, const Iub__Up *up)
{
    struct cell *started[NODE_CELLS_MAX];
    frame_t open = session_commit(s);
    size_t count = take_cell_states(s, up, open, started);
    session_flush(s, open);
    if (count)
        s->iub->host.cells_changed(s->iub->host.user, started, count);
}

static void take_lateness(struct session *s, const Iub__Up *up)
{
    int64_t now_us = iub_now_us(s->iub);
    for (size_t i = 0; i < up->n_late; i++)
        repair_note(s, up->late[i]);
    int64_t due_us = repair_due_us(s);
    if (due_us <= now_us && !iub_is_behind(s->iub))
        session_flush(s, session_commit(s));
    else
        session_look_at(s, due_us);
}

static bool keeps_reading(struct session *s, int64_t stamp)
{
    if (stamp > s->read_us || stamp >= s->sent_us)
        s->stuck_us = 0;
    if (stamp < s->sent_us && !s->stuck_us)
        s->stuck_us = MAX(s->heard_us, s->sent_us);
    s->read_us = MAX(s->read_us, MIN(stamp, s->sent_us));
    int64_t excused_us = MAX(s->iub->hearing.from_us, s->iub->hearing.held_back_us);
    return !s->stuck_us || s->heard_us < MAX(s->stuck_us, excused_us) + STUCK_US;
}

/* What went on the air is unknown from the frame in which the node last spoke or last read,
 * and from the first late one that has not been taken back. */
static void confirm_frames(struct session *s, const Iub__Up *up)
{
    int64_t known_us =
        s->stuck_us ? MIN(s->heard_node_us, s->read_us - s->node->epoch_us) : s->heard_node_us;
    frame_t unrepaired = repair_first_frame(s);
    s->node->confirmed = MAX(s->node->confirmed, MIN(known_us / FRAME_US, unrepaired));
    int64_t reported_us = s->heard_node_us - MIN(MAX(up->unreported_us, 0), s->heard_node_us);
    s->node->reported = MIN(reported_us / FRAME_US, s->node->confirmed);
}

static void release_texts(struct session *s, int64_t stamp)
{
    s->has_all_plans = stamp >= s->sent_us && !s->late_count;
    for (size_t i = 0; i < s->node->cell_count; i++)
        if (session_confirmed_until(s, s->node->cells[i]) >= s->node->cells[i]->text_awaits_frame)
            session_wake_at(s, s->heard_us);
}

/* Why the message ends the session, or NULL. */
static const char *find_fault(const struct session *s, const Iub__Up *up, int64_t arrival_us)
{
    if (!up || up->time_us < 0 || up->time_us > IUB_TIME_MAX_US)
        return "it sent something that is not a message of iub.proto";
    if (!s->hello_us != (up->hello != NULL))
        return "Hello must be its first message, and no other";
    if (up->time_us < s->heard_node_us)
        return "its clock went backwards";
    if (s->node && arrival_us - up->time_us < s->node->epoch_us - CLOCK_JUMP_US)
        return "its clock jumped";
    return NULL;
}

void iub_receive(struct session *s, struct octets message, int64_t arrival_us)
{
    struct iub *iub = s->iub;
    if (s->closing)
        return;
    const Iub__Up *up = node_link_unpack(&iub->in, &iub__up__descriptor, message);
    const char *fault = find_fault(s, up, arrival_us);
    if (fault) {
        session_drop(s, fault);
        return;
    }
    int64_t quiet_us = MAX(arrival_us - s->heard_us, 0);
    s->heard_us = arrival_us;
    s->heard_node_us = up->time_us;
    if (up->hello) {
        take_hello(s, up->hello);
        return;
    }
    if (!keeps_reading(s, up->stamp)) {
        session_drop(s, "it does not read what is sent to it");
        return;
    }
    track_clock(s, arrival_us - up->time_us);
    if (!s->node) /* it waits to be admitted */
        return;
    outage_note(&iub->outage, arrival_us, quiet_us, iub->nodes_up);
    if (up->n_late)
        take_lateness(s, up);
    else if (!up->n_cells)
        repair_ease_lead(s, quiet_us);
    if (up->n_cells)
        take_cells(s, up);
    confirm_frames(s, up);
    release_texts(s, up->stamp);
    for (size_t i = 0; i < up->n_reports; i++) {
        struct cell *cell = session_cell(s, up->reports[i]->cell);
        int64_t base_us = up->reports[i]->base_us; /* can be the end of a TTI that has begun */
        if (cell && base_us >= 0 && base_us <= up->time_us + SECOND_US)
            delivery_report(cell, up->reports[i]);
    }
}
