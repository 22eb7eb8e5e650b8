/* A warning's delivery report as the store keeps it. That is the evidence and not the verdict, so a
 * restored warning is judged by the same rules, and with all that happens to it later.
 *
 * A cell's evidence is written once its verdict has settled, in a section with that of its
 * neighbours. Sections are large, and may lag. So every commit says whose evidence is up to date.
 */
#pragma once

#include "base/base.h"

#define SECTION_RECORDS 256

/* daemon/store/evidence.h has the layout. */
struct report_section {
    uint32_t first_record; /* an index in the warning, and a multiple of SECTION_RECORDS */
    struct octets evidence;
};

/* In a snapshot, it owns all that it points to. */
struct stored_report {
    uint64_t warning_id;
    /* A bit for each cell record, the lowest of an octet first: its section has its settled report.
     */
    struct octets settled;

    /* As in struct reception. The curve sums up all cells, so it is empty until all are settled. */
    uint8_t dcs;
    struct octets content, coordinates, curve;

    struct report_section *sections; /* those that have changed, or all when loaded */
    size_t section_count, section_capacity;
};

/* Takes over the section's octets. */
void stored_report_add_section(struct stored_report *report, struct report_section section);
bool stored_report_is_settled(const struct stored_report *report, size_t record_index);
/* Frees what it points to, and leaves it empty. */
void stored_report_clear(struct stored_report *report);
