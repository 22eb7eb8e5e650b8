#include "tests/unit/daemon/store/stored_rig.h"

#include <unistd.h>

#include "tests/unit/daemon/store/promises.h"

#include "iub/changes.h"
#include "lib/log.h"
#include "sched/warning_list.h"

#define STEP_MS 50
#define BOOT_US (1000 * SECOND_US)
#define WRAPPER __attribute__((used)) /* or link-time optimisation drops it */

struct host host;
struct fault_counts fault_counts;

static int64_t down_us; /* the monotonic clock while there is no rig */
static bool dead;       /* what the daemon still does is only to free its memory */
static struct alarm {
    const struct timer *timer;
    int64_t due_us;
} alarms[2];
static struct {
    struct writer_thread *writer; /* NULL unless it has been woken */
    bool has_run;
    int64_t done_us;
} job;

static int64_t now_us(void)
{
    return rig ? rig->now_us : down_us;
}

static int64_t wall_us(void)
{
    return now_us() + host.wall_offset_us;
}

/* The writer's calls all run at once. If the disk paused at one, the loop hears of it later. */
static void serve_job(void)
{
    struct writer_thread *writer = job.writer;
    if (writer && !job.has_run) {
        writer->write(writer->user);
        job.has_run = true;
        job.done_us = now_us() + (disk.paused ? host.pause_us : 0);
    }
    if (!writer || (now_us() < job.done_us && !dead))
        return;
    if (disk.paused && !dead)
        disk_resume();
    job.writer = NULL;
    writer->done(writer->user);
}

/* ---- In place of the thread, and by the linker's --wrap, of the loop and the clocks ---- */

bool writer_thread_start(struct writer_thread *writer)
{
    return true;
}

void writer_thread_wake(struct writer_thread *writer)
{
    REQUIRE(!job.writer);
    job.writer = writer;
    job.has_run = false;
}

void writer_thread_stop(struct writer_thread *writer)
{
    REQUIRE(!job.writer);
}

static struct alarm *alarm_of(const struct timer *timer)
{
    return &alarms[timer == &host.store.hang_timer];
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
WRAPPER int64_t __wrap_monotonic_us(void)
{
    return now_us();
}

WRAPPER int64_t __wrap_unix_us(void)
{
    return wall_us();
}

WRAPPER void __wrap_timer_in(struct timer *timer, int64_t delay_us)
{
    *alarm_of(timer) = (struct alarm){timer, now_us() + delay_us};
}

WRAPPER bool __wrap_timer_pending(const struct timer *timer)
{
    return alarm_of(timer)->timer;
}

WRAPPER void __wrap_timer_stop(struct timer *timer)
{
    alarm_of(timer)->timer = NULL;
}

WRAPPER int __wrap_usleep(useconds_t sleep_us)
{
    rig->now_us += STEP_MS * MS_US;
    return 0;
}

WRAPPER void __wrap_loop_drain(void)
{
    serve_job();
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

/* ---- The daemon's life ---- */

void host_new(uint64_t seed)
{
    host = (struct host){.cells = STORED_CELLS,
                         .settings = "[nodeb]\nphones = none\n",
                         .seed = seed,
                         .wall_offset_us = RIG_UNIX_US};
    down_us = BOOT_US;
    disk_start();
    promises_start();
}

int host_free(void **state)
{
    if (rig)
        host_end(ENDING_SIGKILL);
    disk_end();
    promises_end();
    return 0;
}

static void ignore_cells(void *user, struct cell *const *cells, size_t count)
{
}

static void exit_daemon(void)
{
    disk_note_death();
    dead = true;
    while (job.writer)
        serve_job();
    if (host.store.enabled)
        store_close(&host.store);
    history_free(&host.history);
    host.history = (struct history){0};
    host.unanswered = 0;
    down_us = rig->now_us;
    end_rig(NULL);
    disk_return_to_death();
    dead = false;
}

bool host_start(void)
{
    struct problem problem;
    start_rig(host.settings, host.cells);
    log_set_level(LOG_CRIT);
    rig->forgetful = true;
    rig->step_us = STEP_MS * MS_US;
    rig->iub.host.cells_changed = ignore_cells;
    for (size_t i = 0; i < rig->simulator.node_count; i++)
        wire_cut(&rig->wires[i]);
    for (size_t i = 0; i < rig->network.cell_count; i++)
        rig->network.cells[i]->indications_owed = 0;
    rig->now_us = MAX(rig->now_us, down_us);

    bool opened = store_open(&host.store, disk.folder, &rig->network, &host.history, &problem);
    if (disk.set_aside)
        promises_excuse_damage();
    disk.set_aside = false;
    if (!opened || disk.paused) {
        REQUIRE(disk.paused || disk.failed_calls);
        fault_counts.in_start += disk.paused;
        fault_counts.failed_starts += !disk.paused;
        promises_note_failed_start();
        exit_daemon();
        return false;
    }
    promises_check();
    for (size_t i = 0; i < rig->simulator.node_count; i++)
        wire_connect(&rig->wires[i]);
    return true;
}

/* As the daemon's housekeeping does. */
static void keep_house(void)
{
    for (struct warning *w = rig->network.warnings; w; w = w->next) {
        if (!w->active && !w->ended_us) {
            w->ended_us = rig->now_us;
            w->progressed = true;
        }
    }
    for (struct warning *w; (w = warnings_take_surplus(&rig->network)); warning_free(w))
        if (!w->superseded)
            store_delete_warning(&host.store, w->id);
}

void host_run(int64_t ms)
{
    for (int64_t left_ms = ms; left_ms > 0; left_ms -= STEP_MS) {
        serve_job();
        rig_run(rig, MIN(left_ms, STEP_MS));
        keep_house();
        promises_note_state();
        for (struct alarm *alarm = alarms; alarm < alarms + COUNT(alarms); alarm++) {
            const struct timer *timer = alarm->timer;
            if (!timer || alarm->due_us > rig->now_us)
                continue;
            alarm->timer = NULL;
            timer->fire(timer->user);
        }
    }
}

void host_wait(int64_t ms)
{
    down_us += ms * MS_US;
}

void host_end(enum ending ending)
{
    if (ending == ENDING_STOP) {
        store_drain(&host.store);
        REQUIRE(!host.unanswered);
        for (size_t i = 0; i < rig->simulator.node_count; i++)
            wire_cut(&rig->wires[i]);
        promises_note_state();
        store_close(&host.store);
        host.store.enabled = host.store.is_writing; /* else there is nothing left to free */
    }
    fault_counts.endings[ending]++;
    fault_counts.in_commit += ending != ENDING_STOP && disk.paused;
    bool store_failed = host.store.failures;
    bool never_wrote = !host.store.commits && disk.failed_calls;
    if (disk.set_aside)
        promises_excuse_damage();
    disk.set_aside = false;
    exit_daemon();
    promises_note_end(ending, store_failed || disk.failed_calls,
                      never_wrote && disk_may_keep_mark());
    disk.failed_calls = 0;
    if (ending != ENDING_POWER_CUT)
        return;
    disk_cut_power(&host.seed);
    host.wall_offset_us = wall_us() - BOOT_US;
    down_us = BOOT_US;
}

void host_damage_store(void)
{
    disk_damage_store();
    promises_excuse_damage();
}

void host_reload(const char *cells)
{
    rig_reload(rig, "", host.cells = cells);
    store_note_change(&host.store);
    promises_note_state();
}

/* ---- Its peers ---- */

static void on_answered(void *argument)
{
    size_t *state = argument;
    if (!dead) {
        host.unanswered--;
        promises_note_answer(*state, !host.store.failing);
    }
    free(state);
}

static struct warning *ask(enum operation operation, struct message message, unsigned cells,
                           struct warning *previous)
{
    struct request r;
    request_init(&r, &rig->network, operation);
    r.interface = previous ? INTERFACE_REST : INTERFACE_SABP;
    r.arrival_us = rig->now_us;
    r.arrival_unix_us = wall_us();
    r.message = message;
    r.previous = previous;
    for (size_t i = 0; i < rig->network.cell_count; i++) {
        struct cell *cell = rig->network.by_name[i];
        if (cells >> i & 1 || previous)
            request_add(&r, cell, cell->config.id);
    }
    iub_submit(&rig->iub, &r);
    struct warning *warning = r.warning;
    history_add(&host.history, history_entry_new(&(struct exchange){.arrival_us = r.arrival_us,
                                                                    .arrival_unix_us = wall_us()}));
    request_free(&r);

    size_t state = promises_note_state();
    host.unanswered++;
    store_note_change(&host.store);
    store_when_stored(&host.store, on_answered, new_copy(&state, sizeof state));
    return warning;
}

struct warning *host_write(struct message message, unsigned cells, struct warning *previous)
{
    return ask(OPERATION_WRITE, message, cells, previous);
}

void host_kill(const struct warning *warning, unsigned cells)
{
    ask(OPERATION_KILL, warning->payload->message, cells, NULL);
}

static void on_shown(void *unused)
{
    host.unanswered -= !dead;
}

void host_show_report(const struct warning *warning)
{
    host.unanswered++;
    store_note_report_shown(&host.store, warning);
    store_when_stored(&host.store, on_shown, NULL);
}

void host_indicate_restart(unsigned cells, uint16_t indications_owed)
{
    for (size_t i = 0; i < rig->network.cell_count; i++) {
        if (cells >> i & 1) {
            rig->network.by_name[i]->data_kept = true;
            rig->network.by_name[i]->indications_owed = indications_owed;
        }
    }
    rig->network.cell_states_changed = true;
    promises_note_restart_indicated(cells);
}

unsigned cells_with_data(void)
{
    unsigned cells = 0;
    for (size_t i = 0; i < rig->network.cell_count; i++)
        cells |= (unsigned)rig->network.by_name[i]->data_kept << i;
    return cells;
}
