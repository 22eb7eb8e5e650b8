#include "proto/umts/nbap.h"

#include "proto/per/per.h"
#include "proto/umts/sccpch.h"

/* Starts an IE, whose value the caller closes with per_open_end(). */
static size_t nbap_ie(struct per *p, uint32_t id, bool ignore)
{
    per_int(p, id, 0, 65535);
    per_int(p, ignore, 0, 2);
    return per_open_begin(p);
}

/* The start of a FACH or PCH item, up to its power. */
static void nbap_channel(struct per *p, uint32_t id, uint32_t block_bits, uint32_t most_blocks)
{
    per_bits(p, 1, 2); /* with extensions */
    per_int(p, id, 0, 255);
    per_bits(p, 0, 2);
    per_int(p, most_blocks + 1, 1, 32);
    for (uint32_t blocks = 0; blocks <= most_blocks; blocks++) {
        per_bits(p, blocks ? 2 : 0, 3); /* a size only where there are blocks */
        per_int(p, blocks, 0, 512);
        if (blocks)
            per_int(p, block_bits, 0, 5000);
        per_bits(p, 1, 2); /* not TDD */
    }
    per_bits(p, 2, 3);       /* with a coding rate: */
    per_bits(p, 0, 4);       /* 10 ms, */
    per_bits(p, 1, 3);       /* convolutional, */
    per_bits(p, 0, 2);       /* half rate */
    per_int(p, 220, 1, 256); /* rate matching */
    per_bits(p, 3, 4);       /* 16-bit CRC */
    per_bits(p, 1, 2);       /* not TDD */
    per_int(p, 20, 0, 1279); /* ToAWS */
    per_int(p, 5, 0, 2559);  /* ToAWE */
    per_int(p, 350, 0, 500); /* 0 dB */
}

static void nbap_address(struct per *p, unsigned port)
{
    static const uint8_t nsap[20] = {0x35, 0, 1, 127, 0, 0, 1};
    per_int(p, 2, 1, 65535);
    size_t value = nbap_ie(p, 102, true); /* binding id */
    per_bits(p, 3, 3);
    per_align(p);
    per_bits(p, port << 16, 32);
    per_open_end(p, value);
    value = nbap_ie(p, 104, true); /* transport layer address */
    per_bits(p, sizeof nsap * 8 - 1, 9);
    per_view(p, (struct octets){nsap, sizeof nsap});
    per_open_end(p, value);
}

static void nbap_sccpch(struct per *p, uint32_t np, unsigned port)
{
    per_bits(p, 0, 3); /* an S-CCPCH */
    per_bits(p, 6, 6); /* with FACH and PCH parameters */
    per_int(p, 1, 0, 255);
    per_int(p, 0, 0, 149); /* offset */
    per_int(p, 1, 0, 511); /* code */
    per_bits(p, 0, 4);
    per_int(p, 12, 1, 1024); /* every combination of the three channels' formats */
    for (uint32_t ctfc = 0; ctfc < 12; ctfc++)
        per_bits(p, 1 << 4 | ctfc, 10);
    per_bits(p, 8, 6);  /* slot format */
    per_bits(p, 1, 1);  /* flexible positions */
    per_bits(p, 0, 12); /* power offsets */
    per_bits(p, 1, 2);  /* no STTD */

    size_t value = nbap_ie(p, 121, false);
    per_int(p, 2, 1, 8);
    nbap_channel(p, 13, FACH_BLOCK_BITS, 1);
    nbap_address(p, port + FP_CTCH_PORT);
    nbap_channel(p, 14, FACH_BLOCK_BITS, 2);
    nbap_address(p, port + FP_FACH_PORT);
    per_open_end(p, value);

    value = nbap_ie(p, 156, false);
    nbap_channel(p, 12, PCH_BLOCK_BITS, 1);
    per_bits(p, 0, 2); /* the PICH */
    per_int(p, 2, 0, 255);
    per_int(p, 2, 0, 511);
    per_bits(p, 10, 4); /* 0 dB */
    per_bits(p, (uint32_t)__builtin_ctz(np / 18), 3);
    per_bits(p, 1, 2); /* no STTD */
    nbap_address(p, port + FP_PCH_PORT);
    per_open_end(p, value);
}

size_t nbap_channel_setup(uint8_t out[NBAP_SETUP_MAX_OCTETS], uint32_t np, uint16_t port)
{
    struct per p = per_writer(out, NBAP_SETUP_MAX_OCTETS, PER_ALIGNED);
    per_bits(&p, 0, 3);      /* initiating */
    per_int(&p, 12, 0, 255); /* commonTransportChannelSetup */
    per_bits(&p, 1, 3);      /* FDD */
    per_bits(&p, 1, 11);     /* reject; common; short transaction id 1 */
    size_t message = per_open_begin(&p);
    per_bits(&p, 0, 2);
    per_int(&p, 3, 0, 65535);
    size_t value = nbap_ie(&p, 25, false);
    per_int(&p, 1, 0, 65535); /* C-ID */
    per_open_end(&p, value);
    value = nbap_ie(&p, 43, false);
    per_int(&p, 1, 0, 255); /* configuration generation */
    per_open_end(&p, value);
    value = nbap_ie(&p, 36, true);
    nbap_sccpch(&p, np, port);
    per_open_end(&p, value);
    per_open_end(&p, message);
    return per_size(&p);
}
