/* What UMTS keeps in the common structures. sched/radios.h says where each goes. */
#pragma once

#include "proto/umts/mac.h"
#include "sched/cell/carousel.h"
#include "sched/umts/parameters.h"

#define MIB_TAGS 8
#define CHANGE_INDICATION_MAX_OCTETS 9

/* What a cell's MIB and SIB5 last said. Phones remember it, so it outlasts every restart. */
struct value_tags {
    uint32_t digest;    /* of SIB5 with its CTCH on; 0 before the cell has been on the air */
    uint8_t mib_tag;    /* 1 to 8. SIB5's steps with it, from 1 to 4 */
    bool ctch_on;       /* SIB5's CTCH indicator */
    bool must_announce; /* some phones may go by another SIB5 */
};

/* Slots are int8_t here, and NO_SLOT for none. Sequence numbers are RLC's, for the next PDU. */
struct umts_air {
    int8_t paging; /* whose DRX cycle is being paged */

    /* What the last frame's paging indicators promised for this one. */
    bool indicated;        /* any page at all */
    bool indicated_tag;    /* one with the MIB's value tag */
    int8_t indicated_slot; /* one with this slot's primary notification */

    slots_t ccch_owed;  /* primaries that have been paged since their last round on the CCCH */
    slots_t ccch_first; /* those of them whose paging cycle is ending */
    int8_t ccch;        /* whose round on the CCCH is running */
    int8_t ccch_last;   /* whose was the last to start; the next in turn comes after it */
    uint8_t ccch_sn, hs_ccch_sn;
    bool dcch_work;    /* some connected UE may be owed a primary */
    slots_t dcch_busy; /* the primaries that must stay live for such a UE */

    struct carousel ctch;
    uint8_t ctch_sn;
    bool described;           /* a Schedule message goes before the broadcast in flight */
    bool described_as_old;    /* it calls the text an old message, as the last one had it too */
    uint32_t described_order; /* the `order` of the text in the last Schedule message */
    frame_t ctch_from;        /* no text before this frame, while phones read a changed SIB5 */
    frame_t silent_until;     /* nor before this: phones sleep through a described text that was
                                 withdrawn */

    struct value_tags tags;
    bool without_hs;     /* SIB5 leaves out HS-DSCH, for phones that could not decode that */
    frame_t si_due;      /* when the node is next given the MIB and SIB5, or NEVER */
    frame_t tag_until;   /* pages announce the MIB's value tag until this frame */
    frame_t paging_from; /* pages before this may miss phones that still go by an old SIB5 */
};

struct umts_cell {
    /* Phones have learnt of every CTCH switch by then, even of one that was only planned: that goes
     * out anyway if the plan that takes it back is late. */
    frame_t switching_until;
    frame_t first_si_frame; /* where its first MIB and SIB5 since it came on the air were put */
    int64_t woken_us;       /* when the latest primary was first paged */
    int64_t cbs_until_us;   /* until when all the phones that it woke surely read CBS */
};

/* A connected UE that has a DCCH. The first four fields are those of the Ue message in iub.proto.
 */
struct umts_ue {
    uint32_t id;
    uint16_t h_rnti;
    uint16_t occasion; /* in CELL_PCH: its paging occasion, as SFN modulo the UTRAN DRX cycle */
    uint8_t state;     /* an Iub__Ue__State */
    uint8_t sn;        /* of its next RLC PDU */
    uint8_t next_pdu;  /* of the primary in flight, from 0 */
    int8_t slot;       /* whose primary is in flight, or NO_SLOT */
    slots_t served;    /* the primaries that it has been sent in this paging cycle */
};

/* The paging occasions that have met a block of every broadcast of a text. */
struct umts_unserved {
    uint16_t first, count; /* frames of the DRX cycle */
    uint8_t tries;         /* broadcasts so far */
};

/* PAGING TYPE 1 and SYSTEM INFORMATION CHANGE INDICATION with the same content. */
struct notice {
    uint8_t paging[PCH_BLOCK_OCTETS];                 /* the former, padded to a PCH block */
    uint8_t fach[FACH_BLOCK_OCTETS];                  /* the latter, as a FACH block */
    uint8_t indication[CHANGE_INDICATION_MAX_OCTETS]; /* the latter by itself */
    uint8_t paging_size, indication_size;             /* in octets without padding, for HS-DSCH */
};

/* Those of a part that the message lacks are empty. */
struct umts_encodings {
    /* By the MIB's value tag less one, and by whether paging announces that tag. */
    struct notice notices[MIB_TAGS][2];
    struct octets ccch, dcch[PROCEDURES]; /* ETWS PRIMARY NOTIFICATION WITH SECURITY */
    struct octets cbs;                    /* the BMC CBS message; empty if the text is too long */
    struct octets schedule_as_new, schedule_as_old; /* the BMC Schedule message before it */
};
