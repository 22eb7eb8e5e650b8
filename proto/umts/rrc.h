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
    struct primary etws; /* without security */
    uint8_t mib_tag;     /* BCCH modification info: 1..8, or 0 for none */
    bool has_time;
    uint16_t modification_time; /* SFN / 8 */
};

void rrc_paging_type1(struct per *p, struct rrc_notice *notice);
/* `mib_tag` is mandatory here. */
void rrc_change_indication(struct per *p, struct rrc_notice *notice);
/* ETWS PRIMARY NOTIFICATION WITH SECURITY */
void rrc_primary_ccch(struct per *p, struct primary *primary);
void rrc_primary_dcch(struct per *p, struct primary *primary);
