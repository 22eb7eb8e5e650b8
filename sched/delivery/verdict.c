#include "sched/delivery/verdict.h"

const char *const verdict_names[VERDICTS] = {"not_addressed", "pass",   "no_phones", "unknown",
                                             "late",          "missed", "pending"};

static const char *const silences[] = {
    [IUB__REPORT__EVENT__TEST_TYPE] =
        "only test phones react to the warning type \"test\" or to identifier 4355",
    [IUB__REPORT__EVENT__NETWORK_NOT_AUTHENTICATED] =
        "the phones have not authenticated the network",
    [IUB__REPORT__EVENT__NO_SECURITY_INFORMATION] =
        "the phones want security information, and the warning has none",
    [IUB__REPORT__EVENT__T325_EXPIRED] =
        "the security information did not come before T325 expired",
    [IUB__REPORT__EVENT__STALE_TIMESTAMP] = "the timestamp is too far from the phones' clocks",
    [IUB__REPORT__EVENT__BAD_SIGNATURE] = "the signature is not valid",
    [IUB__REPORT__EVENT__PRIMARY_AFTER_TEXT] =
        "the phones had the text first, and so discarded its primary notification",
    [IUB__REPORT__EVENT__IGNORING_PAGES] = ("the phones were ignoring pages, as an earlier warning "
                                            "had not passed their security checks"),
    [IUB__REPORT__EVENT__TEXT_UNREADABLE] =
        "the phones received the content, but it is no text that they can display",
    [IUB__REPORT__EVENT__PAGING_OCCASION] =
        ("every broadcast so far had a block in the phones' paging occasion, for which they leave "
         "the CTCH's S-CCPCH (see pwsd --check)")};

/* `part` is the first that some phones lack. */
static const char *why_missed(const struct warning *w, const struct cell_record *record,
                              const struct tally *tally, enum part part)
{
    uint8_t silence = tally->silent_because[part];
    if (record->state == RECORD_REFUSED || (record->result && part == PART_TEXT))
        return result_texts[record->result];
    if (silence < COUNT(silences) && silences[silence])
        return silences[silence];
    if (tally->wrong_text)
        return "the phones decoded another text, or other coordinates, than were asked for";
    if (findings_get(&w->findings, FINDING_SERIAL_REUSED) ||
        findings_get(&w->findings, FINDING_CHANGED_TEXT))
        return "an earlier warning had this identifier and serial, so phones discard this as a "
               "duplicate";
    if (record->state == RECORD_ACTIVE && !record->cell->on_air)
        return result_texts[RESULT_CELL_DOWN];
    if (record->state == RECORD_FORGOTTEN)
        return "the cell restarted before it reached them, and it has not been reloaded";
    if (record->state != RECORD_ACTIVE && record->state != RECORD_COMPLETED)
        return "the warning was stopped before it reached them";
    if (part == PART_TEXT && record->lost_text)
        return "a newer text replaced it before it reached them";
    if (part == PART_TEXT && !record->sent)
        return "the text has not been broadcast";
    if (part == PART_TEXT && findings_get(&w->findings, FINDING_TEXT_TOO_LATE))
        return "the phones had stopped reading CBS when the text came, and only a new primary "
               "notification would wake them";
    return "it was sent, but these phones did not report it: they lost blocks, left the cell, "
           "had this serial already, or listen where the cell's profile sends nothing (see "
           "pwsd --check)";
}

static void judge_kind(const struct warning *w, const struct cell_record *record, bool pending,
                       struct kind_verdict *kind)
{
    const struct tally *tally = &kind->tally;
    bool lacks[PARTS], all_have_answered = true;
    for (enum part part = PART_PRIMARY; part <= PART_TEXT; part++) {
        /* Phones that listen for other reasons can get a text that was not meant to wake them. */
        uint32_t meant = delivery_expected(w, record, tally->kind, part);
        kind->expected[part] = MAX(meant, tally->got[part].count);
        lacks[part] = tally->got[part].count < kind->expected[part];
        all_have_answered &=
            tally->got[part].count + tally->got[part].refused >= kind->expected[part];
    }
    if (!kind->expected[PART_PRIMARY] && !kind->expected[PART_TEXT])
        kind->verdict = VERDICT_NOT_ADDRESSED;
    else if (!lacks[PART_PRIMARY] && !lacks[PART_TEXT])
        kind->verdict =
            tally->got[PART_PRIMARY].worst_ms > PRIMARY_LIMIT_MS ? VERDICT_LATE : VERDICT_PASS;
    else if (all_have_answered)
        kind->verdict = VERDICT_MISSED;
    else if (pending)
        kind->verdict = VERDICT_PENDING;
    else
        kind->verdict = record->reports_lost && !record->result ? VERDICT_UNKNOWN : VERDICT_MISSED;
    if (kind->verdict == VERDICT_MISSED)
        kind->why = why_missed(w, record, tally, lacks[PART_PRIMARY] ? PART_PRIMARY : PART_TEXT);
}

/* Phones can report frames that the cell has yet to count. */
static bool has_reached_any_phone(const struct cell_record *record)
{
    for (size_t i = 0; i < record->tally_count; i++)
        if (record->tallies[i].got[PART_PRIMARY].count || record->tallies[i].got[PART_TEXT].count)
            return true;
    return false;
}

/* Whether the cell is known to have failed, whatever its phones say and even if it has none. */
static bool has_failed(const struct cell_record *record, bool pending)
{
    bool sent_nothing = !record->first_page_us && !record->sent && !record->first_text_us &&
                        !pending && !has_reached_any_phone(record);
    /* Whether a cell has paged is lost with its reports. */
    return record->result != RESULT_DONE || (sent_nothing && !record->reports_lost);
}

static enum verdict verdict_without_phones(const struct cell_record *record, bool pending)
{
    if (pending)
        return VERDICT_PENDING;
    return record->reports_lost ? VERDICT_UNKNOWN : VERDICT_NO_PHONES;
}

void judge_cell(const struct warning *w, const struct cell_record *record, int64_t now_us,
                struct cell_verdict *judged)
{
    struct tally tallies[CELL_KINDS_MAX];
    size_t count = delivery_tallies(record, tallies);
    bool pending = delivery_pending(record, now_us);
    judged->verdict = count ? VERDICT_NOT_ADDRESSED : verdict_without_phones(record, pending);
    judged->kind_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (tallies[i].kind->audience == IUB__PHONES__AUDIENCE__TEST &&
            !message_is_test(&w->payload->message))
            continue;
        struct kind_verdict *kind = &judged->kinds[judged->kind_count++];
        *kind = (struct kind_verdict){.tally = tallies[i]};
        judge_kind(w, record, pending, kind);
        judged->verdict = MAX(judged->verdict, kind->verdict);
    }
    if (has_failed(record, pending))
        judged->verdict = MAX(judged->verdict, VERDICT_MISSED);
}

bool verdict_has_settled(const struct warning *w, const struct cell_record *record, int64_t now_us)
{
    if (!delivery_pending(record, now_us))
        return true;
    /* A cell that has no phone to wait for can still fail to send it. */
    struct cell_verdict judged;
    judge_cell(w, record, now_us, &judged);
    return judged.verdict != VERDICT_PENDING && judged.verdict != VERDICT_NOT_ADDRESSED;
}

static bool is_forgotten_anywhere(const struct warning *warning)
{
    for (size_t i = 0; warning->awaiting && i < warning->count; i++)
        if (warning->records[i].state == RECORD_FORGOTTEN)
            return true;
    return false;
}

const struct finding *warning_shortfall(const struct warning *warning)
{
    for (size_t i = 0; i < warning->findings.count; i++)
        if (finding_kinds[warning->findings.items[i].code].bars_pass)
            return &warning->findings.items[i];
    /* Whatever phones had before the restart, a cell is silent that the CBC believes to warn. */
    const struct finding *no_reload = findings_get(&warning->findings, FINDING_NO_RELOAD);
    return no_reload && is_forgotten_anywhere(warning) ? no_reload : NULL;
}

enum verdict judge_warning(const struct warning *warning, enum verdict of_cells)
{
    return warning_shortfall(warning) ? MAX(of_cells, VERDICT_MISSED) : of_cells;
}
