#include "iub/receive.h"

#include "base/utf8.h"
#include "iub/admission.h"
#include "iub/connection.h"
#include "iub/plans.h"
#include "iub/progress.h"
#include "iub/repair.h"
#include "sched/cell/on_air.h"
#include "sched/delivery/delivery.h"
#include "sched/delivery/population.h"

#define CLOCK_JUMP_US (8 * SECOND_US)
#define KIND_PHONES_MAX (1U << 20)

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

static void take_population(struct session *s, struct cell *cell, const Iub__CellState *state)
{
    struct phone_kind kinds[CELL_KINDS_MAX];
    size_t count = MIN(state->n_phones, CELL_KINDS_MAX);
    for (size_t i = 0; i < count; i++) {
        const Iub__Phones *phones = state->phones[i];
        kinds[i] = (struct phone_kind){.count = MIN(phones->count, KIND_PHONES_MAX),
                                       .primary = phones->primary,
                                       .text = phones->text,
                                       .audience = phones->audience};
        memcpy(kinds[i].name, phones->kind, strnlen(phones->kind, KIND_SIZE - 1));
        printable(kinds[i].name);
    }
    cell->population = population_share(s->iub->network, kinds, count, state->strict_phones);
}

static void take_ues(struct cell *cell, const Iub__CellState *state)
{
    const char *trouble = cell->ops->take_ues ? cell->ops->take_ues(cell, state) : NULL;
    if (trouble)
        log_about(LOG_WARNING, (struct log_subject){.cell = cell->config.name}, "%s", trouble);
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
        take_ues(cell, up->cells[i]);
        cell->running = true;
        if (!cell->on_air && !cell_is_locked(cell)) {
            cell_resume(cell, open, s->iub->network->forgets);
            started[count++] = cell;
        }
    }
    return count;
}

static void take_cells(struct session *s, const Iub__Up *up)
{
    struct cell *started[NODE_CELLS_MAX];
    frame_t open = plans_commit(s);
    size_t count = take_cell_states(s, up, open, started);
    plans_send(s, open);
    if (count)
        s->iub->host.cells_changed(s->iub->host.user, started, count);
}

static void take_lateness(struct session *s, const Iub__Up *up)
{
    int64_t now_us = iub_now_us(s->iub);
    for (size_t i = 0; i < up->n_late; i++) {
        if (!repair_is_plausible(s, up->late[i]))
            continue;
        if (repair_is_full(s))
            plans_update(s);
        repair_note(s, up->late[i]);
    }
    int64_t due_us = repair_due_us(s);
    if (due_us <= now_us && !iub_is_behind(s->iub))
        plans_update(s);
    else
        session_look_at(s, due_us);
}

/* A text that waited for the node to confirm its paging is planned in the next turn. */
static void release_texts(struct session *s, int64_t stamp)
{
    s->has_all_plans = stamp >= s->sent_us && !s->late_count;
    for (size_t i = 0; i < s->node->cell_count; i++)
        if (session_confirmed_until(s, s->node->cells[i]) >= s->node->cells[i]->text_awaits_frame)
            session_wake_at(s, s->heard_us);
}

static void take_reports(struct session *s, const Iub__Up *up)
{
    for (size_t i = 0; i < up->n_reports; i++) {
        struct cell *cell = session_cell(s, up->reports[i]->cell);
        int64_t base_us = up->reports[i]->base_us; /* can be the end of a TTI that has begun */
        if (cell && base_us >= 0 && base_us <= up->time_us + SECOND_US)
            delivery_report(cell, up->reports[i]);
    }
}

/* Why the message ends the session, or NULL. */
static const char *find_fault(const struct session *s, const Iub__Up *up, int64_t arrival_us)
{
    if (!up || up->time_us < 0 || up->time_us > IUB_TIME_MAX_US)
        return "it sent something that is not a message of iub.proto";
    bool is_first = !s->hello_us, has_hello = up->hello;
    if (is_first != has_hello)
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
    if (!progress_keeps_reading(s, up->stamp)) {
        session_drop(s, "it does not read what is sent to it");
        return;
    }
    progress_track_clock(s, arrival_us - up->time_us);
    if (!s->node) /* it waits to be admitted */
        return;
    outage_note(&iub->outage, arrival_us, quiet_us, iub->nodes_up);
    if (up->n_late)
        take_lateness(s, up);
    else if (!up->n_cells)
        repair_ease_lead(s, quiet_us);
    if (up->n_cells)
        take_cells(s, up);
    progress_confirm_frames(s, up);
    release_texts(s, up->stamp);
    take_reports(s, up);
}
