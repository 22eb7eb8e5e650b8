#include "sched/findings/sequence.h"

#define DUPLICATE_US (SECOND_US * 24 * 3600) /* TS 23.041 8.2 */
#define CROSSING_US SECOND_US                /* a write and a FAILURE may pass each other */

/* Most of these are met in every cell, and only the first is worded. */
#define ADD(r, code, ...)                                                                          \
    (findings_get(&(r)->findings, code) ? (void)0 : findings_add(&(r)->findings, code, __VA_ARGS__))

static void check_changed_content(struct request *r, const struct warning *w)
{
    const struct message *m = &r->message, *old = &w->payload->message;
    if (!message_same_reference(m, old) || r->arrival_us > w->arrival_us + DUPLICATE_US)
        return;
    if (m->has_text && old->has_text && !message_same_text(m, old))
        ADD(r, FINDING_CHANGED_TEXT,
            "The text differs from that of warning %ju, which has the same identifier %u and "
            "serial number 0x%04X. Phones that had that one discard this. Step the Update Number.",
            (uintmax_t)w->id, m->id, m->serial);
    if (m->has_primary && old->has_primary && !message_same_primary(m, old))
        ADD(r, FINDING_CHANGED_TYPE,
            "The Warning Type is 0x%04X, but warning %ju had 0x%04X under the same identifier %u "
            "and serial number 0x%04X. Phones that had that one discard this.",
            m->warning_type, (uintmax_t)w->id, old->warning_type, m->id, m->serial);
}

/* `w` is the newest version. A serial number that was used before gets another finding. */
static void check_update_number(struct request *r, const struct warning *w)
{
    unsigned old = w->payload->message.serial, new = r->message.serial;
    for (size_t i = 0; i < r->related_count; i++)
        if (message_same_reference(&r->related[i]->payload->message, &r->message))
            return;
    if (w->active && ((new - old) & SERIAL_UPDATE_MASK) != 1)
        ADD(r, FINDING_UPDATE_NUMBER,
            "Serial number 0x%04X follows 0x%04X, but the Update Number goes up by one for each "
            "update.",
            new, old);
}

void check_against_earlier(struct request *r)
{
    const struct warning *newest_version = NULL;
    for (size_t i = 0; i < r->related_count; i++) {
        check_changed_content(r, r->related[i]);
        if (!newest_version &&
            message_same_but_for_update(&r->related[i]->payload->message, &r->message))
            newest_version = r->related[i];
    }
    if (newest_version)
        check_update_number(r, newest_version);
}

/* A cell's earlier warning. */
struct earlier {
    const struct warning *warning;
    const struct cell_record
        *record; /* NULL unless it has the request's key and went to the cell */
    bool stays;  /* on the air, with its text if it has one */
};

static void check_timing(struct request *r, struct earlier earlier)
{
    const struct timing *old = &earlier.record->timing;
    const struct message *m = &r->message;
    /* TS 29.168 4.3.3E.2: a reload may have another count. */
    bool same_count = old->broadcasts == m->broadcasts || earlier.record->awaits_reload;
    bool repeats_text = earlier.stays && earlier.record->has_text &&
                        message_same_text(m, &earlier.warning->payload->message);
    bool same_timing = old->period_s == m->period_s && same_count;
    if (!repeats_text || same_timing || findings_get(&r->findings, FINDING_TIMING_IGNORED))
        return;
    findings_add_at(
        &r->findings, FINDING_TIMING_IGNORED, earlier.record->cell->ops->duplicate_clause,
        "Serial number 0x%04X is on the air already, so this is a duplicate. Its "
        "Repetition Period of %u s and its %u broadcasts are ignored; %u s and %u stay.",
        m->serial, m->period_s, m->broadcasts, old->period_s, old->broadcasts);
}

static void check_reuse(struct request *r, struct earlier earlier)
{
    const struct message *m = &r->message;
    const struct cell_record *record = earlier.record;
    bool shown = (m->has_primary && record->has_primary) ||
                 (m->has_text && (record->has_text || record->sent));
    bool stopped =
        record->state == RECORD_KILLED || record->state == RECORD_REPLACED || record->key_released;
    bool is_reload =
        r->interface != INTERFACE_REST && !stopped && record->cell->started_us > record->arrival_us;
    if (shown && !earlier.stays && !is_reload && earlier.warning != r->warning &&
        r->arrival_us < record->arrival_us + DUPLICATE_US)
        ADD(r, FINDING_SERIAL_REUSED,
            "Warning %ju had the same identifier %u and serial number 0x%04X. Phones that had that "
            "one discard this as a duplicate.",
            (uintmax_t)earlier.warning->id, m->id, m->serial);
}

/* Another update number of the same message, on a radio that lets both be on the air. */
static void check_old_version(struct request *r, const struct change *change,
                              struct earlier earlier)
{
    if (earlier.stays && earlier.record->has_text && change->record.has_text)
        ADD(r, FINDING_OLD_VERSION_ON_AIR,
            "The old version, with serial number 0x%04X, is still on the air beside 0x%04X, in "
            "cells such as %s. With the concurrent indicator, stop it first.",
            earlier.warning->payload->message.serial, r->message.serial,
            earlier.record->cell->config.name);
}

static void check_versions(struct request *r, const struct cell *cell, const struct change *change,
                           enum cell_result result)
{
    bool had_text = false, had_primary = false;
    for (size_t i = 0; i < r->related_count; i++) {
        struct warning *w = r->related[i];
        const struct message *old = &w->payload->message;
        struct earlier earlier = {
            w, message_same_but_for_update(old, &r->message) ? warning_record(w, cell) : NULL,
            cell_find_warning(cell, w) & ~change->replaced & ~change->losing_text};
        if (!earlier.record || earlier.record->state == RECORD_REFUSED)
            continue;
        if (result == RESULT_KEY_IN_USE && earlier.stays && old->serial != r->message.serial)
            ADD(r, FINDING_REFERENCE_IN_USE,
                "Serial number 0x%04X has the message code of 0x%04X, which is on the air in cells "
                "such as %s. Replace that message, or use another code.",
                r->message.serial, old->serial, cell->config.name);
        if (old->serial != r->message.serial) {
            if (result == RESULT_DONE)
                check_old_version(r, change, earlier);
            continue;
        }
        check_timing(r, earlier);
        check_reuse(r, earlier);
        had_text |= earlier.record->sent > 0;
        had_primary |= earlier.record->has_primary;
    }
    if (r->message.has_primary && had_text && !had_primary)
        ADD(r, FINDING_PRIMARY_AFTER_TEXT,
            "The text with identifier %u and serial number 0x%04X has been broadcast already, in "
            "cells such as %s. Phones that have it discard this primary notification.",
            r->message.id, r->message.serial, cell->config.name);
}

static void check_refusal(struct request *r, const struct cell *cell, enum cell_result result)
{
    const struct message *m = &r->message;
    const char *name = cell->config.name;
    if (result == RESULT_NO_CAPACITY)
        ADD(r, FINDING_PERIOD_NOT_MET,
            "In cells such as %s, the channel cannot carry %zu octets every %u s beside what it "
            "has. The text is not broadcast there.",
            name, m->content.size, m->period_s);
    if (result == RESULT_TOO_LONG)
        ADD(r, FINDING_TOO_LONG,
            "In cells such as %s, %zu octets of content do not fit %s. The text is not broadcast "
            "there.",
            name, m->content.size, cell->ops->text_limit);
    if (result == RESULT_NOT_FOUND)
        ADD(r, FINDING_WRONG_SERIAL,
            "No message with identifier %u and the Old Serial Number 0x%04X is known in cells such "
            "as %s, so the new one is not broadcast there.",
            m->id, r->old_serial, name);
    if (result == RESULT_CELL_DOWN && r->interface == INTERFACE_SABP &&
        cell->failure_indicated_us && r->arrival_us > cell->failure_indicated_us + CROSSING_US)
        ADD(r, FINDING_WRITE_AFTER_FAILURE,
            "FAILURE was sent for service area %s, and no RESTART since. Until then a CBC sends no "
            "writes for it.",
            area_format(cell->config.id, (char[AREA_TEXT_SIZE]){0}));
}

/* The cell has carried this write out, but an injected fault gave the peer cause to send it again.
 * The first copy has earned the findings that are due. */
static bool is_retry_after_fault(const struct request *r, const struct cell *cell)
{
    for (size_t i = 0; i < r->related_count; i++) {
        struct warning *w = r->related[i];
        const struct message *earlier = &w->payload->message;
        const struct cell_record *record =
            message_same_reference(earlier, &r->message) ? warning_record(w, cell) : NULL;
        if (!record || !record->is_faulted || record->key_released)
            continue;
        bool is_unstopped = record->state == RECORD_ACTIVE || record->state == RECORD_COMPLETED;
        if (is_unstopped && message_same_content(earlier, &r->message))
            return true;
    }
    return false;
}

void check_cell(struct request *r, const struct cell *cell, const struct change *change,
                enum cell_result result)
{
    const struct cell_record *record = &change->record;
    if (result == RESULT_INJECTED_FAULT || is_retry_after_fault(r, cell))
        return;
    check_refusal(r, cell, result != RESULT_DONE ? result : record->result);
    if (result_is_unreachable(result))
        return;
    check_versions(r, cell, change, result);
    if (result != RESULT_DONE || !record->has_text)
        return;
    if (cell->ops->check_text)
        cell->ops->check_text(r, cell, change);
    const char *dropped_by = cell->ops->without_coordinates(record->is_etws);
    if (r->message.coordinates.size && dropped_by)
        ADD(r, FINDING_COORDINATES_DROPPED,
            "%s has no place for the Warning Area Coordinates, so every phone in cells such as %s "
            "shows the warning, wherever it is.",
            dropped_by, cell->config.name);
}

/* Stopping a message that has run out, or stopping it twice, is no fault. */
static void check_kill(struct request *r)
{
    const struct warning *on_air = NULL;
    for (size_t i = 0; i < r->related_count; i++) {
        if (r->related[i]->payload->message.serial == r->message.serial)
            return;
        for (size_t n = 0; !on_air && n < r->count; n++)
            if (r->items[n].cell && cell_find_warning(r->items[n].cell, r->related[i]))
                on_air = r->related[i];
    }
    if (on_air)
        ADD(r, FINDING_WRONG_SERIAL,
            "No message has had identifier %u with serial number 0x%04X, so nothing is stopped. "
            "Serial number 0x%04X stays on the air.",
            r->message.id, r->message.serial, on_air->payload->message.serial);
}

void check_outcome(struct request *r)
{
    if (r->operation == OPERATION_KILL && !r->concerned_id && !r->results[RESULT_INJECTED_FAULT])
        check_kill(r);
}
