#include "proto/umts/rrc.h"

/* 10.3.8.4ea */
static void etws_information(struct per *p, struct primary *etws)
{
    per_fixed(p, 1, 1); /* a warning type of two octets */
    etws->warning_type = per_u16(p, etws->warning_type);
    etws->message_id = per_u16(p, etws->message_id);
    etws->serial = per_u16(p, etws->serial);
}

/* 10.3.8.1 */
static void modification_info(struct per *p, struct rrc_notice *notice)
{
    notice->has_time = per_flag(p, notice->has_time);
    notice->mib_tag = (uint8_t)per_int(p, notice->mib_tag, 1, 8);
    if (notice->has_time)
        notice->modification_time = (uint16_t)per_int(p, notice->modification_time, 0, 511);
}

/* 10.2.20 */
void rrc_paging_type1(struct per *p, struct rrc_notice *notice)
{
    per_fixed(p, 0, 2); /* pagingType1, without paging records */
    bool modified = per_flag(p, notice->mib_tag != 0);
    notice->has_etws = per_flag(p, notice->has_etws);
    if (modified)
        modification_info(p, notice);
    if (notice->has_etws) {
        per_fixed(p, 3, 3); /* no r3 extension; the v590 group; the v860 group */
        per_fixed(p, 1, 3); /* no second record list; nothing later; ETWS information */
        etws_information(p, &notice->etws);
    }
}

/* 10.2.49 */
void rrc_change_indication(struct per *p, struct rrc_notice *notice)
{
    per_fixed(p, 1, 2);
    notice->has_etws = per_flag(p, notice->has_etws);
    modification_info(p, notice);
    if (notice->has_etws) {
        per_fixed(p, 5, 4); /* no r3 extension; the v860 group; nothing later; ETWS information */
        etws_information(p, &notice->etws);
    }
}

/* 10.2.12a */
static void primary_notification(struct per *p, struct primary *primary)
{
    primary->has_security = per_flag(p, primary->has_security);
    per_fixed(p, 0, 1);
    etws_information(p, primary);
    if (primary->has_security) {
        per_fixed(p, SECURITY_OCTETS, 8);
        per_octets(p, primary->security, SECURITY_OCTETS);
    }
}

void rrc_primary_ccch(struct per *p, struct primary *primary)
{
    per_fixed(p, 0, 1); /* no integrity check info */
    per_fixed(p, 5, 3);
    primary_notification(p, primary);
}

void rrc_primary_dcch(struct per *p, struct primary *primary)
{
    per_fixed(p, 0, 1);
    per_fixed(p, 27, 5);
    primary_notification(p, primary);
}
