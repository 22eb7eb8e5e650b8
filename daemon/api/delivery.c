/* The delivery report: what was sent in each cell, and what its phones said of it. */
#include "daemon/api/call.h"

#include "sched/delivery.h"
#include "sched/reach.h"

/* Of several, the last in this order stands for them all. */
enum outcome { NOT_ADDRESSED, PASS, NO_PHONES, UNKNOWN, LATE, MISSED, PENDING, OUTCOMES };
static const char *const outcome_names[OUTCOMES] = {
    "not_addressed", "pass", "no_phones", "unknown", "late", "missed", "pending"};

struct totals {
    const char *wanted; /* the verdict of the cells to list */
    int64_t now_us;
    uint64_t expected[2], got[2], broadcasts;
    int32_t worst_ms[2];
    size_t cells[OUTCOMES], cells_sent;
};

static json_t *ms_or_null(int32_t ms)
{
    return ms < 0 ? json_null() : json_integer(ms);
}

/* "Alerted" is by the primary notification, or by the text of a warning that has none. */
static void describe_counts(json_t *json, bool has_primary, const uint64_t expected[2],
                            const uint64_t got[2], const int32_t median_ms[2],
                            const int32_t worst_ms[2])
{
    enum half first = has_primary ? HALF_PRIMARY : HALF_TEXT;
    SET_NUMBER(json, "phones_total", expected[first]);
    SET_NUMBER(json, "phones_alerted", got[first]);
    SET(json, "median_primary_ms", ms_or_null(median_ms[HALF_PRIMARY]));
    SET(json, "worst_primary_ms", ms_or_null(worst_ms[HALF_PRIMARY]));
    SET_NUMBER(json, "text_total", expected[HALF_TEXT]);
    SET_NUMBER(json, "text_received", got[HALF_TEXT]);
    SET(json, "median_text_ms", ms_or_null(median_ms[HALF_TEXT]));
    SET(json, "worst_text_ms", ms_or_null(worst_ms[HALF_TEXT]));
}

static const char *why_missed(const struct warning *w, const struct target *t,
                              const struct tally *tally, bool text_only)
{
    static const char *const silences[] = {
        [IUB__REPORT__EVENT__TEST_TYPE] = "only test phones react to the warning type \"test\"",
        [IUB__REPORT__EVENT__NETWORK_NOT_AUTHENTICATED] =
            "the phones have not authenticated the network",
        [IUB__REPORT__EVENT__NO_SECURITY_INFORMATION] =
            "the phones want security information, and the warning has none",
        [IUB__REPORT__EVENT__T325_EXPIRED] =
            "the security information did not come before T325 expired",
        [IUB__REPORT__EVENT__STALE_TIMESTAMP] = "the timestamp is too far from the phones' clocks",
        [IUB__REPORT__EVENT__BAD_SIGNATURE] = "the signature is not valid"};
    if (t->state == TARGET_REFUSED)
        return verdict_texts[t->verdict];
    if (tally->silent_because && tally->silent_because < COUNT(silences))
        return silences[tally->silent_because];
    if (tally->wrong_text)
        return "the phones decoded another text than the one that was asked for";
    if (findings_get(&w->findings, FINDING_SERIAL_REUSED) ||
        findings_get(&w->findings, FINDING_CHANGED_TEXT))
        return "an earlier warning had this identifier and serial, so phones discard this as a "
               "duplicate";
    if (t->state == TARGET_ACTIVE && !t->cell->on_air)
        return verdict_texts[VERDICT_CELL_DOWN];
    if (t->state != TARGET_ACTIVE && t->state != TARGET_COMPLETED)
        return "the warning was stopped before it reached them";
    if (text_only && !t->sent)
        return "the text has not been broadcast";
    return "it was sent, but these phones did not report it: they lost blocks, left the cell, "
           "had this serial already, or listen where the cell's profile sends nothing (see "
           "pwsd --check)";
}

static enum outcome judge_kind(struct call *call, const struct target *t, const struct tally *tally,
                               bool pending, json_t *rows)
{
    struct totals *totals = call->state;
    uint64_t expected[2], got[2];
    int32_t median_ms[2], worst_ms[2];
    for (enum half half = HALF_PRIMARY; half <= HALF_TEXT; half++) {
        /* Phones that listen for other reasons can get a text that was not meant to wake them. */
        totals->expected[half] += expected[half] =
            MAX(delivery_expected(t, tally->kind, half), tally->got[half].count);
        totals->got[half] += got[half] = tally->got[half].count;
        median_ms[half] = tally->got[half].median_ms;
        worst_ms[half] = tally->got[half].worst_ms;
        totals->worst_ms[half] = MAX(totals->worst_ms[half], worst_ms[half]);
    }
    bool complete =
        got[HALF_PRIMARY] == expected[HALF_PRIMARY] && got[HALF_TEXT] == expected[HALF_TEXT];
    enum outcome outcome =
        !expected[HALF_PRIMARY] && !expected[HALF_TEXT] ? NOT_ADDRESSED
        : complete ? (worst_ms[HALF_PRIMARY] > PRIMARY_LIMIT_MS ? LATE : PASS)
        : tally->silent_because && tally->silent_because != IUB__REPORT__EVENT__T325_EXPIRED
            ? MISSED
        : pending                                               ? PENDING
        : call->warning->restored && t->state != TARGET_REFUSED ? UNKNOWN
                                                                : MISSED;
    if (rows) {
        json_t *json =
            json_pack("{ss ss}", "kind", tally->kind->name, "verdict", outcome_names[outcome]);
        describe_counts(json, t->has_primary, expected, got, median_ms, worst_ms);
        if (outcome == MISSED)
            SET(json, "why",
                json_string(why_missed(call->warning, t, tally,
                                       got[HALF_PRIMARY] == expected[HALF_PRIMARY])));
        json_array_append_new(rows, json);
    }
    return outcome;
}

static enum outcome judge_cell(struct call *call, const struct target *t, json_t *rows)
{
    struct tally tallies[CELL_KINDS_MAX];
    size_t count = delivery_tallies(t, tallies);
    bool pending = delivery_pending(t, ((struct totals *)call->state)->now_us);
    bool failed = t->state == TARGET_REFUSED ||
                  (t->state == TARGET_ACTIVE && !t->cell->on_air && !t->first_page_us && !t->sent);
    enum outcome outcome = count                     ? NOT_ADDRESSED
                           : pending                 ? PENDING
                           : call->warning->restored ? UNKNOWN
                                                     : NO_PHONES;
    for (size_t i = 0; i < count; i++) {
        enum outcome own = judge_kind(call, t, &tallies[i], pending, rows);
        outcome = MAX(outcome, own);
    }
    return failed ? MISSED : outcome;
}

static json_t *describe_curve(const uint32_t bins[CURVE_BINS], uint64_t expected,
                              int32_t *median_ms)
{
    json_t *points = json_array();
    uint64_t sum = 0;
    *median_ms = -1;
    for (int i = 0; bins && i < CURVE_BINS; i++) {
        if (!bins[i])
            continue;
        sum += bins[i];
        json_array_append_new(points, json_pack("[iI]", (i + 1) * CURVE_BIN_MS, (json_int_t)sum));
        if (*median_ms < 0 && 2 * sum >= expected && i < CURVE_BINS - 1)
            *median_ms = (i + 1) * CURVE_BIN_MS;
    }
    return points;
}

static void summarise(struct call *call, const struct totals *totals)
{
    const struct warning *w = call->warning;
    enum outcome outcome = NOT_ADDRESSED;
    json_t *cells = json_object(), *curve = json_object();
    int32_t median_ms[2];
    for (enum outcome o = 0; o < OUTCOMES; o++) {
        outcome = totals->cells[o] ? o : outcome;
        SET_NUMBER(cells, outcome_names[o], totals->cells[o]);
    }
    for (enum half half = HALF_PRIMARY; half <= HALF_TEXT; half++) {
        SET(curve, half == HALF_TEXT ? "text" : "primary",
            describe_curve(w->heard ? w->heard->curve[half] : NULL, totals->expected[half],
                           &median_ms[half]));
        median_ms[half] = MIN(median_ms[half], totals->worst_ms[half]); /* bins round up */
    }
    json_t *json = call->reply = json_pack("{sI ss si}", "id", (json_int_t)w->id, "verdict",
                                           outcome_names[outcome], "limit_ms", PRIMARY_LIMIT_MS);
    if (w->restored)
        SET(json, "note",
            json_string("The daemon has restarted since this warning came. What phones reported "
                        "before that is gone, and they do not report twice."));
    else if (totals->cells[NO_PHONES])
        SET(json, "note",
            json_sprintf("The nodes have no model phones in %zu of %zu cells. There, only what was "
                         "sent is known.",
                         totals->cells[NO_PHONES], w->count));
    describe_counts(json, w->payload->message.has_primary, totals->expected, totals->got, median_ms,
                    totals->worst_ms);
    SET(json, "text_heard",
        w->heard ? describe_text(w->heard->dcs, w->heard->content) : json_null());
    SET(json, "sent",
        json_pack("{sI sI}", "cells", (json_int_t)totals->cells_sent, "broadcasts",
                  (json_int_t)totals->broadcasts));
    SET(json, "findings", report_findings(&w->findings));
    SET(json, "cells_by_verdict", cells);
    SET(json, "curve", curve);
}

static enum visit visit_target(struct call *call, size_t index, json_t **row)
{
    struct totals *totals = call->state;
    if (index >= call->warning->count) {
        summarise(call, totals);
        return VISIT_END;
    }
    const struct target *t = &call->warning->targets[index];
    enum outcome outcome = judge_cell(call, t, NULL);
    totals->cells[outcome]++;
    totals->cells_sent += t->first_page_us || t->sent;
    totals->broadcasts += t->sent;
    if (totals->wanted && totals->wanted != outcome_names[outcome])
        return VISIT_SKIP;
    if (row) {
        struct totals before = *totals;
        json_t *phones = json_array(), *sent = report_target(t);
        judge_cell(call, t, phones);
        *totals = before;
        *row = json_pack("{ss ss so so}", "name", t->cell->config.name, "verdict",
                         outcome_names[outcome], "sent", sent, "phones", phones);
    }
    return VISIT_MATCH;
}

void get_delivery(struct call *call)
{
    struct totals totals = {.now_us = monotonic_us(), .worst_ms = {-1, -1}};
    call->state = &totals;
    if (call_choice(call, "verdict", outcome_names, OUTCOMES, &totals.wanted))
        call_list(call, "cells", PAGE_DEFAULT, visit_target);
}
