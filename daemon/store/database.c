#include "daemon/store/database.h"

#include <errno.h>
#include <sqlite3.h>
#include <sys/stat.h>

#include "daemon/store/formats.h"
#include "daemon/store/rows.h"

#define BUSY_MS 1000
#define NEWER (-1) /* beside SQLite's result codes */

/* A series of statements, of which none runs after the first that fails. */
struct work {
    sqlite3 *db;
    int result;
    struct problem *problem;
};

static void note(struct work *work, int result)
{
    if (work->result || result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE)
        return;
    work->result = result & 0xff;
    int error = work->result == SQLITE_IOERR || work->result == SQLITE_CANTOPEN
                    ? sqlite3_system_errno(work->db)
                    : 0;
    fail(work->problem, "%s%s%s", sqlite3_errstr(result), error ? ": " : "",
         error ? strerror(error) : "");
}

static void execute(struct work *work, const char *sql)
{
    if (!work->result)
        note(work, sqlite3_exec(work->db, sql, NULL, NULL, NULL));
}

static struct row prepare(struct work *work, const char *sql, bool writing)
{
    struct row row = {.writing = writing};
    if (!work->result)
        note(work, sqlite3_prepare_v2(work->db, sql, -1, &row.statement, NULL));
    return row;
}

/* Reads the next row or writes this one. At the end, which a write is, the statement is freed. */
static bool step(struct work *work, struct row *row)
{
    int result = work->result ? SQLITE_DONE : sqlite3_step(row->statement);
    row->at = 0;
    note(work, result);
    if (result != SQLITE_ROW)
        sqlite3_finalize(row->statement);
    return result == SQLITE_ROW;
}

static void execute_with(struct work *work, const char *sql, uint64_t number)
{
    struct row row = prepare(work, sql, true);
    row_number(&row, (int64_t)number);
    step(work, &row);
}

static int64_t query(struct work *work, const char *sql)
{
    int64_t value = 0;
    for (struct row row = prepare(work, sql, false); step(work, &row);)
        value = row_number(&row, 0);
    return value;
}

/* A rollback journal, not a write-ahead log: it can be read on a full disk, and is one file.
 * Sorting is done in memory, as a temporary file needs a descriptor and room on a disk. */
static struct work connect(struct database *d, struct problem *problem)
{
    struct work work = {.problem = problem};
    int result = sqlite3_open_v2(d->folder.store_path, &d->db, SQLITE_OPEN_READWRITE, NULL);
    work.db = d->db;
    note(&work, result);
    sqlite3_busy_timeout(d->db, BUSY_MS);
    int64_t format = query(&work, "PRAGMA user_version");
    if (format > STORE_FORMAT) {
        fail(problem, "it has format %jd, from a newer pwsd; this one reads up to format %d",
             (intmax_t)format, STORE_FORMAT);
        work.result = NEWER;
    }
    execute(&work, "PRAGMA journal_mode = TRUNCATE; PRAGMA synchronous = FULL;"
                   "PRAGMA temp_store = MEMORY");
    return work;
}

static void disconnect(struct database *d)
{
    sqlite3_close(d->db);
    d->db = NULL;
}

/* NULL if nothing has been committed yet, or it is no store. */
static const struct format *format_of(struct work *work)
{
    int64_t number = query(work, "PRAGMA user_version");
    if (number == 1)
        return &format_1;
    if (number == 2)
        return query(work, "SELECT count(*) FROM sqlite_schema WHERE name = 'last_commit'")
                   ? &format_2
                   : &format_2_draft;
    note(work, query(work, "SELECT count(*) FROM sqlite_schema") ? SQLITE_NOTADB : SQLITE_OK);
    return NULL;
}

static void load_warnings(struct work *work, const char *sql, struct batch *batch)
{
    for (struct row row = prepare(work, sql, false); step(work, &row);) {
        struct stored_warning *w = batch_new_warning(batch);
        warning_row(&row, w);
        progress_row(&row, w);
        w->message = message_copy(&w->message);
        w->cells = octets_copy(w->cells);
        w->progress = octets_copy(w->progress);
        w->own_requests = octets_copy(w->own_requests);
        bool sound = stored_warning_is_sound(w) && w->sequence <= batch->commit.last_sequence;
        note(work, sound ? SQLITE_OK : SQLITE_CORRUPT);
    }
}

static void load_history(struct work *work, const char *sql, struct batch *batch)
{
    for (struct row row = prepare(work, sql, false); step(work, &row);) {
        uint64_t number = 0;
        struct exchange x = {0};
        struct octets packed = {0};
        history_row(&row, &number, &x, &packed);
        /* A broken record is not worth the warnings beside it. */
        bool sound = x.interface < INTERFACES && stored_time_is_sound(x.arrival_us) &&
                     stored_time_is_sound(x.arrival_unix_us);
        struct history_entry *entry = sound ? record_unpack(&x, packed) : NULL;
        findings_free(&x.findings);
        if (entry) {
            entry->number = number;
            batch_add_record(batch, entry);
        }
    }
}

static void load_cells(struct work *work, const struct format *format, struct stored_cells *cells)
{
    cells->whole = format->cells;
    if (format->cells)
        for (struct row row = prepare(work, format->cells, false); step(work, &row);)
            cell_row(&row, stored_cells_add(cells));
    if (format->named_tags)
        for (struct row row = prepare(work, format->named_tags, false); step(work, &row);)
            cells->named_tags = octets_copy(row_octets(&row, cells->named_tags));
}

/* Returns the format that it had. */
static const struct format *load(struct work *work, struct batch *batch)
{
    bool intact =
        query(work, "SELECT count(*) = 0 FROM pragma_quick_check WHERE quick_check <> 'ok'");
    note(work, intact ? SQLITE_OK : SQLITE_CORRUPT);
    const struct format *format = format_of(work);
    if (!format)
        return NULL;
    for (struct row row = prepare(work, format->last_commit, false); step(work, &row);) {
        commit_row(&row, &batch->commit);
        batch->whole = batch->has_run = true;
    }
    bool sound =
        stored_time_is_sound(batch->commit.time_us) && stored_time_is_sound(batch->commit.unix_us);
    note(work, sound ? SQLITE_OK : SQLITE_CORRUPT);
    load_warnings(work, format->warnings, batch);
    load_history(work, format->history, batch);
    load_cells(work, format, &batch->cells);
    return format;
}

static bool is_damage(int result)
{
    return result == SQLITE_CORRUPT || result == SQLITE_NOTADB || result == SQLITE_ERROR;
}

bool database_open(struct database *d, const char *folder, struct batch *loaded,
                   struct problem *problem)
{
    struct stat file;
    *d = (struct database){0};
    if (!state_folder_open(&d->folder, folder, problem))
        return false;
    if (stat(d->folder.store_path, &file) < 0 ? errno == ENOENT : file.st_size == 0)
        return true; /* the first write fills it, so a full disk does not keep us from starting */
    struct problem cause;
    struct work work = connect(d, &cause);
    d->is_current = load(&work, loaded) == &format_2 && !work.result;
    if (!work.result)
        return true;
    disconnect(d);
    batch_clear(loaded);
    loaded->has_run = true;
    return (is_damage(work.result) && state_folder_set_aside(&d->folder, &cause)) ||
           fail(problem, "%s: %s", d->folder.store_path, cause.text);
}

static void write_warning(struct work *work, struct stored_warning w)
{
    if (w.cells.size) {
        struct row row = prepare(
            work, "REPLACE INTO warnings VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)", true);
        warning_row(&row, &w);
        step(work, &row);
    }
    struct row row = prepare(work, "REPLACE INTO progress VALUES (?,?,?,?,?,?)", true);
    progress_row(&row, &w);
    step(work, &row);
}

static void write_record(struct work *work, const struct history_entry *entry,
                         int64_t clock_offset_us)
{
    uint64_t number = entry->number;
    struct exchange x = entry->exchange;
    struct octets packed = entry->packed;
    x.arrival_us += clock_offset_us;
    struct row row = prepare(work, "REPLACE INTO history VALUES (?,?,?,?,?,?,?,?,?,?,?,?)", true);
    history_row(&row, &number, &x, &packed);
    step(work, &row);
}

static void write_cells(struct work *work, const struct stored_cells *cells)
{
    if (cells->whole)
        execute(work, "DELETE FROM cells");
    struct row row = prepare(work, "REPLACE INTO cells VALUES (?,?,?,?,?,?,?,?)", true);
    for (size_t i = 0; i < cells->count && !work->result; i++, row.at = 0) {
        struct stored_cell cell = cells->items[i];
        cell_row(&row, &cell);
        note(work, sqlite3_step(row.statement));
        sqlite3_reset(row.statement);
    }
    sqlite3_finalize(row.statement);
}

static void write_commit(struct work *work, struct commit commit)
{
    struct row row = prepare(work, "REPLACE INTO last_commit VALUES (1,?,?,?,?,?)", true);
    commit_row(&row, &commit);
    step(work, &row);
}

bool database_write(struct database *d, const struct batch *batch, struct problem *problem)
{
    if ((!d->db || !d->folder.prepared) && !state_folder_prepare(&d->folder, problem)) {
        disconnect(d);
        return false;
    }
    struct work work = d->db ? (struct work){.db = d->db, .problem = problem} : connect(d, problem);
    execute(&work, "BEGIN IMMEDIATE");
    if (batch->whole)
        execute(&work, format_tables);
    for (size_t i = 0; i < batch->forgotten_count; i++) {
        execute_with(&work, "DELETE FROM warnings WHERE id = ?", batch->forgotten[i]);
        execute_with(&work, "DELETE FROM progress WHERE id = ?", batch->forgotten[i]);
    }
    execute_with(&work, "DELETE FROM history WHERE number < ?", batch->first_record);
    for (size_t i = 0; i < batch->warning_count; i++)
        write_warning(&work, batch->warnings[i]);
    for (size_t i = 0; i < batch->record_count; i++)
        write_record(&work, batch->entries[i], batch->clock_offset_us);
    write_cells(&work, &batch->cells);
    write_commit(&work, batch->commit);
    execute(&work, "COMMIT");
    if (work.result)
        disconnect(d); /* the next attempt starts afresh, also if the file was moved */
    if (is_damage(work.result))
        state_folder_set_aside(&d->folder, problem);
    return !work.result;
}

void database_close(struct database *d)
{
    disconnect(d);
    state_folder_close(&d->folder);
}
