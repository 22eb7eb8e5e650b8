/* The steps that the tests on stored_rig.h have in common. */
#pragma once

#include "tests/unit/daemon/store/stored_rig.h"

#define HOUR_US (3600 * SECOND_US)
#define ON_HOST(name) cmocka_unit_test_teardown(name, host_free)
#define FEW_PHONES PROFILE "paging_cycle_ms = 640\npaging_cycles = 1\n[nodeb]\nphones = idle\n"

struct message endless(uint16_t id, uint16_t serial);
/* In all cells. It returns once the store has it. */
struct warning *write_stored(uint16_t id);

void start_and_run(void);
/* On a new host, with a CBC that is up to date. */
void start_afresh(uint64_t seed);
/* On a new host, with these settings. */
void start_with(uint64_t seed, const char *settings);
void restart_after(enum ending ending);

void pause_disk(unsigned steps_ahead, int64_t pause_us);
void fail_disk(unsigned steps_ahead, int error);
