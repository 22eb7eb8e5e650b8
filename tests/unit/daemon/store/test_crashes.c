/* The store under failing and hanging calls, crashes, power cuts and steps of the wall clock.
 * Besides what a test asserts, every host_start() holds the daemon to its promises (promises.c). */
#include <errno.h>
#include <sqlite3.h>
#include <sys/resource.h>

#include "tests/unit/daemon/store/steps.h"

#include "sched/cell/warnings.h"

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
        restart_after(ending);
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
        start_and_run();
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
    restart_after(ENDING_SIGKILL);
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
        start_and_run();
        restart_after(ENDING_STOP);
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
                restart_after(ending);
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
    start_and_run();
    host_indicate_restart(0x6, 0x8001);
    host_run(1100);
    for (enum ending ending = ENDING_STOP; ending <= ENDING_POWER_CUT; ending++) {
        restart_after(ending);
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
    restart_after(ENDING_SIGKILL);
    assert_int_equal(cells_with_data(), ALL_CELLS & ~0x4);
}

TEST(a_cell_that_goes_leaves_nothing_and_comes_back_without_data)
{
    start_afresh(1);
    host_reload(UMTS_CELL LTE_CELL "l2,lte,enb,001-01,,,1,0x19B02,,\n");
    host_run(1100);
    host_end(ENDING_POWER_CUT);
    assert_int_equal(ask_store("SELECT count(*) FROM cells"), 3);
    start_and_run();
    host_indicate_restart(ALL_CELLS, 0);
    host_run(1100);
    host_end(ENDING_STOP);
    host.cells = STORED_CELLS;
    start_and_run();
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
    restart_after(ENDING_SIGKILL);
    assert_true(cells_with_data() == ALL_CELLS && rig->network.active_warnings == 2);
}

TEST(a_history_entry_keeps_the_fault_that_touched_it)
{
    start_afresh(1);
    struct exchange touched = {
        .arrival_us = rig->now_us, .fault_id = 7, .fault_action = FAULT_ALTER};
    history_add(&host.history, history_entry_new(&touched));
    write_stored(50);
    restart_after(ENDING_SIGKILL);
    const struct exchange *x = &history_get(&host.history, 1)->exchange;
    assert_true(x->fault_id == 7 && x->fault_action == FAULT_ALTER);
    assert_int_equal(history_get(&host.history, 2)->exchange.fault_id, 0);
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
          ON_HOST(a_history_entry_keeps_the_fault_that_touched_it))
