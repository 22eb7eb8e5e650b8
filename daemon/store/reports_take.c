#include "daemon/store/reports_take.h"

#include "daemon/store/evidence.h"
#include "sched/delivery/verdict.h"

/* However few cells a section has, its rows cost as much as this many. */
#define SECTION_COST_MIN 16

/* Of the cell records that may be looked at. */
struct allowance {
    size_t records_left;
    bool has_run_out; /* with sections still to look at */
};

static bool has_unstored(const struct warning *w, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++)
        if (!w->records[i].report_stored)
            return true;
    return false;
}

/* Marks the records whose verdicts have settled as stored. Returns whether there were any. */
static bool mark_settled(struct warning *w, size_t first, size_t end, int64_t now_us)
{
    size_t unstored_before = w->unstored_reports;
    for (struct cell_record *record = w->records + first; record < w->records + end; record++) {
        if (!record->report_stored && verdict_has_settled(w, record, now_us))
            record_note_report_stored(w, record);
    }
    return w->unstored_reports < unstored_before;
}

/* It goes on from where the last snapshot stopped, so that cells that are pending for long do not
 * use up every allowance. */
static void take_sections(struct stored_report *report, struct warning *w,
                          struct allowance *allowance, int64_t now_us)
{
    size_t count = howmany(w->count, SECTION_RECORDS);
    for (size_t left = count; left > 0 && w->unstored_reports; left--) {
        if (!allowance->records_left) {
            allowance->has_run_out = true;
            return;
        }
        size_t first = w->report_sections_seen++ % count * SECTION_RECORDS;
        size_t end = MIN(first + SECTION_RECORDS, w->count);
        if (!has_unstored(w, first, end))
            continue;
        allowance->records_left -= MIN(MAX(end - first, SECTION_COST_MIN), allowance->records_left);
        if (mark_settled(w, first, end, now_us))
            stored_report_add_section(report, evidence_pack_section(w, first));
    }
}

static struct octets pack_settled(const struct warning *w)
{
    size_t size = howmany(w->count, 8);
    uint8_t *bits = new_zeroed(size, 1);
    for (size_t i = 0; w->unstored_reports < w->count && i < w->count; i++)
        bits[i / 8] |= (uint8_t)(w->records[i].report_stored << i % 8);
    return (struct octets){bits, size};
}

static void take_reception(struct stored_report *report, const struct warning *w)
{
    if (!w->reception)
        return;
    report->dcs = w->reception->dcs;
    report->content = octets_copy(w->reception->content);
    report->coordinates = octets_copy(w->reception->coordinates);
    if (!w->unstored_reports)
        report->curve = evidence_pack_curve(w->reception);
}

/* A whole snapshot empties the store first. */
static void mark_all_unstored(struct warning *w)
{
    for (size_t i = 0; i < w->count; i++)
        record_note_report_changed(w, &w->records[i]);
}

bool snapshot_take_reports(struct snapshot *snapshot, struct network *network, size_t sections_max,
                           int64_t now_us)
{
    struct allowance allowance = {.records_left = sections_max * SECTION_RECORDS};
    bool has_taken_any = false;
    for (struct warning *w = network->warnings; w; w = w->next) {
        if (w->superseded)
            continue;
        if (snapshot->is_whole)
            mark_all_unstored(w);
        struct stored_report report = {.warning_id = w->id};
        take_sections(&report, w, &allowance, now_us);
        if (!report.section_count && !w->stored_report_outdated)
            continue;
        w->stored_report_outdated = false;
        has_taken_any |= report.section_count > 0;
        report.settled = pack_settled(w);
        take_reception(&report, w);
        *snapshot_add_report(snapshot) = report;
    }
    return has_taken_any && allowance.has_run_out;
}
