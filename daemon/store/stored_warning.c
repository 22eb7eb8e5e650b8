#include "daemon/store/stored_warning.h"

#include "sched/profile.h"
#include "sched/result.h"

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

void progress_pack(uint8_t out[PROGRESS_OCTETS], struct progress progress)
{
    out[0] = progress.state;
    out[1] = progress.result;
    out[2] = progress.flags;
    put_four(out + 3, progress.broadcasts);
}

size_t stored_record_count(const struct stored_warning *stored)
{
    return stored->progress.size / PROGRESS_OCTETS;
}

struct progress stored_progress(const struct stored_warning *stored, size_t record_index)
{
    const uint8_t *in = stored->progress.data + record_index * PROGRESS_OCTETS;
    return (struct progress){
        .state = in[0], .result = in[1], .flags = in[2], .broadcasts = get_four(in + 3)};
}

void stored_set_progress(struct stored_warning *stored, size_t record_index,
                         struct progress progress)
{
    progress_pack((uint8_t *)stored->progress.data + record_index * PROGRESS_OCTETS, progress);
}

void own_request_pack(uint8_t out[OWN_REQUEST_OCTETS], struct own_request own)
{
    put_four(out, own.record_index);
    put_four(out + 4, own.timing.period_s);
    put_four(out + 8, own.timing.broadcasts);
    out[12] = own.interface;
    out[13] = own.timing.category;
    out[14] = own.timing.concurrent;
}

size_t stored_own_request_count(const struct stored_warning *stored)
{
    return stored->own_requests.size / OWN_REQUEST_OCTETS;
}

struct own_request stored_own_request(const struct stored_warning *stored, size_t index)
{
    const uint8_t *in = stored->own_requests.data + index * OWN_REQUEST_OCTETS;
    return (struct own_request){.record_index = get_four(in),
                                .timing.period_s = get_four(in + 4),
                                .timing.broadcasts = get_four(in + 8),
                                .interface = in[12],
                                .timing.category = in[13],
                                .timing.concurrent = in[14] != 0};
}

bool stored_time_is_valid(int64_t time_us)
{
    return time_us >= 0 && time_us <= NEVER / 4;
}

static bool timing_is_valid(struct timing timing, bool has_text)
{
    bool repeats_without_period = has_text && !timing.period_s && timing.broadcasts != 1;
    return timing.category < CATEGORIES && timing.period_s <= PERIOD_MAX_S &&
           !repeats_without_period;
}

static bool message_is_valid(const struct message *m)
{
    if (m->content.size > LTE_CONTENT_MAX || m->coordinates.size > COORDINATES_MAX)
        return false;
    if (m->has_text && !m->content.size)
        return false;
    return m->category < CATEGORIES && timing_is_valid(message_timing(m), m->has_text);
}

static bool own_requests_are_valid(const struct stored_warning *stored)
{
    for (size_t i = 0; i < stored_own_request_count(stored); i++) {
        struct own_request own = stored_own_request(stored, i);
        if (own.record_index >= stored_record_count(stored) || own.interface >= INTERFACES ||
            !timing_is_valid(own.timing, stored->message.has_text))
            return false;
    }
    return stored->own_requests.size % OWN_REQUEST_OCTETS == 0;
}

static bool progress_is_valid(struct progress progress, const struct message *m)
{
    if (progress.flags & PROGRESS_HAS_PRIMARY && !m->has_primary)
        return false;
    if (progress.flags & PROGRESS_HAS_TEXT && !m->has_text)
        return false;
    return progress.state < RECORD_STATES && progress.result < RESULTS;
}

/* Each cell has a name and its progress, and neither blob has anything left over. */
static bool records_are_valid(const struct stored_warning *stored)
{
    struct octets names = stored->cell_names;
    size_t name_at = 0;
    for (size_t i = 0; i < stored_record_count(stored); i++) {
        if (name_at >= names.size)
            return false;
        size_t length = strnlen((const char *)names.data + name_at, names.size - name_at);
        name_at += length + 1;
        if (length >= NAME_SIZE || !progress_is_valid(stored_progress(stored, i), &stored->message))
            return false;
    }
    return stored->progress.size % PROGRESS_OCTETS == 0 && name_at == names.size;
}

bool stored_warning_is_valid(const struct stored_warning *stored)
{
    if (!stored->id || !stored->sequence || stored->interface >= INTERFACES)
        return false;
    if (stored->ended_by == RECORD_ACTIVE || stored->ended_by >= RECORD_STATES)
        return false;
    if (!stored_time_is_valid(stored->arrival_unix_us) ||
        !stored_time_is_valid(stored->arrival_us) || !stored_time_is_valid(stored->ended_us))
        return false;
    return message_is_valid(&stored->message) && own_requests_are_valid(stored) &&
           records_are_valid(stored);
}

void stored_warning_free(struct stored_warning *stored)
{
    message_free(&stored->message);
    findings_free(&stored->findings);
    free((void *)stored->cell_names.data);
    free((void *)stored->progress.data);
    free((void *)stored->own_requests.data);
}
