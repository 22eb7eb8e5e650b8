/* What LTE keeps in the common structures. sched/radios.h says where each goes. */
#pragma once

#include "proto/lte/rrc.h"
#include "sched/cell/carousel.h"

struct lte_air {
    slots_t sib12; /* the warnings that are not ETWS; the others use SIB11 */
    int8_t sib10;  /* the slot whose primary notification is in SIB10, or NO_SLOT */
    uint8_t
        listed[WARNING_SIBS]; /* enum sib: those that SIB1 lists, in the order of their windows */
    uint8_t listed_count;
    frame_t page_from;  /* no paging cycle starts before this frame, as SIB1 has yet to go out */
    frame_t sib1_until; /* SIB1 is sent until this frame, even if it lists no warning */
    bool sib1_owed;     /* the node is to be given SIB1 again in its next period */
    struct carousel carousels[2]; /* of SIB11 and SIB12 */
};

/* Only what saves working it out again. */
struct lte_cell {
    /* By place in SIB1's list: from the start of its period to where its SI message goes. */
    uint16_t window_offset_ms[WARNING_SIBS];
    struct sib1_cache {
        uint32_t key; /* stands for the list that it was encoded with; 0 for none */
        uint8_t size, data[SIB1_MAX_OCTETS];
    } sib1;
};

struct lte_encodings {
    struct octets sib10;                /* a whole SI message; empty without a primary */
    struct segmentation *segmentations; /* a list of those that cells have asked for */
};
