#include "sched/judgement.h"

#include "sched/reach.h"

const char *const judgement_names[JUDGEMENTS] = {"not_addressed", "pass",   "no_phones", "unknown",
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

/* `half` is the first that some phones lack. */
static const char *why_missed(const struct warning *w, const struct target *t,
                              const struct tally *tally, enum half half)
{
    uint8_t silence = tally->silent_because[half];
    if (t->state == TARGET_REFUSED || (t->verdict && half == HALF_TEXT))
        return verdict_texts[t->verdict];
    if (silence < COUNT(silences) && silences[silence])
        return silences[silence];
    if (tally->wrong_text)
        return "the phones decoded another text, or other coordinates, than were asked for";
    if (findings_get(&w->findings, FINDING_SERIAL_REUSED) ||
        findings_get(&w->findings, FINDING_CHANGED_TEXT))
        return "an earlier warning had this identifier and serial, so phones discard this as a "
               "duplicate";
    if (t->state == TARGET_ACTIVE && !t->cell->on_air)
        return verdict_texts[VERDICT_CELL_DOWN];
    if (t->state == TARGET_FORGOTTEN)
        return "the cell restarted before it reached them, and it has not been reloaded";
    if (t->state != TARGET_ACTIVE && t->state != TARGET_COMPLETED)
        return "the warning was stopped before it reached them";
    if (half == HALF_TEXT && t->lost_text)
        return "a newer text replaced it before it reached them";
    if (half == HALF_TEXT && !t->sent)
        return "the text has not been broadcast";
    if (half == HALF_TEXT && findings_get(&w->findings, FINDING_TEXT_TOO_LATE))
        return "the phones had stopped reading CBS when the text came, and only a new primary "
               "notification would wake them";
    return "it was sent, but these phones did not report it: they lost blocks, left the cell, "
           "had this serial already, or listen where the cell's profile sends nothing (see "
           "pwsd --check)";
}

static void judge_kind(const struct warning *w, const struct target *t, bool pending,
                       struct judged_kind *kind)
{
    const struct tally *tally = &kind->tally;
    bool lacks[2], all_have_answered = true;
    for (enum half half = HALF_PRIMARY; half <= HALF_TEXT; half++) {
        /* Phones that listen for other reasons can get a text that was not meant to wake them. */
        uint32_t meant = delivery_expected(w, t, tally->kind, half);
        kind->expected[half] = MAX(meant, tally->got[half].count);
        lacks[half] = tally->got[half].count < kind->expected[half];
        all_have_answered &=
            tally->got[half].count + tally->got[half].refused >= kind->expected[half];
    }
    if (!kind->expected[HALF_PRIMARY] && !kind->expected[HALF_TEXT])
        kind->judgement = JUDGED_NOT_ADDRESSED;
    else if (!lacks[HALF_PRIMARY] && !lacks[HALF_TEXT])
        kind->judgement =
            tally->got[HALF_PRIMARY].worst_ms > PRIMARY_LIMIT_MS ? JUDGED_LATE : JUDGED_PASS;
    else if (all_have_answered)
        kind->judgement = JUDGED_MISSED;
    else if (pending)
        kind->judgement = JUDGED_PENDING;
    else
        kind->judgement = w->restored && !t->verdict ? JUDGED_UNKNOWN : JUDGED_MISSED;
    if (kind->judgement == JUDGED_MISSED)
        kind->why = why_missed(w, t, tally, lacks[HALF_PRIMARY] ? HALF_PRIMARY : HALF_TEXT);
}

/* Whether the cell is known to have failed, whatever its phones say, and if it has none. */
static bool has_failed(const struct warning *w, const struct target *t, bool pending)
{
    bool sent_nothing = !t->first_page_us && !t->sent && !t->first_text_us && !pending;
    bool is_down = t->state == TARGET_ACTIVE && !t->cell->on_air;
    /* The store does not keep whether a cell has paged. */
    return t->verdict != VERDICT_DONE || (sent_nothing && (is_down || !w->restored));
}

void judge_cell(const struct warning *w, const struct target *t, int64_t now_us,
                struct judged_cell *judged)
{
    struct tally tallies[CELL_KINDS_MAX];
    size_t count = delivery_tallies(t, tallies);
    bool pending = delivery_pending(t, now_us);
    enum judgement without_phones = w->restored ? JUDGED_UNKNOWN : JUDGED_NO_PHONES;
    judged->judgement = count ? JUDGED_NOT_ADDRESSED : pending ? JUDGED_PENDING : without_phones;
    judged->kind_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (tallies[i].kind->audience == IUB__PHONES__AUDIENCE__TEST &&
            !message_is_test(&w->payload->message))
            continue;
        struct judged_kind *kind = &judged->kinds[judged->kind_count++];
        *kind = (struct judged_kind){.tally = tallies[i]};
        judge_kind(w, t, pending, kind);
        judged->judgement = MAX(judged->judgement, kind->judgement);
    }
    if (has_failed(w, t, pending))
        judged->judgement = MAX(judged->judgement, JUDGED_MISSED);
}

const struct finding *warning_shortfall(const struct warning *warning)
{
    for (size_t i = 0; i < warning->findings.count; i++)
        if (finding_kinds[warning->findings.items[i].code].bars_pass)
            return &warning->findings.items[i];
    return NULL;
}

enum judgement judge_warning(const struct warning *warning, enum judgement of_cells)
{
    return warning_shortfall(warning) ? MAX(of_cells, JUDGED_MISSED) : of_cells;
}
