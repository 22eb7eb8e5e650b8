#include "sched/request/related.h"

#define UNACCEPTED_US (60 * SECOND_US) /* how long an unaccepted write waits for its copies */
/* Text with another message code belongs to a primary of its identifier for this long. */
#define FOLLOWING_US (3600 * SECOND_US)

void related_collect(struct request *r)
{
    for (struct warning *w = r->network->warnings; w; w = w->next) {
        bool is_related = r->operation == OPERATION_RESET || w == r->previous ||
                          w->payload->message.id == r->message.id;
        if (!is_related)
            continue;
        r->related =
            grow(r->related, &r->related_capacity, r->related_count + 1, sizeof(struct warning *));
        r->related[r->related_count++] = w;
    }
}

/* Whether each of the request's cells awaits a reload of the warning. A write to any other cell is
 * a new attempt, and is judged afresh. */
static bool only_reloads(const struct request *r, struct warning *w)
{
    if (!w->awaiting)
        return false;
    for (size_t i = 0; i < r->count; i++) {
        if (!r->items[i].cell)
            continue;
        const struct cell_record *record = warning_record(w, r->items[i].cell);
        if (!record || !record->awaits_reload)
            return false;
    }
    return true;
}

struct warning *related_to_join(const struct request *r)
{
    bool replaces_itself = r->has_old_serial && r->old_serial == r->message.serial;
    if (r->dry_run || r->previous || replaces_itself || !r->node_count)
        return NULL;
    bool from_core = r->interface != INTERFACE_REST;
    for (struct warning *w = r->network->warnings; w; w = w->next) {
        if (w->superseded || !message_same_content(&w->payload->message, &r->message))
            continue;
        if (w->active || (from_core && only_reloads(r, w)))
            return w;
    }
    if (!from_core)
        return NULL;
    for (struct warning *w = r->network->unaccepted; w; w = w->next)
        if (r->arrival_us < w->arrival_us + UNACCEPTED_US &&
            message_same_content(&w->payload->message, &r->message))
            return w;
    return NULL;
}

bool request_names(const struct request *r, const struct warning *w, const struct cell *cell,
                   uint16_t serial)
{
    const struct message *m = &w->payload->message;
    const struct message named = {.id = r->message.id, .serial = serial};
    if (r->operation == OPERATION_RESET)
        return true;
    if (r->previous)
        return w == r->previous;
    return cell->ops->ignores_update_number ? message_same_but_for_update(m, &named)
                                            : message_same_reference(m, &named);
}

static bool keeps_its_key(const struct warning *w, const struct cell *cell)
{
    return cell->ops->keeps_key_of_primary && !w->payload->message.has_text && !w->superseded;
}

struct warning *related_kept_primary(const struct request *r, const struct cell *cell,
                                     uint16_t serial)
{
    for (size_t i = 0; i < r->related_count; i++) {
        struct warning *w = r->related[i];
        if (!keeps_its_key(w, cell) || !request_names(r, w, cell, serial))
            continue;
        const struct cell_record *record = warning_record(w, cell);
        if (record && record->state == RECORD_COMPLETED && !record->key_released)
            return w;
    }
    return NULL;
}

void related_release(const struct request *r, const struct cell *cell, uint16_t serial,
                     enum record_state why)
{
    for (size_t i = 0; i < r->related_count; i++) {
        struct warning *w = r->related[i];
        bool may_linger = w->awaiting || keeps_its_key(w, cell);
        if (w == r->warning || !may_linger || !request_names(r, w, cell, serial))
            continue;
        struct cell_record *record = warning_record(w, cell);
        if (!record)
            continue;
        record->key_released = true;
        record_await_reload(w, record, false);
        if (record->state == RECORD_FORGOTTEN)
            record_set_state(w, record, why);
    }
}

const struct cell_record *related_primary(const struct request *r, const struct cell *cell)
{
    for (size_t i = 0; i < r->related_count; i++) {
        const struct message *m = &r->related[i]->payload->message;
        if (m->id != r->message.id || !m->has_primary || message_is_test(m))
            continue;
        const struct cell_record *record = warning_record(r->related[i], cell);
        if (!record || !record->has_primary || record->state == RECORD_REFUSED ||
            record->state == RECORD_KILLED)
            continue;
        if (message_same_but_for_update(m, &r->message) ||
            r->arrival_us < record->arrival_us + FOLLOWING_US)
            return record;
    }
    return NULL;
}
