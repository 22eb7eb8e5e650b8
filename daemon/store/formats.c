#include "daemon/store/formats.h"

/* Times without "unix" are on the store's own clock, which no step of the wall clock moves.
 * daemon/store/stored_warning.h describes the blobs that have something for each of a warning's
 * cells, and daemon/store/stored_report.h those of its delivery report. */
const char recreate_tables[] =
    "DROP TABLE IF EXISTS counters; DROP TABLE IF EXISTS value_tags;"
    "DROP TABLE IF EXISTS last_commit; DROP TABLE IF EXISTS warnings;"
    "DROP TABLE IF EXISTS progress; DROP TABLE IF EXISTS history; DROP TABLE IF EXISTS cells;"
    "DROP TABLE IF EXISTS reports; DROP TABLE IF EXISTS report_sections;"

    "CREATE TABLE last_commit (id INTEGER PRIMARY KEY CHECK (id = 1), number INTEGER NOT NULL,"
    " time_us INTEGER NOT NULL, unix_us INTEGER NOT NULL, last_warning_id INTEGER NOT NULL,"
    " last_sequence INTEGER NOT NULL) STRICT;"

    "CREATE TABLE warnings (id INTEGER PRIMARY KEY, sequence INTEGER NOT NULL,"
    " fingerprint INTEGER NOT NULL, key_digest INTEGER NOT NULL, arrival_us INTEGER NOT NULL,"
    " arrival_unix_us INTEGER NOT NULL, interface INTEGER NOT NULL, peer TEXT NOT NULL,"
    " message_id INTEGER NOT NULL, serial INTEGER NOT NULL, warning_type INTEGER,"
    " security BLOB NOT NULL, has_text INTEGER NOT NULL, concurrent INTEGER NOT NULL,"
    " dcs INTEGER NOT NULL, category INTEGER NOT NULL, period_s INTEGER NOT NULL,"
    " broadcasts INTEGER NOT NULL, content BLOB NOT NULL, coordinates BLOB NOT NULL,"
    " cells BLOB NOT NULL) STRICT;"

    "CREATE TABLE progress (id INTEGER PRIMARY KEY, ended_us INTEGER, findings TEXT NOT NULL,"
    " ended_by INTEGER NOT NULL, cells BLOB NOT NULL, own_requests BLOB NOT NULL) STRICT;"

    "CREATE TABLE reports (id INTEGER PRIMARY KEY, settled BLOB NOT NULL, dcs INTEGER NOT NULL,"
    " content BLOB NOT NULL, coordinates BLOB NOT NULL, curve BLOB NOT NULL) STRICT;"

    "CREATE TABLE report_sections (id INTEGER NOT NULL, first_record INTEGER NOT NULL,"
    " evidence BLOB NOT NULL, PRIMARY KEY (id, first_record)) STRICT;"

    "CREATE TABLE history (number INTEGER PRIMARY KEY, arrival_us INTEGER NOT NULL,"
    " arrival_unix_us INTEGER NOT NULL, interface INTEGER NOT NULL, peer TEXT NOT NULL,"
    " trouble INTEGER NOT NULL, message_id INTEGER, serial INTEGER NOT NULL,"
    " warning_id INTEGER NOT NULL, findings TEXT NOT NULL, summary TEXT NOT NULL,"
    " pdus BLOB NOT NULL, fault_id INTEGER NOT NULL, fault_action INTEGER NOT NULL) STRICT;"

    "CREATE TABLE cells (identity INTEGER PRIMARY KEY, name_digest INTEGER NOT NULL,"
    " data_kept INTEGER NOT NULL, untold INTEGER NOT NULL, sib5_digest INTEGER NOT NULL,"
    " mib_tag INTEGER NOT NULL, ctch_on INTEGER NOT NULL, must_announce INTEGER NOT NULL) STRICT;"

    "PRAGMA user_version = 2";

#define LAST_COMMIT                                                                                \
    "SELECT number, time_us, unix_us, last_warning_id, last_sequence FROM last_commit"
#define WARNINGS                                                                                   \
    "SELECT w.*, p.* FROM warnings w LEFT JOIN progress p ON w.id = p.id ORDER BY sequence"
#define NO_FAULT "0, 0"

const struct format format_2 = {
    .last_commit = LAST_COMMIT,
    .warnings = WARNINGS,
    .reports = "SELECT * FROM reports",
    .sections = "SELECT * FROM report_sections WHERE id = ?",
    .history = "SELECT * FROM history ORDER BY number",
    .cells = "SELECT * FROM cells",
};

const struct format format_2_without_reports = {
    .last_commit = LAST_COMMIT,
    .warnings = WARNINGS,
    .history = "SELECT *, " NO_FAULT " FROM history ORDER BY number",
    .cells = "SELECT * FROM cells",
};

/* The untyped formats have only the wall clock, for times and for order. */
#define UNTYPED_LAST_COMMIT                                                                        \
    "SELECT 0, latest, latest, value, (SELECT count(*) FROM warnings) FROM counters,"              \
    " (SELECT max(time) AS latest FROM (SELECT arrival_unix_us AS time FROM warnings"              \
    "  UNION ALL SELECT arrival_unix_us FROM history"                                              \
    "  UNION ALL SELECT ended_unix_us FROM progress)) WHERE name = 'warning'"

#define UNTYPED_WARNINGS(key_digest, findings, own_requests)                                       \
    "SELECT w.id, row_number() OVER (ORDER BY arrival_unix_us, w.id) AS sequence, fingerprint,"    \
    " " key_digest ", arrival_unix_us, arrival_unix_us, interface, peer, message_id, serial,"      \
    " warning_type, security, has_text, concurrent, dcs, category, period_s, broadcasts, content," \
    " coordinates, w.cells, p.id, nullif(ended_unix_us, 0), " findings ", ended_by, p.cells,"      \
    " " own_requests " FROM warnings w LEFT JOIN progress p ON w.id = p.id ORDER BY sequence"

#define UNTYPED_HISTORY(findings)                                                                  \
    "SELECT number, arrival_unix_us, arrival_unix_us, interface, peer, trouble, message_id,"       \
    " serial, warning_id, " findings ", summary, pdus, " NO_FAULT " FROM history ORDER BY number"

/* Format 1 has one bit for each of these findings, in place of a JSON list of objects. */
#define FINDINGS_FROM_BITS                                                                         \
    "(SELECT json_group_array(json_object('code', value))"                                         \
    " FROM json_each(json_array('invalid_pages', 'cmas_not_concurrent', 'etws_concurrent',"        \
    "  'no_broadcast', 'changed_text', 'serial_reused', 'period_not_met', 'too_long',"             \
    "  'half_of_text', 'half_of_paging', 'ignored_ies')) WHERE findings >> key & 1)"

const struct format format_1 = {
    .last_commit = UNTYPED_LAST_COMMIT,
    .warnings = UNTYPED_WARNINGS("0", FINDINGS_FROM_BITS, "NULL"),
    .history = UNTYPED_HISTORY(FINDINGS_FROM_BITS),
};

const struct format format_2_draft = {
    .last_commit = UNTYPED_LAST_COMMIT,
    .warnings = UNTYPED_WARNINGS("key_digest", "findings", "own_requests"),
    .history = UNTYPED_HISTORY("findings"),
    .named_tags = "SELECT cells FROM value_tags LIMIT 1",
};
