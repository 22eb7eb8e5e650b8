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

/* A writer or a reader. The caller owns the buffer. */
struct per {
    const uint8_t *in; /* set when reading */
    uint8_t *out;      /* set when writing */
    size_t at_bits;    /* how many have been written or read */
    size_t size_bits;  /* of the buffer */
    enum per_variant variant;
    bool failed; /* a layout sets this too, for a value that it cannot accept */
};

/* Space that the caller lends to a decoder, for results that cannot point into the input. */
struct scratch {
    uint8_t *at;  /* the first free octet */
    uint8_t *end; /* just past the last */
};

struct per per_reader(struct octets in, enum per_variant variant);
struct per per_writer(uint8_t *out, size_t capacity, enum per_variant variant);
/* Octets used so far, zero padding included; 0 after an error. */
size_t per_size(const struct per *p);

/* Up to 32 bits, the highest first. This call and the next three do not align. */
uint32_t per_bits(struct per *p, uint32_t value, unsigned count);
bool per_flag(struct per *p, bool value);
uint8_t per_u8(struct per *p, uint8_t value);
uint16_t per_u16(struct per *p, uint16_t value);
/* Bits that have one acceptable value. Reading any other is an error. */
void per_fixed(struct per *p, uint32_t value, unsigned count);
/* Moves on to the start of an octet. It does nothing in the unaligned variant. */
void per_align(struct per *p);
/* A constrained whole number (11.5). */
uint32_t per_int(struct per *p, uint32_t value, uint32_t low, uint32_t high);
/* An unconstrained length below 16384 (11.9.3.6, 11.9.3.7). */
size_t per_length(struct per *p, size_t length);
/* Octets with no length and no alignment. They are written from `data`, or read into it. */
void per_octets(struct per *p, uint8_t *data, size_t size);
/* The same, for a writer only. */
void per_put_octets(struct per *p, struct octets data);
/* Aligned octets with no length. A reader takes `data.size` of them without copying, so its result
 * points into its input. */
struct octets per_view(struct per *p, struct octets data);

/* An aligned open type (11.2) of any length. A writer calls per_open_begin(), writes the value, and
 * gives what that call returned to per_open_end(), which inserts the length. */
size_t per_open_begin(struct per *p);
void per_open_end(struct per *p, size_t begin);
/* Returns the value of an open type. One that came in fragments is joined in `scratch`, or is only
 * stepped over if that is NULL. */
struct octets per_open_read(struct per *p, struct scratch *scratch);
/* Steps over the extension additions of a SEQUENCE (19.7 to 19.9). */
void per_skip_additions(struct per *p);
