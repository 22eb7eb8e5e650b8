/* A phone above its radio's protocols: whether it shows its user the primary notifications and
 * texts that the radio hands it (TS 23.041 8 and 9.1.3). Times are on the node's clock. */
#pragma once

#include "tools/nodeb/phones/memory.h"

/* Whether the phone has neither shown nor refused this primary notification, and would heed it. */
bool phone_finds_new(const struct phone_group *group, uint32_t phone,
                     const struct primary *primary);
/* Whether no phone of the group would do anything on being handed it. */
bool phones_are_done_with(const struct phone_group *group, const struct primary *primary);
/* Returns whether the phone alerts its user. */
bool phone_take_primary(struct phone_group *group, uint32_t phone, const struct primary *primary,
                        int64_t time_us);

/* False for a text that these phones have no use for, and do not report on. */
bool phones_want_text(const struct phone_group *group, uint16_t message_id, uint16_t serial);
/* For a phone that has not shown the text yet. `memory` is the group's memory of that text. */
void phone_take_text(struct phone_group *group, uint32_t phone, struct message_memory *memory,
                     const struct received_text *text, int64_t time_us);

/* For a message that the radio does not hand up. Reports why, unless the phone has already shown
 * the message or gave the same reason last time. */
void phone_refuse(struct phone_group *group, uint32_t phone, struct message_memory *memory,
                  Iub__Report__Event why, int64_t time_us);
