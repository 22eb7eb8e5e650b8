/* Seeded stories of requests, faults of the disk and crashes. Every host_start() holds the daemon
 * to its promises (promises.c). */
#include <errno.h>

#include "tests/unit/daemon/store/kept_reports.h"
#include "tests/unit/daemon/store/steps.h"

#include "sched/warning_list.h"

#define DEFAULT_CRASHES 1000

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
    start_and_run();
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

RUN_TESTS(cmocka_unit_test(seeded_crashes_with_phones), cmocka_unit_test(seeded_crashes))
