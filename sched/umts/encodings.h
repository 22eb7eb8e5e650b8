/* A message as a UMTS cell sends it: RRC for the primary notification, and BMC for the text. */
#pragma once

#include "sched/payload.h"

void umts_encode(struct payload *payload);
void umts_free_encodings(struct payload *payload);
/* `etws` is NULL for a notice that only announces the value tag. */
void notice_encode(struct notice *notice, const struct primary *etws, uint8_t mib_tag,
                   bool announce_tag);
