/* The layout of what the store keeps for delivery reports, in bits with no alignment.
 *
 * A section has the populations that its cell records refer to, and then each record's times and
 * tallies. A curve has the number of phones in each bin. */
#pragma once

#include "daemon/store/stored_report.h"
#include "sched/delivery/delivery.h"

/* The caller frees what these two return. */
struct report_section evidence_pack_section(const struct warning *warning, size_t first_record);
struct octets evidence_pack_curve(const struct reception *reception);

/* Gives the section's evidence to the records that `report` has as settled. From any damage on,
 * they get none. The warning must be registered, as that is what keeps its populations. */
void evidence_restore_section(struct warning *warning, const struct stored_report *report,
                              struct report_section section);
/* A curve that is empty or damaged has no phones. */
void evidence_restore_curve(struct reception *reception, struct octets packed);
