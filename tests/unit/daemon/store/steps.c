#include "tests/unit/daemon/store/steps.h"

struct message endless(uint16_t id, uint16_t serial)
{
    struct message message = text(id, serial, 1, 60, 0);
    message.concurrent = true;
    return message;
}

struct warning *write_stored(uint16_t id)
{
    struct warning *warning = host_write(endless(id, 0x10), ALL_CELLS, NULL);
    host_run(100);
    assert_false(host.unanswered || host.store.failing);
    return warning;
}

void start_and_run(void)
{
    assert_true(host_start());
    host_run(300);
}

void start_afresh(uint64_t seed)
{
    host_new(seed);
    start_and_run();
    host_indicate_restart(ALL_CELLS, 0);
    host_run(1100);
}

void start_with(uint64_t seed, const char *settings)
{
    host_new(seed);
    host.settings = settings;
    start_and_run();
}

void restart_after(enum ending ending)
{
    host_end(ending);
    start_and_run();
}

void pause_disk(unsigned steps_ahead, int64_t pause_us)
{
    disk.pause_at = disk.steps + steps_ahead;
    host.pause_us = pause_us;
}

void fail_disk(unsigned steps_ahead, int error)
{
    disk.fail_from = disk.steps + steps_ahead;
    disk.error = error;
}
