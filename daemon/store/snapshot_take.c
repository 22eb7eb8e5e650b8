#include "daemon/store/snapshot_take.h"

static struct progress progress_of(const struct cell_record *record)
{
    int flags = (record->cell->config.rat == RAT_LTE ? PROGRESS_LTE : 0) |
                (record->has_primary ? PROGRESS_HAS_PRIMARY : 0) |
                (record->has_text ? PROGRESS_HAS_TEXT : 0) | (record->paged ? PROGRESS_PAGED : 0) |
                (record->lost_text ? PROGRESS_LOST_TEXT : 0) |
                (record->is_etws ? PROGRESS_IS_ETWS : 0) |
                (record->key_released ? PROGRESS_KEY_RELEASED : 0) |
                (record->awaits_reload ? PROGRESS_AWAITS_RELOAD : 0);
    return (struct progress){record->state, record->result, (uint8_t)flags, record->sent};
}

static struct octets pack_progress(const struct warning *w)
{
    uint8_t *packed = new_zeroed(w->count, PROGRESS_OCTETS);
    for (size_t i = 0; i < w->count; i++)
        progress_pack(packed + i * PROGRESS_OCTETS, progress_of(&w->records[i]));
    return (struct octets){packed, w->count * PROGRESS_OCTETS};
}

static bool is_same_timing(struct timing a, struct timing b)
{
    return a.period_s == b.period_s && a.broadcasts == b.broadcasts && a.category == b.category &&
           a.concurrent == b.concurrent;
}

static struct octets pack_own_requests(const struct warning *w)
{
    const struct timing usual = message_timing(&w->payload->message);
    size_t size = 0, capacity = 0;
    uint8_t *packed = NULL;
    for (uint32_t i = 0; i < w->count; i++) {
        const struct cell_record *record = &w->records[i];
        if (record->interface == w->interface && is_same_timing(record->timing, usual))
            continue;
        packed = grow(packed, &capacity, size + OWN_REQUEST_OCTETS, 1);
        own_request_pack(packed + size, (struct own_request){i, record->interface, record->timing});
        size += OWN_REQUEST_OCTETS;
    }
    return (struct octets){packed, size};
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

static void take_warning(struct snapshot *snapshot, const struct warning *w)
{
    struct stored_warning *stored = snapshot_add_warning(snapshot);
    *stored = (struct stored_warning){.id = w->id,
                                      .sequence = w->sequence,
                                      .fingerprint = w->fingerprint,
                                      .key_digest = w->key_digest,
                                      .arrival_unix_us = w->arrival_unix_us,
                                      .arrival_us = w->arrival_us + snapshot->clock_offset_us,
                                      .has_ended = w->ended_us,
                                      .ended_us = w->ended_us + snapshot->clock_offset_us,
                                      .interface = w->interface,
                                      .ended_by = w->ended_by,
                                      .progress = pack_progress(w),
                                      .own_requests = pack_own_requests(w)};
    findings_merge(&stored->findings, &w->findings);
    if (!snapshot->is_whole && !w->records_added)
        return;
    memcpy(stored->peer, w->peer, PEER_SIZE);
    stored->message = message_copy(&w->payload->message);
    stored->cell_names = pack_names(w);
}

/* Ids do not give the order of the list, because a new version of a warning keeps its id. */
static void number_new_warnings(struct snapshot *snapshot, struct network *network)
{
    for (const struct warning *w = network->warnings; w && !w->sequence; w = w->next)
        snapshot->commit.last_sequence++;
    uint64_t sequence = snapshot->commit.last_sequence;
    for (struct warning *w = network->warnings; w && !w->sequence; w = w->next)
        w->sequence = sequence--;
}

void snapshot_take_warnings(struct snapshot *snapshot, struct network *network)
{
    snapshot->commit.last_warning_id = network->last_warning_id;
    number_new_warnings(snapshot, network);
    for (struct warning *w = network->warnings; w; w = w->next) {
        if (!w->superseded && (snapshot->is_whole || w->progressed))
            take_warning(snapshot, w);
        w->progressed = w->records_added = false;
    }
}
