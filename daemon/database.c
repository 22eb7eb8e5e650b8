#include "daemon/database.h"

#include <errno.h>
#include <fcntl.h>
#include <jansson.h>
#include <sqlite3.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define FILE_NAME "pwsd.db"
/* Removing a file works on a full disk, so it is this one's absence that reports a loss. */
#define MARK_NAME "in-sync"
#define BUSY_MS 1000
#define NEWER (-1) /* beside SQLite's result codes */

/* Format 1 has one bit for each of these findings. Format 2 has a JSON list of objects. */
#define FINDINGS_FROM_BITS(table)                                                                  \
    "UPDATE " table " SET findings = (SELECT json_group_array(json_object('code', value))"         \
    "  FROM json_each(json_array('invalid_pages', 'cmas_not_concurrent', 'etws_concurrent',"       \
    "    'no_broadcast', 'changed_text', 'serial_reused', 'period_not_met', 'too_long',"           \
    "    'half_of_text', 'half_of_paging', 'ignored_ies')) WHERE findings >> key & 1);"

/* Step i turns format i into format i + 1, in one transaction. Released steps never change. */
static const char *const migrations[] = {
    "CREATE TABLE warnings (id INTEGER PRIMARY KEY, fingerprint, arrival_unix_us, interface, peer,"
    "  message_id, serial, warning_type, security, has_text, concurrent, dcs, category, period_s,"
    "  broadcasts, content, coordinates, cells);"
    "CREATE TABLE progress (id INTEGER PRIMARY KEY, ended_unix_us, findings, ended_by, cells);"
    "CREATE TABLE history (number INTEGER PRIMARY KEY, arrival_unix_us, interface, peer, trouble,"
    "  message_id, serial, warning_id, findings, summary, pdus);"
    "CREATE TABLE counters (name TEXT PRIMARY KEY, value);",

    FINDINGS_FROM_BITS("progress") FINDINGS_FROM_BITS(
        "history") "ALTER TABLE warnings ADD COLUMN key_digest INTEGER NOT NULL DEFAULT 0;"
                   "ALTER TABLE progress ADD COLUMN own_requests BLOB;"
                   "CREATE TABLE value_tags (id INTEGER PRIMARY KEY CHECK (id = 1), cells BLOB NOT "
                   "NULL);",
};

/* One row on its way in or out: each call takes the next parameter, or gives the next column. So
 * a table's layout is written once, as the wire formats are. */
struct row {
    sqlite3_stmt *statement;
    bool writing;
    int at;
};

static int64_t row_number(struct row *row, int64_t value)
{
    if (!row->writing)
        return sqlite3_column_int64(row->statement, row->at++);
    sqlite3_bind_int64(row->statement, ++row->at, value);
    return value;
}

/* NULL unless *present. */
static int64_t row_optional(struct row *row, bool *present, int64_t value)
{
    if (!row->writing)
        *present = sqlite3_column_type(row->statement, row->at) != SQLITE_NULL;
    if (*present)
        return row_number(row, value);
    row->at++;
    return 0;
}

/* What is read lasts until the next row. */
static struct octets row_octets(struct row *row, struct octets value)
{
    if (row->writing) {
        sqlite3_bind_blob64(row->statement, ++row->at, value.data, value.size, SQLITE_STATIC);
        return value;
    }
    value.data = sqlite3_column_blob(row->statement, row->at);
    value.size = (size_t)sqlite3_column_bytes(row->statement, row->at++);
    return value;
}

static void row_text(struct row *row, char *text, size_t size)
{
    if (row->writing) {
        sqlite3_bind_text(row->statement, ++row->at, text, -1, SQLITE_TRANSIENT);
        return;
    }
    const unsigned char *column = sqlite3_column_text(row->statement, row->at++);
    snprintf(text, size, "%s", column ? (const char *)column : "");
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

/* The caller frees what is read. */
static void row_findings(struct row *row, struct findings *findings)
{
    if (row->writing)
        sqlite3_bind_text(row->statement, ++row->at, findings_to_json(findings), -1, free);
    else
        findings_from_json(findings, (const char *)sqlite3_column_text(row->statement, row->at++));
}

#define NUMBER(row, member) ((member) = (__typeof__(member))row_number(row, (int64_t)(member)))

static void warning_row(struct row *row, struct stored_warning *w)
{
    struct message *m = &w->message;
    NUMBER(row, w->id);
    NUMBER(row, w->fingerprint);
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
    w->cells = row_octets(row, w->cells);
    NUMBER(row, w->key_digest);
}

static void progress_row(struct row *row, struct stored_warning *w)
{
    NUMBER(row, w->id);
    NUMBER(row, w->ended_unix_us);
    row_findings(row, &w->findings);
    NUMBER(row, w->ended_by);
    w->progress = row_octets(row, w->progress);
    w->own_requests = row_octets(row, w->own_requests);
}

static void history_row(struct row *row, uint64_t *number, struct exchange *x,
                        struct octets *packed)
{
    NUMBER(row, *number);
    NUMBER(row, x->arrival_unix_us);
    NUMBER(row, x->interface);
    row_text(row, x->peer, sizeof x->peer);
    NUMBER(row, x->trouble);
    x->message_id = (uint16_t)row_optional(row, &x->has_message, x->message_id);
    NUMBER(row, x->serial);
    NUMBER(row, x->warning_id);
    row_findings(row, &x->findings);
    row_text(row, x->summary, sizeof x->summary);
    *packed = row_octets(row, *packed);
}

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
    NUMBER(&row, number);
    step(work, &row);
}

static int64_t query(struct work *work, const char *sql)
{
    int64_t value = 0;
    for (struct row row = prepare(work, sql, false); step(work, &row);)
        NUMBER(&row, value);
    return value;
}

/* A rollback journal, not a write-ahead log: it can be read on a full disk, and is one file. */
static struct work connect(struct database *d, struct problem *problem)
{
    struct work work = {.problem = problem};
    int result = sqlite3_open_v2(d->path, &d->db, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, NULL);
    work.db = d->db;
    note(&work, result);
    sqlite3_busy_timeout(d->db, BUSY_MS);
    int64_t format = query(&work, "PRAGMA user_version");
    if (format > (int64_t)COUNT(migrations)) {
        fail(problem, "it has format %jd, from a newer pwsd; this one reads up to format %zu",
             (intmax_t)format, COUNT(migrations));
        work.result = NEWER;
    }
    note(&work, format < 0 ? SQLITE_CORRUPT : SQLITE_OK);
    execute(&work, "PRAGMA journal_mode = TRUNCATE; PRAGMA synchronous = FULL");
    for (size_t next = (size_t)format; next < COUNT(migrations) && !work.result; next++) {
        char finish[64];
        snprintf(finish, sizeof finish, "PRAGMA user_version = %zu; COMMIT", next + 1);
        execute(&work, "BEGIN IMMEDIATE");
        execute(&work, migrations[next]);
        execute(&work, finish);
    }
    return work;
}

static void disconnect(struct database *d)
{
    sqlite3_close(d->db);
    d->db = NULL;
}

static void load(struct work *work, struct batch *batch)
{
    bool whole =
        query(work, "SELECT count(*) = 0 FROM pragma_quick_check WHERE quick_check <> 'ok'");
    note(work, whole ? SQLITE_OK : SQLITE_CORRUPT);
    batch->last_warning_id =
        (uint64_t)query(work, "SELECT value FROM counters WHERE name = 'warning'");
    batch->has_run = query(work, "SELECT count(*) FROM counters");
    for (struct row row = prepare(work, "SELECT cells FROM value_tags LIMIT 1", false);
         step(work, &row);)
        batch->value_tags = octets_copy(row_octets(&row, batch->value_tags));
    const char *warnings = "SELECT w.*, p.* FROM warnings w LEFT JOIN progress p ON w.id = p.id "
                           "ORDER BY arrival_unix_us, w.id";
    for (struct row row = prepare(work, warnings, false); step(work, &row);) {
        struct stored_warning *w = batch_new_warning(batch);
        warning_row(&row, w);
        progress_row(&row, w);
        w->message = message_copy(&w->message);
        w->cells = octets_copy(w->cells);
        w->progress = octets_copy(w->progress);
        w->own_requests = octets_copy(w->own_requests);
        note(work, stored_warning_is_sound(w) ? SQLITE_OK : SQLITE_CORRUPT);
    }
    for (struct row row = prepare(work, "SELECT * FROM history ORDER BY number", false);
         step(work, &row);) {
        uint64_t number = 0;
        struct exchange x = {0};
        struct octets packed = {0};
        history_row(&row, &number, &x, &packed);
        /* A broken record is not worth the warnings beside it. */
        bool sound =
            x.interface < INTERFACES && x.arrival_unix_us >= 0 && x.arrival_unix_us <= NEVER / 2;
        struct record *record = sound ? record_unpack(&x, packed) : NULL;
        findings_free(&x.findings);
        if (record) {
            record->number = number;
            batch_add_record(batch, record);
        }
    }
}

static void set_mark(struct database *d, bool marked)
{
    if (marked == d->marked)
        return;
    int fd = marked ? openat(d->folder_fd, MARK_NAME, O_WRONLY | O_CREAT | O_CLOEXEC, 0644) : -1;
    if (fd >= 0)
        close(fd);
    else
        unlinkat(d->folder_fd, MARK_NAME, 0);
    d->marked = fd >= 0;
    fsync(d->folder_fd);
}

static bool set_aside(struct database *d, struct problem *problem)
{
    char name[64], journal[80];
    set_mark(d, false);
    for (unsigned n = 1;; n++) {
        snprintf(name, sizeof name, FILE_NAME ".damaged-%u", n);
        if (faccessat(d->folder_fd, name, F_OK, 0) < 0)
            break;
    }
    if (renameat(d->folder_fd, FILE_NAME, d->folder_fd, name) < 0)
        return fail(problem, "%s, and it cannot be set aside: %s", problem->text, strerror(errno));
    snprintf(journal, sizeof journal, "%s-journal", name);
    renameat(d->folder_fd, FILE_NAME "-journal", d->folder_fd, journal);
    log_line(LOG_ERR, "store: %s is damaged (%s) and was set aside as %s", d->path, problem->text,
             name);
    return true;
}

static bool is_damage(int result)
{
    return result == SQLITE_CORRUPT || result == SQLITE_NOTADB || result == SQLITE_ERROR;
}

static bool lock_folder(struct database *d, const char *folder, struct problem *problem)
{
    if (mkdir(folder, 0750) < 0 && errno != EEXIST)
        return fail(problem, "state_dir %s: %s", folder, strerror(errno));
    d->folder_fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (d->folder_fd < 0 || flock(d->folder_fd, LOCK_EX | LOCK_NB) < 0)
        return fail(problem, "state_dir %s: %s", folder,
                    errno == EWOULDBLOCK ? "another pwsd is using it" : strerror(errno));
    return true;
}

bool database_open(struct database *d, const char *folder, struct batch *loaded,
                   struct problem *problem)
{
    struct stat file;
    *d = (struct database){.folder_fd = -1};
    snprintf(d->path, sizeof d->path, "%s/" FILE_NAME, folder);
    if (!lock_folder(d, folder, problem))
        return false;
    d->marked = faccessat(d->folder_fd, MARK_NAME, F_OK, 0) == 0;
    if (stat(d->path, &file) < 0 ? errno == ENOENT : file.st_size == 0) {
        set_mark(d, false);
        return true; /* the first write creates it, so a full disk does not keep us from starting */
    }
    struct work work = connect(d, problem);
    load(&work, loaded);
    if (!work.result)
        return true;
    disconnect(d);
    batch_clear(loaded);
    return (is_damage(work.result) && set_aside(d, problem)) ||
           fail(problem, "%s: %s", d->path, problem->text);
}

static void write_warning(struct work *work, struct stored_warning w)
{
    if (w.cells.size) {
        struct row row = prepare(
            work, "REPLACE INTO warnings VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)", true);
        warning_row(&row, &w);
        step(work, &row);
    }
    struct row row = prepare(work, "REPLACE INTO progress VALUES (?,?,?,?,?,?)", true);
    progress_row(&row, &w);
    step(work, &row);
}

static void write_record(struct work *work, const struct record *record)
{
    uint64_t number = record->number;
    struct exchange x = record->exchange;
    struct octets packed = record->packed;
    struct row row = prepare(work, "REPLACE INTO history VALUES (?,?,?,?,?,?,?,?,?,?,?)", true);
    history_row(&row, &number, &x, &packed);
    step(work, &row);
}

static void write_value_tags(struct work *work, struct octets packed)
{
    struct row row = prepare(work, "REPLACE INTO value_tags VALUES (1, ?)", true);
    row_octets(&row, packed);
    step(work, &row);
}

bool database_write(struct database *d, const struct batch *batch, struct problem *problem)
{
    struct work work = d->db ? (struct work){.db = d->db, .problem = problem} : connect(d, problem);
    execute(&work, "BEGIN IMMEDIATE");
    if (batch->whole)
        execute(&work, "DELETE FROM warnings; DELETE FROM progress");
    for (size_t i = 0; i < batch->forgotten_count; i++) {
        execute_with(&work, "DELETE FROM warnings WHERE id = ?", batch->forgotten[i]);
        execute_with(&work, "DELETE FROM progress WHERE id = ?", batch->forgotten[i]);
    }
    execute_with(&work, "DELETE FROM history WHERE number < ?", batch->first_record);
    for (size_t i = 0; i < batch->warning_count; i++)
        write_warning(&work, batch->warnings[i]);
    for (size_t i = 0; i < batch->record_count; i++)
        write_record(&work, batch->records[i]);
    if (batch->value_tags.size)
        write_value_tags(&work, batch->value_tags);
    execute_with(&work, "REPLACE INTO counters VALUES ('warning', ?)", batch->last_warning_id);
    execute(&work, "COMMIT");
    if (work.result)
        disconnect(d); /* the next attempt starts afresh, also if the file was moved */
    if (is_damage(work.result))
        set_aside(d, problem);
    set_mark(d, !work.result);
    return !work.result;
}

void database_close(struct database *d)
{
    disconnect(d);
    if (d->folder_fd >= 0)
        close(d->folder_fd);
}
