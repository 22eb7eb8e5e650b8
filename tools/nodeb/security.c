/* Phones that check a primary notification's timestamp and signature, as in Release 8 of
 * TS 23.041 9.1.2, step 6. */
#include "tools/nodeb/phones.h"

#include <time.h>

#define TIMESTAMP_TOLERANCE_S 300 /* 3GPP leaves it open */

/* Later releases dropped the security information, and LTE phones ignore it. */
bool phone_wants_security(const struct group *group)
{
    for (uint32_t i = 0; i < group->trusted_count; i++)
        if (group->trusted_plmns[i] == group->cell->plmn)
            return false;
    return group->security && group->cell->umts.rel8;
}

/* TS 23.041 9.3.25, TS 23.040 9.2.3.11: two digits an octet, the first in the low nibble. */
static int64_t timestamp_s(const uint8_t *stamp)
{
    int field[SECURITY_TIMESTAMP_OCTETS];
    for (size_t i = 0; i < COUNT(field); i++)
        field[i] = (stamp[i] & (i == 6 ? 7 : 15)) * 10 + (stamp[i] >> 4);
    struct tm local = {.tm_year = 100 + field[0],
                       .tm_mon = field[1] - 1,
                       .tm_mday = field[2],
                       .tm_hour = field[3],
                       .tm_min = field[4],
                       .tm_sec = field[5]};
    return timegm(&local) - (int64_t)field[6] * 15 * 60 * (stamp[6] & 8 ? -1 : 1);
}

/* 3GPP never fixed a signature algorithm, so the configuration says which ones are valid. */
Iub__Report__Event security_check(const struct group *group, const struct primary *primary,
                                  int64_t time_us)
{
    const struct simulator *s = group->cell->node->simulator;
    if (!primary->has_security)
        return IUB__REPORT__EVENT__NO_SECURITY_INFORMATION;
    int64_t now_s =
        (simulator_clock_us(group->cell->node, time_us) + s->unix_offset_us) / SECOND_US;
    if (llabs(now_s - timestamp_s(primary->security)) > TIMESTAMP_TOLERANCE_S)
        return IUB__REPORT__EVENT__STALE_TIMESTAMP;
    for (size_t i = 0; i < s->config->valid_signatures.count; i++) {
        uint8_t valid[SIGNATURE_OCTETS];
        hex_parse(s->config->valid_signatures.list[i], valid, sizeof valid);
        if (memcmp(valid, primary->security + SECURITY_TIMESTAMP_OCTETS, sizeof valid) == 0)
            return IUB__REPORT__EVENT__ALERTED;
    }
    return IUB__REPORT__EVENT__BAD_SIGNATURE;
}

void phone_start_ignoring_pages(struct group *group, uint32_t phone, int64_t time_us)
{
    if (!group->ignores_until_us)
        group->ignores_until_us = new_zeroed(group->count, sizeof *group->ignores_until_us);
    group->ignores_until_us[phone] =
        simulator_clock_us(group->cell->node, time_us) + group->ignore_pages_s * SECOND_US;
}

bool phone_ignores_pages(const struct group *group, uint32_t phone, int64_t time_us)
{
    return group->ignores_until_us &&
           simulator_clock_us(group->cell->node, time_us) <= group->ignores_until_us[phone];
}
