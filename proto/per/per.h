/* Packed Encoding Rules (X.691), aligned and unaligned.
 *
 * One set of calls both writes and reads, so each layout is described once. A call takes the value
 * to write and returns it, or ignores its argument and returns the value read:
 *
 *     m->serial = per_u16(p, m->serial);
 *
 * The first error sticks. After it nothing is written, and reads give the lowest legal value. */
#pragma once

#include "base/base.h"

enum per_variant { PER_UNALIGNED, PER_ALIGNED };

struct per {
    const uint8_t *in; /* set when reading */
    uint8_t *out;      /* set when writing */
    size_t at_bits, size_bits;
    enum per_variant variant;
    bool failed;
};

/* Caller-owned space for what a decoder cannot point at in its input. */
struct scratch {
    uint8_t *at, *end;
};

struct per per_reader(struct octets in, enum per_variant variant);
struct per per_writer(uint8_t *out, size_t capacity, enum per_variant variant);
/* Octets used so far, zero padding included; 0 after an error. */
size_t per_size(const struct per *p);

uint32_t per_bits(struct per *p, uint32_t value, unsigned count);
bool per_flag(struct per *p, bool value);
uint8_t per_u8(struct per *p, uint8_t value);
uint16_t per_u16(struct per *p, uint16_t value);
/* Bits that have one acceptable value. */
void per_fixed(struct per *p, uint32_t value, unsigned count);
void per_align(struct per *p);
/* A constrained whole number (11.5). */
uint32_t per_int(struct per *p, uint32_t value, uint32_t low, uint32_t high);
/* An unconstrained length below 16384 (11.9.3.6, 11.9.3.7). */
size_t per_length(struct per *p, size_t length);
void per_octets(struct per *p, uint8_t *data, size_t size);
void per_put_octets(struct per *p, struct octets data);
/* Aligned octets; a reader's result points into its input. */
struct octets per_view(struct per *p, struct octets data);

/* An aligned open type (11.2) of any length. A writer brackets the value with begin and end. */
size_t per_open_begin(struct per *p);
void per_open_end(struct per *p, size_t begin);
/* Joins fragments in `scratch`. With no scratch, only steps over the value. */
struct octets per_open_read(struct per *p, struct scratch *scratch);
/* Steps over the extension additions of a SEQUENCE (19.7 to 19.9). */
void per_skip_additions(struct per *p);
