/* The rig with the daemon's store, on the virtual clock and the disk of disk.h. It lives through
 * crashes, and at every start checks what it finds against what it had told its peers. */
#pragma once

#include "daemon/store/store.h"
#include "tests/support/support.h"
#include "tests/unit/daemon/store/disk.h"

#define STORED_CELLS UMTS_CELL UMTS_CELL_2 LTE_CELL "l2,lte,enb,001-01,,,1,0x19B02,,\n"
#define ALL_CELLS 0xf /* one bit for each, in the order of their names: l1, l2, u1, u2 */

enum ending { ENDING_STOP, ENDING_SIGKILL, ENDING_POWER_CUT };

struct host {
    struct store store;
    struct history history;
    const char *cells;      /* the cell list for the next start */
    const char *settings;   /* likewise; at first, the cells have no phones */
    uint64_t seed;          /* the state of the random numbers */
    int64_t wall_offset_us; /* change it to step the wall clock */
    int64_t pause_us;       /* how long the disk's next pause lasts */
    unsigned unanswered;    /* requests that wait for the store */
};
extern struct host host;

/* Over all hosts so far. */
extern struct fault_counts {
    unsigned endings[3];          /* by enum ending */
    unsigned in_commit, in_start; /* crashes within a commit, and within a start */
    unsigned failed_starts;
    unsigned answers, unstored_answers;
    unsigned said_available, said_lost; /* starts after which some cell had its data, or none had */
    unsigned really_lost;               /* starts that lacked something that was acknowledged */
    unsigned unknowable;                /* of those, the ones that had no way to know it */
} fault_counts;

/* With an empty disk, and no daemon running. */
void host_new(uint64_t seed);
int host_free(void **state);

/* False if the daemon has exited, or has been killed because the disk paused while it started. */
bool host_start(void);
void host_run(int64_t ms);
/* Time passes while no daemon runs. */
void host_wait(int64_t ms);
void host_end(enum ending ending);
void host_damage_store(void);
void host_reload(const char *cells);

/* Each is answered when the store says so. `previous` is what a REST write replaces, or NULL. */
struct warning *host_write(struct message message, unsigned cells, struct warning *previous);
void host_kill(const struct warning *warning, unsigned cells);
/* As GET on its delivery report does. `unanswered` counts it until the store says so. */
void host_show_report(const struct warning *warning);
/* The CBC has had RESTART for these cells, and the other peers are still owed these indications. */
void host_indicate_restart(unsigned cells, uint16_t indications_owed);
/* The cells for which a RESTART would say "data available". */
unsigned cells_with_data(void);
