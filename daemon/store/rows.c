#include "daemon/store/rows.h"

#include <jansson.h>
#include <sqlite3.h>
#include <stdio.h>

#include "base/utf8.h"

int64_t row_number(struct row *row, int64_t value)
{
    if (!row->writing)
        return sqlite3_column_int64(row->statement, row->column++);
    sqlite3_bind_int64(row->statement, ++row->column, value);
    return value;
}

/* A column that is NULL unless *present is true. */
static int64_t row_optional(struct row *row, bool *present, int64_t value)
{
    if (!row->writing)
        *present = sqlite3_column_type(row->statement, row->column) != SQLITE_NULL;
    if (*present)
        return row_number(row, value);
    row->column++;
    return 0;
}

struct octets row_octets(struct row *row, struct octets value)
{
    if (row->writing) {
        const void *data = value.size ? value.data : (const void *)""; /* empty, not NULL */
        sqlite3_bind_blob64(row->statement, ++row->column, data, value.size, SQLITE_STATIC);
        return value;
    }
    value.data = sqlite3_column_blob(row->statement, row->column);
    value.size = (size_t)sqlite3_column_bytes(row->statement, row->column++);
    return value;
}

static void row_text(struct row *row, char *text, size_t size)
{
    if (row->writing) {
        sqlite3_bind_text(row->statement, ++row->column, text, -1, SQLITE_TRANSIENT);
        return;
    }
    const unsigned char *stored = sqlite3_column_text(row->statement, row->column++);
    snprintf(text, size, "%s", stored ? (const char *)stored : "");
    printable(text);
}

static char *findings_to_json(const struct findings *findings)
{
    json_t *list = json_array();
    for (size_t i = 0; i < findings->count; i++) {
        const struct finding *f = &findings->items[i];
        json_array_append_new(list, json_pack("{ss ss ss}", "code", finding_kinds[f->code].name,
                                              "clause", f->clause, "detail", f->detail));
    }
    char *text = must(json_dumps(list, JSON_COMPACT));
    json_decref(list);
    return text;
}

static void findings_from_json(struct findings *findings, const char *text)
{
    json_t *list = text ? json_loads(text, 0, NULL) : NULL, *item;
    size_t index;
    json_array_foreach (list, index, item) {
        const char *name = "", *clause = NULL, *detail = NULL;
        json_unpack(item, "{ss s?s s?s}", "code", &name, "clause", &clause, "detail", &detail);
        enum finding_code code = finding_named(name);
        if (code != FINDING_CODES)
            findings_add_at(findings, code, clause, "%s",
                            detail ? detail : finding_kinds[code].meaning);
    }
    json_decref(list);
}

static void row_findings(struct row *row, struct findings *findings)
{
    if (row->writing)
        sqlite3_bind_text(row->statement, ++row->column, findings_to_json(findings), -1, free);
    else
        findings_from_json(findings,
                           (const char *)sqlite3_column_text(row->statement, row->column++));
}

#define NUMBER(row, member) ((member) = (__typeof__(member))row_number(row, (int64_t)(member)))

void commit_row(struct row *row, struct commit *commit)
{
    NUMBER(row, commit->number);
    NUMBER(row, commit->time_us);
    NUMBER(row, commit->unix_us);
    NUMBER(row, commit->last_warning_id);
    NUMBER(row, commit->last_sequence);
}

void warning_row(struct row *row, struct stored_warning *w)
{
    struct message *m = &w->message;
    NUMBER(row, w->id);
    NUMBER(row, w->sequence);
    NUMBER(row, w->fingerprint);
    NUMBER(row, w->key_digest);
    NUMBER(row, w->arrival_us);
    NUMBER(row, w->arrival_unix_us);
    NUMBER(row, w->interface);
    row_text(row, w->peer, sizeof w->peer);
    NUMBER(row, m->id);
    NUMBER(row, m->serial);
    m->warning_type = (uint16_t)row_optional(row, &m->has_primary, m->warning_type);
    struct octets security =
        row_octets(row, (struct octets){m->security, m->has_security ? SECURITY_OCTETS : 0});
    m->has_security = security.size == SECURITY_OCTETS;
    if (m->has_security)
        memmove(m->security, security.data, SECURITY_OCTETS);
    NUMBER(row, m->has_text);
    NUMBER(row, m->concurrent);
    NUMBER(row, m->dcs);
    NUMBER(row, m->category);
    NUMBER(row, m->period_s);
    NUMBER(row, m->broadcasts);
    m->content = row_octets(row, m->content);
    m->coordinates = row_octets(row, m->coordinates);
    w->cell_names = row_octets(row, w->cell_names);
}

void progress_row(struct row *row, struct stored_warning *w)
{
    NUMBER(row, w->id);
    w->ended_us = row_optional(row, &w->has_ended, w->ended_us);
    row_findings(row, &w->findings);
    NUMBER(row, w->ended_by);
    w->progress = row_octets(row, w->progress);
    w->own_requests = row_octets(row, w->own_requests);
}

void report_row(struct row *row, struct stored_report *report)
{
    NUMBER(row, report->warning_id);
    report->settled = row_octets(row, report->settled);
    NUMBER(row, report->dcs);
    report->content = row_octets(row, report->content);
    report->coordinates = row_octets(row, report->coordinates);
    report->curve = row_octets(row, report->curve);
}

void section_row(struct row *row, uint64_t warning_id, struct report_section *section)
{
    row_number(row, (int64_t)warning_id);
    NUMBER(row, section->first_record);
    section->evidence = row_octets(row, section->evidence);
}

void history_row(struct row *row, uint64_t *number, struct exchange *x, struct octets *packed_pdus)
{
    NUMBER(row, *number);
    NUMBER(row, x->arrival_us);
    NUMBER(row, x->arrival_unix_us);
    NUMBER(row, x->interface);
    row_text(row, x->peer, sizeof x->peer);
    NUMBER(row, x->trouble);
    x->message_id = (uint16_t)row_optional(row, &x->has_message, x->message_id);
    NUMBER(row, x->serial);
    NUMBER(row, x->warning_id);
    row_findings(row, &x->findings);
    row_text(row, x->summary, sizeof x->summary);
    *packed_pdus = row_octets(row, *packed_pdus);
    NUMBER(row, x->fault_id);
    NUMBER(row, x->fault_action);
}

void cell_row(struct row *row, struct stored_cell *cell)
{
    NUMBER(row, cell->identity);
    NUMBER(row, cell->name_digest);
    NUMBER(row, cell->state.data_kept);
    NUMBER(row, cell->state.indications_owed);
    NUMBER(row, cell->state.tags.digest);
    NUMBER(row, cell->state.tags.mib_tag);
    NUMBER(row, cell->state.tags.ctch_on);
    NUMBER(row, cell->state.tags.must_announce);
}
