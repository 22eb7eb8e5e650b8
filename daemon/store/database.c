#include "daemon/store/database.h"

#include <errno.h>
#include <sqlite3.h>
#include <sys/stat.h>

#include "base/problem.h"
#include "daemon/store/formats.h"
#include "daemon/store/rows.h"

#define BUSY_MS 1000
#define FORMAT_TOO_NEW (-1) /* a result of our own, unlike any of SQLite's */

/* A series of statements, of which none runs after the first that fails. */
struct statements {
    sqlite3 *db;
    int result;              /* SQLITE_OK, or the first failure */
    struct problem *problem; /* describes that failure */
};

static void note_result(struct statements *run, int result)
{
    if (run->result || result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE)
        return;
    run->result = result & 0xff;
    int error = run->result == SQLITE_IOERR || run->result == SQLITE_CANTOPEN
                    ? sqlite3_system_errno(run->db)
                    : 0;
    fail(run->problem, "%s%s%s", sqlite3_errstr(result), error ? ": " : "",
         error ? strerror(error) : "");
}

static void execute(struct statements *run, const char *sql)
{
    if (!run->result)
        note_result(run, sqlite3_exec(run->db, sql, NULL, NULL, NULL));
}

static struct row prepare(struct statements *run, const char *sql, bool writing)
{
    struct row row = {.writing = writing};
    if (!run->result)
        note_result(run, sqlite3_prepare_v2(run->db, sql, -1, &row.statement, NULL));
    return row;
}

/* Reads the next row, or writes this one. Returns whether it has read a row. If not, it has freed
 * the statement. */
static bool step(struct statements *run, struct row *row)
{
    int result = run->result ? SQLITE_DONE : sqlite3_step(row->statement);
    row->column = 0;
    note_result(run, result);
    if (result != SQLITE_ROW)
        sqlite3_finalize(row->statement);
    return result == SQLITE_ROW;
}

static void execute_with(struct statements *run, const char *sql, uint64_t number)
{
    struct row row = prepare(run, sql, true);
    row_number(&row, (int64_t)number);
    step(run, &row);
}

static int64_t query_number(struct statements *run, const char *sql)
{
    int64_t value = 0;
    for (struct row row = prepare(run, sql, false); step(run, &row);)
        value = row_number(&row, 0);
    return value;
}

/* With a rollback journal, unlike a write-ahead log, the store is one file and can be read on a
 * full disk. Sorting is done in memory, as a temporary file needs a descriptor and disk space. */
static struct statements connect(struct database *d, struct problem *problem)
{
    struct statements run = {.problem = problem};
    int result = sqlite3_open_v2(d->folder.store_path, &d->db, SQLITE_OPEN_READWRITE, NULL);
    run.db = d->db;
    note_result(&run, result);
    sqlite3_busy_timeout(d->db, BUSY_MS);
    int64_t format = query_number(&run, "PRAGMA user_version");
    if (format > STORE_FORMAT) {
        fail(problem, "it has format %jd, from a newer pwsd; this one reads up to format %d",
             (intmax_t)format, STORE_FORMAT);
        run.result = FORMAT_TOO_NEW;
    }
    execute(&run, "PRAGMA journal_mode = TRUNCATE; PRAGMA synchronous = FULL;"
                  "PRAGMA temp_store = MEMORY");
    return run;
}

static void disconnect(struct database *d)
{
    sqlite3_close(d->db);
    d->db = NULL;
}

#define HAS_TABLE(name) "SELECT count(*) FROM sqlite_schema WHERE name = '" name "'"

/* NULL if nothing has been committed yet, or the file is not a store. */
static const struct format *format_of(struct statements *run)
{
    int64_t number = query_number(run, "PRAGMA user_version");
    if (number == 1)
        return &format_1;
    if (number == 2 && query_number(run, HAS_TABLE("reports")))
        return &format_2;
    if (number == 2)
        return query_number(run, HAS_TABLE("last_commit")) ? &format_2_without_reports
                                                           : &format_2_draft;
    note_result(run, query_number(run, "SELECT count(*) FROM sqlite_schema") ? SQLITE_NOTADB
                                                                             : SQLITE_OK);
    return NULL;
}

static void load_warnings(struct statements *run, const char *sql, struct snapshot *snapshot)
{
    for (struct row row = prepare(run, sql, false); step(run, &row);) {
        struct stored_warning *w = snapshot_add_warning(snapshot);
        warning_row(&row, w);
        progress_row(&row, w);
        w->message = message_copy(&w->message);
        w->cell_names = octets_copy(w->cell_names);
        w->progress = octets_copy(w->progress);
        w->own_requests = octets_copy(w->own_requests);
        bool valid = stored_warning_is_valid(w) && w->sequence <= snapshot->commit.last_sequence;
        note_result(run, valid ? SQLITE_OK : SQLITE_CORRUPT);
    }
}

static void load_sections(struct statements *run, const char *sql, struct stored_report *report)
{
    struct row row = prepare(run, sql, true);
    row_number(&row, (int64_t)report->warning_id);
    for (row.writing = false; step(run, &row);) {
        struct report_section section = {0};
        section_row(&row, report->warning_id, &section);
        section.evidence = octets_copy(section.evidence);
        stored_report_add_section(report, section);
    }
}

/* They are checked as they are restored. One that is broken is only lost. */
static void load_reports(struct statements *run, const struct format *format,
                         struct snapshot *snapshot)
{
    for (struct row row = prepare(run, format->reports, false); step(run, &row);) {
        struct stored_report *report = snapshot_add_report(snapshot);
        report_row(&row, report);
        report->settled = octets_copy(report->settled);
        report->content = octets_copy(report->content);
        report->coordinates = octets_copy(report->coordinates);
        report->curve = octets_copy(report->curve);
        load_sections(run, format->sections, report);
    }
}

static void load_history(struct statements *run, const char *sql, struct snapshot *snapshot)
{
    for (struct row row = prepare(run, sql, false); step(run, &row);) {
        uint64_t number = 0;
        struct exchange x = {0};
        struct octets packed = {0};
        history_row(&row, &number, &x, &packed);
        /* A broken entry is skipped: it is no reason to set the file and its warnings aside. */
        bool valid = x.interface < INTERFACES && x.fault_action < FAULT_ACTIONS &&
                     stored_time_is_valid(x.arrival_us) && stored_time_is_valid(x.arrival_unix_us);
        struct history_entry *entry = valid ? history_entry_unpack(&x, packed) : NULL;
        findings_free(&x.findings);
        if (entry) {
            entry->number = number;
            snapshot_add_entry(snapshot, entry);
        }
    }
}

static void load_cells(struct statements *run, const struct format *format,
                       struct stored_cells *cells)
{
    cells->is_whole = format->cells;
    if (format->cells)
        for (struct row row = prepare(run, format->cells, false); step(run, &row);)
            cell_row(&row, stored_cells_add(cells));
    if (format->named_tags)
        for (struct row row = prepare(run, format->named_tags, false); step(run, &row);)
            cells->named_tags = octets_copy(row_octets(&row, cells->named_tags));
}

/* Returns the format of the file. */
static const struct format *load(struct statements *run, struct snapshot *snapshot)
{
    bool intact =
        query_number(run, "SELECT count(*) = 0 FROM pragma_quick_check WHERE quick_check <> 'ok'");
    note_result(run, intact ? SQLITE_OK : SQLITE_CORRUPT);
    const struct format *format = format_of(run);
    if (!format)
        return NULL;
    for (struct row row = prepare(run, format->last_commit, false); step(run, &row);) {
        commit_row(&row, &snapshot->commit);
        snapshot->is_whole = snapshot->folder_was_used = true;
    }
    bool valid = stored_time_is_valid(snapshot->commit.time_us) &&
                 stored_time_is_valid(snapshot->commit.unix_us);
    note_result(run, valid ? SQLITE_OK : SQLITE_CORRUPT);
    load_warnings(run, format->warnings, snapshot);
    if (format->reports)
        load_reports(run, format, snapshot);
    load_history(run, format->history, snapshot);
    load_cells(run, format, &snapshot->cells);
    return format;
}

static bool is_damage(int result)
{
    return result == SQLITE_CORRUPT || result == SQLITE_NOTADB || result == SQLITE_ERROR;
}

static bool is_absent_or_empty(const char *path)
{
    struct stat file;
    if (stat(path, &file) < 0)
        return errno == ENOENT;
    return file.st_size == 0;
}

bool database_open(struct database *d, const char *folder, struct snapshot *loaded,
                   struct problem *problem)
{
    *d = (struct database){0};
    if (!state_folder_open(&d->folder, folder, problem))
        return false;
    if (is_absent_or_empty(d->folder.store_path))
        return true; /* the first write fills it, so a full disk does not keep us from starting */
    struct problem cause;
    struct statements run = connect(d, &cause);
    d->has_current_format = load(&run, loaded) == &format_2 && !run.result;
    if (!run.result)
        return true;
    disconnect(d);
    snapshot_clear(loaded);
    loaded->folder_was_used = true;
    if (is_damage(run.result) && state_folder_set_aside(&d->folder, &cause))
        return true;
    return fail(problem, "%s: %s", d->folder.store_path, cause.text);
}

static void write_warning(struct statements *run, struct stored_warning w)
{
    if (w.cell_names.size) {
        struct row row = prepare(
            run, "REPLACE INTO warnings VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)", true);
        warning_row(&row, &w);
        step(run, &row);
    }
    struct row row = prepare(run, "REPLACE INTO progress VALUES (?,?,?,?,?,?)", true);
    progress_row(&row, &w);
    step(run, &row);
}

static void write_report(struct statements *run, struct stored_report report)
{
    struct row row = prepare(run, "REPLACE INTO reports VALUES (?,?,?,?,?,?)", true);
    report_row(&row, &report);
    step(run, &row);
    for (size_t i = 0; i < report.section_count; i++) {
        struct report_section section = report.sections[i];
        row = prepare(run, "REPLACE INTO report_sections VALUES (?,?,?)", true);
        section_row(&row, report.warning_id, &section);
        step(run, &row);
    }
}

static void delete_warning(struct statements *run, uint64_t id)
{
    execute_with(run, "DELETE FROM warnings WHERE id = ?", id);
    execute_with(run, "DELETE FROM progress WHERE id = ?", id);
    execute_with(run, "DELETE FROM reports WHERE id = ?", id);
    execute_with(run, "DELETE FROM report_sections WHERE id = ?", id);
}

static void write_entry(struct statements *run, const struct history_entry *entry,
                        int64_t clock_offset_us)
{
    uint64_t number = entry->number;
    struct exchange x = entry->exchange;
    struct octets packed = entry->packed_pdus;
    x.arrival_us += clock_offset_us;
    struct row row =
        prepare(run, "REPLACE INTO history VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?)", true);
    history_row(&row, &number, &x, &packed);
    step(run, &row);
}

static void write_cells(struct statements *run, const struct stored_cells *cells)
{
    if (cells->is_whole)
        execute(run, "DELETE FROM cells");
    struct row row = prepare(run, "REPLACE INTO cells VALUES (?,?,?,?,?,?,?,?)", true);
    for (size_t i = 0; i < cells->count && !run->result; i++, row.column = 0) {
        struct stored_cell cell = cells->items[i];
        cell_row(&row, &cell);
        note_result(run, sqlite3_step(row.statement));
        sqlite3_reset(row.statement);
    }
    sqlite3_finalize(row.statement);
}

static void write_commit(struct statements *run, struct commit commit)
{
    struct row row = prepare(run, "REPLACE INTO last_commit VALUES (1,?,?,?,?,?)", true);
    commit_row(&row, &commit);
    step(run, &row);
}

bool database_write(struct database *d, const struct snapshot *snapshot, struct problem *problem)
{
    if ((!d->db || !d->folder.prepared) && !state_folder_prepare(&d->folder, problem)) {
        disconnect(d);
        return false;
    }
    struct statements run =
        d->db ? (struct statements){.db = d->db, .problem = problem} : connect(d, problem);
    execute(&run, "BEGIN IMMEDIATE");
    if (snapshot->is_whole)
        execute(&run, recreate_tables);
    for (size_t i = 0; i < snapshot->deleted_count; i++)
        delete_warning(&run, snapshot->deleted_ids[i]);
    execute_with(&run, "DELETE FROM history WHERE number < ?", snapshot->first_entry_number);
    for (size_t i = 0; i < snapshot->warning_count; i++)
        write_warning(&run, snapshot->warnings[i]);
    for (size_t i = 0; i < snapshot->report_count; i++)
        write_report(&run, snapshot->reports[i]);
    for (size_t i = 0; i < snapshot->entry_count; i++)
        write_entry(&run, snapshot->entries[i], snapshot->clock_offset_us);
    write_cells(&run, &snapshot->cells);
    write_commit(&run, snapshot->commit);
    execute(&run, "COMMIT");
    if (run.result)
        disconnect(d); /* the next attempt starts afresh, also if the file was moved */
    if (is_damage(run.result))
        state_folder_set_aside(&d->folder, problem);
    return !run.result;
}

void database_close(struct database *d)
{
    disconnect(d);
    state_folder_close(&d->folder);
}
