#include "proto/umts/fp.h"

#include "proto/umts/mac.h"

#define HEADER_OCTETS 4

static unsigned crc(const uint8_t *data, size_t size, unsigned width, unsigned polynomial)
{
    unsigned value = 0;
    for (size_t bit = 0; bit < size * 8; bit++) {
        bool feedback = (value >> (width - 1) ^ (unsigned)data[bit / 8] >> (7 - bit % 8)) & 1;
        value = (value << 1 ^ (feedback ? polynomial : 0)) & ((1U << width) - 1);
    }
    return value;
}

/* Adds the CRCs of the payload and of the header, and returns the frame's size. */
static size_t finish(struct per *p)
{
    per_u16(p, (uint16_t)crc(p->out + HEADER_OCTETS, p->at_bits / 8 - HEADER_OCTETS, 16, 0x8005));
    /* The frame type bit is 0, which leaves a CRC that starts at 0 unchanged. */
    p->out[0] = (uint8_t)(crc(p->out + 1, HEADER_OCTETS - 1, 7, 0x45) << 1);
    return per_size(p);
}

size_t fp_pch(uint8_t out[FP_MAX_OCTETS], frame_t frame, struct octets indicators,
              struct octets block)
{
    struct per p = per_writer(out, FP_MAX_OCTETS, PER_UNALIGNED);
    per_u8(&p, 0);
    per_bits(&p, (uint32_t)frame, 12);
    per_bits(&p, indicators.size > 0, 4);
    per_u8(&p, block.size > 0); /* TFI */
    per_put_octets(&p, indicators);
    per_put_octets(&p, block);
    return finish(&p);
}

size_t fp_fach(uint8_t out[FP_MAX_OCTETS], frame_t frame, struct octets blocks)
{
    struct per p = per_writer(out, FP_MAX_OCTETS, PER_UNALIGNED);
    per_u8(&p, 0);
    per_u8(&p, (uint8_t)frame);
    per_u8(&p, (uint8_t)(blocks.size / FACH_BLOCK_OCTETS)); /* TFI */
    per_u8(&p, 0);                                          /* no power reduction */
    per_put_octets(&p, blocks);
    return finish(&p);
}
