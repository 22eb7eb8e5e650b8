#include "proto/core/ap.h"

const char *const ap_field_names[AP_FIELDS] = {
    [AP_MESSAGE_ID] = "message_id",
    [AP_SERIAL] = "serial",
    [AP_OLD_SERIAL] = "old_serial",
    [AP_AREAS] = "areas",
    [AP_TAIS] = "tais",
    [AP_EMERGENCY_AREAS] = "emergency_areas",
    [AP_ENB] = "enb",
    [AP_TAIS_5GS] = "tais_5gs",
    [AP_AREAS_5GS] = "areas_5gs",
    [AP_RAN_NODE] = "ran_node",
    [AP_RAT_SELECTOR] = "rat_selector_5gs",
    [AP_CATEGORY] = "category",
    [AP_PERIOD] = "period_s",
    [AP_EXTENDED_PERIOD] = "extended_period_s",
    [AP_BROADCASTS] = "broadcasts",
    [AP_DCS] = "dcs",
    [AP_CONTENT] = "content",
    [AP_CONTENT_INVALID] = "content_invalid",
    [AP_COORDINATES] = "coordinates",
    [AP_PAGING] = "paging",
    [AP_WARNING_TYPE] = "warning_type",
    [AP_SECURITY] = "security",
    [AP_CONCURRENT] = "concurrent",
    [AP_STOP_ALL] = "all",
    [AP_SEND_INDICATION] = "send_indication",
    [AP_OMC_ID] = "omc_id",
    [AP_CAUSE] = "cause",
    [AP_DIAGNOSTICS] = "diagnostics",
    [AP_FAILED] = "failed",
    [AP_COMPLETED] = "completed",
    [AP_CANCELLED] = "cancelled",
    [AP_LOAD] = "load",
    [AP_UNKNOWN_TAIS] = "unknown_tais",
    [AP_EMPTY_ENBS] = "empty_enbs",
    [AP_RECOVERY] = "data_available",
    [AP_NAME] = "name",
    [AP_PAGING_DRX] = "paging_drx",
    [AP_TIME_TO_WAIT] = "time_to_wait",
    [AP_GUMMEIS] = "gummeis",
    [AP_MME_CAPACITY] = "mme_capacity",
    [AP_RESET_TYPE] = "reset_connections",
    [AP_RESET_CONNECTIONS] = "connections",
    [AP_UNUSED] = "unused",
};

const struct ap_message *ap_message(const struct ap_protocol *protocol, enum ap_kind kind,
                                    uint8_t procedure)
{
    for (size_t i = 0; i < protocol->message_count; i++)
        if (protocol->messages[i].kind == kind && protocol->messages[i].procedure == procedure)
            return &protocol->messages[i];
    return NULL;
}

const char *ap_ie_name(const struct ap_protocol *protocol, uint16_t id)
{
    for (size_t i = 0; i < protocol->ie_count; i++)
        if (protocol->ies[i].id == id)
            return protocol->ies[i].name;
    return NULL;
}

bool ap_can_hold_ie(const struct ap_message *message, uint16_t id)
{
    for (size_t i = 0; message && message->rules[i].presence; i++)
        if (message->rules[i].id == id)
            return true;
    return false;
}

bool ap_can_hold_field(const struct ap_protocol *protocol, const struct ap_message *message,
                       enum ap_field field)
{
    for (size_t i = 0; i < protocol->ie_count; i++)
        if (protocol->ies[i].field == field && ap_can_hold_ie(message, protocol->ies[i].id))
            return true;
    return false;
}

const char *ap_cause_name(const struct ap_protocol *protocol, uint64_t cause)
{
    bool named = cause < protocol->cause_count && protocol->cause_names[cause];
    return named ? protocol->cause_names[cause] : "other";
}

void ap_start(struct ap_pdu *pdu, const struct ap_protocol *protocol, enum ap_kind kind,
              uint8_t procedure)
{
    *pdu = (struct ap_pdu){.protocol = protocol, .kind = kind, .procedure = procedure};
}

void ap_set_list(struct ap_pdu *pdu, enum ap_field field, struct ap_item *items, size_t count)
{
    if (count > 0)
        *ap_set(pdu, field) = (struct ap_value){.items = items, .count = count};
}

void ap_copy(struct ap_pdu *to, const struct ap_pdu *from, enum ap_field field)
{
    if (ap_has(from, field))
        *ap_set(to, field) = from->value[field];
}

size_t ap_scratch_size(size_t size)
{
    /* Fragments may have to be joined twice, for the PDU and for an IE in it. And each three octets
     * may be an item of a list. */
    return 2 * size + (size / 3 + AP_FIELDS) * sizeof(struct ap_item);
}

size_t ap_size_bound(const struct ap_pdu *pdu)
{
    size_t size = 512 + 16 * pdu->diagnostics.count;
    for (size_t i = 0; i < AP_FIELDS; i++)
        size += pdu->value[i].octets.size + 24 * pdu->value[i].count;
    return size;
}

static void run_codec(struct ap_codec *c, uint16_t id)
{
    /* A rule without an IE would be a mistake in our tables; the tests encode every rule. */
    for (c->ie = c->pdu->protocol->ies; c->ie->id != id;)
        c->ie++;
    c->ie->codec(c, &c->pdu->value[c->ie->field]);
}

static enum ap_field field_of(const struct ap_protocol *protocol, uint16_t id)
{
    for (size_t i = 0; i < protocol->ie_count; i++)
        if (protocol->ies[i].id == id)
            return protocol->ies[i].field;
    return AP_UNUSED;
}

static void pdu_header(struct per *p, struct ap_pdu *pdu)
{
    per_fixed(p, 0, 1);
    pdu->kind = per_int(p, pdu->kind, 0, 2);
    pdu->procedure = (uint8_t)per_int(p, pdu->procedure, 0, 255);
    pdu->criticality = per_int(p, pdu->criticality, 0, 2);
}

/* Whether the PDU has this IE, and it belongs in the container of extensions or in the main one. */
static bool is_in_container(const struct ap_pdu *pdu, const struct ap_rule *rule,
                            bool of_extensions)
{
    enum ap_field field = field_of(pdu->protocol, rule->id);
    return (rule->presence == AP_EXTENSION) == of_extensions && field != AP_UNUSED &&
           ap_has(pdu, field);
}

static uint32_t count_ies(const struct ap_pdu *pdu, const struct ap_message *m, bool of_extensions)
{
    uint32_t count = 0;
    for (const struct ap_rule *rule = m->rules; rule->presence; rule++)
        count += is_in_container(pdu, rule, of_extensions);
    return count;
}

/* The main container may be empty. One of extensions is left out instead. */
static uint32_t least_ies(bool of_extensions)
{
    return of_extensions ? 1 : 0;
}

static void encode_container(struct per *p, struct ap_pdu *pdu, const struct ap_message *m,
                             bool of_extensions)
{
    per_int(p, count_ies(pdu, m, of_extensions), least_ies(of_extensions), 65535);
    for (const struct ap_rule *rule = m->rules; rule->presence; rule++) {
        if (!is_in_container(pdu, rule, of_extensions)) {
            p->failed |= !of_extensions && rule->presence == AP_MANDATORY;
            continue;
        }
        per_int(p, rule->id, 0, 65535);
        per_int(p, rule->criticality, 0, 2);
        size_t begin = per_open_begin(p);
        run_codec(&(struct ap_codec){.per = p, .pdu = pdu}, rule->id);
        per_open_end(p, begin);
    }
}

size_t ap_encode(struct ap_pdu *pdu, uint8_t *out, size_t capacity)
{
    const struct ap_message *m = ap_message(pdu->protocol, pdu->kind, pdu->procedure);
    if (!m)
        return 0;
    struct per p = per_writer(out, capacity, PER_ALIGNED);
    pdu->criticality = m->criticality;
    pdu_header(&p, pdu);
    size_t begin = per_open_begin(&p);
    bool extended = count_ies(pdu, m, true) > 0;
    per_bits(&p, extended, 2);
    encode_container(&p, pdu, m, false);
    if (extended)
        encode_container(&p, pdu, m, true);
    per_open_end(&p, begin);
    return per_size(&p);
}

struct decoder {
    struct ap_pdu *pdu;
    const struct ap_message *message;
    struct scratch scratch;
    uint32_t seen;        /* one bit per rule */
    uint16_t furthest_id; /* of the IEs seen, the last in the table */
    bool rejected, falsely_constructed;
};

static void note_flaw(struct decoder *d, enum ap_flaw_kind kind, struct ap_flaw flaw)
{
    struct ap_flaws *flaws = &d->pdu->flaws[kind];
    if (flaws->count < AP_FLAWS_KEPT)
        flaws->first[flaws->count] = flaw;
    flaws->count++;
}

/* 10.3.4.2, 10.3.5: the criticality decides what follows from an IE that is missing or not
 * understood. */
static void note_bad_ie(struct decoder *d, uint16_t id, uint8_t criticality, bool missing)
{
    struct ap_diagnostics *faults = &d->pdu->faults;
    enum ap_flaw_kind not_understood = criticality == AP_REJECT ? AP_REJECTED_IE : AP_SKIPPED_IE;
    note_flaw(d, missing ? AP_MISSING_IE : not_understood, (struct ap_flaw){.id = id});
    if (criticality == AP_IGNORE) {
        d->pdu->ignored_ies += !missing;
        return;
    }
    d->rejected |= criticality == AP_REJECT;
    unsigned repetition = !missing;
    for (size_t i = 0; i < faults->count; i++)
        repetition += faults->errors[i].id == id;
    if (faults->count < AP_ERRORS_MAX)
        faults->errors[faults->count++] =
            (struct ap_error){id, criticality, (uint8_t)MIN(repetition, 255), missing};
}

/* 10.3.6: notes an IE that is repeated or out of order. Not every protocol refuses the latter, as a
 * warning matters more than a peer's tidiness. Returns whether this is the IE's first appearance.
 */
static bool check_order(struct decoder *d, const struct ap_rule *rule)
{
    uint32_t bit = 1U << (rule - d->message->rules);
    if (d->seen & bit) {
        note_flaw(d, AP_REPEATED_IE, (struct ap_flaw){.id = rule->id});
        d->falsely_constructed = true;
        return false;
    }
    bool later_ie_came_first = d->seen > bit;
    if (later_ie_came_first) {
        note_flaw(d, AP_MISPLACED_IE, (struct ap_flaw){.id = rule->id, .after_id = d->furthest_id});
        d->falsely_constructed |= d->pdu->protocol->strict_order && rule->presence != AP_EXTENSION;
    } else {
        d->furthest_id = rule->id;
    }
    d->seen |= bit;
    return true;
}

static const struct ap_rule *find_rule(const struct ap_message *m, uint16_t id, bool of_extensions)
{
    for (const struct ap_rule *rule = m->rules; rule->presence; rule++)
        if (rule->id == id && (rule->presence == AP_EXTENSION) == of_extensions)
            return rule;
    return NULL;
}

static void decode_ie(struct decoder *d, struct per *p, bool of_extensions)
{
    uint16_t id = (uint16_t)per_int(p, 0, 0, 65535);
    uint8_t criticality = (uint8_t)per_int(p, 0, 0, 2);
    struct per value = per_reader(per_open_read(p, &d->scratch), PER_ALIGNED);
    if (p->failed)
        return;
    const struct ap_rule *rule = find_rule(d->message, id, of_extensions);
    if (!rule) {
        note_bad_ie(d, id, criticality, false);
        return;
    }
    if (!check_order(d, rule))
        return;
    if (criticality != rule->criticality)
        note_flaw(
            d, AP_WRONG_CRITICALITY,
            (struct ap_flaw){.id = id, .criticality = criticality, .defined = rule->criticality});

    struct ap_codec c = {.per = &value, .pdu = d->pdu, .scratch = &d->scratch};
    run_codec(&c, id);
    if (c.not_understood)
        note_bad_ie(d, id, criticality, false);
    else if (value.failed)
        note_flaw(d, AP_UNDECODABLE_IE, (struct ap_flaw){.id = id});
    else
        ap_set(d->pdu, c.ie->field);
    p->failed |= value.failed && !c.not_understood;
}

static void decode_container(struct decoder *d, struct per *p, bool of_extensions)
{
    for (uint32_t left = per_int(p, 0, least_ies(of_extensions), 65535); left > 0 && !p->failed;
         left--)
        decode_ie(d, p, of_extensions);
}

enum ap_status ap_decode(struct ap_pdu *pdu, const struct ap_protocol *protocol, struct octets in,
                         struct scratch scratch)
{
    ap_start(pdu, protocol, AP_INITIATING, 0);
    struct decoder d = {.pdu = pdu, .scratch = scratch};
    struct per outer = per_reader(in, PER_ALIGNED);
    pdu_header(&outer, pdu);
    struct per p = per_reader(per_open_read(&outer, &d.scratch), PER_ALIGNED);
    if (outer.failed)
        return AP_UNDECODABLE;
    d.message = ap_message(protocol, pdu->kind, pdu->procedure);
    if (!d.message)
        return AP_UNKNOWN_PROCEDURE;

    bool additions = per_flag(&p, false);
    bool extended = protocol->has_extensions && per_flag(&p, false);
    decode_container(&d, &p, false);
    if (extended)
        decode_container(&d, &p, true);
    if (additions)
        per_skip_additions(&p);
    if (p.failed)
        return AP_UNDECODABLE;

    for (unsigned i = 0; d.message->rules[i].presence; i++)
        if (d.message->rules[i].presence == AP_MANDATORY && !(d.seen >> i & 1))
            note_bad_ie(&d, d.message->rules[i].id, d.message->rules[i].criticality, true);
    if (d.falsely_constructed)
        return AP_FALSELY_CONSTRUCTED;
    return d.rejected ? AP_REJECTED : AP_OK;
}

/* An extension bit of 0, an enum ap_kind in two bits, and padding. */
static bool is_kind_octet(uint8_t octet)
{
    return (octet & 0x1f) == 0 && octet >> 5 <= AP_FAILURE;
}

/* An enum ap_criticality in two bits, and padding. */
static bool is_criticality_octet(uint8_t octet)
{
    return (octet & 0x3f) == 0 && octet >> 6 <= AP_NOTIFY;
}

long ap_frame(struct octets in)
{
    /* The padding after the kind and the criticality is what tells a PDU from stray text. */
    if (in.size > 0 && !is_kind_octet(in.data[0]))
        return -1;
    if (in.size > 2 && !is_criticality_octet(in.data[2]))
        return -1;
    /* X.691 11.9.3: the length of the rest has one octet below 0x80, and two below 0xc0. Each of
     * 0xc1 to 0xc4 announces that many times 16384 octets, after which another length follows. */
    for (size_t at = 3; at < in.size;) {
        size_t first = in.data[at];
        if (first == 0xc0 || first > 0xc4)
            return -1;
        if (first > 0xc0) {
            at += 1 + (first & 7) * 16384;
            continue;
        }
        if (first >= 0x80 && at + 1 == in.size)
            return 0;
        at += first < 0x80 ? 1 + first : 2 + ((first & 0x3f) << 8 | in.data[at + 1]);
        return at <= in.size ? (long)at : 0;
    }
    return 0;
}
