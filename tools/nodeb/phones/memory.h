/* What phones remember of the messages that they have met, to detect duplicates (TS 23.041 8.2). */
#pragma once

#include "tools/nodeb/phones/assembly.h"
#include "tools/nodeb/phones/group.h"
#include "tools/nodeb/phones/phone_set.h"

#define REPORT_EVENTS (IUB__REPORT__EVENT__PAGING_OCCASION + 1)

/* A group's memory of one primary notification or one text. The group owns it. */
struct message_memory {
    struct message_memory *next; /* the next older one */
    uint16_t message_id, serial;
    bool is_text;  /* or else it is a primary notification */
    uint32_t plmn; /* where it was met; in another PLMN it is another message */
    /* It expires some hours after this, on the simulator's clock: when a phone first showed it or,
     * while none has, when it was first met. */
    int64_t since_us;
    uint32_t shown_count; /* how many phones are in `shown` */

    /* For reports.c: where the node's unsent report of each event is, as its index plus one, or 0.
     * They hold only while the node has the same `report_generation`. */
    uint32_t report_generation, report_places[REPORT_EVENTS];

    struct text_assembly *assembly; /* owned; the segments so far, or NULL */
    /* Owned. For each phone, the Iub__Report__Event that says why it last refused to show the
     * message, or 0. NULL if none has refused. */
    uint8_t *refusals;
    uint64_t shown[]; /* the set of the phones that have shown it */
};

/* NULL if the group does not remember the message. */
struct message_memory *memory_find(const struct phone_group *group, uint16_t message_id,
                                   uint16_t serial, bool is_text);
/* Adding one may free the group's oldest. */
struct message_memory *memory_find_or_add(struct phone_group *group, uint16_t message_id,
                                          uint16_t serial, bool is_text);
/* The phones discard the segments that they have of this text. */
void memory_discard_segments(struct message_memory *memory);

/* These two also cover for how long the phones ignore pages. */
/* The group is about to get this count. An added phone remembers what one of the others does. */
void memory_resize(struct phone_group *group, uint32_t count);
void memory_free(struct phone_group *group);
