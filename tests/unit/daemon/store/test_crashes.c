/* The store under failing and hanging calls, crashes, power cuts and steps of the wall clock.
 * Besides what a test asserts, every host_start() holds the daemon to its promises (promises.c). */
#include <errno.h>
#include <sqlite3.h>
#include <sys/resource.h>

#include "tests/unit/daemon/store/kept_reports.h"

#include "daemon/store/evidence.h"
#include "iub/changes.h"
#include "sched/cell/warnings.h"
#include "sched/warning_list.h"

#define DEFAULT_CRASHES 1000
#define HOUR_US (3600 * SECOND_US)
#define ON_HOST(name) cmocka_unit_test_teardown(name, host_free)

static struct message endless(uint16_t id, uint16_t serial)
{
    struct message message = text(id, serial, 1, 60, 0);
    message.concurrent = true;
    return message;
}

static struct warning *write_stored(uint16_t id)
{
    struct warning *warning = host_write(endless(id, 0x10), ALL_CELLS, NULL);
    host_run(100);
    assert_false(host.unanswered || host.store.failing);
    return warning;
}

static void start(void)
{
    assert_true(host_start());
    host_run(300);
}

/* A daemon whose CBC is up to date. */
static void start_afresh(uint64_t seed)
{
    host_new(seed);
    start();
    host_indicate_restart(ALL_CELLS, 0);
    host_run(1100);
}

static void restart(enum ending ending)
{
    host_end(ending);
    start();
}

static void pause_disk(unsigned steps_ahead, int64_t pause_us)
{
    disk.pause_at = disk.steps + steps_ahead;
    host.pause_us = pause_us;
}

static void fail_disk(unsigned steps_ahead, int error)
{
    disk.fail_from = disk.steps + steps_ahead;
    disk.error = error;
}

static int64_t ask_store(const char *sql)
{
    char path[PATH_MAX];
    sqlite3 *db;
    sqlite3_stmt *statement;
    snprintf(path, sizeof path, "%s/pwsd.db", disk.folder);
    assert_int_equal(sqlite3_open(path, &db), SQLITE_OK);
    assert_int_equal(sqlite3_prepare_v2(db, sql, -1, &statement, NULL), SQLITE_OK);
    assert_int_equal(sqlite3_step(statement), SQLITE_ROW);
    int64_t value = sqlite3_column_int64(statement, 0);
    sqlite3_finalize(statement);
    sqlite3_close(db);
    return value;
}

/* False if the commit of the kill has fewer steps. */
static bool kill_with_fault(unsigned step, int error, enum ending ending)
{
    start_afresh(step);
    struct warning *killed = write_stored(50);
    write_stored(51);
    if (error)
        fail_disk(step, error);
    else
        pause_disk(step, HOUR_US);
    host_kill(killed, ALL_CELLS);
    host_run(100);
    bool struck = host.unanswered || host.store.failing;
    if (struck) {
        host_run(2800);
        assert_int_equal(host.unanswered, !error);
        host_run(200);
        assert_true(!host.unanswered && host.store.failing);
        restart(ending);
        assert_int_equal(cells_with_data(), 0);
        assert_true(ending == ENDING_POWER_CUT || rig->network.active_warnings == 1);
    }
    host_free(NULL);
    return struck;
}

TEST(a_kill_whose_commit_hangs_or_fails_at_each_step)
{
    static const int errors[] = {0, EIO, ENOSPC};
    for (size_t i = 0; i < COUNT(errors); i++) {
        for (enum ending ending = ENDING_STOP; ending <= ENDING_POWER_CUT; ending++) {
            unsigned step = 1;
            while (kill_with_fault(step, errors[i], ending))
                step++;
            assert_true(step > 10);
        }
    }
}

TEST(sigkill_at_each_step_of_a_healthy_commit_loses_no_data)
{
    start_afresh(1);
    write_stored(50);
    for (unsigned step = 1;; step++) {
        pause_disk(step, HOUR_US);
        struct warning *warning = host_write(endless(100 + step, 0x10), ALL_CELLS, NULL);
        host_run(100);
        if (!disk.paused) {
            assert_true(step > 10 && warning->active && !host.unanswered);
            break;
        }
        host_end(ENDING_SIGKILL);
        host_wait(60000);
        start();
        assert_int_equal(cells_with_data(), ALL_CELLS);
    }
}

TEST(a_disk_that_answers_again_is_trusted_again)
{
    start_afresh(1);
    struct warning *killed = write_stored(50);
    write_stored(51);
    pause_disk(5, 5 * SECOND_US);
    host_write(endless(52, 0x10), ALL_CELLS, NULL);
    host_run(4000);
    host_kill(killed, ALL_CELLS);
    assert_true(!host.unanswered && host.store.failing);
    host_run(1500);
    assert_false(host.store.failing);
    restart(ENDING_SIGKILL);
    assert_int_equal(cells_with_data(), ALL_CELLS);
    assert_int_equal(rig->network.active_warnings, 2);
}

TEST(data_stays_lost_through_a_crash_at_each_step_of_recovery)
{
    for (unsigned step = 1, steps = 2; step <= steps; step++) {
        start_afresh(step);
        write_stored(50);
        host_end(ENDING_STOP);
        host_damage_store();
        unsigned first_step = disk.steps;
        pause_disk(step, HOUR_US);
        if (host_start()) {
            host_run(100);
            steps = disk.steps - first_step + 1;
            host_end(step % 2 ? ENDING_SIGKILL : ENDING_POWER_CUT);
        } else {
            steps = step + 1;
        }
        start();
        restart(ENDING_STOP);
        assert_int_equal(cells_with_data(), 0);
        assert_true(step < steps || step > 20);
        host_free(NULL);
    }
}

/* The mark of the clean stop cannot always be removed then. */
TEST(a_disk_that_fails_from_each_step_of_a_start_on)
{
    unsigned unknowable = fault_counts.unknowable;
    for (enum ending ending = ENDING_STOP; ending <= ENDING_POWER_CUT; ending++) {
        bool struck = true;
        for (unsigned step = 1; struck; step++) {
            start_afresh(step);
            write_stored(50);
            host_end(ENDING_STOP);
            fail_disk(step, EIO);
            bool started = host_start();
            struck = disk.failed_calls;
            if (started && rig->network.active_warnings) {
                host_kill(rig->network.warnings, ALL_CELLS);
                host_run(100);
                restart(ending);
                assert_true(ending == ENDING_POWER_CUT ||
                            (!cells_with_data() && !rig->network.active_warnings));
            }
            host_free(NULL);
        }
    }
    /* Only if removing the mark, or the sync of that, is the first call to fail. */
    assert_in_range(fault_counts.unknowable - unknowable, 1, 2);
}

TEST(what_each_peer_is_owed_survives)
{
    host_new(1);
    start();
    host_indicate_restart(0x6, 0x8001);
    host_run(1100);
    for (enum ending ending = ENDING_STOP; ending <= ENDING_POWER_CUT; ending++) {
        restart(ending);
        assert_int_equal(cells_with_data(), ending == ENDING_POWER_CUT ? 0 : 0x6);
        assert_int_equal(network_cell(&rig->network, "l2")->indications_owed, 0x8001);
        assert_int_equal(network_cell(&rig->network, "l1")->indications_owed, 0);
    }
}

TEST(a_cell_that_forgot_its_warnings_stays_owed)
{
    start_afresh(1);
    write_stored(50);
    cell_forget(network_cell(&rig->network, "u1"));
    host_run(1100);
    restart(ENDING_SIGKILL);
    assert_int_equal(cells_with_data(), ALL_CELLS & ~0x4);
}

TEST(a_cell_that_goes_leaves_nothing_and_comes_back_without_data)
{
    start_afresh(1);
    host_reload(UMTS_CELL LTE_CELL "l2,lte,enb,001-01,,,1,0x19B02,,\n");
    host_run(1100);
    host_end(ENDING_POWER_CUT);
    assert_int_equal(ask_store("SELECT count(*) FROM cells"), 3);
    start();
    host_indicate_restart(ALL_CELLS, 0);
    host_run(1100);
    host_end(ENDING_STOP);
    host.cells = STORED_CELLS;
    start();
    assert_int_equal(cells_with_data(), 0x7);
}

TEST(only_cells_that_have_changed_are_written)
{
    start_afresh(1);
    pause_disk(1, 2 * SECOND_US);
    host_indicate_restart(0x2, 1);
    host_run(1100);
    assert_true(host.store.is_writing && host.store.being_written.cells.count == 1);
    host_run(3000);
    uint64_t commits = host.store.commits;
    host_indicate_restart(0x2, 1);
    host_run(3000);
    assert_int_equal(host.store.commits, commits);
}

TEST(order_and_age_do_not_follow_the_wall_clock)
{
    for (int64_t step_us = -HOUR_US; step_us <= HOUR_US; step_us += 2 * HOUR_US) {
        for (enum ending ending = ENDING_STOP; ending <= ENDING_POWER_CUT; ending++) {
            start_afresh(1);
            struct warning *replaced = write_stored(50);
            int64_t first_us = write_stored(51)->arrival_us;
            host.wall_offset_us += step_us;
            host_write(endless(50, 0x11), ALL_CELLS, replaced);
            host_run(100);
            int64_t age_us = rig->now_us - first_us;
            host_end(ending);
            host_wait(7000);
            assert_true(host_start());
            const struct warning *newest = rig->network.warnings;
            assert_true(newest->id == 1 && newest->next->id == 2);
            assert_in_range(rig->now_us - newest->next->arrival_us - age_us, 7 * SECOND_US,
                            7 * SECOND_US + 200 * MS_US);
            assert_int_equal(history_get(&host.history, 2)->exchange.arrival_us,
                             newest->next->arrival_us);
            host_free(NULL);
        }
    }
}

TEST(it_needs_no_free_descriptor_even_to_recover)
{
    struct rlimit usual;
    start_afresh(1);
    assert_int_equal(getrlimit(RLIMIT_NOFILE, &usual), 0);
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &(struct rlimit){0, usual.rlim_max}), 0);
    unsigned failures = 0, recoveries = 0;
    for (unsigned step = 1; step <= 20; step++) {
        fail_disk(step, EIO);
        host_write(endless(50 + step, 0x10), 0x1, NULL);
        host_run(100);
        failures += host.store.failing && !disk.set_aside;
        disk.error = 0;
        host_run(1100);
        recoveries += !host.store.failing;
    }
    assert_int_equal(setrlimit(RLIMIT_NOFILE, &usual), 0);
    assert_true(failures == 20 && recoveries == 20);
}

TEST(nothing_piles_up_behind_a_hung_disk)
{
    start_afresh(1);
    write_stored(50);
    pause_disk(1, 10 * SECOND_US);
    host_write(endless(51, 0x10), ALL_CELLS, NULL);
    host_run(4000);
    for (uint64_t id = 1000; id < 100000; id++) {
        store_delete_warning(&host.store, id);
        store_rewrite_entry(&host.store, history_get(&host.history, 1));
    }
    assert_true(host.store.next.deleted_count + host.store.next.entry_count < 2000);
    host_run(7000);
    restart(ENDING_SIGKILL);
    assert_true(cells_with_data() == ALL_CELLS && rig->network.active_warnings == 2);
}

TEST(a_history_entry_keeps_the_fault_that_touched_it)
{
    start_afresh(1);
    struct exchange touched = {
        .arrival_us = rig->now_us, .fault_id = 7, .fault_action = FAULT_ALTER};
    history_add(&host.history, history_entry_new(&touched));
    write_stored(50);
    restart(ENDING_SIGKILL);
    const struct exchange *x = &history_get(&host.history, 1)->exchange;
    assert_true(x->fault_id == 7 && x->fault_action == FAULT_ALTER);
    assert_int_equal(history_get(&host.history, 2)->exchange.fault_id, 0);
}

/* ---- Delivery reports ---- */

#define LTE_CELLS 0x3
#define FEW_PHONES PROFILE "paging_cycle_ms = 640\npaging_cycles = 1\n[nodeb]\nphones = idle\n"

static void start_with(uint64_t seed, const char *settings)
{
    host_new(seed);
    host.settings = settings;
    start();
}

static struct message alarm_with_text(uint16_t serial, uint32_t broadcasts)
{
    return with_text(primary(4352, serial), 1, 2, broadcasts);
}

/* The phones of the next run are new, and so would report it all again. */
static void restart_without_nodes(enum ending ending)
{
    host_end(ending);
    assert_true(host_start());
}

TEST(reports_that_have_settled_read_the_same_after_each_kind_of_restart)
{
    for (enum ending ending = ENDING_STOP; ending <= ENDING_POWER_CUT; ending++) {
        start_with(1, VALID_SIGNATURE "[phones secure]\nsecurity = yes\n");
        const struct warning *all[] = {
            host_write(with_security(alarm_with_text(0x10, 1)), ALL_CELLS, NULL), NULL, NULL};
        host_run(20000);
        iub_lock(&rig->iub, network_cell(&rig->network, "u2"), true);
        all[1] = host_write(with_text(primary(4353, 0x20), 2, 2, 1), ALL_CELLS, NULL);
        host_run(600);
        host_kill(all[1], ALL_CELLS);
        all[2] = host_write(endless(50, 0x30), LTE_CELLS, NULL);
        host_run(12000);
        struct noted_report noted[] = {report_note(all[0]), report_note(all[1]),
                                       report_note(all[2])};
        assert_true(noted[0].verdict == VERDICT_PASS && noted[1].verdict == VERDICT_MISSED &&
                    noted[2].verdict == VERDICT_PASS && all[2]->active);
        for (int lives = 0; lives < 2; lives++) {
            restart_without_nodes(ending);
            assert_report_kept(&noted[0]);
            assert_report_kept(&noted[1]);
            if (ending == ENDING_POWER_CUT) { /* a request that joined it may be missing */
                assert_int_equal(judged(report_warning(&noted[2])), VERDICT_UNKNOWN);
                break;
            }
            assert_report_kept(&noted[2]);
            host_run(300 + 8000 * lives);
            assert_report_kept(&noted[2]);
        }
        host_free(NULL);
    }
}

TEST(a_report_that_was_pending_is_unknown)
{
    for (enum ending ending = ENDING_STOP; ending <= ENDING_SIGKILL; ending++) {
        start_with(1, "");
        const struct warning *w = host_write(alarm_with_text(0x10, 0), ALL_CELLS, NULL);
        host_run(1100);
        struct noted_report noted = report_note(w);
        assert_true(noted.verdict == VERDICT_PENDING && w->reception);
        for (int lives = 0; lives < 2; lives++) {
            restart_without_nodes(ending);
            assert_int_equal(judged(report_warning(&noted)), VERDICT_UNKNOWN);
        }
        host_free(NULL);
    }
}

TEST(a_report_that_is_shown_is_stored_at_once)
{
    start_with(1, FEW_PHONES);
    const struct warning *w = host_write(alarm_with_text(0x10, 1), LTE_CELLS, NULL);
    while (judged(w) == VERDICT_PENDING)
        host_run(50);
    struct noted_report noted = report_note(w);
    assert_true(noted.verdict == VERDICT_PASS && w->unstored_reports);
    host_show_report(w);
    host_run(50);
    assert_false(host.unanswered);
    restart_without_nodes(ENDING_SIGKILL);
    assert_report_kept(&noted);
}

static struct noted_report stored_pass(unsigned cells)
{
    start_with(1, FEW_PHONES);
    const struct warning *w = host_write(endless(4371, 0x10), cells, NULL);
    host_run(6000);
    assert_true(judged(w) == VERDICT_PASS && !w->unstored_reports);
    return report_note(w);
}

TEST(a_stored_pass_does_not_speak_for_a_cell_that_is_added)
{
    struct noted_report noted = stored_pass(0x1);
    restart(ENDING_SIGKILL);
    struct warning *w = host_write(endless(4371, 0x10), LTE_CELLS, NULL);
    assert_true(w == report_warning(&noted) && judged(w) == VERDICT_PENDING);
    host_kill(w, LTE_CELLS);
    host_run(6000);
    assert_missed(w, NULL, "stopped before it reached them");
}

TEST(a_stored_pass_does_not_speak_for_a_cell_that_the_store_missed)
{
    struct noted_report noted = stored_pass(0x1);
    fail_disk(1, EIO);
    host_write(endless(4371, 0x10), LTE_CELLS, NULL);
    host_run(100);
    assert_true(!host.unanswered && host.store.failing);
    host_end(ENDING_SIGKILL);
    disk.error = 0;
    assert_true(host_start());
    assert_int_equal(judged(report_warning(&noted)), VERDICT_UNKNOWN);
}

TEST(a_stored_pass_does_not_speak_for_a_new_version)
{
    struct noted_report noted = stored_pass(LTE_CELLS);
    host_write(endless(4371, 0x11), LTE_CELLS, report_warning(&noted));
    host_run(100);
    restart_without_nodes(ENDING_SIGKILL);
    const struct warning *w = report_warning(&noted);
    struct noted_report now = report_note(w);
    assert_true(now.serial == 0x11 && now.cells[0].verdict == VERDICT_UNKNOWN);
    assert_int_equal(w->reception->content.size, 0);
}

TEST(a_stored_pass_does_not_speak_for_other_phones)
{
    struct noted_report noted = stored_pass(LTE_CELLS);
    host.settings = PROFILE "paging_cycle_ms = 2560\nsi_wait_ms = 5000\n";
    restart(ENDING_SIGKILL);
    host_kill(report_warning(&noted), LTE_CELLS);
    host_run(50);
    restart_without_nodes(ENDING_SIGKILL);
    assert_int_equal(judged(report_warning(&noted)), VERDICT_UNKNOWN);
}

TEST(the_finding_of_a_copy_that_changes_no_cell_is_stored)
{
    struct noted_report noted = stored_pass(0x1);
    struct request r;
    request_init(&r, &rig->network, OPERATION_WRITE);
    r.message = endless(4371, 0x10);
    struct cell *cell = network_cell(&rig->network, "l1");
    request_add(&r, cell, cell->config.id);
    findings_add(&r.findings, FINDING_ECGI_NOT_PRIMARY, "It also names no cell.");
    iub_submit(&rig->iub, &r);
    request_free(&r);
    restart_without_nodes(ENDING_STOP);
    assert_int_equal(judged(report_warning(&noted)), VERDICT_MISSED);
}

TEST(a_miss_that_a_reload_may_have_mended_is_unknown)
{
    start_with(1, FEW_PHONES);
    const struct warning *w = host_write(endless(4371, 0x10), LTE_CELLS, NULL);
    iub_restart_node(&rig->iub, w->records->cell->node, true);
    host_run(6000);
    struct noted_report noted = report_note(w);
    assert_true(noted.verdict == VERDICT_MISSED && !w->unstored_reports);
    assert_ptr_equal(host_write(endless(4371, 0x10), LTE_CELLS, NULL), w);
    host_run(50);
    restart_without_nodes(ENDING_SIGKILL);
    assert_int_equal(judged(report_warning(&noted)), VERDICT_UNKNOWN);
}

TEST(a_section_with_any_bit_wrong_or_cut_short_does_no_harm)
{
    struct noted_report noted = stored_pass(LTE_CELLS);
    struct warning *w = report_warning(&noted);
    struct report_section whole = evidence_pack_section(w, 0);
    const struct stored_report report = {.settled = {(const uint8_t[]){0xff}, 1}};
    for (size_t i = 0; i <= 9 * whole.evidence.size; i++) {
        for (struct cell_record *record = w->records; record < w->records + w->count; record++) {
            record_note_report_changed(w, record);
            free(record->tallies);
            record->tallies = NULL;
            record->tally_count = 0;
        }
        size_t bits = 8 * whole.evidence.size, size = i < bits ? whole.evidence.size : i - bits;
        uint8_t *data = new_copy(whole.evidence.data, size);
        if (i < bits)
            data[i / 8] ^= (uint8_t)(1 << i % 8);
        evidence_restore_section(w, &report, (struct report_section){0, {data, size}});
        free(data);
        report_note(w);
        assert_true(i < bits || (w->unstored_reports == 0) == (size == whole.evidence.size));
    }
    assert_report_kept(&noted);
    free((void *)whole.evidence.data);
}

/* ---- Seeded stories ---- */

static uint32_t below(uint32_t bound)
{
    return random_below(&host.seed, bound);
}

static struct warning *any_active(void)
{
    uint32_t left = below((uint32_t)rig->network.active_warnings);
    struct warning *w = rig->network.warnings;
    while (!w->active || left--)
        w = w->next;
    return w;
}

static void make_request(uint16_t *writes)
{
    unsigned cells = below(2) ? ALL_CELLS : 1 + below(ALL_CELLS);
    uint16_t serial = (uint16_t)(++*writes << 4);
    if (rig->network.active_warnings <= below(8)) {
        struct message message = below(4) ? endless(50 + below(20), serial)
                                          : with_text(primary(4352 + below(2), serial), 1, 60, 0);
        host_write(message, cells, NULL);
        return;
    }
    struct warning *warning = any_active();
    if (below(4))
        host_kill(warning, cells);
    else
        host_write(endless(warning->payload->message.id, serial), cells, warning);
}

static void step_wall_clock(void)
{
    host.wall_offset_us += ((int64_t)below(7200) - 3600) * SECOND_US;
}

static void upset_disk(void)
{
    if (below(2))
        fail_disk(1 + below(60), below(2) ? EIO : ENOSPC);
    else if (!disk.paused)
        pause_disk(1 + below(60), below(2) ? HOUR_US : below(6000) * MS_US);
}

static void live(uint16_t *writes, bool with_faults)
{
    host_run(below(4) ? 300 : 0);
    if (below(2))
        host_indicate_restart(ALL_CELLS, 0);
    for (unsigned left = below(14); left > 0; left--) {
        uint32_t choice = below(16);
        if (choice < 8)
            make_request(writes);
        else if (choice < 10)
            host_indicate_restart(below(2) ? ALL_CELLS : below(ALL_CELLS),
                                  (uint16_t)below(UINT16_MAX));
        else if (choice < 11)
            step_wall_clock();
        else if (choice < 12)
            disk.error = 0;
        else if (with_faults)
            upset_disk();
        host_run(below(with_faults ? 4 : 12) ? below(120) : below(4500));
    }
    if (!disk.paused && below(2)) { /* it ends within a commit */
        pause_disk(1 + below(30), HOUR_US);
        make_request(writes);
        host_run(50);
    }
}

static void run_story(uint64_t seed)
{
    uint16_t writes = 0;
    host_new(seed);
    for (unsigned lives = 0; lives < 10; lives++) {
        if (!below(6))
            upset_disk(); /* during recovery */
        if (host_start()) {
            live(&writes, below(2));
            uint32_t choice = below(8);
            host_end(choice < 1 ? ENDING_STOP : choice < 6 ? ENDING_SIGKILL : ENDING_POWER_CUT);
        }
        if (!below(40))
            host_damage_store();
        if (!below(8))
            step_wall_clock();
        host_wait(below(5000));
    }
    disk.error = 0;
    start();
    host_end(ENDING_STOP);
    host_free(NULL);
}

static unsigned wanted_crashes(void)
{
    const char *wanted = getenv("PWS_CRASHES");
    return wanted ? (unsigned)strtoul(wanted, NULL, 10) : DEFAULT_CRASHES;
}

TEST(seeded_crashes)
{
    unsigned crashes = wanted_crashes();
    const struct fault_counts *c = &fault_counts;
    fault_counts = (struct fault_counts){0};
    for (uint64_t seed = 1; c->endings[ENDING_SIGKILL] + c->endings[ENDING_POWER_CUT] < crashes;)
        run_story(seed++);
    print_message("%u SIGKILLs and %u power cuts, %u of them within a commit; %u more crashes "
                  "within a start, %u failed starts, %u stops\n"
                  "%u answers, %u of them unstored; %u starts said \"data available\" and %u "
                  "\"data lost\"; %u lacked something, and %u of those could not know it\n",
                  c->endings[ENDING_SIGKILL], c->endings[ENDING_POWER_CUT], c->in_commit,
                  c->in_start, c->failed_starts, c->endings[ENDING_STOP], c->answers,
                  c->unstored_answers, c->said_available, c->said_lost, c->really_lost,
                  c->unknowable);
    assert_true(c->in_commit && c->in_start && c->unstored_answers && c->said_available &&
                c->really_lost);
}

#define NOTED_MAX 64

/* Whatever is missing, a cell has the verdict that it had before, or else `unknown`. Returns how
 * many cells have kept theirs. */
static size_t assert_kept_or_unknown(const struct noted_report *before, enum ending ending)
{
    const struct warning *w = warning_find(&rig->network, before->id);
    if (!w || w->payload->message.serial != before->serial)
        return 0;
    size_t kept = 0;
    struct noted_report now = report_note(w);
    assert_true(now.verdict != VERDICT_PASS || before->verdict == VERDICT_PASS);
    for (size_t i = 0; i < now.cell_count; i++) {
        /* The wait for phones can run out while a stop waits for the disk. */
        bool has_run_out = ending == ENDING_STOP && before->cells[i].verdict == VERDICT_PENDING &&
                           now.cells[i].verdict == VERDICT_MISSED;
        if (now.cells[i].verdict == VERDICT_UNKNOWN || has_run_out)
            continue;
        assert_int_equal(now.cells[i].verdict, before->cells[i].verdict);
        kept++;
    }
    return kept;
}

TEST(seeded_crashes_with_phones)
{
    size_t cells = 0, kept = 0, stories = MAX(wanted_crashes() / 50, 10);
    for (uint64_t seed = 1; seed <= stories; seed++) {
        uint16_t writes = 0;
        start_with(seed, FEW_PHONES);
        for (unsigned lives = 0; lives < 5; lives++) {
            live(&writes, !below(3));
            host_run(below(2) ? below(6000) : 0);
            struct noted_report noted[NOTED_MAX];
            size_t count = 0;
            for (const struct warning *w = rig->network.warnings; w && count < NOTED_MAX;
                 w = w->next)
                noted[count++] = report_note(w);
            enum ending ending = below(ENDING_POWER_CUT + 1);
            host_end(ending);
            disk.error = 0;
            disk.pause_at = 0;
            assert_true(host_start());
            for (size_t i = 0; i < count; i++) {
                cells += noted[i].cell_count;
                kept += assert_kept_or_unknown(&noted[i], ending);
            }
        }
        host_free(NULL);
    }
    print_message("%zu of %zu cells kept their verdicts\n", kept, cells);
    assert_in_range(kept, cells / 4, cells - 1);
}

RUN_TESTS(cmocka_unit_test(a_kill_whose_commit_hangs_or_fails_at_each_step),
          ON_HOST(sigkill_at_each_step_of_a_healthy_commit_loses_no_data),
          ON_HOST(a_disk_that_answers_again_is_trusted_again),
          cmocka_unit_test(data_stays_lost_through_a_crash_at_each_step_of_recovery),
          cmocka_unit_test(a_disk_that_fails_from_each_step_of_a_start_on),
          ON_HOST(what_each_peer_is_owed_survives),
          ON_HOST(a_cell_that_forgot_its_warnings_stays_owed),
          ON_HOST(a_cell_that_goes_leaves_nothing_and_comes_back_without_data),
          ON_HOST(only_cells_that_have_changed_are_written),
          cmocka_unit_test(order_and_age_do_not_follow_the_wall_clock),
          ON_HOST(it_needs_no_free_descriptor_even_to_recover),
          ON_HOST(nothing_piles_up_behind_a_hung_disk),
          ON_HOST(a_history_entry_keeps_the_fault_that_touched_it),
          cmocka_unit_test(reports_that_have_settled_read_the_same_after_each_kind_of_restart),
          cmocka_unit_test(a_report_that_was_pending_is_unknown),
          ON_HOST(a_report_that_is_shown_is_stored_at_once),
          ON_HOST(a_stored_pass_does_not_speak_for_a_cell_that_is_added),
          ON_HOST(a_stored_pass_does_not_speak_for_a_cell_that_the_store_missed),
          ON_HOST(a_stored_pass_does_not_speak_for_a_new_version),
          ON_HOST(a_stored_pass_does_not_speak_for_other_phones),
          ON_HOST(the_finding_of_a_copy_that_changes_no_cell_is_stored),
          ON_HOST(a_miss_that_a_reload_may_have_mended_is_unknown),
          ON_HOST(a_section_with_any_bit_wrong_or_cut_short_does_no_harm),
          cmocka_unit_test(seeded_crashes_with_phones), cmocka_unit_test(seeded_crashes))
