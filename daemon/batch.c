#include "daemon/batch.h"

#include <stdio.h>

#include "lib/log.h"
#include "lib/loop.h"

#define PROGRESS_OCTETS 7

/* One cell's part of the progress. */
struct progress {
    uint8_t state, verdict;
    bool lte, has_primary, has_text, paged;
    uint32_t sent;
};

enum { FLAG_LTE = 1, FLAG_PRIMARY = 2, FLAG_TEXT = 4, FLAG_PAGED = 8 };

static void progress_put(uint8_t *out, const struct target *t)
{
    uint32_t sent = htobe32(t->sent);
    out[0] = t->state;
    out[1] = t->verdict;
    out[2] = (uint8_t)((t->cell->config.rat == RAT_LTE) * FLAG_LTE | t->has_primary * FLAG_PRIMARY |
                       t->has_text * FLAG_TEXT | t->paged * FLAG_PAGED);
    memcpy(out + 3, &sent, sizeof sent);
}

static struct progress progress_get(const uint8_t *in)
{
    uint32_t sent;
    memcpy(&sent, in + 3, sizeof sent);
    return (struct progress){in[0],
                             in[1],
                             in[2] & FLAG_LTE,
                             in[2] & FLAG_PRIMARY,
                             in[2] & FLAG_TEXT,
                             in[2] & FLAG_PAGED,
                             be32toh(sent)};
}

static struct octets pack_names(const struct warning *warning)
{
    size_t size = 0, capacity = 0;
    char *names = NULL;
    for (size_t i = 0; i < warning->count; i++) {
        names = grow(names, &capacity, size + NAME_SIZE, 1);
        size = (size_t)(stpcpy(names + size, warning->targets[i].cell->config.name) + 1 - names);
    }
    return (struct octets){(uint8_t *)names, size};
}

struct stored_warning *batch_new_warning(struct batch *b)
{
    b->warnings =
        grow(b->warnings, &b->warning_capacity, b->warning_count + 1, sizeof *b->warnings);
    return memset(&b->warnings[b->warning_count++], 0, sizeof *b->warnings);
}

static void take(struct stored_warning *stored, const struct warning *w, bool whole)
{
    uint8_t *progress = new_zeroed(w->count, PROGRESS_OCTETS);
    for (size_t i = 0; i < w->count; i++)
        progress_put(progress + i * PROGRESS_OCTETS, &w->targets[i]);
    *stored = (struct stored_warning){
        .id = w->id,
        .fingerprint = w->fingerprint,
        .arrival_unix_us = w->arrival_unix_us,
        .ended_unix_us = w->ended_us ? w->arrival_unix_us + w->ended_us - w->arrival_us : 0,
        .interface = w->interface,
        .ended_by = w->ended_by,
        .progress = {progress, w->count * PROGRESS_OCTETS}};
    findings_merge(&stored->findings, &w->findings);
    if (!whole)
        return;
    memcpy(stored->peer, w->peer, PEER_SIZE);
    stored->message = message_copy(&w->payload->message);
    stored->cells = pack_names(w);
}

void batch_take_warnings(struct batch *batch, struct network *network)
{
    batch->last_warning_id = network->last_warning_id;
    for (struct warning *w = network->warnings; w; w = w->next) {
        if (!w->superseded && (batch->whole || w->progressed))
            take(batch_new_warning(batch), w, batch->whole || w->targets_added);
        w->progressed = w->targets_added = false;
    }
}

void batch_add_record(struct batch *b, struct record *record)
{
    b->records =
        grow(b->records, &b->record_capacity, b->record_count + 1, sizeof(struct record *));
    b->records[b->record_count++] = record;
}

bool stored_warning_is_sound(const struct stored_warning *s)
{
    const struct message *m = &s->message;
    if (!s->id || s->interface >= INTERFACES || s->ended_by == TARGET_ACTIVE ||
        s->ended_by >= TARGET_STATES || m->category >= CATEGORIES ||
        m->content.size > LTE_CONTENT_MAX || m->coordinates.size > COORDINATES_MAX ||
        m->period_s > PERIOD_MAX_S ||
        (m->has_text && (!m->content.size || (!m->period_s && m->broadcasts != 1))) ||
        s->arrival_unix_us < 0 || s->arrival_unix_us > NEVER / 2 || s->ended_unix_us < 0 ||
        s->ended_unix_us > NEVER / 2)
        return false;
    size_t at = 0, name_at = 0;
    for (; at + PROGRESS_OCTETS <= s->progress.size && name_at < s->cells.size;
         at += PROGRESS_OCTETS) {
        struct progress p = progress_get(s->progress.data + at);
        size_t length = strnlen((const char *)s->cells.data + name_at, s->cells.size - name_at);
        name_at += length + 1;
        if (length >= NAME_SIZE || p.state >= TARGET_STATES || p.verdict >= VERDICTS ||
            p.has_primary > m->has_primary || p.has_text > m->has_text)
            return false;
    }
    return at == s->progress.size && name_at == s->cells.size;
}

/* Starts it again with what is left of its count, if it still fits the cell. */
static void resume(struct warning *warning, uint32_t index)
{
    struct target *target = &warning->targets[index];
    struct cell *cell = target->cell;
    uint32_t broadcasts = warning->payload->message.broadcasts;
    bool text_left = target->has_text && (!broadcasts || target->sent < broadcasts);
    struct entry entry = {0};
    enum verdict verdict = cell->held == ~0U ? VERDICT_TOO_MANY : VERDICT_DONE;
    if (!verdict && target->has_text)
        verdict = cell_measure(cell, warning->payload, &entry);
    if (!verdict && text_left && !cell_has_room(cell, warning->payload, &entry, 0))
        verdict = VERDICT_NO_CAPACITY;
    target->verdict = (uint8_t)verdict;
    if (verdict) {
        cell->data_kept = false;
        log_about(LOG_WARNING, (struct subject){.cell = cell->config.name},
                  "warning %ju is not resumed: %s", (uintmax_t)warning->id, verdict_texts[verdict]);
    } else if (text_left || target->has_primary) {
        cell_start(cell, warning, index, entry);
    } else {
        target->state = TARGET_COMPLETED;
    }
}

static void restore_target(struct warning *warning, const char *name, struct progress p)
{
    struct cell_config gone = {.rat = p.lte ? RAT_LTE : RAT_UMTS};
    struct cell *cell = network_cell(warning->network, name);
    snprintf(gone.name, sizeof gone.name, "%s", name);
    cell = cell && cell->config.rat == gone.rat ? cell_ref(cell) : cell_new(&gone);
    uint32_t index = warning_add_target(warning, cell, warning->arrival_us);
    struct target *target = &warning->targets[index];
    target->verdict = p.verdict;
    target->has_primary = p.has_primary;
    target->has_text = p.has_text;
    target->paged = p.paged;
    target->sent = p.sent;
    if (p.state != TARGET_ACTIVE)
        target->state = p.state;
    else if (cell->node)
        resume(warning, index);
    else
        target_set_state(warning, target, TARGET_REMOVED);
    cell_unref(cell);
}

/* From monotonic to wall time, such that `last_unix_us` is past even if the clock was set back. */
static int64_t offset_for_us(int64_t last_unix_us)
{
    int64_t offset_us = unix_offset_us(), least_us = last_unix_us - monotonic_us();
    return MAX(offset_us, least_us);
}

static void restore(const struct stored_warning *stored, struct network *network)
{
    int64_t offset_us = offset_for_us(MAX(stored->arrival_unix_us, stored->ended_unix_us));
    struct warning *w = warning_new(network, &stored->message);
    w->id = stored->id;
    w->fingerprint = stored->fingerprint;
    w->interface = stored->interface;
    findings_merge(&w->findings, &stored->findings);
    w->ended_by = stored->ended_by;
    w->arrival_unix_us = stored->arrival_unix_us;
    w->arrival_us = stored->arrival_unix_us - offset_us;
    w->ended_us = stored->ended_unix_us ? stored->ended_unix_us - offset_us : 0;
    w->restored = true;
    memcpy(w->peer, stored->peer, PEER_SIZE);
    w->targets =
        grow(NULL, &w->capacity, stored->progress.size / PROGRESS_OCTETS, sizeof *w->targets);
    const char *name = (const char *)stored->cells.data;
    for (size_t at = 0; at < stored->progress.size; at += PROGRESS_OCTETS, name += strlen(name) + 1)
        restore_target(w, name, progress_get(stored->progress.data + at));
    warning_register(w);
    w->targets_added = false;
    w->announced_active = w->active;
}

void batch_restore(const struct batch *batch, struct network *network, struct history *history)
{
    network->last_warning_id = batch->last_warning_id;
    for (size_t i = 0; i < batch->warning_count; i++)
        restore(&batch->warnings[i], network);
    for (size_t i = 0; i < batch->record_count; i++) {
        struct exchange *x = &batch->records[i]->exchange;
        x->arrival_us = x->arrival_unix_us - offset_for_us(x->arrival_unix_us);
        history_add(history, record_ref(batch->records[i]));
    }
}

void batch_clear(struct batch *batch)
{
    for (size_t i = 0; i < batch->warning_count; i++) {
        message_free(&batch->warnings[i].message);
        findings_free(&batch->warnings[i].findings);
        free((void *)batch->warnings[i].cells.data);
        free((void *)batch->warnings[i].progress.data);
    }
    for (size_t i = 0; i < batch->record_count; i++)
        record_unref(batch->records[i]);
    free(batch->warnings);
    free(batch->forgotten);
    free(batch->records);
    *batch = (struct batch){0};
}
