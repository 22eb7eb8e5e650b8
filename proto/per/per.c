#include "proto/per/per.h"

#define FRAGMENT_OCTETS ((size_t)16384)

struct per per_reader(struct octets in, enum per_variant variant)
{
    return (struct per){.in = in.data, .size_bits = in.size * 8, .variant = variant};
}

struct per per_writer(uint8_t *out, size_t capacity, enum per_variant variant)
{
    return (struct per){.out = out, .size_bits = capacity * 8, .variant = variant};
}

size_t per_size(const struct per *p)
{
    return p->failed ? 0 : howmany(p->at_bits, 8);
}

static bool has_room(struct per *p, size_t bits)
{
    if (bits > p->size_bits - p->at_bits)
        p->failed = true;
    return !p->failed;
}

uint32_t per_bits(struct per *p, uint32_t value, unsigned count)
{
    if (!has_room(p, count) || count == 0)
        return p->out ? value : 0;
    /* The window is the whole octets that these bits lie in. */
    size_t first = p->at_bits / 8;
    unsigned bits_before = p->at_bits % 8, octets = howmany(bits_before + count, 8);
    unsigned bits_after = octets * 8 - bits_before - count;
    uint64_t mask = (UINT64_C(1) << count) - 1, window = 0;
    p->at_bits += count;
    if (p->out) {
        window = (value & mask) << bits_after;
        if (bits_before)
            window |= (uint64_t)p->out[first] << (octets - 1) * 8;
        for (unsigned i = octets; i-- > 0; window >>= 8)
            p->out[first + i] = (uint8_t)window;
        return value;
    }
    for (unsigned i = 0; i < octets; i++)
        window = window << 8 | p->in[first + i];
    return (uint32_t)(window >> bits_after & mask);
}

bool per_flag(struct per *p, bool value)
{
    return per_bits(p, value, 1);
}

uint8_t per_u8(struct per *p, uint8_t value)
{
    return (uint8_t)per_bits(p, value, 8);
}

uint16_t per_u16(struct per *p, uint16_t value)
{
    return (uint16_t)per_bits(p, value, 16);
}

void per_fixed(struct per *p, uint32_t value, unsigned count)
{
    if (per_bits(p, value, count) != value)
        p->failed = true;
}

void per_align(struct per *p)
{
    if (p->variant == PER_ALIGNED)
        p->at_bits = ROUND_UP(p->at_bits, 8);
}

static unsigned bits_for(uint32_t value)
{
    return value ? 32 - (unsigned)__builtin_clz(value) : 0;
}

uint32_t per_int(struct per *p, uint32_t value, uint32_t low, uint32_t high)
{
    uint32_t max_offset = high - low, offset = value - low;
    unsigned bits = bits_for(max_offset);
    if (p->variant == PER_ALIGNED && max_offset >= 255) {
        unsigned octets = howmany(bits, 8);
        if (octets > 2) { /* 11.5.7.4: the number of octets comes first */
            unsigned used = MAX(1, howmany(bits_for(offset), 8));
            octets = per_bits(p, used - 1, bits_for(octets - 1)) + 1;
        }
        per_align(p);
        bits = octets * 8;
    }
    offset = per_bits(p, offset, bits);
    if (offset > max_offset)
        p->failed = true;
    return p->failed ? low : low + offset;
}

size_t per_length(struct per *p, size_t length)
{
    per_align(p);
    if (!per_flag(p, length >= 128))
        return per_bits(p, (uint32_t)length, 7);
    if (per_flag(p, length >= FRAGMENT_OCTETS))
        p->failed = true;
    return per_bits(p, (uint32_t)length, 14);
}

void per_put_octets(struct per *p, struct octets data)
{
    if (!data.data)
        return;
    if (p->at_bits % 8) {
        for (size_t i = 0; i < data.size; i++)
            per_u8(p, data.data[i]);
    } else if (data.size && has_room(p, data.size * 8)) {
        memcpy(p->out + p->at_bits / 8, data.data, data.size);
        p->at_bits += data.size * 8;
    }
}

void per_octets(struct per *p, uint8_t *data, size_t size)
{
    if (p->out) {
        per_put_octets(p, (struct octets){data, size});
        return;
    }
    for (size_t i = 0; i < size; i++)
        data[i] = per_u8(p, 0);
}

struct octets per_view(struct per *p, struct octets data)
{
    per_align(p);
    if (p->out) {
        per_put_octets(p, data);
        return data;
    }
    if (!has_room(p, data.size * 8) || !p->in)
        return (struct octets){0};
    data.data = p->in + p->at_bits / 8;
    p->at_bits += data.size * 8;
    return data;
}

size_t per_open_begin(struct per *p)
{
    per_align(p);
    return p->at_bits / 8;
}

/* 11.9.3.8: fragments of up to four times 16K, then a plain length, which may be zero. */
static size_t next_fragment(size_t left)
{
    return MIN(left / FRAGMENT_OCTETS, 4) * FRAGMENT_OCTETS;
}

void per_open_end(struct per *p, size_t begin)
{
    if (p->at_bits == begin * 8)
        per_u8(p, 0); /* 11.2.1: an open type is never empty */
    per_align(p);
    size_t size = p->at_bits / 8 - begin, length_octets = 0, left = size;
    for (; next_fragment(left); left -= next_fragment(left))
        length_octets++;
    length_octets += left < 128 ? 1 : 2;
    if (!has_room(p, length_octets * 8))
        return;

    uint8_t *from = memmove(p->out + begin + length_octets, p->out + begin, size);
    p->at_bits = begin * 8;
    for (size_t fragment; (fragment = next_fragment(size)); size -= fragment, from += fragment) {
        per_u8(p, (uint8_t)(0xc0 | fragment / FRAGMENT_OCTETS));
        memmove(p->out + p->at_bits / 8, from, fragment);
        p->at_bits += fragment * 8;
    }
    per_length(p, size);
    p->at_bits += size * 8; /* the last part is in place already */
}

struct octets per_open_read(struct per *p, struct scratch *scratch)
{
    struct octets joined = {scratch ? scratch->at : NULL, 0};
    per_align(p);
    for (bool more = true, first = true; more && has_room(p, 8); first = false) {
        more = p->in[p->at_bits / 8] >= 0xc0;
        size_t size = more ? (per_u8(p, 0) & 0x3fU) * FRAGMENT_OCTETS : per_length(p, 0);
        if (more && (size == 0 || size > 4 * FRAGMENT_OCTETS))
            p->failed = true;
        struct octets part = per_view(p, (struct octets){.size = size});
        if (first && !more)
            return part;
        if (!scratch || part.size == 0)
            continue;
        if (part.size > (size_t)(scratch->end - scratch->at)) {
            p->failed = true;
            break;
        }
        scratch->at = mempcpy(scratch->at, part.data, part.size);
        joined.size += part.size;
    }
    return p->failed ? (struct octets){0} : joined;
}

void per_skip_additions(struct per *p)
{
    per_fixed(p, 0, 1); /* 11.9.3.4: at most 64 additions */
    unsigned present = 0;
    for (unsigned count = per_bits(p, 0, 6) + 1; count > 0; count--)
        present += per_flag(p, false);
    while (present-- > 0)
        per_open_read(p, NULL);
}
