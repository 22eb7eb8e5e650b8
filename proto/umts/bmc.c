#include "proto/umts/bmc.h"

#include "proto/per/per.h"

enum { TYPE_CBS = 1, TYPE_SCHEDULE = 2 };

/* 10.1: copies octets with the order of each one's bits reversed. Returns `size`. */
static size_t reverse_bits(uint8_t *to, const uint8_t *from, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        unsigned bits = (from[i] & 0xf0U) >> 4 | (from[i] & 0x0fU) << 4;
        bits = (bits & 0xcc) >> 2 | (bits & 0x33) << 2;
        to[i] = (uint8_t)((bits & 0xaa) >> 1 | (bits & 0x55) << 1);
    }
    return size;
}

size_t bmc_encode_cbs(const struct message *message, uint8_t *out)
{
    struct per p = per_writer(out, BMC_MAX_OCTETS, PER_UNALIGNED);
    per_u8(&p, TYPE_CBS);
    per_u16(&p, message->id);
    per_u16(&p, message->serial);
    per_u8(&p, message->dcs);
    per_put_octets(&p, message->content);
    return reverse_bits(out, out, per_size(&p));
}

bool bmc_decode_cbs(struct octets sdu, struct bmc_cbs *cbs)
{
    uint8_t header[BMC_HEADER_OCTETS];
    if (sdu.size < sizeof header || sdu.size > BMC_MAX_OCTETS)
        return false;
    reverse_bits(header, sdu.data, sizeof header);
    cbs->message_id = (uint16_t)(header[1] << 8 | header[2]);
    cbs->serial = (uint16_t)(header[3] << 8 | header[4]);
    cbs->dcs = header[5];
    cbs->size = reverse_bits(cbs->data, sdu.data + sizeof header, sdu.size - sizeof header);
    return header[0] == TYPE_CBS;
}

/* 11.8: whether a block set with this description has its bit set in the New Message Bitmap. */
static bool is_new(uint8_t description)
{
    return description <= BMC_READING_ADVISED || description == BMC_SCHEDULE;
}

static void schedule_fields(struct per *p, struct bmc_schedule *s)
{
    per_fixed(p, TYPE_SCHEDULE, 8);
    s->offset = per_u8(p, s->offset);
    s->length = per_u8(p, s->length);
    for (unsigned first = 0; first < s->length; first += 8) {
        unsigned bitmap = 0; /* the bit sent first (10.1) is the first block set's */
        for (unsigned i = first; i < MIN(first + 8, s->length); i++)
            bitmap |= (unsigned)is_new(s->slots[i].description) << i % 8;
        per_u8(p, (uint8_t)bitmap);
    }
    for (struct bmc_slot *slot = s->slots; slot < s->slots + s->length; slot++) {
        slot->description = per_u8(p, slot->description);
        if (slot->description == BMC_NEW || slot->description == BMC_OLD)
            slot->value = per_u16(p, slot->value);
        else if (slot->description == BMC_REPEAT_OF_NEW || slot->description == BMC_REPEAT_OF_OLD)
            slot->value = per_u8(p, (uint8_t)slot->value);
    }
    if (!p->out)
        s->has_serial = p->at_bits < p->size_bits;
    if (s->has_serial) {
        per_fixed(p, 1, 8); /* the list follows, */
        per_fixed(p, 1, 8); /* with one item */
        s->serial = per_u16(p, s->serial);
        s->serial_slot = per_u8(p, s->serial_slot);
    }
}

size_t bmc_encode_schedule(struct bmc_schedule *schedule, uint8_t *out)
{
    struct per p = per_writer(out, BMC_MAX_OCTETS, PER_UNALIGNED);
    schedule_fields(&p, schedule);
    return reverse_bits(out, out, per_size(&p));
}

bool bmc_decode_schedule(struct octets sdu, struct bmc_schedule *schedule)
{
    uint8_t plain[BMC_MAX_OCTETS];
    size_t size = reverse_bits(plain, sdu.data, MIN(sdu.size, sizeof plain));
    struct per p = per_reader((struct octets){plain, size}, PER_UNALIGNED);
    *schedule = (struct bmc_schedule){0};
    schedule_fields(&p, schedule);
    return !p.failed;
}
