#include "proto/core/ap_ies.h"

#include <stdalign.h>

#define ID_TYPE_OF_ERROR 17 /* TS 25.419 9.3.6 */

struct ap_sequence ap_sequence_begin(struct per *p, uint32_t optional, unsigned optionals)
{
    struct ap_sequence sequence = {.additions = per_flag(p, false)};
    sequence.optional = per_bits(p, optional, optionals);
    sequence.extensions = per_flag(p, false);
    return sequence;
}

/* Reads one field of an extension container. */
static struct octets read_extension(struct per *p, uint32_t *id)
{
    *id = per_int(p, 0, 0, 65535);
    per_int(p, 0, 0, 2);
    return per_open_read(p, NULL);
}

void ap_sequence_end(struct per *p, struct ap_sequence sequence)
{
    uint32_t left = sequence.extensions ? per_int(p, 0, 1, 65535) : 0, id;
    while (left-- > 0 && !p->failed)
        read_extension(p, &id);
    if (sequence.additions)
        per_skip_additions(p);
}

uint32_t ap_index(struct ap_codec *c, uint32_t value, uint32_t high)
{
    if (!per_flag(c->per, false))
        return per_int(c->per, value, 0, high);
    c->not_understood = true;
    return 0;
}

uint32_t ap_plmn(struct per *p, uint32_t plmn)
{
    per_align(p);
    return per_bits(p, plmn, 24);
}

/* Item `i` of a list. A reader takes each next one from scratch, so a list stays contiguous. */
static struct ap_item *list_item(struct ap_codec *c, struct ap_value *value, size_t i)
{
    if (c->per->out)
        return c->per->failed ? NULL : &value->items[i];
    struct scratch *s = c->scratch;
    size_t padding = -(uintptr_t)s->at % alignof(struct ap_item);
    c->per->failed |= padding + sizeof(struct ap_item) > (size_t)(s->end - s->at);
    if (c->per->failed)
        return NULL;
    struct ap_item *item = memset(s->at + padding, 0, sizeof *item);
    s->at += padding + sizeof *item;
    if (value->count++ == 0)
        value->items = item;
    return item;
}

/* Codes `count` items from `first` on, with their count. Returns the index after the last. */
static size_t sublist(struct ap_codec *c, struct ap_value *value, size_t first, size_t count,
                      uint32_t high, ap_item_codec *codec)
{
    size_t end = first + per_int(c->per, (uint32_t)count, 1, high), i = first;
    for (struct ap_item *item; i < end && (item = list_item(c, value, i)); i++)
        codec(c, item);
    return i;
}

void ap_list(struct ap_codec *c, struct ap_value *value, uint32_t high, ap_item_codec *item)
{
    sublist(c, value, 0, value->count, high, item);
}

void ie_integer(struct ap_codec *c, struct ap_value *value)
{
    value->number = per_int(c->per, (uint32_t)value->number, c->ie->low, c->ie->high);
}

void ie_enumerated(struct ap_codec *c, struct ap_value *value)
{
    value->number = ap_index(c, (uint32_t)value->number, c->ie->high);
}

void ie_true(struct ap_codec *c, struct ap_value *value)
{
    (void)c;
    value->number = 0;
}

void ie_octets(struct ap_codec *c, struct ap_value *value)
{
    size_t size = per_int(c->per, (uint32_t)value->octets.size, c->ie->low, c->ie->high);
    if (!c->per->failed)
        value->octets = per_view(c->per, (struct octets){value->octets.data, size});
}

void ie_opaque(struct ap_codec *c, struct ap_value *value)
{
    if (!c->per->out)
        value->octets.size = c->per->size_bits / 8;
    value->octets = per_view(c->per, value->octets);
}

/* TS 25.419 9.2.17: the type of error travels as an extension. */
static void sabp_error(struct per *p, struct ap_error *error)
{
    bool additions = per_flag(p, false), repetition = per_flag(p, true);
    bool extensions = per_flag(p, true);
    error->criticality = (uint8_t)per_int(p, error->criticality, 0, 2);
    error->id = (uint16_t)per_int(p, error->id, 0, 65535);
    if (repetition)
        error->repetition = (uint8_t)per_int(p, error->repetition, 0, 255);
    for (uint32_t left = extensions ? per_int(p, 1, 1, 65535) : 0; left > 0 && !p->failed; left--) {
        if (p->out) {
            per_int(p, ID_TYPE_OF_ERROR, 0, 65535);
            per_int(p, AP_IGNORE, 0, 2);
            per_length(p, 1);
            per_u8(p, error->missing ? 0x40 : 0);
            continue;
        }
        uint32_t id;
        struct octets value = read_extension(p, &id);
        if (id == ID_TYPE_OF_ERROR && value.size == 1)
            error->missing = value.data[0] == 0x40;
    }
    if (additions)
        per_skip_additions(p);
}

/* TS 36.413 9.2.1.21 */
static void lte_error(struct ap_codec *c, struct ap_error *error)
{
    struct ap_sequence sequence = ap_sequence_begin(c->per, 0, 0);
    error->criticality = (uint8_t)per_int(c->per, error->criticality, 0, 2);
    error->id = (uint16_t)per_int(c->per, error->id, 0, 65535);
    error->missing = ap_index(c, error->missing, 1);
    ap_sequence_end(c->per, sequence);
}

void ie_diagnostics(struct ap_codec *c, struct ap_value *value)
{
    (void)value;
    struct per *p = c->per;
    struct ap_diagnostics *d = &c->pdu->diagnostics;
    int present =
        d->has_procedure << 3 | d->has_trigger << 2 | d->has_criticality << 1 | !!d->count;
    struct ap_sequence sequence = ap_sequence_begin(p, (uint32_t)present, 4);
    d->has_procedure = sequence.optional & 8;
    d->has_trigger = sequence.optional & 4;
    d->has_criticality = sequence.optional & 2;
    if (d->has_procedure)
        d->procedure = (uint8_t)per_int(p, d->procedure, 0, 255);
    if (d->has_trigger)
        d->trigger = (uint8_t)per_int(p, d->trigger, 0, 3);
    if (d->has_criticality)
        d->criticality = (uint8_t)per_int(p, d->criticality, 0, 2);
    if (sequence.optional & 1)
        d->count = per_int(p, (uint32_t)d->count, 1, AP_ERRORS_MAX);
    for (size_t i = 0; i < d->count; i++) {
        if (c->ie->low)
            sabp_error(p, &d->errors[i]);
        else
            lte_error(c, &d->errors[i]);
    }
    ap_sequence_end(p, sequence);
}

static void ecgi(struct ap_codec *c, struct ap_item *item)
{
    struct ap_sequence sequence = ap_sequence_begin(c->per, 0, 0);
    uint32_t plmn = ap_plmn(c->per, area_plmn(item->area));
    item->area = area_make(AREA_ECGI, plmn, per_bits(c->per, area_code(item->area), 28));
    ap_sequence_end(c->per, sequence);
}

static void tai(struct ap_codec *c, struct ap_item *item)
{
    /* SBc-AP's TAI has no extension marker. */
    struct ap_sequence sequence = {0};
    if (!c->pdu->protocol->has_extensions)
        sequence.additions = per_flag(c->per, false);
    sequence.extensions = per_flag(c->per, false);
    uint32_t plmn = ap_plmn(c->per, area_plmn(item->area));
    item->area = area_make(AREA_TAI, plmn, per_bits(c->per, area_code(item->area), 16));
    ap_sequence_end(c->per, sequence);
}

static void emergency_area(struct ap_codec *c, struct ap_item *item)
{
    per_align(c->per);
    item->area = area_make(AREA_EMERGENCY, 0, per_bits(c->per, area_code(item->area), 24));
}

static void enb(struct ap_codec *c, struct ap_item *item)
{
    struct per *p = c->per;
    struct ap_sequence sequence = ap_sequence_begin(p, 0, 0);
    uint32_t plmn = ap_plmn(p, area_plmn(item->area));
    if (per_flag(p, false)) { /* a short or long macro id */
        per_bits(p, 0, 7);
        per_open_read(p, NULL);
        item->area = area_make(AREA_OTHER_ENB, plmn, 0);
    } else {
        bool home = per_flag(p, area_kind(item->area) == AREA_OTHER_ENB);
        per_align(p);
        uint32_t id = per_bits(p, area_code(item->area), home ? 28 : 20);
        item->area = area_make(home ? AREA_OTHER_ENB : AREA_ENB, plmn, id);
    }
    ap_sequence_end(p, sequence);
}

void ie_enb(struct ap_codec *c, struct ap_value *value)
{
    struct ap_item item = {.area = value->number};
    enb(c, &item);
    value->number = item.area;
}

void ie_enbs(struct ap_codec *c, struct ap_value *value)
{
    ap_list(c, value, c->ie->high, enb);
}

void ie_ecgis(struct ap_codec *c, struct ap_value *value)
{
    ap_list(c, value, c->ie->high, ecgi);
}

void ie_tais(struct ap_codec *c, struct ap_value *value)
{
    ap_list(c, value, c->ie->high, tai);
}

void ie_emergency_areas(struct ap_codec *c, struct ap_value *value)
{
    ap_list(c, value, c->ie->high, emergency_area);
}

/* The three kinds of list, in the order of their CHOICE. */
static ap_item_codec *const list_kinds[] = {ecgi, tai, emergency_area};

static uint32_t list_kind(area_t area)
{
    return area_kind(area) == AREA_TAI ? 1 : area_kind(area) == AREA_EMERGENCY ? 2 : 0;
}

void ie_warning_areas(struct ap_codec *c, struct ap_value *value)
{
    /* A kind of list from a later release names no cell that we know. To ignore the IE, as its
     * criticality allows, would turn a local warning into one for every cell. */
    if (per_flag(c->per, false))
        return;
    uint32_t kind = per_int(c->per, value->count ? list_kind(value->items[0].area) : 0, 0, 2);
    ap_list(c, value, AP_LIST_MAX, list_kinds[kind]);
}

static void result_cell(struct ap_codec *c, struct ap_item *item)
{
    struct ap_sequence sequence = ap_sequence_begin(c->per, 0, 0);
    ecgi(c, item);
    if (c->ie->low)
        item->number = per_int(c->per, item->number, 0, 65535);
    ap_sequence_end(c->per, sequence);
}

static size_t group_size(const struct ap_value *value, size_t first)
{
    size_t end = first;
    while (end < value->count && value->items[end].group == value->items[first].group)
        end++;
    return end - first;
}

static void results(struct ap_codec *c, struct ap_value *value, uint32_t kind)
{
    size_t at = c->per->out ? 0 : value->count;
    if (kind == 0) {
        sublist(c, value, at, value->count, AP_LIST_MAX, result_cell);
        return;
    }
    uint32_t groups = 0;
    for (size_t i = at; i < value->count; i += group_size(value, i))
        groups++;
    for (groups = per_int(c->per, groups, 1, AP_LIST_MAX); groups && !c->per->failed; groups--) {
        struct ap_item group = {.area = at < value->count ? value->items[at].group : 0};
        struct ap_sequence sequence = ap_sequence_begin(c->per, 0, 0);
        list_kinds[kind](c, &group);
        size_t end = sublist(c, value, at, group_size(value, at), AP_LIST_MAX, result_cell);
        while (at < end)
            value->items[at++].group = group.area;
        ap_sequence_end(c->per, sequence);
    }
}

void ie_s1ap_results(struct ap_codec *c, struct ap_value *value)
{
    results(c, value, ap_index(c, value->count ? list_kind(value->items[0].group) : 0, 2));
}

/* TS 29.168 4.4.5: three optional lists where S1AP has a choice. */
void ie_sbcap_results(struct ap_codec *c, struct ap_value *value)
{
    uint32_t present = value->count ? 4U >> list_kind(value->items[0].group) : 0;
    struct ap_sequence sequence = ap_sequence_begin(c->per, present, 3);
    for (uint32_t kind = 0; kind < 3; kind++)
        if (sequence.optional & 4U >> kind)
            results(c, value, kind);
    ap_sequence_end(c->per, sequence);
}
