/* Gathers what phones do into their node's reports for the daemon. The phones of a group that do
 * the same with the same message share a report. */
#pragma once

#include "tools/nodeb/phones/memory.h"

/* What one phone did with a message. */
struct phone_reaction {
    Iub__Report__Event event;                   /* that it showed the message, or why it did not */
    int64_t time_us;                            /* on the node's clock */
    const struct received_text *text;           /* if it has received a whole text; or NULL */
    Iub__Report__Authentication authentication; /* of a text that it shows */
};

/* A report that more phones can still be added to. */
struct unsent_report {
    Iub__Report report;    /* it owns its steps, content and coordinates, and borrows its kind */
    size_t steps_capacity; /* of `report.steps_ms` */
    int64_t latest_us;     /* the time of its latest phone, on the node's clock */
};

/* Calls the simulator's `on_event` and, if the node is connected, adds the phone to a report. */
void phone_report(struct phone_group *group, uint32_t phone, struct message_memory *memory,
                  struct phone_reaction reaction);
/* The group has changed cells, and must not be added to the reports that it had. */
void phones_leave_reports(struct phone_group *group);
/* Drops the node's reports, whether or not they have been sent. */
void node_clear_reports(struct sim_node *node);
