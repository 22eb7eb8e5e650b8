#include "lib/net/udp/sctp_timers.h"

#include <sys/time.h>
#include <usrsctp.h>

#include "lib/loop.h"
#include "lib/net/link.h"
#include "lib/net/udp/flow.h"
#include "lib/net/udp/retry_budget.h"

#define TICK_US (50 * MS_US)
#define TICK_MAX_US (100 * MS_US) /* the most that the library's clock advances in one tick */

static void tick(void *unused);

static struct {
    bool are_firing;
    struct retry_budget retries;
    struct timer timer;
    int64_t ticked_us;        /* the last tick, on the monotonic clock */
    int64_t library_clock_us; /* the same moment on the library's clock */
    /* The last tick in which the budget refused a retransmission. The budget's own `short_for_ms`
     * cannot stand in for this, as it leaves out stalls and stops at zero. */
    int64_t held_back_us;
} timers = {.timer = {.fire = tick}, .library_clock_us = 3600 * SECOND_US};

/* A stall of the loop is left out, because the acknowledgements that arrived during it are still to
 * be read. */
static int64_t since_tick_us(void)
{
    return MIN(monotonic_us() - timers.ticked_us, TICK_MAX_US);
}

static int64_t library_now_us(void)
{
    return timers.library_clock_us + retry_budget_timers_us(&timers.retries, since_tick_us());
}

/* Reads first, so that nothing is sent again while its acknowledgement waits in our own socket. */
static void tick(void *unused)
{
    if (!tunnels_read() && since_tick_us() < TICK_MAX_US) {
        timer_in(&timers.timer, 0);
        return;
    }
    int64_t before_ms = timers.library_clock_us / MS_US;
    timers.library_clock_us = library_now_us();
    retry_budget_earn(&timers.retries, 0, (uint32_t)(since_tick_us() / MS_US));
    timers.ticked_us = monotonic_us();
    timers.are_firing = true;
    usrsctp_handle_timers((uint32_t)(timers.library_clock_us / MS_US - before_ms));
    timers.are_firing = false;
    links_run();
    flows_expire(timers.ticked_us);
    timer_at(&timers.timer, timers.ticked_us + TICK_US);
}

/* The linker gives libusrsctp this in place of the wall clock, which can step. */
int __wrap_gettimeofday(struct timeval *time, void *zone);                      // NOLINT
__attribute__((used)) int __wrap_gettimeofday(struct timeval *time, void *zone) // NOLINT
{
    int64_t now_us = library_now_us();
    *time = (struct timeval){now_us / SECOND_US, now_us % SECOND_US};
    return 0;
}

void sctp_timers_start_clock(void)
{
    timers.ticked_us = monotonic_us();
}

void sctp_timers_start_tick(void)
{
    timer_in(&timers.timer, TICK_US);
}

void sctp_timers_stop_tick(void)
{
    timer_stop(&timers.timer);
}

bool sctp_timers_are_firing(void)
{
    return timers.are_firing;
}

void sctp_timers_earn_retry(void)
{
    retry_budget_earn(&timers.retries, 1, 0);
}

bool sctp_timers_spend_retry(void)
{
    if (retry_budget_spend(&timers.retries))
        return true;
    timers.held_back_us = timers.ticked_us;
    return false;
}

int64_t sctp_timers_held_back_us(void)
{
    return timers.held_back_us;
}
