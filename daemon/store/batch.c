#include "daemon/store/batch.h"

#include <stdio.h>

#include "lib/log.h"

#define PROGRESS_OCTETS 7
#define OWN_REQUEST_OCTETS 15

/* One cell's part of the progress. */
struct progress {
    uint8_t state, result, flags;
    uint32_t sent;
};

enum { STATE_AT, RESULT_AT, FLAGS_AT, SENT_AT };

enum {
    FLAG_LTE = 1,
    FLAG_PRIMARY = 2,
    FLAG_TEXT = 4,
    FLAG_PAGED = 8,
    FLAG_LOST_TEXT = 16,
    FLAG_ETWS = 32, /* format 1 never has it, and went by the message alone */
    FLAG_KEY_RELEASED = 64,
    FLAG_AWAITS_RELOAD = 128,
};

struct own_request {
    uint32_t index;
    uint8_t interface;
    struct timing timing;
};

static void put_four(uint8_t *out, uint32_t value)
{
    value = htobe32(value);
    memcpy(out, &value, sizeof value);
}

static uint32_t get_four(const uint8_t *in)
{
    uint32_t value;
    memcpy(&value, in, sizeof value);
    return be32toh(value);
}

static void progress_put(uint8_t *out, const struct cell_record *t)
{
    out[STATE_AT] = t->state;
    out[RESULT_AT] = t->result;
    out[FLAGS_AT] =
        (uint8_t)((t->cell->config.rat == RAT_LTE) * FLAG_LTE | t->has_primary * FLAG_PRIMARY |
                  t->has_text * FLAG_TEXT | t->paged * FLAG_PAGED | t->lost_text * FLAG_LOST_TEXT |
                  t->is_etws * FLAG_ETWS | t->key_released * FLAG_KEY_RELEASED |
                  t->awaits_reload * FLAG_AWAITS_RELOAD);
    put_four(out + SENT_AT, t->sent);
}

static struct progress progress_get(const uint8_t *in)
{
    return (struct progress){in[STATE_AT], in[RESULT_AT], in[FLAGS_AT], get_four(in + SENT_AT)};
}

static struct octets pack_own_requests(const struct warning *w)
{
    const struct timing usual = message_timing(&w->payload->message);
    size_t size = 0, capacity = 0;
    uint8_t *packed = NULL;
    for (size_t i = 0; i < w->count; i++) {
        const struct timing *own = &w->records[i].timing;
        if (w->records[i].interface == w->interface && own->period_s == usual.period_s &&
            own->broadcasts == usual.broadcasts && own->category == usual.category &&
            own->concurrent == usual.concurrent)
            continue;
        packed = grow(packed, &capacity, size + OWN_REQUEST_OCTETS, 1);
        put_four(packed + size, (uint32_t)i);
        put_four(packed + size + 4, own->period_s);
        put_four(packed + size + 8, own->broadcasts);
        packed[size + 12] = w->records[i].interface;
        packed[size + 13] = own->category;
        packed[size + 14] = own->concurrent;
        size += OWN_REQUEST_OCTETS;
    }
    return (struct octets){packed, size};
}

static struct own_request own_request_get(const uint8_t *in)
{
    return (struct own_request){
        get_four(in), in[12], {get_four(in + 4), get_four(in + 8), in[13], in[14] != 0}};
}

static struct octets pack_names(const struct warning *warning)
{
    size_t size = 0, capacity = 0;
    char *names = NULL;
    for (size_t i = 0; i < warning->count; i++) {
        names = grow(names, &capacity, size + NAME_SIZE, 1);
        size = (size_t)(stpcpy(names + size, warning->records[i].cell->config.name) + 1 - names);
    }
    return (struct octets){(uint8_t *)names, size};
}

struct stored_warning *batch_new_warning(struct batch *b)
{
    b->warnings =
        grow(b->warnings, &b->warning_capacity, b->warning_count + 1, sizeof *b->warnings);
    return memset(&b->warnings[b->warning_count++], 0, sizeof *b->warnings);
}

static void take(struct batch *batch, const struct warning *w)
{
    struct stored_warning *stored = batch_new_warning(batch);
    uint8_t *progress = new_zeroed(w->count, PROGRESS_OCTETS);
    for (size_t i = 0; i < w->count; i++)
        progress_put(progress + i * PROGRESS_OCTETS, &w->records[i]);
    *stored = (struct stored_warning){.id = w->id,
                                      .sequence = w->sequence,
                                      .fingerprint = w->fingerprint,
                                      .key_digest = w->key_digest,
                                      .arrival_unix_us = w->arrival_unix_us,
                                      .arrival_us = w->arrival_us + batch->clock_offset_us,
                                      .has_ended = w->ended_us,
                                      .ended_us = w->ended_us + batch->clock_offset_us,
                                      .interface = w->interface,
                                      .ended_by = w->ended_by,
                                      .progress = {progress, w->count * PROGRESS_OCTETS},
                                      .own_requests = pack_own_requests(w)};
    findings_merge(&stored->findings, &w->findings);
    if (!batch->whole && !w->records_added)
        return;
    memcpy(stored->peer, w->peer, PEER_SIZE);
    stored->message = message_copy(&w->payload->message);
    stored->cells = pack_names(w);
}

/* Ids do not give the order, as a new version keeps its id. */
static void number_new_warnings(struct batch *batch, struct network *network)
{
    for (const struct warning *w = network->warnings; w && !w->sequence; w = w->next)
        batch->commit.last_sequence++;
    uint64_t sequence = batch->commit.last_sequence;
    for (struct warning *w = network->warnings; w && !w->sequence; w = w->next)
        w->sequence = sequence--;
}

void batch_take_warnings(struct batch *batch, struct network *network)
{
    batch->commit.last_warning_id = network->last_warning_id;
    number_new_warnings(batch, network);
    for (struct warning *w = network->warnings; w; w = w->next) {
        if (!w->superseded && (batch->whole || w->progressed))
            take(batch, w);
        w->progressed = w->records_added = false;
    }
}

static void add_live(struct live_spans *spans, struct live_span one)
{
    struct live_span *last = spans->count ? &spans->items[spans->count - 1] : NULL;
    if (last && last->sequence == one.sequence && last->first + last->count == one.first &&
        last->has_text == one.has_text) {
        last->count++;
        return;
    }
    spans->items = grow(spans->items, &spans->capacity, spans->count + 1, sizeof one);
    spans->items[spans->count++] = one;
}

struct live_spans live_spans_of(const struct network *network)
{
    struct live_spans spans = {0};
    for (const struct warning *w = network->warnings; w; w = w->next)
        for (uint32_t i = 0; w->sequence && w->active && i < w->count; i++)
            if (w->records[i].state == RECORD_ACTIVE)
                add_live(&spans, (struct live_span){w->sequence, i, 1, w->records[i].has_text});
    return spans;
}

/* The span that has this target, or NULL. Each call asks for one later in the spans' order. */
static const struct live_span *find_live(const struct live_spans *spans, size_t *at,
                                         uint64_t sequence, size_t record)
{
    for (; *at < spans->count; ++*at) {
        const struct live_span *span = &spans->items[*at];
        if (span->sequence < sequence)
            break;
        if (span->sequence == sequence && record < (size_t)span->first + span->count)
            return record >= span->first ? span : NULL;
    }
    return NULL;
}

void batch_keep_only(struct batch *batch, const struct live_spans *spans)
{
    size_t at = 0;
    for (size_t left = batch->warning_count; left > 0; left--) {
        struct stored_warning *w = &batch->warnings[left - 1];
        for (size_t i = 0; i < w->progress.size / PROGRESS_OCTETS; i++) {
            uint8_t *progress = (uint8_t *)w->progress.data + i * PROGRESS_OCTETS;
            const struct live_span *span = find_live(spans, &at, w->sequence, i);
            if (progress[STATE_AT] != RECORD_ACTIVE)
                continue;
            if (!span)
                w->ended_by = progress[STATE_AT] = RECORD_KILLED;
            else if (!span->has_text && progress[FLAGS_AT] & FLAG_TEXT)
                progress[FLAGS_AT] = (progress[FLAGS_AT] & (uint8_t)~FLAG_TEXT) | FLAG_LOST_TEXT;
        }
    }
}

void batch_add_record(struct batch *b, struct history_entry *entry)
{
    b->entries =
        grow(b->entries, &b->record_capacity, b->record_count + 1, sizeof(struct history_entry *));
    b->entries[b->record_count++] = entry;
}

static bool timing_is_sound(struct timing timing, bool has_text)
{
    return timing.category < CATEGORIES && timing.period_s <= PERIOD_MAX_S &&
           (!has_text || timing.period_s || timing.broadcasts == 1);
}

static bool own_requests_are_sound(const struct stored_warning *s)
{
    size_t at = 0;
    for (; at + OWN_REQUEST_OCTETS <= s->own_requests.size; at += OWN_REQUEST_OCTETS) {
        struct own_request own = own_request_get(s->own_requests.data + at);
        if (own.index >= s->progress.size / PROGRESS_OCTETS || own.interface >= INTERFACES ||
            !timing_is_sound(own.timing, s->message.has_text))
            return false;
    }
    return at == s->own_requests.size;
}

bool stored_time_is_sound(int64_t time_us)
{
    return time_us >= 0 && time_us <= NEVER / 4;
}

bool stored_warning_is_sound(const struct stored_warning *s)
{
    const struct message *m = &s->message;
    if (!s->id || !s->sequence || s->interface >= INTERFACES || s->ended_by == RECORD_ACTIVE ||
        s->ended_by >= RECORD_STATES || m->category >= CATEGORIES ||
        m->content.size > LTE_CONTENT_MAX || m->coordinates.size > COORDINATES_MAX ||
        (m->has_text && !m->content.size) || !timing_is_sound(message_timing(m), m->has_text) ||
        !own_requests_are_sound(s) || !stored_time_is_sound(s->arrival_unix_us) ||
        !stored_time_is_sound(s->arrival_us) || !stored_time_is_sound(s->ended_us))
        return false;
    size_t at = 0, name_at = 0;
    for (; at + PROGRESS_OCTETS <= s->progress.size && name_at < s->cells.size;
         at += PROGRESS_OCTETS) {
        struct progress p = progress_get(s->progress.data + at);
        size_t length = strnlen((const char *)s->cells.data + name_at, s->cells.size - name_at);
        name_at += length + 1;
        if (length >= NAME_SIZE || p.state >= RECORD_STATES || p.result >= RESULTS ||
            (p.flags & FLAG_PRIMARY && !m->has_primary) || (p.flags & FLAG_TEXT && !m->has_text))
            return false;
    }
    return at == s->progress.size && name_at == s->cells.size;
}

static void log_not_resumed(const struct warning *warning, const struct cell_record *record,
                            const char *part)
{
    record->cell->data_kept = false;
    log_about(LOG_WARNING, (struct subject){.cell = record->cell->config.name},
              "%swarning %ju is not resumed: %s", part, (uintmax_t)warning->id,
              result_texts[record->result]);
}

/* Starts it again with what is left of its count, if it still fits the cell. */
static void resume(struct warning *warning, uint32_t index)
{
    struct cell_record *record = &warning->records[index];
    struct cell *cell = record->cell;
    uint32_t broadcasts = record->timing.broadcasts;
    bool text_left = record->has_text && (!broadcasts || record->sent < broadcasts);
    struct scheduled_warning scheduled = {0};
    enum cell_result result = cell->occupied == ~0U ? RESULT_TOO_MANY : RESULT_DONE;
    if (!result && record->has_text)
        result = cell_measure(cell, warning->payload, record, &scheduled);
    if (!result && text_left && !cell_has_room(cell, &scheduled, 0))
        result = RESULT_NO_CAPACITY;
    if (result) {
        bool alone = result != RESULT_TOO_MANY && primary_goes_alone(cell, record);
        record->result = (uint8_t)result;
        log_not_resumed(warning, record, alone ? "the text of " : "");
        if (!alone)
            return;
        record->has_text = false;
        record->lost_text = true;
    }
    if (text_left || record->has_primary)
        cell_start(cell, warning, index, scheduled);
    else
        record->state = RECORD_COMPLETED;
}

static void add_record(struct warning *warning, const char *name, struct progress p)
{
    const struct message *m = &warning->payload->message;
    struct cell_config gone = {.rat = p.flags & FLAG_LTE ? RAT_LTE : RAT_UMTS};
    struct cell *cell = network_cell(warning->network, name);
    snprintf(gone.name, sizeof gone.name, "%s", name);
    cell = cell && cell->config.rat == gone.rat ? cell_ref(cell) : cell_new(&gone);
    uint32_t index = warning_add_record(warning, cell, warning->arrival_us);
    struct cell_record *record = &warning->records[index];
    record->result = p.result;
    record->interface = (uint8_t)warning->interface;
    record->timing = message_timing(m);
    record->has_primary = p.flags & FLAG_PRIMARY;
    record->has_text = p.flags & FLAG_TEXT;
    record->paged = p.flags & FLAG_PAGED;
    record->lost_text = p.flags & FLAG_LOST_TEXT;
    record->is_etws = p.flags & FLAG_ETWS || message_is_etws(m);
    record->key_released = p.flags & FLAG_KEY_RELEASED;
    record->sent = p.sent;
    cell_unref(cell);
}

static void restore_state(struct warning *warning, uint32_t index, struct progress p)
{
    struct cell_record *record = &warning->records[index];
    /* A cell that has the warning comes to await a reload when its restart is indicated. */
    if (p.state == RECORD_FORGOTTEN || p.state == RECORD_REFUSED)
        record_await_reload(warning, record, p.flags & FLAG_AWAITS_RELOAD);
    if (p.state != RECORD_ACTIVE)
        record->state = p.state;
    else if (record->cell->node)
        resume(warning, index);
    else
        record_set_state(warning, record, RECORD_REMOVED);
}

static void restore_records(struct warning *w, const struct stored_warning *stored)
{
    size_t count = stored->progress.size / PROGRESS_OCTETS;
    const char *name = (const char *)stored->cells.data;
    w->records = grow(NULL, &w->capacity, count, sizeof *w->records);
    for (size_t i = 0; i < count; i++, name += strlen(name) + 1)
        add_record(w, name, progress_get(stored->progress.data + i * PROGRESS_OCTETS));
    for (size_t at = 0; at < stored->own_requests.size; at += OWN_REQUEST_OCTETS) {
        struct own_request own = own_request_get(stored->own_requests.data + at);
        w->records[own.index].interface = own.interface;
        w->records[own.index].timing = own.timing;
    }
    for (size_t i = 0; i < count; i++)
        restore_state(w, (uint32_t)i, progress_get(stored->progress.data + i * PROGRESS_OCTETS));
}

static void restore(const struct stored_warning *stored, struct network *network,
                    int64_t clock_offset_us)
{
    struct warning *w = warning_new(network, &stored->message);
    w->id = stored->id;
    w->sequence = stored->sequence;
    w->fingerprint = stored->fingerprint;
    w->key_digest = stored->key_digest;
    w->interface = stored->interface;
    findings_merge(&w->findings, &stored->findings);
    w->ended_by = stored->ended_by;
    w->arrival_unix_us = stored->arrival_unix_us;
    w->arrival_us = stored->arrival_us - clock_offset_us;
    w->ended_us = stored->has_ended ? stored->ended_us - clock_offset_us : 0;
    w->restored = true;
    memcpy(w->peer, stored->peer, PEER_SIZE);
    restore_records(w, stored);
    warning_register(w);
    w->records_added = false;
    w->announced_active = w->active;
}

void batch_restore(const struct batch *batch, struct network *network, struct history *history)
{
    network->last_warning_id = batch->commit.last_warning_id;
    for (size_t i = 0; i < batch->warning_count; i++)
        restore(&batch->warnings[i], network, batch->clock_offset_us);
    for (size_t i = 0; i < batch->record_count; i++) {
        batch->entries[i]->exchange.arrival_us -= batch->clock_offset_us;
        history_add(history, record_ref(batch->entries[i]));
    }
}

void batch_clear(struct batch *batch)
{
    for (size_t i = 0; i < batch->warning_count; i++) {
        message_free(&batch->warnings[i].message);
        findings_free(&batch->warnings[i].findings);
        free((void *)batch->warnings[i].cells.data);
        free((void *)batch->warnings[i].progress.data);
        free((void *)batch->warnings[i].own_requests.data);
    }
    for (size_t i = 0; i < batch->record_count; i++)
        record_unref(batch->entries[i]);
    free(batch->warnings);
    free(batch->forgotten);
    free(batch->entries);
    free(batch->cells.items);
    free((void *)batch->cells.named_tags.data);
    *batch = (struct batch){0};
}
