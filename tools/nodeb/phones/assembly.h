/* Puts together a text that is broadcast in numbered segments, which may be received in any order.
 * Each segment is stored once for a whole group, with a note of which phones have received it. */
#pragma once

#include "tools/nodeb/phones/text.h"

#define ASSEMBLY_SEGMENTS_MAX 64 /* one bit each in a word */

struct text_segment {
    uint8_t number; /* from 0, and below ASSEMBLY_SEGMENTS_MAX */
    bool is_last;
    bool has_dcs; /* only the data coding scheme of segment 0 counts */
    uint8_t dcs;
    struct octets content, coordinates; /* borrowed, and each at most as long as a block */
};

struct text_assembly;

struct text_assembly *assembly_new(uint32_t phone_count);
/* Accepts NULL. */
void assembly_free(struct text_assembly *assembly);
/* Copies the segment, in place of any earlier one with its number. */
void assembly_store(struct text_assembly *assembly, const struct text_segment *segment);
/* The phone has received the stored segment with this number. Returns whether that gives it the
 * whole text, in which case it starts again with no segments. */
bool assembly_receive(struct text_assembly *assembly, uint32_t phone, uint8_t number);
/* The text that some phone has received whole. Its octets last until the next call. */
struct received_text assembly_join(const struct text_assembly *assembly);
