/* The FACH follows a round of 16 frames. A measurement occasion (TS 25.331 8.5.11) hides one frame
 * in 2^k, so it only ever hides even frames or odd ones. Everything therefore goes twice, once in
 * each. A and B are the two copies of a primary on the CCCH, and x is a SYSTEM INFORMATION CHANGE
 * INDICATION (SICI):
 *
 *     frame   0  1  2  3  4  5  6  7  8  9 10 11 12 13 14 15
 *     CCCH    A     A    (A)   (A)       B     B    (B)   (B)
 *     SICI       x                    x                          */
#pragma once

#define FACH_ROUND_FRAMES 16
/* Frames of the round. */
#define SICI_ODD 1
#define SICI_EVEN 8
#define CCCH_SECOND_COPY 9
