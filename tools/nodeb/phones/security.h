/* Phones that check a primary notification's timestamp and signature, as in Release 8 of
 * TS 23.041 9.1.2, step 6. Later releases dropped the security information. Times are on the node's
 * clock. */
#pragma once

#include "tools/nodeb/phones/group.h"

/* Whether the group's phones make the checks in their present cell. */
bool phone_checks_security(const struct phone_group *group);
/* Returns ALERTED if the checks pass, or else why they do not. */
Iub__Report__Event security_check(const struct phone_group *group, const struct primary *primary,
                                  int64_t time_us);
/* From this time on, the phone ignores pages for its group's `ignore_pages_s`. */
void phone_start_ignoring_pages(struct phone_group *group, uint32_t phone, int64_t time_us);
bool phone_ignores_pages(const struct phone_group *group, uint32_t phone, int64_t time_us);
