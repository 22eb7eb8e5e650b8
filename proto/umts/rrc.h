/* The UTRA RRC messages of a warning, TS 25.331, in unaligned PER.
 *
 * Each function writes or reads according to `p`. Reading fails on any other message. */
#pragma once

#include "proto/cbs/message.h"
#include "proto/per/per.h"

#define RRC_PRIMARY_MAX_OCTETS 59

/* What PAGING TYPE 1 and SYSTEM INFORMATION CHANGE INDICATION can both carry. */
struct rrc_notice {
    bool has_etws;
    struct primary etws; /* ETWS information: a primary notification, always without security */
    /* BCCH modification info, which announces a change of system information. */
    uint8_t mib_tag;            /* the new MIB's value tag, 1..8; 0 if no change is announced */
    bool has_time;              /* otherwise the change has been made already */
    uint16_t modification_time; /* the SFN of the change, divided by 8 */
};

void rrc_paging_type1(struct per *p, struct rrc_notice *notice);
/* `mib_tag` is mandatory here. */
void rrc_change_indication(struct per *p, struct rrc_notice *notice);
/* ETWS PRIMARY NOTIFICATION WITH SECURITY, as a message of the CCCH and of the DCCH. */
void rrc_primary_ccch(struct per *p, struct primary *primary);
void rrc_primary_dcch(struct per *p, struct primary *primary);
