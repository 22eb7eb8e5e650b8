/* Cuts a warning's text into the segments of SIB11 or SIB12 (TS 36.331 6.3.1). */
#pragma once

#include "proto/lte/rrc.h"

/* A text as encoded SystemInformation messages, with one segment in each. */
struct si_segments {
    unsigned count;                 /* of messages */
    uint16_t size[SI_SEGMENTS_MAX]; /* the octets of each */
    uint8_t data[SI_SEGMENTS_MAX][SI_MAX_OCTETS];
};

/* Fills each message up to `max_octets`. False if 64 segments are not enough. Only SIB12 carries
 * the coordinates. */
bool lte_segment_text(struct si_segments *segments, const struct message *message, enum sib sib,
                      size_t max_octets);
