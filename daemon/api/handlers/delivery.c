#include "daemon/api/handlers/delivery.h"

#include "daemon/api/listing.h"
#include "daemon/api/query.h"
#include "daemon/describe_state.h"
#include "lib/json/shapes.h"
#include "sched/delivery/verdict.h"

#define ENBS_SHOWN 100

/* Sums over the cells that have been visited so far. */
struct totals {
    const char *listed_verdict; /* only cells with this verdict are listed; NULL for all */
    int64_t now_us;             /* all cells are judged as at this time */

    /* By enum part. */
    uint64_t expected[PARTS], got[PARTS]; /* phones that should have the part, and that have it */
    int32_t worst_ms[PARTS]; /* from arrival to the last phone that has it; -1 if none has */

    uint64_t broadcasts;
    size_t cells[VERDICTS];       /* how many have each verdict */
    size_t cells_sent;            /* that have paged or broadcast */
    size_t cells_with_old_phones; /* whose simulator does not say that its phones are strict */
    enum verdict of_cells;        /* the verdict that stands for them all */
};

static json_t *ms_or_null(int32_t ms)
{
    return ms < 0 ? json_null() : json_integer(ms);
}

/* A phone counts as alerted when it has the primary notification, or the text if the warning has
 * no primary notification. */
static void describe_counts(json_t *json, bool has_primary, const uint64_t expected[PARTS],
                            const uint64_t got[PARTS], const int32_t median_ms[PARTS],
                            const int32_t worst_ms[PARTS])
{
    enum part alerting = has_primary ? PART_PRIMARY : PART_TEXT;
    SET_NUMBER(json, "phones_total", expected[alerting]);
    SET_NUMBER(json, "phones_alerted", got[alerting]);
    SET(json, "median_primary_ms", ms_or_null(median_ms[PART_PRIMARY]));
    SET(json, "worst_primary_ms", ms_or_null(worst_ms[PART_PRIMARY]));
    SET_NUMBER(json, "text_total", expected[PART_TEXT]);
    SET_NUMBER(json, "text_received", got[PART_TEXT]);
    SET(json, "median_text_ms", ms_or_null(median_ms[PART_TEXT]));
    SET(json, "worst_text_ms", ms_or_null(worst_ms[PART_TEXT]));
}

static json_t *describe_kind(const struct cell_record *record, const struct kind_verdict *kind)
{
    const struct tally *tally = &kind->tally;
    json_t *json = json_pack("{ss ss ss*}", "kind", tally->kind->name, "verdict",
                             verdict_names[kind->verdict], "why", kind->why);
    describe_counts(json, record->has_primary, (uint64_t[]){kind->expected[0], kind->expected[1]},
                    (uint64_t[]){tally->got[0].count, tally->got[1].count},
                    (int32_t[]){tally->got[0].median_ms, tally->got[1].median_ms},
                    (int32_t[]){tally->got[0].worst_ms, tally->got[1].worst_ms});
    if (tally->authenticated || tally->not_authenticated) {
        SET_NUMBER(json, "text_authenticated", tally->authenticated);
        SET_NUMBER(json, "text_not_authenticated", tally->not_authenticated);
    }
    return json;
}

static json_t *describe_cell_delivery(const struct cell_record *record,
                                      const struct cell_verdict *judged)
{
    json_t *phones = json_array();
    for (size_t i = 0; i < judged->kind_count; i++)
        json_array_append_new(phones, describe_kind(record, &judged->kinds[i]));
    return json_pack("{ss ss so so}", "name", record->cell->config.name, "verdict",
                     verdict_names[judged->verdict], "sent", describe_cell_record(record), "phones",
                     phones);
}

static void add_cell(struct totals *totals, const struct cell_record *record,
                     const struct cell_verdict *judged)
{
    totals->cells[judged->verdict]++;
    totals->of_cells = MAX(totals->of_cells, judged->verdict);
    totals->cells_sent += record->first_page_us || record->sent;
    totals->cells_with_old_phones += record->population && !record->population->is_strict;
    totals->broadcasts += record->sent;
    for (const struct kind_verdict *kind = judged->kinds; kind < judged->kinds + judged->kind_count;
         kind++) {
        for (enum part part = PART_PRIMARY; part <= PART_TEXT; part++) {
            totals->expected[part] += kind->expected[part];
            totals->got[part] += kind->tally.got[part].count;
            totals->worst_ms[part] = MAX(totals->worst_ms[part], kind->tally.got[part].worst_ms);
        }
    }
}

/* The eNBs that an MME refuses at present. It cannot send them anything. */
static json_t *describe_refused_enbs(const struct daemon *d)
{
    json_t *list = json_array();
    for (size_t m = 0; m < d->cbc.mmes.count; m++) {
        const char *mme = d->cbc.mmes.watches[m].peer;
        for (size_t n = 0; n < d->network.node_count && json_array_size(list) < ENBS_SHOWN; n++) {
            const struct peer *peer = enb_peer(d->network.nodes[n], m);
            if (peer && peer->refusal)
                json_array_append_new(list,
                                      json_pack("{ss ss ss}", "name", d->network.nodes[n]->name,
                                                "mme", mme, "cause", peer->refusal));
        }
    }
    return list;
}

/* What the verdict cannot vouch for, or NULL. */
static json_t *describe_caveat(const struct warning *w, const struct totals *totals)
{
    if (totals->cells[VERDICT_UNKNOWN])
        return json_sprintf("The daemon has restarted without the reports of %zu of %zu cells, "
                            "and phones do not report twice.",
                            totals->cells[VERDICT_UNKNOWN], w->count);
    if (totals->cells[VERDICT_NO_PHONES])
        return json_sprintf("The nodes have no model phones in %zu of %zu cells. There, only what "
                            "was sent is known.",
                            totals->cells[VERDICT_NO_PHONES], w->count);
    if (totals->cells_with_old_phones)
        return json_sprintf("In %zu of %zu cells the model phones are those of an older simulator, "
                            "which accept some warnings that real phones miss.",
                            totals->cells_with_old_phones, w->count);
    return NULL;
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

/* `heard` is NULL until a phone has reported. */
static void add_what_was_heard(json_t *json, const struct reception *heard)
{
    bool has_text = heard && heard->content.size;
    SET(json, "text_heard", has_text ? describe_text(heard->dcs, heard->content) : json_null());
    SET(json, "language_heard",
        has_text ? describe_language(heard->dcs, heard->content) : json_null());
    if (heard && heard->coordinates.size) {
        SET(json, "coordinates_heard", describe_hex(heard->coordinates));
        SET(json, "shapes_heard", describe_shapes(heard->coordinates));
    }
}

static void summarise(struct call *call, const struct totals *totals)
{
    const struct warning *w = call->warning;
    json_t *cells = json_object(), *curve = json_object();
    int32_t median_ms[PARTS];
    for (enum verdict verdict = 0; verdict < VERDICTS; verdict++)
        SET_NUMBER(cells, verdict_names[verdict], totals->cells[verdict]);
    for (enum part part = PART_PRIMARY; part <= PART_TEXT; part++) {
        SET(curve, part == PART_TEXT ? "text" : "primary",
            describe_curve(w->reception ? w->reception->curve[part] : NULL, totals->expected[part],
                           &median_ms[part]));
        median_ms[part] = MIN(median_ms[part], totals->worst_ms[part]); /* bins round up */
    }
    const struct finding *shortfall = warning_shortfall(w);
    json_t *json = call->reply = json_pack("{sI ss ss* si so*}", "id", (json_int_t)w->id, "verdict",
                                           verdict_names[judge_warning(w, totals->of_cells)], "why",
                                           shortfall ? shortfall->detail : NULL, "limit_ms",
                                           PRIMARY_LIMIT_MS, "note", describe_caveat(w, totals));
    describe_counts(json, w->payload->message.has_primary, totals->expected, totals->got, median_ms,
                    totals->worst_ms);
    add_what_was_heard(json, w->reception);
    SET(json, "enbs_refused",
        w->interface == INTERFACE_S1AP ? describe_refused_enbs(call->daemon) : json_array());
    SET(json, "sent",
        json_pack("{sI sI}", "cells", (json_int_t)totals->cells_sent, "broadcasts",
                  (json_int_t)totals->broadcasts));
    SET(json, "findings", describe_findings(&w->findings));
    SET(json, "cells_by_verdict", cells);
    SET(json, "curve", curve);
}

static enum visit visit_record(struct call *call, size_t index, json_t **row)
{
    struct totals *totals = call->context;
    if (index >= call->warning->count) {
        summarise(call, totals);
        return VISIT_END;
    }
    const struct cell_record *record = &call->warning->records[index];
    struct cell_verdict judged;
    judge_cell(call->warning, record, totals->now_us, &judged);
    add_cell(totals, record, &judged);
    if (totals->listed_verdict && totals->listed_verdict != verdict_names[judged.verdict])
        return VISIT_SKIP;
    if (row)
        *row = describe_cell_delivery(record, &judged);
    return VISIT_MATCH;
}

static void ask_to_store(struct call *call)
{
    size_t *unstored_cells = call->context;
    store_note_report_shown(&call->daemon->store, call->warning);
    *unstored_cells = call->warning->unstored_reports;
}

/* A final report is on disk before it is shown. A large one takes several commits, and is waited
 * for as long as each brings it further. The reply's `stored` says whether all of it is there. */
static void await_store(struct call *call)
{
    size_t unstored_cells = SIZE_MAX, before;
    call->context = &unstored_cells;
    do {
        before = unstored_cells;
        if (!call_run_and_store(call, ask_to_store))
            return;
    } while (unstored_cells && unstored_cells < before);
    if (unstored_cells)
        SET(call->reply, "stored", json_false());
}

void get_delivery(struct call *call)
{
    struct totals totals = {.now_us = monotonic_us(), .worst_ms = {-1, -1}};
    call->context = &totals;
    if (!query_choice(call, "verdict", verdict_names, VERDICTS, &totals.listed_verdict) ||
        !listing_run(call, "cells", LISTING_DEFAULT_ROWS, visit_record))
        return;
    if (totals.of_cells == VERDICT_PENDING)
        SET(call->reply, "stored", json_false());
    else
        await_store(call);
}
