#include "sched/related.h"

#define UNACCEPTED_MAX 16
#define UNACCEPTED_US (60 * SECOND_US)
/* Text with another message code belongs to a primary of its identifier for this long. */
#define FOLLOWING_US (3600 * SECOND_US)

void related_collect(struct request *r)
{
    for (struct warning *w = r->network->warnings; w; w = w->next) {
        if (r->operation != OPERATION_RESET && w != r->previous &&
            w->payload->message.id != r->message.id)
            continue;
        r->related =
            grow(r->related, &r->related_capacity, r->related_count + 1, sizeof(struct warning *));
        r->related[r->related_count++] = w;
    }
}

/* A write to any other cell is a new attempt, and is judged afresh. */
static bool only_reloads(const struct request *r, struct warning *w)
{
    for (size_t i = 0; w->awaiting && i < r->count; i++) {
        const struct cell_record *t = r->items[i].cell ? warning_record(w, r->items[i].cell) : NULL;
        if (r->items[i].cell && !(t && t->awaits_reload))
            return false;
    }
    return w->awaiting;
}

struct warning *related_to_join(const struct request *r)
{
    bool replaces_itself = r->has_old_serial && r->old_serial == r->message.serial;
    if (r->dry_run || r->previous || replaces_itself || !r->node_count)
        return NULL;
    bool from_core = r->interface != INTERFACE_REST;
    for (struct warning *w = r->network->warnings; w; w = w->next)
        if (!w->superseded && message_same_content(&w->payload->message, &r->message) &&
            (w->active || (from_core && only_reloads(r, w))))
            return w;
    for (struct warning *w = r->network->unaccepted; w && from_core; w = w->next)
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
    if (r->operation == OPERATION_RESET || r->previous)
        return r->operation == OPERATION_RESET || w == r->previous;
    return cell->config.rat == RAT_UMTS ? message_same_key(m, &named)
                                        : message_same_reference(m, &named);
}

static bool is_primary_alone(const struct warning *w, const struct cell *cell)
{
    return cell->config.rat == RAT_UMTS && !w->payload->message.has_text && !w->superseded;
}

struct warning *related_kept_primary(const struct request *r, const struct cell *cell,
                                     uint16_t serial)
{
    for (size_t i = 0; i < r->related_count; i++) {
        struct warning *w = r->related[i];
        if (!is_primary_alone(w, cell) || !request_names(r, w, cell, serial))
            continue;
        const struct cell_record *t = warning_record(w, cell);
        if (t && t->state == RECORD_COMPLETED && !t->key_released)
            return w;
    }
    return NULL;
}

void related_release(const struct request *r, const struct cell *cell, uint16_t serial,
                     enum record_state why)
{
    for (size_t i = 0; i < r->related_count; i++) {
        struct warning *w = r->related[i];
        bool may_linger = w->awaiting || is_primary_alone(w, cell);
        if (w == r->warning || !may_linger || !request_names(r, w, cell, serial))
            continue;
        struct cell_record *t = warning_record(w, cell);
        if (!t)
            continue;
        t->key_released = true;
        record_await_reload(w, t, false);
        if (t->state == RECORD_FORGOTTEN)
            record_set_state(w, t, why);
    }
}

const struct cell_record *related_primary(const struct request *r, const struct cell *cell)
{
    for (size_t i = 0; i < r->related_count; i++) {
        const struct message *m = &r->related[i]->payload->message;
        if (m->id != r->message.id || !m->has_primary || message_is_test(m))
            continue;
        const struct cell_record *t = warning_record(r->related[i], cell);
        if (t && t->has_primary && t->state != RECORD_REFUSED && t->state != RECORD_KILLED &&
            (message_same_key(m, &r->message) || r->arrival_us < t->arrival_us + FOLLOWING_US))
            return t;
    }
    return NULL;
}

void unaccepted_add(struct warning *warning)
{
    struct warning **link = &warning->network->unaccepted;
    if (warning->interface == INTERFACE_REST || !warning->count) { /* no copy will follow */
        warning_free(warning);
        return;
    }
    warning->next = *link;
    *link = warning;
    for (size_t kept = 0; *link && kept < UNACCEPTED_MAX; kept++)
        link = &(*link)->next;
    if (*link)
        warning_free(*link);
    *link = NULL;
}

void unaccepted_remove(struct warning *warning)
{
    struct warning **link = &warning->network->unaccepted;
    while (*link != warning)
        link = &(*link)->next;
    *link = warning->next;
}

void unaccepted_drop(const struct request *r)
{
    for (struct warning *w = r->network->unaccepted, *next; w; w = next) {
        next = w->next;
        if (r->operation == OPERATION_RESET ||
            message_same_key(&w->payload->message, &r->message)) {
            unaccepted_remove(w);
            warning_free(w);
        }
    }
}
