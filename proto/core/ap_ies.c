#include "proto/core/ap_ies.h"

#include <stdalign.h>

#define ID_TYPE_OF_ERROR 17 /* TS 25.419 9.3.6 */

struct ap_sequence ap_sequence_begin(struct per *p, uint32_t optional, unsigned optional_count)
{
    struct ap_sequence sequence = {.additions = per_flag(p, false)};
    sequence.optional = per_bits(p, optional, optional_count);
    sequence.extensions = per_flag(p, false);
    return sequence;
}

/* Reads one field of an extension container: its id, criticality and value. */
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

/* Item `i` of a list, or NULL after an error. A reader makes each new item in the scratch space.
 * Nothing else is put there meanwhile, so the items form an array. */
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

size_t ap_sublist(struct ap_codec *c, struct ap_value *value, size_t first, size_t count,
                  uint32_t high, ap_item_codec *codec)
{
    size_t end = first + per_int(c->per, (uint32_t)count, 1, high), i = first;
    for (struct ap_item *item; i < end && (item = list_item(c, value, i)); i++)
        codec(c, item);
    return i;
}

void ap_list(struct ap_codec *c, struct ap_value *value, uint32_t high, ap_item_codec *item)
{
    ap_sublist(c, value, 0, value->count, high, item);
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
        if (c->ie->low == SABP_FORM)
            sabp_error(p, &d->errors[i]);
        else
            lte_error(c, &d->errors[i]);
    }
    ap_sequence_end(p, sequence);
}
